"""Time the package beside its peers, then its studies, its scaling and its cold start."""

import os

# Thread limits take effect only if they are set before NumPy loads.
os.environ |= dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")

import argparse
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import partial

import pandas as pd
import quantlib_peers
import volatility_peers
from tqdm import tqdm

import nikkei_options as nko
from nikkei_options.market.folder import load_market
from nikkei_options.models.switching.specification import names
from nikkei_options.report.study_plan import plan_study
from nikkei_options.studies.satoyoshi_mitsui.rolling import value_options
from nikkei_options.studies.satoyoshi_mitsui.window_fit import Settings

FIRST_USE = """
import nikkei_options as nko
from nikkei_options.market.folder import sample_market
nko.model("MSEG(2)").fit(nko.percent_returns(sample_market().closes), starts=1).price(100, 100)
"""


def seconds(work, repeats=1):
    """Return the shortest wall time of `work` over `repeats` runs."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def race_peers(returns):
    """Print the table of ratios; return the peers' times by task."""
    tasks = {
        "EGARCH-t fit": ("arch", 3, 6, volatility_peers.egarch_fit(returns)),
        "two-regime fit": ("statsmodels", 40, 100, volatility_peers.two_regime_fit(returns)),
        "EGARCH-t prices": ("arch", 10, 25, volatility_peers.egarch_prices(returns)),
        "GARCH European": ("QuantLib", 15, 40, quantlib_peers.garch_european()),
        "American put by regression": ("QuantLib", 4, 10, quantlib_peers.american_put()),
        "implied volatilities": ("vollib", 50, 200, quantlib_peers.implied_vols()),
    }
    print("| work | peer | ours, ms | peer, ms | ratio | at least | aim |\n" + "|---" * 7 + "|")
    peer_times = {}
    for task, (library, least, aim, (ours, peer, agree)) in tasks.items():
        if not agree(ours(), peer()):  # which also warms both up
            sys.exit(f"{task}: our answer and that of {library} disagree")
        mine, theirs = seconds(ours, 15), seconds(peer, 3)
        peer_times[task] = theirs
        cells = f"{mine * 1e3:.1f} | {theirs * 1e3:.0f} | {theirs / mine:.1f}× | {least}× | {aim}×"
        print(f"| {task} | {library} | {cells} |", flush=True)
    return peer_times


def time_studies(market, arch_cell):
    """Run both papers' studies without a cache, on one core and on two."""
    plans = {
        year: plan_study(market, f"satoyoshi-mitsui-{year}", horizons, Settings())
        for year, horizons in ((2011, [20, 30]), (2016, [20]))
    }

    def run(jobs):
        fits, bar = [], partial(tqdm, leave=False, disable=None)
        for year, plan in plans.items():
            listed = plan.options[plan.options.market.isna()]
            inputs = (listed, market.closes, market.rates, names(year), plan.settings)
            study = value_options(*inputs, jobs=jobs, progress=bar)
            fits.append(study.fits.assign(window=plan.settings.window))
        return pd.concat(fits)

    began = time.perf_counter()
    fits = run(1)
    cells, one, two = len(fits), time.perf_counter() - began, seconds(partial(run, 2))
    print(f"\n{cells:,} cells: {one:.0f} s on one core, {two:.0f} s on two ({one / two:.2f}×).")
    share = one / cells / arch_cell
    print(f"Mean cell {one / cells * 1e3:.0f} ms: {share:.2f} of arch's fit plus simulation.")
    return fits


def check_optima(market, fits):
    """Refit every tenth cell on its own, with the full default search."""
    returns, checked, gaps = nko.percent_returns(market.closes), fits.iloc[::10], []
    with warnings.catch_warnings(action="ignore", category=nko.EstimationWarning):
        for cell in checked.itertuples():
            alone = nko.model(cell.model).fit(returns[: cell.date][-cell.window :], market.rates)
            gaps.append(cell.llf - alone.llf)
    worst = checked.iloc[gaps.index(min(gaps))]
    lower, higher = sum(gap < -0.05 for gap in gaps), sum(gap > 0.05 for gap in gaps)
    print(
        f"Of {len(gaps)} cells refitted alone, the study's log-likelihood is over 0.05 lower in "
        f"{lower} (by {-min(gaps):.2f} at most: {worst.model}, {worst.date.date()}) "
        f"and higher in {higher}."
    )


def time_scaling(returns):
    """Compare ten times the returns and the paths, in time and in memory."""
    fit = nko.model("MSEG(2)").fit(returns, starts=4)
    model, path = nko.model("MSEG(2)"), fit.simulate(35_000)["return"]
    few, many = (seconds(partial(model.fit, path[:n], starts=8), 3) for n in (3_500, 35_000))
    print(f"\nTen times the returns: {many / few:.1f} times the fit (MSEG(2), eight starts).")
    times, peaks = [], []
    for paths in (200_000, 2_000_000):
        price = partial(fit.price, 100, 100, paths=paths)
        times.append(seconds(price, 3))
        tracemalloc.start()
        price()
        peaks.append(f"{tracemalloc.get_traced_memory()[1] / 1e6:.2f} MB")
        tracemalloc.stop()
    print(f"Ten times the paths: {times[1] / times[0]:.1f} times the time; {' and '.join(peaks)}.")


def time_cold_start():
    """Import, fit and price in a new process, with an empty kernel cache and then a full one."""
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-W", "ignore", "-c", FIRST_USE]
        first_use = partial(subprocess.run, command, env=os.environ | {"NUMBA_CACHE_DIR": cache})
        cold, warm = (seconds(partial(first_use, check=True)) for _ in range(2))
    print(f"\nImport, first fit and first price: {cold:.1f} s compiling, {warm:.1f} s cached.")


def main():
    """Print every measurement as Markdown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", help="data folder")
    parser.add_argument("--peers-only", action="store_true", help="only the table of ratios")
    options = parser.parse_args()
    market = load_market(options.data)
    # The first window of the 2016 study, or as much of it as the data holds.
    returns = nko.percent_returns(market.closes)
    returns = max(returns[:"2009-12-08"][-3500:], returns[-3500:], key=len)
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores.")
    print(
        f"{market.source('index').label}: {len(returns):,} returns to {returns.index[-1].date()}.\n"
    )
    peers = race_peers(returns)
    if not options.peers_only:
        fits = time_studies(market, peers["EGARCH-t fit"] + peers["EGARCH-t prices"])
        check_optima(market, fits)
        time_scaling(returns)
        time_cold_start()


if __name__ == "__main__":
    main()
