"""Returns and interest rates in the papers' units, checked before any model sees them."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nikkei_options._checks import DataWarning, FloatArray, finite
from nikkei_options.models.switching.specification import TRADING_DAYS

# The longest closure of the Tokyo market, in May 2019, put 11 days between two closes.
_LONGEST_BREAK = 14
_ENOUGH_TO_JUDGE = 20  # returns, to tell their units
_STALE_RATE = pd.Timedelta(days=93)
_LARGEST_RATE = 0.25


def percent_returns(closes: pd.Series | ArrayLike) -> pd.Series:
    """Return 100 (S_t − S_t−1) / S_t−1: footnote 3 of Satoyoshi and Mitsui (2016).

    Parameters
    ----------
    closes : Series
        Prices, oldest first.

    Returns
    -------
    Series
        Simple returns in percent, each dated by its later close; one fewer than `closes`.
    """
    prices = _series("closes", closes)
    if (prices <= 0).any():
        first = (prices <= 0).idxmax()
        raise ValueError(f"closes must be positive, but the one at {_at(first)} is {prices[first]}")
    return (100 * (prices / prices.shift() - 1)).iloc[1:].rename("return")


def checked_returns(returns: pd.Series | ArrayLike, fewest: int) -> pd.Series:
    """Return `returns` as a Series, or raise ValueError if they are not daily percent returns."""
    series = _series("returns", returns)
    if len(series) < fewest:
        raise ValueError(f"too few returns: got {len(series)}, and this needs at least {fewest}")
    if isinstance(series.index, pd.DatetimeIndex):
        breaks = np.diff(series.index.tz_localize(None).to_numpy()) // np.timedelta64(1, "D")
        if breaks.max() > _LONGEST_BREAK:
            raise ValueError(
                f"the returns have a gap of {breaks.max()} days before "
                f"{_at(series.index[breaks.argmax() + 1])}: "
                "the models need consecutive trading days"
            )
    values = series.to_numpy()
    lowest, deviation = values.min(), values.std()
    if deviation <= 1e-9 * abs(lowest):
        raise ValueError("the returns are constant, so there is no variance to model")
    if lowest <= -100:
        raise ValueError(f"the return at {_at(series.idxmin())} is a loss of 100% or more")
    if len(values) >= _ENOUGH_TO_JUDGE and lowest > 0:
        raise ValueError(
            "every value is positive, so these look like prices, not returns: "
            "pass percent_returns(closes)"
        )
    if len(values) >= _ENOUGH_TO_JUDGE and deviation < 0.1:
        raise ValueError(
            f"the returns have a standard deviation of {deviation:.2g}, so they look like "
            "decimals: multiply by 100 to get percent"
        )
    return series


def daily_rates(rate: pd.Series | float, dates: pd.Index) -> FloatArray:
    """Return r_t in percent a day for each of `dates`, and for the day after the last.

    A day's return competes with the overnight rate fixed on the previous day.
    """
    if not isinstance(rate, pd.Series):
        if np.ndim(rate):
            raise ValueError("rate must be one number, or a Series by date")
        return np.full(len(dates) + 1, daily_rate(rate))
    if not (isinstance(dates, pd.DatetimeIndex) and isinstance(rate.index, pd.DatetimeIndex)):
        raise ValueError("a Series of rates needs dates as the index of both rates and returns")
    known, days = _series("rates", rate.dropna().tz_localize(None)), dates.tz_localize(None)
    if known.empty or known.index[0] > days[0]:
        raise ValueError(
            f"the rates start after the first return, of {_at(days[0])}: "
            "start the returns later, or extend the rates"
        )
    latest = known.index.searchsorted(days, side="right") - 1
    if (age := (days - known.index[latest]).max()) > _STALE_RATE:
        warnings.warn(
            f"a rate is carried forward for {age.days} days: add rates, unless it stood still",
            DataWarning,
            stacklevel=4,
        )
    before_first = max(known.index.searchsorted(days[0]) - 1, 0)
    return daily_rate(known.to_numpy()[np.r_[before_first, latest]])


def daily_rate(rate: ArrayLike) -> FloatArray:
    """Turn an annual decimal rate into percent a day."""
    annual = finite("rate", rate)
    if (largest := np.abs(annual).max()) > _LARGEST_RATE:
        raise ValueError(f"a rate of {largest:g} looks like percent: pass an annual decimal")
    return annual * 100 / TRADING_DAYS


def _series(name: str, values: pd.Series | ArrayLike) -> pd.Series:
    if np.ndim(values) != 1:
        raise ValueError(f"{name} must be one series, not of shape {np.shape(values)}")
    try:
        series = pd.Series(values).astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be numbers: {error}") from None
    missing = ~np.isfinite(series.to_numpy())
    if missing[:1].any():
        raise ValueError(f"{name} start with a NaN, as pct_change leaves one: drop the first value")
    if missing.any():
        raise ValueError(
            f"{name} have a gap: NaN or infinity at {_at(series.index[missing.argmax()])}"
            f" ({missing.sum()} in all)"
        )
    if series.index.has_duplicates:
        raise ValueError(f"{name} have {_at(series.index[series.index.duplicated()][0])} twice")
    if not series.index.is_monotonic_increasing:
        raise ValueError(f"{name} must be sorted oldest first: use sort_index()")
    return series


def _at(label: object) -> str:
    return str(label.date()) if isinstance(label, pd.Timestamp) else f"position {label}"
