"""Maximum-likelihood estimation of Duan's GARCH(1,1)-in-mean model."""

import math
from dataclasses import KW_ONLY, InitVar, asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from nikkei_options._checks import FloatArray, Trusted, annual_rate, flag, number, one_column
from nikkei_options._jit import kernel
from nikkei_options.models.duan.process import DAYS_A_YEAR, DuanGarch
from nikkei_options.models.price_audit import announce, not_daily
from nikkei_options.models.returns import checked_returns

_FEWEST_RETURNS = 50
_STARTS = [(0.05, 0.93), (0.1, 0.8), (0.2, 0.4)]  # α and β
_BOUNDS = [(1e-8, 10.0), (0.0, 1.0), (0.0, 1.0), (-5.0, 5.0)]  # ω over the sample variance, α, β, λ


@dataclass(frozen=True, eq=False)
class DuanFit:
    """A model beside a sample; `fit_duan` finds the likeliest, but any model will do.

    Parameters
    ----------
    model : DuanGarch
    returns : Series or array_like
        Daily simple returns in percent. The variance recursion starts at their variance.
    rate : float
        The interest rate during the sample, as an annual decimal.
    """

    model: DuanGarch
    returns: ArrayLike
    rate: float = 0.0
    _: KW_ONLY
    _checked: InitVar[bool] = False

    def __post_init__(self, _checked: bool) -> None:
        if not _checked:
            _check(self.returns, self.rate)

    @property
    def params(self) -> pd.Series:
        """The model's omega, alpha, beta and risk_premium, for daily decimal returns."""
        return pd.Series(asdict(self.model), dtype=float)

    @property
    def llf(self) -> float:
        """The log-likelihood of the decimal returns."""
        return float(self._filter(self.params.to_numpy())[0].sum())

    @property
    def variance(self) -> pd.Series:
        """Each day's variance h, as known the evening before, in squared decimal returns."""
        dates = self.returns.index if isinstance(self.returns, pd.Series | pd.DataFrame) else None
        return pd.Series(self._filter(self.params.to_numpy())[1][:-1], dates, name="variance")

    @property
    def next_variance(self) -> float:
        """The variance of the day after the sample."""
        return float(self._filter(self.params.to_numpy())[1][-1])

    @cached_property
    def bse(self) -> pd.Series:
        """Standard errors from the inverse Hessian; NaN away from an interior peak."""
        hessian = approx_hess(self._scaled, lambda x: self._filter(x * self._units)[0].sum())
        return self._standard_errors(-hessian)

    @cached_property
    def bse_outer_product(self) -> pd.Series:
        """Standard errors from the outer product of the daily scores (BHHH)."""
        scores = approx_fprime(
            self._scaled, lambda x: self._filter(x * self._units)[0], centered=True
        )
        return self._standard_errors(scores.T @ scores)

    @property
    def tvalues(self) -> pd.Series:
        """The estimates over their standard errors `bse`."""
        return self.params / self.bse

    def price(
        self, spot: float, strikes: ArrayLike, days: int, kind: str = "put", **options: Any
    ) -> pd.DataFrame:
        """Call `DuanGarch.price`, by default at the sample's `rate` and its `next_variance`."""
        options = {"rate": Trusted(self.rate), "variance": Trusted(self.next_variance)} | options
        warn = flag("warn", options.pop("warn", True))
        prices = self.model.price(spot, strikes, days, kind, warn=False, **options)
        if isinstance(self.returns, pd.Series | pd.DataFrame):
            prices.attrs["problems"] += not_daily(self.returns.index)
        if warn:
            announce("pricing with Duan's model", prices.attrs["problems"])
        return prices

    @cached_property
    def _excess(self) -> FloatArray:
        return _excess(self.returns, self.rate)

    @property
    def _units(self) -> FloatArray:
        """Units in which every parameter is large enough to differentiate numerically."""
        return np.array([self.model.omega, 1.0, 1.0, 1.0])

    @property
    def _scaled(self) -> FloatArray:
        return self.params.to_numpy() / self._units

    def _filter(self, params: FloatArray) -> tuple[FloatArray, FloatArray]:
        return _filter(self._excess, self._excess.var(), *params)

    def _standard_errors(self, information: FloatArray) -> pd.Series:
        if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
            return self.params * np.nan
        errors = np.sqrt(np.diag(np.linalg.inv(information))) * self._units
        return pd.Series(errors, self.params.index)


def fit_duan(returns: ArrayLike, rate: float = 0.0) -> DuanFit:
    """Estimate the model of section 3 of Fukui (2002) by maximum likelihood.

    Parameters
    ----------
    returns : Series or array_like
        Daily simple returns in percent, as from `percent_returns`.
    rate : float
        The interest rate during the sample, as an annual decimal.

    Returns
    -------
    DuanFit
        Stationarity is not imposed: the result prices from its filtered variance either way.
    """
    _check(returns, rate)
    excess = _excess(returns, rate)
    standard = excess / excess.std()

    def loss(x: FloatArray) -> float:
        mean = _filter(standard, 1.0, *x)[0].mean()
        return -mean if mean > -1e6 else 1e6  # the recursion can explode far from the peak

    searches = [
        minimize(
            loss,
            [1 - alpha - beta, alpha, beta, standard.mean()],
            method="SLSQP",
            jac="3-point",
            bounds=_BOUNDS,
            options={"ftol": 1e-13, "maxiter": 500},
        )
        for alpha, beta in _STARTS
    ]
    converged = [search for search in searches if search.success]
    if not converged:
        raise ValueError(f"the likelihood of these returns has no peak: {searches[0].message}")
    omega, alpha, beta, risk_premium = min(converged, key=lambda search: search.fun).x.tolist()
    model = DuanGarch(omega * float(excess.var()), alpha, beta, risk_premium)
    return DuanFit(model, returns, rate, _checked=True)


def _check(returns: ArrayLike, rate: float) -> None:
    checked_returns(returns, _FEWEST_RETURNS, strict=False)
    number("rate", rate, annual_rate)


def _excess(returns: ArrayLike, rate: float) -> FloatArray:
    """Return decimal returns over the interest rate."""
    return np.asarray(one_column(returns), dtype=float) / 100 - number("rate", rate) / DAYS_A_YEAR


@kernel
def _filter(
    excess: FloatArray, first: float, omega: float, alpha: float, beta: float, risk_premium: float
) -> tuple[FloatArray, FloatArray]:
    """Return each day's log density, and the variances with one more for the following day."""
    density, variance = np.empty(excess.size), np.empty(excess.size + 1)
    variance[0] = first
    for t in range(excess.size):
        h = variance[t]
        shock = excess[t] - risk_premium * math.sqrt(h)
        density[t] = -(math.log(2 * math.pi * h) + shock * shock / h) / 2
        variance[t + 1] = omega + alpha * shock * shock + beta * h
    return density, variance
