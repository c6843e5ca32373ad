"""Fits and simulated prices of the volatility models, beside arch, statsmodels and scivol.

Each function returns our work, the peer's same work, and a check that their answers agree.
"""

from dataclasses import replace

import numpy as np
from arch import arch_model
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

import nikkei_options as nko
from nikkei_options.models.switching.specification import specification

PATHS, DAYS = 200_000, 20
STRIKES = np.arange(85.0, 116.0)


def _arch_egarch(returns):
    return arch_model(returns, vol="EGARCH", o=1, dist="t")


def egarch_fit(returns):
    """EGARCH-t from one start; both libraries leave standard errors until they are asked for."""
    return (
        lambda: nko.model("EGARCH-t").fit(returns, starts=1).llf,
        lambda: _arch_egarch(returns).fit(disp="off", backcast=returns.var()).loglikelihood,
        lambda ours, theirs: abs(ours - theirs) < 0.2,
    )


def default_search(returns, rates):
    """MSEG(2) from all its starts, against one EGARCH-t fit, which it should beat in likelihood."""
    return (
        lambda: nko.model("MSEG(2)").fit(returns, rates).llf,
        egarch_fit(returns)[1],
        lambda ours, theirs: ours > theirs - 2,  # arch has a free mean, which MSEG(2) lacks
    )


def scivol_fit(returns, name):
    """GARCH-t or EGARCH-t from one start. scivol has no mean, so it gets our residuals."""
    import scivol

    model = nko.model(name)
    residuals = returns.to_numpy() - model.fit(returns, starts=1).params.mu
    peer = getattr(scivol, name.removesuffix("-t"))(1, 1) + scivol.StudentT()
    return (
        lambda: model.fit(returns, starts=1).llf,
        lambda: peer.fit(residuals).loglikelihood,
        lambda ours, theirs: abs(ours - theirs) < 0.2,
    )


def two_regime_fit(returns):
    """MS(v) with normal errors, which is what statsmodels offers; neither computes a Hessian."""
    model = nko.Model(replace(specification("MS(v)"), student=False))

    def peer():
        regression = MarkovRegression(returns.to_numpy(), 2, trend="n", switching_variance=True)
        return regression.fit(cov_type="none").llf

    return (
        lambda: model.fit(returns, starts=1).llf,
        peer,
        lambda ours, theirs: abs(ours - theirs) < 1e-3,
    )


def egarch_prices(returns):
    """A chain of 31 calls from each library's own EGARCH-t fit."""
    ours = nko.model("EGARCH-t").fit(returns)
    theirs = _arch_egarch(returns).fit(disp="off", backcast=returns.var())

    def peer():
        forecast = theirs.forecast(horizon=DAYS, method="simulation", simulations=PATHS)
        index = 100 * (1 + forecast.simulations.values[-1] / 100).prod(axis=1)
        payoffs = np.maximum(index[:, None] - STRIKES, 0) / (1 + theirs.params.mu / 100) ** DAYS
        return payoffs.mean(axis=0), payoffs.std(axis=0) / PATHS**0.5

    def agree(prices, answer):
        return (abs(prices.price - answer[0]) < 4 * np.hypot(prices.stderr, answer[1])).all()

    return lambda: ours.price(100, STRIKES, DAYS, paths=PATHS), peer, agree
