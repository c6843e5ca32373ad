"""What a variance equation must supply."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from nikkei_options._checks import FloatArray
from nikkei_options.models.switching.slots import Slot

# A daily deviation stays between 0.0001% and 100%, so that an exploding recursion stays finite.
LOWEST_LOG_VARIANCE, HIGHEST_LOG_VARIANCE = math.log(1e-8), math.log(1e4)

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
    """

    terms: dict[str, tuple[Slot, ...]]
    centres_size = False

    @abstractmethod
    def rule(self, slot: Slot, variance: float) -> Rule:
        """Scale and bound one of `terms`, for a sample of this `variance`."""

    @abstractmethod
    def unmet(self, slot: Slot, value: float) -> str | None:
        """Say what a given value of one of `terms` must be, if it is not."""

    @abstractmethod
    def start(self, levels: FloatArray, decay: FloatArray) -> dict[Slot, float]:
        """Return starting values for two regimes of these variances and daily rates of decay."""

    @staticmethod
    @abstractmethod
    def forward(
        table: FloatArray,
        returns: FloatArray,
        rates: FloatArray,
        first_variance: float,
        log_variance: FloatArray,
        precision: FloatArray,
    ) -> None:
        """Fill ln V and 1/√V for each row of `table`, on each day and the day after."""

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
    ) -> None:
        """Put in `gradient` the log-likelihood's derivatives through one regime's recursion.

        `direct` is the derivative with respect to each day's ln V through that day's density
        alone. Carrying its effect back through the days serves every parameter in one sweep.
        """

    @staticmethod
    @abstractmethod
    def step(
        row: FloatArray, rate: float, returns: FloatArray, level: FloatArray, deviation: FloatArray
    ) -> None:
        """Move one regime's `level` and √V a day on, in place, on every simulated path."""

    def level(self, log_variance: FloatArray) -> FloatArray:
        """Return the quantity that `step` carries from day to day; by default ln V itself."""
        return log_variance
