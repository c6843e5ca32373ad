"""Run the notebooks through papermill and collect their scorecard."""

import json
import os
import re
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines
from tqdm import tqdm

from nikkei_options._files import bundled, write_atomically
from nikkei_options.report.parameters import assigned_names, check_names
from nikkei_options.report.scorecard import COLUMNS, latest
from nikkei_options.report.tables import write_csv

OVERVIEW = "00"
_KERNEL = "python3"


class NotebookError(RuntimeError):
    """A notebook stopped at one of its cells."""


class _Client(PapermillNotebookClient):
    """Papermill's client, showing the progress of cells and of the studies inside them."""

    bar: tqdm

    def process_message(self, msg: Any, cell: Any, cell_index: int) -> Any:
        self.bar.set_postfix_str(msg["content"].get("metadata", {}).get("progress", ""), False)
        self.bar.update(cell_index + 1 - self.bar.n)
        return super().process_message(msg, cell, cell_index)


class _Engine(Engine):
    """Runs a notebook with that client, on a kernel of our choosing."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> Any:
        manager = options["kernel_manager_class"]
        client = _Client(nb_man, kernel_name=kernel_name, kernel_manager_class=manager)
        client.bar = options["bar"]
        client.bar.reset(total=len(nb_man.nb.cells))
        return client.execute()


papermill_engines.register("nikkei-options", _Engine)


def select(numbers: Sequence[str]) -> list[Path]:
    """Return the notebooks with these numbers, or all of them."""
    available = {path.name[:2]: path for path in sorted(bundled("notebooks").glob("[0-9]*.ipynb"))}
    wanted = [number.zfill(2) for number in numbers]
    if unknown := [number for number in wanted if number not in available]:
        raise ValueError(f"there is no notebook {unknown[0]}: choose from {' '.join(available)}")
    return [path for number, path in available.items() if not wanted or number in wanted]


def run(
    notebooks: Sequence[Path],
    out: Path,
    parameters: Mapping[str, object],
    environment: Mapping[str, str],
    jobs: int,
) -> pd.DataFrame:
    """Execute `notebooks` into `out`, and write and return the scorecard.

    Each notebook gets those of `parameters` that it declares. Folders reach the kernels through
    `environment`, so that no path is written into a notebook. The scorecard keeps the rows of
    notebooks that an earlier run left in `out` and this one does not repeat.

    Raises
    ------
    NotebookError
        After the other notebooks have run, if any failed. Its partly executed copy is kept.
    """
    out = out.resolve()
    if (out / "notebooks").resolve() in {path.parent.resolve() for path in notebooks}:
        raise ValueError("--out would overwrite the source notebooks: choose another folder")
    declared = {path: _declared(path) for path in notebooks}
    check_names(parameters, {name for names in declared.values() for name in names} | {"quick"})
    (out / "notebooks").mkdir(parents=True, exist_ok=True)
    for path in notebooks:
        (out / "scores" / f"{path.name[:2]}.csv").unlink(missing_ok=True)
    variables = {**environment, "NIKKEI_OPTIONS_OUT": str(out), "NIKKEI_OPTIONS_JOBS": str(jobs)}
    failures = []

    def run_in_turn(paths: Sequence[Path]) -> None:
        for path in paths:
            given = {name: value for name, value in parameters.items() if name in declared[path]}
            try:
                _execute(path, out / "notebooks" / path.name, given, variables)
            except NotebookError as error:
                failures.append(str(error))

    chapters = [path for path in notebooks if not path.name.startswith(OVERVIEW)]
    # Notebooks that start workers take turns, to bound memory; the others run beside them.
    lanes = [[p for p in chapters if ("jobs" in declared[p]) == wide] for wide in (True, False)]
    with ThreadPoolExecutor(min(jobs, 2)) as pool:
        list(pool.map(run_in_turn, lanes))
    scorecard = _collect(out)
    if not failures:  # the overview reads the scorecard
        run_in_turn([path for path in notebooks if path not in chapters])
    if failures:
        raise NotebookError("; ".join(failures))
    return scorecard


def _declared(path: Path) -> list[str]:
    cells = nbformat.read(path, as_version=4).cells
    tagged = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    return assigned_names("\n".join(tagged))


def _execute(
    source: Path, target: Path, parameters: dict[str, object], variables: dict[str, str]
) -> None:
    notebook = nbformat.read(source, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":  # or a failed copy would end with the published outputs
            cell.outputs, cell.execution_count = [], None
    pause = 0.2 if sys.stderr.isatty() else 10.0  # a log file does not want every redraw
    bar = tqdm(desc=source.stem, unit="cell", miniters=0, mininterval=pause)
    with tempfile.TemporaryDirectory() as scratch, bar:
        try:
            papermill.execute_notebook(
                notebook,
                target,
                parameters,
                engine_name="nikkei-options",
                kernel_name=_KERNEL,
                progress_bar=False,
                request_save_on_cell_execute=False,
                kernel_manager_class=_kernel_manager(Path(scratch), variables),
                bar=bar,
            )
        except papermill.PapermillExecutionError as error:
            cause = re.sub(r"\s+", " ", f"{error.ename}: {error.evalue}")
            raise NotebookError(
                f"{source.name} failed in cell {error.exec_count} ({cause}); see {target}"
            ) from error
        except RuntimeError as error:  # the kernel died, for want of memory perhaps
            raise NotebookError(
                f"{source.name} lost its kernel at cell {bar.n} ({error}); see {target}"
            ) from error
    _tidy(target)


def _kernel_manager(scratch: Path, variables: dict[str, str]) -> type[AsyncKernelManager]:
    """Start kernels from this interpreter, whatever kernels the user has registered."""
    spec = {
        "argv": [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"],
        "display_name": "Python 3",
        "language": "python",
        # Our matrices are tiny, and idle BLAS threads spin on the cores that the studies need.
        "env": {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        | {name: value.replace("$", "$$") for name, value in variables.items()},
    }
    write_atomically(scratch / _KERNEL / "kernel.json", json.dumps(spec).encode())

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            if os.name == "posix":  # private sockets: no open port, and no race for one
                options |= {"transport": "ipc", "ip": str(scratch / "socket")}
            specs = KernelSpecManager(kernel_dirs=[str(scratch)])
            super().__init__(kernel_spec_manager=specs, **options)

    return Manager


def _tidy(path: Path) -> None:
    """Drop papermill's paths and timings, so that the same run gives the same file."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata.pop("papermill", None)
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
    write_atomically(path, (nbformat.writes(notebook) + "\n").encode())


def _collect(out: Path) -> pd.DataFrame:
    scored = any((out / "scores").glob("*.csv"))
    scorecard = latest(out)[0] if scored else pd.DataFrame(columns=COLUMNS)
    write_csv(scorecard, out / "scorecard.csv")
    return scorecard
