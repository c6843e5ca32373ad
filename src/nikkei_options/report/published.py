"""The papers' printed values, and the tolerances within which ours match them."""

import numpy as np
import pandas as pd

from nikkei_options._files import bundled

PAPERS = {
    "miura-1989": "Miura (1989)",
    "fukui-2002": "Fukui (2002)",
    "satoyoshi-mitsui-2011": "Satoyoshi and Mitsui (2011)",
    "tobe-2015": "Tobe (2015)",
    "satoyoshi-mitsui-2016": "Satoyoshi and Mitsui (2016)",
}
NOT_PUBLIC = "not public"  # as an exhibit's `needs`: no data folder can replicate it

LOG_LIKELIHOOD_TOLERANCE = 0.2
INFORMATION_CRITERION_TOLERANCE = 0.4
FORMULA_PRICE_TOLERANCE = 0.005  # yen
IMPLIED_VOL_TOLERANCE = 0.05  # percentage points
SIMULATION_STANDARD_ERRORS = 3


def exhibits() -> pd.DataFrame:
    """List every paper's exhibits: paper, exhibit, notebook, title, needs, start, end."""
    listed = [paper for paper in PAPERS if bundled(f"data/published/{paper}/exhibits.csv").exists()]
    frames = {paper: _read(paper, "exhibits").reset_index() for paper in listed}
    return pd.concat(frames, names=["paper", None]).reset_index("paper").reset_index(drop=True)


def claims(paper: str) -> pd.DataFrame:
    """List a paper's stated conclusions by key: exhibit, statement."""
    return _read(paper, "claims").reset_index().set_index("key")


def text(paper: str, exhibit: str) -> pd.DataFrame:
    """Return an exhibit's cells as printed; no rows if it prints no numbers."""
    if not bundled(f"data/published/{paper}/{exhibit}.csv").exists():
        return pd.DataFrame()
    return _read(paper, exhibit)


def values(paper: str, exhibit: str) -> pd.DataFrame:
    """Return an exhibit's cells as numbers, with NaN where nothing or NA is printed."""
    return _read(paper, exhibit).map(lambda cell: np.nan if cell in ("", "NA") else float(cell))


def last_digit(paper: str, exhibit: str) -> pd.DataFrame:
    """Return one unit in the last printed digit of each cell."""
    return _read(paper, exhibit).map(lambda cell: 10.0 ** -decimals(cell))


def decimals(cell: str) -> int:
    """Count the printed digits after the decimal point."""
    return len(cell.partition(".")[2])


def estimate_tolerance(unit: pd.DataFrame, standard_error: pd.DataFrame) -> pd.DataFrame:
    """Return the larger of 1.5 units in the last digit and 0.1 printed standard error."""
    return np.fmax(1.5 * unit, 0.1 * standard_error)


def standard_error_tolerance(unit: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """Return the larger of 1.5 units in the last digit and 10% of the printed value."""
    return np.fmax(1.5 * unit, 0.1 * abs(printed))


def descriptive_tolerance(unit: pd.DataFrame) -> pd.DataFrame:
    """Return 2 units in the last digit."""
    return 2 * unit


def _read(paper: str, name: str) -> pd.DataFrame:
    path = bundled(f"data/published/{paper}/{name}.csv")
    frame = pd.read_csv(path, dtype=str, keep_default_na=False)
    return frame.set_index(frame.columns[0])
