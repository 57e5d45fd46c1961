import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", max_examples=60, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", settings.get_profile("quick"), max_examples=20_000, derandomize=False)
settings.load_profile("quick")

_MIRROR = os.environ.get("FORECAUSE_DATA_MIRROR") and Path(os.environ["FORECAUSE_DATA_MIRROR"]).resolve()


@pytest.fixture(autouse=True)
def _no_network(monkeypatch):
    monkeypatch.setenv("FORECAUSE_OFFLINE", "1")
    monkeypatch.delenv("FORECAUSE_DATA_MIRROR", raising=False)
    monkeypatch.delenv("FORECAUSE_STRICT", raising=False)


@pytest.fixture(scope="session")
def mirror():
    if not _MIRROR or not _MIRROR.is_dir():
        pytest.skip("needs the papers' source files in FORECAUSE_DATA_MIRROR")
    return _MIRROR


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def shop(rng):
    """Daily ads that raise the next day's sales, and unrelated rain."""
    ads, noise, rain = rng.standard_normal((3, 200))
    table = pd.DataFrame({"ads": 1500 + 400 * ads, "sales": 9000 + 700 * np.roll(ads, 1) + 900 * noise, "rain": rain})
    return table.round(2).set_index(pd.date_range("2021-01-01", periods=200, name="date", unit="us"))
