"""Nelson's exponential GARCH: equation (17) of the 2016 paper."""

import math

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options._fastmath import exp
from nikkei_options._jit import inline, kernel, plug_in, summing_kernel
from nikkei_options.models.switching.slots import (
    BETA,
    BETAS,
    CENTRE,
    CENTRE_RATE,
    GAMMA,
    OMEGA,
    OMEGAS,
    SHIFT,
    THETA,
    Slot,
)
from nikkei_options.models.switching.variance.equation import (
    HIGHEST_LOG_VARIANCE,
    LINEAR,
    LOGIT,
    LOWEST_LOG_VARIANCE,
    Equation,
    Rule,
)


@inline
def egarch_step(
    level: float, beta: float, theta: float, gamma: float, log_variance: float, z: float
) -> float:
    """Return the next log variance by equation (17), where `level` is ω − γ E|z|."""
    following = (level + beta * log_variance) + (theta * z + gamma * abs(z))
    return min(max(following, LOWEST_LOG_VARIANCE), HIGHEST_LOG_VARIANCE)


class Egarch(Equation):
    """ln V' = ω + β ln V + θ z + γ (|z| − E|z|)."""

    centres_size = True

    def __init__(self) -> None:
        self.terms = {"omega": OMEGAS, "beta": BETAS}
        self.terms |= {"theta": (Slot.THETA,), "gamma": (Slot.GAMMA,)}

    def rule(self, slot: Slot, variance: float) -> Rule:
        """Keep the recursion stationary."""
        if slot in OMEGAS:
            return Rule(LINEAR, 0.25, -10.0, 10.0)
        return Rule(LOGIT, 9.0, 0.01, 0.9999) if slot in BETAS else Rule(LINEAR, 0.7, -2.0, 2.0)

    def unmet(self, slot: Slot, value: float) -> str | None:
        """Accept any value: the variance is positive whatever they are."""
        return None

    def start(self, levels: FloatArray, decay: FloatArray) -> dict[Slot, float]:
        """Make the levels the long-run ones, with the leverage that is usual for an index."""
        values = [*(decay * np.log(levels)), *(1 - decay), -0.05, 0.12]
        return dict(zip([*OMEGAS, *BETAS, Slot.THETA, Slot.GAMMA], values, strict=True))

    def lead_in(self, table: FloatArray, before: float) -> FloatArray:
        """Take one step with a shock of zero: ln V₁ = ω + β ln s² − γ E|z|."""
        first = table[:, OMEGA] + table[:, SHIFT] + table[:, BETA] * before
        return np.minimum(np.maximum(first, LOWEST_LOG_VARIANCE), HIGHEST_LOG_VARIANCE)

    def lead_in_gradient(self, before: float, d_first: float, gradient: FloatArray) -> None:
        """Differentiate that step."""
        gradient[OMEGA] += d_first
        gradient[SHIFT] += d_first
        gradient[BETA] += d_first * before

    @staticmethod
    @kernel
    def forward(
        table: FloatArray,
        returns: FloatArray,
        rates: FloatArray,
        log_variance: FloatArray,
        precision: FloatArray,
    ) -> None:
        """Run the regimes side by side: they are independent, so the processor overlaps them."""
        for s in range(len(table)):
            precision[s, 0] = math.exp(-0.5 * log_variance[s, 0])
        for t in range(len(returns)):
            for s in range(len(table)):
                row = table[s]
                z = (returns[t] - row[CENTRE] - row[CENTRE_RATE] * rates[t]) * precision[s, t]
                level = row[OMEGA] + row[SHIFT]
                h = egarch_step(level, row[BETA], row[THETA], row[GAMMA], log_variance[s, t], z)
                log_variance[s, t + 1], precision[s, t + 1] = h, exp(-0.5 * h)

    @staticmethod
    @summing_kernel
    def backward(
        row: FloatArray,
        returns: FloatArray,
        rates: FloatArray,
        log_variance: FloatArray,
        precision: FloatArray,
        direct: FloatArray,
        gradient: FloatArray,
    ) -> float:
        """Carry back the derivative in the next day's ln V; a day at its limit passes none on."""
        centre, centre_rate = row[CENTRE], row[CENTRE_RATE]
        beta, theta, gamma = row[BETA], row[THETA], row[GAMMA]
        carried = d_omega = d_beta = d_theta = d_gamma = d_centre = 0.0
        for t in range(len(returns) - 1, -1, -1):
            z = (returns[t] - centre - centre_rate * rates[t]) * precision[t]
            slope = theta + gamma * math.copysign(1.0, z)
            d_omega += carried
            d_beta += carried * log_variance[t]
            d_theta += carried * z
            d_gamma += carried * abs(z)
            d_centre -= carried * slope * precision[t]
            carried = direct[t] + carried * (beta - 0.5 * slope * z)
            if not LOWEST_LOG_VARIANCE < log_variance[t] < HIGHEST_LOG_VARIANCE:
                carried = 0.0
        gradient[OMEGA], gradient[BETA], gradient[THETA] = d_omega, d_beta, d_theta
        gradient[GAMMA], gradient[CENTRE], gradient[SHIFT] = d_gamma, d_centre, d_omega
        return carried

    @staticmethod
    @plug_in
    def step(
        row: FloatArray, rate: float, returns: FloatArray, level: FloatArray, deviation: FloatArray
    ) -> None:
        """Advance ln V."""
        centre = row[CENTRE] + row[CENTRE_RATE] * rate
        omega, beta, theta, gamma = row[OMEGA] + row[SHIFT], row[BETA], row[THETA], row[GAMMA]
        for i in range(len(returns)):
            z = (returns[i] - centre) / deviation[i]
            level[i] = egarch_step(omega, beta, theta, gamma, level[i], z)
        for i in range(len(returns)):
            deviation[i] = exp(0.5 * level[i])
