"""Simulation of any specification: steps 2 to 6 of section 3.2 of the 2016 paper.

Paths run in single precision, which doubles the paths in a vector instruction.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from nikkei_options._checks import FloatArray
from nikkei_options._fastmath import SingleArray, clip
from nikkei_options._jit import bare_kernel, inline
from nikkei_options.models.switching.slots import CENTRE, MEAN, MEAN_RATE
from nikkei_options.models.switching.variance import equation_of
from nikkei_options.pricing.draws import Bits, student_table, to_student

_TILE = 512  # paths stepped together, few enough to stay in the fastest cache
_ZERO, _HALF, _ONE, _TWO, _PERCENT, _MOST_GROWTH = map(float32, (0, 0.5, 1, 2, 0.01, 1e30))


@dataclass(frozen=True)
class Dynamics:
    """Everything that decides the distribution of future returns.

    Attributes
    ----------
    equation : int
        A `Variance`.
    table : ndarray
        One row per joint regime, as `regime_table` lays it out.
    stays : ndarray
        Staying probabilities of the two chains.
    probabilities : ndarray
        Of each joint regime today.
    log_variance : ndarray
        Of each joint regime tomorrow.
    nu : float or None
        Degrees of freedom; None for normal draws.
    """

    equation: int
    table: FloatArray
    stays: FloatArray
    probabilities: FloatArray
    log_variance: FloatArray
    nu: float | None


class Simulator:
    """Turns blocks of normal draws into antithetic pairs of paths.

    Parameters
    ----------
    dynamics : Dynamics
    rates : ndarray
        Percent a day, one for each day ahead.
    seed : int
        For the regimes.
    """

    def __init__(self, dynamics: Dynamics, rates: FloatArray, seed: int) -> None:
        self._bits = Bits(seed, stream=1)
        self._quantiles = None if dynamics.nu is None else student_table(dynamics.nu)
        equation = equation_of(dynamics.equation)
        self._walk = _walker(equation.step)
        # Regimes that differ only in their mean share a recursion.
        first = np.array([equation.level(dynamics.log_variance), np.exp(dynamics.log_variance / 2)])
        rows = np.column_stack([dynamics.table[:, CENTRE:], first.T])
        while len(rows) > 1 and (rows[: len(rows) // 2] == rows[len(rows) // 2 :]).all():
            rows = rows[: len(rows) // 2]
        edges = np.append(np.cumsum(dynamics.probabilities)[:-1], [2.0] * 3)
        terms = (dynamics.table, dynamics.stays, edges, first[:, : len(rows)], rates)
        self._terms = [np.array(term, float32, order="C") for term in terms]
        self._work = np.empty((2, len(rows), _TILE), float32), np.empty((4, _TILE), float32)
        self._switches = len(dynamics.table) > 1

    def __call__(
        self, normals: NDArray[Any]
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Simulate from normals of shape (days, n).

        Returns
        -------
        growth, bull_days : ndarray of shape (2, n)
            The product of 1 + R/100, equation (25). With two chains, the days at the higher mean.
        returns, regimes : ndarray
            The first path, day by day.
        """
        (days, width), draws = normals.shape, np.ascontiguousarray(normals, float32)
        if self._quantiles is not None:
            draws = to_student(draws, self._quantiles)
        count = (days + 1) * width * self._switches
        uniforms = self._bits.take(count)[:count].reshape(days + 1, -1)
        ends, first_path = np.empty((2, 2, width)), np.empty((2, days))
        self._walk(*self._terms, draws, uniforms, *self._work, ends, first_path)
        return ends[0], ends[1], first_path[0], first_path[1]


