import numpy as np
import pytest
from scipy import stats

from nikkei_options.pricing import draws


@pytest.fixture(scope="module", params=[draws.normal_blocks, draws.single_blocks])
def normals(request):
    return np.hstack(list(request.param(200_001, 21, seed=0)))


def test_the_bits_are_numpys():
    source, bits = draws.bit_source(3, stream=1), np.empty((2, 500), np.uint64)
    for row in bits:
        draws.fill_bits(source, row)
    assert (bits == draws.generator(3, stream=1).bit_generator.random_raw((2, 500))).all()


def test_single_draws_are_the_textbook_transform_too():
    bits = draws.generator(0).bit_generator.random_raw(2000).view(np.int32).reshape(2, -1) / 2**31
    radius, angle = np.sqrt(-2 * np.log(abs(bits[0]) + 2.0**-32)), np.pi * bits[1]
    expected = radius * np.array([np.cos(angle), np.sin(angle)])
    np.testing.assert_allclose(next(draws.single_blocks(2000, 2, seed=0)), expected, atol=1e-5)


def test_box_muller_is_the_textbook_transform_out_to_the_last_bit():
    bits = draws.generator(0).bit_generator.random_raw((2, 10_000))
    bits[:, :2] = [[0, 2**64 - 1], [2**64 - 1, 0]]
    u = (bits >> np.uint64(12)) / 2.0**52
    radius, angle = np.sqrt(-2 * np.log1p(-u[0])), 2 * np.pi * (u[1] - 0.5)
    expected = radius * np.array([np.cos(angle), np.sin(angle)])
    np.testing.assert_allclose(draws.box_muller(bits), expected, atol=1e-12)


def test_normals_have_the_right_distribution_and_tails(normals):
    assert normals.shape == (21, 200_001)
    assert stats.kstest(normals[:5].ravel(), "norm").pvalue > 0.001
    for edge in (2, 3, 4, 4.5):
        for tail in (normals > edge, normals < -edge):
            assert stats.binomtest(int(tail.sum()), tail.size, stats.norm.sf(edge)).pvalue > 0.001


def test_days_are_uncorrelated_in_level_and_in_size(normals):
    for values in (normals, normals**2):
        assert np.abs(np.corrcoef(values) - np.eye(21)).max() < 4.5 / np.sqrt(200_001)


@pytest.mark.parametrize("nu", [2.05, 3, 4.5, 12, 500])
def test_student_draws_are_the_exact_quantiles_tails_included(nu):
    z = np.linspace(-8.49, 8.49, 4000)[None]
    exact = np.sign(z) * stats.t.isf(stats.norm.sf(abs(z)), nu) * np.sqrt((nu - 2) / nu)
    table = draws.student_table(nu)
    np.testing.assert_allclose(draws.to_student(z, table), exact, rtol=2e-6)
    np.testing.assert_allclose(draws.to_student(z.astype(np.float32), table), exact, rtol=1e-5)


def test_seeds_and_streams_differ_and_repeat():
    first = [draws.generator(*key).random() for key in [(1, 0), (1, 0), (1, 1), (2, 0)]]
    assert first[0] == first[1]
    assert len(set(first)) == 3
