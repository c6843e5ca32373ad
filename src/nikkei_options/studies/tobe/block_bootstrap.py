"""Intervals for a mean when neighbouring observations are related."""

import numpy as np
from numpy.typing import ArrayLike

from nikkei_options._checks import finite, whole

FEWEST_BLOCKS = 4


def mean_interval(values: ArrayLike, block: int, draws: int, seed: int) -> tuple[float, float]:
    """Return a 95% percentile interval for the mean, by the circular block bootstrap.

    Parameters
    ----------
    values : array_like
        One series, in time order.
    block : int
        Observations resampled together; it should span their dependence.
    draws : int
        Number of resamples.
    seed : int

    Returns
    -------
    low, high : float
        NaN for a series shorter than `FEWEST_BLOCKS` blocks, whose resamples would hardly vary.
    """
    series = finite("values", values)
    block, draws = whole("block", block), whole("draws", draws)
    if series.ndim != 1:
        raise ValueError(f"values must be one series, not of shape {series.shape}")
    count = len(series)
    if count < FEWEST_BLOCKS * block:
        return np.nan, np.nan
    running = np.concatenate([[0.0], series, series[:block]]).cumsum()
    rng = np.random.default_rng(seed)
    totals = np.zeros(draws)
    for filled in range(0, count, block):
        starts = rng.integers(count, size=draws)
        totals += running[starts + min(block, count - filled)] - running[starts]
    low, high = np.quantile(totals / count, [0.025, 0.975])
    return float(low), float(high)
