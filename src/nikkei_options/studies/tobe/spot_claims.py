"""The stated conclusions of Tobe (2015), each turned into a test.

The paper judges by eye. Here "near" means within `NEAR` of the reference, "mostly" means in more
than half of the bars, and "as accurate" allows a mean distance `AS_ACCURATE` times the other's.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from nikkei_options.studies.tobe.bars import DAY, EVENING, LATE, first_stretch
from nikkei_options.studies.tobe.spot_accuracy import distances

NEAR = 0.001
AS_ACCURATE = 1.25


class Finding(NamedTuple):
    """Whether a conclusion holds (None if the data cannot try it), and the evidence."""

    holds: bool | None
    note: str


def intraday_findings(bars: pd.DataFrame) -> dict[str, Finding]:
    """Try the conclusions drawn from Figures 1 to 5 and the counts, on `SpotEstimates.bars`."""
    day, evening, late = (first_stretch(bars, part) for part in (DAY, EVENING, LATE))
    night = bars[bars.part != DAY]
    name = "index" if bars["index"].notna().any() else "future"
    by_day = distances(day, day[name])
    on_index = distances(day, day["index"])
    served = bars[["parity", "nearest"]].notna().mean()
    late_parity = bars.parity[bars.part == LATE].notna().mean()
    day_parity, late_inverse = day.parity.notna().mean(), late.nearest.notna().mean()
    pause = _longest_pause(late.parity)
    spread = 100 * late[["parity_vol", "nearest_vol"]].std()
    return {
        "more-bars": _finding(
            served.nearest > served.parity,
            "Parity serves {:.0%} of bars and the inverse estimate {:.0%}.",
            *served,
        ),
        "thin-nights": _finding(late_parity < 0.5, "Parity serves {:.0%} of them.", late_parity),
        "future-tracks": _mostly(NEAR * day["index"] - on_index.future, "Near it"),
        "parity-tracks": _mostly(NEAR * day["index"] - on_index.parity, "Near it"),
        "parity-by-day": _finding(0.75 <= day_parity <= 0.85, "It serves {:.0%}.", day_parity),
        "parity-follows-future": _mostly(
            on_index.parity - distances(day, day.future).parity, "Nearer the future", least=1 / 3
        ),
        "same-as-parity": _mostly(0.05 - (day.nearest - day.parity).abs(), "Equal to one decimal"),
        "evening": _mostly(_room(evening).min(axis=1), "Each estimate is near it"),
        "parity-pause": _finding(pause > 60, "The longest gap in parity is {:.0f} minutes.", pause),
        "inverse-late": _finding(0.6 <= late_inverse <= 0.7, "It serves {:.0%}.", late_inverse),
        "late": _mostly(_room(late).nearest, "Near it"),
        "steadier-vol": _finding(
            spread.nearest_vol < spread.parity_vol,
            "Standard deviations: {:.2f} points from parity, {:.2f} from the inverse estimate.",
            *spread,
        ),
        "average-strays": _mostly(by_day.average - by_day.nearest, f"Further from the {name}"),
        "as-good-by-day": _as_accurate(bars[bars.part == DAY], name),
        "as-good-by-night": _as_accurate(night, "future"),
    }


def index_findings(
    table: pd.DataFrame, error: pd.DataFrame, vol: pd.DataFrame, money: float
) -> dict[str, Finding]:
    """Try the conclusions drawn from Table 1 and Figures 6 and 7.

    Parameters
    ----------
    table : DataFrame
        From `summarise`.
    error, vol : DataFrame
        From `surfaces`.
    money : float
        Where the money lies among the surfaces' labels.
    """

    def corner(surface: pd.DataFrame, call_side: int, put_side: int) -> float:
        puts, calls = (np.sign(labels - money) for labels in surface.axes)
        return float(surface.loc[puts == put_side, calls == call_side].stack().mean())

    out, inside = corner(error, 1, -1), corner(error, -1, 1)
    tilt = corner(vol, -1, -1) - corner(vol, 1, 1)
    mean = table["mean"]
    return {
        "nearest-beats-average": _finding(
            mean.nearest < mean.average,
            "Mean distances: {:.1f} for the nearest pair, {:.1f} for the average.",
            mean.nearest,
            mean.average,
        ),
        "out-of-the-money": _finding(out < 0, "Such pairs are off by {:+.1f} on average.", out),
        "in-the-money": _finding(
            0 < inside < abs(out),
            "Such pairs are off by {:+.1f}, against {:+.1f} out of the money.",
            inside,
            out,
        ),
        "vol-slopes": _finding(tilt > 0, "Low strikes less high ones: {:+.2f} points.", tilt),
    }


def _finding(holds: bool, wording: str, *evidence: float) -> Finding:
    if np.isnan(evidence).any():
        return Finding(None, "These data lack the prices to try it.")
    return Finding(bool(holds), wording.format(*evidence))


def _mostly(margin: pd.Series, what: str, least: float = 0.5) -> Finding:
    """Ask whether `margin` is positive in over `least` of the bars where it is known."""
    known = margin.dropna()
    share = (known > 0).mean()
    return _finding(share > least, what + " in {:.0%} of {} bars.", share, len(known))


def _room(bars: pd.DataFrame) -> pd.DataFrame:
    """Return by how much parity and the nearest pair are still near the future."""
    return distances(bars, bars.future)[["parity", "nearest"]].rsub(NEAR * bars.future, axis=0)


def _as_accurate(bars: pd.DataFrame, reference: str) -> Finding:
    mean = distances(bars, bars[reference]).mean()
    wording = f"Mean distance from the {reference}: " + "{:.1f}, against parity's {:.1f}."
    return _finding(mean.nearest <= AS_ACCURATE * mean.parity, wording, mean.nearest, mean.parity)


def _longest_pause(estimate: pd.Series) -> float:
    """Return the most minutes for which one stretch of bars goes without an estimate."""
    if len(estimate) < 2:
        return np.nan
    longest = estimate.isna().groupby(estimate.notna().cumsum()).sum().max()
    return float(longest * (estimate.index[1] - estimate.index[0]) / pd.Timedelta(minutes=1))
