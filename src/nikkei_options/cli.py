"""The `nikkei-options` command."""

import argparse
import ast
import sys
from collections.abc import Sequence
from pathlib import Path

# Commands import what they need when they run, so that --help answers at once.


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status; bad input is one line on standard error."""
    options = _parser().parse_args(arguments)
    try:
        return 0 if options.command(options) else 1
    except (ValueError, OSError, RuntimeError) as error:
        print(f"nikkei-options: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("nikkei-options: interrupted; run it again to resume", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="nikkei-options", description="Replicate five Japanese papers on option pricing."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, command in {"run": _run, "download": _download, "check": _check}.items():
        sub = commands.add_parser(name, help=command.__doc__, description=command.__doc__)
        sub.set_defaults(command=command)
        sub.add_argument(
            "--data",
            type=Path,
            metavar="DIR",
            help="data folder (default: $NIKKEI_OPTIONS_DATA, else data/market)",
        )
    add = commands.choices["run"].add_argument
    add("numbers", nargs="*", metavar="NUMBER", help="notebooks to run (default: all)")
    add("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    add("--quick", action="store_true", help="fewer paths, months and replications")
    add("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    add("--scheduler", metavar="ADDRESS", help="run the studies on this Dask scheduler")
    add("--no-site", action="store_true", help="skip building the site")
    add(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a name in the notebooks' parameters cells; may be repeated",
    )
    return parser


def _run(options: argparse.Namespace) -> bool:
    """Run the notebooks, then write the scorecard and the site."""
    import joblib

    from nikkei_options import runner
    from nikkei_options._checks import whole
    from nikkei_options.market.folder import load_market
    from nikkei_options.report.scorecard import counts

    notebooks = runner.select(options.numbers)
    jobs = joblib.cpu_count() if options.jobs is None else whole("--jobs", options.jobs)
    parameters = {name: _literal(value) for name, value in options.parameter}
    if options.quick:
        parameters["quick"] = True
    environment = {}
    if options.data:
        environment["NIKKEI_OPTIONS_DATA"] = str(options.data.resolve())
    if options.scheduler:
        environment["NIKKEI_OPTIONS_SCHEDULER"] = options.scheduler
    load_market(options.data)
    scorecard = runner.run(notebooks, options.out, parameters, environment, jobs)
    if len(scorecard):
        print(counts(scorecard).to_string())
    return True


def _download(options: argparse.Namespace) -> bool:
    """Fetch the Nikkei 225 and the call rate into the data folder."""
    from nikkei_options.market.download import download

    return download(options.data)


def _check(options: argparse.Namespace) -> bool:
    """Report what the data folder holds, its problems, and what it can replicate."""
    from nikkei_options.report.check import check

    return check(options.data)


def _literal(value: str) -> object:
    """Read 20000 as a number and 2005-01-04 as text."""
    try:
        return ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return value
