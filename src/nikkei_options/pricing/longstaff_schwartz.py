"""Longstaff and Schwartz's rule of early exercise, with price and variance as the state."""

import math

import numpy as np

from nikkei_options._checks import FloatArray, kind_sign
from nikkei_options._jit import inline, kernel

_TERMS = 8
# With fewer paths in the money than this a date's regression is noise, and the rule is to wait.
_FEWEST_PATHS = 2 * _TERMS


class ExerciseRule:
    """Exercise when the payoff exceeds a regression's estimate of the value of waiting.

    Used on other paths than those it was fitted to, the rule cannot see the future, so the price
    that it gives errs low.

    Parameters
    ----------
    index, variance : ndarray of shape (dates, paths)
        The paths to fit on: the underlying at each exercise date, the last at expiry and none
        today, and the variance of the step that follows.
    strike : float
    kind : {"call", "put"}
    discount, dividend_discount : float
        exp(-r Δt) and exp(-q Δt) for one step, at interest rate r and dividend yield q.
    """

    def __init__(
        self,
        index: FloatArray,
        variance: FloatArray,
        strike: float,
        kind: str,
        discount: float,
        dividend_discount: float = 1.0,
    ) -> None:
        dates = len(index)
        self._sign, self._strike = float(kind_sign(kind)), float(strike)
        self._terms = (self._sign, self._strike, float(discount), float(dividend_discount))
        self._discounts = discount ** np.arange(dates + 1.0)
        self._scales: dict[int, tuple[float, float, float]] = {}
        self._coefficients: dict[int, FloatArray] = {}

        deflators = (discount / dividend_discount) ** np.arange(dates + 1.0)
        stop_index, stop_date = index[-1].copy(), np.full(index.shape[1], dates - 1)
        for date in range(dates - 2, -1, -1):
            now, wait = index[date], stop_date - date
            # The gain on the underlying has mean zero, and taking it off removes most of the noise.
            gain = self._sign * (deflators[wait] * stop_index - now)
            hedged = self._discounts[wait] * self._payoff(stop_index) - gain
            scales = (now.mean(), 1 / (now.std() or 1.0), 1 / variance[date].mean())
            design, target = _in_the_money(now, variance[date], hedged, scales, self._terms)
            if target.size >= _FEWEST_PATHS:
                solution = np.linalg.lstsq(design.T @ design, design.T @ target, rcond=1e-12)[0]
                self._scales[date], self._coefficients[date] = scales, solution
                self._stop(date, index, variance, stop_index, stop_date)

    def stops(self, index: FloatArray, variance: FloatArray) -> tuple[FloatArray, np.ndarray]:
        """Return the underlying and the date's row at which each path is exercised or expires."""
        stop_index, stop_date = index[-1].copy(), np.full(index.shape[1], len(index) - 1)
        for date in self._coefficients:  # latest first, so that the earliest exercise stands
            self._stop(date, index, variance, stop_index, stop_date)
        return stop_index, stop_date

    def cash_flows(self, index: FloatArray, variance: FloatArray) -> FloatArray:
        """Return the payoff of each path under the rule, discounted to today."""
        stop_index, stop_date = self.stops(index, variance)
        return self._discounts[stop_date + 1] * self._payoff(stop_index)

    def _payoff(self, index: FloatArray) -> FloatArray:
        return np.maximum(self._sign * (index - self._strike), 0.0)

    def _stop(self, date: int, index: FloatArray, variance: FloatArray, *stops: np.ndarray) -> None:
        rule = self._coefficients[date], self._scales[date], self._terms
        _mark_exercise(date, index[date], variance[date], *rule, *stops)


@inline
def _basis(index: float, variance: float, scales: tuple[float, ...]) -> tuple[float, ...]:
    """Return polynomials in the standardised price x and the relative volatility v."""
    x = (index - scales[0]) * scales[1]
    v = math.sqrt(variance * scales[2]) - 1.0
    return 1.0, x, x * x, x * x * x, v, v * v, x * v, x * x * v


@kernel
def _in_the_money(
    index: FloatArray,
    variance: FloatArray,
    outcome: FloatArray,
    scales: tuple[float, ...],
    terms: tuple[float, ...],
) -> tuple[FloatArray, FloatArray]:
    """Return the regressors and outcomes of the paths that could be exercised."""
    sign, strike = terms[0], terms[1]
    design, target = np.empty((index.size, _TERMS)), np.empty(index.size)
    rows = 0
    for i in range(index.size):
        basis = _basis(index[i], variance[i], scales)
        for j in range(_TERMS):
            design[rows, j] = basis[j]
        target[rows] = outcome[i]
        rows += sign * (index[i] - strike) > 0  # otherwise the next path overwrites this row
    return design[:rows], target[:rows]


@kernel
def _mark_exercise(
    date: int,
    index: FloatArray,
    variance: FloatArray,
    coefficients: FloatArray,
    scales: tuple[float, ...],
    terms: tuple[float, ...],
    stop_index: FloatArray,
    stop_date: np.ndarray,
) -> None:
    sign, strike, discount, dividend_discount = terms
    for i in range(index.size):
        basis = _basis(index[i], variance[i], scales)
        waiting = 0.0
        for j in range(_TERMS):
            waiting += coefficients[j] * basis[j]
        # Whatever the regression says, waiting is worth at least a one-step forward contract.
        forward = sign * (index[i] * dividend_discount - strike * discount)
        exercise = sign * (index[i] - strike) > max(waiting, forward, 0.0)
        stop_index[i] = index[i] if exercise else stop_index[i]
        stop_date[i] = date if exercise else stop_date[i]
