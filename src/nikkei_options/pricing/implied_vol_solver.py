"""The root finder behind `implied_vol`.

Put-call parity turns every option into one out of the money. With m = |ln(S / Ke^-rT)| and
s = σ√T, its price in units of √(S Ke^-rT) is

    b(s) = e^(-m/2) Φ(s/2 - m/s) - e^(m/2) Φ(-s/2 - m/s),

which rises from 0 to e^(-m/2). We solve ln b(s) = ln(time value): the logarithm keeps the equation
well scaled where the price is tiny.
"""

import math

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options._fastmath import log
from nikkei_options._jit import inline, kernel

_ROUNDING = 2 * np.finfo(float).eps
_ROOT_HALF = math.sqrt(0.5)
_ROOT_TWO_PI = math.sqrt(2 * math.pi)
_LAST_STEP = 1e-4  # convergence is of fourth order, so a step this small leaves only rounding
_MAX_STEPS = 100
_BLOCK = 256  # options at a time, so that the work stays in the cache


def solve_vols(
    price: FloatArray,
    spot: FloatArray,
    present_strike: FloatArray,
    years: FloatArray,
    sign: FloatArray,
) -> FloatArray:
    """Return annual volatilities for checked arguments, which broadcast; `sign` is +1 for a call.

    NaN at zero time, for a price at or outside its bounds, and where an argument is NaN.
    """
    columns = np.broadcast_arrays(price, spot, present_strike, years, sign)
    vols = _implied_vols(*(column.flatten() for column in columns))
    return vols.reshape(columns[0].shape)[()]


@kernel
def _implied_vols(
    prices: FloatArray,
    spots: FloatArray,
    present_strikes: FloatArray,
    years: FloatArray,
    signs: FloatArray,
) -> FloatArray:
    vols = np.empty(prices.size)
    targets, root_ratios, ms = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK)
    for start in range(0, prices.size, _BLOCK):
        s = vols[start : start + _BLOCK]
        for j in range(s.size):
            i = start + j
            targets[j], root_ratios[j] = _scale(prices[i], spots[i], present_strikes[i], signs[i])
        for j in range(s.size):  # on its own, this loop vectorises
            ms[j] = 2 * log(root_ratios[j])
            s[j] = _first_guess(targets[j], ms[j])
        for j in range(s.size):  # first steps do not wait for each other, so they overlap
            step = _steps(s[j], targets[j], root_ratios[j], ms[j])[2]
            s[j] += step if abs(step) < s[j] / 2 else 0.0
        for j in range(s.size):
            if years[start + j] > 0 and targets[j] > 0:
                s[j] = _solve(s[j], targets[j], root_ratios[j], ms[j]) / math.sqrt(years[start + j])
            else:
                s[j] = math.nan
    return vols


@inline
def _scale(price: float, spot: float, present_strike: float, sign: float) -> tuple[float, float]:
    """Return b, which is zero unless the price lies between its bounds, and e^(m/2)."""
    small, large = min(spot, present_strike), max(spot, present_strike)
    floor = max(sign * (spot - present_strike), 0.0)
    ceiling = spot if sign > 0 else present_strike
    # A price within rounding of a bound says nothing about the volatility.
    lowest = floor + _ROUNDING * large if floor > 0 else 0.0
    time_value = price - floor if lowest < price < ceiling * (1 - _ROUNDING) else 0.0
    root_ratio = math.sqrt(large / small)
    return time_value / (small * root_ratio), root_ratio


@inline
def _solve(s: float, target: float, root_ratio: float, m: float) -> float:
    """Move `s` to where b(s) is `target`, by bracketed Householder steps."""
    low, high = 0.0, math.inf
    for _ in range(_MAX_STEPS):
        b, newton, step = _steps(s, target, root_ratio, m)
        if b < target:
            low = s
        else:
            high = s
        if abs(newton) < _LAST_STEP * s:
            return s + step
        s = s + step if low < s + step < high else min((low + high) / 2, 2 * s)
        if high - low < _ROUNDING * s:
            return s
    return math.nan


@inline
def _steps(s: float, target: float, root_ratio: float, m: float) -> tuple[float, float, float]:
    """Return b(s), and Newton's and Householder's steps from `s` towards `target`."""
    z = m / s
    upper = math.erfc((z - s / 2) * _ROOT_HALF) / root_ratio
    b = (upper - math.erfc((z + s / 2) * _ROOT_HALF) * root_ratio) / 2
    # Derivatives of ln b: the first, then the second and third as multiples of the first.
    slope = math.exp(-z * z / 2 - s * s / 8) / (_ROOT_TWO_PI * b)
    second = z * z / s - s / 4 - slope
    third = second * (second - slope) - 3 * (z / s) ** 2 - 0.25
    newton = math.log(target / b) / slope
    step = newton * (1 + second * newton / 2) / (1 + newton * (second + third * newton / 6))
    return b, newton, step


@inline
def _first_guess(target: float, m: float) -> float:
    """Join the limits s = b√(2π) at the money and s = m / √(2 ln(m/b)) far from it.

    The two constants shape the join, which is within 5% of the root for small s.
    """
    w = log(min(1 + m / target, 1e300))
    return (m + target) / math.sqrt(1 / (2 * math.pi) + 2 * w * (w + 0.25) / (w + 10.5))
