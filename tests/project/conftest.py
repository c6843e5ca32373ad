import os
from pathlib import Path

import pytest


def statuses(scorecard):
    """Count each exhibit's commonest status and name its other rows, so that any change shows."""
    lines = []
    for (paper, exhibit), rows in scorecard.groupby(["paper", "exhibit"]):
        usual = rows.status.mode().iloc[0]
        lines.append(f"{paper} {exhibit}: {(rows.status == usual).sum()} {usual}")
        others = rows[rows.status != usual]
        lines += sorted(f"    {row.status}: {row.item}" for row in others.itertuples())
    return "\n".join(lines) + "\n"


@pytest.fixture
def check_pin():
    """Compare a scorecard's statuses with a file of pins/, which `make pins` rewrites."""

    def check(name, scorecard):
        path = Path(__file__).with_name("pins") / f"{name}.txt"
        if os.environ.get("REWRITE_PINS") == "1":
            path.write_text(statuses(scorecard), encoding="utf-8")
        assert statuses(scorecard) == path.read_text(encoding="utf-8")

    return check
