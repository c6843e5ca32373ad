import numpy as np
import pytest
from scipy import optimize, stats

from nikkei_options.models.mixture import NormalMixture, fit_mixture

MODEL_2 = NormalMixture([0.8, 0.2], [0.01, -0.04], [0.03, 0.09])
MODEL_3 = NormalMixture([0.6, 0.25, 0.15], [0.0, 0.15, -0.2], [0.03, 0.04, 0.05])
both_models = pytest.mark.parametrize("model", [MODEL_2, MODEL_3])


def scipy_mixture(model):
    parts = [
        stats.Normal(mu=mean, sigma=deviation)
        for mean, deviation in zip(model.means, model.deviations, strict=True)
    ]
    return stats.Mixture(parts, weights=model.weights)


@both_models
def test_density_moments_and_draws_agree_with_scipy(model):
    oracle, x = scipy_mixture(model), np.linspace(-0.4, 0.4, 17)
    np.testing.assert_allclose(model.density(x), oracle.pdf(x), rtol=1e-12)
    assert model.mean == pytest.approx(oracle.mean())
    assert model.variance == pytest.approx(oracle.variance())
    assert stats.kstest(model.simulate(20_000), oracle.cdf).pvalue > 0.001


def test_one_regime_is_the_sample_mean_and_deviation():
    x = MODEL_2.simulate(60)
    fit = fit_mixture(x, 1)
    llf = stats.norm.logpdf(x, x.mean(), x.std()).sum()
    assert (fit.mixture.mean, fit.mixture.variance) == pytest.approx((x.mean(), x.var()))
    assert (fit.llf, fit.bic) == pytest.approx((llf, 2 * np.log(60) - 2 * llf))


def test_em_reaches_the_maximum_that_a_general_optimiser_finds():
    x = MODEL_2.simulate(500)

    def loss(p):
        return -np.log(
            p[0] * stats.norm.pdf(x, *p[1:3]) + (1 - p[0]) * stats.norm.pdf(x, *p[3:])
        ).sum()

    oracle = optimize.minimize(loss, [0.8, 0.01, 0.03, -0.04, 0.09], method="Nelder-Mead")
    fit = fit_mixture(x)
    assert fit.llf == pytest.approx(-oracle.fun, abs=1e-3)
    np.testing.assert_allclose(fit.mixture.deviations, oracle.x[[2, 4]], rtol=0.01)
    assert fit.converged
    assert not fit.on_floor


@both_models
def test_recovers_the_model_that_made_the_data(model):
    found = fit_mixture(model.simulate(3_000), model.weights.size).mixture
    np.testing.assert_allclose(found.weights, model.weights, atol=0.04)
    np.testing.assert_allclose(found.means, model.means, atol=0.015)
    np.testing.assert_allclose(found.deviations, model.deviations, rtol=0.15)


def test_a_regime_cannot_collapse_onto_repeated_values():
    x = np.append(np.random.default_rng(0).standard_normal(50), np.zeros(20))
    fit = fit_mixture(x, floor=0.1)
    assert fit.on_floor
    assert fit.mixture.deviations.min() == pytest.approx(0.1 * x.std())
    assert fit.llf == pytest.approx(np.log(fit.mixture.density(x)).sum())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: NormalMixture([0.5, 0.4], [0, 0], [1, 1]), "sum to one"),
        (lambda: NormalMixture([0.5, 0.5], [0], [1, 1]), "means must have one value for each"),
        (lambda: NormalMixture([0.5, 0.5], [0, 0], [1, 0]), "deviations must be positive"),
        (lambda: fit_mixture(np.arange(5)), "too few observations: 5 for 5 parameters"),
        (lambda: fit_mixture(np.ones(60)), "constant"),
        (lambda: fit_mixture([np.nan, *range(60)]), "x must be finite"),
        (lambda: fit_mixture(np.eye(9)), "one series"),
        (lambda: fit_mixture(np.arange(60), 4), "regimes must be 1, 2 or 3"),
        (lambda: fit_mixture(np.arange(60), floor=0), "floor must lie between"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
