import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import RectBivariateSpline
from scipy.stats import norm

from nikkei_options.models.duan.process import DuanGarch
from nikkei_options.pricing.black_scholes import black_scholes
from nikkei_options.pricing.lattice import crr_price

GARCH = DuanGarch(omega=2e-5, alpha=0.15, beta=0.78, risk_premium=0.3)
CONSTANT = DuanGarch(0.3**2 / 252, 0, 0, 0)
AMERICAN = ["tilley", "lsm"]


def grid_price(strike, days, sign, rate, paid, first, american):
    """Dynamic programming over log price and log variance for GARCH at a spot of 100."""
    x, y = np.linspace(-0.6, 0.6, 161), np.linspace(np.log(5e-5), np.log(2e-2), 15)
    z = np.linspace(-5, 5, 61)
    weights = norm.pdf(z) / norm.pdf(z).sum()
    h = np.exp(y)[:, None]
    next_x = x[:, None, None] + (rate - paid) / 252 - h / 2 + np.sqrt(h) * z
    next_h = GARCH.omega + GARCH.alpha * h * (z - GARCH.risk_premium) ** 2 + GARCH.beta * h
    payoff = np.maximum(sign * (100 * np.exp(next_x) - strike), 0)
    value = payoff
    for _ in range(days):
        waiting = RectBivariateSpline(x, y, np.exp(-rate / 252) * value @ weights)
        value = np.maximum(waiting(next_x, np.log(next_h), grid=False), payoff * american)
    return waiting(0, np.log(first)).item()


def test_paths_follow_a_plain_loop():
    normals = np.random.default_rng(0).normal(size=(30, 7))
    index, variance = GARCH.simulate(100, normals, variance=3e-4, carry=0.05)
    spot, h = 100.0, 3e-4
    for day, z in enumerate(normals):
        spot = spot * np.exp(0.05 / 252 - h / 2 + np.sqrt(h) * z)
        h = GARCH.omega + GARCH.alpha * h * (z - GARCH.risk_premium) ** 2 + GARCH.beta * h
        np.testing.assert_allclose([index[day], variance[day]], [spot, h], rtol=1e-12)


def test_variance_stays_at_its_stationary_mean():
    variance = GARCH.simulate(100, np.random.default_rng(0).normal(size=(20, 100_000)))[1][-1]
    assert variance.mean() == pytest.approx(GARCH.stationary_variance, rel=0.01)


@pytest.mark.parametrize(("kind", "rate", "paid"), [("put", 0.5, 0.05), ("call", 0.05, 0.5)])
@pytest.mark.filterwarnings("ignore::nikkei_options.DataWarning")  # extreme on purpose
def test_prices_agree_with_dynamic_programming(kind, rate, paid):
    # Rates this high make early exercise worth many standard errors within ten days.
    sign, strike = (1, 98) if kind == "call" else (-1, 102)
    european, american = (grid_price(strike, 10, sign, rate, paid, 5e-4, a) for a in (False, True))
    assert american - european > 0.2
    for method, exact in [("european", european), ("lsm", american), ("tilley", american)]:
        found = GARCH.price(100, strike, 10, kind, rate, 5e-4, method, dividend_yield=paid).iloc[0]
        blind_to_variance = 0.02 * (method == "tilley")
        assert -3 * found.stderr - blind_to_variance < found.price - exact < 3 * found.stderr


@pytest.mark.parametrize("method", AMERICAN)
@pytest.mark.parametrize(
    ("spot", "strike", "years", "rate", "vol", "dates", "reference"),
    # The examples of Tilley and of Longstaff and Schwartz, valued by a separate lattice.
    [(40, 45, 3, np.log(1.07), 0.3, 12, 7.941), (36, 40, 1, 0.06, 0.2, 50, 4.478)],
)
@pytest.mark.filterwarnings("ignore::nikkei_options.DataWarning")  # extreme on purpose
def test_constant_variance_references(method, spot, strike, years, rate, vol, dates, reference):
    step = years / dates
    model, options = (
        DuanGarch(vol**2 * step, 0, 0, 0),
        {"rate": rate * step * 252, "method": method},
    )
    plain = model.price(spot, strike, dates, paths=200_000, control=False, **options)
    assert plain.price.item() == pytest.approx(reference, abs=0.03)
    controlled = model.price(spot, strike, dates, paths=100, **options)
    assert controlled.price.item() == pytest.approx(reference, abs=0.001)


