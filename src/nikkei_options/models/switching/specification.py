"""The 21 volatility models, as rows of one table.

Every model is a special case of one with a two-state chain for the mean, another for the
variance, and the thirteen quantities in `Slot`. A specification says which of them are free.
"""

import difflib
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Literal

TRADING_DAYS = 250  # a year, for turning annual rates and volatilities into daily ones


class Slot(IntEnum):
    """Positions in the kernels' parameter vector.

    A model with a single chain keeps it in Q0 and Q1. GARCH keeps α in GAMMA, and a constant
    variance is OMEGA alone.
    """

    P0, P1, Q0, Q1, MU0, MU1, OMEGA0, OMEGA1, BETA0, BETA1, THETA, GAMMA, NU = range(13)


class Variance(IntEnum):
    """The variance equation."""

    CONSTANT, GARCH, EGARCH = range(3)


Switching = Literal["none", "mean", "variance", "together", "apart"]


@dataclass(frozen=True)
class Specification:
    """One model.

    Attributes
    ----------
    name : str
    paper : {2011, 2016}
        In 2016 the long-run mean is the interest rate (equation 12), the variance responds to
        the return less that rate (18), and β switches with ω. In 2011 the means are free, each
        has its own residual and variance recursion, and β is common.
    variance : Variance
    switching : {"none", "mean", "variance", "together", "apart"}
        What switches; the last two mean both, on one chain or on two independent ones.
    student : bool
        Student-t errors, or normal.
    floor : float
        The least probability of staying in a regime.
    """

    name: str
    paper: Literal[2011, 2016]
    variance: Variance
    switching: Switching
    student: bool = True
    floor: float = 0.0

    @property
    def mean_switches(self) -> bool:
        """Whether there are bear and bull regimes."""
        return self.switching in ("mean", "together", "apart")

    @property
    def variance_switches(self) -> bool:
        """Whether there are calm and volatile regimes."""
        return self.switching in ("variance", "together", "apart")

    @property
    def states(self) -> int:
        """The number of joint regimes."""
        return {"none": 1, "apart": 4}.get(self.switching, 2)

    @cached_property
    def parameters(self) -> dict[str, tuple[Slot, ...]]:
        """The free parameters as the paper's tables name and order them, with their slots."""
        low, high = "01" if self.paper == 2016 else "12"
        named: dict[str, tuple[Slot, ...]] = {}

        def add(stem: str, slots: tuple[Slot, Slot], switches: bool) -> None:
            if switches:
                named.update({stem + low: slots[:1], stem + high: slots[1:]})
            else:
                named[stem + low if self.paper == 2016 else stem.rstrip("_")] = slots

        chains = {1: "", 2: "p" if self.paper == 2016 else "q", 4: "pq"}[self.states]
        for letter, first in zip(reversed(chains), (Slot.Q0, Slot.P0), strict=False):
            stays = {letter + low * 2: (first,), letter + high * 2: (Slot(first + 1),)}
            named = stays | named
        if self.paper == 2011:
            add("mu", (Slot.MU0, Slot.MU1), self.mean_switches)
        elif self.mean_switches:
            named["mu0"] = (Slot.MU0,)
        constant = self.variance == Variance.CONSTANT
        add("sigma2_" if constant else "omega", (Slot.OMEGA0, Slot.OMEGA1), self.variance_switches)
        if self.variance == Variance.GARCH:
            named["alpha"] = (Slot.GAMMA,)
        if not constant:
            add("beta", (Slot.BETA0, Slot.BETA1), self.variance_switches and self.paper == 2016)
        if self.variance == Variance.EGARCH:
            named |= {"theta": (Slot.THETA,), "gamma": (Slot.GAMMA,)}
        if self.student:
            named["nu"] = (Slot.NU,)
        return named

    @cached_property
    def free_slots(self) -> list[Slot]:
        """A slot for each free parameter, to read them back from the kernels' vector."""
        return [slots[0] for slots in self.parameters.values()]


_ROWS_2016: list[tuple[str, Variance, Switching]] = [
    ("MS(2)", Variance.CONSTANT, "apart"),
    ("MS(1)", Variance.CONSTANT, "together"),
    ("MS(m)", Variance.CONSTANT, "mean"),
    ("MS(v)", Variance.CONSTANT, "variance"),
    ("MSEG(2)", Variance.EGARCH, "apart"),
    ("MSEG(1)", Variance.EGARCH, "together"),
    ("MSEG(m)", Variance.EGARCH, "mean"),
    ("MSEG(v)", Variance.EGARCH, "variance"),
    ("EGARCH", Variance.EGARCH, "none"),
]
_ROWS_2011: list[tuple[str, Variance, Switching]] = [
    ("MSEG", Variance.EGARCH, "apart"),
    ("MSEG-c", Variance.EGARCH, "variance"),
    ("MSG", Variance.GARCH, "apart"),
    ("MSG-c", Variance.GARCH, "variance"),
    ("GARCH", Variance.GARCH, "none"),
    ("EGARCH", Variance.EGARCH, "none"),
]
SPECIFICATIONS = {
    name: Specification(name, 2016, variance, switching, floor=0.9)
    for name, variance, switching in _ROWS_2016
} | {
    f"{name}-{errors}": Specification(f"{name}-{errors}", 2011, variance, switching, errors == "t")
    for name, variance, switching in _ROWS_2011
    for errors in "nt"
}


def names(paper: int) -> list[str]:
    """List the models of the 2011 or the 2016 paper, in its order."""
    return [name for name, row in SPECIFICATIONS.items() if row.paper == paper]


def specification(name: str) -> Specification:
    """Look up a model by its name in the papers."""
    if name not in SPECIFICATIONS:
        close = difflib.get_close_matches(str(name), SPECIFICATIONS, n=1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise ValueError(
            f"unknown model {name!r}: {hint}The models are {', '.join(SPECIFICATIONS)}"
        )
    return SPECIFICATIONS[name]
