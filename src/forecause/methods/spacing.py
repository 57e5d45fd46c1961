"""How far apart the rows of a series are, and where rows are missing."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from typing import Any, Literal

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.methods.arrays import Bools, Floats, Ints

DAY = 86_400
LONGEST_HOLIDAY = 6  # working days; Tokyo's exchange closed for six in 2019
MOST_HOLIDAYS = 0.12  # as a share of the working days


@dataclass(frozen=True)
class Spacing:
    unit: Literal["number", "month", "second", "workday"]
    step: float
    missing: Ints  # how many rows are absent after each row but the last
    note: str | None = None


def moment(time: Any) -> str:
    """A time as a message shows it."""
    if isinstance(time, pd.Timestamp):
        return time.date().isoformat() if time == time.normalize() else str(time)
    return str(time)


def place(index: pd.Index, position: int) -> str:
    """Where a row is, in words that lead a user to it."""
    if index.equals(pd.RangeIndex(len(index))):
        return f"data row {position + 1}"
    return moment(index[position])


def spacing_of(index: pd.Index) -> Spacing:
    """The spacing of a sorted index of dates or numbers without repeats."""
    if len(index) < 3:
        return Spacing("number", 1, np.zeros(max(len(index) - 1, 0), dtype=int))
    if not isinstance(index, pd.DatetimeIndex):
        return Spacing("number", *_even(index, np.diff(index.to_numpy(float))))

    seconds = (index[1:] - index[:-1]).total_seconds().to_numpy()
    usual = np.median(seconds)
    if usual > 28.5 * DAY and not (np.ptp(seconds) == 0 and usual % (7 * DAY) == 0):
        months = np.round(seconds / (365.25 * DAY / 12))
        return Spacing("month", *_even(index, months))
    if abs(usual - DAY) <= 3600 and (workdays := _workdays(index)):
        return workdays
    if usual < DAY / 2 and (sessions := _sessions(index, seconds)):
        return sessions
    return Spacing("second", *_even(index, seconds))


def without_closed_days(index: pd.Index, blank: Bools) -> Ints:
    """The positions to keep. Among working days, a row of blanks is a day on which the market was closed."""
    if isinstance(index, pd.DatetimeIndex) and blank.any():
        with suppress(InputError):
            if spacing_of(index[~blank]).unit == "workday":
                return np.flatnonzero(~blank)
    return np.arange(len(index))


def shared_times(indexes: Sequence[pd.Index]) -> pd.Index:
    """Every time of any series. But of markets that keep different holidays, only the days on which all were open."""
    ordered = [index.sort_values() for index in indexes]
    with suppress(InputError):
        if all(spacing_of(index).unit == "workday" for index in ordered):
            return reduce(lambda left, right: left.intersection(right), ordered)
    return reduce(lambda left, right: left.union(right), ordered)


def _even(index: pd.Index, gaps: Floats) -> tuple[float, Ints]:
    step = float(np.quantile(gaps, 0.25, method="lower"))
    steps = gaps / step if step else np.zeros_like(gaps)
    # The slack lets a weekly figure move for a holiday, and a day have 23 hours.
    uneven = (steps < 0.55) | (np.abs(steps - np.round(steps)) > 0.45)
    if uneven.any():
        row = int(uneven.argmax())
        raise InputError(
            f"The times are not evenly spaced: {moment(index[row])} is followed by {moment(index[row + 1])}. "
            "Resample the data, or set time to 'none' to take each row as one step."
        )
    return step, np.round(steps.clip(max=1e15)).astype(int) - 1


def _days(index: pd.DatetimeIndex) -> Any:
    return index.tz_localize(None).values.astype("datetime64[D]")


def _workdays(index: pd.DatetimeIndex) -> Spacing | None:
    """Daily rows that skip the same one or two days of every week, as trading data does."""
    open_days = np.bincount(index.day_of_week, minlength=7) > 0
    if open_days.sum() not in (5, 6) or len(index) < 10:
        return None
    days = _days(index)
    skipped = np.busday_count(days[:-1], days[1:], weekmask=open_days) - 1
    if skipped.min() < 0:
        return None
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


def _sessions(index: pd.DatetimeIndex, seconds: Floats) -> Spacing | None:
    """Rows within the day that stop and start at the same hours on every working day."""
    step = float(np.median(seconds))
    breaks = np.flatnonzero(seconds > 1.5 * step)
    if len(breaks) < 3:
        return None
    opening = index[breaks + 1]
    minute = np.asarray(opening.hour * 60 + opening.minute)
    days = _days(index)
    habitual = np.bincount(minute)[minute] >= max(3, len(np.unique(days)) / 2)
    habitual &= np.busday_count(days[breaks], days[breaks + 1]) <= LONGEST_HOLIDAY + 1
    if not habitual.any():
        return None
    missing = np.maximum(np.round(seconds / step).astype(int) - 1, 0)
    missing[breaks[habitual]] = 0
    note = "The rows cover opening hours only. Each break between sessions was taken as one step."
    return Spacing("second", step, missing, note)
