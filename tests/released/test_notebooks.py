"""The first release's notebooks, which teachers have copied, run as they are."""

import hashlib
from pathlib import Path

import nbformat
import pytest

from nikkei_options.cli.run import run
from nikkei_options.report import scorecard

NOTEBOOKS = sorted(Path(__file__).with_name("notebooks").glob("*.ipynb"))
RELEASED = scorecard.read(Path(__file__).with_name("scorecard.csv.gz"))


def test_nobody_has_edited_them():
    sources = "".join(cell.source for path in NOTEBOOKS for cell in nbformat.read(path, 4).cells)
    assert hashlib.sha256(sources.encode()).hexdigest()[:16] == "2739916004da0351"


@pytest.mark.notebooks
def test_they_run_without_a_warning_and_score_every_row_that_they_did(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("NIKKEI_OPTIONS_DATA", "NIKKEI_OPTIONS_STRICT"):
        monkeypatch.delenv(name, raising=False)
    rows = run(NOTEBOOKS, tmp_path, {"quick": True}, {}, jobs=1)
    names = ["paper", "exhibit", "item"]
    assert rows[names].equals(RELEASED[names])
    for path in NOTEBOOKS:
        cells = nbformat.read(tmp_path / "notebooks" / path.name, 4).cells
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        assert "**Verdict.**" in outputs[0].data["text/markdown"], path.name
        assert [o.text for o in outputs if o.output_type == "stream"] == [], path.name
