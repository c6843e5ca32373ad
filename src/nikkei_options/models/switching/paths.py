"""Simulation of any specification: steps 2 to 6 of section 3.2 of the 2016 paper."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nikkei_options._checks import FloatArray
from nikkei_options._jit import kernel
from nikkei_options.models.switching.slots import MEAN, MEAN_RATE
from nikkei_options.models.switching.variance import equation_of
from nikkei_options.pricing.draws import generator, student_table, to_student

_UNIFORM = 2.0**-32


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
        self._dynamics, self._rates = dynamics, np.array(rates, dtype=float)
        self._bits = generator(seed, stream=1).bit_generator
        self._quantiles = None if dynamics.nu is None else student_table(dynamics.nu)

    def __call__(
        self, normals: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Simulate from normals of shape (days, n).

        Returns
        -------
        growth, bull_days : ndarray of shape (2, n)
            The product of 1 + R/100, equation (25). With two chains, the days at the higher mean.
        returns, regimes : ndarray
            The first path, day by day.
        """
        model, (days, width) = self._dynamics, normals.shape
        draws = normals if self._quantiles is None else to_student(normals, self._quantiles)
        # Each raw draw gives two uniforms, one for each chain.
        count = (days + 1) * width * (len(model.table) > 1)
        uniforms = self._bits.random_raw(count).view(np.uint32).reshape(days + 1, 2, -1)
        equation = equation_of(model.equation)
        first = (equation.level(model.log_variance), np.exp(model.log_variance / 2))
        state = (model.stays, model.probabilities, *first)
        return _simulator(equation.step)(model.table, state, self._rates, draws, uniforms)


@cache
def _simulator(step: Callable[..., None]) -> Callable[..., Any]:
    """Build the kernel around one variance equation's `step`."""

    @kernel
    def simulate(
        table: FloatArray,
        state: tuple[FloatArray, FloatArray, FloatArray, FloatArray],
        rates: FloatArray,
        draws: FloatArray,
        uniforms: NDArray[np.uint32],
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Step a whole block through each day, so that every inner loop runs across paths."""
        stays, probabilities, first_level, first_deviation = state
        states, (days, width) = len(table), draws.shape
        growth, bull_days = np.ones((2, width)), np.zeros((2, width))
        first_returns, first_regimes = np.empty(days), np.empty(days)
        level, deviation = np.empty((states, width)), np.empty((states, width))
        regime, returns = np.empty(width), np.empty(width)
        for twin in (1, 0):
            sign = 1.0 - 2.0 * twin
            regime[:], below = 0.0, 0.0
            for s in range(states):
                level[s, :], deviation[s, :] = first_level[s], first_deviation[s]
            for s in range(states - 1):
                below += probabilities[s]
                for i in range(width):
                    regime[i] += twin + sign * _UNIFORM * uniforms[days, 0, i] > below
            for day in range(days):
                _switch(regime, stays, uniforms[day], twin, states == 4)
                for s in range(states):
                    mean = table[s, MEAN] + table[s, MEAN_RATE] * rates[day]
                    for i in range(width):
                        own = mean + sign * deviation[s, i] * draws[day, i]
                        if s == 0:
                            returns[i] = own
                        else:
                            here = (
                                1.0 if regime[i] == s else 0.0
                            )  # a factor is faster than a branch
                            returns[i] += here * (own - returns[i])
                for i in range(width):
                    # A loss beyond 100% leaves the index at zero, where it stays.
                    growth[twin, i] = min(
                        growth[twin, i] * max(1.0 + 0.01 * returns[i], 0.0), 1e100
                    )
                for i in range(width if states == 4 else 0):
                    bull_days[twin, i] += 1.0 if regime[i] >= 2.0 else 0.0
                for s in range(states):
                    step(table[s], rates[day], returns, level[s], deviation[s])
                first_returns[day], first_regimes[day] = returns[0], regime[0]
        return growth, bull_days, first_returns, first_regimes

    return simulate


@kernel
def _switch(
    regime: FloatArray, stays: FloatArray, uniforms: NDArray[np.uint32], twin: int, both: bool
) -> None:
    """Move each path's joint regime 2a + b one day on; a twin uses 1 − u."""
    p0, p1, q0, q1 = stays[0], stays[1], stays[2], stays[3]
    offset, scale, step = float(twin), (1.0 - 2.0 * twin) * _UNIFORM, 2.0 * both
    for i in range(uniforms.shape[1]):
        a = 1.0 if regime[i] >= 2.0 else 0.0
        b = regime[i] - 2.0 * a
        to_first, to_second = p0 + a * (1.0 - p1 - p0), q0 + b * (1.0 - q1 - q0)  # Pr[state 0]
        a = step if offset + scale * uniforms[0, i] >= to_first else 0.0
        regime[i] = a + (1.0 if offset + scale * uniforms[1, i] >= to_second else 0.0)
