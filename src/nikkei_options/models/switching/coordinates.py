"""The coordinates in which the optimiser moves, and the bounds on each parameter.

They are scaled so that one unit is about one standard error, which makes a quasi-Newton
method's first guess at the curvature about right.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from nikkei_options._checks import FloatArray
from nikkei_options._jit import kernel
from nikkei_options.models.switching.slots import CHAIN_SLOTS, MEANS, Slot
from nikkei_options.models.switching.specification import Specification
from nikkei_options.models.switching.variance.equation import LINEAR, LOG, LOGIT, RECIPROCAL, Rule


class Coordinates:
    """Maps between a model's parameters and the optimiser's vector, for one sample.

    Attributes
    ----------
    lower, upper : ndarray
        Bounds on the parameters themselves.
    """

    def __init__(self, spec: Specification, variance: float, days: int) -> None:
        rows = [_rule(spec, slot, variance, days) for slot in spec.free_slots]
        forms, scales, self.lower, self.upper = map(np.array, zip(*rows, strict=True))
        self._forms, self._scales = forms, scales / math.sqrt(days)
        self.box = np.sort([self.encode(self.lower), self.encode(self.upper)], axis=0).T.copy()

    def encode(self, params: FloatArray) -> FloatArray:
        """Return the optimiser's vector for `params`, moved inside the bounds."""
        x = np.clip(params, self.lower, self.upper)
        for form, function in ((LOG, np.log), (LOGIT, logit), (RECIPROCAL, np.reciprocal)):
            x[self._forms == form] = function(x[self._forms == form])
        return x / self._scales

    def decode(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the parameters at `x`, and the derivative of each in its own coordinate."""
        params, slopes = np.empty(len(x)), np.empty(len(x))
        _decode(x, self._forms, self._scales, params, slopes)
        return params, slopes

    def on_bound(self, params: FloatArray) -> NDArray[np.bool_]:
        """Mark the parameters that sit on one of their bounds."""
        return np.abs(self.box.T - self.encode(params)).min(axis=0) < 1e-3


def _rule(spec: Specification, slot: Slot, variance: float, days: int) -> Rule:
    if slot in CHAIN_SLOTS:
        # A regime expected to last ten samples cannot be told from one that never ends.
        return Rule(LOGIT, 25.0, max(spec.floor, 1e-3), 1 - 0.1 / days)
    if slot in MEANS:
        deviation = math.sqrt(variance)
        highest = 0.0 if spec.tied_to_rate else 10 * deviation  # a tied model's is the bear mean
        return Rule(LINEAR, 1.3 * deviation, -10 * deviation, highest)
    if slot == Slot.NU:
        return Rule(RECIPROCAL, 0.7, 2.05, 500.0)
    return spec.equation.rule(slot, variance)


@kernel
def _decode(
    x: FloatArray,
    forms: NDArray[np.int64],
    scales: FloatArray,
    params: FloatArray,
    slopes: FloatArray,
) -> None:
    for i in range(len(x)):
        value, slope = x[i] * scales[i], 1.0
        if forms[i] == LOG:
            value = slope = math.exp(value)
        elif forms[i] == LOGIT:
            value = 1.0 / (1.0 + math.exp(-value))
            slope = value * (1.0 - value)
        elif forms[i] == RECIPROCAL:
            value = 1.0 / value
            slope = -value * value
        params[i], slopes[i] = value, slope * scales[i]
