"""Find the steps at which a series moves to a new level and stays there."""

from math import log

import numpy as np

from forecause.methods.numerics.arrays import Floats, Ints
from forecause.methods.samples.rows import Rows

SHORTEST_STAY = 5  # rows
MOST_SHIFTS = 20
MOST_PERSISTENCE = 0.75  # about the levels; with more, the shifts are a random walk's own wandering
PROPOSAL = 0.7  # times log(rows) long-run variances; low, as it only spares the work on hopeless cuts
SEVERAL = 3  # clear shifts; a series with so many is likely to have smaller ones too, which then cost less
FEE = 7  # on top of 2·log(rows), which pays for the search over rows


def level_shifts(values: Floats, trend: bool) -> list[int]:
    """Propose cuts by binary segmentation, and keep those that earn their price beside two lags."""
    rows = Rows.having([(values, range(3))])
    if len(rows) < 6 * SHORTEST_STAY:
        return []
    time = np.linspace(-1, 1, len(values))
    now, slope = rows.past(values), rows.past(time) - rows.past(time).mean()
    bar = _long_run_variance(now, rows.past(values, 1), rows.past(values, 2)) * PROPOSAL * log(len(rows))
    cuts = _cuts(now - trend * slope * (slope @ now) / (slope @ slope), bar)
    if not cuts:
        return []
    fixed = np.array([np.ones(len(rows)), slope * trend, rows.past(values, 2), rows.past(values, 1), now])
    kept = _earning(np.array(sorted(cuts)), fixed, 2 * log(len(rows)) + FEE)
    if len(kept) >= SEVERAL:
        kept = _earning(np.array(sorted(cuts)), fixed, 2 * log(len(rows) / len(kept)))
    return [int(rows.steps[cut]) for cut in kept]


def _long_run_variance(now: Floats, before: Floats, earlier: Floats) -> float:
    """That of the AR(1) with the same changes over one step and two, which a few shifts hardly alter."""
    near, far = (float(change @ change) / len(now) for change in (now - before, now - earlier))
    memory = min(max(far / max(near, 1e-300) - 1, 0), MOST_PERSISTENCE)
    return near / 2 * (1 + memory) / (1 - memory) ** 2


def _cuts(values: Floats, bar: float) -> list[int]:
    """Those that lower the sum of squares by more than `bar`, and than they would in white noise."""
    sums = np.concatenate([[0], np.cumsum(values)])

    def best(first: int, last: int) -> tuple[float, int, int, int]:
        if last - first < 2 * SHORTEST_STAY:
            return 0, first, first, last
        before = np.arange(SHORTEST_STAY, last - first - SHORTEST_STAY + 1.0)
        gaps = sums[first + SHORTEST_STAY : last - SHORTEST_STAY + 1] - sums[first]
        gaps -= before * ((sums[last] - sums[first]) / (last - first))
        drops = gaps**2 / (before * (last - first - before))
        at = int(drops.argmax())
        return float(drops[at]) * (last - first), first + at + SHORTEST_STAY, first, last

    cuts: list[int] = []
    rss, parts = float(values @ values - sums[-1] ** 2 / len(values)), [best(0, len(values))]
    while len(cuts) < min(MOST_SHIFTS, len(values) // 20):
        parts.sort()
        drop, cut, first, last = parts.pop()
        if drop <= max(bar, (rss - drop) * 1.5 * log(len(values)) / len(values)):
            break
        cuts.append(cut)
        rss -= drop
        parts += [best(first, cut), best(cut, last)]
    return cuts


def _earning(cuts: Ints, fixed: Floats, price: float) -> list[int]:
    """Drop the weakest cut until all earn their price. A cut has two columns: its step, and its first row."""
    rows, count = fixed.shape[1], len(cuts)
    tails = np.cumsum(fixed[:, ::-1], axis=1)[:, ::-1]
    cross = np.vstack([tails[:, cuts].T, fixed[:, cuts].T])
    meets = cuts[:, None] <= cuts
    own = np.block([[rows - np.maximum.outer(cuts, cuts), meets], [meets.T, np.eye(count)]])
    products = np.block([[own, cross], [cross.T, fixed @ fixed.T]])
    inverse = np.linalg.inv(products + np.diag(1e-10 * products.diagonal() + 1e-10))
    kept = list(range(count))
    while kept:
        # The inverse holds the fit: its last row has the coefficients, over the residual sum of squares.
        precision, slopes = inverse[-1, -1], inverse[-1]
        step, first = np.array(kept), np.array(kept) + count
        a, b, c = (
            inverse[i, j] - slopes[i] * slopes[j] / precision for i, j in ((step,) * 2, (step, first), (first,) * 2)
        )
        rise = (c * slopes[step] ** 2 - 2 * b * slopes[step] * slopes[first] + a * slopes[first] ** 2) / (a * c - b * b)
        weakest = int(rise.argmin())
        if (rows - 2 * len(kept) - 4) * np.log1p(max(rise[weakest] / precision, 0)) > price:
            break
        for column in (kept[weakest], kept.pop(weakest) + count):
            inverse = inverse - np.outer(inverse[column], inverse[column] / inverse[column, column])
    persistence = -(inverse[-1, -2] + inverse[-1, -3]) / inverse[-1, -1]
    return cuts[kept].tolist() if persistence < MOST_PERSISTENCE else []
