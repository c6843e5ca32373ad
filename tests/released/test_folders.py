"""Data folders and results folders that were stored under the first release open whole."""

from pathlib import Path

import pandas as pd

from nikkei_options.cli.commands import main
from nikkei_options.market.folder import load_market
from nikkei_options.report import published, scorecard

# Invented values. Without its entry in the settings, each of the first three files is ambiguous.
DATA = {
    "index/mine.csv": "date,a,b\n01/09/2014,1,15400.5\n02/09/2014,2,15600.25\n03/09/2014,3,15700\n",
    "rates/mine.csv": "date;rate\n01/09/2014;0,07\n03/09/2014;0,08\n",
    "options/chain one.csv": "expiry,kind,strike,price\n2014-10,C,15500,310\n2014-10,P,15500,205\n",
    "intraday/trades.csv": (
        "time,kind,expiry,strike,price\n"
        "2014-09-02 09:00:05,call,2014-10,15500,300\n2014-09-02 09:00:07,future,2014-12,,15610\n"
    ),
    "stocks/two.csv": "date,A,B\n2014-07-31,100,50\n2014-08-29,101,49\n",
    "settings.toml": """
        ["index/mine.csv"]
        column = "b"
        date_order = "dmy"

        ["rates/*.csv"]
        unit = "percent"
        date_order = "dmy"
        decimal = ","

        ["options/chain*"]
        date = "2014-09-02"
    """,
}


def test_a_data_folder_with_settings_gives_every_value(tmp_path):
    for name, text in DATA.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    market = load_market(tmp_path)
    days = pd.date_range("2014-09-01", "2014-09-03")
    assert market.closes.to_dict() == dict(zip(days, [15400.5, 15600.25, 15700], strict=True))
    assert market.rates.asof(days).round(8).tolist() == [0.0007, 0.0007, 0.0008]
    quotes = market.options[["date", "expiry", "kind", "strike", "price"]]
    assert quotes.to_numpy().tolist() == [
        [days[1], pd.Timestamp("2014-10-10"), "call", 15500, 310],
        [days[1], pd.Timestamp("2014-10-10"), "put", 15500, 205],
    ]
    assert market.trades[["time", "kind", "price"]].to_numpy().tolist() == [
        [pd.Timestamp("2014-09-02 09:00:05"), "call", 300],
        [pd.Timestamp("2014-09-02 09:00:07"), "future", 15610],
    ]
    assert market.stocks.to_dict("list") == {"A": [100, 101], "B": [50, 49]}
    assert all(market.source(name.split("/")[0]).real for name in DATA if "/" in name)
    assert main(["check", "--data", str(tmp_path)]) == 0


def test_a_results_folder_keeps_every_row_through_a_new_overview(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = pd.read_csv(Path(__file__).with_name("scorecard.csv.gz"), dtype=str, na_filter=False)
    (tmp_path / "results/scores").mkdir(parents=True)
    stored.to_csv(tmp_path / "results/scorecard.csv", index=False)
    for number, (_, rows) in enumerate(stored.groupby("paper", sort=False), 1):
        rows.to_csv(tmp_path / f"results/scores/{number:02d}.csv", index=False)

    assert main(["run", "00", "--no-site"]) == 0

    card = scorecard.read(tmp_path / "results/scorecard.csv")
    assert list(card.columns) == [*stored.columns, "kind"]
    assert card[stored.columns].equals(stored)
    assert set(card.kind) == set(published.KINDS)
