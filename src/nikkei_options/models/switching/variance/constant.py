"""A variance that is constant within each regime: the MS models of the 2016 paper."""

import math

from nikkei_options._checks import FloatArray
from nikkei_options._jit import inline
from nikkei_options.models.switching.slots import OMEGA, OMEGAS, Slot
from nikkei_options.models.switching.variance.equation import LOG, Equation, Reals, Rule


class Constant(Equation):
    """V = σ²."""

    linear = True

    def __init__(self) -> None:
        self.terms = {"sigma2_": OMEGAS}

    def rule(self, slot: Slot, variance: float) -> Rule:
        """Keep σ² within a factor of 1,000 of the sample's."""
        return Rule(LOG, 2.5, 1e-3 * variance, 1e3 * variance)

    def unmet(self, slot: Slot, value: float) -> str | None:
        """Require a positive σ²."""
        return None if value > 0 else "positive"

    def start(self, levels: FloatArray, decay: FloatArray, reaction: float) -> dict[Slot, float]:
        """Start at the levels themselves."""
        return dict(zip(OMEGAS, levels, strict=True))

    @staticmethod
    def forward(
        table: FloatArray,
        returns: FloatArray,
        rates: FloatArray,
        log_variance: FloatArray,
        precision: FloatArray,
    ) -> None:
        """Give every day the same variance."""
        for s, variance in enumerate(table[:, OMEGA].tolist()):
            log_variance[s], precision[s] = math.log(variance), variance**-0.5

    @staticmethod
    def backward(
        row: FloatArray,
        returns: FloatArray,
        rates: FloatArray,
        log_variance: FloatArray,
        precision: FloatArray,
        direct: FloatArray,
        gradient: FloatArray,
    ) -> float:
        """Add up the days' derivatives, since none reaches another day."""
        gradient[OMEGA] = direct[: len(returns)].sum() / row[OMEGA]
        return 0.0

    @staticmethod
    @inline
    def step(row: Reals, rate: float, returns: Reals, level: Reals, deviation: Reals) -> None:
        """Leave the variance as it is."""
