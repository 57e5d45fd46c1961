"""Search every stretch, term and lag, and pay for the search by repeating it on errors with random signs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from forecause.methods.timeline.stretches import sharpened, stretches
from forecause.numerics.arrays import Floats, Ints, monte_carlo_pvalue
from forecause.numerics.huber import Fit

BINS_IN_SHORTEST = 4  # stretches are searched between bins of rows, and only the winner's ends row by row
CELLS_AT_ONCE = 400_000  # of an array over several draws, so that it stays in a cache
ENOUGH = 100  # draws that match the data, after which a large p-value is known well enough (Besag and Clifford 1991)
TINY = 1e-9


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
        return self._summed(np.diff(self.bins.edges).astype(np.float32)[:, None, None])

    @cached_property
    def _sizes(self) -> Floats:
        return self._summed(np.square(self._binned).sum(axis=2, keepdims=True)) + TINY

    def _summed(self, by_bin: Floats) -> Floats:
        """Over each stretch. The last is the whole record."""
        running = np.zeros((len(by_bin) + 1, *by_bin.shape[1:]), by_bin.dtype)
        for number, values in enumerate(by_bin):  # several times quicker than cumsum, down this axis
            np.add(running[number], values, out=running[number + 1])
        sums = running[self._stretches[1]]
        sums -= running[self._stretches[0]]
        return sums

    def _sums(self, errors: Floats) -> tuple[Floats, Floats]:
        """Of the scores and of the squared errors, as stretch × term × draw."""
        binned = self.bins.split(errors)
        return self._summed(self._binned @ binned), self._summed(np.square(binned).sum(axis=1, keepdims=True)) + TINY

    def _variance(self, squares: Floats, counts: Floats, whole: Floats) -> Floats:
        """No less than the record's. Between rare events the errors are tiny and alike, and would match anything."""
        return np.maximum(squares / counts, whole / self.bins.rows)

    def _prices(self, counts: Floats) -> Floats:
        """What a squared z pays for its lag, and for being one of the many stretches of its length."""
        return -2 * np.log(self.shares.astype(np.float32)[:, None] * counts / self.bins.rows)

    def link(self, errors: Floats, inflation: Floats | float = 1) -> Floats:
        """The evidence for a slope other than 0 in each stretch, from n times its squared correlation there."""
        merits, squares = self._sums(errors)
        merits *= merits
        merits /= self._variance(squares, self._counts, squares[-1])
        merits /= self._sizes * inflation
        merits -= self._prices(self._counts)
        return merits

    def change(self, errors: Floats) -> Floats:
        """The evidence for a slope that differs from the rest's. Each of the two has a variance of its own."""
        merits, squares = self._sums(errors)
        counts, rest = self._counts, np.maximum(self.bins.rows - self._counts, 1)
        share = self._sizes / self._sizes[-1]
        inside = self._variance(squares, counts, squares[-1])
        outside = self._variance(squares[-1] - squares, rest, squares[-1])
        merits -= share * merits[-1]
        merits *= merits
        merits /= inside + (outside - inside) * np.minimum(share, 0.999)
        merits /= self._sizes * np.maximum(1 - share, 0.001)
        merits -= np.where(rest < self.shortest, np.inf, self._prices(np.minimum(counts, rest)))
        return merits

    def link_pvalue(self, fit: Fit, draws: int, rng: np.random.Generator) -> float:
        """Random signs undo any autocorrelation, so the data alone is discounted for it."""
        return self._pvalue(self.link, self.link(fit.psi[:, None], self.inflation[:, None]), fit, draws, rng)

    def change_pvalue(self, steady: Fit, draws: int, rng: np.random.Generator) -> float:
        return self._pvalue(self.change, self.change(steady.psi[:, None]), steady, draws, rng)

    def _pvalue(
        self, merits: Callable[[Floats], Floats], seen: Floats, fit: Fit, draws: int, rng: np.random.Generator
    ) -> float:
        """Random signs keep a changing variance, but need symmetric errors. Moving the errors in time does not."""
        kinds = [_with_random_signs, _moved_in_time] if self.lopsided else [_with_random_signs]
        return max(self._share_reached(merits, seen, fit, draws, partial(kind, rng)) for kind in kinds)

    def _share_reached(
        self,
        merits: Callable[[Floats], Floats],
        seen: Floats,
        fit: Fit,
        draws: int,
        drawn: Callable[[Floats, int], Floats],
    ) -> float:
        psi, reached = fit.psi, list[int]()
        observed, at_once = seen.max(), max(16, CELLS_AT_ONCE // max(self._sizes.size, len(psi)))
        for done in range(0, draws, at_once):
            largest = merits(fit.partialled(drawn(psi, min(at_once, draws - done)))).max(axis=0).max(axis=0)
            reached += (done + 1 + np.flatnonzero(largest >= observed)).tolist()
            if len(reached) >= ENOUGH:
                return ENOUGH / reached[ENOUGH - 1]
        return monte_carlo_pvalue(len(reached), draws)

    def strongest(self, psi: Floats) -> tuple[int, int, int, float]:
        """The number of the winning term, the first row of its stretch, the row after its last, and its z there."""
        merits = self.link(psi[:, None], self.inflation[:, None])[..., 0]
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
