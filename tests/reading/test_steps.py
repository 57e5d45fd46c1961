"""The reader and the methods see the same step in the same times."""

import numpy as np
import pandas as pd
import pytest

from forecause.samples.spacing import spacing_of
from forecause.samples.steps import step_of

NAMES = {
    "100ms": "every 0.1 seconds",
    "h": "hourly",
    "22h": "every 22 hours",
    "D": "daily",
    "36h": "every 36 hours",
    "W": "weekly",
    "4W": "every 28 days",
    "5W": "every 35 days",
    "45D": "every 45 days",
    "30D": "monthly",
    "BME": "monthly",
    "WOM-1FRI": "monthly",
    "13W": "quarterly",
    "QS": "quarterly",
    "52W": "yearly",
    "YE": "yearly",
}


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("holes", [[], [7, 20, 21, 33]])
@pytest.mark.parametrize("code", NAMES)
def test_one_step_names_the_frequency_and_finds_the_holes(code, holes, zone):
    index = pd.date_range("2001-03-20", periods=48, freq=code, tz=zone).delete(holes)
    step, spacing = step_of(index), spacing_of(index)
    assert str(step) == NAMES[code]
    assert (spacing.unit, spacing.step) == step
    assert np.setdiff1d(range(48), np.cumsum([0, *spacing.missing + 1])).tolist() == holes


def test_a_panels_step_is_that_within_its_units():
    index = pd.MultiIndex.from_product([["a", "b", "c"], pd.date_range("2001", periods=2, freq="QS")])
    assert str(step_of(index)) == "quarterly"
