"""Each slip, put to every formula and inverse. Reference prices are QuantLib's Black formula."""

import datetime
import inspect
from functools import partial

import numpy as np
import pandas as pd
import pytest

import nikkei_options as nko
from nikkei_options.pricing.implied_spot import why_no_spot
from nikkei_options.pricing.implied_spot_grid import grid_implied_spot, spot_curve
from nikkei_options.pricing.lattice import crr_implied_vol, crr_price
from nikkei_options.pricing.mixture_formula import expected_discount

SOUND = {
    "price": 500.0, "call_price": 500.0, "put_price": 450.0, "spot": 16_400.0, "strike": 16_500.0,
    "call_strike": 16_750.0, "put_strike": 16_250.0, "years": 0.25, "rate": 0.01, "rates": 0.01,
    "vol": 0.2, "dividend_yield": 0.02, "kind": "call", "periods": 5, "weights": [0.8, 0.2],
    "vols": [0.15, 0.4], "steps": 40,
}  # fmt: skip
FUNCTIONS = [
    *(nko.black_scholes, nko.implied_vol, nko.implied_spot, nko.mixture_price, crr_price),
    *(crr_implied_vol, grid_implied_spot, spot_curve, expected_discount),
]
BY_ROW = set(SOUND) - {"rates", "periods", "weights", "vols", "steps"}


def call(function, **changes):
    names = inspect.signature(function).parameters
    result = function(**{name: SOUND[name] for name in names if name in SOUND} | changes)
    if function is spot_curve:
        return result[..., 30]
    return result[0] if isinstance(result, tuple) else result


def taking(*names):
    cases = [(f, n) for f in FUNCTIONS for n in inspect.signature(f).parameters if n in names]
    return pytest.mark.parametrize(("function", "name"), cases)


@taking("years")
def test_a_time_span_or_a_date_is_no_number_of_years(function, name):
    day = pd.Timestamp("2024-06-14")
    spans = [np.timedelta64(30, "D"), datetime.timedelta(30), pd.Series([day - day])]
    dates = [day, day.date(), day.to_datetime64(), pd.Series([day.tz_localize("UTC")])]
    for years in [*spans, *dates, [0.25, spans[0]], pd.period_range(day, periods=2)]:
        with pytest.raises(ValueError, match="years must be numeric, not a date or a time span"):
            call(function, years=years)
    with pytest.warns(nko.DataWarning, match="years of 180 looks like days"):
        call(function, years=180)


@taking("rate", "rates", "dividend_yield", "vol", "vols")
def test_percent_gets_one_warning_at_the_callers_line(function, name):
    slip = {"vol": 20, "vols": [15, 40]}.get(name, 0.5)
    with pytest.warns(nko.DataWarning, match=f"{name[:3]}.* looks like percent") as caught:
        call(function, **{name: slip})
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("slip", [{"rate": -0.4}, {"vol": 8}])
def test_a_negative_rate_or_a_calm_market_in_percent_is_noticed(slip):
    with pytest.warns(nko.DataWarning, match="looks like percent"):
        call(nko.black_scholes, **slip)


@taking(*BY_ROW)
def test_a_missing_value_spoils_its_own_row_only(function, name):
    good, alone = SOUND[name], call(function)
    assert np.isfinite(alone)
    for rows in ([good, np.nan], [good, None], pd.Series([good, None]).convert_dtypes()):
        np.testing.assert_allclose(call(function, **{name: rows}), [alone, np.nan], rtol=1e-12)


@taking("strike", "call_strike")
def test_rows_pair_by_label_or_else_by_position(function, name):
    strikes = pd.Series({"a": 16_600.0, "b": 16_700.0})
    years = pd.Series({"a": 0.25, "b": 0.3})
    expected = call(function, **{name: strikes.to_numpy(), "years": years.to_numpy()})
    assert np.isfinite(expected).all()
    for other in (years[::-1], years.set_axis(["y", "x"]), years[::-1].to_frame()):
        np.testing.assert_array_equal(call(function, **{name: strikes, "years": other}), expected)


