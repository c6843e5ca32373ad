"""What a data folder holds, what is wrong with it, and which exhibits it can replicate."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from nikkei_options.market.folder import Market, load_market
from nikkei_options.market.inventory import READERS, Reading
from nikkei_options.market.readers.findings import DataError, count, some
from nikkei_options.report import published

_ATTRIBUTES = {part: part for part in READERS} | {
    "index": "closes",
    "intraday": "trades",
    "dividends": "total_return",
}
_NOUNS = dict(
    zip(
        READERS, ("close", "rate", "price", "trade", "date", "price", "close", "close"), strict=True
    )
)
_FILES_SHOWN = 5
# Option closes, trades and month-ends need not fall on a sample's first and last day.
_SLACK = {"options": pd.Timedelta(days=7), "stocks": pd.Timedelta(days=31)}


def check(folder: str | Path | None = None) -> bool:
    """Print a report on a data folder.

    Parameters
    ----------
    folder : str or Path, optional
        By default NIKKEI_OPTIONS_DATA, else data/market.

    Returns
    -------
    bool
        False if a file could not be read, or a part could not be assembled from its files.
    """
    market = load_market(folder)
    _say(f"Data folder: {market.folder or 'none, so the sample market is used'}\n")
    parts: dict[str, Any] = {}
    problems: dict[str, None] = {}  # a faulty index is also met by the parts that depend on it
    for part, attribute in _ATTRIBUTES.items():
        readings = market.readings(part)
        try:
            parts[part] = getattr(market, attribute)
            extent = "" if part == "rates" else f"; {_extent(part, parts[part])}"
            _say(f"{part}: {market.source(part).label}{extent}")
        except DataError as error:
            problems |= dict.fromkeys(error.args)
            _say(f"{part}: cannot be used until the problems below are mended")
        except ValueError as error:  # the files are sound, but too short to simulate around
            _say(f"{part}: {error}")
        _list_files(part, readings)

    _section("Problems", problems)
    _section("Notices", market.notices)
    _say("\nExhibits that this data can replicate on the paper's own sample")
    for paper, exhibits in published.exhibits().groupby("paper", sort=False):
        groups: dict[str, list[str]] = {}
        for row in exhibits.itertuples():
            verdict = _verdict(market, parts, row.needs, row.start, row.end)
            groups.setdefault(verdict, []).append(row.exhibit)
        _say(f"\n{published.PAPERS[paper]}: {len(groups.get('ready', []))} of {len(exhibits)}")
        for verdict in sorted(groups, key=lambda verdict: verdict != "ready"):
            _say(f"  {verdict}: {', '.join(groups[verdict])}")
    if not problems:
        _say("\nThe others run on the data at hand, and are scored needs-data.")
    return not problems


def _verdict(market: Market, parts: dict[str, Any], needs: str, start: str, end: str) -> str:
    """Say whether an exhibit is ready to replicate, or what it lacks."""
    if needs == published.NOT_PUBLIC:
        return "the paper's data is not public, so others stand in"
    lacks = [part for part in needs.split() if not _has(market, parts, part, start, end)]
    span = f" for {start} to {end}" if start else ""
    return f"needs {' and '.join(lacks)}{span}" if lacks else "ready"


def _has(market: Market, parts: dict[str, Any], part: str, start: str, end: str) -> bool:
    """Tell whether real data of `part` spans a paper's sample."""
    if part not in parts or not market.source(part).real:
        return False
    if part == "rates" or not start:  # a missing rate is replaced by zero
        return True
    if part == "index":
        return market.covers(start, end)
    days, slack = _dates(parts[part]).normalize(), _SLACK.get(part, pd.Timedelta(0))
    first, last = pd.Timestamp(start), pd.Timestamp(end)
    if days.min() > first + slack or days.max() < last - slack:
        return False
    # A contract is valued once a month, so a longer silence is a hole in the sample.
    within = days[(days > first) & (days < last)].unique().union([first, last])
    return not (within.diff() > pd.Timedelta(days=62)).any()


def _dates(data: Any) -> pd.DatetimeIndex:
    dated_by_index = isinstance(data.index, pd.DatetimeIndex)
    return data.index if dated_by_index else pd.DatetimeIndex(data.iloc[:, 0])


def _extent(part: str, data: Any) -> str:
    dates = _dates(data)
    size = count(len(data), _NOUNS[part])
    if part == "stocks":
        size += f" for {count(data.shape[1], 'stock')}"
    return f"{size}, {dates.min().date()} to {dates.max().date()}" if len(data) else size


def _list_files(part: str, readings: list[Reading]) -> None:
    good = [reading for reading in readings if not reading.problems]
    shown = good if len(good) <= _FILES_SHOWN else good[:1]
    for reading in shown:
        _say(f"  {reading.name}: {_extent(part, reading.data)}")
        for note in reading.notes:
            _say(f"    {note}")
    if len(shown) < len(good):
        _say(f"  and {len(good) - len(shown):,} more files, to {good[-1].name}")
    if faulty := [reading.name for reading in readings if reading.problems]:
        _say(f"  not read: {some(faulty)}")


def _section(title: str, items: Iterable[str]) -> None:
    lines = [f"  - {' '.join(str(item).splitlines())}" for item in items]
    _say(f"\n{title}{'' if lines else ': none'}")
    for line in lines:
        _say(line)


def _say(text: str) -> None:
    """Print text from a user's files without letting it steer, or break, the terminal."""
    safe = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    print(safe.encode(encoding, "backslashreplace").decode(encoding))
