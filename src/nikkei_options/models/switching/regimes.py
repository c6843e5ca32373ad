"""From the parameters to each joint regime's coefficients, and the chain rule back."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching.densities import log_constant_slope, mean_absolute_error
from nikkei_options.models.switching.slots import COLUMNS, Slot
from nikkei_options.models.switching.variance import equation_of

P0, P1, Q0, Q1, MU0, MU1, OMEGA0, OMEGA1, BETA0, BETA1, THETA, GAMMA, NU = map(int, Slot)
# A coefficient is one of the slots or one of these, which follow them.
_ZERO, _ONE, _BULL_MEAN, _BULL_MEAN_RATE, _SHIFT, _TERMS = range(len(Slot), len(Slot) + 6)


class Shape(NamedTuple):
    """What the table needs to know of a specification."""

    equation: int
    states: int
    student: bool
    tied_to_rate: bool
    mean_switches: bool


def regime_table(shape: tuple[int, int, bool, bool, bool], slots: FloatArray) -> FloatArray:
    """Lay out each joint regime's coefficients, in the columns that `slots.py` names."""
    _, states, student, _, _ = shape
    values, chain = slots.tolist(), P0 if states == 4 else Q0
    odds = (1 - values[chain + 1]) / (1 - values[chain])  # π0 / π1, for equation (12)
    shift = -values[GAMMA] * mean_absolute_error(student, values[NU])
    return np.array([*values, 0.0, 1.0, -odds * values[MU0], 1 + odds, shift])[_sources(shape)]


def slot_gradient(shape: Shape, slots: list[float], d_table: FloatArray) -> list[float]:
    """Turn derivatives in the cells of `regime_table` into derivatives in the slots."""
    d = np.bincount(_sources(shape).ravel(), d_table.ravel(), _TERMS).tolist()
    chain = P0 if shape.states == 4 else Q0
    leave, nu = 1 - slots[chain], slots[NU]
    odds, d_odds = (1 - slots[chain + 1]) / leave, d[_BULL_MEAN_RATE] - slots[MU0] * d[_BULL_MEAN]
    d[MU0] -= odds * d[_BULL_MEAN]
    d[chain] += d_odds * odds / leave
    d[chain + 1] -= d_odds / leave
    if d[_SHIFT]:
        d_gamma = -d[_SHIFT] * mean_absolute_error(shape.student, nu)
        d[GAMMA] += d_gamma
        if shape.student:
            growth = 1 / (nu - 2) - 1 / (nu - 1) + log_constant_slope(nu)  # of ln E|z| in ν
            d[NU] += d_gamma * slots[GAMMA] * growth
    return d[:_ZERO]


@cache
def _sources(shape: tuple[int, int, bool, bool, bool]) -> NDArray[np.intp]:
    """Say which term fills each cell of the table."""
    equation, states, _, tied_to_rate, mean_switches = shape
    shift = _SHIFT if equation_of(equation).centres_size else _ZERO
    sources = np.empty((states, COLUMNS), np.intp)
    for s in range(states):
        a, b = 2 * s // states, s % 2
        mean = centre = (_ZERO, _ONE) if tied_to_rate else (MU0 + a, _ZERO)
        if tied_to_rate and mean_switches:
            mean = (_BULL_MEAN, _BULL_MEAN_RATE) if a else (MU0, _ZERO)
        sources[s] = *mean, *centre, OMEGA0 + b, BETA0 + b, THETA, GAMMA, shift
    return sources
