"""The tests of every term at every lag, and the one p-value that pools them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from forecause.errors import InputError
from forecause.methods.numerics.arrays import Bools, Floats
from forecause.methods.verdict.choices import Lags
from forecause.methods.verdict.pair import Pair
from forecause.methods.verdict.panel import COMMON_SHARE, panel_scores
from forecause.methods.verdict.scores import sums_of, z_scores
from forecause.methods.verdict.terms import Kind, Term, prior_weights

CAP = 0.99  # on a p-value, so that one next to 1 cannot cancel the evidence of another
# Short real series have more in common than their few rows let a model find. So z shrinks by √(1 + (DOUBT/rows)²),
# which is 1.3% at 40 rows and nothing to speak of at 100.
DOUBT = 6


@dataclass(frozen=True)
class Evidence:
    """The tests on one effect. Arrays have a row for each lag and a column for each term."""

    pairs: Sequence[Pair]
    weights: Floats
    scores: Floats  # z statistics
    by_unit: Bools  # the evidence is for a link that differs between a panel's units

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.pairs[0].terms.labels

    @property
    def pvalues(self) -> Floats:
        return two_sided(self.scores)

    @property
    def pvalue(self) -> float:
        return float(pooled(self.pvalues, self.weights))

    def of_kind(self, *kinds: Kind) -> Floats:
        return self.weights * [term.kind in kinds for term in self.terms]

    def costs(self, weights: Floats) -> Floats:
        """The logarithm of each p-value over its share of the test."""
        with np.errstate(divide="ignore"):
            return np.asarray(special.log_ndtr(-np.abs(self.scores)) + np.log(2) - np.log(weights))

    def again(self, pairs: Sequence[Pair], tested: Bools) -> "Evidence":
        """With the `tested` terms and lags scored anew, on pairs whose fits have more columns."""
        scores, by_unit = _scores(pairs, tested)
        merged = np.where(tested, scores, self.scores), np.where(tested, by_unit, self.by_unit)
        return replace(self, pairs=pairs, scores=merged[0], by_unit=merged[1])


def two_sided(scores: Floats) -> Floats:
    return np.maximum(2 * special.ndtr(-np.abs(scores)), 1e-300)


def pooled(pvalues: Floats, weights: Floats, axis: int | tuple[int, ...] | None = None) -> Floats:
    """The Cauchy combination (Liu and Xie 2020), whose tail holds however the tests are correlated."""
    total = np.sum(weights, axis)
    statistic = np.sum(weights / np.tan(np.pi * np.minimum(pvalues, CAP)), axis) / np.maximum(total, 1e-300)
    return np.where(total > 0, np.arctan2(1, statistic) / np.pi, 1)


def weigh(pairs: Sequence[Pair], lags: Lags) -> Evidence:
    first = pairs[0]
    weights = prior_weights(first.terms.labels, lags, sum(len(pair.rows) for pair in pairs), len(pairs) > 1)
    scores, by_unit = _scores(pairs, weights > 0)
    weights = weights * (scores != 0)
    if not weights.any():
        raise InputError(
            f"The past of {first.causes[0].name!r} repeats what the past of {first.effect.name!r} and the "
            "controls already hold, so there is nothing to test."
        )
    return Evidence(pairs, weights / weights.sum(), scores, by_unit)


def _scores(pairs: Sequence[Pair], tested: Bools) -> tuple[Floats, Bools]:
    scores, by_unit = np.zeros(tested.shape), np.zeros(tested.shape, dtype=bool)
    of_spread = pairs[0].terms.in_spread
    cells = {in_spread: np.nonzero(tested & (of_spread == in_spread)) for in_spread in (False, True)}
    parts = [(in_spread, rows, terms) for in_spread, (rows, terms) in cells.items() if len(rows)]
    if len(pairs) == 1:
        rows, terms = np.hstack(list(cells.values()))
        sums = [sums_of(pairs[0], in_spread, row + 1, term) for in_spread, row, term in parts]
        scores[rows, terms] = z_scores(np.hstack(sums)) / np.hypot(1, DOUBT / len(pairs[0].rows))
        return scores, by_unit
    for in_spread, rows, terms in parts:
        both = np.array(panel_scores(pairs, in_spread, rows + 1, terms))
        shares = np.array([[COMMON_SHARE], [1 - COMMON_SHARE]])
        pvalues = pooled(two_sided(both), shares, axis=0)
        sizes = np.where(pvalues > 1e-290, -special.ndtri(pvalues / 2), np.abs(both).max(axis=0))
        scores[rows, terms] = sizes * np.sign(both[0])
        by_unit[rows, terms] = np.argmin(two_sided(both) / shares, axis=0) == 1
    return scores, by_unit
