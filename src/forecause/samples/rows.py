"""Where each row stands in time, and which rows a model may use. Lags are built here, so that none crosses a hole."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Floats, Ints
from forecause.samples.spacing import DAY, Spacing, open_weekdays, place, spacing_of
from forecause.samples.steps import ELAPSED
from forecause.words.plain import moment

MOST_ABSENT = 200_000  # rows, or twenty for each that is there; more is a slip in a date
SECONDS_IN = {"week": 7 * DAY, "day": DAY, "hour": 3600, "minute": 60, "second": 1}
MONTHS_IN = {"year": 12, "quarter": 3, "month": 1}


class Times(NamedTuple):
    """Moments inside a record or beyond it."""

    steps: Ints  # counted from the record's first row
    dates: pd.Index


@dataclass(frozen=True, eq=False)
class Clock:
    """Even steps from the first time to the last. Series lie on these, with NaN where they have no value."""

    index: pd.Index  # the times that were given
    steps: Ints  # the step on which each of them lies
    spacing: Spacing

    @classmethod
    def of(cls, index: pd.Index) -> "Clock":
        if isinstance(index, pd.RangeIndex):
            return cls(index, np.arange(len(index)), Spacing("number", 1, np.zeros(max(len(index) - 1, 0), int)))
        spacing = spacing_of(index)
        if spacing.missing.sum(dtype=float) > max(MOST_ABSENT, 20 * len(index)):
            raise InputError(f"{_gap(index, spacing, int(spacing.missing.argmax()))} Check those times.")
        return cls(index, np.concatenate([[0], np.cumsum(spacing.missing + 1)])[: len(index)], spacing)

    def __len__(self) -> int:
        return int(self.steps[-1]) + 1

    @property
    def first_gap(self) -> str | None:
        missing = self.spacing.missing
        return _gap(self.index, self.spacing, int(np.argmax(missing > 0))) if missing.any() else None

    def laid_out(self, values: Any, absent: Any = np.nan) -> Any:
        """Values that have a row for each time given, with a row for each step."""
        if len(values) == len(self):
            return values
        spread = np.full((len(self), *values.shape[1:]), absent, values.dtype, order="F")
        spread[self.steps] = values
        return spread

    def between(self, first: int, last: int) -> "Clock":
        """From one step to another, both of which have a time."""
        a, b = np.searchsorted(self.steps, [first, last])
        spacing = Spacing(self.spacing.unit, self.spacing.step, self.spacing.missing[a:b], self.spacing.note)
        return Clock(self.index[a : b + 1], self.steps[a : b + 1] - first, spacing)

    @cached_property
    def times(self) -> Times:
        """Of every step. An absent one has the next date that was given."""
        steps = np.arange(len(self))
        return Times(steps, self.index if len(self.index) == len(self) else self.index[self.steps.searchsorted(steps)])

    def times_of(self, dates: pd.Index) -> Times:
        """Any dates, each counted in steps from the last row that is not later, or from the first."""
        rows = (self.index.searchsorted(dates, side="right") - 1).clip(0)
        given, (unit, step) = self.index[rows], (self.spacing.unit, self.spacing.step)
        if not isinstance(dates, pd.DatetimeIndex):
            further = np.asarray(dates - given) / step
        elif unit == "month":
            further = np.asarray(12 * (dates.year - given.year) + dates.month - given.month) / step
        elif unit == "workday":
            days = (each.tz_localize(None).values.astype("datetime64[D]") for each in (given, dates))
            further = np.busday_count(next(days), next(days), weekmask=open_weekdays(self.index).tolist())
        else:
            further = np.asarray((dates - given).total_seconds()) / step
        return Times(self.steps[rows] + np.round(further).astype(int), dates)

    def following(self, count: int) -> pd.Index:
        """The times of the next steps. Days and hours at which the record never has a row are passed over."""
        last, (unit, step) = self.index[-1], (self.spacing.unit, self.spacing.step)
        ahead = np.arange(1, count + 1)
        if not isinstance(self.index, pd.DatetimeIndex):
            return pd.Index(last + ahead * step, name=self.index.name).astype(self.index.dtype)
        if unit == "month":
            move = pd.offsets.MonthEnd if self.index[-12:].is_month_end.all() else lambda n: pd.DateOffset(months=n)
            times = pd.DatetimeIndex([last + move(int(step * number)) for number in ahead])
        elif step % DAY == 0:  # by the wall clock, which summer time moves
            days = np.arange(1, 2 * count + 7) * step
            times = last.tz_localize(None) + pd.to_timedelta(days, "s")
            times = times[open_weekdays(self.index)[times.day_of_week]] if unit == "workday" else times
            times = times.tz_localize(last.tz, ambiguous=np.ones(len(times), bool), nonexistent="shift_forward")
        elif self.spacing.note:  # opening hours
            weeks = 2 + count // np.count_nonzero(self.index > last - pd.Timedelta(days=7))
            times = last + pd.to_timedelta(np.arange(1, int(weeks * 7 * DAY / step)) * step, "s")
            times = times[np.isin(times.time, self.index.time) & open_weekdays(self.index)[times.day_of_week]]
        else:
            times = last + pd.to_timedelta(ahead * step, "s")
        return times[:count].as_unit(self.index.unit).rename(self.index.name)

    def time(self, step: int) -> Any:
        """The time of a step, or for an absent one the next time given."""
        return self.index[int(np.searchsorted(self.steps, step))]

    def place(self, step: int) -> str:
        return place(self.index, int(np.searchsorted(self.steps, step)))

    @property
    def step_length(self) -> tuple[float, str]:
        """One step in the calendar's words, such as (3, "hour"). With no dates it is one row."""
        unit, step = self.spacing.unit, self.spacing.step
        if unit == "workday":
            return 1, "working day"
        if unit == "number" and self.index.name != ELAPSED:
            return 1, "row"
        lengths = MONTHS_IN if unit == "month" else SECONDS_IN
        name = next((name for name, length in lengths.items() if step % length == 0), "second")
        return step / lengths[name], name


