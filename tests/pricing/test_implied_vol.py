import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from nikkei_options.pricing.black_scholes import black_scholes
from nikkei_options.pricing.implied_vol import implied_vol


@pytest.mark.parametrize("kind", ["call", "put"])
@pytest.mark.filterwarnings("ignore::nikkei_options.DataWarning")  # extreme on purpose
def test_recovers_the_volatility_wherever_the_price_determines_it(kind):
    rng = np.random.default_rng(0)
    n = 200_000
    strike = 100 * np.exp(rng.normal(size=n) * 10 ** rng.uniform(-6, 0.5, n))
    years, vol = 10 ** rng.uniform(-7, 1.5, n), 10 ** rng.uniform(-2.5, 0.7, n)
    rate = rng.uniform(-0.02, 0.1, n)
    price = black_scholes(100, strike, years, rate, vol, kind)

    found = implied_vol(price, 100, strike, years, rate, kind)

    deviation = vol * np.sqrt(years)
    d1 = (np.log(100 / strike) + rate * years) / deviation + deviation / 2
    vega = 100 * norm.pdf(d1) * np.sqrt(years)
    # Rounding the spot moves the price too; that must be worth less than 1e-8 of volatility.
    exposure = price + 100 * norm.cdf(d1 if kind == "call" else -d1)
    determined = (vega * 1e-8 > 2e-15 * exposure) & (price > 1e-290)
    assert determined.mean() > 0.5
    assert (price[determined] < 1e-100).any()
    np.testing.assert_allclose(found[determined], vol[determined], rtol=0, atol=1e-8)
    # Elsewhere any answer must still give the price back.
    solved = np.isfinite(found)
    again = black_scholes(100, strike[solved], years[solved], rate[solved], found[solved], kind)
    np.testing.assert_allclose(again, price[solved], rtol=1e-11, atol=1e-11)


@given(st.floats(1e-9, 1 - 1e-9), st.floats(1, 1e4), st.sampled_from(["call", "put"]))
@pytest.mark.filterwarnings("ignore::nikkei_options.DataWarning")  # extreme on purpose
def test_every_price_between_the_bounds_has_a_volatility(share, strike, kind):
    floor = black_scholes(100, strike, 0.5, 0.03, 0.0, kind)
    price = floor + share * min(100, strike * np.exp(-0.015))
    vol = implied_vol(price, 100, strike, 0.5, 0.03, kind)
    assert black_scholes(100, strike, 0.5, 0.03, vol, kind) == pytest.approx(price, rel=1e-10)


@pytest.mark.parametrize(("price", "strike"), [(0.01, 60), (3.0, 95), (9.0, 100), (47.0, 150)])
def test_agrees_with_quantlib(price, strike):
    discount = np.exp(-0.04 * 0.75)
    deviation = ql.blackFormulaImpliedStdDev(
        ql.Option.Put, strike, 100 / discount, price, discount, 0.0, 0.2, 1e-13, 200
    )
    found = implied_vol(price, 100, strike, 0.75, 0.04, "put")
    assert found == pytest.approx(deviation / np.sqrt(0.75), abs=1e-10)


def test_a_price_at_the_edge_of_the_floating_point_range_is_still_inverted():
    vol = implied_vol([1e-290, 1e-305], 1, 2, 1, 0)
    d1 = -np.log(2) / vol + vol / 2
    # Far from the money the price is φ(d1) σ / (d1 d2), to within 3 / d1².
    leading = norm.logpdf(d1) + np.log(vol / (d1 * (d1 - vol)))
    np.testing.assert_allclose(leading, np.log([1e-290, 1e-305]), atol=0.005)


def test_is_nan_at_or_outside_the_bounds_and_at_zero_time():
    assert np.isnan(implied_vol([-1, 0, 9, 10, 100, 101, np.inf, np.nan], 100, 90, 1, 0)).all()
    assert np.isnan(implied_vol([0, 90, 91], 100, 90, 1, 0, "put")).all()
    assert np.isnan(implied_vol(12, 100, 90, 0, 0))
    one_ulp_above_the_floor = np.nextafter(100 - 90 * np.exp(-0.05), 100)
    assert np.isnan(implied_vol(one_ulp_above_the_floor, 100, 90, 1, 0.05))


def test_broadcasts_over_kinds_and_returns_a_scalar_for_scalars():
    strikes, kinds = np.array([[90.0], [110.0]]), ["call", "put", "put"]
    prices = black_scholes(100, strikes, 1, 0.02, 0.3, kinds)
    np.testing.assert_allclose(implied_vol(prices, 100, strikes, 1, 0.02, kinds), [[0.3] * 3] * 2)
    assert isinstance(implied_vol(5, 100, 100, 1, 0), float)
    assert implied_vol([], 100, 100, 1, 0).shape == (0,)


@pytest.mark.parametrize(
    ("name", "value"), [("spot", 0), ("strike", -1), ("years", -1), ("rate", np.nan), ("kind", "c")]
)
def test_names_a_bad_argument(name, value):
    arguments = {"price": 5, "spot": 100, "strike": 100, "years": 1, "rate": 0, name: value}
    with pytest.raises(ValueError, match=name):
        implied_vol(**arguments)
