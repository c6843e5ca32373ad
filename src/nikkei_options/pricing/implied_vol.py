"""The volatility at which Black-Scholes gives a quoted price."""

from numpy.typing import ArrayLike

from nikkei_options._checks import FloatArray
from nikkei_options.pricing.arguments import option_terms, present_value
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
        NaN at zero time, in a row that has a NaN, and at or outside the no-arbitrage bounds.
    """
    price, spot, strike, years, rate, sign, paid = option_terms(
        price=price,
        spot=spot,
        strike=strike,
        years=years,
        rate=rate,
        kind=kind,
        dividend_yield=dividend_yield,
    )
    present = present_value(spot, paid, years), present_value(strike, rate, years)
    return solve_vols(price, *present, years, sign)
