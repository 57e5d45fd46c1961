"""Rows in which a lively series stands still: before a launch, while a sensor is dead, or on days when a shop is shut.

Nothing is left to predict there, and two series that stand still together would look linked.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np

from forecause import tuning
from forecause.model.cycles import FEWEST_TURNS, MOST_DUMMIES
from forecause.numerics.arrays import Bools, Floats, Ints, carried_forward, runs_of


@dataclass(frozen=True, eq=False)
class Idle:
    stretches: Bools
    closed: Bools  # at the same point of a cycle, turn after turn
    period: int = 1  # of that cycle

    @classmethod
    def never(cls, steps: int) -> "Idle":
        return cls(*np.zeros((2, steps), bool))

    @classmethod
    def of(cls, series: Floats, periods: Sequence[int]) -> "Idle":
        """`periods` are the calendar's. With none, every short one is tried."""
        stretches = _stretches(series)
        return cls(stretches, *_closed(np.where(stretches, np.nan, series), periods or range(2, MOST_DUMMIES + 1)))

    def __bool__(self) -> bool:
        return self._has_rows

    def __and__(self, other: "Idle") -> "Idle":
        return Idle(self.stretches & other.rows, self.closed & other.rows, self.period)

    @cached_property
    def _has_rows(self) -> bool:
        return bool(self.rows.any())

    @property
    def rows(self) -> Bools:
        return self.stretches | self.closed

    def hidden(self, series: Floats) -> Floats:
        return np.where(self.rows, np.nan, series) if self else series

    def bridged(self, hidden: Floats) -> Floats:
        """For the lags of later rows, a closed one carries on from the last that was open, by the usual pattern."""
        if not self.closed.any():
            return hidden
        phases, there = np.arange(len(hidden)) % self.period, ~np.isnan(hidden)
        sums, counts = (np.bincount(phases[there], each, self.period) for each in (hidden[there], None))
        pattern = np.where(counts > 0, sums / counts.clip(1), sums.sum() / counts.sum())[phases]
        return np.where(self.closed, pattern + carried_forward(hidden - pattern), hidden)


def _runs(repeats: Bools, fewest: int = 1) -> Ints:
    """The first and last position of each run of one value that has so many repeats."""
    runs = runs_of(repeats) - [1, 0]
    return np.asarray(runs[runs[:, 1] - runs[:, 0] >= fewest])


def _marked(runs: Ints, length: int) -> Bools:
    marks = np.zeros(length, bool)
    for first, last in runs.tolist():
        marks[first : last + 1] = True
    return marks


def _stretches(series: Floats) -> Bools:
    """Long runs of one value, if the series seldom repeats itself; or the first, last or longest, if beyond chance."""
    steps = np.flatnonzero(~np.isnan(series))
    values, idle = series[steps], np.zeros(len(series), bool)
    repeats = np.r_[False, values[1:] == values[:-1]]
    if not len(runs := _runs(repeats, tuning.IDLE_ROWS)):
        return idle
    still = _marked(runs, len(values))
    is_lively = still.mean() < tuning.MOST_IDLE and repeats[~still].mean() < tuning.LIVELY
    longest = np.ptp(runs, axis=1).argmax()
    for number, (first, last) in enumerate(runs.tolist()):
        stands_out = first == 0 or last == len(values) - 1 or number == longest
        if is_lively or (stands_out and _is_beyond_chance(values, repeats, first, last)):
            idle[steps[first : last + 1]] = True
    return idle


def _is_beyond_chance(values: Floats, repeats: Bools, first: int, last: int) -> bool:
    """By how often the other rows repeat any value, or this one."""
    others = np.r_[1:first, last + 2 : len(values)]
    after_it = others[values[others - 1] == values[first]]
    rates = [(repeats[rows].sum() + 0.5) / (len(rows) + 1) for rows in (others, after_it) if len(rows)]
    return bool(rates) and (last - first) * log(max(rates)) < log(tuning.IDLE_CHANCE)


def _closed(series: Floats, periods: Sequence[int]) -> tuple[Bools, int]:
    """The cells that hold the series' lowest value for many turns on end, if few other cells hold it."""
    lowest, best = series == np.fmin.reduce(series), (np.zeros(len(series), bool), 1)
    count, there = np.count_nonzero(lowest), np.flatnonzero(~np.isnan(series))
    longest = 1 + np.diff(runs_of(lowest)).max(initial=0)
    for period in periods if count >= FEWEST_TURNS else ():
        by_phase = there[np.argsort(there % period, kind="stable")]  # so that a hole breaks no run
        again = np.r_[False, lowest[by_phase[1:]] & lowest[by_phase[:-1]] & (np.diff(by_phase % period) == 0)]
        runs = _runs(again)
        turns = runs[:, 1] - runs[:, 0] + 1
        elsewhere = (count - turns[turns >= FEWEST_TURNS].sum() + 0.5) / len(there)
        is_rare = (elsewhere**turns < tuning.IDLE_CHANCE) & (longest < period)  # a whole turn is a pause
        closed = np.zeros(len(series), bool)
        closed[by_phase] = _marked(runs[(turns >= tuning.IDLE_TURNS) | is_rare], len(by_phase))
        shut = np.count_nonzero(closed)
        if best[0].sum() < shut < tuning.MOST_IDLE * len(there) and count - shut < tuning.LIVELY * (len(there) - shut):
            best = closed, period
    return best


def pauses(series: Floats) -> Bools:
    """Runs of one value that are too short to leave out, in a series that hardly repeats itself elsewhere."""
    repeats = np.r_[False, series[1:] == series[:-1]]
    still = _marked(_runs(repeats, tuning.PAUSE_ROWS), len(series))
    return still & (still.mean() < tuning.MOST_IDLE and repeats[~still].mean() < tuning.LIVELY / 2)
