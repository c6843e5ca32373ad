"""The log-likelihood of any specification, with its exact gradient.

The derivative of the log-likelihood with respect to a regime's log density on a day is that
regime's smoothed probability. So the gradient costs one backward pass, whatever the number of
parameters.
"""

import math
from typing import NamedTuple

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options._fastmath import exp, log
from nikkei_options._jit import inline, kernel, summing_kernel
from nikkei_options.models.switching import recursions as rec
from nikkei_options.models.switching.hamilton import hamilton_filter, kim_smoother
from nikkei_options.models.switching.specification import Slot, Specification, Variance

# Numba reads plain integers as constants.
P0, P1, Q0, Q1, MU0, MU1, OMEGA0, OMEGA1, BETA0, BETA1, THETA, GAMMA, NU = map(int, Slot)


class Shape(NamedTuple):
    """What the kernels need to know of a specification."""

    equation: int
    states: int
    student: bool
    tied_to_rate: bool
    mean_switches: bool


class Likelihood:
    """One model on one sample, with the work arrays that its evaluations share.

    Parameters
    ----------
    spec : Specification
    returns, rates : ndarray
        In percent a day.

    Attributes
    ----------
    log_variance, filtered, smoothed : ndarray
        By joint regime and day, at the last point evaluated. `log_variance` runs one day further.
    """

    def __init__(self, spec: Specification, returns: FloatArray, rates: FloatArray) -> None:
        self.spec = spec
        self.returns, self.rates = np.array(returns, dtype=float), np.array(rates, dtype=float)
        self.first_variance = float(np.var(returns))
        self.shape = Shape(
            int(spec.variance), spec.states, spec.student, spec.paper == 2016, spec.mean_switches
        )
        self._work = np.zeros((4, spec.states, len(returns) + 1))
        self._probabilities = np.full((2, 4, len(returns)), 0.25)
        self.log_variance = self._work[0]
        self.filtered, self.smoothed = self._probabilities
        self.ties = np.zeros((len(Slot), len(spec.parameters)))
        for column, slots in enumerate(spec.parameters.values()):
            self.ties[list(slots), column] = 1.0
        # The filter wants two chains; one that the model lacks is a coin toss without effect.
        self._unused = np.where(~self.ties.any(axis=1) & (np.arange(len(Slot)) <= Q1), 0.5, 0.0)

    def slots(self, params: FloatArray) -> FloatArray:
        """Spread the free parameters over the kernels' vector."""
        return self._unused + self.ties @ params

    def __call__(self, params: FloatArray) -> tuple[float, FloatArray]:
        """Return the log-likelihood, equation (26), and its gradient in the free parameters."""
        value, gradient = _evaluate(
            tuple(self.shape),
            self.slots(params),
            self.returns,
            self.rates,
            self.first_variance,
            self._work,
            self._probabilities,
        )
        return value, gradient @ self.ties


@kernel
def mean_absolute_error(student: bool, nu: float) -> float:
    """Return E|z| for a normal or unit-variance t error."""
    if not student:
        return math.sqrt(2 / math.pi)
    return 2 * (nu - 2) / (nu - 1) * math.exp(_log_constant(nu))


@kernel
def regime_table(shape: tuple[int, int, bool, bool, bool], slots: FloatArray) -> FloatArray:
    """Lay out each joint regime's coefficients, in the columns that `recursions` names."""
    equation, states, student, tied_to_rate, mean_switches = shape
    table = np.zeros((states, rec.COLUMNS))
    for s in range(states):
        row, a, b = table[s], 2 * s // states, s % 2
        if not tied_to_rate:
            row[rec.MEAN] = row[rec.CENTRE] = slots[MU0 + a]
        else:
            row[rec.MEAN_RATE] = row[rec.CENTRE_RATE] = 1.0
            if mean_switches:  # equation (12), with odds = π0 / π1
                chain = P0 if states == 4 else Q0
                odds = (1 - slots[chain + 1]) / (1 - slots[chain])
                row[rec.MEAN], row[rec.MEAN_RATE] = slots[MU0] * (-odds if a else 1), a * (1 + odds)
        row[rec.OMEGA], row[rec.BETA] = slots[OMEGA0 + b], slots[BETA0 + b]
        row[rec.THETA], row[rec.GAMMA] = slots[THETA], slots[GAMMA]
        if equation == Variance.EGARCH:
            row[rec.SHIFT] = -slots[GAMMA] * mean_absolute_error(student, slots[NU])
    return table


@kernel
def _evaluate(
    shape: tuple[int, int, bool, bool, bool],
    slots: FloatArray,
    returns: FloatArray,
    rates: FloatArray,
    first_variance: float,
    work: FloatArray,
    probabilities: FloatArray,
) -> tuple[float, FloatArray]:
    equation, states, student, _, _ = shape
    log_variance, precision, penalty, density = work[0], work[1], work[2], work[3]
    filtered, smoothed = probabilities[0], probabilities[1]
    days, nu, gradient = len(returns), slots[NU], np.zeros(len(slots))
    table = regime_table(shape, slots)

    rec.run_forward(equation, table, returns, rates, first_variance, log_variance, precision)
    # Densities are taken relative to the day's largest, so that no outlier underflows them all.
    largest, evidence = np.full(days, -np.inf), np.ones(days)
    weight = (nu + 1) / 2 if student else 0.5
    for s in range(states):
        _fill_penalty(table[s], student, nu, returns, rates, precision[s], penalty[s])
        for t in range(days):
            density[s, t] = -0.5 * log_variance[s, t] - weight * penalty[s, t]
            largest[t] = max(largest[t], density[s, t])
    if states > 1:
        for s in range(states):
            for t in range(days):
                density[s, t] = exp(density[s, t] - largest[t])
        stays = (slots[P0], slots[P1], slots[Q0], slots[Q1])
        hamilton_filter(stays, density, filtered, evidence)
        for i, derivative in enumerate(kim_smoother(stays, density, filtered, evidence, smoothed)):
            gradient[i] = derivative
        for t in range(days):
            largest[t] += log(evidence[t])
    constant = _log_constant(nu) if student else -0.5 * math.log(2 * math.pi)

    d_table, direct = np.zeros_like(table), evidence  # reusing an array that has done its job
    for s in range(states):
        # A regime's probability is shared evenly among the chains that the model lacks.
        inputs = (returns, rates, precision[s], penalty[s], smoothed[s], 4.0 / states)
        gradient[NU] += _density_derivatives(table[s], student, nu, inputs, direct, d_table[s])
        rec.run_backward(
            equation, table[s], returns, rates, log_variance[s], precision[s], direct, d_table[s]
        )
    if student:
        gradient[NU] += days * _log_constant_slope(nu)
    _add_table_derivatives(shape, slots, d_table, gradient)
    return days * constant + _total(largest), gradient


