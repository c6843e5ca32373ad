import numpy as np
import pandas as pd
import pytest

import nikkei_options as nko
from nikkei_options.models.returns import daily_rates


def test_returns_are_simple_and_in_percent():
    closes = pd.Series([100.0, 110.0, 99.0], pd.date_range("2020-01-06", periods=3))
    returns = nko.percent_returns(closes)
    assert list(returns) == pytest.approx([10, -10])
    assert returns.index[0] == closes.index[1]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda r: r.shift(), "start with a NaN"),
        (lambda r: r.mask(r.index == "1995-03-01"), "gap: NaN or infinity at 1995-03-01"),
        (lambda r: r.drop(r["1995-03":"1995-06"].index), "gap of 125 days before 1995-07-03"),
        (lambda r: 0 * r + 0.3, "constant"),
        (lambda r: r[:50], "too few returns: got 50"),
        (lambda r: 100 * (1 + r / 100).cumprod(), "look like prices"),
        (lambda r: r / 100, "look like decimals"),
        (lambda r: r[::-1], "oldest first"),
        (lambda r: pd.concat([r[:1], r]), "1990-01-05 twice"),
        (lambda r: pd.concat([r, r], axis=1), "one series"),
        (lambda r: ["a"] * 200, "must be numbers"),
    ],
)
def test_bad_returns_get_a_message_that_names_the_cause(spoil, message, sample_returns):
    with pytest.raises(ValueError, match=message):
        nko.model("EGARCH").fit(spoil(sample_returns))


def test_a_non_positive_close_is_refused():
    with pytest.raises(ValueError, match="position 1 is 0"):
        nko.percent_returns([100, 0, 101])


def test_each_return_gets_the_previous_days_rate():
    days = pd.to_datetime(["2020-01-09", "2020-01-10", "2020-01-14", "2020-01-15"])
    rates = pd.Series([0.025, -0.05, 0.075, 0.1], days)
    np.testing.assert_allclose(daily_rates(rates, days[1:3]), [0.01, -0.02, 0.03])


def test_rates_in_percent_or_starting_late_are_refused(sample_returns):
    with pytest.raises(ValueError, match="looks like percent"):
        daily_rates(0.5, sample_returns.index)
    with pytest.raises(ValueError, match="rates start after the first return"):
        daily_rates(0 * sample_returns[10:], sample_returns.index)


def test_rates_that_end_early_are_reported(sample_returns):
    with pytest.warns(nko.DataWarning, match="carried forward"):
        daily_rates(0 * sample_returns[:10], sample_returns.index)


def test_a_time_zone_changes_nothing(fixed, sample_returns):
    returns = sample_returns[:400]
    rates = pd.Series(np.linspace(0, 0.05, 400), returns.index)
    zoned = fixed("EGARCH", returns.tz_localize("Asia/Tokyo"), rates)
    assert zoned.llf == fixed("EGARCH", returns, rates).llf
