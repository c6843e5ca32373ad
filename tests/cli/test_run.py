"""The command line, run as users run it: in a process of its own, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import nikkei_options as nko
from nikkei_options._files import bundled
from nikkei_options.market import calendar
from nikkei_options.report import scorecard
from nikkei_options.studies.satoyoshi_mitsui.option_lists import listed_options

# Points the runner at the notebooks in the working directory instead of the project's.
WITH_LOCAL_NOTEBOOKS = (
    "import pathlib, sys; from nikkei_options import cli, runner; "
    "runner.bundled = pathlib.Path; sys.exit(cli.main())"
)


def command(folder, *arguments, program=("-m", "nikkei_options"), **variables):
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("NIKKEI_OPTIONS")}
    return subprocess.run(
        [sys.executable, *program, *map(str, arguments)],
        cwd=folder,
        env=inherited | variables,
        capture_output=True,
        text=True,
    )


def write_notebook(folder, name, *sources):
    cells = [new_code_cell("paths = 1", metadata={"tags": ["parameters"]})]
    notebook = new_notebook(cells=cells + [new_code_cell(source) for source in sources])
    notebook.metadata.kernelspec = {"name": "python3", "language": "python", "display_name": "P"}
    (folder / "notebooks").mkdir(exist_ok=True)
    nbformat.write(notebook, folder / "notebooks" / name)


def test_a_failure_names_its_notebook_and_cell_and_keeps_the_partial_copy(tmp_path):
    write_notebook(tmp_path, "01_bad.ipynb", "print('before')", "1 / 0", "print('after')")
    write_notebook(tmp_path, "02_good.ipynb", "import sys; print(sys.executable, paths)")
    # A kernel that the user has registered under the usual name must not be picked up.
    (tmp_path / "kernels/python3").mkdir(parents=True)
    foreign = {"argv": ["false"], "display_name": "Other", "language": "python"}
    (tmp_path / "kernels/python3/kernel.json").write_text(json.dumps(foreign))

    program = ("-c", WITH_LOCAL_NOTEBOOKS)
    done = command(tmp_path, "run", "-p", "paths", 7, program=program, JUPYTER_PATH=str(tmp_path))

    assert done.returncode == 1
    assert "01_bad.ipynb failed in cell 4 (ZeroDivisionError" in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr
    partial = (tmp_path / "results/notebooks/01_bad.ipynb").read_text()
    assert "before\\n" in partial
    assert "after\\n" not in partial
    good = nbformat.read(tmp_path / "results/notebooks/02_good.ipynb", 4)
    assert good.cells[-1].outputs[0].text == f"{sys.executable} 7\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["9"], "there is no notebook 09"),
        (["--data", "nowhere"], "nowhere does not exist"),
        (["--jobs", "0"], "--jobs must be"),
        (["-p", "pahts", "5"], "did you mean 'paths'"),
        (["--out", bundled(".")], "would overwrite the source notebooks"),
    ],
)
def test_bad_input_is_one_line(arguments, message, tmp_path):
    done = command(tmp_path, "run", *arguments)
    assert done.returncode == 1
    assert len(done.stderr.splitlines()) == 1
    assert message in done.stderr


def test_the_papers_own_option_closes_are_scored_with_no_code_change(market_dir, tmp_path):
    """Nothing marks these closes as simulated, so they must be taken for the paper's."""
    for part in ("index", "rates"):
        shutil.copytree(market_dir / part, tmp_path / "data" / part, copy_function=shutil.copyfile)
    closes = nko.read_prices(next((market_dir / "index").iterdir()))
    listed = listed_options(closes, pd.period_range("2010-01", "2014-10", freq="M"), 20)
    price = nko.black_scholes(listed.spot, listed.strike, 0.08, 0, 0.22, listed.kind).round() + 1
    quotes = listed.assign(expiry=listed.month.map(calendar.expiry), price=price)
    (tmp_path / "data/options").mkdir()
    quotes[["date", "expiry", "kind", "strike", "price"]].to_csv(
        tmp_path / "data/options/mine.csv", index=False
    )

    done = command(tmp_path, "run", "06", "--data", "data", "--no-site")

    assert done.returncode == 0, done.stderr
    rows = scorecard.read(tmp_path / "results/scorecard.csv")
    assert "needs-data" not in set(rows.status)
    total = rows.query("exhibit == 'table-5' and item == 'Total: options'").iloc[0]
    assert (int(total.replicated), total.status) == ((listed.kind == "call").sum(), "differs")


@pytest.mark.parametrize("arguments", [["frob"], ["run", "--jobs", "x"], ["run", "-p", "seed"]])
def test_a_malformed_command_is_one_line_too(arguments, tmp_path):
    done = command(tmp_path, *arguments)
    assert done.returncode == 2
    assert len(done.stderr.splitlines()) == 1 and "--help" in done.stderr
