"""The label that travels with data onto every table, figure and scorecard row."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """Where some data came from.

    Attributes
    ----------
    label : str
        A few words for a reader, without any path.
    real : bool
        False for anything simulated.
    """

    label: str
    real: bool
