"""Whether a series is what the models assume: one value for each trading day, oldest first."""

import datetime
import re
import warnings

import numpy as np
import pandas as pd

from nikkei_options._checks import FloatArray

# The longest closure of the Tokyo market, in May 2019, put 11 days between two closes.
_LONGEST_BREAK = 14
# Filled weekends make 29% of returns zero; in no 100 days of the Nikkei are over 11%.
_MOST_UNCHANGED = 0.2
_FEWEST_STEPS = 10  # to tell a frequency from a run of holidays
_DAY = np.timedelta64(1, "D")
_DATE_TEXT = re.compile(r"\d{8}|\d{4}\D+\d|\d\D+\d{4}|\d+\W\w+\W\d+")
_ZONE = r"(?<=:\d\d)(Z|[+-]\d\d:?\d\d)$"


def dates_of(name: str, labels: pd.Index) -> pd.DatetimeIndex | None:
    """Return `labels` as local dates and times, in whatever form they come; None if they are not.

    Text such as 03/04/2001 is read month first, unless only day first puts the series in order.
    """
    if isinstance(labels, pd.DatetimeIndex):
        return labels if labels.tz is None else labels.tz_localize(None)
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    if labels.empty or labels.nlevels > 1:
        return None
    first = labels[0]
    if isinstance(first, int | np.integer) and 1800_01_01 <= first <= 2200_12_31:
        dates = pd.to_datetime(labels.astype(str), format="%Y%m%d", errors="coerce")
        return None if dates.hasnans else dates
    if isinstance(first, datetime.date) or (isinstance(first, str) and _DATE_TEXT.search(first)):
        return _parsed(name, labels)
    return None


def frequency_fault(dates: pd.DatetimeIndex | None) -> str | None:
    """Say how far apart `dates` typically are, if that is not a day."""
    if dates is None or (step := _typical_step(_steps(dates))) == 1:
        return None
    apart = f"{step:g} days" if step > 1 else f"{step * 24 * 60:g} minutes"
    return (
        f"the returns are not daily but {apart} apart, so prices, forecasts and rates take each "
        "such step for a trading day: use daily closes"
    )


def gap_fault(dates: pd.DatetimeIndex | None) -> str | None:
    """Say where `dates` break off for longer than a market closes, if they do."""
    if dates is None or (steps := _steps(dates)).max() < _LONGEST_BREAK + 1:
        return None
    if steps.max() < _LONGEST_BREAK + max(_typical_step(steps), 1):
        return None
    return (
        f"the returns have a gap of {int(steps.max())} days before "
        f"{dates[steps.argmax() + 1].date()}: the models need consecutive trading days"
    )


def filling_fault(returns: FloatArray, dates: pd.DatetimeIndex | None) -> str | None:
    """Say that days without trading seem to have been filled in, if they do."""
    advice = "which distorts the variance: keep trading days only"
    unchanged = 1 - np.count_nonzero(returns) / len(returns)
    if len(returns) > 2 * _FEWEST_STEPS and unchanged > _MOST_UNCHANGED:
        return f"over a fifth of returns are zero, as when weekends are filled in, {advice}"
    if dates is None or (steps := _steps(dates)).min() < 0.5:
        return None
    # A carried or interpolated Sunday repeats Saturday's return; a market open all week does not.
    days = dates.to_numpy()[1:][np.abs(steps - 1) < 0.1].astype("datetime64[D]").view(np.int64)
    sundays = days % 7 == 3  # day 0 was a Thursday
    if np.count_nonzero(sundays) >= _FEWEST_STEPS:
        change = np.diff(returns)[np.abs(steps - 1) < 0.1][sundays]
        if np.median(np.abs(change)) < 0.02 * returns.std():
            return f"Sundays repeat Saturdays' returns, as when weekends are filled in, {advice}"
    return None


def _steps(dates: pd.DatetimeIndex) -> FloatArray:
    return np.diff(dates.to_numpy()) / _DAY


def _typical_step(steps: FloatArray) -> float:
    """Return the median step in days, or 1 if a fair share of the steps are about a day."""
    daily = np.count_nonzero((steps > 0.9) & (steps < 1.1))
    if steps.size < _FEWEST_STEPS or daily > 0.4 * steps.size:
        return 1.0
    return float(np.quantile(steps, 0.5, method="lower"))


def _parsed(name: str, labels: pd.Index) -> pd.DatetimeIndex | None:
    text = labels.astype(str).str.replace(_ZONE, "", regex=True).str.strip()
    text = text.str.replace("[年月]", "-", regex=True).str.rstrip("日")
    readings = []
    for form, dayfirst in (("ISO8601", False), ("mixed", False), ("mixed", True)):
        with warnings.catch_warnings(action="ignore"):  # pandas remarks on its guesses
            dates = pd.to_datetime(text, format=form, dayfirst=dayfirst, errors="coerce", utc=True)
        readings.append(dates.tz_localize(None))
        if not dates.hasnans and (form == "ISO8601" or dates.is_monotonic_increasing):
            return readings[-1]
    best = min(readings, key=lambda dates: dates.isna().sum())
    if best.isna().mean() > 0.5:
        return None
    if best.hasnans:
        raise ValueError(f"{name} are labelled by date, but {labels[best.isna()][0]!r} is not one")
    return best
