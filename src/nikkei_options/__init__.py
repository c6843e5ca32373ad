"""Five Japanese papers on option pricing, replicated.

The names below are the public interface. The subpackages serve the notebooks.
"""

from nikkei_options._checks import DataWarning
from nikkei_options._moved import forwarder
from nikkei_options.market.readers.contracts import read_options, read_trades
from nikkei_options.market.readers.series import read_prices, read_rates, read_stocks
from nikkei_options.models.duan.process import DuanGarch
from nikkei_options.models.returns import percent_returns
from nikkei_options.models.switching.estimation import Model, model
from nikkei_options.models.switching.results import Fit
from nikkei_options.models.switching.standard_errors import EstimationWarning
from nikkei_options.pricing.black_scholes import black_scholes
from nikkei_options.pricing.implied_spot import implied_spot
from nikkei_options.pricing.implied_vol import implied_vol
from nikkei_options.pricing.mixture_formula import mixture_price
from nikkei_options.studies.miura import quartile_statistics
from nikkei_options.studies.satoyoshi_mitsui.any_market import rolling_study
from nikkei_options.studies.satoyoshi_mitsui.study import Study

__getattr__ = forwarder(__name__)
__all__ = [
    "DataWarning",
    "DuanGarch",
    "EstimationWarning",
    "Fit",
    "Model",
    "Study",
    "black_scholes",
    "implied_spot",
    "implied_vol",
    "mixture_price",
    "model",
    "percent_returns",
    "quartile_statistics",
    "read_options",
    "read_prices",
    "read_rates",
    "read_stocks",
    "read_trades",
    "rolling_study",
]
