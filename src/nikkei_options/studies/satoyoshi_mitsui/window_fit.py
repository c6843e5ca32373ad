"""One cell of a rolling study: a model fitted up to a date, and that date's options priced."""

import hashlib
import json
import pickle
from dataclasses import asdict, dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from nikkei_options._files import write_atomically
from nikkei_options._jit import source_digest
from nikkei_options.models.switching.estimation import estimate
from nikkei_options.models.switching.specification import specification

_PEAKS_CARRIED = 3


@dataclass(frozen=True)
class Settings:
    """The assumptions of a rolling study.

    Attributes
    ----------
    window : int
        Returns in each fit, the last being the valuation date's.
    starts : int
        Fresh starts for each chain of a model, besides the leading peaks of the previous window.
        The first window of a calendar year has none of those, and three times the fresh starts.
    paths, seed, draws, persistent_mean
        As for `Fit.price`.
    """

    window: int = 3500
    starts: int = 6
    paths: int = 200_000
    seed: int = 0
    draws: str = "model"
    persistent_mean: bool = False


@dataclass(frozen=True)
class Outcome:
    """A cell's prices, or why it has none, and the peaks that the next window starts from."""

    prices: list[float]
    stderrs: list[float]
    llf: float
    peaks: list[list[float]]
    problem: str


@dataclass(frozen=True)
class Cell:
    """Everything that a cell's outcome depends on."""

    model: str
    returns: pd.Series
    rates: pd.Series
    options: pd.DataFrame
    starts: range
    warm: list[list[float]]
    settings: Settings
    code: str

    def key(self) -> str:
        """Return a digest of the inputs, the settings and the code."""
        frames = [self.returns, self.rates, self.options]
        hashes = [pd.util.hash_pandas_object(frame).to_numpy().tobytes() for frame in frames]
        plain = repr((self.model, self.starts, self.warm, self.settings, self.code))
        return hashlib.sha256(pickle.dumps([plain, *hashes], protocol=4)).hexdigest()

    def compute(self) -> Outcome:
        """Fit and price. A fit that fails gives NaN prices and its reason."""
        if self.code != code_version():
            raise RuntimeError("a worker runs other versions of the code or libraries than this")
        options, settings = self.options, self.settings
        try:
            spec, warm = specification(self.model), map(np.array, self.warm)
            fit = estimate(spec, self.returns, self.rates, self.starts, warm)
        except (ValueError, ArithmeticError) as error:
            nothing = [np.nan] * len(options)
            return Outcome(nothing, nothing, np.nan, self.warm, f"failed: {error}")
        priced = fit.price(
            options.spot.iloc[0],
            options.strike,
            options.days.iloc[0],
            options.kind,
            settings.paths,
            # Models share a date's draws, which sharpens comparisons; dates do not.
            settings.seed * 10**7 + self.returns.index[-1].toordinal(),
            draws=settings.draws,
            persistent_mean=settings.persistent_mean,
            warn=False,
        )
        leading = fit.optima.sort_values("degenerate", kind="stable").head(_PEAKS_CARRIED)
        peaks = leading[fit.params.index].to_numpy().tolist()
        problem = "; ".join(fit.problems + priced.attrs["problems"])
        return Outcome(priced.price.tolist(), priced.stderr.tolist(), fit.llf, peaks, problem)


def load(path: Path) -> Outcome | None:
    """Return the outcome saved at `path`; None if it is absent or damaged, to be computed again."""
    try:
        return Outcome(**json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return None


def save(outcome: Outcome, path: Path) -> None:
    """Save `outcome` so that it reads back to the last bit."""
    write_atomically(path, json.dumps(asdict(outcome)).encode())


@cache
def code_version() -> str:
    """Digest the source that a cell runs, and the versions of the numerical libraries."""
    own = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
    return " ".join([source_digest(), own, *map(version, ("numba", "numpy", "scipy"))])
