"""The one way in which the package compiles numerical loops."""

import gc
import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

_PACKAGE = Path(__file__).parent
_COMPILED = re.compile(rb"_jit import|IntEnum|^HIGHEST_|^LOWEST_", re.MULTILINE)
# Fused multiply-adds only: NaN and infinity keep their meaning, and sums their order.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "nogil": True}
_OPTIONS["no_cfunc_wrapper"] = True  # nothing calls a kernel from C, and it takes time to compile
_BARE = {"_nrt": False}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile `function` on first use and keep the machine code between runs."""
    return _cached(function, _OPTIONS)


def bare_kernel(function: Callable[..., Any]) -> Any:
    """Compile a `kernel` that makes no arrays, and so need not count references to any."""
    return _cached(function, _OPTIONS | _BARE)


def summing_kernel(function: Callable[..., Any]) -> Any:
    """Compile like `bare_kernel`, but let sums be regrouped so that they vectorise."""
    return _cached(function, _OPTIONS | _BARE | {"fastmath": {"contract", "reassoc", "nsz"}})


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small `function` into the kernels that call it, so that their loops vectorise.

    Called from Python, it stays the plain function.
    """
    return register_jitable(forceinline=True, **_OPTIONS)(function)


@inline
def backwards(i: int, count: int) -> np.uint64:
    """Return the `i`th index from the end, unsigned so that no array tests it for a sign."""
    return np.uint64(count - 1 - i)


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
    folder = Path(function.__code__.co_filename).parent
    while _PACKAGE in folder.parent.parent.parents:  # a model family's subfolders count as one
        folder = folder.parent
    function.__qualname__ += f"_{kernel_digest(folder)}"
    # Kernels that one factory builds get a file each, so that two processes cannot mix them up.
    for cell in function.__closure__ or ():
        part = cell.cell_contents
        function.__qualname__ += f"_{getattr(part, '__qualname__', part)}"
    try:
        compiled = numba.njit(function, cache=True, **options)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        compiled = numba.njit(function, **options)
    if compiled is not function:  # as it is under NUMBA_DISABLE_JIT
        compiled.compile = _uncollected()(compiled.compile)  # type: ignore[method-assign]
    return compiled


@contextmanager
def _uncollected() -> Iterator[None]:
    """Pause the garbage collector, whose sweeps take a seventh of the compiler's time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
