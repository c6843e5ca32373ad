"""What a variance equation must supply."""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from numpy.typing import NDArray

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching.slots import Slot

# A daily deviation stays between 0.0001% and 100%, so that an exploding recursion stays finite.
LOWEST_LOG_VARIANCE, HIGHEST_LOG_VARIANCE = math.log(1e-8), math.log(1e4)

Reals = NDArray[Any]  # of single or double precision

LINEAR, LOG, LOGIT, RECIPROCAL = range(4)


class Rule(NamedTuple):
    """How the optimiser sees a parameter: its form, its standard error × √days, and its bounds."""

    form: int
    scale: float
    lower: float
    upper: float


class Equation(ABC):
    """A variance equation: its parameters, recursion, gradient and simulation step.

    Attributes
    ----------
    terms : dict
        The parameters' names in the papers' order, each with one slot, or two if it can switch.
    centres_size : bool
        Whether it subtracts γ E|z|, which the table then holds in SHIFT.
    linear : bool
        Whether it is V' = OMEGA + GAMMA (R − centre)² + BETA V, whose forecast needs no simulation.
    """

    terms: dict[str, tuple[Slot, ...]]
    centres_size = False
    linear = False

    @abstractmethod
    def rule(self, slot: Slot, variance: float) -> Rule:
        """Scale and bound one of `terms`, for a sample of this `variance`."""

    @abstractmethod
    def unmet(self, slot: Slot, value: float) -> str | None:
        """Say what a given value of one of `terms` must be, if it is not."""

    @abstractmethod
    def start(self, levels: FloatArray, decay: FloatArray, reaction: float) -> dict[Slot, float]:
        """Return starting values for two regimes of these variances and daily rates of decay.

        `reaction` is the response to a shock, as a multiple of the usual one.
        """

    @staticmethod
    @abstractmethod
    def forward(
        table: FloatArray,
        returns: FloatArray,
        rates: FloatArray,
        log_variance: FloatArray,
        precision: FloatArray,
    ) -> None:
        """Fill ln V and 1/√V for each row of `table`, from the first day's ln V, which is given.

        They run to the day after the last return.
        """

    @staticmethod
    @abstractmethod
    def backward(
        row: FloatArray,
        returns: FloatArray,
        rates: FloatArray,
        log_variance: FloatArray,
        precision: FloatArray,
        direct: FloatArray,
        gradient: FloatArray,
    ) -> float:
        """Put in `gradient` the log-likelihood's derivatives through one regime's recursion.

        `direct` is the derivative with respect to each day's ln V through that day's density
        alone. One sweep back through the days overwrites it with the effect through all later
        days, which serves every parameter. The derivative in the first day's ln V is returned.
        """

    @staticmethod
    @abstractmethod
    def step(row: Reals, rate: float, returns: Reals, level: Reals, deviation: Reals) -> None:
        """Move one regime's `level` and √V a day on, in place, on every simulated path.

        Paths run in single precision, which a literal that is not a `float32` would undo.
        """

    def lead_in(self, row: list[float], before: float) -> float:
        """Return the first ln V after a pre-sample ln V of `before`; by default the same."""
        return before

    def lead_in_gradient(  # noqa: B027
        self, before: float, d_first: float, gradient: FloatArray
    ) -> None:
        """Add to one regime's `gradient` the derivatives through `lead_in`."""

    def level(self, log_variance: FloatArray) -> FloatArray:
        """Return the quantity that `step` carries from day to day; by default ln V itself."""
        return log_variance
