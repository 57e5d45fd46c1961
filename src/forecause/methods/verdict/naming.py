"""Say which kind of link the evidence is for."""

from dataclasses import dataclass, replace

import numpy as np

from forecause.methods.scoring.combine import Evidence, cauchy_combination
from forecause.methods.scoring.pair import Pair
from forecause.methods.scoring.terms import IN_MEAN, KINDS, Term
from forecause.numerics.arrays import Ints
from forecause.numerics.stepwise import Selection
from forecause.records import Kind

CLEAR_EVIDENCE = np.log(0.05)  # for a term's p-value over its weight
SURE_EVIDENCE = np.log(1e-3)  # a link in the mean that has this is named before any in the variance
CURVATURE = 0.01  # a p-value for the nonlinear terms, given the linear ones
CANDIDATES = 16  # the terms with most evidence; those that a forecast needs are all but surely among them
MOST_FITTED, FITTED_PENALTY = 6, 4


@dataclass(frozen=True)
class Link:
    kind: Kind
    number: int  # of its term
    cost: float  # the logarithm of that term's p-value over its weight
    evidence: Evidence  # as it was weighed
    given: Evidence  # the other kinds given a clear link in the mean, so that it does not show twice
    has_slope: bool = False  # a straight line fits it, wholly or in part

    @property
    def term(self) -> Term:
        return self.evidence.term(self.number)

    @property
    def score(self) -> float:
        return float((self.given if self.kind == "variance" else self.evidence).scores[self.number])

    @property
    def by_unit(self) -> bool:
        return bool((self.given if self.kind == "variance" else self.evidence).by_unit[self.number])


def strongest_link(evidence: Evidence) -> Link:
    """A clear link in the mean is fitted first, as its errors would pass for other kinds.

    A clear slope goes before a curve, which on skewed data can stand in for it.
    """
    costs = evidence.costs(evidence.weights)
    linear, in_mean = (evidence.strongest(evidence.of_kind(*kinds)) for kinds in (IN_MEAN[:1], IN_MEAN))
    number, given = linear if costs[linear] <= CLEAR_EVIDENCE else in_mean, evidence
    kind, cost = evidence.term(number).label.kind, float(costs[in_mean])
    if cost <= CLEAR_EVIDENCE:
        pairs = [_with_link(pair, evidence, number) for pair in evidence.pairs]
        given = evidence.again(pairs, evidence.of_kind(*KINDS[KINDS.index(kind) + 1 :]) > 0)
    in_variance = given.costs(given.of_kind("variance"))
    if cost > max(in_variance.min(), SURE_EVIDENCE):
        return Link("variance", int(in_variance.argmin()), float(in_variance.min()), evidence, given)
    if (has_slope := kind == "linear") and cauchy_combination(given.pvalues, given.of_kind("nonlinear")) < CURVATURE:
        kind, number = "nonlinear", given.strongest(given.of_kind("nonlinear"))
    return Link(kind, number, cost, evidence, given, has_slope)


def leading_terms(evidence: Evidence, *kinds: Kind) -> Ints:
    weights = evidence.of_kind(*kinds)
    return np.argsort(evidence.costs(weights), kind="stable")[: min(CANDIDATES, np.count_nonzero(weights))]


def _with_link(pair: Pair, evidence: Evidence, number: int) -> Pair:
    """The pair with this term in its fit, and any others of its kind that matter.

    A slope is fitted on the cause as it is too, or its clipped ends would look like a curve.
    """
    term, rows = evidence.term(number), pair.rows
    cause = pair.cause(term.label.causes[0])
    columns = [pair.column(number), rows.past(cause.with_outliers, term.lag)]
    columns += [pair.column(other) for other in leading_terms(evidence, term.label.kind) if len(evidence.pairs) == 1]
    design = np.column_stack([pair.fit.partialled(np.transpose(columns) * pair.fit.weights[:, None]), pair.fit.psi])
    selection = Selection(design.T @ design, pair.fit.degrees)
    selection.forward(range(2, len(columns)), FITTED_PENALTY, MOST_FITTED)
    stray = rows.past(pair.effect.outliers * pair.strays(cause, term.lag)[1])
    fit = pair.fit.joined_by([columns[each] for each in (0, 1, *selection.chosen)], stray)

    # For the variance, take out every shape at this lag, so that a curve that is fitted roughly does not show.
    labelled = zip(pair.shapes.labels, pair.shapes.values, strict=True)
    shapes = [rows.past(values, term.lag) for label, values in labelled if label.kind != "variance"]
    closest = fit.joined_by(shapes, stray) if fit.degrees > 4 * len(shapes) else fit
    return replace(pair, fit=fit, size_fit=pair.size_fit.refitted(pair.effect.sizes(closest)))
