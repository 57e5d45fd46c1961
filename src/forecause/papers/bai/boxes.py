"""Sums over each point's neighbours, without a table of all pairs.

Along one coordinate, a point's neighbours are a run of consecutive ranks. Under the maximum norm its
neighbourhood is therefore a box in ranks. All sums are of integers, so they are exact on any number of threads.
"""

from dataclasses import dataclass

import numpy as np

from forecause.errors import InputError
from forecause.numerics.arrays import Floats, Ints
from forecause.numerics.threads import in_threads, thread_count
from forecause.papers.bai import bitsets, range_sums
from forecause.papers.bai.compiled import kernel
from forecause.papers.bai.embedding import CAUSE, LEAD, OWN, Embedding

RANGE_SUMS_FROM = 30_000  # points; with fewer, the quadratic bitsets are quicker
WEIGHTED_RANGE_SUMS_FROM = 10_000  # bitsets take a pass for each binary digit of the weights
THREADS_FROM = 4_000
MAX_BITSET_WORK = 1e13  # pairs times coordinates, which is some minutes


@dataclass(frozen=True)
class Boxes:
    """Along coordinate d, point j is near point i when low[d, i] ≤ rank[d, j] < high[d, i].

    The coordinates are those of the effect's past, the cause's past and the lead, and `ends` says where each
    window stops. Points are sorted by the first coordinate, and `order` gives their times.
    """

    rank: Ints
    low: Ints
    high: Ints
    ends: Ints
    order: Ints

    def sums(self, weights: Ints | None = None) -> Ints:
        """Σⱼ weights[s, j] over the j near each i, i itself included, in the four spaces s of C₁ to C₄.

        With no weights, this counts the neighbours.
        """
        points = len(self.order)
        threads = _threads(points)
        ordered = np.ones((4, points), np.int64) if weights is None else weights.take(self.order, axis=1)
        if len(self.rank) == 3 and points >= (RANGE_SUMS_FROM if weights is None else WEIGHTED_RANGE_SUMS_FROM):
            found = range_sums.sums(self.rank, self.low, self.high, ordered, threads)
        else:
            found = bitsets.sums(self.rank, self.low, self.high, self.ends, ordered, threads)
        in_time = np.empty_like(found)
        in_time[:, self.order] = found
        return in_time


def boxes_of(embedding: Embedding, radius: float) -> Boxes:
    windows = [embedding.layout[embedding.layout[:, 0] == which] for which in (OWN, CAUSE, LEAD)]
    layout = np.vstack(windows)
    points, count = embedding.points, len(layout)
    if count > 3 and count * points**2 > MAX_BITSET_WORK:
        most = int((MAX_BITSET_WORK / count) ** 0.5)
        raise InputError(f"With these lags the all-pairs tests take at most {most:,} rows, not {points:,}.")

    # The coordinates are shifts of a few series, so one sort of each series orders them all.
    by_value = in_threads(np.argsort, embedding.series, _threads(points))
    orders = [_part(by_value[row], shift, points) for _, row, shift in layout]
    runs = in_threads(
        lambda d: _runs(embedding.series[layout[d, 1], layout[d, 2] :], orders[d], radius),
        range(count),
        _threads(points),
    )
    rank, low, high = np.stack(runs, axis=1).take(orders[0], axis=2)
    return Boxes(rank, low, high, np.cumsum([len(window) for window in windows]), orders[0])


def _threads(points: int) -> int:
    return thread_count() if points >= THREADS_FROM else 1


def _part(order: Ints, shift: int, points: int) -> Ints:
    return order[(order >= shift) & (order < shift + points)] - shift


def _runs(values: Floats, order: Ints, radius: float) -> Ints:
    """Each value's rank and the run of ranks near it."""
    out = np.empty((3, len(order)), np.uint32)
    _fill_runs(values[order], order, radius, out)
    return out


@kernel
def _fill_runs(ranked: Floats, order: Ints, radius: float, out: Ints) -> None:
    """By the very comparison that a double loop makes, so that ties at the radius fall alike."""
    low = high = 0
    for rank in range(len(ranked)):
        while ranked[rank] - ranked[low] > radius:
            low += 1
        while high < len(ranked) and ranked[high] - ranked[rank] <= radius:
            high += 1
        out[0, order[rank]], out[1, order[rank]], out[2, order[rank]] = rank, low, high
