"""What is committed: the published notebooks, the README's counts, and the packaging."""

import ast
import os
import re
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from nikkei_options.report import published, scorecard

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
CARD = scorecard.read(ROOT / "scorecard.csv")


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def outputs(path):
    return [output for cell in code_cells(path) for output in cell.outputs]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name[:2])
def test_a_committed_notebook_is_whole_and_clean(path):
    cells = code_cells(path)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    tags = [tag for cell in cells for tag in cell.metadata.get("tags", [])]
    assert (tags.count("parameters"), tags.count("solution")) == (1, 3)
    assert "injected-parameters" not in tags
    assert "**Verdict.**" in outputs(path)[0].data["text/markdown"]
    assert path.stat().st_size < 2_000_000
    for output in outputs(path):
        assert output.output_type in ("display_data", "execute_result")  # no error, no warning
        text = "".join(value for kind, value in output.data.items() if kind.startswith("text/"))
        assert not re.search(r"(^|[\s\"'(])/(home|Users|tmp|root|work)/|fit/s|s/fit", text)
        if "image/png" in output.data:
            assert output.metadata["image/png"]["alt"]


def test_every_exhibit_has_an_output_and_every_figure_a_file():
    shown = {
        (p.name[:2], o.get("metadata", {}).get("exhibit")) for p in NOTEBOOKS for o in outputs(p)
    }
    exhibits = published.exhibits()
    assert set(exhibits.paper) == set(published.PAPERS)
    for row in exhibits.itertuples():
        kind, number = row.exhibit.split("-")
        if kind != "section":
            assert (row.notebook, f"{row.paper}/{row.exhibit}") in shown
        if kind == "figure":
            assert (ROOT / "figures" / row.paper / f"figure-{int(number):02d}.png").exists()


def test_the_readme_has_the_counts_of_the_committed_scorecard():
    readme = (ROOT / "README.md").read_text().replace("**", "")
    for paper, row in scorecard.counts(CARD).iterrows():
        cells = " | ".join(map(str, row))
        assert re.search(rf"^\| \[?{re.escape(paper)}.* \| {re.escape(cells)} \|$", readme, re.M), (
            paper
        )
    tested, matched = (CARD.status != "needs-data").sum(), (CARD.status == "match").sum()
    assert f"{matched} of the {tested}" in readme


def test_every_mismatch_is_explained_and_nothing_simulated_matches():
    assert (CARD.note[CARD.status.isin(["differs", "misprint"])] != "").all()
    assert not CARD.data[CARD.status == "match"].str.contains("SIMULATED").any()


def ranges(lines):
    return {canonicalize_name(r.name): r.specifier for r in map(Requirement, lines)}


def test_environment_yml_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = [line for line in conda + pip["pip"] if line not in ("pip", "--editable .")]
    assert ranges(listed) == ranges(
        [f"python{PROJECT['requires-python']}", *PROJECT["dependencies"]]
    )


def test_the_lock_file_pins_every_dependency_within_its_range():
    text = (ROOT / "requirements.lock").read_text()
    assert "://" not in text
    pins = {name: next(iter(pin)).version for name, pin in ranges(text.splitlines()).items()}
    for name, allowed in ranges(
        PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]
    ).items():
        assert pins[name] in allowed


def test_imports_go_one_way():
    layers = ["pricing", "market", "models", "studies", "report", "cli"]
    for path in (ROOT / "src/nikkei_options").glob("*/**/*.py"):
        own = path.relative_to(ROOT / "src/nikkei_options").parts[0]
        imports = [
            n for n in ast.walk(ast.parse(path.read_text())) if isinstance(n, ast.ImportFrom)
        ]
        used = {n.module.split(".")[1] for n in imports if n.module.startswith("nikkei_options.")}
        allowed = layers[: layers.index(own) + 1]
        assert {name for name in used if not name.startswith("_")} <= set(allowed), path


def test_a_wheel_runs_everything_in_an_empty_directory_and_scores_the_same_twice(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    (tmp_path / "empty").mkdir()
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NIKKEI_OPTIONS")}
    environment["PYTHONPATH"] = str(tmp_path / "installed")

    def run(*arguments):
        command = [
            Path(sysconfig.get_path("scripts")) / "nikkei-options",
            "run",
            "--quick",
            *arguments,
        ]
        done = subprocess.run(
            command, cwd=tmp_path / "empty", env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    assert "sample market stands in" in run()
    results = tmp_path / "empty/results"
    assert any((tmp_path / "installed").rglob("*.nbi"))  # it was the wheel's code that ran
    assert (results / "site/index.html").exists()
    for path in results.glob("notebooks/*.ipynb"):
        assert "stream" not in {output.output_type for output in outputs(path)}, path.name
    first = scorecard.read(results / "scorecard.csv")
    assert first[["paper", "exhibit", "item"]].equals(CARD[["paper", "exhibit", "item"]])

    run("02", "05", "06", "--out", "again", "--jobs", "1", "--no-site")
    second = scorecard.read(tmp_path / "empty/again/scorecard.csv")
    assert len(second.merge(first)) == len(second) > 0
