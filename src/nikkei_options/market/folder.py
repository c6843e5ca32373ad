"""A data folder as one market, with the sample market standing in for what it lacks."""

from functools import cached_property
from pathlib import Path

import pandas as pd

from nikkei_options.market import assembly, calendar
from nikkei_options.market.inventory import READERS, Files, Reading, chosen_folder
from nikkei_options.market.readers.findings import DataError, count, some
from nikkei_options.market.readers.series import read_prices
from nikkei_options.market.sample import daily
from nikkei_options.market.sample.trades import simulate_trades
from nikkei_options.market.source import Source

_LABELS = {
    "index": "Nikkei 225 closes",
    "rates": "call rate",
    "options": "option closes",
    "intraday": "intraday trades",
    "stocks": "month-end stock prices",
}
_LONGEST_BREAK = pd.Timedelta(days=10)


class Market:
    """The data that the notebooks run on; see `load_market`.

    Each part is read when first used, and raises ValueError then if one of its files is faulty.

    Attributes
    ----------
    folder : Path or None
        None for the sample market.
    notices : list of str
        The repairs, disagreements and substitutions in the parts read so far.
    """

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self._files = Files(folder)
        self.notices = list(self._files.notices)
        self._readings: dict[str, list[Reading]] = {}

    @cached_property
    def closes(self) -> pd.Series:
        """Index closes by date; from 1989, on Tokyo trading days only."""
        if readings := self._good_readings("index"):
            return assembly.assemble_index(readings, self.notices)
        closes = read_prices(daily.index_file()).round(2)  # it was stored in single precision
        closes.attrs.clear()
        return assembly.assemble_index([Reading("sample", closes)], notices=[])

    @cached_property
    def missing_days(self) -> pd.DatetimeIndex:
        """Trading days from 1989 that the index lacks between its first and last close."""
        return assembly.missing_days(self.closes)

    @property
    def rates(self) -> pd.Series:
        """Observations of the short rate as annual decimals, each valid until the next."""
        return self._rates[0]

    @property
    def options(self) -> pd.DataFrame:
        """Option closes on dates with an index close: date, expiry, kind, strike, price."""
        return self._options[0]

    @cached_property
    def trades(self) -> pd.DataFrame:
        """Intraday trades: time, kind, expiry, strike, price."""
        readings = self._good_readings("intraday")
        return assembly.assemble_trades(readings, self.notices) if readings else simulate_trades()

    @cached_property
    def stocks(self) -> pd.DataFrame:
        """Month-end prices, one column a stock."""
        if readings := self._good_readings("stocks"):
            return assembly.assemble_stocks(readings, self.notices)
        return daily.simulate_stocks()

    def source(self, part: str) -> Source:
        """Say where `part` came from: index, rates, options, intraday or stocks."""
        if part not in READERS:
            raise ValueError(f"part must be one of {', '.join(READERS)}, not {part!r}")
        if part in ("rates", "options"):
            return (self._rates if part == "rates" else self._options)[1]
        return Source(_LABELS[part], real=True) if self._files.names[part] else sample_source(part)

    def covers(self, start: calendar.Date, end: calendar.Date) -> bool:
        """Tell whether the index has every trading day from `start` to `end`.

        Before 1989 there is no calendar, so only a gap longer than any holiday is seen.
        """
        first, last, dates = pd.Timestamp(start), pd.Timestamp(end), self.closes.index
        if first > last:
            raise ValueError(f"start {first.date()} is after end {last.date()}")
        if first < calendar.FIRST_DAY:
            ends = pd.DatetimeIndex([first, min(last, calendar.FIRST_DAY)])
            early = dates[(dates >= ends[0]) & (dates <= ends[1])]
            if early.union(ends).diff().max() > _LONGEST_BREAK:
                return False
            if last < calendar.FIRST_DAY:
                return not early.empty
        return bool(calendar.trading_days(max(first, calendar.FIRST_DAY), last).isin(dates).all())

    def readings(self, part: str) -> list[Reading]:
        """Return the outcome of reading each file of `part`, faulty or not."""
        if part not in self._readings:
            self._readings[part] = self._files.read(part)
            self.notices += [text for reading in self._readings[part] for text in reading.warnings]
        return self._readings[part]

    def _good_readings(self, part: str) -> list[Reading]:
        readings = self.readings(part)
        if problems := [problem for reading in readings for problem in reading.problems]:
            raise DataError(*problems)
        return readings

    @cached_property
    def _rates(self) -> tuple[pd.Series, Source]:
        readings, dates = self._good_readings("rates"), self.closes.index
        if not readings:
            self.notices.append("No interest rates were found, so the rate is zero throughout.")
            # Nothing is simulated, and an index sample stays the paper's own without a rate.
            return pd.Series(0.0, dates, name="rate"), Source("zero rate (none given)", real=True)
        rates, spans = assembly.zero_beyond(assembly.assemble_rates(readings, self.notices), dates)
        label = _LABELS["rates"]
        for word, day in spans.items():
            if word == "from" or day > calendar.FIRST_DAY:  # no option was listed before 1989
                label += f" (zero {word} {day.date()})"
                self.notices.append(
                    f"No interest rates {word} {day.date()}, so the rate is zero there."
                )
        return rates, Source(label, real=True)

    @cached_property
    def _options(self) -> tuple[pd.DataFrame, Source]:
        if readings := self._good_readings("options"):
            quotes = assembly.assemble_options(readings, self.notices)
            valued = quotes["date"].isin(self.closes.index)
            if not valued.all():
                days = [day.date() for day in quotes["date"][~valued].drop_duplicates()]
                self.notices.append(
                    f"Options are left out on {count(len(days), 'date')} without an index close: "
                    f"{some(days, 5)}."
                )
            if valued.any():
                traded = all(reading.traded for reading in readings)
                label = _LABELS["options"] if traded else "option prices (not all from trades)"
                return quotes[valued].reset_index(drop=True), Source(label, real=True)
            self.notices.append("No option close is left to use, so simulated ones stand in.")
        return daily.simulate_options(self.closes), sample_source("options")


def load_market(folder: str | Path | None = None) -> Market:
    """Open a data folder, with the sample market standing in for the parts that it lacks.

    Parameters
    ----------
    folder : str or Path, optional
        By default NIKKEI_OPTIONS_DATA, else data/market. Only data/market may be absent.

    Returns
    -------
    Market
    """
    path, named = chosen_folder(folder)
    if path.is_dir():
        return Market(path)
    if named:
        cause = "is a file, not a folder" if path.exists() else "does not exist"
        raise ValueError(f"the data folder {path} {cause}")
    return sample_market()


def sample_market() -> Market:
    """Return the sample market, whatever data folder there may be."""
    return Market(None)


def sample_source(part: str) -> Source:
    """Label a part of the sample market."""
    real = part == "index"
    return Source(f"{'' if real else 'SIMULATED '}{_LABELS[part]} (sample market)", real)
