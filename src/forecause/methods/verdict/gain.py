"""How much the cause improves forecasts of rows that its terms were not chosen or fitted on."""

import numpy as np

from forecause.methods.numerics.arrays import Floats, Ints
from forecause.methods.verdict.naming import MOST_LINKS, Link
from forecause.methods.verdict.pair import Pair

FOLDS = 8
CANDIDATES = 16  # the terms and lags with most evidence; a fold's best are all but surely among them
LEAST_MERIT = 2  # a term's χ² plus twice the logarithm of its share; with less, a forecast is better without it


def held_out_gain(link: Link) -> float:
    """The share by which the cause lowers the squared error of one-step forecasts.

    Each of eight stretches is forecast by terms that were chosen and fitted on the other seven. For a link in the
    variance the quantity forecast is the size of the error.
    """
    in_spread, evidence = link.kind == "variance", link.evidence
    weights = evidence.of_kind("variance") if in_spread else evidence.of_kind("linear", "nonlinear")
    cells = np.argsort(evidence.costs(weights), axis=None, kind="stable")[: min(CANDIDATES, np.count_nonzero(weights))]
    rows, terms = np.divmod(cells, weights.shape[1])
    unseen = np.array([_products(pair, link, rows + 1, terms) for pair in evidence.pairs])
    counts = np.array([len(pair.rows) for pair in evidence.pairs]) * (1 - 1 / FOLDS)
    log_shares = np.log(weights[rows, terms])
    if link.by_unit:  # each unit has a slope of its own, on the term that the panel shows
        log_shares[1:], log_shares[0] = -np.inf, 0
    else:
        unseen, counts = unseen.sum(axis=0, keepdims=True), counts.sum(keepdims=True)
    seen = (unseen.sum(axis=1, keepdims=True) - unseen).reshape(-1, *unseen.shape[2:])
    forecasters = _forecasters(seen, log_shares, counts.repeat(FOLDS))
    without = unseen[..., -1, -1].sum()
    with_cause = np.einsum("fi,fij,fj", forecasters, unseen.reshape(seen.shape), forecasters)
    return round(float(1 - with_cause / without), 12) + 0.0 if without > 0 else 0.0


def _products(pair: Pair, link: Link, lags: Ints, terms: Ints) -> Floats:
    """For each fold, the cross-products of the terms and the errors, each row over its expected spread."""
    in_spread, count = link.kind == "variance", len(pair.rows)
    fit = pair.sizes if in_spread else pair.fit
    usable = ~pair.spoiled(pair.cause(link.term.causes[0]), link.lag)
    errors = fit.errors * usable
    errors /= np.sqrt(errors @ errors / count) + 1e-300  # so that every unit counts alike
    folds, products = np.arange(count) * FOLDS // count, np.zeros((FOLDS, len(lags) + 1, len(lags) + 1))
    for part, cleared in pair.cleared(in_spread, lags, terms):
        block = np.vstack([cleared * usable[part], errors[part]])
        edges = np.searchsorted(folds[part], np.arange(FOLDS + 1)).tolist()
        for fold in range(FOLDS):
            rows = block[:, edges[fold] : edges[fold + 1]]
            products[fold] += rows @ rows.T
    return products


def _forecasters(seen: Floats, log_shares: Floats, rows: Floats) -> Floats:
    """For each fold, the combination of the terms and the error that is the new forecast's error."""
    folds, floor = np.arange(len(seen)), 1e-8 * seen.diagonal(axis1=1, axis2=2)[:, :-1] + 1e-300
    rest = np.broadcast_to(np.eye(seen.shape[1]), seen.shape)
    for _ in range(MOST_LINKS + 1):
        sizes = seen.diagonal(axis1=1, axis2=2)[:, :-1]
        drops = seen[:, :-1, -1] ** 2 / np.where(sizes > floor, sizes, np.inf)
        merits = (rows / seen[:, -1, -1].clip(1e-300))[:, None] * drops + 2 * log_shares
        best = merits.argmax(axis=1)
        earns = merits[folds, best] > LEAST_MERIT
        if not earns.any():
            break
        slopes = (seen[folds, best] / np.where(earns, sizes[folds, best], np.inf)[:, None])[:, None, :]
        rest, seen = rest - rest[folds, :, best, None] * slopes, seen - seen[folds, :, best, None] * slopes
    return rest[:, :, -1]
