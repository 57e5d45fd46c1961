"""Score tests of every term at every lag, and the one p-value that pools them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from forecause.errors import InputError
from forecause.methods.arrays import Floats, past
from forecause.methods.regression import cleared, refuse_exact_fit, row_blocks
from forecause.methods.verdict.baseline import Baseline, Fit
from forecause.methods.verdict.terms import Kind, Term, prior_weights

CLEAR_EVIDENCE = 0.05  # for a term's p-value divided by its share of the test
CURVATURE = 0.05  # for the nonlinear terms at the lag of a linear link
MOST_LINKS = 4


@dataclass(frozen=True)
class Evidence:
    """The tests on one effect. Arrays have a row for each lag and a column for each term."""

    baseline: Baseline
    terms: list[Term]
    weights: Floats
    scores: Floats  # z statistics

    @property
    def pvalues(self) -> Floats:
        return np.maximum(2 * special.ndtr(-np.abs(self.scores)), 1e-300)

    @property
    def pvalue(self) -> float:
        return pooled(self.pvalues, self.weights)

    def of_kind(self, *kinds: Kind) -> Floats:
        return self.weights * [term.kind in kinds for term in self.terms]

    def strongest(self, weights: Floats) -> tuple[int, int, float]:
        """The lag and term with most evidence for its share, and its p-value over that share."""
        with np.errstate(divide="ignore"):
            cost = special.log_ndtr(-np.abs(self.scores)) + np.log(2) - np.log(weights)
        row, column = np.unravel_index(np.argmin(cost), cost.shape)
        # A clear slope goes before a curve in the same cause, which on skewed data can stand in for it.
        slope = next(k for k, term in enumerate(self.terms) if term.causes == self.terms[column].causes[:1])
        if cost[row, slope] <= np.log(CLEAR_EVIDENCE):
            return int(row) + 1, slope, float(np.exp(cost[row, column]))
        return int(row) + 1, int(column), float(np.exp(cost[row, column]))


@dataclass(frozen=True)
class Link:
    kind: Kind
    lag: int
    term: Term
    score: float
    cost: float  # the term's p-value over its share of the test
    evidence: Evidence  # each term given the stronger links in the mean, so that none shows twice


def pooled(pvalues: Floats, weights: Floats) -> float:
    """The Cauchy combination (Liu and Xie 2020), whose tail holds however the tests are correlated."""
    if not weights.any():
        return 1.0
    # Capped, so that one p-value next to 1 cannot cancel the evidence of another.
    statistic = np.sum(weights / np.tan(np.pi * np.minimum(pvalues, 0.99))) / weights.sum()
    return float(np.arctan2(1, statistic) / np.pi)


def weigh(baseline: Baseline, terms: list[Term], max_lag: int) -> Evidence:
    scores = _scores(baseline, terms, max_lag)
    weights = prior_weights(terms, max_lag) * (scores != 0)
    if not weights.any():
        raise InputError(
            f"The past of {terms[0].causes[0]!r} repeats what the past of {baseline.effect.name!r} and the "
            "controls already hold, so there is nothing to test."
        )
    return Evidence(baseline, terms, weights / weights.sum(), scores)


def _scores(baseline: Baseline, terms: list[Term], max_lag: int) -> Floats:
    scores = np.zeros((max_lag, len(terms)))
    for fit, in_spread in ((baseline.mean, False), (baseline.spread, True)):
        chosen = [column for column, term in enumerate(terms) if (term.kind == "variance") == in_spread]
        shifted = [past(terms[c].values, lag, baseline.start) for lag in range(1, max_lag + 1) for c in chosen]
        scores[:, chosen] = _score(fit, shifted, in_spread).reshape(max_lag, -1)
    return scores


def _score(fit: Fit, candidates: list[Floats], in_spread: bool) -> Floats:
    """z for each candidate, cleared of the fit, with a sandwich variance. 0 where nothing is left of it."""

    def blocks() -> Iterator[tuple[slice, Floats, Floats]]:
        for rows in row_blocks(0, len(fit.residuals)):
            weighted = np.array([values[rows] for values in candidates]) * fit.weights[rows]
            yield rows, weighted, np.hstack([fit.span[rows], fit.links[rows]])

    coefficients = np.sum([weighted @ span for _, weighted, span in blocks()], axis=0)
    score, size, variance = np.zeros((3, len(candidates)))
    for rows, weighted, span in blocks():
        weighted -= coefficients @ span.T
        score += weighted @ fit.residuals[rows]
        weighted **= 2
        size += weighted.sum(axis=1)
        variance += weighted @ fit.error_variances[rows]
    pooled_variance = size * fit.error_variances.mean()
    if in_spread:
        # Sizes are skewed, so a sandwich alone is too small when the score is negative and too large when
        # it is positive. The pooled variance errs the other way.
        variance = (variance + pooled_variance) / 2
    # With rare events that happen never to coincide, the sandwich collapses.
    variance = np.maximum(variance, pooled_variance / 2)
    usable = (size > 1e-10 * np.square(coefficients).sum(axis=1)) & (variance > 0)
    return np.divide(score, np.sqrt(variance), out=np.zeros_like(score), where=usable)


def strongest_link(evidence: Evidence) -> Link:
    """Name the link. Clear links in the mean are fitted first, as their errors would pass for other kinds."""
    first_lag, first_column, first_cost = evidence.strongest(evidence.of_kind("linear", "nonlinear"))
    given = _given_mean_links(evidence)
    lag, column, cost = given.strongest(given.of_kind("variance"))
    kind: Kind = "variance"
    if first_cost <= max(cost, 1e-3):
        lag, column, cost = first_lag, first_column, first_cost
        curved = pooled(given.pvalues[lag - 1], given.of_kind("nonlinear")[lag - 1]) < CURVATURE
        kind = "nonlinear" if curved else evidence.terms[column].kind
    return Link(kind, lag, evidence.terms[column], float(given.scores[lag - 1, column]), cost, given)


def _given_mean_links(evidence: Evidence) -> Evidence:
    baseline, mean = evidence.baseline, evidence.baseline.mean
    open_weights = evidence.of_kind("linear", "nonlinear")
    errors = mean.residuals
    fitted = np.zeros(open_weights.shape, dtype=bool)
    for _ in range(MOST_LINKS):
        lag, column, cost = evidence.strongest(open_weights * ~fitted)
        if cost > CLEAR_EVIDENCE:
            break
        fitted[lag - 1, column] = True
        mean = mean.joined_by([past(evidence.terms[column].values, lag, baseline.start)])
        refuse_exact_fit([baseline.effect.name], baseline.response, mean.residuals)

        # For the spread, clear every shape at the lags found, so that a curve fitted roughly does not show.
        shapes = [past(term.values, lag, baseline.start) for term in evidence.terms if term.kind != "variance"]
        errors = replace(mean, residuals=errors).joined_by(shapes).residuals
        spread = replace(baseline.spread, residuals=cleared(np.abs(errors), baseline.spread.span))
        scores = _scores(replace(baseline, mean=mean, spread=spread), evidence.terms, len(fitted))
        evidence = replace(evidence, scores=np.where(fitted, evidence.scores, scores))
    return evidence