@cache
def _walker(step: Callable[..., None]) -> Callable[..., None]:
    """Build the kernel around one variance equation's `step`."""

    @bare_kernel
    def walk(
        table: SingleArray,
        stays: SingleArray,
        edges: SingleArray,
        first: SingleArray,
        rates: SingleArray,
        draws: SingleArray,
        uniforms: NDArray[np.int32],
        variances: SingleArray,
        work: SingleArray,
        ends: FloatArray,
        first_path: FloatArray,
    ) -> None:
        """Step a tile of paths through each day, so that every inner loop runs across paths."""
        states, recursions, (days, width) = len(table), first.shape[1], draws.shape
        level, deviation = variances[0], variances[1]
        for turn in range(2 * ((width + _TILE - 1) // _TILE)):
            twin, start = turn % 2, turn // 2 * _TILE
            sign, size = float32(1 - 2 * twin), _TILE if width - start > _TILE else width - start
            tile = slice(start, start + size)
            regime, returns = work[0, :size], work[1, :size]
            growth, bull_days = work[2], work[3]
            for i in range(size):
                u = _uniform(uniforms[days, start + i], sign) if states > 1 else _ZERO
                regime[i] = (u > edges[0]) + (u > edges[1]) + (u > edges[2])
                growth[i], bull_days[i] = _ONE, _ZERO
                for s in range(recursions):
                    level[s, i], deviation[s, i] = first[0, s], first[1, s]
            for day in range(days):
                if states > 1:
                    _switch(regime, stays, uniforms[day, tile], sign, states == 4, bull_days)
                _earn(table, rates[day], regime, deviation, draws[day, tile], sign, returns, growth)
                for s in range(recursions):
                    step(table[s], rates[day], returns, level[s], deviation[s])
                if turn == 0:
                    first_path[0, day], first_path[1, day] = returns[0], regime[0]
            for i in range(size):
                ends[0, twin, start + i], ends[1, twin, start + i] = growth[i], bull_days[i]

    return walk


@inline
def _uniform(bits: np.int32, sign: float32) -> float32:
    """Return u, or 1 − u for a twin."""
    return _HALF + sign * float32(2.0**-32) * float32(bits)


@inline
def _switch(
    regime: SingleArray,
    stays: SingleArray,
    uniforms: NDArray[np.int32],
    sign: float32,
    both: bool,
    bull_days: SingleArray,
) -> None:
    """Move each path's joint regime 2a + b one day on, and count its days with a = 1."""
    p0, p1, q0, q1 = stays[0] if both else _ONE, stays[1], stays[2], stays[3]
    for i in range(len(regime)):
        a, u = regime[i] >= _TWO, _uniform(uniforms[i], sign)
        b = regime[i] - (_TWO if a else _ZERO)
        to_first, to_second = _ONE - p1 if a else p0, _ONE - q1 if b else q0  # Pr[state 0]
        # One uniform serves both chains: the first cuts the unit interval, the second each part.
        a = u > to_first
        cut = to_first + (_ONE - to_first) * to_second if a else to_first * to_second
        regime[i] = (_TWO if a else _ZERO) + (_ONE if u > cut else _ZERO)
        bull_days[i] += _ONE if a else _ZERO


@inline
def _earn(
    table: SingleArray,
    rate: float32,
    regime: SingleArray,
    deviation: SingleArray,
    draws: SingleArray,
    sign: float32,
    returns: SingleArray,
    growth: SingleArray,
) -> None:
    """Give each path its regime's mean plus its regime's deviation times the draw, and compound."""
    bear = table[0, MEAN] + table[0, MEAN_RATE] * rate
    bull, first_bull = table[-1, MEAN] + table[-1, MEAN_RATE] * rate, float32(len(table) / 2)
    k1, k2, k3 = 1 % len(deviation), 2 % len(deviation), 3 % len(deviation)
    for i in range(len(returns)):
        s, d0, d1, d2, d3 = (
            regime[i],
            deviation[0, i],
            deviation[k1, i],
            deviation[k2, i],
            deviation[k3, i],
        )
        own = (d0 if s < _ONE else d1) if s < _TWO else (d2 if s == _TWO else d3)
        returns[i] = (bull if s >= first_bull else bear) + sign * own * draws[i]
    for i in range(len(returns)):
        # A loss beyond 100% leaves the index at zero, where it stays.
        growth[i] = clip(growth[i] * (_ONE + _PERCENT * returns[i]), _ZERO, _MOST_GROWTH)
