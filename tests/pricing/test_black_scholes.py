import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from nikkei_options import black_scholes


@pytest.mark.parametrize(("kind", "sign"), [("call", 1), ("put", -1)])
@pytest.mark.parametrize("rate", [-0.01, 0.05])
def test_price_is_the_discounted_expected_payoff(kind, sign, rate):
    def weighted_payoff(z):
        index = 100 * np.exp((rate - 0.3**2 / 2) * 2 + 0.3 * 2**0.5 * z)
        return max(sign * (index - 110), 0) * stats.norm.pdf(z)

    expected = np.exp(-2 * rate) * integrate.quad(weighted_payoff, -10, 10, limit=200)[0]
    assert black_scholes(100, 110, 2, rate, 0.3, kind) == pytest.approx(expected, rel=1e-7)


@given(st.floats(50, 200), st.floats(0, 5), st.floats(-0.05, 0.1), st.floats(0, 2))
def test_parity_bounds_and_monotonicity(strike, years, rate, vol):
    call, put = black_scholes(100, strike, years, rate, vol, ["call", "put"])
    assert call - put == pytest.approx(100 - strike * np.exp(-rate * years), abs=1e-9)
    assert 0 <= call <= 100
    assert black_scholes(100, strike, years, rate, vol + 0.1, "call") >= call - 1e-12


def test_zero_time_gives_the_payoff():
    assert list(black_scholes(100, [90, 100, 110], 0, 0.05, 0.2, "call")) == [10, 0, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1, 100, 1, 0, 0.2, "call"), "spot must be positive"),
        ((100, 100, -1, 0, 0.2, "call"), "years must be zero or more"),
        ((100, 100, 1, np.nan, 0.2, "call"), "rate must be finite"),
        ((100, 100, 1, 0, 0.2, "Call"), "kind must be .* not 'Call'"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        black_scholes(*arguments)
