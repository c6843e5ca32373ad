import numpy as np
import pandas as pd
import pytest
from arch import arch_model

import nikkei_options as nko
from nikkei_options.models.switching.specification import SPECIFICATIONS
from nikkei_options.models.switching.variance import Variance

every_model = pytest.mark.parametrize("name", SPECIFICATIONS)


def test_the_right_values(sample_returns):
    fit = nko.model("GARCH-t").fit(sample_returns)
    found = [fit.conditional_volatility.iloc[-1], fit.std_resid.iloc[-1]]
    found += list(fit.forecast().volatility[[1, 20]])
    np.testing.assert_allclose(found, [1.817, 1.947, 2.036, 1.946], atol=1e-3)  # arch


@pytest.mark.parametrize("name", ["GARCH-n", "GARCH-t", "EGARCH-n", "EGARCH-t"])
def test_agrees_with_arch(name, fixed, sample_returns):
    fit, student, garch = fixed(name), name[-1] == "t", name[0] == "G"
    p = fit.params
    if garch:
        params = [p.mu, p.omega, p.alpha, p.beta]
    else:  # arch centres |z| on the normal's mean, whatever the errors
        size = 0.765466 if student else np.sqrt(2 / np.pi)  # E|z| for ν = 8, or normal
        params = [p.mu, p.omega + p.gamma * (np.sqrt(2 / np.pi) - size), p.gamma, p.theta, p.beta]
    options = {"vol": name[:-2], "o": int(not garch), "dist": "t" if student else "normal"}
    theirs = arch_model(sample_returns[:400], **options).fix(params + [8.0] * student)
    late = slice(200, None)  # by when the starts, which differ, are forgotten
    for what in ("conditional_volatility", "std_resid"):
        ours = getattr(fit, what)[late]
        pd.testing.assert_series_equal(
            ours, getattr(theirs, what)[late], check_names=False, rtol=1e-5
        )

    rng = np.random.default_rng(0)
    draw = (lambda size: rng.standard_t(8, size) * 0.75**0.5) if student else rng.standard_normal
    how = {} if garch else {"method": "simulation", "simulations": 20_000, "rng": draw}
    expected = theirs.forecast(horizon=10, **how).variance.iloc[-1] ** 0.5
    np.testing.assert_allclose(fit.forecast(10).volatility, expected, rtol=1e-6 if garch else 0.005)


@every_model
def test_the_forecast_is_the_spread_of_simulated_returns(name, fixed):
    far_apart = {"mu0": -1.5, "mu1": -1.0, "mu2": 0.8}
    fit = fixed(name, **{k: v for k, v in far_apart.items() if k in fixed(name).params})
    ours = fit.forecast(8, paths=20_000)
    for day, returns in enumerate(plain_simulation(fit._dynamics, 8, 60_000), 1):
        assert returns.mean() == pytest.approx(ours["mean"][day], abs=0.03)
        assert returns.std() == pytest.approx(ours.volatility[day], rel=0.015)


def test_the_exact_forecast_holds_where_regimes_differ_most(fixed):
    apart = {"mu1": -2.0, "mu2": 2.0, "omega1": 3.0, "omega2": 0.05, "p11": 0.8, "p22": 0.9}
    fit = fixed("MSG-n", alpha=0.4, beta=0.2, q11=0.7, q22=0.9, **apart)
    spreads = [returns.std() for returns in plain_simulation(fit._dynamics, 6, 400_000)]
    np.testing.assert_allclose(fit.forecast(6).volatility, spreads, rtol=0.005)


def test_a_forecast_depends_only_on_returns_over_the_rate(fixed, sample_returns):
    plain = fixed("EGARCH").forecast(5, paths=100)
    raised = fixed("EGARCH", sample_returns[:400] + 0.08, 0.2).forecast(5, paths=100)
    np.testing.assert_allclose(raised, plain + np.array([0.08, 0, 0]), atol=1e-9)


def plain_simulation(dynamics, days, paths):
    """Yield each day's returns at a rate of zero, stepping the two chains one at a time."""
    rng, nu, states = np.random.default_rng(0), dynamics.nu, len(dynamics.table)
    mean, _, centre, _, omega, beta, theta, gamma, shift = dynamics.table.T[:9, :, None]
    chains = np.array(divmod(rng.choice(states, paths, p=dynamics.probabilities), 2))
    variance = np.exp(dynamics.log_variance)[:, None] * np.ones(paths)
    for _ in range(days):
        stays = np.take_along_axis(dynamics.stays.reshape(2, 2), chains, axis=1)
        chains = np.where(rng.random((2, paths)) < stays, chains, 1 - chains)
        regime = (2 * chains[0] + chains[1]) % states
        z = rng.standard_t(nu, paths) * np.sqrt(1 - 2 / nu) if nu else rng.normal(size=paths)
        returns = mean[regime, 0] + np.sqrt(variance[regime, np.arange(paths)]) * z
        yield returns
        z = (returns - centre) / np.sqrt(variance)
        if dynamics.equation == Variance.GARCH:
            variance = omega + (gamma * z**2 + beta) * variance
        elif dynamics.equation == Variance.EGARCH:
            variance = variance**beta * np.exp(omega + theta * z + gamma * abs(z) + shift)


@every_model
def test_the_first_days_forecast_becomes_the_next_conditional_volatility(
    name, fixed, sample_returns
):
    model = nko.model(name)
    rate = 0.05 * model.spec.tied_to_rate
    shorter, longer = (
        model.fix(fixed(name).params, sample_returns[:n], rate, first_variance=2.0)
        for n in (60, 61)
    )
    mean, volatility, _ = shorter.forecast(1, paths=2).loc[1]
    assert longer.conditional_volatility.iloc[-1] == pytest.approx(volatility, rel=1e-10)
    assert longer.std_resid.iloc[-1] == pytest.approx((sample_returns.iloc[60] - mean) / volatility)
    pd.testing.assert_series_equal(longer.std_resid[:-1], shorter.std_resid)


def test_the_standard_error_is_the_spread_across_seeds(fixed):
    fit = fixed("MSEG(2)")
    runs = pd.DataFrame(fit.forecast(5, paths=500, seed=seed).loc[5] for seed in range(100))
    assert runs.volatility.std() == pytest.approx(runs.stderr.mean(), rel=0.2)


def test_a_bad_horizon_is_named(fixed):
    for horizon in (0, 2.5, np.timedelta64(5, "D")):
        with pytest.raises(ValueError, match="horizon must be a whole number"):
            fixed("MS(v)").forecast(horizon)
