"""A data folder as one market, with the sample market standing in for what it lacks."""

import os
from functools import cached_property
from pathlib import Path

import pandas as pd

from nikkei_options.market import calendar, sample
from nikkei_options.market.source import Source

LABELS = {
    "index": "Nikkei 225 closes",
    "rates": "call rate",
    "options": "option closes",
    "intraday": "intraday trades",
    "stocks": "month-end stock prices",
}


class Market:
    """The data that the notebooks run on. Each part is read when first used."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.notices: list[str] = []

    def _files(self, part: str) -> list[Path]:
        return sorted((self.folder / part).glob("*.csv")) if self.folder else []

    @cached_property
    def closes(self) -> pd.Series:
        """Index closes by date."""
        frame = pd.read_csv((self._files("index") or [sample.index_file()])[0])
        frame = frame.rename(columns=str.lower)
        dates = pd.DatetimeIndex(frame.date).as_unit("ns")
        closes = frame.close.set_axis(dates).dropna().round(2)
        days = calendar.trading_days(calendar.FIRST_DAY, dates[-1])
        return closes[(closes.index < calendar.FIRST_DAY) | closes.index.isin(days)]

    @cached_property
    def missing_days(self) -> pd.DatetimeIndex:
        """Trading days from 1989 that the index lacks between its first and last close."""
        dates = self.closes.index
        return calendar.trading_days(max(dates[0], calendar.FIRST_DAY), dates[-1]).difference(dates)

    @cached_property
    def rates(self) -> pd.Series:
        """The short rate by date, as an annual decimal."""
        if not self._files("rates"):
            self.notices.append("No interest rates were found, so the rate is zero throughout.")
            return pd.Series(0.0, self.closes.index, name="rate")
        frame = pd.read_csv(self._files("rates")[0])
        return frame.rate.set_axis(pd.DatetimeIndex(frame.date).as_unit("ns")) / 100

    @cached_property
    def options(self) -> pd.DataFrame:
        """Traded option closes: date, expiry, kind, strike, price."""
        if not self._files("options"):
            return sample.simulate_options(self.closes)
        parts = []
        for path in self._files("options"):
            raw = pd.read_csv(path, header=None, usecols=[2, 3, 6, 11])
            expiry = raw[2].map({m: calendar.expiry(f"{m // 100}-{m % 100}") for m in set(raw[2])})
            for kind, column in (("call", 11), ("put", 6)):
                keys = {"date": pd.Timestamp(path.name[3:11]), "expiry": expiry, "kind": kind}
                parts.append(pd.DataFrame(keys | {"strike": raw[3], "price": raw[column]}))
        quotes = pd.concat(parts).astype({"date": "datetime64[ns]", "expiry": "datetime64[ns]"})
        return quotes[quotes.price > 0].sort_values(list(quotes.columns), ignore_index=True)

    @cached_property
    def trades(self) -> pd.DataFrame:
        """Intraday trades: time, kind, expiry, strike, price."""
        if not self._files("intraday"):
            from nikkei_options.market.sample_trades import simulate_trades

            return simulate_trades()
        frame = pd.read_csv(self._files("intraday")[0], parse_dates=["time", "expiry"])
        return frame.astype({"time": "datetime64[ns]", "expiry": "datetime64[ns]"})

    @cached_property
    def stocks(self) -> pd.DataFrame:
        """Month-end prices, one column a stock."""
        if not self._files("stocks"):
            return sample.simulate_stocks()
        frame = pd.read_csv(self._files("stocks")[0], index_col="date")
        return frame.set_axis(pd.DatetimeIndex(frame.index).as_unit("ns"))

    def source(self, part: str) -> Source:
        """Say where `part` came from: index, rates, options, intraday or stocks."""
        if self._files(part):
            return Source(LABELS[part], real=True)
        if part == "index":
            return Source(f"{LABELS[part]} (sample market)", real=True)
        if part == "rates":
            return Source("zero interest rate (no rates given)", real=False)
        return Source(f"SIMULATED {LABELS[part]} (sample market)", real=False)

    def covers(self, start: calendar.Date, end: calendar.Date) -> bool:
        """Tell whether the index has every trading day from `start` to `end`."""
        first, last, dates = pd.Timestamp(start), pd.Timestamp(end), self.closes.index
        gaps = self.missing_days[(self.missing_days >= first) & (self.missing_days <= last)]
        return bool(dates[0] <= first and last <= dates[-1] and gaps.empty)


def load_market(folder: str | Path | None = None) -> Market:
    """Open `folder`, else NIKKEI_OPTIONS_DATA, else data/market."""
    named = folder or os.environ.get("NIKKEI_OPTIONS_DATA")
    path = Path(named or "data/market")
    if named and not path.is_dir():
        raise ValueError(f"the data folder {path} does not exist")
    return Market(path if path.is_dir() else None)


def sample_market() -> Market:
    """Return the sample market, whatever data folder there may be."""
    return Market(None)
