"""The ledger of printed numbers and stated conclusions, each with a computed status."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from nikkei_options._files import bundled
from nikkei_options.market.source import Source
from nikkei_options.report import published

COLUMNS = [
    *("paper", "exhibit", "item", "published", "replicated"),
    *("tolerance", "status", "data", "note"),
]
STATUSES = ["match", "differs", "misprint", "needs-data"]
MARKS = {"differs": " ≠", "misprint": " †"}
_UNEXPLAINED = "No cause is known. With fewer starts or paths than the default, suspect those."

Notes = Mapping[tuple[str, str], str] | str


class Scorecard:
    """The rows that one notebook contributes for one paper."""

    def __init__(self, paper: str) -> None:
        self.paper = paper
        self._rows: dict[tuple[str, str], tuple[object, ...]] = {}

    def compare(
        self,
        exhibit: str,
        replicated: pd.DataFrame,
        tolerance: pd.DataFrame | float,
        *,
        data: Source,
        own: bool,
        notes: Notes = "",
        misprints: Notes = "",
    ) -> pd.DataFrame:
        """Score the printed cells of `exhibit` that `replicated` has labels for.

        Parameters
        ----------
        exhibit : str
            Such as ``"table-3"``.
        replicated : DataFrame
            Our values under the printed row and column labels (compared as text). It may be a
            part of the exhibit. NaN matches a printed NA only.
        tolerance : DataFrame or float
            Labelled in the same way, or one for all cells.
        data : Source
        own : bool
            Whether `data` is the paper's own sample. If not, every cell is ``needs-data``.
        notes : mapping of (row, column) to str, or str
            What is known about a cell. One string serves every cell that does not match.
        misprints : mapping of (row, column) to str
            How the paper contradicts itself at a cell; used only if the cell is out of tolerance.

        Returns
        -------
        DataFrame
            Text for display: printed beside ours, marked ≠ (differs) or † (misprint).
        """
        printed = published.text(self.paper, exhibit)
        ours = replicated.rename(index=str, columns=str)
        unknown = {*ours.index} - {*printed.index} | {*ours.columns} - {*printed.columns}
        if unknown:
            raise ValueError(f"{self.paper} {exhibit} prints no row or column {sorted(unknown)}")
        if isinstance(tolerance, pd.DataFrame):
            limits = tolerance.rename(index=str, columns=str)
        else:
            limits = pd.DataFrame(tolerance, index=ours.index, columns=ours.columns)

        shown: dict[tuple[str, str], dict[str, str]] = {}
        for column in ours.columns:
            for row in ours.index:
                cell, beside = printed.at[row, column], ""
                if cell:
                    value, limit = float(ours.at[row, column]), float(limits.at[row, column])
                    # The slack keeps a gap of exactly the tolerance from failing on rounding.
                    agrees = (
                        np.isnan(value)
                        if cell == "NA"
                        else abs(value - float(cell)) <= limit * (1 + 1e-9)
                    )
                    misprint = _note(misprints, row, column)
                    status = _status(bool(agrees), own and data.real, misprint)
                    note = misprint if status == "misprint" else _note(notes, row, column)
                    if status == "match" and isinstance(notes, str):
                        note = ""
                    elif status == "differs":
                        note = note or _UNEXPLAINED
                    scored = (cell, _digits(value), _digits(limit), status, data.label, note)
                    self._rows[exhibit, _item(row, column)] = scored
                    beside = _like(cell, value) + MARKS.get(status, "")
                shown.setdefault((column, "printed"), {})[row] = cell
                shown.setdefault((column, "ours"), {})[row] = beside
        return pd.DataFrame(shown).rename_axis(printed.index.name)

    def claim(
        self,
        key: str,
        holds: bool | None,
        *,
        data: Source,
        own: bool,
        note: str = "",
        misprint: bool = False,
    ) -> None:
        """Score the stated conclusion `key` of the paper's claims.csv.

        Parameters
        ----------
        key : str
        holds : bool or None
            What our computation found; None if the data could not try it.
        data : Source
        own : bool
            Whether `data` is the paper's own sample, or the claim needs none.
        note : str
            The evidence. On other data it is prefixed with whether the claim held there.
        misprint : bool
            Whether a failure shows the paper contradicting itself.
        """
        exhibit, statement = published.claims(self.paper).loc[key, ["exhibit", "statement"]]
        scored = own and data.real and holds is not None
        status = _status(bool(holds), scored, misprint)
        found = "not tried" if holds is None else "holds" if holds else "fails"
        if not scored and holds is not None:
            where = "other real data" if data.real else "simulated data"
            note = f"{'Held' if holds else 'Did not hold'} on {where}. {note}".strip()
        self._rows[exhibit, statement] = ("holds", found, "", status, data.label, note)

    def unscored(self, exhibit: str) -> list[str]:
        """Name the printed numbers and conclusions of `exhibit` that have no row yet."""
        cells = published.text(self.paper, exhibit)
        items = [_item(r, c) for c in cells.columns for r in cells.index if cells.at[r, c]]
        stated = published.claims(self.paper)
        items += list(stated.statement[stated.exhibit == exhibit])
        return [item for item in items if (exhibit, item) not in self._rows]

    def frame(self) -> pd.DataFrame:
        """Return the rows so far."""
        rows = [(self.paper, *key, *row) for key, row in self._rows.items()]
        return pd.DataFrame(rows, columns=COLUMNS)


def read(path: Path) -> pd.DataFrame:
    """Read saved rows, every cell as text."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def latest(out: Path) -> tuple[pd.DataFrame, str]:
    """Return the rows that notebooks have left in `out`, else the published ones, and say which."""
    if parts := sorted((out / "scores").glob("*.csv")):
        numbers = ", ".join(path.stem for path in parts)
        return pd.concat(map(read, parts), ignore_index=True), f"scores of notebooks {numbers}"
    return read(bundled("scorecard.csv")), "the published scorecard, as no notebook has run here"


def counts(scorecard: pd.DataFrame) -> pd.DataFrame:
    """Count rows by paper and status, with a total."""
    papers = [paper for paper in published.PAPERS if paper in set(scorecard.paper)]
    table = pd.crosstab(scorecard.paper, scorecard.status)
    table = table.reindex(index=papers, columns=STATUSES, fill_value=0)
    table.loc["All"] = table.sum()
    return table.rename(index=published.PAPERS).rename_axis(index=None, columns=None)


def _status(agrees: bool, own: bool, misprint: object) -> str:
    if not own:
        return "needs-data"
    return "match" if agrees else "misprint" if misprint else "differs"


def _item(row: str, column: str) -> str:
    return row if column == "value" else f"{column}: {row}"


def _note(notes: Notes, row: str, column: str) -> str:
    return notes if isinstance(notes, str) else notes.get((row, column), "")


def _digits(value: float) -> str:
    return "" if np.isnan(value) else f"{value:.8g}"


def _like(cell: str, value: float) -> str:
    """Write `value` with as many decimals as the printed `cell`."""
    digits = 4 if cell == "NA" else published.decimals(cell)
    return "NA" if np.isnan(value) else f"{value:.{digits}f}"