@kernel
def _fill_penalty(
    row: FloatArray,
    student: bool,
    nu: float,
    returns: FloatArray,
    rates: FloatArray,
    precision: FloatArray,
    penalty: FloatArray,
) -> None:
    """Fill the part of the log density that depends on z: ln(1 + z²/(ν − 2)), or z²."""
    mean, mean_rate, scale = row[rec.MEAN], row[rec.MEAN_RATE], 1.0 / (nu - 2.0)
    for t in range(len(returns)):
        z = (returns[t] - mean - mean_rate * rates[t]) * precision[t]
        penalty[t] = log(1.0 + scale * z * z) if student else z * z


@summing_kernel
def _density_derivatives(
    row: FloatArray,
    student: bool,
    nu: float,
    inputs: tuple[FloatArray, FloatArray, FloatArray, FloatArray, FloatArray, float],
    direct: FloatArray,
    gradient: FloatArray,
) -> float:
    """Differentiate one regime's probability-weighted log densities; return the part in ν."""
    returns, rates, precision, penalty, smoothed, copies = inputs
    mean, mean_rate = row[rec.MEAN], row[rec.MEAN_RATE]
    d_mean = d_mean_rate = pull = total_penalty = 0.0
    for t in range(len(returns)):
        probability = copies * smoothed[t]
        z = (returns[t] - mean - mean_rate * rates[t]) * precision[t]
        score = probability * z * ((nu + 1.0) / (nu - 2.0 + z * z) if student else 1.0)
        direct[t] = 0.5 * (score * z - probability)
        d_mean += score * precision[t]
        d_mean_rate += score * precision[t] * rates[t]
        pull += score * z
        total_penalty += probability * penalty[t]
    gradient[rec.MEAN], gradient[rec.MEAN_RATE] = d_mean, d_mean_rate
    return 0.5 * (pull / (nu - 2.0) - total_penalty) if student else 0.0


@kernel
def _add_table_derivatives(
    shape: tuple[int, int, bool, bool, bool],
    slots: FloatArray,
    d_table: FloatArray,
    gradient: FloatArray,
) -> None:
    """Apply the chain rule to `regime_table`."""
    equation, states, student, tied_to_rate, mean_switches = shape
    for s in range(states):
        d, a, b = d_table[s], 2 * s // states, s % 2
        if not tied_to_rate:
            gradient[MU0 + a] += d[rec.MEAN] + d[rec.CENTRE]
        elif mean_switches and a == 0:
            gradient[MU0] += d[rec.MEAN]
        elif mean_switches:
            chain = P0 if states == 4 else Q0
            leave = 1 - slots[chain]
            odds, d_odds = (
                (1 - slots[chain + 1]) / leave,
                d[rec.MEAN_RATE] - slots[MU0] * d[rec.MEAN],
            )
            gradient[MU0] -= odds * d[rec.MEAN]
            gradient[chain] += d_odds * odds / leave
            gradient[chain + 1] -= d_odds / leave
        gradient[OMEGA0 + b] += d[rec.OMEGA]
        gradient[BETA0 + b] += d[rec.BETA]
        gradient[THETA] += d[rec.THETA]
        gradient[GAMMA] += d[rec.GAMMA]
        if equation == Variance.EGARCH:  # SHIFT enters exactly as ω does
            nu, d_shift = slots[NU], -d[rec.OMEGA] * mean_absolute_error(student, slots[NU])
            gradient[GAMMA] += d_shift
            if student:
                growth = 1 / (nu - 2) - 1 / (nu - 1) + _log_constant_slope(nu)
                gradient[NU] += d_shift * slots[GAMMA] * growth


@summing_kernel
def _total(values: FloatArray) -> float:
    total = 0.0
    for t in range(len(values)):
        total += values[t]
    return total


@inline
def _log_constant(nu: float) -> float:
    """Return the log of the unit-variance t density at zero."""
    return math.lgamma((nu + 1) / 2) - math.lgamma(nu / 2) - 0.5 * math.log(math.pi * (nu - 2))


@inline
def _log_constant_slope(nu: float) -> float:
    return 0.5 * (_digamma((nu + 1) / 2) - _digamma(nu / 2) - 1 / (nu - 2))


@inline
def _digamma(x: float) -> float:
    """Return ψ(x) by its asymptotic series at x + 12; SciPy's cannot be called from a kernel."""
    shift = 0.0
    for k in range(12):
        shift += 1 / (x + k)
    x += 12
    w = 1 / (x * x)
    series = w * (1 / 12 - w * (1 / 120 - w * (1 / 252 - w * (1 / 240 - w / 132))))
    return math.log(x) - 0.5 / x - series - shift
