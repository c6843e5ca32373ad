"""The one way in which the package compiles numerical loops."""

import hashlib
import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_PACKAGE = Path(__file__).parent
_COMPILED = re.compile(rb"_jit import|IntEnum")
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
    """Digest every source file that a fit or a price depends on."""
    patterns = ["_*.py", "models/**/*.py", "pricing/**/*.py"]
    return _digest(path for pattern in patterns for path in sorted(_PACKAGE.glob(pattern)))


@cache
def kernel_digest(folder: Path) -> str:
    """Digest what the kernels of `folder` may compile in: each other, and their constants."""
    near = [path for path in sorted(folder.rglob("*.py")) if _COMPILED.search(path.read_bytes())]
    return _digest([Path(__file__), _PACKAGE / "_fastmath.py", *near])


def _digest(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    # Numba notices an edit to a kernel's own file, but not to the kernels that it calls.
    function.__qualname__ += f"_{kernel_digest(Path(function.__code__.co_filename).parent)}"
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return numba.njit(function, **options)
