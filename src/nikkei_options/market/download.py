"""Fetch the Nikkei 225 and the call rate from the providers that offer them free."""

import http.client
import os
import re
import tempfile
import time
import urllib.error
import urllib.request
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from nikkei_options._checks import DataWarning, number, positive, whole
from nikkei_options._files import write_atomically
from nikkei_options.market.inventory import chosen_folder
from nikkei_options.market.readers.findings import count
from nikkei_options.market.readers.series import read_prices, read_rates

# Each provider's base address, under the environment variable that overrides it.
ADDRESSES = {
    "NIKKEI_OPTIONS_FRED_URL": "https://fred.stlouisfed.org",
    "NIKKEI_OPTIONS_BOJ_URL": "https://www.stat-search.boj.or.jp",
}
_FRED, _BOJ = ADDRESSES
TERMS = (
    "Nikkei Inc. owns the Nikkei 225. Business use, or passing the data on, needs its licence: "
    "https://indexes.nikkei.co.jp/en/nkave/license",
    "FRED serves the index and the OECD's monthly call rate under its own terms and theirs: "
    "https://fred.stlouisfed.org/legal/",
    "The Bank of Japan serves the daily call rate under the terms on its site: "
    "https://www.stat-search.boj.or.jp/",
)
_MAX_REPLY_BYTES = 20 * 10**6  # some fifty times the largest of the files
_FIRST_PAUSE = 1.0  # seconds; doubled after each failure


@dataclass(frozen=True)
class _Series:
    title: str
    provider: str
    query: str
    code: str
    reader: Callable[..., pd.Series]
    file: str


_SERIES = (
    _Series(
        "Nikkei 225 from FRED",
        _FRED,
        "/graph/fredgraph.csv?id=NIKKEI225",
        "NIKKEI225",
        read_prices,
        "index/fred_NIKKEI225.csv",
    ),
    _Series(
        "Monthly call rate from FRED",
        _FRED,
        "/graph/fredgraph.csv?id=IRSTCI01JPM156N",
        "IRSTCI01JPM156N",
        read_rates,
        "rates/fred_IRSTCI01JPM156N.csv",
    ),
    _Series(
        "Daily call rate from the Bank of Japan",
        _BOJ,
        "/ssi/mtshtml/csv/fm01_d_1.csv",
        "FM01'STRDCLUCON",
        read_rates,
        "rates/boj_fm01_d_1.csv",
    ),
)


def download(folder: str | Path | None = None, *, timeout: float = 30, attempts: int = 3) -> bool:
    """Fetch each free series into a data folder, printing the providers' terms and the progress.

    A reply is saved only if it is whole, is the series asked for, and spans at least the dates
    of the file that it replaces.

    Parameters
    ----------
    folder : str or Path, optional
        By default NIKKEI_OPTIONS_DATA, else data/market. It is created if need be.
    timeout : float
        Seconds to wait on a silent server. A whole reply may take four times as long.
    attempts : int
        How often to try each series while the connection or the server fails.

    Returns
    -------
    bool
        False if any series failed; the others are saved all the same.
    """
    timeout, attempts = number("timeout", timeout, positive), whole("attempts", attempts)
    root, _ = chosen_folder(folder)
    root.mkdir(parents=True, exist_ok=True)
    print("These files are for your own use. Read the providers' terms, and do not pass them on.")
    for terms in TERMS:
        print("- " + terms.replace(": https", ":\n  https"))
    print()

    failures = 0
    for series in _SERIES:
        print(f"{series.title} ...", flush=True)
        base = os.environ.get(series.provider) or ADDRESSES[series.provider]
        address, target = base.rstrip("/") + series.query, root / series.file
        try:
            reply = _fetch_with_retries(address, timeout, attempts)
            values = _validated(reply, series, target)
            write_atomically(target, reply)
        except (OSError, ValueError) as error:
            failures += 1
            kept = "the earlier file is kept" if target.exists() else "nothing was saved"
            print(f"  FAILED, {kept}: {error}\n  A browser may still get it from {address}")
        else:
            print(f"  {count(len(values), 'value')}, {_span(values)}, saved as {target}")
    print(f"\n{len(_SERIES) - failures} of {len(_SERIES)} series saved.")
    return not failures


def _fetch_with_retries(address: str, timeout: float, attempts: int) -> bytes:
    for attempt in range(1, attempts + 1):
        try:
            return _fetch(address, timeout)
        except urllib.error.HTTPError as error:
            error.close()
            cause = f"the server answered HTTP {error.code}"
            if error.code < 500 and error.code not in (408, 429):
                break
        except http.client.HTTPException:
            cause = "the reply was cut short or garbled"
        except OSError as error:
            cause = str(getattr(error, "reason", error))
        if attempt < attempts:
            print(f"  {cause}; trying again ({attempt + 1} of {attempts})", flush=True)
            time.sleep(_FIRST_PAUSE * 2 ** (attempt - 1))
    raise ConnectionError(cause)


def _fetch(address: str, timeout: float) -> bytes:
    agent = f"nikkei-options/{metadata.version('nikkei-options')}"
    request = urllib.request.Request(address, headers={"User-Agent": agent})
    deadline, reply = time.monotonic() + 4 * timeout, bytearray()
    with urllib.request.urlopen(request, timeout=timeout) as response:
        promised = getattr(response, "length", None)
        with tqdm(total=promised, unit="B", unit_scale=True, leave=False, disable=None) as bar:
            while block := response.read1(2**16):
                reply += block
                bar.update(len(block))
                if len(reply) > _MAX_REPLY_BYTES:
                    raise ValueError(f"the reply is over {_MAX_REPLY_BYTES // 10**6} MB")
                if time.monotonic() > deadline:
                    raise TimeoutError(f"the reply took over {4 * timeout:g} seconds")
    if len(reply) < (promised or 0):
        raise http.client.IncompleteRead(b"")
    return bytes(reply)


def _validated(reply: bytes, series: _Series, target: Path) -> pd.Series:
    """Read `reply` as the data folder later will, and refuse it if it would lose anything."""
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("error", DataWarning)
        path = Path(scratch) / "the reply"
        path.write_bytes(reply)
        try:
            values = series.reader(path, column=series.code)
        except DataWarning as warning:
            raise ValueError(warning) from None
    if not reply.endswith(b"\n"):
        raise ValueError("the reply stops in the middle of a line")
    if re.search(rb"<(html|body|!doctype)", reply, re.IGNORECASE):
        raise ValueError("the reply breaks off into a web page")
    try:
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            old = series.reader(target, column=series.code)
    except ValueError:  # there is no good file to protect
        return values
    # A provider may withdraw a stray row, but not either end or a stretch in between.
    shorter = values.index[0] > old.index[0] or values.index[-1] < old.index[-1]
    if shorter or old.index.isin(values.index).mean() < 0.99:
        raise ValueError(
            f"the reply ({_span(values)}) lacks dates of the earlier file ({_span(old)}); "
            "rename that file to keep both"
        )
    return values


def _span(values: pd.Series) -> str:
    return f"{values.index[0].date()} to {values.index[-1].date()}"
