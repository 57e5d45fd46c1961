"""The linear test as a careful user would run it: the lags by AIC, and Toda and Yamamoto's (1995) extra one."""

from typing import NamedTuple

import numpy as np

from forecause.errors import InputError
from forecause.model.cycles import cycles_of
from forecause.numerics.arrays import Data, standardized
from forecause.numerics.regression import basis, f_pvalue, partialled, triangle_of
from forecause.samples.refusals import SPARE_ROWS, refuse_exact_fit, require_room
from forecause.samples.rows import Rows
from forecause.samples.sample import Sample, gather, require_rows


class WaldTest(NamedTuple):
    statistic: float
    pvalue: float
    nobs: int


def toda_yamamoto(*, cause: Data, effect: Data, controls: Data = None, known: Data = None, lags: int) -> WaldTest:
    """The F test of `lags` lags in levels, beside one more lag, a trend and the calendar's dummies."""
    sample = gather(cause, effect, controls, known, holes=True)
    if len(sample.effect) > 1:
        raise InputError("It takes one effect at a time.")
    rows, tested = sample.rows(lags + 1), range(1, lags + 1)
    given = [np.ones(len(rows)), rows.steps, rows.past(sample.known.values), rows.past(sample.cause.values, lags + 1)]
    given += [rows.lagged(group.values, [*tested, lags + 1]) for group in (sample.effect, sample.controls)]
    given += [rows.past(cycle.terms) for cycle in cycles_of(sample.clock, "auto")]
    require_rows(len(rows), np.column_stack(given).shape[1] + lags * len(sample.cause) + SPARE_ROWS, "this test")
    spans = [basis(np.column_stack(design)) for design in (given, [*given, rows.lagged(sample.cause.values, tested)])]
    errors = [partialled(rows.past(sample.effect.values), span) for span in spans]
    refuse_exact_fit(sample.effect.names, rows.past(sample.effect.values), errors[1])
    without, with_cause = (float(np.square(each).sum()) for each in errors)
    return WaldTest(*f_pvalue(without, with_cause, lags * len(sample.cause), len(rows) - spans[1].shape[1]), len(rows))


def lags_by_aic(sample: Sample, most: int) -> int:
    """Of a vector autoregression of all the series, with every order from 1 to `most` fitted to the same rows."""
    values = standardized(np.column_stack([series for _, series in sample.columns()]))
    rows, count = Rows.having([(values, range(most + 1))]), values.shape[1]
    require_room(rows.spanned, most, 1 + count * (most + 1))
    design = np.column_stack([np.ones(len(rows)), rows.lagged(values, [*range(1, most + 1), 0])])
    triangle, orders = triangle_of(design)[:, -count:], np.arange(1, most + 1)
    errors = [triangle[1 + count * order :] for order in orders]
    misfits = np.array([np.linalg.slogdet(each.T @ each)[1] for each in errors])
    return int(orders[np.argmin(misfits + 2 * orders * count**2 / len(rows))])
