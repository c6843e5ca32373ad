import pandas as pd
import pytest

from nikkei_options.cli.check import check
from nikkei_options.market import calendar
from nikkei_options.report import published

EXHIBITS = [
    ("section-1", "", "", ""),
    ("table-1", "index rates", "1996-02-05", "2000-02-02"),
    ("table-2", "index", "1996-02-05", "2010-01-08"),
    ("table-3", "index options", "2000-06-09", "2000-12-07"),
]


@pytest.fixture
def report(tmp_path, capsys, monkeypatch):
    exhibits = pd.DataFrame(EXHIBITS, columns=["exhibit", "needs", "start", "end"])
    monkeypatch.setattr(published, "exhibits", lambda: exhibits.assign(paper="fukui-2002"))

    def report(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return check(tmp_path), capsys.readouterr().out

    return report


def test_simulated_data_makes_no_exhibit_ready(report):
    passed, text = report({})
    assert passed
    assert "Fukui (2002): 2 of 4\n  ready: section-1, table-1\n" in text
    assert "needs index for 1996-02-05 to 2010-01-08: table-2" in text
    assert "needs options for 2000-06-09 to 2000-12-07: table-3" in text


@pytest.mark.parametrize(("step", "ready"), [(20, "table-1, table-3"), (120, "table-1")])
def test_options_must_span_the_sample_without_a_hole(report, step, ready):
    days = calendar.trading_days("2000-06-09", "2000-12-29")[::step]
    quotes = "".join(f"{day.date()},2001-01,put,9000,5\n" for day in days)
    _, text = report({"options/a.csv": "date,expiry,kind,strike,price\n" + quotes})
    assert f"ready: section-1, {ready}\n" in text


def test_every_problem_in_every_file_is_printed(report):
    bad_rows = "".join(f"2012-02-0{day},x\n" for day in range(1, 7))
    passed, text = report(
        {"index/a.csv": "date,close\n" + bad_rows, "index/b.csv": "", "rates/c.csv": "<html>"}
    )
    assert not passed
    assert all(text.count(f"index/a.csv, line {line}:") == 1 for line in range(2, 8))
    assert "index/b.csv: is empty" in text and "rates/c.csv: is a web page" in text
    assert "ready: section-1\n" in text


def test_a_short_but_sound_file_passes_and_its_name_stays_text(report):
    passed, text = report({"index/\x1b[2J.csv": "date,close\n2012-02-01,5\n2012-02-03,5\n"})
    assert passed
    assert "lacks 1 trading day: 2012-02-02" in text
    assert "\x1b" not in text


def test_the_real_folder_passes(market_dir, capsys):
    assert check(market_dir)
    text = capsys.readouterr().out
    assert "Problems: none" in text
    assert "Miura (1989): 3 of 11" in text  # the Nikkei spans his years, but is not his index
