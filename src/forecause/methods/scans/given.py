"""Test a cause given other causes: put what matters of their past into the effect's fit."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from forecause.methods.arrays import Bools, filled
from forecause.methods.own.candidates import Column
from forecause.methods.own.fit import Fit
from forecause.methods.own.model import OwnModel
from forecause.methods.own.search import Search
from forecause.methods.regression import side_by_side
from forecause.methods.rows import Rows, shifted
from forecause.methods.verdict.choices import Lags
from forecause.methods.verdict.overlap import Context
from forecause.methods.verdict.pair import Side
from forecause.methods.verdict.terms import bounded_value, cause_terms, own_terms

PRICE = 3  # low, since what is left out of a true cause goes to the credit of a false one
COLUMNS_EACH = 8
CURVED_LAGS = 3
SHARED_LAGS = 3  # at which a given series may have driven the cause under test
CURVES = ("bend", "bump", "saturation", "surprise", "gate", "switch")


def side_given(effect: OwnModel, given: Sequence[OwnModel], lags: Lags) -> Side:
    side = Side.of(effect)
    if not given:
        return side
    terms, curved = cause_terms(given, effect), range(1, min(lags.near, CURVED_LAGS) + 1)
    mean: list[Column] = [(filled(effect.level), lag) for lag in range(effect.mean.full.order + 1, lags.near + 1)]
    sizes: list[Column] = []
    context: list[Column] = []
    for model in given:
        shapes = {shape: terms.of(shape, model.name) for shape in (*CURVES, "shock", "size", "sign", "level", "recent")}
        straight = [model.value, *([model.excess] if model.excess.any() else [])]
        mean += [(values, lag) for values in straight for lag in range(1, lags.most + 1)]
        mean += [
            (values, lag)
            for values in (model.value**2, shapes["shock"], *(shapes[c] for c in CURVES))
            for lag in curved
        ]
        mean += [(shapes["level"], 1), (shapes["recent"], 1)]
        sizes += [(shapes[shape], lag) for shape in ("size", "sign") for lag in curved]
        overlapping = (bounded_value(model), *(shapes[shape] for shape in ("shock", "bend", "bump", "saturation")))
        context += [(values, lag) for values in overlapping for lag in range(SHARED_LAGS + 1)]
    mean += [(a.value * b.value, 1) for a, b in combinations(given, 2)]
    fit = _with_best(side.fit, effect.rows, mean, COLUMNS_EACH * len(given))
    spread = _with_best(side.sizes.refitted(np.abs(fit.errors)), effect.rows, sizes, len(given))
    return replace(side, fit=fit, sizes=spread, context=Context(side.context.columns + context), unseen=_unseen(given))


def _with_best(fit: Fit, rows: Rows, columns: list[Column], most: int) -> Fit:
    series = [rows.past(*column) for column in columns]
    weighted = side_by_side(series) * fit.weights[:, None]
    design = fit.cleared(weighted)
    design *= np.vecdot(design.T, design.T) > 1e-9 * np.vecdot(weighted.T, weighted.T)
    design = np.column_stack([design, fit.errors])
    search = Search(design.T @ design, fit.spare)
    search.offer_each(range(len(columns)), PRICE, min(most, fit.spare // 3))
    return fit.joined_by([series[number] for number in search.chosen]) if search.chosen else fit


def _unseen(given: Sequence[OwnModel]) -> Bools | None:
    """The steps around a hole in a given series, at which the cause under test could stand in for it."""
    holes = ~np.all([own_terms(model).there[1] for model in given], axis=0)
    holes[0] = False  # a difference has no first value
    return np.any([shifted(holes, lag) for lag in (-1, 0, 1, 2)], axis=0) if holes.any() else None