def _gap(index: pd.Index, spacing: Spacing, row: int) -> str:
    return (
        f"There is a gap of {spacing.missing[row]:,} row(s) between {moment(index[row])} and {moment(index[row + 1])}."
    )


@dataclass(frozen=True)
class Rows:
    """The steps at which a model has all that it needs."""

    steps: Ints
    length: int  # of the clock
    lost: int  # how many more there would be with no holes

    @classmethod
    def having(cls, needs: Iterable[tuple[Floats, Sequence[int]]]) -> "Rows":
        """`needs` pairs series, in columns or alone, with the lags at which they must have a value. 0 is now."""
        needs = list(needs)
        length = len(needs[0][0])
        start = min(length, max(max(lags, default=0) for _, lags in needs))
        usable = np.ones(length - start, dtype=bool)
        for values, lags in needs:
            if start < length and math.isnan(values.sum()):
                there = ~np.isnan(values.reshape(length, -1).sum(axis=1))
                for lag in lags:
                    usable &= there[start - lag : length - lag]
        steps = start + np.flatnonzero(usable)
        return cls(steps, length, len(usable) - len(steps))

    def __len__(self) -> int:
        return len(self.steps)

    @property
    def spanned(self) -> int:
        """These rows, and those at the start that serve only as their past."""
        return self.length - self.lost

    @cached_property
    def _first(self) -> int:
        return int(self.steps[0]) if len(self.steps) else self.length

    def past(self, values: Any, lag: int = 0) -> Any:
        """Each row's value `lag` steps before. Beyond the record's ends that is 0."""
        if lag < 0 or lag > self._first:
            values, lag = shifted(values, lag), 0
        return values[self.steps - lag] if self.lost else values[self._first - lag : self.length - lag]

    def lagged(self, values: Floats, lags: Iterable[int]) -> Floats:
        """Every column at every lag, side by side and ordered by lag."""
        return np.column_stack([self.past(values, lag) for lag in lags])

    def gathered(self, series: Floats, which: Ints, lags: Ints, part: slice) -> Floats:
        """For a part of these rows, a row for each of `which` series at its own lag. The `series` lie in rows."""
        steps, most = self.steps[part], int(lags.max())
        first, end = int(steps[0]) - most, int(steps[-1]) + 1
        near = np.zeros((len(series), end - first))
        near[:, max(-first, 0) :] = series[:, max(first, 0) : end]
        views = np.ndarray((len(near), most + 1, end - first - most), float, near, 0, (*near.strides, near.strides[1]))
        return views[which, most - lags][:, steps - steps[0]] if self.lost else views[which, most - lags]

    def laid_out(self, values: Floats, absent: float = np.nan) -> Floats:
        """Values of these rows, with a row for each step."""
        spread = np.full((self.length, *values.shape[1:]), absent, float)
        spread[self.steps] = values
        return spread

    @property
    def notes(self) -> tuple[str, ...]:
        return lost_rows(self.lost, len(self))


def lost_rows(lost: int, used: int) -> tuple[str, ...]:
    return (f"{lost:,} of {lost + used:,} rows were skipped, as a value or one of its lags is missing.",) * (lost > 0)


def shifted(values: Any, lag: int, beyond: float = 0) -> Any:
    """The value `lag` steps before each step, or for a negative lag after it."""
    moved = np.full_like(values, beyond) if beyond else np.zeros(values.shape, values.dtype)
    if 0 <= lag < len(values):
        moved[lag:] = values[: len(values) - lag]
    elif lag < 0:
        moved[:lag] = values[-lag:]
    return moved
