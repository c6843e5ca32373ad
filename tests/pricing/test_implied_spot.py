import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

from nikkei_options.pricing.black_scholes import black_scholes
from nikkei_options.pricing.implied_spot import implied_spot, why_no_spot


def pair(spot, vol, call_strike, put_strike, years, rate):
    call = black_scholes(spot, call_strike, years, rate, vol, "call")
    put = black_scholes(spot, put_strike, years, rate, vol, "put")
    return call, call_strike, put, put_strike, years, rate


@pytest.mark.parametrize("call_strike", [16_000, 17_500, 19_000])
@pytest.mark.parametrize("put_strike", [16_000, 17_750, 19_000])
def test_recovers_the_inputs_of_quantlib(call_strike, put_strike):
    spot, vol, years, rate = 17_600.0, 0.22, 0.1, 0.02
    market = spot * np.exp(rate * years), vol * years**0.5, np.exp(-rate * years)
    call = ql.blackFormula(ql.Option.Call, call_strike, *market)
    put = ql.blackFormula(ql.Option.Put, put_strike, *market)
    found = implied_spot(call, call_strike, put, put_strike, years, rate)
    assert found == pytest.approx((spot, vol), rel=1e-10)
    assert all(isinstance(value, float) for value in found)


def test_round_trips_at_any_level_or_declines():
    rng = np.random.default_rng(0)
    n = 20_000
    spot, vol = 10 ** rng.uniform(-3, 9, n), 10 ** rng.uniform(-2, 0.3, n)
    years, rate = 10 ** rng.uniform(-3, 0.7, n), rng.uniform(-0.02, 0.1, n)
    deviations = rng.uniform(-9, 9, (2, n))
    strikes = spot * np.exp(rate * years + deviations * vol * np.sqrt(years))
    arguments = pair(spot, vol, *strikes, years, rate)
    found_spot, found_vol = implied_spot(*arguments)
    solved = why_no_spot(*arguments) == ""
    assert solved[(np.abs(deviations) < 4).all(axis=0) & (vol * np.sqrt(years) < 1)].all()
    assert np.isnan(found_spot[~solved]).all() and np.isnan(found_vol[~solved]).all()
    np.testing.assert_allclose(found_spot[solved], spot[solved], rtol=1e-6)
    np.testing.assert_allclose(found_vol[solved], vol[solved], rtol=1e-6)


@given(st.floats(1, 5_000), st.floats(1, 5_000), st.floats(-0.01, 0.1))
def test_equal_strikes_give_put_call_parity(call, put, rate):
    spot, _ = implied_spot(call, 17_500, put, 17_500, 0.25, rate)
    assert spot == pytest.approx(call - put + 17_500 * np.exp(-rate * 0.25), rel=1e-13)


@given(st.floats(1, 60), st.floats(60, 140), st.floats(1, 50), st.floats(60, 140))
def test_any_answer_reprices_both_options(call, call_strike, put, put_strike):
    spot, vol = implied_spot(call, call_strike, put, put_strike, 0.5, 0.0)
    if call + put <= put_strike - call_strike + 1e-9 * put_strike:
        assert np.isnan(spot)
    else:
        again = pair(spot, vol, call_strike, put_strike, 0.5, 0.0)
        assert (again[0], again[2]) == pytest.approx((call, put), rel=1e-9)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((5, 100, 5, 100, 0.0), "expired"),
        ((np.nan, 100, 5, 100, 0.1), "missing"),
        ((np.inf, 100, -np.inf, 100, 0.1), "missing"),
        ((0, 100, 5, 100, 0.1), "above zero"),
        ((5, 100, -1, 100, 0.1), "above zero"),
        ((5, 100, 100, 100, 0.1), "whole strike"),
        ((10, 90, 9, 110, 0.1), "sure payoff"),
        ((10, 90, 10, 110, 0.1), "no time value"),
    ],
)
def test_no_answer_comes_with_its_reason(arguments, reason):
    assert np.isnan(implied_spot(*arguments, 0.0)).all()
    assert reason in why_no_spot(*arguments, 0.0)


def test_a_brute_force_search_finds_one_solution_or_none_as_the_solver_says():
    def price(spot, strike, vol, sign):
        d1 = np.log(spot / strike) / vol + vol / 2
        return sign * (spot * ndtr(sign * d1) - strike * ndtr(sign * (d1 - vol)))

    rng = np.random.default_rng(0)
    call, put = 10 ** rng.uniform(-2, 2.3, (2, 1_000, 1))
    call_strike, put_strike = rng.uniform(60, 160, (2, 1_000, 1))
    vols = np.geomspace(1e-6, 25, 100)
    # Follow the spots that fit the call, and count how often the put's error changes sign.
    spot, width = call, call_strike
    for _ in range(45):
        width = width / 2
        spot = spot + width * (price(spot + width, call_strike, vols, 1) < call)
    roots = np.diff(price(spot, put_strike, vols, -1) > put).sum(axis=1, keepdims=True)
    found, _ = implied_spot(call, call_strike, put, put_strike, 1.0, 0.0)
    np.testing.assert_array_equal(roots, np.isfinite(found).astype(int))
    assert set(roots[put_strike > call_strike]) == {0, 1}


def test_two_legs_deep_in_the_money_do_not_reveal_the_volatility():
    calm, calmer = (pair(100.0, vol, 50.0, 200.0, 0.1, 0.0) for vol in (0.2, 0.1))
    assert calm == calmer
    assert np.isnan(implied_spot(*calm)).all()


def test_broadcasts_and_accepts_no_pairs():
    strikes = np.array([95.0, 100.0, 105.0])
    spot, vol = implied_spot(*pair(100.0, 0.3, strikes[:, None], strikes, 0.2, 0.01))
    np.testing.assert_allclose(spot, np.full((3, 3), 100.0), strict=True)
    np.testing.assert_allclose(vol, 0.3)
    assert implied_spot([], [], [], [], 0.1, 0.0)[0].shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ((5, 0, 5, 100, 0.1, 0), "call_strike"),
        ((5, 100, 5, np.nan, 0.1, 0), "put_strike"),
        ((5, 100, 5, 100, -0.1, 0), "years"),
        ((5, 100, 5, 100, 0.1, np.nan), "rate"),
    ],
)
def test_bad_terms_are_named(arguments, name):
    with pytest.raises(ValueError, match=name):
        implied_spot(*arguments)
