"""Random draws for simulation, made a block at a time so that memory does not grow with paths.

The bits are NumPy's. Its own normal and Student-t samplers would take most of a pricing's time,
so the bits are transformed here, in loops that vectorise.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import special

from nikkei_options._checks import FloatArray, whole
from nikkei_options._fastmath import log
from nikkei_options._jit import inline, kernel

# A month of draws for this many paths fits in a core's own cache.
BLOCK = 1024

_ONE_BITS = np.float64(1.0).view(np.uint64)
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(8))
# 52 random bits give no normal draw beyond 8.49.
_LARGEST_NORMAL = 8.5
_CELLS_PER_UNIT = 32


def generator(seed: int, stream: int = 0) -> np.random.Generator:
    """Return NumPy's fastest generator; the streams of one seed are independent."""
    return np.random.Generator(np.random.SFC64([whole("seed", seed, 0), stream]))


def normal_blocks(pairs: int, days: int, seed: int) -> Iterator[FloatArray]:
    """Yield standard normals of shape (days, n), with n adding up to `pairs`.

    Each column drives one path and, with its sign reversed, that path's antithetic twin.
    """
    source = generator(seed).bit_generator
    for done in range(0, pairs, BLOCK):
        width = min(BLOCK, pairs - done)
        bits = source.random_raw((2, (days * width + 1) // 2))
        yield box_muller(bits).reshape(-1)[: days * width].reshape(days, width)


@kernel
def box_muller(bits: NDArray[np.uint64]) -> FloatArray:
    """Turn two rows of random bits, a radius and an angle, into two rows of normals."""
    normals = np.empty(bits.shape)
    for i in range(bits.shape[1]):
        radius = math.sqrt(-2.0 * log(2.0 - _one_to_two(bits[0, i])))
        # Short series are exact on a quarter turn; doubling the angle twice fills the circle.
        angle = (_one_to_two(bits[1, i]) - 1.5) * (math.pi / 2)
        sine, cosine = angle * _series(_SINE, angle * angle), _series(_COSINE, angle * angle)
        for _ in range(2):
            sine, cosine = 2.0 * sine * cosine, 1.0 - 2.0 * sine * sine
        normals[0, i], normals[1, i] = radius * cosine, radius * sine
    return normals


def student_table(nu: float) -> FloatArray:
    """Tabulate the map from a normal draw to the unit-variance t draw of the same probability.

    Returns
    -------
    ndarray
        One row of cubic coefficients for each cell of width 1/32, for `to_student`.
    """
    normal = np.arange(_LARGEST_NORMAL * _CELLS_PER_UNIT + 1) / _CELLS_PER_UNIT
    quantile = -special.stdtrit(nu, special.ndtr(-normal))
    log_density = -special.betaln(nu / 2, 0.5) - (nu + 1) / 2 * np.log1p(quantile**2 / nu)
    slope = np.exp(-(normal**2) / 2 - log_density) * math.sqrt(nu / (2 * math.pi))
    value, slope = np.array([quantile, slope / _CELLS_PER_UNIT]) * math.sqrt((nu - 2) / nu)
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    return np.column_stack([value[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise])


@kernel
def to_student(normals: FloatArray, table: FloatArray) -> FloatArray:
    """Map normals of shape (days, n) to t draws, keeping their order and so their symmetry."""
    flat, draws = normals.ravel(), np.empty(normals.size)
    cells = np.empty(normals.size, np.uint32)
    for i in range(flat.size):  # apart from the look-up, so that this much vectorises
        position = abs(flat[i]) * _CELLS_PER_UNIT
        cells[i] = np.int32(min(position, len(table) - 1.0))
        draws[i] = position - np.int32(cells[i])
    for i in range(flat.size):
        cell, x = cells[i], draws[i]
        size = table[cell, 0] + x * (table[cell, 1] + x * (table[cell, 2] + x * table[cell, 3]))
        draws[i] = math.copysign(size, flat[i])
    return draws.reshape(normals.shape)


@inline
def _one_to_two(bits: np.uint64) -> float:
    """Use the top 52 bits as the fraction of a number in [1, 2)."""
    return np.uint64((bits >> np.uint64(12)) | _ONE_BITS).view(np.float64)


@inline
def _series(c: tuple[float, ...], x: float) -> float:
    tail = c[4] + x * (c[5] + x * (c[6] + x * c[7]))
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * tail)))
