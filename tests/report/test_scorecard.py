import pandas as pd
import pytest

from nikkei_options.market.source import Source
from nikkei_options.report import estimation_tables, published
from nikkei_options.report.scorecard import Scorecard, counts

PAPER = "satoyoshi-mitsui-2016"
REAL, SIMULATED = Source("closes", real=True), Source("made up", real=False)
PRINTED = published.values(PAPER, "table-1")


def status(offset, data=REAL, own=True, **options):
    card = Scorecard(PAPER)
    card.compare("table-1", PRINTED.loc[["mean"]] + offset, 0.002, data=data, own=own, **options)
    return card.frame().status.item()


def test_status_follows_from_the_gap_and_the_sample():
    slip = {("mean", "value"): "a slip"}
    assert status(0.002) == status(0, misprints=slip) == "match"
    assert status(0.0021) == status(float("nan")) == "differs"
    assert status(1, misprints=slip) == "misprint"
    assert status(0, own=False) == status(0, data=SIMULATED) == "needs-data"


def test_a_difference_always_has_a_note():
    card = Scorecard(PAPER)
    card.compare("table-1", PRINTED.loc[["mean"]] + 1, 0.002, data=REAL, own=True)
    assert card.frame().note.item().startswith("No cause is known")


def test_a_conclusion_on_other_data_says_whether_it_held():
    card = Scorecard(PAPER)
    card.claim("leverage", True, data=REAL, own=False)
    card.claim("persistence", False, data=REAL, own=True)
    card.claim("moments", None, data=REAL, own=True)
    rows = card.frame()
    assert list(rows.status) == ["needs-data", "differs", "needs-data"]
    assert rows.note[0] == "Held on other real data."
    assert list(counts(rows).loc["All"]) == [0, 1, 0, 2]


def test_unscored_cells_and_unknown_labels_are_found():
    card = Scorecard(PAPER)
    card.compare("table-1", PRINTED.drop("skewness"), 0.0, data=REAL, own=True)
    assert card.unscored("table-1")[0] == "skewness"
    with pytest.raises(ValueError, match="no row or column"):
        card.compare("table-1", PRINTED.rename({"mean": "median"}), 0.0, data=REAL, own=True)


def test_tolerances_of_an_estimation_table():
    limits = estimation_tables.estimation_tolerances(PAPER, "table-3")["MSEG(2)"]
    error = published.values(PAPER, "table-3").at["nu s.e.", "MSEG(2)"]
    rows = ["p00", "p00 s.e.", "nu", "nu s.e.", "log-likelihood", "SBIC"]
    expected = pd.Series([0.0015, 0.0015, error / 10, error / 10, 0.2, 0.4], rows)
    pd.testing.assert_series_equal(limits[rows], expected, check_names=False)
