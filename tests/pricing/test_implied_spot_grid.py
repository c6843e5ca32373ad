import numpy as np
import pytest
from scipy.optimize import brentq

from nikkei_options.pricing.black_scholes import black_scholes
from nikkei_options.pricing.implied_spot import implied_spot
from nikkei_options.pricing.implied_spot_grid import VOLS, grid_implied_spot, spot_curve

YEARS, RATE = 18 / 365, 0.001


def pair(spot, vol, call_strike, put_strike):
    call = black_scholes(spot, call_strike, YEARS, RATE, vol, "call")
    put = black_scholes(spot, put_strike, YEARS, RATE, vol, "put")
    return call, call_strike, put, put_strike, YEARS, RATE


@pytest.mark.parametrize("kind", ["call", "put"])
def test_a_curve_is_within_half_its_last_bracket_of_brents_root(kind):
    def excess(spot, vol):
        return black_scholes(spot, 16_500, YEARS, RATE, vol, kind) - 300

    roots = np.array([brentq(excess, 1e4, 2e4, args=(vol,)) for vol in VOLS])
    roots[(roots < 16_000) | (roots > 17_000)] = np.nan
    assert np.isnan(roots).any()
    curve = spot_curve(300, 16_500, YEARS, RATE, kind)
    np.testing.assert_allclose(curve, roots, rtol=0, atol=1000 / 2**21)


def test_agrees_with_the_exact_solver():
    strikes = 16_500 + 125.0 * np.arange(-3, 4)
    arguments = pair(16_480.0, 0.2226, strikes[:, None], strikes)
    (spot, vol), exact = grid_implied_spot(*arguments), implied_spot(*arguments)
    np.testing.assert_allclose(spot, exact[0], rtol=0, atol=0.05, strict=True)
    np.testing.assert_allclose(vol, exact[1], rtol=0, atol=5e-5)


def test_a_solution_off_the_grid_is_missing_not_clipped():
    above = pair(17_600.0, 0.22, 17_625, 17_500)
    assert np.isnan(grid_implied_spot(*above)).all()
    assert grid_implied_spot(*above, (17_000, 18_000))[0] == pytest.approx(17_600, abs=0.01)
    assert np.isnan(grid_implied_spot(*pair(16_500.0, 0.45, 16_500, 16_500))).all()


def test_a_backward_range_is_refused():
    with pytest.raises(ValueError, match="spot_range"):
        spot_curve(300, 16_500, YEARS, RATE, "call", (17_000, 16_000))