@pytest.mark.parametrize("method", AMERICAN)
@pytest.mark.parametrize("kind", ["call", "put"])
@pytest.mark.filterwarnings("ignore::nikkei_options.DataWarning")  # extreme on purpose
def test_negative_rate_and_paths_that_bundles_do_not_divide(method, kind):
    found = CONSTANT.price(100, 100, 20, kind, -0.3, None, method, 50_021, control=False).iloc[0]
    exact = crr_price(100, 100, 20 / 252, -0.3, 0.3, kind, exercise=20)
    assert found.price == pytest.approx(exact, abs=3 * found.stderr)


@pytest.mark.parametrize("method", AMERICAN)
@pytest.mark.parametrize("control", [True, False])
def test_no_path_in_the_money_and_immediate_exercise(method, control):
    found = GARCH.price(100, [1, 300], 10, rate=0.2, method=method, paths=5000, control=control)
    assert found.to_numpy().tolist() == [[0, 0], [200, 0]]


@pytest.mark.parametrize("method", ["european", *AMERICAN])
def test_last_days(method):
    assert GARCH.price(100, [90, 110], 0, method=method).price.tolist() == pytest.approx([0, 10])
    one_day = GARCH.price(100, 100, 1, variance=4e-4, method=method, paths=100).price.item()
    assert one_day == pytest.approx(black_scholes(100, 100, 1, 0, 0.02, "put"), rel=1e-4)


@pytest.mark.parametrize("method", ["european", *AMERICAN])
def test_standard_error_is_the_spread_over_seeds(method):
    options = {"rate": 0.05, "method": method, "paths": 2000}
    runs = pd.concat(GARCH.price(100, 100, 8, seed=seed, **options) for seed in range(60))
    assert runs.price.std() == pytest.approx(runs.stderr.mean(), rel=0.3)
    assert GARCH.price(100, 100, 8, seed=0, **options).equals(runs.iloc[:1])


def test_european_memory_does_not_grow_with_paths():
    def peak(paths):
        tracemalloc.start()
        GARCH.price(100, 100, 10, paths=paths)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    GARCH.price(100, 100, 10, paths=10)  # compiles
    assert peak(400_000) < 1.5 * peak(20_000)


@pytest.mark.parametrize("method", ["european", *AMERICAN])
def test_a_non_stationary_model_needs_a_first_variance(method):
    explosive = DuanGarch(1e-6, 0.3, 0.9, 0.0)
    with pytest.raises(ValueError, match=r"not stationary.*first day's variance"):
        explosive.price(100, 100, 10, method=method)
    assert (
        0 < explosive.price(100, 100, 10, variance=1e-4, method=method, paths=2000).price.item() < 5
    )


@pytest.mark.parametrize("method", ["european", *AMERICAN])
@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("spot", 0), ("strikes", [-1]), ("strikes", [[1]]), ("days", 2.5), ("kind", "p")],
        *[("rate", np.nan), ("variance", 0), ("method", "tree"), ("paths", 1), ("seed", -1)],
    ],
)
def test_names_a_bad_argument(method, name, value):
    arguments = {"spot": 100, "strikes": 100, "days": 2, "method": method, "paths": 10, name: value}
    with pytest.raises(ValueError, match=name):
        GARCH.price(**arguments)


def test_refuses_negative_parameters():
    with pytest.raises(ValueError, match="alpha"):
        DuanGarch(1e-6, -0.1, 0.9, 0)


def test_an_array_where_one_number_belongs_is_named():
    with pytest.raises(ValueError, match="omega must be one number"):
        DuanGarch([1e-6, 2e-6], 0.2, 0.7, 0.0)
    for name in ("rate", "variance", "dividend_yield"):
        with pytest.raises(ValueError, match=f"{name} must be one number"):
            DuanGarch(1e-6, 0.2, 0.7, 0.0).price(100, 100, 20, **{name: [1e-4, 2e-4]})
