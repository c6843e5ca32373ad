"""Random draws for simulation, made a block at a time so that memory does not grow with paths.

The bits are those of NumPy's SFC64. Its own samplers would take most of a pricing's time, so the
bits are made and transformed here, in compiled loops.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple
from numpy import float32
from numpy.polynomial.chebyshev import chebpts1
from numpy.typing import NDArray
from scipy import special

from nikkei_options._checks import FloatArray, whole
from nikkei_options._fastmath import SingleArray, exp32, log, log32, polynomial
from nikkei_options._jit import bare_kernel, inline

# A month of draws for this many paths fits in a core's own cache.
BLOCK = 1024

_ONE_BITS = np.float64(1.0).view(np.uint64)
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(8))
# 52 random bits give no normal draw beyond 8.49.
_LARGEST_NORMAL = 8.5
_STUDENT_TERMS = 20
_SINE32, _COSINE32 = tuple(map(float32, _SINE[:5])), tuple(map(float32, _COSINE[:5]))


def generator(seed: int, stream: int = 0) -> np.random.Generator:
    """Return NumPy's fastest generator; the streams of one seed are independent."""
    return np.random.Generator(np.random.SFC64([whole("seed", seed, 0), stream]))


def bit_source(seed: int, stream: int = 0) -> NDArray[np.uint64]:
    """Return the state of `generator`, for `fill_bits` to advance."""
    return generator(seed, stream).bit_generator.state["state"]["state"].copy()


@bare_kernel
def fill_bits(state: NDArray[np.uint64], bits: NDArray[np.uint64]) -> None:
    """Fill `bits` with what NumPy's `random_raw` would give, in a third of its time."""
    a, b, c, count = state[0], state[1], state[2], state[3]
    for i in range(len(bits)):
        bits[i] = drawn = a + b + count
        rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
        a, b, c = b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + drawn
        count += np.uint64(1)
    state[0], state[1], state[2], state[3] = a, b, c, count


def normal_blocks(pairs: int, days: int, seed: int) -> Iterator[FloatArray]:
    """Yield standard normals of shape (days, n), with n adding up to `pairs`.

    Each column drives one path and, with its sign reversed, that path's antithetic twin.
    """
    source = bit_source(seed)
    for done in range(0, pairs, BLOCK):
        width = min(BLOCK, pairs - done)
        bits = np.empty((days * width + 1) // 2 * 2, np.uint64)
        fill_bits(source, bits)
        yield box_muller(bits.reshape(2, -1)).reshape(-1)[: days * width].reshape(days, width)


def box_muller(bits: NDArray[np.uint64]) -> FloatArray:
    """Turn two rows of random bits, a radius and an angle, into two rows of normals."""
    normals = np.empty(bits.shape)
    _box_muller(bits, normals)
    return normals


@bare_kernel
def _box_muller(bits: NDArray[np.uint64], normals: FloatArray) -> None:
    for i in range(bits.shape[1]):
        radius = math.sqrt(-2.0 * log(2.0 - _one_to_two(bits[0, i])))
        # Short series are exact on a quarter turn; doubling the angle twice fills the circle.
        angle = (_one_to_two(bits[1, i]) - 1.5) * (math.pi / 2)
        sine, cosine = angle * polynomial(_SINE, angle * angle), polynomial(_COSINE, angle * angle)
        for _ in range(2):
            sine, cosine = 2.0 * sine * cosine, 1.0 - 2.0 * sine * sine
        normals[0, i], normals[1, i] = radius * cosine, radius * sine


def single_blocks(pairs: int, days: int, seed: int) -> Iterator[SingleArray]:
    """Yield blocks like `normal_blocks`, in single precision, where no draw passes 6.7.

    They take half the bits and half the arithmetic. Rounding, at 1e-7, is far below the noise
    of any simulation.
    """
    source = bit_source(seed)
    for done in range(0, pairs, 2 * BLOCK):
        width = min(2 * BLOCK, pairs - done)
        bits = np.empty((days * width + 1) // 2, np.uint64)
        fill_bits(source, bits)
        normals = np.empty((2, len(bits)), float32)
        _box_muller32(bits.view(np.int32).reshape(2, -1), normals)
        yield normals.reshape(-1)[: days * width].reshape(days, width)


@bare_kernel
def _box_muller32(bits: NDArray[np.int32], normals: SingleArray) -> None:
    for i in range(bits.shape[1]):
        uniform = (abs(float32(bits[0, i])) + float32(0.5)) * float32(2.0**-31)
        radius = math.sqrt(float32(-2) * log32(uniform))
        angle = float32(bits[1, i]) * float32(math.pi / 4 * 2.0**-31)
        sine = angle * polynomial(_SINE32, angle * angle)
        cosine = polynomial(_COSINE32, angle * angle)
        for _ in range(2):
            sine, cosine = (sine + sine) * cosine, (cosine - sine) * (cosine + sine)
        normals[0, i], normals[1, i] = radius * cosine, radius * sine


def student_table(nu: float) -> FloatArray:
    """Describe the map from a normal draw z to the unit-variance t draw of the same probability.

    Returns
    -------
    ndarray
        For `to_student`: the coefficients of ln(t / z) as a polynomial in z², scaled to ±1.
    """
    x = chebpts1(_STUDENT_TERMS)
    z = _LARGEST_NORMAL * np.sqrt((x + 1) / 2)
    t = -special.stdtrit(nu, special.ndtr(-z)) * math.sqrt((nu - 2) / nu)
    return np.linalg.solve(np.vander(x, increasing=True), np.log(t / z))


def to_student(normals: NDArray[Any], table: FloatArray) -> NDArray[Any]:
    """Map normals to t draws, to within a few parts in a million, keeping their symmetry."""
    if table.shape != (_STUDENT_TERMS,):
        raise ValueError("table must come from student_table")
    draws, real = np.empty(normals.shape, normals.dtype), normals.dtype.type
    _to_student(normals.ravel(), table.astype(real), real(2 / _LARGEST_NORMAL**2), draws.ravel())
    return draws


@bare_kernel
def _to_student(
    normals: NDArray[Any], table: NDArray[Any], scale: Any, draws: NDArray[Any]
) -> None:
    # A known length lets the loop vectorise.
    series: Any = to_fixed_tuple(table, _STUDENT_TERMS)  # type: ignore[call-arg]
    for i in range(len(normals)):
        x = min(scale * normals[i] * normals[i] - float32(1), float32(1))
        draws[i] = normals[i] * exp32(polynomial(series, x))


@inline
def _one_to_two(bits: np.uint64) -> float:
    """Use the top 52 bits as the fraction of a number in [1, 2)."""
    return np.uint64((bits >> np.uint64(12)) | _ONE_BITS).view(np.float64)
