"""The Black-Scholes formula."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from nikkei_options._checks import FloatArray, finite, kind_sign, non_negative, positive


def black_scholes(
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
    vol: ArrayLike,
    kind: ArrayLike = "call",
    *,
    dividend_yield: ArrayLike = 0.0,
) -> FloatArray:
    """Price a European option: equations (1) and (2) of Tobe (2015).

    Parameters
    ----------
    spot, strike : array_like
        In the same currency. All arguments broadcast.
    years : array_like
        Time to expiry.
    rate, vol : array_like
        Continuously compounded rate and volatility, as annual decimals.
    kind : {"call", "put"}
    dividend_yield : array_like
        Continuously compounded, as an annual decimal. Set it to `rate` for an option on a future.

    Returns
    -------
    ndarray or float
        The price. At zero time or volatility it is the payoff against the discounted strike.
    """
    sign = kind_sign(kind)
    years = non_negative("years", years)
    spot = positive("spot", spot) * np.exp(-finite("dividend_yield", dividend_yield) * years)
    present_strike = positive("strike", strike) * np.exp(-finite("rate", rate) * years)
    deviation = non_negative("vol", vol) * np.sqrt(years)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        d1 = np.log(spot / present_strike) / deviation + deviation / 2
        price = sign * (spot * ndtr(sign * d1) - present_strike * ndtr(sign * (d1 - deviation)))
    # fmax also replaces the 0/0 of an at-the-money option without variance.
    return np.fmax(price, np.maximum(sign * (spot - present_strike), 0.0))
