import shutil

import pandas as pd
import pytest

import nikkei_options as nko
from nikkei_options.market.folder import load_market, sample_market
from nikkei_options.models.specification import names
from nikkei_options.report import estimates, published
from nikkei_options.report.valuation import plan_study
from nikkei_options.studies.cells import Settings

PAPER = "satoyoshi-mitsui-2016"


def test_the_sample_market_gets_a_shorter_design_and_says_so():
    plan = plan_study(sample_market(), PAPER, [20], Settings())
    assert not plan.same_design
    assert not plan.own
    assert 2000 < plan.settings.window < 3500
    assert "simulated" in plan.description


def test_months_must_be_a_pair():
    with pytest.raises(ValueError, match="months must be a pair"):
        plan_study(sample_market(), PAPER, [20], Settings(), "2000-01")


@pytest.mark.parametrize(("year", "horizons", "dates"), [(2016, [20], 58), (2011, [20, 30], 64)])
def test_the_real_index_gets_the_papers_design(year, horizons, dates, real_market):
    plan = plan_study(real_market, f"satoyoshi-mitsui-{year}", horizons, Settings())
    listed = plan.options[plan.options.market.isna()]
    assert listed.groupby(["month", "days"]).ngroups == dates
    assert plan.same_design
    assert not plan.own
    for other in (Settings(window=3000), Settings(paths=1000), Settings(draws="normal")):
        assert not plan_study(real_market, f"satoyoshi-mitsui-{year}", horizons, other).same_design


@pytest.mark.parametrize("name", ["fred_NIKKEI225.csv", "yahoo_N225.csv"])
def test_one_free_file_replicates_the_2016_likelihoods(name, formats_dir, tmp_path):
    shutil.copy(formats_dir / name, tmp_path)
    sample = estimates.index_sample(load_market(tmp_path), PAPER, None, None)
    assert sample.own
    assert len(sample.returns) == published.values(PAPER, "table-1").value["returns"]
    printed = pd.concat([published.values(PAPER, f"table-{n}") for n in (2, 3)], axis=1)
    for model in names(2016):
        fit = nko.model(model).fit(sample.returns, sample.rates, starts=8)
        assert fit.llf == pytest.approx(printed.at["log-likelihood", model], abs=0.2)
