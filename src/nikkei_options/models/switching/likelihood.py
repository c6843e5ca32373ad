"""The log-likelihood of any specification, with its exact gradient.

The derivative of the log-likelihood with respect to a regime's log density on a day is that
regime's smoothed probability. So the gradient costs one backward pass, whatever the number of
parameters.
"""

import math

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching import densities
from nikkei_options.models.switching.hamilton import hamilton_filter, kim_smoother
from nikkei_options.models.switching.regimes import NU, Q1, Shape, regime_table, slot_gradient
from nikkei_options.models.switching.slots import Slot
from nikkei_options.models.switching.specification import Specification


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
            int(spec.variance), spec.states, spec.student, spec.tied_to_rate, spec.mean_switches
        )
        work = np.zeros((4, spec.states, len(returns) + 1))
        self.log_variance, self._precision, self._penalty, self._density = work
        self.filtered, self.smoothed = np.full((2, 4, len(returns)), 0.25)
        self._largest, self._evidence = np.ones((2, len(returns)))
        self.ties = np.zeros((len(Slot), len(spec.parameters)))
        for column, slots in enumerate(spec.parameters.values()):
            self.ties[list(slots), column] = 1.0
        # The filter wants two chains; one that the model lacks is a coin toss without effect.
        self._unused = np.where(~self.ties.any(axis=1) & (np.arange(len(Slot)) <= Q1), 0.5, 0.0)

    def slots(self, params: FloatArray) -> FloatArray:
        """Spread the free parameters over the kernels' vector."""
        return self._unused + self.ties @ params

    def daily(self, params: FloatArray) -> FloatArray:
        """Return the log density of each return, given those before it."""
        self(params)
        constant = densities.log_constant(self.spec.student, self.slots(params)[NU])
        return constant + self._largest + np.log(self._evidence)

    def __call__(self, params: FloatArray) -> tuple[float, FloatArray]:
        """Return the log-likelihood, equation (26), and its gradient in the free parameters."""
        spec, slots, sample = self.spec, self.slots(params), (self.returns, self.rates)
        table, stays, days = regime_table(self.shape, slots), tuple(slots[: Q1 + 1]), len(sample[0])
        errors, variances = (spec.student, slots[NU]), (self.log_variance, self._precision)

        before = math.log(self.first_variance)
        self.log_variance[:, 0] = spec.equation.lead_in(table, before) if spec.presample else before
        spec.equation.forward(table, *sample, *variances)
        densities.fill_densities(
            table, *errors, *sample, *variances, self._penalty, self._density, self._largest
        )
        value = days * densities.log_constant(*errors) + self._largest.sum()
        gradient = np.zeros(len(slots))
        if spec.states > 1:
            chain = (stays, self._density, self.filtered, self._evidence)
            hamilton_filter(*chain)
            value += np.log(self._evidence).sum()
            gradient[: Q1 + 1] = kim_smoother(*chain, self.smoothed)

        d_table, direct = np.zeros(table.shape), self._density  # whose job is done
        gradient[NU] = densities.density_derivatives(
            table, *errors, *sample, self._precision, self._penalty, self.smoothed, direct, d_table
        )
        if spec.student:
            gradient[NU] += days * densities.log_constant_slope(slots[NU])
        for s, row in enumerate(table):
            own = (self.log_variance[s], self._precision[s], direct[s], d_table[s])
            d_first = spec.equation.backward(row, *sample, *own)
            if spec.presample:
                spec.equation.lead_in_gradient(before, d_first, d_table[s])
        return float(value), (gradient + slot_gradient(self.shape, slots, d_table)) @ self.ties
