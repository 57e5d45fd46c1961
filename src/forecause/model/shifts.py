"""Find the steps at which a series moves to a new level."""

from itertools import pairwise
from math import log

import numpy as np
from scipy.fft import dct

from forecause import tuning
from forecause.numerics.arrays import Floats, robust_deviation

NEIGHBOURS = 10  # changes on either side of a shift
SHORTEST_EXCURSION, LONGEST_EXCURSION = 3, 60  # rows


def level_shifts(values: Floats) -> list[int]:
    """The steps at which a series jumps to a new level and stays there.

    Binary segmentation cuts any slow swing into stairs. So its cuts are kept only if they fit better than a smooth
    curve, and by far unless they are abrupt. A series that seldom moves, such as a policy rate, is nothing but
    its shifts, and keeps them.
    """
    steps = np.flatnonzero(~np.isnan(values))
    series = values[steps]
    changes = np.diff(series)
    if not _can_shift(series):
        return []
    cuts = sorted(_cuts(series, tuning.SHIFT_PENALTY * _long_run_variance(series)))
    if not cuts:
        return []
    parts = [series[first:end] for first, end in pairwise([0, *cuts, len(series)])]
    shifts = np.diff([part.mean() for part in parts])
    around = [np.r_[changes[max(cut - 1 - NEIGHBOURS, 0) : cut - 1], changes[cut : cut + NEIGHBOURS]] for cut in cuts]
    at, signs = np.array(cuts), np.sign(shifts)
    # The smaller of the changes across one row and across three, so that a spike is no jump.
    jumps = np.minimum(signs * (series[at] - series[at - 1]), signs * (series[at + 1] - series[at - 2]))
    is_abrupt = (
        np.average(jumps / np.maximum([robust_deviation(each) for each in around], 1e-9), weights=shifts**2 + 1e-300)
        >= tuning.ABRUPT
    )
    smooth = np.square(dct(series, norm="ortho")[1 + tuning.COSINES_FOR_A_SHIFT * len(cuts) :]).sum()
    left = np.concatenate([part - part.mean() for part in parts])
    memory = max(left[1:] @ left[:-1] / max(left @ left, 1e-300), 0)
    if memory >= tuning.LEAST_PERSISTENCE:  # the cuts follow a random walk's own wandering
        return []
    # Noise can hide one row's jump, but in a long record no smooth curve comes near a real shift.
    decisive = tuning.DECISIVE * log(len(series)) * len(cuts) * left.var() * (1 + memory) / (1 - memory)
    return steps[cuts].tolist() if smooth - left @ left > (0 if is_abrupt else decisive) else []


def _can_shift(series: Floats) -> bool:
    """It is long enough, and moves in most rows."""
    return bool(len(series) >= 6 * tuning.SHORTEST_STAY and np.count_nonzero(np.diff(series)) >= len(series) / 2)


def _long_run_variance(series: Floats) -> float:
    """That of the AR(1) with the same changes over one step and two, which a few shifts hardly alter."""
    near, far = (float(np.mean(np.square(series[lag:] - series[:-lag]))) for lag in (1, 2))
    memory = min(max(far / near - 1, 0), tuning.LEAST_PERSISTENCE)
    return near / 2 * (1 + memory) / (1 - memory) ** 2


def _cuts(series: Floats, penalty: float) -> list[int]:
    """Binary segmentation: the k-th cut must lower the sum of squares by `penalty` × log(T / k).

    A series that has shifted several times is likely to have smaller shifts too.
    """
    sums, stay = np.concatenate([[0], np.cumsum(series)]), tuning.SHORTEST_STAY

    def best(first: int, last: int) -> tuple[float, int, int, int]:
        if last - first < 2 * stay:
            return 0, first, first, last
        before = np.arange(stay, last - first - stay + 1.0)
        gaps = sums[first + stay : last - stay + 1] - sums[first] - before * (sums[last] - sums[first]) / (last - first)
        drops = gaps**2 / (before * (last - first - before))
        at = int(drops.argmax())
        return float(drops[at]) * (last - first), first + at + stay, first, last

    cuts, parts = list[int](), [best(0, len(series))]
    while len(cuts) < tuning.MOST_SHIFTS and max(parts)[0] > penalty * log(len(series) / (len(cuts) + 1)):
        parts.sort()
        _, cut, first, last = parts.pop()
        cuts.append(cut)
        parts += [best(first, cut), best(cut, last)]
    return cuts


def excursion(values: Floats) -> list[int]:
    """The steps at which a series jumps away from its level and soon back, as in a lockdown; or none.

    No single cut gains much from so short a stay. So the two are sought together, as in circular binary segmentation
    (Olshen et al. 2004), and each must be abrupt.
    """
    steps = np.flatnonzero(~np.isnan(values))
    series, rows = values[steps] - values[steps].mean(), len(steps)
    changes, sums = np.diff(series), np.concatenate([[0], np.cumsum(series)])
    if not _can_shift(series):
        return []

    def best(stay: int) -> tuple[float, int, int]:
        drops = (sums[1 + stay : -1] - sums[1 : -1 - stay]) ** 2 * rows / (stay * (rows - stay))
        return float(drops.max()), 1 + int(drops.argmax()), 1 + int(drops.argmax()) + stay

    drop, first, end = max(map(best, range(SHORTEST_EXCURSION, min(rows // 4, LONGEST_EXCURSION) + 1)))
    jumps = np.sign(sums[end] - sums[first]) * np.array([changes[first - 1], -changes[end - 1]])
    around = changes[max(first - 1 - NEIGHBOURS, 0) : end + NEIGHBOURS]
    is_abrupt = jumps.min() >= tuning.ABRUPT * robust_deviation(around)
    left = series - np.where((first <= np.arange(rows)) & (np.arange(rows) < end), series[first:end].mean(), 0)
    is_large = drop > 2 * tuning.SHIFT_PENALTY * log(rows) * _long_run_variance(left)
    return steps[[first, end]].tolist() if is_abrupt and is_large else []
