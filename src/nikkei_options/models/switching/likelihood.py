"""The log-likelihood of any specification, with its exact gradient.

The derivative of the log-likelihood with respect to a regime's log density on a day is that
regime's smoothed probability. So the gradient costs one backward pass, whatever the number of
parameters.
"""

import math
from functools import cache

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching import densities
from nikkei_options.models.switching.hamilton import Four, hamilton_filter, kim_smoother
from nikkei_options.models.switching.regimes import NU, Q1, Shape, regime_table, slot_gradient
from nikkei_options.models.switching.slots import Slot
from nikkei_options.models.switching.specification import Specification


@cache
def _ties(spec: Specification) -> tuple[FloatArray, FloatArray]:
    """Return which slots each free parameter fills, and the values of the slots that none does."""
    ties = np.zeros((len(Slot), len(spec.parameters)))
    for column, slots in enumerate(spec.parameters.values()):
        ties[list(slots), column] = 1.0
    # The filter wants two chains; one that the model lacks is a coin toss without effect.
    return ties, np.where(~ties.any(axis=1) & (np.arange(len(Slot)) <= Q1), 0.5, 0.0)


class Likelihood:
    """One model on one sample, with the work arrays that its evaluations share.

    Parameters
    ----------
    spec : Specification
    returns, rates : ndarray
        In percent a day.

    Attributes
    ----------
    filtered, smoothed : ndarray
        By joint regime and day, at the last point evaluated. A model with one chain has its two
        rows twice, each with half the probability.
    """

    def __init__(self, spec: Specification, returns: FloatArray, rates: FloatArray) -> None:
        self.spec = spec
        self.returns, self.rates = np.array(returns, dtype=float), np.array(rates, dtype=float)
        self.first_variance = float(self.returns.var())
        self.shape = Shape(
            int(spec.variance), spec.states, spec.student, spec.tied_to_rate, spec.mean_switches
        )
        days = len(self.returns)
        work = np.empty((3, spec.recursions, days + 1))
        self._log_variance, self._precision, self._direct = work
        self._penalty, self._density = np.empty((2, spec.states, days))
        self._daily, self._evidence = np.empty((2, days))
        if spec.states > 1:
            self.filtered, self.smoothed = np.empty((2, 4, days))
        else:
            self.filtered = self.smoothed = np.ones((1, days))
        self.ties, self._unused = _ties(spec)

    @property
    def log_variance(self) -> FloatArray:
        """The log variance by joint regime, on each day and the next, at the last point."""
        return self._log_variance[np.arange(self.spec.states) % self.spec.recursions]

    def slots(self, params: FloatArray) -> FloatArray:
        """Spread the free parameters over the kernels' vector."""
        return self._unused + self.ties.dot(params)

    def __call__(self, params: FloatArray) -> tuple[float, FloatArray]:
        """Return the log-likelihood, equation (26), and its gradient in the free parameters."""
        return self.value(params), self.gradient()

    def daily(self, params: FloatArray) -> FloatArray:
        """Return the log density of each return, given those before it."""
        self.value(params)
        return self._constant + self._daily

    def value(self, params: FloatArray) -> float:
        """Go forward through the sample, and return the log-likelihood alone."""
        spec, slots = self.spec, self.slots(params)
        self._slots, self._table = slots.tolist(), regime_table(self.shape, slots)
        sample, errors = (self.returns, self.rates), (spec.student, self._slots[NU])
        variances, own = (self._log_variance, self._precision), self._table[: spec.recursions]
        before = math.log(self.first_variance)
        for k, row in enumerate(own.tolist()):
            first = spec.equation.lead_in(row, before) if spec.presample else before
            self._log_variance[k, 0] = first
        spec.equation.forward(own, *sample, *variances)
        densities.fill_densities(
            self._table, *errors, *sample, *variances, self._penalty, self._density, self._daily
        )
        self._constant = densities.log_constant(*errors)
        if spec.states > 1:
            hamilton_filter(self._stays, self._density, self.filtered, self._evidence)
            self._daily += np.log(self._evidence)
        return len(self._daily) * self._constant + float(np.add.reduce(self._daily))

    def gradient(self) -> FloatArray:
        """Go back through the sample, and return the gradient at the point of the last `value`."""
        spec, table, nu = self.spec, self._table, self._slots[NU]
        sample, d_table, d_stays = (self.returns, self.rates), np.zeros(table.shape), []
        if spec.states > 1:
            chain = (self._density, self.filtered, self._evidence, self.smoothed)
            d_stays = kim_smoother(self._stays, *chain).tolist()
        work = (self._precision, self._penalty, self.smoothed, self._direct)
        d_nu = densities.density_derivatives(table, spec.student, nu, *sample, *work, d_table)
        for k in range(spec.recursions):
            arrays = (self._log_variance[k], self._precision[k], self._direct[k])
            d_first = spec.equation.backward(table[k], *sample, *arrays, d_table[k])
            if spec.presample:
                spec.equation.lead_in_gradient(math.log(self.first_variance), d_first, d_table[k])
        gradient = slot_gradient(self.shape, self._slots, d_table)
        for i, derivative in enumerate(d_stays):
            gradient[i] += derivative
        if spec.student:
            gradient[NU] += d_nu + len(self.returns) * densities.log_constant_slope(nu)
        return np.dot(gradient, self.ties)

    @property
    def _stays(self) -> Four:
        p0, p1, q0, q1 = self._slots[: Q1 + 1]
        return p0, p1, q0, q1
