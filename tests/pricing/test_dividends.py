"""Every formula and inverse takes a dividend yield, and agrees with QuantLib's Black formula."""

import numpy as np
import pytest
import QuantLib as ql

import nikkei_options as nko
from nikkei_options.pricing.implied_spot_grid import grid_implied_spot
from nikkei_options.pricing.lattice import crr_implied_vol, crr_price

SPOT, YEARS, RATE, VOL = 16_400.0, 0.5, 0.01, 0.2
pytestmark = pytest.mark.parametrize("paid", [-0.01, 0.04])


def quantlib(strike, kind, paid):
    side = ql.Option.Call if kind == "call" else ql.Option.Put
    forward = SPOT * np.exp((RATE - paid) * YEARS)
    return ql.blackFormula(side, strike, forward, VOL * YEARS**0.5, np.exp(-RATE * YEARS))


@pytest.mark.parametrize("kind", ["call", "put"])
def test_prices_and_implied_volatility(kind, paid):
    expected, option = quantlib(17_000, kind, paid), (SPOT, 17_000, YEARS)
    terms = {"kind": kind, "dividend_yield": paid}
    assert nko.black_scholes(*option, RATE, VOL, **terms) == pytest.approx(expected, rel=1e-12)
    assert nko.implied_vol(expected, *option, RATE, **terms) == pytest.approx(VOL, rel=1e-9)
    mixed = nko.mixture_price(*option, 10, [0.7, 0.3], [VOL, VOL], RATE, **terms)
    assert mixed == pytest.approx(expected, rel=1e-12)
    lattice = crr_price(*option, RATE, VOL, exercise="european", **terms)
    assert lattice == pytest.approx(expected, rel=1e-3)
    american = crr_price(*option, RATE, VOL, **terms)
    assert crr_implied_vol(american, *option, RATE, **terms) == pytest.approx(VOL, rel=1e-7)


@pytest.mark.parametrize(("invert", "rel"), [(nko.implied_spot, 1e-9), (grid_implied_spot, 1e-4)])
def test_implied_spot(invert, rel, paid):
    pair = quantlib(17_000, "call", paid), 17_000, quantlib(16_000, "put", paid), 16_000
    assert invert(*pair, YEARS, RATE, dividend_yield=paid) == pytest.approx((SPOT, VOL), rel=rel)
