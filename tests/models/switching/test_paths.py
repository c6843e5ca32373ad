"""Simulated prices from the volatility models."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from arch import arch_model

import nikkei_options as nko
from nikkei_options.models.switching.paths import Simulator
from nikkei_options.models.switching.slots import MEAN, MEAN_RATE
from nikkei_options.models.switching.specification import SPECIFICATIONS, names

STRIKES = np.array([90.0, 100.0, 110.0])


@pytest.mark.parametrize("kind", ["call", "put"])
def test_constant_variance_agrees_with_black_scholes(kind, fixed):
    # Many small steps, since a simple return is lognormal only in the limit.
    fit = fixed("GARCH-n", mu=0.002, omega=0.09, alpha=0.0, beta=0.0)
    ours = fit.price(100, STRIKES, days=500, kind=kind, paths=20_000)
    exact = nko.black_scholes(100, STRIKES, 2, 0.005, 0.003 * np.sqrt(250), kind)
    np.testing.assert_allclose(ours.price, exact, atol=0.002)


def test_egarch_agrees_with_archs_simulation(fixed, sample_returns):
    fit = fixed("EGARCH-n", mu=0.0)
    p = fit.params
    peer = arch_model(sample_returns[:400], mean="Zero", vol="EGARCH", o=1)
    forecast = peer.fix([p.omega, p.gamma, p.theta, p.beta]).forecast(
        horizon=20,
        method="simulation",
        simulations=100_000,
        rng=np.random.default_rng(0).standard_normal,
    )
    index = 100 * (1 + forecast.simulations.values[-1] / 100).prod(axis=1)
    payoffs = np.maximum(index[:, None] - STRIKES, 0)
    ours = fit.price(100, STRIKES)
    noise = np.hypot(ours.stderr, payoffs.std(axis=0) / np.sqrt(len(index)))
    assert (abs(ours.price - payoffs.mean(axis=0)) < 4 * noise).all()


@pytest.mark.parametrize(
    "name", ["MS(2)", "MS(1)", "MSEG(2)", "MSEG(1)", "MSEG(m)", "MSEG-t", "MSG-n"]
)
def test_each_papers_scheme_agrees_with_a_plain_simulation(name, fixed):
    fit, paths, rng = fixed(name, rate=0.05), 100_000, np.random.default_rng(1)
    p, spec, r = fit.params, SPECIFICATIONS[name], 0.02
    today = rng.choice(spec.states, paths, p=fit._dynamics.probabilities)
    a, b = today * 2 // spec.states, today % 2
    variance = np.exp(fit._dynamics.log_variance)[:, None] * np.ones(paths)
    nu = p.get("nu", 1e9)
    mean_size = np.abs(rng.standard_t(nu, 2_000_000)).mean() * np.sqrt(1 - 2 / nu)
    value, discount = np.full(paths, 100.0), np.ones(paths)

    def step(state, stay0, stay1):
        return np.where(rng.random(paths) < np.where(state, stay1, stay0), state, 1 - state)

    for _ in range(20):
        if spec.paper == 2011:
            a, b = step(a, p.p11, p.p22), step(b, p.q11, p.q22)
            mean = np.where(a, p.mu2, p.mu1)
            centres, levels = np.repeat([p.mu1, p.mu2], 2), [(p.omega1, p.beta), (p.omega2, p.beta)]
        else:
            bear = (1 - p.p11) / (2 - p.p00 - p.p11)
            a = 1 * (rng.random(paths) > bear)
            b = step(b, p.q00, p.q11) if "q00" in p else a
            mean, centres = np.where(a, (r - p.mu0 * bear) / (1 - bear), p.mu0), [r] * 4
            levels = [
                (p.get(f"omega{i}", p.get("omega0")), p.get(f"beta{i}", p.get("beta0")))
                for i in "01"
            ]
        held = variance[2 * a + b if spec.states == 4 else b, np.arange(paths)]
        ret = mean + np.sqrt(held * (1 - 2 / nu)) * rng.standard_t(nu, paths)
        value *= 1 + ret / 100
        discount /= 1 + (mean if spec.paper == 2011 else r) / 100
        for s, v in enumerate(variance):
            (omega, beta), z = levels[s % 2], (ret - centres[s]) / np.sqrt(v)
            if "alpha" in p:
                v[:] = omega + (p.alpha * z**2 + beta) * v
            elif "theta" in p:
                v[:] = v**beta * np.exp(omega + p.theta * z + p.gamma * (abs(z) - mean_size))
    payoffs = discount[:, None] * np.maximum(STRIKES - value[:, None], 0)
    ours = fit.price(100, STRIKES, kind="put")
    noise = np.hypot(ours.stderr, payoffs.std(axis=0) / np.sqrt(paths))
    assert (abs(ours.price - payoffs.mean(axis=0)) < 4 * noise).all()


@pytest.mark.parametrize("name", ["MS(1)", "MSEG(2)", "MSEG(m)", "MSEG-t", "MSG-t"])
def test_the_filter_recovers_the_draws_behind_a_simulated_path(name, fixed):
    fit = fixed(name, rate=0.05)
    dynamics, rates = replace(fit._dynamics, nu=None), np.linspace(0.02, -0.01, 300)
    draws = np.random.default_rng(0).standard_normal((300, 600))
    growth, bull_days, returns, regimes = Simulator(dynamics, rates, seed=0)(draws)

    log_variance, precision = np.empty((2, len(dynamics.table), 301))
    log_variance[:, 0] = dynamics.log_variance
    SPECIFICATIONS[name].equation.forward(dynamics.table, returns, rates, log_variance, precision)
    held = regimes.astype(int)
    means = dynamics.table[held, MEAN] + dynamics.table[held, MEAN_RATE] * rates
    np.testing.assert_allclose(
        (returns - means) * precision[held, range(300)], draws[:, 0], atol=1e-4
    )
    assert len(set(held)) == len(dynamics.table)
    assert growth[0, 0] == pytest.approx(np.prod(1 + returns / 100), rel=1e-5)
    assert bull_days[0, 0] == (held >= 2).sum()


def test_every_path_has_its_own_draws_and_its_twin_their_negatives(fixed):
    draws = np.random.default_rng(0).standard_normal((5, 1100))
    dynamics = fixed("GARCH-n", mu=0.0, omega=4.0, alpha=0.0, beta=0.0)._dynamics
    growth = Simulator(dynamics, np.zeros(5), seed=0)(draws)[0]
    np.testing.assert_allclose(growth, np.prod([1 + draws / 50, 1 - draws / 50], axis=1), rtol=1e-6)


def test_simulated_regimes_follow_two_independent_chains(fixed):
    path = fixed("MSG-n", p11=0.9, p22=0.6, q11=0.8, q22=0.3).simulate(100_000)
    joint = (2 * path.bull + path.high_volatility).to_numpy()
    moves = pd.crosstab(joint[:-1], joint[1:], normalize="index")
    expected = np.kron([[0.9, 0.1], [0.4, 0.6]], [[0.8, 0.2], [0.7, 0.3]])
    np.testing.assert_allclose(moves, expected, atol=0.025)


def test_a_twin_takes_the_other_side_of_an_even_chance(fixed):
    dynamics = fixed("MSG-n", p11=0.5, p22=0.5)._dynamics
    bull_days = Simulator(dynamics, np.zeros(9), seed=0)(np.zeros((9, 600)))[1]
    assert (bull_days.sum(axis=0) == 9).all()


def test_paths_start_from_todays_regime_probabilities(fixed):
    today = np.array([0.1, 0.2, 0.3, 0.4])
    dynamics = replace(fixed("MS(2)")._dynamics, probabilities=today, stays=np.ones(4), nu=None)
    growth = Simulator(dynamics, np.zeros(1), seed=0)(np.ones((1, 20_000)))[0]
    for sign, twins in zip((1, -1), growth, strict=True):
        by_regime = 1 + (dynamics.table[:, MEAN] + sign * np.exp(dynamics.log_variance / 2)) / 100
        np.testing.assert_allclose(
            np.isclose(twins[:, None], by_regime).mean(axis=0), today, atol=0.015
        )


@pytest.mark.parametrize("name", ["MS(v)", "MSEG(v)", "EGARCH", "MSG-c-t"])
def test_the_first_simulated_day_is_the_one_that_the_filter_expects(name, fixed, sample_returns):
    returns = sample_returns[:401].copy()
    returns.iloc[-2:] = -4.0, -1.5  # today's fall moves both the belief and the variances
    fit = fixed(name, returns[:-1])
    below = nko.model(name).fix(fit.params, returns).pit.iloc[-1]
    puts = fit.price(100, [98.45, 98.55], days=1, kind="put").price
    assert puts.diff().iloc[1] / 0.1 == pytest.approx(below, abs=0.004)


def test_paths_earn_the_rate_that_is_fixed_on_the_samples_last_day(fixed, sample_returns):
    rates = pd.Series(0.0, sample_returns.index[:401])
    rates.iloc[-2:] = 0.1, 0.2  # today's, and tomorrow's
    fit = fixed("MSEG(2)", rate=rates)
    assert fit.price(100, STRIKES, paths=2000).equals(fit.price(100, STRIKES, paths=2000, rate=0.1))


@pytest.mark.parametrize("rate", [0.1, -0.01])
@pytest.mark.parametrize("name", names(2016))
def test_the_2016_models_are_martingales_and_keep_parity(name, rate, fixed):
    prices = fixed(name, rate=rate).price(
        100, [1e-9, 100, 100], kind=["call", "call", "put"], paths=50_000
    )
    (index, call, put), noise = prices.price, prices.stderr.to_numpy()
    assert abs(index - 100) < 4 * noise[0]
    assert abs(call - put - (100 - 100 * (1 + rate / 250) ** -20)) < 4 * noise[1:].sum()


@pytest.mark.parametrize("name", ["MSEG(2)", "MS(1)", "GARCH-t", "MSEG-t", "MSG-n", "MSEG-c-t"])
def test_with_a_rate_and_dividends_parity_gives_quantlibs_forward(name, fixed):
    today, count = ql.Date(3, 2, 2000), ql.Actual365Fixed()
    rate, paid = (ql.FlatForward(today, level, count).discount(60 / 250) for level in (0.05, 0.02))
    terms = {"rate": 0.05, "dividend_yield": 0.02, "paths": 40_000}
    prices = fixed(name).price(100, [1e-9, 98, 98], 60, ["call", "call", "put"], **terms)
    (index, call, put), noise = prices.price, 4 * prices.stderr.iloc[0]
    assert noise < 0.2  # well under the 0.48 that the dividends are worth
    assert index == pytest.approx(100 * paid, abs=noise)
    assert call - put == pytest.approx(100 * paid - 98 * rate, abs=noise)


def test_a_persistent_mean_breaks_the_martingale(fixed):
    index = fixed("MS(m)").price(100, 1e-9, persistent_mean=True).iloc[0]
    assert abs(index.price - 100) > 10 * index.stderr


@pytest.mark.parametrize("name", ["MSEG(2)", "MSG-t"])
def test_standard_errors_agree_with_the_spread_across_seeds(name, fixed):
    fit = fixed(name)
    runs = pd.concat(fit.price(100, STRIKES, paths=4000, seed=seed) for seed in range(200))
    by_strike = runs.groupby("strike")
    np.testing.assert_allclose(by_strike.price.std(), by_strike.stderr.mean(), rtol=0.15)


@pytest.mark.parametrize("name", SPECIFICATIONS)
def test_prices_are_never_negative_and_fall_with_the_strike(name, fixed):
    prices = fixed(name).price(100, np.arange(60, 400, 10), paths=10_001).price
    assert (prices >= 0).all()
    assert prices.is_monotonic_decreasing


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("EGARCH", {"beta0": 1.05, "gamma": 2.0, "nu": 2.1}),
        ("GARCH-t", {"alpha": 1.0, "beta": 1.0}),
    ],
)
def test_exploding_paths_stay_finite(name, changes, fixed):
    fit = fixed(name, **changes)
    with pytest.warns(nko.EstimationWarning, match="lose everything"):
        prices = fit.price(100, [100, 100], days=250, kind=["call", "put"], paths=4000)
    assert np.isfinite(prices).all(axis=None)
    assert 0 <= prices.price.iloc[1] < 101


def test_the_seed_decides_the_result_whatever_else_is_running(fixed):
    fit = fixed("MSEG(2)")
    alone = fit.price(100, STRIKES, paths=20_000, seed=3)
    with ThreadPoolExecutor(4) as pool:
        together = list(
            pool.map(lambda seed: fit.price(100, STRIKES, paths=20_000, seed=seed), [3, 3, 3, 4])
        )
    assert [alone.equals(other) for other in together] == [True, True, True, False]
    assert fit.price(100, 100, paths=20_000, seed=3).price[100] == alone.price[100]


def test_memory_does_not_grow_with_the_paths(fixed):
    fit, peaks = fixed("MSEG(2)"), []
    for paths in (100, 20_000, 400_000):
        tracemalloc.start()
        fit.price(100, STRIKES, paths=paths)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_at_expiry_the_price_is_the_payoff(fixed):
    assert list(fixed("MSEG-t").price(100, STRIKES, days=0, paths=10).price) == [10, 0, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"days": 2.5}, "days must be a whole number"),
        ({"paths": 1}, "paths must be a whole number"),
        ({"kind": "straddle"}, "kind must be"),
        ({"kind": ["call", "put"]}, "2 kinds for 3 strikes"),
        ({"seed": -1}, "seed must be"),
        ({"draws": "t"}, "draws must be"),
        ({"dividend_yield": np.nan}, "dividend_yield must be"),
    ],
)
def test_bad_arguments_are_named(arguments, message, fixed):
    with pytest.raises(ValueError, match=message):
        fixed("GARCH-n").price(100, STRIKES, **arguments)


def test_a_series_where_one_number_belongs_is_named(fixed):
    fit, series = fixed("EGARCH"), pd.Series([0.01, 0.02])
    with pytest.raises(ValueError, match="rate must be one number"):
        fit.price(100, STRIKES, rate=series)
    with pytest.raises(ValueError, match="spot must be one number"):
        fit.price(series, STRIKES)


def test_ruined_paths_break_parity_and_say_so(fixed, sample_returns):
    crash = sample_returns[:400].copy()
    crash.iloc[-1] = -75.0
    with pytest.warns(nko.EstimationWarning, match="of paths lose everything"):
        both = fixed("EGARCH", crash).price(100, [100, 100], kind=["call", "put"], paths=20_000)
    assert both.price.iloc[0] - both.price.iloc[1] > 3 * both.stderr.sum()


def test_a_lasting_crash_regime_prices_a_put_above_its_strike_and_says_so(fixed, sample_returns):
    crash = sample_returns[:400].copy()
    crash.iloc[-1] = -9.0
    fit = fixed("MSG-n", crash, mu1=-9.0, p11=0.99, p22=0.999)
    with pytest.warns(nko.EstimationWarning, match="1 paid at expiry is worth"):
        put = fit.price(100, 100, kind="put", paths=2000)
    assert put.price.item() > 100
    assert len(fit.price(100, 100, paths=2000, warn=False).attrs["problems"]) == 1
