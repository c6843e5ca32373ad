import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def real_data(folder):
    root = os.environ.get("NIKKEI_OPTIONS_TEST_DATA")
    if not root or not (Path(root) / folder).is_dir():
        pytest.skip(f"needs real data: set NIKKEI_OPTIONS_TEST_DATA to the parent of {folder}/")
    return (Path(root) / folder).resolve()


@pytest.fixture(scope="session")
def market_dir():
    return real_data("market")


@pytest.fixture(scope="session")
def formats_dir():
    return real_data("formats")


@pytest.fixture(scope="session")
def real_market(market_dir):
    from nikkei_options.market.folder import load_market

    return load_market(market_dir)