def test_the_right_values():
    price = partial(nko.black_scholes, 20_000)
    strikes, vols = [19_000, 20_000, 21_000], [0.22, np.nan, 0.18]
    close = partial(np.testing.assert_allclose, atol=0.005)
    close(price(20_000, np.timedelta64(30, "D") / pd.Timedelta(days=365), 0.01, 0.2), 465.50)
    close(price(20_000, 0.25, 0.005, 0.2), 809.61)
    close(price(strikes, 0.25, 0.005, vols), [1462.23, np.nan, 348.62])
    strikes, vols = pd.Series({"a": 19_000, "b": 21_000}), pd.Series({"b": 0.18, "a": 0.22})
    close(price(strikes, 0.25, 0.005, vols), [1462.23, 348.62])
    close(price(20_000, 0.5, 0.01, 0.2, dividend_yield=0.02), 1070.09)
    close(100 * nko.implied_vol(1070.09, 20_000, 20_000, 0.5, 0.01, dividend_yield=0.02), 20)
    close(100 * nko.implied_vol(784.62, 20_000, 20_000, 0.25, 0.005, "put"), 20)
    close(crr_price(100, 100, 30, 0.01, 3.0, "call", steps=2000), 100)


def test_tables_pair_on_both_axes_and_regimes_by_name():
    vols = pd.DataFrame([[0.1, 0.2], [0.3, 0.4]], ["near", "far"], ["low", "high"])
    strikes = 90 + 50 * vols
    expected = nko.black_scholes(100, strikes, 1, 0, vols)
    np.testing.assert_array_equal(
        nko.black_scholes(100, strikes, 1, 0, vols.iloc[::-1, ::-1]), expected
    )
    weights, regimes = pd.Series({"calm": 0.8, "wild": 0.2}), pd.Series({"wild": 0.4, "calm": 0.15})
    assert call(nko.mixture_price, weights=weights, vols=regimes) == call(nko.mixture_price)


def test_an_order_that_cannot_be_told_is_refused():
    strikes = pd.Series([90, 100, 110], ["a", "b", "c"])
    with pytest.raises(ValueError, match="strike and vol have the same labels in another order"):
        nko.black_scholes(100, strikes, 1, 0, strikes[::-1] / 500, ["put", "put", "call"])
    twice = strikes.set_axis(["a", "a", "b"])
    with pytest.raises(ValueError, match="another order"):
        nko.black_scholes(100, twice, 1, 0, twice[::-1] / 500)
    with pytest.raises(ValueError, match=r"strike \(3,\), vol \(2,\)"):
        nko.black_scholes(100, strikes, 1, 0, [0.1, 0.2])


def test_a_bad_row_is_refused_beside_a_missing_one():
    with pytest.raises(ValueError, match="strike must be positive, not -1"):
        nko.black_scholes(100, [np.nan, -1], 1, 0, 0.2)
    with pytest.raises(ValueError, match="not 'C'"):
        nko.black_scholes(100, 100, 1, 0, 0.2, [None, "C"])
    reasons = why_no_spot(5, [100, np.nan], 5, 100, 0.1, 0)
    assert list(reasons) == ["", "missing strike, time or rate"]


@pytest.mark.filterwarnings("error")
def test_sound_extremes_stay_quiet():
    assert nko.black_scholes(100, 100, 1, 0.09, 1.2, dividend_yield=0.08) > 40
    far = 60_000, 10_000, 1 / 365, 0.005  # a put at one tick, the day before it expires
    vol = nko.implied_vol(1.0, *far, "put")
    assert vol > 9
    assert nko.black_scholes(*far, vol, "put") == pytest.approx(1.0)
    assert nko.mixture_price(100, 100, 1, 250, [0.99, 0.01], [0.15, 5.0], 0.0) < 25
