import numpy as np
import pytest
from scipy import stats

from nikkei_options.pricing import draws


@pytest.fixture(scope="module", params=[draws.normal_blocks, draws.single_blocks])
def normals(request):
    return np.hstack(list(request.param(200_001, 21, seed=0)))


def test_the_bits_are_split_mix_however_they_are_taken():
    source, plain = draws.Bits(3), []
    state = source.state
    for _ in range(300):
        x = state = (state + 0x9E3779B97F4A7C15) % 2**64
        x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
        plain.append(x ^ x >> 31)
    assert np.r_[source.take(201), source.take(398)].view(np.uint64).tolist() == plain
    assert len({draws.Bits(*key).state for key in [(3, 0), (3, 1), (4, 0)]}) == 3


def test_single_draws_are_the_textbook_transform_too():
    bits = draws.Bits(0).take(4000).reshape(2, -1) / 2**31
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
