"""Argument checks whose messages name the argument and the offending value."""

from collections.abc import Callable
from numbers import Real
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
Check = Callable[[str, ArrayLike], FloatArray]


class DataWarning(UserWarning):
    """The data can be used, but something in it deserves a look."""


def finite(name: str, value: ArrayLike) -> FloatArray:
    """Return `value` as floats, refusing NaN and infinity."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be numeric, not {type(value).__name__}") from None
    _require(name, array, np.isfinite(array), "finite")
    return array


def positive(name: str, value: ArrayLike) -> FloatArray:
    """Return `value` as finite floats above zero."""
    array = finite(name, value)
    _require(name, array, array > 0, "positive")
    return array


def non_negative(name: str, value: ArrayLike) -> FloatArray:
    """Return `value` as finite floats of zero or more."""
    array = finite(name, value)
    _require(name, array, array >= 0, "zero or more")
    return array


def number(name: str, value: ArrayLike, check: Check = finite) -> float:
    """Return `value` as one float that passes `check`."""
    array = check(name, value)
    if array.ndim:
        raise ValueError(f"{name} must be one number, not an array or Series of {array.size}")
    return float(array)


def whole(name: str, value: Any, minimum: int = 1) -> int:
    """Return `value` as an integer of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 or value < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    return int(cast(float, value))


def kind_sign(kind: ArrayLike) -> FloatArray:
    """Return +1 for ``"call"`` and -1 for ``"put"``, element by element."""
    kinds = np.asarray(kind)
    is_call = kinds == "call"
    _require("kind", kinds, is_call | (kinds == "put"), '"call" or "put"')
    return np.where(is_call, 1.0, -1.0)


def _require(name: str, values: NDArray[Any], valid: NDArray[np.bool_], wanted: str) -> None:
    if not np.all(valid):
        raise ValueError(f"{name} must be {wanted}, not {values[~valid].tolist()[0]!r}")
