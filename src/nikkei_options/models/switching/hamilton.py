"""Hamilton's filter and Kim's smoother for two independent two-state chains.

Joint regime 2a + b has the first chain in a and the second in b, as in the appendix of the 2016
paper. A model with one chain uses the second, and gives the same densities to both values of a.
"""

import numpy as np

from nikkei_options._checks import FloatArray
from nikkei_options._jit import backwards, bare_kernel, inline, summing_kernel

Four = tuple[float, float, float, float]


@inline
def stationary(stay0: float, stay1: float) -> float:
    """Return a chain's long-run probability of state 0: equation (8)."""
    return (1.0 - stay1) / (2.0 - stay0 - stay1)


def predicted(stays: FloatArray, filtered: FloatArray) -> FloatArray:
    """Return Pr[regime | earlier returns] from `filtered`, with a row for each joint regime."""
    transition, first = np.ones((1, 1)), np.ones(1)
    for stay0, stay1 in stays.reshape(2, 2)[2 - len(filtered) // 2 :]:
        share = stationary(stay0, stay1)
        transition = np.kron(transition, [[stay0, 1 - stay0], [1 - stay1, stay1]])
        first = np.kron(first, [share, 1 - share])
    return np.column_stack([first, transition.T @ filtered[:, :-1]])


@inline
def _forward(x0: float, x1: float, stay0: float, stay1: float) -> tuple[float, float]:
    """Move probabilities one day on."""
    return stay0 * x0 + (1.0 - stay1) * x1, (1.0 - stay0) * x0 + stay1 * x1


@inline
def _back(x0: float, x1: float, stay0: float, stay1: float) -> tuple[float, float]:
    """Take expectations one day back."""
    return stay0 * x0 + (1.0 - stay0) * x1, (1.0 - stay1) * x0 + stay1 * x1


@bare_kernel
def hamilton_filter(
    stays: Four, density: FloatArray, filtered: FloatArray, evidence: FloatArray
) -> None:
    """Fill Pr[regime | returns so far] and each day's density: equations (26) to (28).

    `density` has two or four rows, and `filtered` four.
    """
    p0, p1, q0, q1 = stays
    a, b = stationary(p0, p1), stationary(q0, q1)
    x00, x01, x10, x11 = a * b, a * (1 - b), (1 - a) * b, (1 - a) * (1 - b)
    bull, scale = len(density) - 2, 1.0
    for t in range(len(evidence)):
        x00, x01 = x00 * density[0, t], x01 * density[1, t]
        x10, x11 = x10 * density[bull, t], x11 * density[bull + 1, t]
        total = (x00 + x01) + (x10 + x11)
        evidence[t], scale = total * scale, 1.0 / total
        filtered[0, t], filtered[1, t] = x00 * scale, x01 * scale
        filtered[2, t], filtered[3, t] = x10 * scale, x11 * scale
        # Rescaling only when it is needed spares the next day a wait for the division.
        if not 1e-20 < total < 1e20:
            x00, x01, x10, x11, scale = x00 * scale, x01 * scale, x10 * scale, x11 * scale, 1.0
        (x00, x01), (x10, x11) = _forward(x00, x01, q0, q1), _forward(x10, x11, q0, q1)
        if bull:
            (x00, x10), (x01, x11) = _forward(x00, x10, p0, p1), _forward(x01, x11, p0, p1)


def kim_smoother(
    stays: Four,
    density: FloatArray,
    filtered: FloatArray,
    evidence: FloatArray,
    smoothed: FloatArray,
) -> FloatArray:
    """Fill Pr[regime | all returns]; return the log-likelihood's gradient in `stays`.

    Kim's ratio of smoothed to predicted probability is carried as r, which has a recursion of its
    own that never divides by a small probability. It is also the derivative of the log-likelihood
    with respect to the predicted probability, which gives the gradient.
    """
    p0, p1, q0, q1 = stays
    r00, r01, r10, r11 = _fill_ratios(stays, density, evidence, smoothed)
    d_p0, d_p1, d_q0, d_q1 = _smooth(stays, filtered, smoothed)
    # The first day's probabilities are the stationary ones, which depend on `stays` too.
    a, b = stationary(p0, p1), stationary(q0, q1)
    d_a = (b * (r00 - r10) + (1 - b) * (r01 - r11)) / (2.0 - p0 - p1)
    d_b = (a * (r00 - r01) + (1 - a) * (r10 - r11)) / (2.0 - q0 - q1)
    return np.array([d_p0 + d_a * a, d_p1 - d_a * (1 - a), d_q0 + d_b * b, d_q1 - d_b * (1 - b)])


@bare_kernel
def _fill_ratios(stays: Four, density: FloatArray, evidence: FloatArray, out: FloatArray) -> Four:
    """Give each day the r of the day after it, and return the first day's own."""
    p0, p1, q0, q1 = stays
    bull = len(density) - 2
    r00 = r01 = r10 = r11 = 1.0
    for day in range(len(evidence)):
        t = backwards(day, len(evidence))
        out[0, t], out[1, t], out[2, t], out[3, t] = r00, r01, r10, r11
        (r00, r01), (r10, r11) = _back(r00, r01, q0, q1), _back(r10, r11, q0, q1)
        if bull:
            (r00, r10), (r01, r11) = _back(r00, r10, p0, p1), _back(r01, r11, p0, p1)
        scale = 1.0 / evidence[t]
        r00, r01 = r00 * (density[0, t] * scale), r01 * (density[1, t] * scale)
        r10, r11 = r10 * (density[bull, t] * scale), r11 * (density[bull + 1, t] * scale)
    return r00, r01, r10, r11


@summing_kernel
def _smooth(stays: Four, filtered: FloatArray, out: FloatArray) -> Four:
    """Replace the ratios in `out` by smoothed probabilities; sum the transitions' derivatives."""
    p0, p1, q0, q1 = stays
    d_p0 = d_p1 = d_q0 = d_q1 = 0.0
    for t in range(filtered.shape[1]):
        x00, x01, x10, x11 = filtered[0, t], filtered[1, t], filtered[2, t], filtered[3, t]
        r00, r01, r10, r11 = out[0, t], out[1, t], out[2, t], out[3, t]
        (u00, u01), (u10, u11) = _back(r00, r01, q0, q1), _back(r10, r11, q0, q1)
        d_p0 += x00 * (u00 - u10) + x01 * (u01 - u11)
        d_p1 += x10 * (u10 - u00) + x11 * (u11 - u01)
        gap0, gap1 = _back(r00 - r01, r10 - r11, p0, p1)
        d_q0 += x00 * gap0 + x10 * gap1
        d_q1 -= x01 * gap0 + x11 * gap1
        (u00, u10), (u01, u11) = _back(u00, u10, p0, p1), _back(u01, u11, p0, p1)
        out[0, t], out[1, t], out[2, t], out[3, t] = x00 * u00, x01 * u01, x10 * u10, x11 * u11
    return d_p0, d_p1, d_q0, d_q1
