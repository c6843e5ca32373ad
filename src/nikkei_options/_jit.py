"""The one way in which the package compiles numerical loops."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

# Fused multiply-adds only: NaN and infinity keep their meaning, and sums their order.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "nogil": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use and keep the machine code between runs."""
    return _cached(function, _OPTIONS)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small `function` into its callers, so that their loops can vectorise."""
    return numba.njit(function, forceinline=True, **_OPTIONS)


def summing_kernel(function: Callable[..., Any]) -> Any:
    """Compile like `kernel`, but let sums be regrouped so that they vectorise."""
    return _cached(function, _OPTIONS | {"fastmath": {"contract", "reassoc", "nsz"}})


@cache
def source_digest() -> str:
    """Digest every source file that holds kernels, or constants that they compile in."""
    package = Path(__file__).parent
    patterns = ["_*.py", "models/*.py", "pricing/*.py"]
    paths = [path for pattern in patterns for path in sorted(package.glob(pattern))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    # Numba notices an edit to a kernel's own file, but not to the kernels that it calls.
    function.__qualname__ += f"_{source_digest()}"
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return numba.njit(function, **options)
