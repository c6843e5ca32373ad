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
from nikkei_options.models.switching.specification import Slot, Specification, Variance

LINEAR, LOG, LOGIT, RECIPROCAL = range(4)
CHAIN_SLOTS = (Slot.P0, Slot.P1, Slot.Q0, Slot.Q1)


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
        self.box = np.sort([self.encode(self.lower), self.encode(self.upper)], axis=0).T

    def encode(self, params: FloatArray) -> FloatArray:
        """Return the optimiser's vector for `params`, moved inside the bounds."""
        x = np.clip(params, self.lower, self.upper)
        for form, function in ((LOG, np.log), (LOGIT, logit), (RECIPROCAL, np.reciprocal)):
            x[self._forms == form] = function(x[self._forms == form])
        return x / self._scales

    def decode(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the parameters at `x`, and the derivative of each in its own coordinate."""
        return _decode(x, self._forms, self._scales)

    def on_bound(self, params: FloatArray) -> NDArray[np.bool_]:
        """Mark the parameters that sit on one of their bounds."""
        return np.abs(self.box.T - self.encode(params)).min(axis=0) < 1e-3


def _rule(
    spec: Specification, slot: Slot, variance: float, days: int
) -> tuple[int, float, float, float]:
    """Return a parameter's form, its standard error times √days, and its two bounds."""
    deviation, garch = math.sqrt(variance), spec.variance == Variance.GARCH
    if slot in CHAIN_SLOTS:
        # A regime expected to last ten samples cannot be told from one that never ends.
        return LOGIT, 25.0, max(spec.floor, 1e-3), 1 - 0.1 / days
    if slot in (Slot.MU0, Slot.MU1):
        return LINEAR, 1.3 * deviation, -10 * deviation, 10 * deviation * (spec.paper == 2011)
    if slot == Slot.NU:
        return RECIPROCAL, 0.7, 2.05, 500.0
    if slot in (Slot.OMEGA0, Slot.OMEGA1):
        if spec.variance == Variance.CONSTANT:
            return LOG, 2.5, 1e-3 * variance, 1e3 * variance
        if garch:
            return LINEAR, 0.15 * variance, 1e-6 * variance, 100 * variance
        return LINEAR, 0.25, -10.0, 10.0
    if slot in (Slot.BETA0, Slot.BETA1):
        return (LINEAR, 0.3, 0.0, 1.0) if garch else (LOGIT, 9.0, 0.01, 0.9999)
    return (LINEAR, 0.35, 0.0, 1.0) if garch else (LINEAR, 0.7, -2.0, 2.0)


@kernel
def _decode(
    x: FloatArray, forms: NDArray[np.int64], scales: FloatArray
) -> tuple[FloatArray, FloatArray]:
    params, slopes = np.empty(len(x)), np.empty(len(x))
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
    return params, slopes
