"""The tests of every term, and the one p-value that combines them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from forecause import tuning
from forecause.errors import InputError
from forecause.methods.scoring.pair import Pair, Side, paired
from forecause.methods.scoring.panel import panel_scores
from forecause.methods.scoring.score import sums_of, variance_factor, z_scores
from forecause.methods.scoring.terms import Term
from forecause.model.units import Modelled
from forecause.numerics.arrays import Bools, Floats
from forecause.records import Kind

STRONG = 1e-4  # a p-value; an effect that the cause determines exactly has a smaller one


@dataclass(frozen=True)
class Evidence:
    """The tests on one effect. Arrays have an entry for each term."""

    pairs: Sequence[Pair]
    weights: Floats
    scores: Floats  # z statistics
    by_unit: Bools  # the evidence is for a link that differs between a panel's units

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.pairs[0].plan.terms

    def term(self, number: int) -> Term:
        return self.pairs[0].plan.term(number)

    @cached_property
    def pvalues(self) -> Floats:
        return two_sided(self.scores)

    @cached_property
    def pvalue(self) -> float:
        return float(cauchy_combination(self.pvalues, self.weights))

    @property
    def statistic(self) -> float:
        """The strongest term's z. A sum of squares has no sign, so it takes that of the strongest slope in common."""
        term, common = self.strongest(), self.of_kind("linear") * ~self.by_unit
        signed = self.strongest(common) if self.by_unit[term] and common.any() else term
        return float(np.copysign(self.scores[term], self.scores[signed]))

    def of_kind(self, *kinds: Kind) -> Floats:
        return self.weights * self.pairs[0].plan.of_kind(*kinds)

    def costs(self, weights: Floats) -> Floats:
        """The logarithm of each p-value over its weight."""
        with np.errstate(divide="ignore"):
            return np.asarray(special.log_ndtr(-np.abs(self.scores)) + np.log(2) - np.log(weights))

    def strongest(self, weights: Floats | None = None) -> int:
        return int(self.costs(self.weights if weights is None else weights).argmin())

    def again(self, pairs: Sequence[Pair], tested: Bools) -> "Evidence":
        """With the `tested` terms scored anew, on pairs whose fits have more columns."""
        scores, by_unit = _scores(pairs, tested)
        merged = np.where(tested, scores, self.scores), np.where(tested, by_unit, self.by_unit)
        return replace(self, pairs=pairs, scores=merged[0], by_unit=merged[1])


def two_sided(scores: Floats) -> Floats:
    return np.maximum(2 * special.ndtr(-np.abs(scores)), 1e-300)


def cauchy_combination(pvalues: Floats, weights: Floats, axis: int | None = None) -> Floats:
    """Liu and Xie's (2020), whose tail holds however the tests are correlated."""
    total = np.sum(weights, axis)
    tangents = np.tan(np.pi * np.minimum(pvalues, tuning.PVALUE_CAP))
    return np.where(total > 0, np.arctan2(1, np.sum(weights / tangents, axis) / np.maximum(total, 1e-300)) / np.pi, 1)


def evidence_of(modelled: Sequence[Modelled]) -> list[Evidence]:
    """For each effect, on all the causes and in all the units."""
    causes, times = [each.causes for each in modelled], [each.unit.times for each in modelled]
    by_effect = zip(*(each.effects for each in modelled), strict=True)
    return [weigh(paired(causes, list(map(Side.of, effects)), times)) for effects in by_effect]


def pvalue_of(by_effect: Sequence[Evidence]) -> float:
    return float(cauchy_combination(*np.hstack([(evidence.pvalues, evidence.weights) for evidence in by_effect])))


def weigh(pairs: Sequence[Pair]) -> Evidence:
    first = pairs[0]
    scores, by_unit = _scores(pairs, ~(first.plan.in_variance & all(pair.effect.is_events for pair in pairs)))
    weights = first.plan.weights * (scores != 0)
    if not weights.any():
        raise InputError(
            f"The past of {first.causes[0].name!r} repeats what the past of {first.effect.name!r} and the "
            "controls already hold, so there is nothing to test."
        )
    return Evidence(pairs, weights / weights.sum(), scores, by_unit)


def _scores(pairs: Sequence[Pair], tested: Bools) -> tuple[Floats, Bools]:
    scores, by_unit = np.zeros(len(tested)), np.zeros(len(tested), dtype=bool)
    in_variance, of_events = pairs[0].plan.in_variance, all(pair.effect.is_events for pair in pairs)
    groups = [terms for part in (~in_variance, in_variance) if len(terms := np.flatnonzero(tested & part))]
    if len(pairs) == 1 and groups:
        sums = np.hstack([sums_of(pairs[0], terms) for terms in groups])
        scores[np.concatenate(groups)] = z_scores(sums, variance_factor(sums, of_events))
        return scores, by_unit
    shares = np.array([[tuning.COMMON_SHARE], [1 - tuning.COMMON_SHARE]])
    for terms in groups:
        both = np.array(panel_scores(pairs, terms, of_events))
        pvalues = cauchy_combination(two_sided(both), shares, axis=0)
        sizes = np.where(pvalues > 1e-290, -special.ndtri(pvalues / 2), np.abs(both).max(axis=0))
        scores[terms] = sizes * np.sign(both[0])
        by_unit[terms] = np.argmin(two_sided(both) / shares, axis=0) == 1
    return scores, by_unit
