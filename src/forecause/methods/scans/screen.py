"""Choose the causes that matter for an effect, by forward selection among the terms of them all.

No regression holds every series at once: each step is one product of the terms with a vector.
"""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from forecause.methods.numerics.arrays import Floats, Ints
from forecause.methods.scans.links import Alone
from forecause.methods.scans.weights import direct_weights

CELLS_EACH = 24  # of a cause's terms and lags, those with most evidence for their share
MOST_STEPS = 40
MOST_VALUES = 20_000_000  # held at once; beyond that only the latest rows are looked at
# What a term must earn, in twice the log-likelihood. The first of a series must also pass the bar.
PRICE = 4


def screened(tests: Mapping[str, Alone], bar: float, most: int) -> list[str]:
    """At most `most` causes. `bar` is about the p-value at which one joins."""
    names = list(tests)
    terms, errors, shares, owners = _stacked(list(tests.values()))
    fees = np.maximum(-2 * np.log(bar * shares) - 3, PRICE)  # as −2·log(p) is about z² + 3 at such p
    steps = _forward(terms, errors, fees, owners, most)
    return [names[owner] for owner in _needed(terms[steps], errors, fees[steps], owners[steps])]


def _stacked(tests: list[Alone]) -> tuple[Floats, Floats, Floats, Ints]:
    """The terms as rows and the effect's errors, with units end to end; and each term's share and cause.

    A term is 0 at the times that its pair lacks.
    """
    places = [_places(test) for test in tests]
    every = reduce(lambda a, b: a if np.array_equal(a, b) else np.union1d(a, b), places)
    every = every[-MOST_VALUES // (CELLS_EACH * len(tests)) :]
    terms, errors = np.zeros((CELLS_EACH * len(tests), len(every) + 1)), np.zeros(len(every) + 1)
    shares = np.full(len(terms), 1e-9)
    for number in np.argsort([len(each) for each in places], kind="stable"):  # the longest pair's errors stay
        evidence = tests[number].evidence
        weights = direct_weights(evidence) * ~evidence.pairs[0].terms.in_spread
        cells = np.argsort(evidence.costs(weights), axis=None)[: min(CELLS_EACH, np.count_nonzero(weights))]
        rows, columns = np.unravel_index(cells, weights.shape)
        at = np.searchsorted(every, places[number], side="right")  # 0 for a row that is not looked at
        own = slice(CELLS_EACH * number, CELLS_EACH * number + len(cells))
        blocks = [block for pair in evidence.pairs for _, block in pair.cleared(False, rows + 1, columns)]
        terms[own, at], shares[own] = np.hstack(blocks), weights[rows, columns]
        errors[at] = np.concatenate([pair.fit.pulls for pair in evidence.pairs])
    return terms[:, 1:], errors[1:], shares, np.arange(len(terms)) // CELLS_EACH


def _places(test: Alone) -> Ints:
    """A number for each row of a pair, which is the same for the same unit and time in any other."""
    units = zip(test.stretches.spans, test.evidence.pairs, strict=True)
    return np.concatenate([(span.unit << 32) + span.first + pair.rows.steps for span, pair in units])


def _forward(terms: Floats, errors: Floats, fees: Floats, owners: Ints, most: int) -> list[int]:
    """Add the term that earns most beyond what it costs, for as long as one does."""
    steps, span = list[int](), np.empty((0, len(errors)))
    sizes, cross, rss = np.vecdot(terms, terms), terms @ errors, errors @ errors
    floor, costs = 1e-6 * sizes + 1e-12, fees.copy()
    while len(steps) < min(MOST_STEPS, len(errors) // 4):
        drops = cross**2 / np.where(sizes > floor, sizes, np.inf)
        gains = (len(steps) - len(errors)) * np.log1p(-np.minimum(drops / rss, 1 - 1e-9)) - costs
        if gains[best := int(gains.argmax())] <= 0 or drops[best] >= rss:
            break
        new = terms[best] - (span @ terms[best]) @ span
        new /= np.linalg.norm(new)
        overlaps = terms @ new
        sizes, cross, rss = sizes - overlaps**2, cross - overlaps * (new @ errors), rss - drops[best]
        steps, span = [*steps, best], np.vstack([span, new])
        costs[owners == owners[best]] = PRICE
        if len(set(owners[steps])) == most:
            costs[~np.isin(owners, owners[steps])] = np.inf
    return steps


def _needed(terms: Floats, errors: Floats, fees: Floats, owners: Ints) -> list[int]:
    """The causes that still earn their fee. An early one may have only stood in for those that came later."""
    while len(owners):
        inverse = np.linalg.inv(terms @ terms.T)
        slopes = inverse @ (terms @ errors)
        variance = np.square(errors - slopes @ terms).sum() / (len(errors) - len(terms))
        gains = {}
        for owner in dict.fromkeys(owners.tolist()):
            own = np.flatnonzero(owners == owner)
            wald = slopes[own] @ np.linalg.solve(inverse[np.ix_(own, own)], slopes[own]) / variance
            gains[owner] = wald - fees[own].min()
        if gains[weakest := min(gains, key=gains.__getitem__)] > 0:
            return list(gains)
        terms, fees, owners = (each[owners != weakest] for each in (terms, fees, owners))
    return []
