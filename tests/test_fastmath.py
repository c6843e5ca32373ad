import numba
import numpy as np

from nikkei_options import _fastmath


def compiled(function):
    return numba.njit(lambda x: function(x))


exp, log = compiled(_fastmath.exp), compiled(_fastmath.log)
exp32, log32 = compiled(_fastmath.exp32), compiled(_fastmath.log32)

RNG = np.random.default_rng(0)


def test_exp_agrees_with_the_c_library_over_its_whole_range():
    x = np.r_[RNG.uniform(-700, 700, 20_000), RNG.normal(size=20_000), 0.0, -700.0, 700.0]
    np.testing.assert_allclose([exp(v) for v in x], np.exp(x), rtol=1e-15)


def test_the_single_precision_pair_is_right_to_a_few_roundings():
    x = RNG.uniform(-80, 80, 5000).astype(np.float32)
    np.testing.assert_allclose([exp32(v) for v in x], np.exp(x.astype(float)), rtol=4e-7)
    y = np.r_[np.exp(x), 1 + x / 1000]
    np.testing.assert_allclose([log32(v) for v in y], np.log(y.astype(float)), rtol=4e-7)


def test_exp_saturates_rather_than_overflowing():
    assert exp(np.inf) == exp(700.0)
    assert exp(-1e300) == exp(-700.0)


def test_log_agrees_with_the_c_library_near_one_and_far_from_it():
    x = np.r_[
        np.exp(RNG.uniform(-700, 700, 20_000)), 1 + RNG.normal(size=20_000) * 1e-9, 1.0, 0.5**0.5
    ]
    np.testing.assert_allclose([log(v) for v in x], np.log(x), rtol=1e-15)
