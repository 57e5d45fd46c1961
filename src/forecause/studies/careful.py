"""The linear test as a careful user would run it, to set beside the verdict."""

from typing import NamedTuple

import numpy as np

from forecause.model.cycles import cycles_of
from forecause.numerics.arrays import Data
from forecause.numerics.regression import basis, f_pvalue, partialled
from forecause.samples.sample import gather


class WaldTest(NamedTuple):
    statistic: float
    pvalue: float


def toda_yamamoto(*, cause: Data, effect: Data, controls: Data = None, known: Data = None, lags: int) -> WaldTest:
    """The F test of `lags` lags in levels, beside one more lag, a trend and the calendar's dummies."""
    sample = gather(cause, effect, controls, known, holes=True)
    rows, tested = sample.rows(lags + 1), range(1, lags + 1)
    given = [np.ones(len(rows)), rows.steps, rows.past(sample.known.values), rows.past(sample.cause.values, lags + 1)]
    given += [rows.lagged(group.values, [*tested, lags + 1]) for group in (sample.effect, sample.controls)]
    given += [rows.past(cycle.terms) for cycle in cycles_of(sample.clock, "auto")]
    spans = [basis(np.column_stack(design)) for design in (given, [*given, rows.lagged(sample.cause.values, tested)])]
    without, with_cause = (float(np.square(partialled(rows.past(sample.effect.values), span)).sum()) for span in spans)
    return WaldTest(*f_pvalue(without, with_cause, lags * len(sample.cause), len(rows) - spans[1].shape[1]))
