from pathlib import Path

import numba

from nikkei_options import _jit


def double(x):
    return 2 * x


def test_a_kernel_compiles_where_no_cache_can_be_written(monkeypatch):
    # What numba finds on a read-only install with a read-only home.
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    compiled = _jit.kernel(double)
    assert compiled(2.0) == 4.0
    assert compiled.stats.cache_path is None


def test_a_kernel_is_cached_under_the_version_of_the_kernels_beside_it():
    assert _jit.kernel_digest(Path(__file__).parent) in _jit.kernel(double).py_func.__qualname__
