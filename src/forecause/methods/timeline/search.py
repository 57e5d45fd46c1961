"""Search every stretch, term and lag, and pay for the search by repeating it on errors with random signs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from forecause.methods.timeline.stretches import sharpened, stretches
from forecause.numerics.arrays import Bools, Floats, Ints, monte_carlo_pvalue
from forecause.numerics.huber import Fit

BINS_IN_SHORTEST = 4  # stretches are searched between bins of rows, and only the winner's ends row by row
CELLS_AT_ONCE = 120_000  # of an array over stretches, terms and draws
FEWEST_AT_ONCE, MOST_AT_ONCE, CELLS_OF_DRAWS = 8, 64, 2_000_000  # draws, and their rows in all
ENOUGH = 100  # draws that match the data, after which a large p-value is known well enough (Besag and Clifford 1991)
TINY = 1e-9


class Scores(NamedTuple):
    """Of each stretch, term and draw. A score's variance is `mix` @ `variances`."""

    running: Floats  # bin × term × draw
    firsts: Ints
    ends: Ints
    mix: Floats
    variances: Floats
    prices: Floats

    @property
    def merits(self) -> Floats:
        """The squared z, less its price."""
        return (self.running[self.ends] - self.running[self.firsts]) ** 2 / (self.mix @ self.variances) - self.prices

    def reach(self, merit: float) -> Bools:
        """Whether each draw has this merit somewhere. A few stretches are taken at a time, which stay in a cache."""
        bars, count = self.mix * (merit + self.prices), max(1, CELLS_AT_ONCE // self.running[0].size)
        reached = np.zeros((count, *self.running.shape[1:]), bool)
        for block in (slice(first, first + count) for first in range(0, len(bars), count)):
            scores = self.running[self.ends[block]]
            scores -= self.running[self.firsts[block]]
            scores *= scores
            reached[: len(scores)] |= scores >= bars[block] @ self.variances[block]
        return np.asarray(reached.any(axis=(0, 1)))


Scorer: TypeAlias = Callable[[Floats], Scores]  # from errors, with a column for each draw


@dataclass(frozen=True)
class Bins:
    """Runs of rows of one width. The last may be short."""

    rows: int
    width: int

    def __len__(self) -> int:
        return -(-self.rows // self.width)

    @property
    def edges(self) -> Ints:
        return np.minimum(np.arange(len(self) + 1) * self.width, self.rows)

    def split(self, values: Floats) -> Floats:
        """Series that lie in columns, as bin × row × series. Single precision is enough to rank draws, and quick."""
        padded = np.zeros((len(self) * self.width, values.shape[1]), np.float32)
        padded[: self.rows] = values
        return padded.reshape(len(self), self.width, -1)


@dataclass(frozen=True)
class Search:
    terms: Floats  # a row for each term and lag, cleared of the effect's model
    shares: Floats  # of the test
    inflation: Floats  # of each one's variance, by autocorrelation and persistence
    shortest: int
    lopsided: bool = False  # the errors are far from symmetric, as those of rare events are

    @cached_property
    def bins(self) -> Bins:
        return Bins(self.terms.shape[1], max(1, self.shortest // BINS_IN_SHORTEST))

    @cached_property
    def _stretches(self) -> tuple[Ints, Ints]:
        return stretches(len(self.bins), -(-self.shortest // self.bins.width), len(self.bins))

    @cached_property
    def _binned(self) -> Floats:
        return np.ascontiguousarray(self.bins.split(self.terms.T).swapaxes(1, 2))

    @cached_property
    def _counts(self) -> Floats:
        return self._over_stretches(np.diff(self.bins.edges).astype(np.float32)[:, None, None])

    @cached_property
    def _sizes(self) -> Floats:
        return self._over_stretches(np.vecdot(self._binned, self._binned)[..., None]) + TINY

    @cached_property
    def _room(self) -> Floats:
        """For the running scores of some draws, as bin × term × draw. New memory would cost more than the sums."""
        return np.zeros((len(self.bins) + 1, len(self.terms), self._draws_at_once), np.float32)

    @property
    def _draws_at_once(self) -> int:
        return int(np.clip(CELLS_OF_DRAWS // self.bins.rows, FEWEST_AT_ONCE, MOST_AT_ONCE))

    def _over_stretches(self, by_bin: Floats) -> Floats:
        """The last is the whole record."""
        running = np.concatenate([0 * by_bin[:1], by_bin.cumsum(axis=0)])
        return np.asarray(running[self._stretches[1]] - running[self._stretches[0]])

    def _sums(self, errors: Floats) -> tuple[Floats, Floats]:
        """The running scores, as bin × term × draw; and the squared errors of each stretch."""
        binned, running = self.bins.split(errors), self._room[..., : errors.shape[1]]
        for number, (terms, own) in enumerate(zip(self._binned, binned, strict=True)):
            np.add(running[number], terms @ own, out=running[number + 1])
        return running, self._over_stretches(np.einsum("brd,brd->bd", binned, binned)[:, None]) + TINY

    def _variance(self, squares: Floats, counts: Floats, whole: Floats) -> Floats:
        """No less than the record's. Between rare events the errors are tiny and alike, and would match anything."""
        return np.maximum(squares / counts, whole / self.bins.rows)

    def _prices(self, counts: Floats) -> Floats:
        """What a squared z pays for its lag, and for being one of the many stretches of its length."""
        return -2 * (np.log(self.shares.astype(np.float32))[:, None] + np.log(counts / self.bins.rows))

    @cached_property
    def _own_prices(self) -> Floats:
        return self._prices(self._counts)

    def link(self, errors: Floats, inflation: Floats | float = 1) -> Scores:
        """For a slope other than 0 in each stretch. Its merit comes from n times its squared correlation there."""
        running, squares = self._sums(errors)
        # In two halves, since a matrix product over one column is slow.
        mix = np.repeat(self._sizes * inflation / 2, 2, axis=2).astype(np.float32)
        variances = np.repeat(self._variance(squares, self._counts, squares[-1]), 2, axis=1)
        return Scores(running, *self._stretches, mix, variances, self._own_prices)

    def change(self, errors: Floats) -> Scores:
        """For a slope that differs from the rest's. Each of the two has a variance of its own."""
        running, squares = self._sums(errors)
        shares, rest, mix, prices = self._against_the_rest
        for so_far, own in zip(running[1:], shares, strict=True):
            so_far -= own * running[-1]  # what the record's own slope would give
        inside = self._variance(squares, self._counts, squares[-1])
        outside = self._variance(squares[-1] - squares, rest, squares[-1])
        return Scores(running, *self._stretches, mix, np.concatenate([inside, outside], axis=1), prices)

    @cached_property
    def _against_the_rest(self) -> tuple[Floats, Floats, Floats, Floats]:
        """What no draw changes: each term's share up to a bin, and a stretch's other rows, mix and price."""
        shares = np.vecdot(self._binned, self._binned).cumsum(axis=0)[..., None] / self._sizes[-1]
        share, rest = self._sizes / self._sizes[-1], np.maximum(self.bins.rows - self._counts, 1)
        mix = np.concatenate([1 - (capped := np.minimum(share, 0.999)), capped], axis=2)
        mix *= self._sizes * np.maximum(1 - share, 0.001)
        prices = np.where(rest < self.shortest, 1 / TINY, self._prices(np.minimum(self._counts, rest)))
        return shares, rest, mix, prices

    def link_pvalue(self, fit: Fit, draws: int, rng: np.random.Generator) -> float:
        """Random signs undo any autocorrelation, so the data alone is discounted for it."""
        return self._pvalue(self.link, self.link(fit.psi[:, None], self.inflation[:, None]), fit, draws, rng)

    def change_pvalue(self, steady: Fit, draws: int, rng: np.random.Generator) -> float:
        return self._pvalue(self.change, self.change(steady.psi[:, None]), steady, draws, rng)

    def _pvalue(self, scored: Scorer, seen: Scores, fit: Fit, draws: int, rng: np.random.Generator) -> float:
        """Random signs keep a changing variance, but need symmetric errors. Moving the errors in time does not."""
        kinds, best = [_with_random_signs, _moved_in_time] if self.lopsided else [_with_random_signs], seen.merits.max()
        return max(self._share_reached(scored, best, fit, draws, partial(kind, rng)) for kind in kinds)

    def _share_reached(
        self, scored: Scorer, merit: float, fit: Fit, draws: int, drawn: Callable[[Floats, int], Floats]
    ) -> float:
        psi, reached, at_once = fit.psi, list[int](), self._draws_at_once
        for done in range(0, draws, at_once):
            scores = scored(fit.partialled(drawn(psi, min(at_once, draws - done))))
            reached += (done + 1 + np.flatnonzero(scores.reach(merit))).tolist()
            if len(reached) >= ENOUGH:
                return ENOUGH / reached[ENOUGH - 1]
        return monte_carlo_pvalue(len(reached), draws)

    def strongest(self, psi: Floats) -> tuple[int, int, int, float]:
        """The number of the winning term, the first row of its stretch, the row after its last, and its z there."""
        merits = self.link(psi[:, None], self.inflation[:, None]).merits[..., 0]
        stretch, best = np.unravel_index(merits.argmax(), merits.shape)
        term, rows = self.terms[best], self.bins.rows
        scores, sizes, squares = (np.r_[0, np.cumsum(each)] for each in (term * psi, term**2, psi**2))

        def merit(first: Any, end: Any) -> Floats:
            return (scores[end] - scores[first]) ** 2 / (sizes[end] - sizes[first] + TINY)

        first, end = (int(self.bins.edges[ends[stretch]]) for ends in self._stretches)
        first, end = sharpened(merit, first, end, rows, min(self.shortest, end - first))
        # Chance always favours some trimming of a steady link. It must earn BIC's price for two ends, or a good share.
        if merit(first, end) - merit(0, rows) < min(2 * np.log(rows), merit(first, end) / 4):
            first, end = 0, rows
        z = np.sqrt(merit(first, end) * (end - first) / (squares[end] - squares[first] + TINY))
        return int(best), first, end, float(np.copysign(z, scores[end] - scores[first]))


def _with_random_signs(rng: np.random.Generator, errors: Floats, draws: int) -> Floats:
    return (2 * rng.integers(2, size=(len(errors), draws), dtype=np.int8) - 1) * errors[:, None]


def _moved_in_time(rng: np.random.Generator, errors: Floats, draws: int) -> Floats:
    """Round a circle, and by enough rows that a link at a short lag is lost."""
    rows, margin = len(errors), len(errors) // 10
    return errors[(np.arange(rows)[:, None] + rng.integers(margin, rows - margin, draws)) % rows]
