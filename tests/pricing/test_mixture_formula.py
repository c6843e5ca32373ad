from itertools import product

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from nikkei_options.pricing.black_scholes import black_scholes
from nikkei_options.pricing.mixture_formula import expected_discount, mixture_price

STRIKES = np.array([70.0, 100.0, 125.0])
MODEL_2 = ([0.8, 0.2], [0.15, 0.5], [0.02, -0.3])
MODEL_3 = ([0.7, 0.2, 0.1], [0.15, 0.3, 0.6], [0.02, 0.4, -0.5])
both_kinds = pytest.mark.parametrize("kind", ["call", "put"])
both_models = pytest.mark.parametrize(("weights", "vols", "rates"), [MODEL_2, MODEL_3])


@both_kinds
@pytest.mark.parametrize(
    ("weights", "vols", "rates"),
    [
        ([1], [0.2], [0.03]),
        ([1, 0], [0.2, 0.9], [0.03, 0.5]),
        ([0, 1], [0.9, 0.2], [0.5, 0.03]),
        ([0.3, 0.7], [0.2, 0.2], 0.03),
        ([1, 0, 0], [0.2, 0.5, 0.9], [0.03, 0.1, 0.5]),
        ([0, 0, 1], [0.5, 0.9, 0.2], [0.1, 0.5, 0.03]),
        ([0.5, 0.3, 0.2], [0.2, 0.2, 0.2], 0.03),
    ],
)
def test_one_effective_regime_is_black_scholes(weights, vols, rates, kind):
    price = mixture_price(100, STRIKES, 0.5, 25, weights, vols, rates, kind)
    np.testing.assert_allclose(price, black_scholes(100, STRIKES, 0.5, 0.03, 0.2, kind), rtol=1e-12)


@both_kinds
@both_models
def test_agrees_with_quantlib_over_every_regime_sequence(weights, vols, rates, kind):
    periods, delta = 6, 0.125
    option = ql.Option.Call if kind == "call" else ql.Option.Put
    expected = np.zeros(STRIKES.size)
    for path in product(range(len(weights)), repeat=periods):
        growth = np.exp(sum(rates[i] * delta for i in path))
        deviation = np.sqrt(sum(vols[i] ** 2 * delta for i in path))
        prices = [ql.blackFormula(option, k, 100 * growth, deviation, 1 / growth) for k in STRIKES]
        expected += np.prod([weights[i] for i in path]) * np.array(prices)
    price = mixture_price(100, STRIKES, periods * delta, periods, weights, vols, rates, kind)
    np.testing.assert_allclose(price, expected, rtol=1e-11)


@both_kinds
@both_models
def test_agrees_with_simulation_when_rates_differ(weights, vols, rates, kind):
    rng = np.random.default_rng(0)
    regime = rng.choice(len(weights), (100_000, 8), p=weights)
    interest, deviation = np.take(rates, regime) / 8, np.take(vols, regime) / np.sqrt(8)
    final = 100 * np.exp(rng.normal(interest - deviation**2 / 2, deviation).sum(axis=1))
    gain = (final - STRIKES[:, None]) * (1 if kind == "call" else -1)
    payoffs = np.exp(-interest.sum(axis=1)) * gain.clip(0)
    error = mixture_price(100, STRIKES, 1, 8, weights, vols, rates, kind) - payoffs.mean(axis=1)
    assert np.all(np.abs(error) < 4 * payoffs.std(axis=1) / np.sqrt(len(final)))


@both_models
def test_thousands_of_periods_approach_black_scholes_at_the_mean_variance(weights, vols, rates):
    vol = np.sqrt(np.dot(weights, np.square(vols)))
    limit = black_scholes(100, STRIKES, 1, np.dot(weights, rates), vol)
    near, nearer = (mixture_price(100, STRIKES, 1, n, weights, vols, rates) for n in (500, 5000))
    np.testing.assert_allclose((near - limit) / (nearer - limit), 10, rtol=0.02)


regimes = st.lists(
    st.tuples(st.floats(0, 1), st.floats(0, 1.5), st.floats(-0.5, 0.5)), min_size=1, max_size=3
).filter(lambda rows: sum(row[0] for row in rows) > 0.01)


@given(regimes, st.integers(1, 200), st.floats(0, 3), st.floats(20, 400))
@pytest.mark.filterwarnings("ignore::nikkei_options.DataWarning")  # extreme on purpose
def test_parity_holds_with_the_expected_discount(rows, periods, years, strike):
    weights, vols, rates = np.transpose(rows)
    weights /= weights.sum()
    call, put = mixture_price(100, strike, years, periods, weights, vols, rates, ["call", "put"])
    discount = expected_discount(years, periods, weights, rates)
    assert call - put == pytest.approx(100 - strike * discount, abs=1e-9)
    assert 0 <= call <= 100 + 1e-9


def test_broadcasts_contracts_and_returns_a_float_for_one():
    grid = mixture_price(100, STRIKES, [[0.25], [1]], 4, *MODEL_2, ["put", "call", "call"])
    single = mixture_price(100, 70, 1, 4, *MODEL_2, "put")
    assert grid.shape == (2, 3)
    assert isinstance(single, float)
    assert grid[1, 0] == pytest.approx(single)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weights": [0.8, 0.3]}, "weights must sum to one, not 1.1"),
        ({"weights": [1.2, -0.2]}, "weights must be zero or more"),
        ({"weights": [0.25] * 4}, "one, two or three regimes"),
        ({"vols": [0.1, 0.2, 0.3]}, "vols must have one value for each of the 2 weights"),
        ({"vols": [0.1, -0.2]}, "vols must be zero or more"),
        ({"rates": [0.1]}, "rates must have one value for each"),
        ({"rates": np.nan}, "rates must be finite"),
        ({"periods": 0}, "periods must be a whole number"),
        ({"periods": 2.5}, "periods must be a whole number"),
        ({"kind": "straddle"}, "kind must be"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {"periods": 5, "weights": [0.8, 0.2], "vols": [0.1, 0.3], "rates": 0.0}
    with pytest.raises(ValueError, match=message):
        mixture_price(100, 100, 1, **good | change)
