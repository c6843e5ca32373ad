"""Where each quantity sits in the arrays that the kernels read."""

from enum import IntEnum


class Slot(IntEnum):
    """Positions in the vector of all thirteen parameters.

    A model with a single chain keeps it in Q0 and Q1. GARCH keeps α in GAMMA, and a constant
    variance is OMEGA alone.
    """

    P0, P1, Q0, Q1, MU0, MU1, OMEGA0, OMEGA1, BETA0, BETA1, THETA, GAMMA, NU = range(13)


CHAIN_SLOTS = (Slot.P0, Slot.P1, Slot.Q0, Slot.Q1)
MEANS = (Slot.MU0, Slot.MU1)
OMEGAS = (Slot.OMEGA0, Slot.OMEGA1)
BETAS = (Slot.BETA0, Slot.BETA1)

# Columns of a table with one row per joint regime. The day's mean is MEAN + MEAN_RATE × r and
# the variance responds to the return less CENTRE + CENTRE_RATE × r. SHIFT is −γ E|z|.
MEAN, MEAN_RATE, CENTRE, CENTRE_RATE, OMEGA, BETA, THETA, GAMMA, SHIFT = range(9)
COLUMNS = 9
