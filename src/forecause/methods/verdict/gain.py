"""How much the cause improves forecasts of rows that its terms were not chosen or fitted on."""

import numpy as np

from forecause.methods.scoring.pair import Pair
from forecause.methods.scoring.terms import IN_MEAN
from forecause.methods.verdict.naming import MOST_FITTED, Link, leading_terms
from forecause.numerics.arrays import Floats, Ints
from forecause.numerics.stepwise import Selection

FOLDS = 8


def held_out_gain(link: Link) -> float:
    """The share by which the cause lowers the squared error of one-step forecasts.

    Each of eight stretches is forecast by terms that were chosen and fitted on the other seven. For a link in the
    variance the quantity forecast is the size of the error.
    """
    evidence = link.evidence
    terms = leading_terms(evidence, *(IN_MEAN if link.kind in IN_MEAN else [link.kind]))
    penalties = -2 * np.log(evidence.weights[terms])
    unseen = np.array([_products(pair, link, terms) for pair in evidence.pairs])
    rows = np.array([len(pair.rows) for pair in evidence.pairs]) * (FOLDS - 1) // FOLDS
    if link.by_unit:  # each unit has a slope of its own, on the term that the panel shows
        penalties = np.array([2.0])
    else:
        unseen, rows = unseen.sum(axis=0, keepdims=True), rows.sum(keepdims=True)
    with_cause = 0.0
    for folds, count in zip(unseen, rows.tolist(), strict=True):
        for fold in folds:
            selection, forecast_error = Selection(folds.sum(axis=0) - fold, count), np.eye(len(fold))[-1]
            selection.forward(range(len(penalties)), penalties, MOST_FITTED)
            forecast_error[selection.chosen] = -selection.slopes()[0] if selection.chosen else 0
            with_cause += forecast_error @ fold @ forecast_error
    without = unseen[..., -1, -1].sum()
    return round(float(1 - with_cause / without), 12) + 0.0 if without > 0 else 0.0


def _products(pair: Pair, link: Link, terms: Ints) -> Floats:
    """For each fold, the cross-products of the terms and the errors, each row over its conditional scale."""
    count, usable = len(pair.rows), ~pair.spoiled(pair.cause(link.term.label.causes[0]), link.term.lag)
    errors = pair.fit_for(terms).errors * usable
    errors /= np.sqrt(errors @ errors / count) + 1e-300  # so that every unit counts alike
    folds, products = np.arange(count) * FOLDS // count, np.zeros((FOLDS, len(terms) + 1, len(terms) + 1))
    for part, partialled in pair.partialled(terms):
        block = np.vstack([partialled * usable[part], errors[part]])
        edges = np.searchsorted(folds[part], np.arange(FOLDS + 1)).tolist()
        for fold in range(FOLDS):
            rows = block[:, edges[fold] : edges[fold + 1]]
            products[fold] += rows @ rows.T
    return products
