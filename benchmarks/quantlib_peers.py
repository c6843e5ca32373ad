"""The same work for us and for QuantLib, vollib or pyvolr.

Each function returns ``(ours, peer, agree)``: two callables that do the work, and a test that
their answers are the same.
"""

import numpy as np
import QuantLib as ql
from vollib.black_scholes.implied_volatility import implied_volatility

from nikkei_options.models.duan.process import DAYS_A_YEAR, DuanGarch
from nikkei_options.pricing.black_scholes import black_scholes
from nikkei_options.pricing.early_exercise import MOST_TRAINING_PAIRS
from nikkei_options.pricing.implied_vol import implied_vol

TODAY = ql.Date(3, 2, 2000)
# QuantLib is fastest with calendar days, so its annual rates are scaled to give our daily ones.
DAY_COUNT, CALENDAR_DAYS = ql.Actual365Fixed(), 365
STRETCH = CALENDAR_DAYS / DAYS_A_YEAR


def garch_european():
    """Price a European put under GARCH on 200,000 antithetic paths of 25 days.

    QuantLib takes Euler steps of a diffusion: in the variance, a second normal draw of the same
    mean and variance stands in for the squared shock. So it draws twice as many numbers as we do,
    and at α = 0.08 its price is about 1.6% higher. A small α makes the two models agree and leaves
    the work as it is; a first variance far above the stationary one keeps the recursion in the
    answer.
    """
    garch, first = DuanGarch(omega=5e-6, alpha=0.01, beta=0.97, risk_premium=0.03), 5e-4
    spot, strike, days, rate, paths = 100.0, 100.0, 25, 0.02, 200_000

    def ours():
        return tuple(
            garch.price(spot, strike, days, rate=rate, variance=first, paths=paths).iloc[0]
        )

    def peer():
        process = ql.GJRGARCHProcess(
            _curve(rate),
            _curve(0.0),
            ql.makeQuoteHandle(spot),
            *(first, garch.omega, garch.alpha, garch.beta),
            *(0.0, garch.risk_premium, CALENDAR_DAYS),
        )
        engine = ql.MCEuropeanGJRGARCHEngine(
            process,
            "pr",
            timeSteps=days,
            antitheticVariate=True,
            requiredSamples=paths // 2,
            seed=1,
        )
        return _put(strike, ql.EuropeanExercise(TODAY + days), engine)

    return ours, peer, _within_noise


def american_put():
    """Price an American put by regression on 100,000 antithetic paths of 50 steps.

    Both fit the rule on the same number of further paths, and neither uses a control variate.
    QuantLib regresses on a cubic, we on our usual eight terms.
    """
    spot, strike, days, rate, vol, paths = 38.0, 40.0, 50, 0.06, 0.4, 100_000
    constant = DuanGarch(omega=vol**2 / DAYS_A_YEAR, alpha=0.0, beta=0.0, risk_premium=0.0)

    def ours():
        options = {"rate": rate, "method": "lsm", "paths": paths, "control": False}
        return tuple(constant.price(spot, strike, days, **options).iloc[0])

    def peer():
        surface = ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol * STRETCH**0.5, DAY_COUNT)
        process = ql.BlackScholesProcess(
            ql.makeQuoteHandle(spot), _curve(rate), ql.BlackVolTermStructureHandle(surface)
        )
        engine = ql.MCAmericanEngine(
            process,
            "pr",
            timeSteps=days,
            antitheticVariate=True,
            requiredSamples=paths // 2,
            nCalibrationSamples=MOST_TRAINING_PAIRS,
            polynomOrder=3,
            seed=1,
        )
        return _put(strike, ql.AmericanExercise(TODAY, TODAY + days), engine)

    return ours, peer, _within_noise


def implied_vols(library):
    """Invert 100,000 call prices, with strikes up to three standard deviations from the spot."""
    rng, count, spot, rate = np.random.default_rng(0), 100_000, 100.0, 0.02
    years, vols = rng.uniform(0.02, 2.0, count), rng.uniform(0.1, 0.6, count)
    strikes = spot * np.exp(rng.uniform(-3, 3, count) * vols * np.sqrt(years))
    prices = black_scholes(spot, strikes, years, rate, vols, "call")
    quotes = list(zip(prices.tolist(), strikes.tolist(), years.tolist(), strict=True))

    def ours():
        return implied_vol(prices, spot, strikes, years, rate, "call")

    def peer():
        if library == "pyvolr":
            from pyvolr import bs

            return bs.implied_vol(prices, "c", spot, strikes, years, rate)
        return [implied_volatility(price, spot, k, t, rate, "c") for price, k, t in quotes]

    return ours, peer, lambda our, their: bool(np.allclose(our, their, rtol=0, atol=1e-8))


def _curve(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate * STRETCH, DAY_COUNT))


def _put(strike, exercise, engine):
    """Return QuantLib's price and standard error."""
    ql.Settings.instance().evaluationDate = TODAY
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, strike), exercise)
    option.setPricingEngine(engine)
    return option.NPV(), option.errorEstimate()


def _within_noise(ours, theirs):
    return bool(abs(ours[0] - theirs[0]) < 3 * np.hypot(ours[1], theirs[1]))
