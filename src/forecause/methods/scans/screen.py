"""Choose the causes that matter for an effect, by forward selection among the strongest terms of them all."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce

import numpy as np

from forecause.methods.scans.links import Alone
from forecause.methods.scoring.combine import Evidence
from forecause.methods.scoring.terms import Plan
from forecause.methods.verdict.naming import leading_terms
from forecause.numerics.arrays import Floats, Ints
from forecause.numerics.stepwise import Selection

MOST_TERMS = 200  # of all the causes, those with most evidence for their weight
MOST_STEPS = 40
RECENT_SHARE = 1 / 3
MOST_VALUES = 20_000_000  # held at once; beyond that only the latest rows are looked at
PENALTY = 4  # of a term, in twice the log-likelihood. The first of a series must also pass the bar


def reweighted(evidence: Evidence) -> Evidence:
    """With more weight on the cause's recent mean, which shows a link that is spread thin over a few lags.

    Here a cause that is missed is not given either, and its followers get the credit. In a panel's short units that
    mean is biased, so a panel keeps the verdict's weights.
    """
    is_panel = len(evidence.pairs) > 1
    return (
        evidence if is_panel else replace(evidence, weights=with_recent_mean(evidence.pairs[0].plan, evidence.weights))
    )


def with_recent_mean(plan: Plan, weights: Floats) -> Floats:
    """`weights` has a term in each column, and adds up to 1 over them."""
    levels = np.where(plan.level_lags * weights > 0, plan.level_lags, np.inf)
    recent = (np.arange(len(plan.weights)) == levels.argmin(axis=-1, keepdims=True)) & (levels < np.inf)
    return np.asarray(weights + RECENT_SHARE * (recent - weights * recent.any(axis=-1, keepdims=True)))


def screened(tests: Mapping[str, Alone], bar: float, most: int) -> list[str]:
    """At most `most` causes. `bar` is about the p-value at which one joins."""
    columns, weights, owners = _stacked([replace(test, evidence=reweighted(test.evidence)) for test in tests.values()])
    entry = np.maximum(-2 * np.log(bar * weights) - 3, PENALTY)  # as −2·log(p) is about z² + 3 at such p
    selection = Selection(columns @ columns.T, columns.shape[1])
    for step in range(min(MOST_STEPS, selection.rows // 4)):
        joined = np.isin(owners, owners[selection.chosen])
        among = np.flatnonzero(joined | (len(set(owners[joined])) < most))
        selection.forward(among.tolist(), np.where(joined, PENALTY, entry)[among], most=1)
        if len(selection.chosen) == step:
            break

    # An early cause may have only stood in for those that came later.
    kept = selection.chosen
    for owner in dict.fromkeys(owners[kept].tolist()):
        own, rest = [k for k in kept if owners[k] == owner], [k for k in kept if owners[k] != owner]
        without = Selection(selection.products[np.ix_([*own, *rest, -1], [*own, *rest, -1])], selection.rows)
        without.add(list(range(len(own), len(kept))))
        kept = kept if without.offer(list(range(len(own))), 0, entry[own].min()) else rest
    return [list(tests)[owner] for owner in dict.fromkeys(owners[kept].tolist())]


def _stacked(tests: list[Alone]) -> tuple[Floats, Floats, Ints]:
    """The terms as rows and last the effect's errors, with units end to end; and each term's weight and cause.

    A term is 0 at the times that its pair lacks.
    """
    leading = [leading_terms(test.evidence, "linear", "nonlinear") for test in tests]
    costs = [test.evidence.costs(test.evidence.weights)[terms] for test, terms in zip(tests, leading, strict=True)]
    highest = np.sort(np.concatenate(costs))[:MOST_TERMS][-1]
    leading = [terms[cost <= highest] for terms, cost in zip(leading, costs, strict=True)]
    owners = np.repeat(np.arange(len(tests)), [len(terms) for terms in leading])
    places = [_places(test) for test in tests]
    every = reduce(lambda a, b: a if np.array_equal(a, b) else np.union1d(a, b), places)[-MOST_VALUES // MOST_TERMS :]
    columns, weights = np.zeros((len(owners) + 1, len(every) + 1)), np.zeros(len(owners))
    for number in sorted(set(owners.tolist()), key=lambda k: len(places[k])):  # the longest pair's errors stay
        evidence, own = tests[number].evidence, np.flatnonzero(owners == number)
        at = np.searchsorted(every, places[number], side="right")  # 0 for a row that is not looked at
        blocks = [block for pair in evidence.pairs for _, block in pair.partialled(leading[number])]
        columns[own[0] : own[-1] + 1, at], weights[own] = np.hstack(blocks), evidence.weights[leading[number]]
        columns[-1, at] = np.concatenate([pair.fit.psi for pair in evidence.pairs])
    return columns[:, 1:], weights, owners


def _places(test: Alone) -> Ints:
    """A number for each row of a pair, which is the same for the same unit and time in any other."""
    units = zip(test.stretches.spans, test.evidence.pairs, strict=True)
    return np.concatenate([(span.unit << 32) + span.first + pair.rows.steps for span, pair in units])
