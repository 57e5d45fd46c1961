"""For tests that take the data as it is: remove what they assume away, or warn of it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.model.allowances import allowances_of, over_units
from forecause.model.cycles import Season
from forecause.model.frame import Choices, Frame
from forecause.model.null_model import NullModel, fit_null
from forecause.numerics.arrays import present
from forecause.records import Allowance
from forecause.samples.refusals import NoNoise
from forecause.samples.rows import Clock, shifted
from forecause.samples.sample import Sample
from forecause.words.steps import feature_of, removed
from forecause.words.tests import ROUGH_FOR_ROWS, not_stationary

FEWEST_CHECKED = 20
CHECKED_ROWS = 1_000  # the latest are enough to warn, and keep the cost flat on very long series
CAUTION = 4


def adjusted(table: pd.DataFrame, choices: Choices) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Each series in its own units, without the unit root, trend, cycles and shifts that the verdict finds in it."""
    frame = Frame.of(clock := Clock.of(table.index), replace(choices, stabilize=False))
    models = [fit_null(name, clock.laid_out(values.to_numpy(float)), frame) for name, values in table.items()]
    series = {}
    for model in models:
        excess = model.background.excess  # only the verdict limits the outliers' weight
        series[model.name] = (model.adjusted * model.unit + excess - model.differenced * shifted(excess, 1))[
            clock.steps
        ]
    steps = removed(over_units(found for model in models for found in _departures(model)))
    return pd.DataFrame(series, table.index).iloc[int(any(model.differenced for model in models)) :], steps


def _departures(model: NullModel) -> list[Allowance]:
    """From stationarity."""
    return [found for found in allowances_of(model.background) if found.feature != "outliers"]


def stationarity_warnings(sample: Sample, season: Season = None) -> tuple[str, ...]:
    """Say when the series have what a test assumes away, beyond `season`."""
    if len(sample) < FEWEST_CHECKED:
        return (ROUGH_FOR_ROWS.format(rows=len(sample)),)
    first = int(sample.clock.steps[-CHECKED_ROWS:][0])
    clock = sample.clock.between(first, len(sample.clock) - 1)
    frame, found = replace(Frame.of(clock, Choices(stabilize=False)), caution=CAUTION), {}
    for name, series in sample.columns():
        values = present(series[first:])
        try:
            varies = len(values) >= FEWEST_CHECKED and np.ptp(values)
            departures = _departures(fit_null(name, series[first:], frame)) if varies else []
            ignored = ("growing cycle", *["cycle"] * bool(season))
            parts = [feature_of(each) for each in departures if each.feature not in ignored]
        except InputError as error:
            parts = ["no noise"] * isinstance(error, NoNoise)
        if parts:
            found[name] = parts
    return (not_stationary(found),) if found else ()
