"""The coordinates in which the optimiser moves, and the bounds on each parameter.

They are scaled so that one unit is about one standard error, which makes a quasi-Newton
method's first guess at the curvature about right.
"""

import math

import numpy as np
from numpy.typing import NDArray

from nikkei_options._checks import FloatArray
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
        self._rules = [rule._replace(scale=rule.scale / math.sqrt(days)) for rule in rows]
        self.lower, self.upper = np.array([(rule.lower, rule.upper) for rule in rows]).T
        self.box = np.sort(np.column_stack([self.encode(self.lower), self.encode(self.upper)]))

    def encode(self, params: FloatArray) -> FloatArray:
        """Return the optimiser's vector for `params`, moved inside the bounds."""
        pairs = zip(np.asarray(params).tolist(), self._rules, strict=True)
        return np.array([_encode(value, rule) for value, rule in pairs])

    def decode(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the parameters at `x`, and the derivative of each in its own coordinate."""
        params, slopes = [], []
        for position, (form, scale, _, _) in zip(x.tolist(), self._rules, strict=True):
            value, slope = position * scale, 1.0
            if form == LOG:
                value = slope = math.exp(value)
            elif form == LOGIT:
                value = 1.0 / (1.0 + math.exp(min(-value, 700.0)))
                slope = value * (1.0 - value)
            elif form == RECIPROCAL:
                value = 1.0 / value
                slope = -value * value
            params.append(value)
            slopes.append(slope * scale)
        return np.array(params), np.array(slopes)

    def on_bound(self, params: FloatArray) -> NDArray[np.bool_]:
        """Mark the parameters that sit on one of their bounds."""
        return np.abs(self.box.T - self.encode(params)).min(axis=0) < 1e-3


def _encode(value: float, rule: Rule) -> float:
    value = min(max(value, rule.lower), rule.upper)
    if rule.form == LOG:
        value = math.log(value)
    elif rule.form == LOGIT:
        value = math.log(value / (1.0 - value))
    elif rule.form == RECIPROCAL:
        value = 1.0 / value
    return value / rule.scale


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
