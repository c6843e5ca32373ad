"""The guard against a misspelt notebook parameter, which papermill alone only warns about."""

import ast
import difflib
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise


def assigned_names(source: str) -> list[str]:
    """Return the names that a cell assigns."""
    names = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


def check_names(given: Iterable[str], known: Collection[str]) -> None:
    """Raise ValueError if a `given` parameter is not a `known` one."""
    for name in given:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"use {', '.join(sorted(known))}"
            raise ValueError(f"unknown parameter {name!r}: {hint}")


def check_injected(cells: Sequence[str]) -> None:
    """Check the cell that papermill injects, if any, against the cell run just before it."""
    for declared, injected in pairwise(cells):
        if injected.startswith("# Parameters\n") and declared:
            check_names(assigned_names(injected), assigned_names(declared))
