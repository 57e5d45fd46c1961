"""Say which link the evidence is for: its kind and its lag."""

from dataclasses import dataclass, replace

import numpy as np

from forecause.methods.numerics.arrays import Floats, filled
from forecause.methods.verdict.evidence import Evidence, pooled
from forecause.methods.verdict.overlap import WANDERING
from forecause.methods.verdict.pair import Pair
from forecause.methods.verdict.terms import LAG_DECAY, Kind, Term

CLEAR_EVIDENCE = np.log(0.05)  # for a term's p-value over its share of the test
SURE_EVIDENCE = np.log(1e-3)  # a link in the mean that has this is named before any in the variance
CURVATURE = 0.03  # for the nonlinear terms at the lag of a linear link
MOST_LINKS = 3
LONGEST_PULL = 6  # lags, among which a link through the cause's level is placed
LATER_FEE = 2  # in χ², on top of the lags' weights, since neighbouring lags of a level fit almost alike


@dataclass(frozen=True)
class Link:
    kind: Kind
    lag: int
    term: Term
    score: float
    cost: float  # the logarithm of the term's p-value over its share of the test
    by_unit: bool
    evidence: Evidence  # as it was weighed
    given: Evidence  # each term given the stronger links in the mean, so that none shows twice


def strongest_link(evidence: Evidence) -> Link:
    """Clear links in the mean are fitted first, as their errors would pass for other kinds."""
    lag, column, cost = strongest(evidence, evidence.of_kind("linear", "nonlinear"))
    given, kind, source = _given_mean_links(evidence), evidence.terms[column].kind, evidence
    in_spread = strongest(given, given.of_kind("variance"))
    if cost > max(in_spread[2], SURE_EVIDENCE):
        (lag, column, cost), kind, source = in_spread, "variance", given
    elif kind == "linear" and pooled(given.pvalues[lag - 1], given.of_kind("nonlinear")[lag - 1]) < CURVATURE:
        kind = "nonlinear"
    score, by_unit = float(source.scores[lag - 1, column]), bool(source.by_unit[lag - 1, column])
    if kind == "linear" and evidence.terms[column].shape in WANDERING:
        lag = _lag_of_level(evidence, evidence.terms[column].causes[0])
    return Link(kind, lag, evidence.terms[column], score, cost, by_unit, evidence, given)


def _lag_of_level(evidence: Evidence, name: str) -> int:
    """The lag that fits best. A wandering term is much alike at every lag, and so is tested at lag 1 alone."""
    lags = np.arange(1, min(len(evidence.weights), LONGEST_PULL) + 1)
    merits = -2 * LAG_DECAY["linear"] * np.log(lags) - LATER_FEE * (lags > 1)
    for pair in evidence.pairs:
        cause, fit = pair.cause(name), pair.fit
        series = filled(cause.level if cause.differenced else cause.adjusted)
        usable = (pair.rows.steps >= lags[-1]) & ~np.isnan(pair.rows.lagged(cause.adjusted[:, None], lags).sum(axis=1))
        past = fit.cleared(pair.rows.lagged(series[:, None], lags) * (fit.weights * usable)[:, None])[usable]
        pulls = fit.pulls[usable]
        explained = (pulls @ past) ** 2 / np.maximum(np.square(past).sum(axis=0) * (pulls @ pulls), 1e-300)
        merits -= len(pulls) * np.log1p(-np.minimum(explained, 1 - 1e-12))
    return int(lags[merits.argmax()])


def strongest(evidence: Evidence, weights: Floats) -> tuple[int, int, float]:
    """The lag and term with most evidence for its share, and its cost."""
    costs = evidence.costs(weights)
    row, column = divmod(int(costs.argmin()), costs.shape[1])
    # A clear slope goes before a curve in the same cause, which on skewed data can stand in for it.
    cause = evidence.terms[column].causes[:1]
    slopes = [k for k, term in enumerate(evidence.terms) if term.kind == "linear" and term.causes == cause]
    slope = min(slopes, key=lambda k: costs[row, k])
    return row + 1, slope if costs[row, slope] <= CLEAR_EVIDENCE else column, float(costs[row, column])


def _given_mean_links(evidence: Evidence) -> Evidence:
    in_mean, fitted = evidence.of_kind("linear", "nonlinear"), np.zeros(evidence.weights.shape, dtype=bool)
    # In a panel each link is fitted in every unit, which leaves a short one few rows.
    for _ in range(MOST_LINKS if len(evidence.pairs) == 1 else 1):
        lag, column, cost = strongest(evidence, in_mean * ~fitted)
        if cost > CLEAR_EVIDENCE:
            break
        term = evidence.terms[column]
        alike = [term.kind == other.kind == "linear" and term.causes == other.causes for other in evidence.terms]
        fitted[lag - 1, alike] = fitted[lag - 1, column] = True
        pairs = [_joined(pair, column, lag) for pair in evidence.pairs]
        evidence = evidence.again(pairs, (evidence.weights > 0) & ~fitted)
    return evidence


def _joined(pair: Pair, column: int, lag: int) -> Pair:
    """The pair with this link in its fit. A slope is fitted unclipped, or its ends would look like a curve."""
    term, rows = pair.terms.labels[column], pair.rows
    cause = pair.cause(term.causes[0])
    series = [pair.terms.values[column]] if term.shape not in ("shock", "value") else []
    if term.kind == "linear":
        series += [cause.value, *([cause.excess] if cause.excess.any() else [])]
        series += [filled(cause.shock)] if term.shape == "shock" else []
    stray = rows.past(pair.effect.excess * pair.strays(cause, lag)[1])
    fit = pair.fit.joined_by([rows.past(values, lag) for values in series], stray)

    # For the spread, clear every shape at this lag, so that a curve fitted roughly does not show.
    shapes = [rows.past(values, lag) for values in pair.terms.values[~pair.terms.in_spread]]
    roomy = fit.spare > 4 * len(shapes)
    return replace(
        pair, fit=fit, sizes=pair.sizes.refitted(np.abs((fit.joined_by(shapes, stray) if roomy else fit).errors))
    )
