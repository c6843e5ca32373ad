import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from nikkei_options.pricing.black_scholes import black_scholes
from nikkei_options.pricing.lattice import crr_implied_vol, crr_price

TODAY = ql.Date(3, 2, 2000)


def quantlib_price(kind, exercise, rate, paid):
    """Finite differences for spot 100, strike 105 and a volatility of 25%."""
    ql.Settings.instance().evaluationDate = TODAY
    count = ql.Actual360()
    process = ql.BlackScholesMertonProcess(
        ql.makeQuoteHandle(100.0),
        *(ql.YieldTermStructureHandle(ql.FlatForward(TODAY, r, count)) for r in (paid, rate)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.25, count)),
    )
    side = ql.Option.Call if kind == "call" else ql.Option.Put
    option = ql.VanillaOption(ql.PlainVanillaPayoff(side, 105.0), exercise)
    option.setPricingEngine(ql.FdBlackScholesVanillaEngine(process, 1440, 600))
    return option.NPV()


@pytest.mark.parametrize("kind", ["call", "put"])
@pytest.mark.parametrize(("rate", "paid"), [(0.06, 0.0), (0.02, 0.08), (-0.03, 0.0)])
@pytest.mark.parametrize("exercise", ["european", "american", 4])
def test_agrees_with_quantlib(kind, rate, paid, exercise):
    theirs = {
        "european": ql.EuropeanExercise(TODAY + 360),
        "american": ql.AmericanExercise(TODAY, TODAY + 360),
        4: ql.BermudanExercise([TODAY + 90 * quarter for quarter in range(1, 5)]),
    }[exercise]
    ours = crr_price(
        100, 105, 1, rate, 0.25, kind, exercise=exercise, dividend_yield=paid, steps=3001
    )
    assert ours == pytest.approx(quantlib_price(kind, theirs, rate, paid), abs=0.002)


def test_one_step_by_hand():
    # The price doubles or halves, so a rise has probability 1/3 and the put pays 50 otherwise.
    assert crr_price(100, 100, 1, 0, np.log(2), steps=1) == pytest.approx(100 / 3)


@given(st.floats(50, 200), st.floats(-0.05, 0.1), st.floats(0.1, 0.8))
def test_more_rights_are_worth_more(strike, rate, vol):
    european, bermudan, american = (
        crr_price(100, strike, 1, rate, vol, exercise=exercise)
        for exercise in ("european", 5, "american")
    )
    assert european == pytest.approx(black_scholes(100, strike, 1, rate, vol, "put"), abs=0.03)
    assert european <= bermudan + 1e-10 <= american + 2e-10
    if rate <= 0:
        assert american == pytest.approx(european, abs=1e-9)


def test_immediate_exercise_and_zero_time():
    assert crr_price(10, 100, 1, 0.1, 0.2) == 90
    assert crr_price(10, 100, 1, 0.1, 0.2, exercise=4) == pytest.approx(100 * np.exp(-0.025) - 10)
    np.testing.assert_allclose(crr_price(100, [90, 110], 0, 0.1, 0.2), [0, 10])


@pytest.mark.parametrize("kind", ["call", "put"])
def test_implied_vol_inverts_the_price(kind):
    strikes, vols = [70, 100, 115], [0.2, 0.05, 0.9]
    prices = crr_price(100, strikes, 0.5, 0.05, vols, kind, dividend_yield=0.02)
    found = crr_implied_vol(prices, 100, strikes, 0.5, 0.05, kind, dividend_yield=0.02)
    np.testing.assert_allclose(found, vols, atol=1e-8)


@pytest.mark.parametrize("rate", [0.0, 0.05])
def test_implied_vol_is_nan_where_none_exists(rate):
    assert np.isnan(crr_implied_vol([-1, 19, 20, 120, np.inf, np.nan], 100, 120, 1, rate)).all()
    assert np.isnan(crr_implied_vol(0, 100, 80, 1, rate))
    assert np.isnan(crr_implied_vol(25, 100, 120, 0, rate))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"exercise": "asian"}, "exercise"),
        ({"exercise": 0}, "exercise"),
        ({"steps": 0}, "steps"),
        ({"vol": 1e-5}, "vol is too low"),
    ],
)
def test_names_a_bad_argument(change, cause):
    with pytest.raises(ValueError, match=cause):
        crr_price(**{"spot": 100, "strike": 100, "years": 1, "rate": 0.05, "vol": 0.2, **change})
