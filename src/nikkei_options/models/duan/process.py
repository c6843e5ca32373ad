"""Duan's GARCH(1,1)-in-mean model: risk-neutral paths and option prices."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nikkei_options import _checks
from nikkei_options._checks import (
    FloatArray,
    Trusted,
    annual_rate,
    flag,
    kind_sign,
    non_negative,
    number,
    positive,
    whole,
)
from nikkei_options._fastmath import exp
from nikkei_options._jit import inline, kernel
from nikkei_options.models.price_audit import PathAudit, announce, audited_prices
from nikkei_options.pricing.early_exercise import bundled_pairs, regressed_pairs
from nikkei_options.pricing.european import european_prices
from nikkei_options.pricing.lattice import lattice_value

if TYPE_CHECKING:
    from nikkei_options.models.duan.estimation import DuanFit

DAYS_A_YEAR = 252  # footnote 8 of Fukui (2002)
_METHODS = ("european", "tilley", "lsm")
_BUNDLING = 0.5
_CONTROL_STEPS = 4000  # leaves the lattice's error near 0.01% of an at-the-money price
_HIGHEST_VARIANCE = 1e4  # an exploding path is worthless long before this, and must not overflow
_LARGEST_DAILY_VARIANCE = 0.02  # 14% a day; more is taken for percent squared, or for a year's
# One day may start wilder than a model stays, and a search for it may try 300% a year.
_LARGEST_FIRST_VARIANCE = 0.037

Parameters = tuple[float, float, float, float]


@dataclass(frozen=True)
class DuanGarch:
    """GARCH(1,1) in mean, for daily decimal returns: section 3 of Fukui (2002).

    The excess return is λ√h + ε with ε ~ N(0, h), and tomorrow's h is ω + αε² + βh. For pricing,
    the log return is r − q − h/2 + √h z with z ~ N(0, 1), and ε = √h (z − λ).

    Parameters
    ----------
    omega, alpha, beta : float
        ω, α and β.
    risk_premium : float
        λ, the excess return for each unit of daily standard deviation.
    """

    omega: float
    alpha: float
    beta: float
    risk_premium: float

    def __post_init__(self) -> None:
        number("omega", self.omega, positive)
        number("alpha", self.alpha, non_negative)
        number("beta", self.beta, non_negative)
        number("risk_premium", self.risk_premium)
        weights = {"alpha": self.alpha, "beta": self.beta, "risk_premium": self.risk_premium}
        for name, value in weights.items():
            if abs(value) > 1:
                _checks.warn(f"{name} of {value:g} looks like percent: pass a decimal")
        # Near a unit root the long-run level says little, so count 100 days of ω at most.
        level = self.omega / max(1 - self.persistence, 0.01)
        if level > _LARGEST_DAILY_VARIANCE and not isinstance(self.omega, Trusted):
            _checks.warn(_unit_slip("omega", self.omega, level))

    @staticmethod
    def fit(returns: ArrayLike, rate: float = 0.0) -> "DuanFit":
        """Estimate the model by maximum likelihood: section 3 of Fukui (2002).

        Parameters
        ----------
        returns : Series, one-column DataFrame or array_like
            Daily simple returns in percent, as from `percent_returns`.
        rate : float
            The interest rate during the sample, as an annual decimal.

        Returns
        -------
        DuanFit
            With ``params``, ``bse`` and ``llf`` for decimal returns, the ``model``, and ``price``.
        """
        from nikkei_options.models.duan.estimation import fit_duan  # which imports this module

        return fit_duan(returns, rate)

    @property
    def persistence(self) -> float:
        """The share α(1 + λ²) + β of a risk-neutral shock to variance that is left a day later."""
        return self.alpha * (1 + self.risk_premium**2) + self.beta

    @property
    def stationary_variance(self) -> float:
        """The long-run risk-neutral daily variance, ω / (1 − persistence)."""
        if self.persistence >= 1:
            raise ValueError(
                f"the model is not stationary: alpha (1 + risk_premium²) + beta is "
                f"{self.persistence:.6g}, not below 1; give the first day's variance"
            )
        return self.omega / (1 - self.persistence)

    def simulate(
        self, spot: float, normals: ArrayLike, variance: float | None = None, carry: float = 0.0
    ) -> tuple[FloatArray, FloatArray]:
        """Turn standard normals into risk-neutral paths.

        Parameters
        ----------
        spot : float
        normals : array_like of shape (days, paths)
        variance : float, optional
            Of the first day's decimal return; by default the stationary variance.
        carry : float
            The interest rate less the dividend yield, as an annual decimal.

        Returns
        -------
        index, variance : ndarray of shape (days, paths)
            Each day's close, and the next day's variance as known at that close.
        """
        normals = np.ascontiguousarray(normals, dtype=float)
        if normals.ndim != 2:
            raise ValueError(f"normals must have the shape (days, paths), not {normals.shape}")
        start = number("spot", spot, positive), self._first_variance(variance)
        drift = number("carry", carry, annual_rate) / DAYS_A_YEAR
        return _paths(normals, *start, drift, self._parameters)

    def price(
        self,
        spot: float,
        strikes: ArrayLike,
        days: int,
        kind: str = "put",
        rate: float = 0.0,
        variance: float | None = None,
        method: str = "european",
        paths: int = 100_000,
        seed: int = 0,
        *,
        dividend_yield: float = 0.0,
        bundling: float = _BUNDLING,
        control: bool = True,
        warn: bool = True,
    ) -> pd.DataFrame:
        """Price options by simulation: sections 2 and 4 of Fukui (2002).

        Parameters
        ----------
        spot, strikes : float, array_like
            In the same currency.
        days : int
            Trading days to expiry, of which a year has 252.
        kind : {"put", "call"}
            European options may have one for each strike.
        rate, dividend_yield : float
            Annual decimals, continuously compounded.
        variance : float, optional
            Of the first day's decimal return; by default the stationary variance.
        method : {"european", "tilley", "lsm"}
            The last two allow exercise now and at each close, by Tilley's bundles or by Longstaff
            and Schwartz's regression on price and variance, fitted on separate paths.
        paths : int
            Antithetic twins included; an odd number is rounded up.
        seed : int
        bundling : float
            Tilley's α: R paths make R^α bundles.
        control : bool
            Correct an American price by the error that the same method and draws make at constant
            variance, where a lattice knows the answer. European prices always have a control.
        warn : bool
            Whether to issue the result's problems as warnings too.

        Returns
        -------
        DataFrame
            ``price`` and ``stderr`` by strike. The standard error measures sampling noise, not the
            bias of an exercise rule. Missing strikes and ``attrs`` are as in `Fit.price`.

        Warns
        -----
        EstimationWarning
            If the discounted index is no martingale, a price breaks a no-arbitrage bound, or calls
            rest on a handful of paths: all signs that the variance explodes.
        """
        if method not in _METHODS:
            raise ValueError(f"method must be one of {', '.join(_METHODS)}, not {method!r}")
        spot, days = number("spot", spot, positive), whole("days", days, 0)
        rate = number("rate", rate, annual_rate)
        paid = number("dividend_yield", dividend_yield, annual_rate)
        if bundling != _BUNDLING and method != "tilley":
            _checks.warn(f"bundling is ignored: only Tilley's method makes bundles, not {method!r}")
        if not flag("control", control) and method == "european":
            _checks.warn("control=False is ignored: European prices always have a control")
        variance = self._first_variance(variance)
        typical, years = self._typical_variance(variance, days), days / DAYS_A_YEAR
        discount, kept = math.exp(-rate * years), math.exp(-paid * years)
        american, audit = method != "european" and days > 0, PathAudit(days, own_mean=False)

        def european(strikes: FloatArray, kinds: ArrayLike) -> pd.DataFrame:
            def simulate(normals: FloatArray) -> tuple[FloatArray, float]:
                growth = _growth(normals, variance, self._parameters) / discount
                audit.add(growth, discount)
                return growth, discount

            option = spot * kept, strikes, days, kinds, paths, seed  # the holder gets the dividends
            return european_prices(
                simulate, *option, control_variance=typical * days, control_discount=discount
            )

        def cash_flows(model: DuanGarch, first: float, strikes: FloatArray) -> FloatArray:
            def simulate(normals: FloatArray) -> tuple[FloatArray, FloatArray]:
                index, variances = model.simulate(spot, normals, first, Trusted(rate - paid))
                if model is self:
                    audit.add(index[-1] / (spot * kept), discount)
                return index, variances

            pairs = (whole("paths", paths, 6) + 1) // 2
            terms = simulate, strikes, days, kind, pairs, seed, math.exp(-rate / DAYS_A_YEAR)
            if method == "tilley":
                return bundled_pairs(*terms, bundling)
            return regressed_pairs(*terms, math.exp(-paid / DAYS_A_YEAR))

        def early(strikes: FloatArray, _: ArrayLike) -> pd.DataFrame:
            if not strikes.size or np.ndim(kind):
                raise ValueError("American options need one kind and a flat list of strikes")
            cash, sign = cash_flows(self, variance, strikes), float(kind_sign(kind))
            if control:
                market = years, rate, math.sqrt(typical * DAYS_A_YEAR), sign, paid
                lattice = days, math.ceil(_CONTROL_STEPS / days), False
                exact = np.array([lattice_value((spot, k, *market), *lattice) for k in strikes])
                cash += exact[:, None] - cash_flows(DuanGarch(typical, 0, 0, 0), typical, strikes)
            waiting, now = cash.mean(axis=1), np.maximum(sign * (spot - strikes), 0.0)
            stderr = cash.std(axis=1, ddof=1) / cash.shape[1] ** 0.5
            return pd.DataFrame(
                {"price": np.maximum(waiting, now), "stderr": stderr},
                index=pd.Index(strikes, name="strike"),
            )

        pricer = early if american else european
        prices = audited_prices(pricer, audit, spot, strikes, kind, kept, american)
        if american:  # exercise today pays a known amount, without noise
            now = kind_sign(kind) * (spot - prices.index.to_numpy())
            prices.loc[(prices.price.to_numpy() == now) & (now > 0), "stderr"] = 0.0
        if flag("warn", warn):
            announce("pricing with Duan's model", prices.attrs["problems"])
        return prices

    @property
    def _parameters(self) -> Parameters:
        return float(self.omega), float(self.alpha), float(self.beta), float(self.risk_premium)

    def _first_variance(self, variance: float | None) -> float:
        if variance is None:
            return Trusted(self.stationary_variance)
        first = number("variance", variance, positive)
        if first > _LARGEST_FIRST_VARIANCE and not isinstance(variance, Trusted):
            _checks.warn(_unit_slip("variance", first, first))
        return Trusted(first)

    def _typical_variance(self, first: float, days: int) -> float:
        """Return the constant variance for a control: the mean expected until expiry."""
        if self.persistence >= 1 or days == 0:
            return first
        left = np.mean(self.persistence ** np.arange(days))
        return Trusted(left * first + (1 - left) * self.stationary_variance)


def _unit_slip(name: str, value: float, daily_variance: float) -> str:
    return (
        f"{name} of {value:g} means moves of {daily_variance**0.5:.0%} a day, so check its units: "
        "it is for one day's decimal return. Divide percent squared by 10,000, or a year's by 252"
    )


@inline
def _step(variance: float, z: float, parameters: Parameters) -> tuple[float, float]:
    """Return the day's log return before carry, and the next day's variance."""
    omega, alpha, beta, risk_premium = parameters
    following = omega + variance * (alpha * (z - risk_premium) ** 2 + beta)
    return math.sqrt(variance) * z - variance / 2, min(following, _HIGHEST_VARIANCE)


@kernel
def _paths(
    normals: FloatArray, spot: float, first: float, drift: float, parameters: Parameters
) -> tuple[FloatArray, FloatArray]:
    days, paths = normals.shape
    index, variance = np.empty((days + 1, paths)), np.empty((days + 1, paths))
    index[0], variance[0] = spot, first
    for day in range(days):
        z, today, tomorrow = normals[day], variance[day], variance[day + 1]
        opening, closing = index[day], index[day + 1]
        for i in range(paths):
            change, tomorrow[i] = _step(today[i], z[i], parameters)
            closing[i] = opening[i] * exp(drift + change)
    return index[1:], variance[1:]


@kernel
def _growth(normals: FloatArray, first: float, parameters: Parameters) -> FloatArray:
    """Return the index at expiry over its forward, for the draws and for their negatives."""
    days, paths = normals.shape
    growth, variance = np.zeros((2, paths)), np.empty(paths)
    for twin in range(2):
        total, sign = growth[twin], 1.0 - 2.0 * twin
        variance[:] = first
        for day in range(days):
            for i in range(paths):
                change, variance[i] = _step(variance[i], sign * normals[day, i], parameters)
                total[i] += change
        for i in range(paths):
            total[i] = exp(total[i])
    return growth
