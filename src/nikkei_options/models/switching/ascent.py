"""Quasi-Newton ascent inside a box.

The steps are those of SciPy's SLSQP when it has bounds alone: Powell's damped BFGS curvature, the
best step of that quadratic model inside the box, and a backtracking line search. SciPy's wrapper
takes longer over a step than we take over the likelihood, and does not show its curvature.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options._jit import bare_kernel

_TOLERANCE = 1e-7  # on the height
_MOST_BACKTRACKS = 10


class Point(NamedTuple):
    """A point on the way up, with minus the Hessian as learnt so far."""

    x: FloatArray
    height: float
    gradient: FloatArray
    curvature: FloatArray
    converged: bool


def ascend(
    height_at: Callable[[FloatArray], float],
    last_gradient: Callable[[], FloatArray],
    x: FloatArray,
    box: FloatArray,
) -> Iterator[Point]:
    """Yield the start and each later point, until one has converged or no step is left.

    `last_gradient` gives the gradient where `height_at` was last called, which a rejected step
    does not need. `box` has a row of two bounds for each of `x`.
    """
    curvature, work = np.eye(len(x)), np.empty((len(x) + 1, len(x) + 1))
    height, gradient, rise = height_at(x), last_gradient(), math.inf
    while True:
        step = np.zeros(len(x))
        slope = _best_step(curvature, gradient, x, box, step, work)
        converged = abs(slope) < _TOLERANCE or abs(rise) < _TOLERANCE
        yield Point(x, height, gradient, curvature, converged)
        if converged or not math.isfinite(slope):
            return
        if slope < 0:  # rounding has spoilt the curvature
            curvature = np.eye(len(x))
            continue
        for tried in range(_MOST_BACKTRACKS + 1):
            reached = x + step
            new_height = height_at(reached)
            rise = new_height - height
            if rise >= slope / 10 or tried == _MOST_BACKTRACKS:
                new_gradient = last_gradient()
                if math.isfinite(new_gradient.dot(new_gradient)):
                    break
                rise = -math.inf
            # To the top of the parabola through what is known along this line.
            share = max(0.1, slope / (2 * (slope - rise)))
            step, slope = step * share, slope * share
        _learn(curvature, reached - x, gradient - new_gradient, work[0])
        x, height, gradient = reached, new_height, new_gradient


@bare_kernel
def _best_step(
    curvature: FloatArray,
    gradient: FloatArray,
    x: FloatArray,
    box: FloatArray,
    step: FloatArray,
    work: FloatArray,
) -> float:
    """Move `step` from zero to the model's top inside the box; return the slope along it.

    An active-set method: head for the top with some coordinates held, hold the first that meets
    a bound, and on arrival release one that pulls inwards.
    """
    n = len(x)
    held = work[n]  # −1 at the lower bound, +1 at the upper, 0 if free
    for i in range(n):
        held[i] = 0.0
    for _ in range(4 * n):
        for i in range(n):
            work[i, n] = step[i] if held[i] else gradient[i]
            for j in range(n):
                work[i, j] = (1.0 if i == j else 0.0) if held[i] else curvature[i, j]
        for i in range(n):  # Gauss-Jordan, which a positive definite matrix needs no pivots for
            for j in range(n):
                factor = work[j, i] / work[i, i] if j != i else 0.0
                for k in range(i, n + 1):
                    work[j, k] -= factor * work[i, k]
        share, change, side = 1.0, -1, 0.0
        for i in range(n):
            move = work[i, n] = 0.0 if held[i] else work[i, n] / work[i, i] - step[i]
            room = (box[i, 1] if move > 0 else box[i, 0]) - x[i] - step[i]
            if move != 0 and room / move < share:
                share, change, side = room / move, i, 1.0 if move > 0 else -1.0
        for i in range(n):
            step[i] += share * work[i, n]
        for i in range(n):
            pull = gradient[i]
            for j in range(n):
                pull -= curvature[i, j] * step[j]
            if change < 0 and held[i] * pull < 0:
                change = i
        if change < 0:
            break
        held[change] = side
    slope = 0.0
    for i in range(n):
        slope += gradient[i] * step[i]
    return slope


@bare_kernel
def _learn(curvature: FloatArray, step: FloatArray, fall: FloatArray, expected: FloatArray) -> None:
    """Update `curvature` from the gradient's `fall` over `step`, keeping it positive definite."""
    n, seen, foreseen = len(step), 0.0, 0.0
    for i in range(n):
        expected[i] = 0.0
        for j in range(n):
            expected[i] += curvature[i, j] * step[j]
        seen += step[i] * fall[i]
        foreseen += step[i] * expected[i]
    if seen < 0.2 * foreseen:
        trust = 0.8 * foreseen / (foreseen - seen)
        seen = 0.2 * foreseen
        for i in range(n):
            fall[i] = trust * fall[i] + (1 - trust) * expected[i]
    for i in range(n if seen > 0 else 0):
        for j in range(n):
            curvature[i, j] += fall[i] * fall[j] / seen - expected[i] * expected[j] / foreseen
