"""A fitted model laid out for reading, as text or in Jupyter."""

import html
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, repr=False)
class Summary:
    """A title, a line of statistics, the estimates, and any problems."""

    title: str
    statistics: str
    estimates: pd.DataFrame
    problems: list[str]

    def __repr__(self) -> str:
        table = self.estimates.to_string(float_format="{:.4f}".format, na_rep="–")
        cautions = [f"Caution: {problem}." for problem in self.problems]
        return "\n".join([self.title, self.statistics, table, *cautions])

    def _repr_html_(self) -> str:
        table = self.estimates.to_html(float_format="{:.4f}".format, na_rep="–", border=0)
        cautions = "".join(f"<p><b>Caution:</b> {html.escape(p)}.</p>" for p in self.problems)
        heading = f"<p><b>{html.escape(self.title)}</b><br>{html.escape(self.statistics)}</p>"
        return f"<div>{heading}{table}{cautions}</div>"
