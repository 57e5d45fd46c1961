"""Search, then test: the model that a criterion picks, and a p-value that is adjusted for the search."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special
from scipy.linalg import solve_triangular

from forecause.errors import InputError
from forecause.numerics.arrays import Floats, Ints, gauss, monte_carlo_pvalue
from forecause.numerics.regression import basis, hc2_residuals, partialled
from forecause.papers.dou.candidates import MeanTerm, SearchSpace, penalty

MAX_WORK = 1.5e11  # multiplications, which is about 20 seconds
BATCH_CELLS = 2_000_000


@dataclass(frozen=True)
class Choice:
    terms: tuple[int, ...]
    lags: int

    def columns(self, candidates: SearchSpace) -> tuple[Ints, Ints]:
        """Those of the design that hold this model's own terms, and those that hold its terms of the cause."""
        own = candidates.columns(candidates.without_cause(self.terms), self.lags)
        return own, np.setdiff1d(candidates.columns(self.terms, self.lags), own)


@dataclass(frozen=True)
class FactoredSearch:
    """One QR factor of the design serves every model and every response, whatever the number of rows."""

    candidates: SearchSpace
    factor: Floats
    responses: Floats  # a column for each, in the coordinates of the factor
    squares: Floats  # of each response, with the part that lies outside the design

    @classmethod
    def of(cls, candidates: SearchSpace, batches: Iterable[Floats] | None = None) -> "FactoredSearch":
        """For the effect itself, or for batches of other responses."""
        span, factor = np.linalg.qr(candidates.design)
        # What every model fits changes no residual, and left in it would cost digits.
        shared = basis(candidates.design[:, candidates.columns([0], candidates.lags[0])])
        rests = (partialled(batch, shared) for batch in batches or [candidates.design[:, -1:]])
        inside, squares = zip(*((span.T @ rest, np.square(rest).sum(axis=0)) for rest in rests), strict=True)
        return cls(candidates, factor, np.hstack(inside), np.concatenate(squares))

    def winners(self, criterion: str) -> list[Choice]:
        """The best model of each response."""
        candidates, count = self.candidates, len(self.squares)
        rows, subsets = len(candidates.rows), list(candidates.subsets())
        best, (subset, lag) = np.full(count, np.inf), np.zeros((2, count), int)
        for number, terms in enumerate(subsets):
            columns, sizes, triangle = candidates.nested(self.factor, terms)
            span = solve_triangular(triangle[:-1, :-1], self.factor[:, columns].T, trans="T", check_finite=False)
            in_fit = (np.arange(len(columns)) < sizes[:, None]).astype(float)
            rss = self.squares - in_fit @ np.square(span @ self.responses)
            scores = rss * np.exp(penalty(criterion, sizes + 1, rows) / rows)[:, None]  # in the criterion's order
            better = scores.min(axis=0) < best * (1 - 1e-9)  # of two that fit alike, the first stays
            best[better], lag[better] = scores[:, better].min(axis=0), scores[:, better].argmin(axis=0)
            subset[better] = number
        return [Choice(subsets[s], candidates.lags[p]) for s, p in zip(subset, lag, strict=True)]

    def rough_pvalues(self, choices: list[Choice]) -> Floats:
        """Of PT, for each response in the model chosen for it. A model that the cause adds nothing to gives 1.

        They only put different models on one scale, so Lemma 1's weighted sum is taken as a scaled χ² with the
        same mean and variance. The plain χ² would hide a link through g(x), which the intercept largely absorbs.
        """
        chosen_by: dict[Choice, list[int]] = {}
        for response, choice in enumerate(choices):
            chosen_by.setdefault(choice, []).append(response)
        pvalues = np.ones(len(choices))
        for choice, which in chosen_by.items():
            own, added = (basis(self.factor[:, columns]) for columns in choice.columns(self.candidates))
            rest = partialled(added, own)
            weights = rest.T @ rest
            total, squares = np.trace(weights), np.square(weights).sum()
            if total > 1e-14:
                responses = self.responses[:, which]
                rss = self.squares[which] - np.square(own.T @ responses).sum(axis=0)
                pt = len(self.candidates.rows) * np.square(rest.T @ responses).sum(axis=0) / rss
                pvalues[which] = special.chdtrc(total**2 / squares, pt * total / squares)
        return pvalues


def _refuse_long_search(candidates: SearchSpace, draws: int) -> None:
    subsets, width = len(candidates) // len(candidates.lags), candidates.width
    if width * (subsets * width * (draws / 2 + 4 * width) + 2 * len(candidates.rows) * draws) > MAX_WORK:
        raise InputError(
            f"Searching {len(candidates):,} models again on each of {draws:,} draws is past the limit of about 20 "
            "seconds' work. Use fewer series, lags or draws, or narrow the search with own_terms and cause_terms."
        )


def search_and_test(candidates: SearchSpace, criterion: str, draws: int, seed: int) -> tuple[Choice, float]:
    """The winner, and how often the same search on effects drawn with no link ends in a PT as far out as its own."""
    _refuse_long_search(candidates, draws)
    observed = FactoredSearch.of(candidates)
    [choice] = observed.winners(criterion)
    [rough] = observed.rough_pvalues([choice])
    if rough == 1:
        return choice, 1.0
    drawn = FactoredSearch.of(candidates, unlinked_effects(candidates, draws, np.random.default_rng(seed)))
    as_small = drawn.rough_pvalues(drawn.winners(criterion)) <= rough
    return choice, monte_carlo_pvalue(int(as_small.sum()), draws)


def unlinked_effects(candidates: SearchSpace, draws: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Batches of a wild bootstrap: the best fit without the cause, plus its residuals with random signs.

    The terms stay as observed and each residual keeps its size, so the draws have the data's changing variance
    and its correlation of cause with effect.
    """
    effect = candidates.terms[0].values
    # The search has no odd curve in the effect. If the data has one, a correlated cause stands in for it.
    curve = MeanTerm("g(effect)·effect", "gated", False, gauss(effect) * effect)
    unlinked = replace(candidates, terms=[*(term for term in candidates.terms if not term.of_cause), curve])
    own = basis(unlinked.design[:, FactoredSearch.of(unlinked).winners("aic")[0].columns(unlinked)[0]])
    response = unlinked.design[:, -1]
    residuals = partialled(response, own)
    fitted, errors = response - residuals, hc2_residuals(residuals, own)
    batch = max(1, BATCH_CELLS // len(response))
    for done in range(0, draws, batch):
        yield (fitted + np.where(rng.random((min(batch, draws - done), len(response))) < 0.5, errors, -errors)).T
