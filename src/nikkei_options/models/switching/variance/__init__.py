"""The variance equations. To add one, write its module and enter it in the two lists below.

Each joint regime has a recursion of its own that runs on every day, whichever regime holds
(Haas, Mittnik and Paolella's device, equation 17 of the 2016 paper). Arrays are (regime, day).
"""

import math
from enum import IntEnum

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching.variance.constant import Constant
from nikkei_options.models.switching.variance.egarch import Egarch
from nikkei_options.models.switching.variance.equation import Equation
from nikkei_options.models.switching.variance.garch import Garch


class Variance(IntEnum):
    """The variance equation."""

    CONSTANT, GARCH, EGARCH = range(3)


_EQUATIONS: dict[int, Equation] = {
    Variance.CONSTANT: Constant(),
    Variance.GARCH: Garch(),
    Variance.EGARCH: Egarch(),
}


def equation_of(variance: int) -> Equation:
    """Look up a `Variance`."""
    if variance not in _EQUATIONS:
        known = ", ".join(Variance(key).name for key in _EQUATIONS)
        raise ValueError(f"unknown variance equation {variance!r}: the equations are {known}")
    return _EQUATIONS[variance]


def run_forward(
    equation: int,
    table: FloatArray,
    returns: FloatArray,
    rates: FloatArray,
    first_variance: float,
    log_variance: FloatArray,
    precision: FloatArray,
) -> None:
    """Run `Equation.forward` for a `Variance`, starting at `first_variance`."""
    log_variance[:, 0] = math.log(first_variance)
    equation_of(equation).forward(table, returns, rates, log_variance, precision)


def run_backward(
    equation: int,
    row: FloatArray,
    returns: FloatArray,
    rates: FloatArray,
    log_variance: FloatArray,
    precision: FloatArray,
    direct: FloatArray,
    gradient: FloatArray,
) -> None:
    """Run `Equation.backward` for a `Variance`."""
    scratch = direct.copy()
    equation_of(equation).backward(row, returns, rates, log_variance, precision, scratch, gradient)
