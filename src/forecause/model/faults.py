"""The few faults of a series that no background allows for, and that put any finding at risk."""

from collections.abc import Sequence

import numpy as np

from forecause.model.background import Background
from forecause.model.cycles import periodogram_peak
from forecause.model.idle import pauses
from forecause.numerics.arrays import Floats, filled, median, present
from forecause.numerics.regression import residuals_on
from forecause.records import Fault
from forecause.words import cautions

CHECKED_ROWS = 2_000  # the latest
HELD = 0.45  # of the rows; a series of half the frequency, filled in, has a half
FEWEST_LEVELS = 12  # a series with fewer values is a count or a switch, whose repeats are its nature
SMOOTH = 1e-3  # the power of the fastest fifth of the frequencies in the changes, against their mean power
JAGGED = -0.25  # the correlation of one change with the next; noise has −½, and its moving average 0
LONGEST_AVERAGE = 31  # rows


def series_warnings(backgrounds: Sequence[Background]) -> tuple[str, ...]:
    """A series of a panel has a background for each unit. It draws a warning if half of those do."""
    by_name: dict[str, list[Fault | None]] = {}
    for background in sorted(backgrounds, key=lambda each: each.name):
        by_name.setdefault(background.name, []).append(_fault(background))
    found = []
    for fault in cautions.FAULTS:
        if names := [name for name, faults in by_name.items() if faults.count(fault) >= len(faults) / 2]:
            found.append(cautions.of_fault(fault, names))
    return (*found, *_ignored_cycle(backgrounds), *_shared_pauses(backgrounds, len(by_name)))


def _fault(background: Background) -> Fault | None:
    series = background.idle.hidden(background.cleaned)[-CHECKED_ROWS:]
    changes = present(np.diff(series))
    if len(changes) < 20:
        return None
    tiny = 1e-6 * median(np.abs(changes[changes != 0])) if changes.any() else 0
    still = np.abs(changes) <= tiny
    if np.count_nonzero(~still) <= 2 and len(background.series) <= CHECKED_ROWS:
        return "switches"
    if still.mean() > HELD:
        counts = np.unique(present(series), return_counts=True)[1]
        return "held" if len(counts) >= FEWEST_LEVELS and counts.max() < 0.3 * counts.sum() else None
    if np.mean((np.abs(np.diff(changes)) <= tiny) & ~still[1:]) > HELD:
        return "interpolated"
    if _is_moving_average(present(np.diff(background.tested[-CHECKED_ROWS:]))) and not background.idle.closed.any():
        return "averaged"
    has_cycles = any(part.feature == "cycle" for part in background.parts)
    if _is_smooth(changes) and (not has_cycles or _is_smooth(present(np.diff(_steady(background))))):
        return "smoothed"
    return "wanders" if background.has_unit_root and not background.differenced else None


def _is_smooth(changes: Floats) -> bool:
    if changes[1:] @ changes[:-1] <= 0:  # the usual case, which needs no spectrum
        return False
    power = np.abs(np.fft.rfft((changes - changes.mean()) * np.hanning(len(changes)))) ** 2
    return bool(power[-len(power) // 5 :].mean() < SMOOTH * np.sort(power)[:-3].mean())


def _is_moving_average(changes: Floats) -> bool:
    """What enters a mean of k rows leaves it k rows later. So its changes correlate at −½ there, and cancel in sums."""
    if changes[1:] @ changes[:-1] < JAGGED * changes @ changes:
        return False
    whitened = residuals_on([np.ones(len(changes) - 2), changes[1:-1], changes[:-2]], changes[2:])
    rows, longest = len(whitened), min(LONGEST_AVERAGE, len(whitened) // 6)
    products = np.correlate(np.concatenate([whitened, np.zeros(longest)]), whitened)
    if longest < 3 or products[width := 3 + int(products[3:].argmin())] > -max(0.3, 4 / np.sqrt(rows)) * products[0]:
        return False
    sums = whitened[: rows // width * width].reshape(-1, width).sum(axis=0)
    return bool(sums.var() * width < 0.25 * products[0])


def _steady(background: Background) -> Floats:
    return background.steady(background.tested)[-CHECKED_ROWS:]


def _ignored_cycle(backgrounds: Sequence[Background]) -> list[str]:
    ignoring = (each for each in backgrounds if not each.frame.find_cycles)
    peaks = {each.name: periodogram_peak(filled(_steady(each)), each.frame.clock.times) for each in ignoring}
    left = {name: cycle.period for name, cycle in peaks.items() if cycle}
    shared = [name for name, period in left.items() if sum(abs(p / period - 1) < 0.05 for p in left.values()) > 1]
    return [cautions.ignored_cycle(shared, left[shared[0]])] if shared else []


def _shared_pauses(backgrounds: Sequence[Background], series: int) -> list[str]:
    """Of a single unit. Two series that pause together fit each other there."""
    if len(backgrounds) > series:
        return []
    still = {each.name: rows for each in backgrounds if (rows := pauses(each.idle.hidden(each.series))).any()}
    shared = np.sum(list(still.values()), axis=0) > 1
    names = [name for name, rows in still.items() if 2 * np.sum(rows & shared) > rows.sum()]
    if len(names) < 2:
        return []
    return [cautions.shared_pauses(names, int(shared.sum()), backgrounds[0].frame.clock.place(int(shared.argmax())))]
