import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nikkei_options.pricing.tilley import sharp_boundary, tilley_cash_flows


def boundary_by_definition(marks):
    text = "".join(str(int(mark)) for mark in marks)
    for run in re.finditer("1+", text):
        if all(len(zeros) < len(run[0]) for zeros in re.findall("0+", text[run.end() :])):
            return run.start()
    return len(text)


def plain_tilley(index, strike, kind, discount, bundles):
    """The paper's steps, with its symbols."""
    dates, paths = index.shape
    sign = 1 if kind == "call" else -1
    payoff = np.maximum(sign * (index - strike), 0)
    V, y = payoff[-1], np.ones((dates, paths), bool)
    for t in reversed(range(dates - 1)):
        order, H = np.argsort(sign * index[t]), np.empty(paths)
        for bundle in np.split(order, np.arange(1, bundles) * paths // bundles):
            H[bundle] = discount * V[bundle].mean()
        y[t, order[: boundary_by_definition((payoff[t] > H)[order])]] = False
        V = np.where(y[t], payoff[t], H)
    first = y.argmax(axis=0)
    return discount ** (first + 1) * payoff[first, np.arange(paths)]


@given(st.lists(st.booleans(), max_size=30))
def test_sharp_boundary_follows_the_definition(marks):
    found = sharp_boundary(np.array(marks, float), np.zeros(len(marks)))
    assert found == boundary_by_definition(marks)


@given(st.integers(1, 120), st.integers(1, 6), st.floats(0, 1), st.sampled_from(["call", "put"]))
def test_equals_a_plain_loop_whether_or_not_bundles_divide_the_paths(paths, dates, alpha, kind):
    index = 100 * np.exp(0.1 * np.random.default_rng(paths).normal(size=(dates, paths)).cumsum(0))
    expected = [plain_tilley(index, k, kind, 0.98, round(paths**alpha)) for k in (90, 110)]
    np.testing.assert_allclose(tilley_cash_flows(index, [90, 110], kind, 0.98, alpha), expected)


def test_four_paths_by_hand():
    # The bundle (90, 80) expects (0 + 30) / 2 = 15 from waiting, so only the path at 80 exercises.
    index = [[110, 80, 105, 90], [96, 70, 120, 101]]
    assert tilley_cash_flows(index, 100, "put", 1.0).tolist() == [[4, 20, 0, 0]]


def test_refuses_bad_input():
    with pytest.raises(ValueError, match="between 0 and 1"):
        tilley_cash_flows([[1.0]], 1, "put", 1, alpha=1.5)
    with pytest.raises(ValueError, match="finite prices"):
        tilley_cash_flows([[1.0, np.nan]], 1, "put", 1)
