import numpy as np
import pytest

from nikkei_options.pricing.longstaff_schwartz import ExerciseRule


def two_dates(variance, seed):
    """A spot of 90 on the first date, then one lognormal step at a rate of 3%."""
    z = np.random.default_rng(seed).normal(size=variance.size)
    last = 90 * np.exp(0.03 - variance / 2 + np.sqrt(variance) * z)
    return np.array([np.full(z.size, 90.0), last]), np.array([variance, variance])


def test_exercises_in_calm_and_waits_in_turbulence_at_the_same_price():
    variance = np.tile([0.01**2, 0.3**2], 2000)
    rule = ExerciseRule(*two_dates(variance, 0), 100, "put", np.exp(-0.03))
    index, variance = two_dates(variance, 1)

    assert rule.stops(index, variance).tolist() == [0, 1] * 2000
    cash = rule.cash_flows(index, variance)
    assert cash[::2] == pytest.approx(10 * np.exp(-0.03))
    assert cash[1::2] == pytest.approx(np.exp(-0.06) * np.maximum(100 - index[1, 1::2], 0))


@pytest.mark.parametrize(("kind", "discount"), [("put", 1.0), ("put", 1.01), ("call", 0.99)])
def test_never_exercises_where_theory_says_to_wait(kind, discount):
    index = 100 * np.exp(0.05 * np.random.default_rng(0).normal(size=(8, 200)).cumsum(0))
    rule = ExerciseRule(index, np.ones_like(index), 100, kind, discount)
    assert (rule.stops(index, np.ones_like(index)) == 7).all()


def test_refuses_paths_of_another_length():
    rule = ExerciseRule(np.ones((3, 5)), np.ones((3, 5)), 1, "put", 1.0)
    with pytest.raises(ValueError, match="3 dates"):
        rule.stops(np.ones((4, 5)), np.ones((4, 5)))
