"""The volatility at which Black-Scholes gives a quoted price."""

import numpy as np
from numpy.typing import ArrayLike

from nikkei_options._checks import FloatArray, finite, kind_sign, non_negative, positive
from nikkei_options.pricing.implied_vol_solver import solve_vols


def implied_vol(
    price: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
    kind: ArrayLike = "call",
    *,
    dividend_yield: ArrayLike = 0.0,
) -> FloatArray:
    """Invert the Black-Scholes formula for the volatility, as in Table 3 of Fukui (2002).

    Parameters
    ----------
    price, spot, strike : array_like
        In the same currency. All arguments broadcast.
    years : array_like
        Time to expiry.
    rate, dividend_yield : array_like
        Continuously compounded, as annual decimals.
    kind : {"call", "put"}

    Returns
    -------
    ndarray or float
        The volatility as an annual decimal, accurate to 1e-8 wherever the price determines it.
        NaN at zero time, and for a price that is missing or at or outside the no-arbitrage bounds.
    """
    years = non_negative("years", years)
    present_strike = positive("strike", strike) * np.exp(-finite("rate", rate) * years)
    spot = positive("spot", spot) * np.exp(-finite("dividend_yield", dividend_yield) * years)
    return solve_vols(np.asarray(price, dtype=float), spot, present_strike, years, kind_sign(kind))
