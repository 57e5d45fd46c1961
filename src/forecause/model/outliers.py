"""Additive outliers: a few cells that stand far from their neighbours, as a typing slip or a code for no value does."""

from operator import itemgetter

import numpy as np

from forecause import tuning
from forecause.numerics.arrays import Bools, Floats, carried_forward, median, present
from forecause.samples.rows import shifted


def few_of(cells: int) -> int:
    """More extreme cells than this are the series' nature."""
    return max(3, int(tuning.OUTLIER_SHARE * cells))


def absurd(series: Floats) -> Bools:
    """Cells on another scale than all the rest. There can be too many for them to stand out from their neighbours."""
    distances = np.abs(series - median(present(series)))
    ordered = np.sort(present(distances))
    furthest = ordered[-2 - int(tuning.MOST_ABSURD * len(ordered)) :]
    gaps = np.flatnonzero(furthest[1:] > tuning.ABSURD * furthest[:-1])
    is_events = ordered[len(ordered) // 2] == 0
    return np.asarray(distances > (np.inf if is_events or not len(gaps) else furthest[gaps[0]]))


def without_outliers(values: Floats, period: int | None, certain: Bools, spared: Bools | None = None) -> Floats:
    """The series, with what its neighbours suggest in the place of each outlier. Some may be `certain`."""
    certain = certain if spared is None else certain & ~spared
    if certain.any():  # so that they do not mislead their neighbours
        values = np.where(certain, carried_forward(np.where(certain, np.nan, values)), values)
    low, high = _middle_neighbours(values, 1)
    suggested, beyond = (low + high) / 2, np.abs(values - np.minimum(np.maximum(values, low), high))
    suggestions = [suggested]
    if period:  # a peak that comes back in every cycle is no outlier
        suggestions.append(suggested + np.mean(_middle_neighbours(values - suggested, period), axis=0))
        beyond = np.fmin(beyond, np.abs(values - suggestions[-1]))
    # In a series that lacks the cycle, a correction for it only adds noise.
    judged = [(*_bar(values - each), each) for each in reversed(suggestions)]
    bar, usual, suggested = min(judged, key=itemgetter(0))
    # With a bar of nothing, the series is rare events or rare changes, and those are all that it has.
    outlying = (beyond > bar) & ~np.isnan(suggested) & (bar > 1e-12 * median(np.abs(present(values))))
    if not (outlying | certain).any():
        return values
    # At an end all neighbours lie on one side, so a smooth series runs away from them.
    at_end = np.isnan(shifted(values, 2, np.nan) + shifted(values, -2, np.nan))
    strides = present(np.abs(values[2:] - values[:-2]))
    outlying &= ~at_end | (beyond > tuning.OUTLIER_DISTANCE * median(np.append(strides, 0)) / 0.6745)
    # Among rare events, such as frosts, only those that a gap parts from all the rest are outliers.
    while not usual and (near := outlying & (beyond < tuning.OUTLIER_GAP * np.nanmax(beyond[~outlying]))).any():
        outlying &= ~near
    outlying = (outlying if spared is None else outlying & ~spared) | certain
    return np.where(outlying & ~np.isnan(suggested), suggested, values)


def _bar(errors: Floats) -> tuple[float, float]:
    """The distance beyond which a cell is an outlier, and the usual one."""
    sizes = present(np.abs(errors))
    if len(sizes) < 4 * (few := few_of(len(sizes))):
        return np.inf, np.inf
    beyond_few, usual = np.partition(sizes, -few - 1)[-few - 1], median(sizes)
    return max(tuning.OUTLIER_DISTANCE * usual / 0.6745, tuning.OUTLIER_GAP * beyond_few), usual


def _middle_neighbours(values: Floats, stride: int) -> tuple[Floats, Floats]:
    """The middle two of each cell's four neighbours. At a level shift the cell lies between them."""
    padded = np.full(len(values) + 8 * stride, np.nan)
    padded[4 * stride : -4 * stride] = values
    near, further = (
        np.array([padded[(4 + k) * stride :][: len(values)] for k in steps])
        for steps in ((-2, -1, 1, 2), (4, 3, -3, -4))
    )
    np.copyto(near, further, where=np.isnan(near))  # at an end or a hole, look further on the other side
    near.sort(axis=0)
    count, cells = 4 - np.isnan(near).sum(axis=0), np.arange(len(values))
    return near[(count - 1) // 2, cells], near[count // 2, cells]
