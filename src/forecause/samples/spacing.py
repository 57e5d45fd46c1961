"""How far apart the rows of a series are, and where rows are missing."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Bools, Floats, Ints
from forecause.samples.steps import DAY, MONTH, gaps_of, usual_step
from forecause.samples.zones import on_one_clock
from forecause.words.plain import moment

LONGEST_HOLIDAY = 6  # working days; Tokyo's exchange closed for six in 2019
MOST_HOLIDAYS = 0.12  # as a share of the working days
STRAY_SHARE = 1 / 3  # a day of the week with fewer rows than this share of the fullest one's is no working day


@dataclass(frozen=True)
class Spacing:
    unit: Literal["number", "month", "second", "workday"]
    step: float
    missing: Ints  # how many rows are absent after each row but the last
    note: str | None = None


def place(index: pd.Index, position: int) -> str:
    """Where a row is, in words that lead a user to it."""
    if index.equals(pd.RangeIndex(len(index))):
        return f"data row {position + 1}"
    return moment(index[position])


def spacing_of(index: pd.Index) -> Spacing:
    """The spacing of a sorted index of dates or numbers without repeats."""
    if len(index) < 3:
        return Spacing("number", 1, np.zeros(max(len(index) - 1, 0), dtype=int))
    gaps = gaps_of(index)
    step = usual_step(gaps, isinstance(index, pd.DatetimeIndex))
    if step.unit == "second" and _is_daily(index) and (workdays := _workdays(index)):
        return workdays
    if step.unit == "second" and 0 < step.size < DAY / 2 and (sessions := _sessions(index, gaps, step.size)):
        return sessions
    gaps = np.round(gaps / MONTH) if step.unit == "month" else gaps
    return Spacing(step.unit, float(step.size), _missing(index, gaps, step.size))


def open_weekdays(index: pd.DatetimeIndex) -> Bools:
    """The days of the week, from Monday, on which there are rows as a rule."""
    counts = np.bincount(index.day_of_week, minlength=7)
    return np.asarray(counts > STRAY_SHARE * counts.max())


def is_working_days(index: pd.Index) -> bool:
    with suppress(InputError):
        return spacing_of(index).unit == "workday"
    return False


def without_closed_days(index: pd.Index, blank: Bools) -> Ints:
    """The positions to keep. Among working days, a row of blanks is a day on which the market was closed.

    `blank` has a flag for each row, or for each cell. By the cells, a series of working days beside one of every
    day is seen too, and the days that it lacks are left out.
    """
    if not isinstance(index, pd.DatetimeIndex) or not blank.any():
        return np.arange(len(index))
    blank = blank.reshape(len(index), -1)
    closed = np.asarray(blank.all(axis=1))
    if is_working_days(index[~closed]):
        return np.flatnonzero(~closed)
    working = [gaps for gaps in blank.T if gaps.any() and is_working_days(index[~gaps])]
    if not working:
        return np.arange(len(index))
    open_days = np.flatnonzero(~np.all(working, axis=0))
    inside = (np.arange(len(index)) > open_days[0]) & (np.arange(len(index)) < open_days[-1])
    return np.union1d(open_days, np.flatnonzero(~inside & open_weekdays(index[open_days])[index.day_of_week]))


def shared_times(indexes: Sequence[pd.Index]) -> pd.Index:
    """Every time of any series. But beside a series of working days, only the days on which all such were open."""
    # pandas 2.2 loses most of the union of two ranges that have a `freq` and are not in nanoseconds.
    plain = (pd.DatetimeIndex(index, freq=None) if isinstance(index, pd.DatetimeIndex) else index for index in indexes)
    ordered = [index.sort_values() for index in on_one_clock(list(plain))]
    times = reduce(lambda left, right: left.union(right), ordered)
    working = [index for index in ordered if is_working_days(index)]
    if working and all(map(_is_daily, ordered)):
        for index in working:
            outside = (times < index[0]) | (times > index[-1])
            times = times[times.isin(index) | (outside & open_weekdays(index)[times.day_of_week])]
    return times


def _is_daily(index: pd.DatetimeIndex) -> bool:
    return len(index) > 1 and abs(float(np.quantile(gaps_of(index), 0.5, method="lower")) - DAY) <= 3600


def _missing(index: pd.Index, gaps: Floats, step: float) -> Ints:
    steps = gaps / step if step else np.zeros_like(gaps)
    # The slack lets a weekly figure move for a holiday, and a day have 23 hours.
    uneven = (steps < 0.55) | (np.abs(steps - np.round(steps)) > 0.45)
    if uneven.any():
        row = int(uneven.argmax())
        regular = "frequency and aggregate to bring them to one step, or " * isinstance(index, pd.DatetimeIndex)
        raise InputError(
            f"The times are not evenly spaced: {moment(index[row])} is followed by {moment(index[row + 1])}. "
            f"Set {regular}time to 'none' to take each row as one step."
        )
    return np.round(steps.clip(max=1e15)).astype(int) - 1


def _days(index: pd.DatetimeIndex) -> Any:
    return index.tz_localize(None).values.astype("datetime64[D]")


def _workdays(index: pd.DatetimeIndex) -> Spacing | None:
    """Daily rows that skip the same one or two days of the week, as trading data does. A stray one is a step."""
    open_days, days = open_weekdays(index), _days(index)
    if open_days.sum() not in (5, 6) or len(index) < 10 or (days[1:] == days[:-1]).any():
        return None
    skipped = np.busday_count(days[:-1] + 1, days[1:], weekmask=open_days.tolist())
    holidays = np.where(skipped <= LONGEST_HOLIDAY, skipped, 0)
    if holidays.sum() > MOST_HOLIDAYS * len(index) + LONGEST_HOLIDAY:
        holidays[:] = 0
    note = None
    if holidays.any():
        note = (
            f"The rows are working days. {holidays.sum()} absent days were taken as holidays, "
            f"the longest run being {holidays.max()} after {moment(index[int(holidays.argmax())])}."
        )
    return Spacing("workday", DAY, skipped - holidays, note)


def _sessions(index: pd.DatetimeIndex, seconds: Floats, step: float) -> Spacing | None:
    """Rows within the day that stop and start at the same hours on every working day."""
    breaks = np.flatnonzero(seconds > 1.5 * step)
    if len(breaks) < 3:
        return None
    opening = index[breaks + 1]
    minute = np.asarray(opening.hour * 60 + opening.minute)
    days = _days(index)
    once_a_day = np.unique([days[breaks + 1].astype(int), minute], axis=1)[1]  # several holes may share a minute
    habitual = np.bincount(once_a_day)[minute] >= max(3, len(np.unique(days)) / 2)
    habitual &= np.busday_count(days[breaks], days[breaks + 1]) <= LONGEST_HOLIDAY + 1
    if not habitual.any():
        return None
    missing = np.maximum(np.round(seconds / step).astype(int) - 1, 0)
    missing[breaks[habitual]] = 0
    note = "The rows cover opening hours only. Each break between sessions was taken as one step."
    return Spacing("second", step, missing, note)
