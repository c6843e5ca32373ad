"""The variance recursions, forward for their values and backward for their derivatives.

Each joint regime has a recursion of its own that runs on every day, whichever regime holds
(Haas, Mittnik and Paolella's device, equation 17 of the 2016 paper). Arrays are (regime, day).
"""

import math

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options._fastmath import exp, log
from nikkei_options._jit import inline, kernel, summing_kernel
from nikkei_options.models.switching.specification import Variance

# Columns of a table with one row per joint regime. The day's mean is MEAN + MEAN_RATE × r and
# the variance responds to the return less CENTRE + CENTRE_RATE × r. SHIFT is −γ E|z|.
MEAN, MEAN_RATE, CENTRE, CENTRE_RATE, OMEGA, BETA, THETA, GAMMA, SHIFT = range(9)
COLUMNS = 9

# A daily deviation stays between 0.0001% and 100%, so that an exploding recursion stays finite.
LOWEST_LOG_VARIANCE, HIGHEST_LOG_VARIANCE = math.log(1e-8), math.log(1e4)


@inline
def egarch_step(
    level: float, beta: float, theta: float, gamma: float, log_variance: float, z: float
) -> float:
    """Return the next log variance by equation (17), where `level` is ω − γ E|z|."""
    following = (level + beta * log_variance) + (theta * z + gamma * abs(z))
    return min(max(following, LOWEST_LOG_VARIANCE), HIGHEST_LOG_VARIANCE)


@kernel
def run_forward(
    equation: int,
    table: FloatArray,
    returns: FloatArray,
    rates: FloatArray,
    first_variance: float,
    log_variance: FloatArray,
    precision: FloatArray,
) -> None:
    """Fill ln V and 1/√V for every day of `returns` and the day after."""
    states, days = len(table), len(returns)
    if equation == Variance.EGARCH:
        for s in range(states):
            log_variance[s, 0], precision[s, 0] = math.log(first_variance), first_variance**-0.5
        # Regimes innermost: their recursions are independent, so the processor overlaps them.
        for t in range(days):
            for s in range(states):
                row = table[s]
                z = (returns[t] - row[CENTRE] - row[CENTRE_RATE] * rates[t]) * precision[s, t]
                level = row[OMEGA] + row[SHIFT]
                h = egarch_step(level, row[BETA], row[THETA], row[GAMMA], log_variance[s, t], z)
                log_variance[s, t + 1], precision[s, t + 1] = h, exp(-0.5 * h)
        return
    if equation == Variance.CONSTANT:
        for s in range(states):
            log_variance[s, :], precision[s, :] = math.log(table[s, OMEGA]), table[s, OMEGA] ** -0.5
        return
    for s in range(states):
        omega, alpha, beta = table[s, OMEGA], table[s, GAMMA], table[s, BETA]
        centre, centre_rate = table[s, CENTRE], table[s, CENTRE_RATE]
        variance, out = first_variance, log_variance[s]
        for t in range(days):
            out[t] = variance
            residual = returns[t] - centre - centre_rate * rates[t]
            variance = beta * variance + (omega + alpha * residual * residual)
        out[days] = variance
        for t in range(days + 1):
            precision[s, t], out[t] = 1.0 / math.sqrt(out[t]), log(out[t])


@summing_kernel
def run_backward(
    equation: int,
    row: FloatArray,
    returns: FloatArray,
    rates: FloatArray,
    log_variance: FloatArray,
    precision: FloatArray,
    direct: FloatArray,
    gradient: FloatArray,
) -> None:
    """Add to `gradient` the log-likelihood's derivatives through one regime's recursion.

    `direct` is the derivative with respect to each day's ln V through that day's density alone.
    `carried` adds its effect through all later days, so one backward sweep serves every parameter.
    """
    centre, centre_rate = row[CENTRE], row[CENTRE_RATE]
    beta, theta, gamma = row[BETA], row[THETA], row[GAMMA]
    carried = d_omega = d_beta = d_theta = d_gamma = d_centre = 0.0
    if equation == Variance.CONSTANT:
        d_omega = np.sum(direct[: len(returns)]) / row[OMEGA]
    elif equation == Variance.GARCH:
        for t in range(len(returns) - 1, -1, -1):
            residual = returns[t] - centre - centre_rate * rates[t]
            inverse_variance = precision[t] * precision[t]
            d_omega += carried
            d_beta += carried / inverse_variance
            d_gamma += carried * residual * residual
            d_centre -= carried * 2.0 * gamma * residual
            carried = direct[t] * inverse_variance + beta * carried
    else:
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
    gradient[GAMMA], gradient[CENTRE] = d_gamma, d_centre
