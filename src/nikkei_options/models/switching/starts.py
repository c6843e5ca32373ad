"""Starting values, derived from the sample's own moments and spread by a Halton sequence."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np
import scipy  # loads scipy.stats on first use, which a lone start never needs

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching.slots import Slot
from nikkei_options.models.switching.specification import Specification

_BATCH = 256
_USUAL_STARTS = 3


def starting_values(
    spec: Specification, returns: FloatArray, first: int = 0
) -> Iterator[FloatArray]:
    """Yield starts without end: a central one, then ones that fill the plausible region evenly."""
    mean = float(returns.mean())
    squares = np.square(returns - mean)
    variance = float(squares.mean())
    excess_kurtosis = float(squares.dot(squares)) / len(returns) / variance**2 - 3
    for index in count(first):
        design = _designs(index // _BATCH)[index % _BATCH] if index else [0.5] * 7
        slots = _start(spec, mean, variance, len(returns), design, index)
        # A t has excess kurtosis 6 / (ν − 4); a moving variance explains about 3/4 of the sample's.
        slots[Slot.NU] = 4 + 24 / max(excess_kurtosis, 1.0)
        yield slots[spec.free_slots]


@cache
def _designs(batch: int) -> list[list[float]]:
    """Return a stretch of the Halton sequence, without base 2, which `flip` stands for."""
    points = scipy.stats.qmc.Halton(8, scramble=False).fast_forward(batch * _BATCH).random(_BATCH)
    return points[:, 1:].tolist()


def _start(
    spec: Specification, mean: float, variance: float, days: int, design: list[float], index: int
) -> FloatArray:
    trend_length, spell_length, trend_share, volatile_share, memory, mean_gap, variance_gap = design
    slots, flip = np.zeros(len(Slot)), index % 2 == 1
    # The rarer regime of each chain runs from a one-day jump, if the floor allows, to years.
    shortest = 1.1 / (1 - spec.floor)
    trend, rare = _between(shortest, days / 6, trend_length), _between(0.5, 0.004, trend_share**2)
    spell, volatile = (
        _between(shortest, days / 8, spell_length),
        _between(0.06, 0.5, volatile_share),
    )
    bear, trends = (1 - rare, _stays(trend, rare)) if flip else (rare, _stays(trend, rare)[::-1])
    spells = trends if spec.switching == "mean" else _stays(spell, volatile)
    slots[: Slot.Q1 + 1] = [*trends, *spells]

    # A brief or rare regime needs a wider gap between the means to show at all.
    gap = math.sqrt(variance / trend) * _between(1.0, 1.5 / math.sqrt(rare), mean_gap)
    gap *= spec.mean_switches
    if spec.switching == "together":
        gap = math.sqrt(variance) / 10
    centre = 0.0 if spec.tied_to_rate else mean
    slots[[Slot.MU0, Slot.MU1]] = centre - gap * (1 - bear), centre + gap * bear

    ratio = _between(2.0, 8.0, variance_gap) if spec.variance_switches else 1.0
    levels = variance * np.array([1.0, ratio]) / (1 + volatile * (ratio - 1))
    decay = np.full(2, _between(0.01, 0.05, memory))
    reaction = 1.0
    if spec.states == 1 and index >= _USUAL_STARTS:
        # A crash in a short sample can put the peak at a brief memory and a strong reaction.
        decay[:], reaction = _between(0.05, 0.9, trend_length), _between(1.0, 12.0, spell_length)
    if spec.beta_switches:
        decay[1] *= _between(0.5, 10.0, mean_gap)
    for slot, value in spec.equation.start(levels, decay, reaction).items():
        slots[slot] = value
    if spec.switching == "together" and not flip:  # the bear regime may be either one
        swap_variance_regimes(slots)
    return slots


def swap_variance_regimes(slots: FloatArray) -> None:
    """Exchange the labels of the two variance regimes, in place."""
    for first in (Slot.Q0, Slot.OMEGA0, Slot.BETA0):
        slots[[first, first + 1]] = slots[[first + 1, first]]


def _stays(length: float, share: float) -> tuple[float, float]:
    """Return staying probabilities for a state 1 that lasts `length` days and fills `share`."""
    return 1 - share / (1 - share) / length, 1 - 1 / length


def _between(low: float, high: float, fraction: float) -> float:
    return low * (high / low) ** fraction
