"""How often a series has a value. The reader and the methods both go by this one inference."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from forecause.numerics.arrays import Floats

DAY = 86_400
WEEK = 7 * DAY
MONTH = 365.25 * DAY / 12
REGULAR = 0.6  # the share of a series' gaps that must be one step; with fewer, it is a series with holes
ELAPSED = "seconds"  # the name of an index of times that have no date
WANDER = 60  # seconds by which a clock time must differ from day to day, as a rule, to be no part of the step
SLACK = 0.2  # of a step, for months of unequal length and for days moved by a holiday


class TimeStep(NamedTuple):
    unit: Literal["number", "second", "month"]
    size: float

    @property
    def length(self) -> float:
        return self.size * MONTH if self.unit == "month" else self.size

    def __str__(self) -> str:
        known = next((name for name, step in STEPS.items() if step == self), None)
        if known or self.unit != "second":
            return known or f"every {self.size:g} {'months' if self.unit == 'month' else 'steps'}"
        length, word = next((n, word) for n, word in _LENGTHS if self.size % n == 0 or n == 1)
        return f"every {self.size / length:g} {word}"


_LENGTHS = ((DAY, "days"), (3600, "hours"), (60, "minutes"), (1, "seconds"))
STEPS = {
    "hourly": TimeStep("second", 3600),
    "daily": TimeStep("second", DAY),
    "weekly": TimeStep("second", WEEK),
    "monthly": TimeStep("month", 1),
    "quarterly": TimeStep("month", 3),
    "half-yearly": TimeStep("month", 6),
    "yearly": TimeStep("month", 12),
}


def gaps_of(index: pd.Index) -> Floats:
    """From each time to the next, in seconds if they are dates. In a panel, only those within a unit."""
    times = index.get_level_values(-1)
    if isinstance(times, pd.DatetimeIndex):
        gaps = np.diff(times.asi8) / (np.timedelta64(1, "s") / np.timedelta64(1, times.unit))
    else:
        gaps = np.diff(times.to_numpy(float))
    return np.asarray(gaps[np.diff(index.codes[0]) == 0] if isinstance(index, pd.MultiIndex) else gaps)


def usual_step(gaps: Floats, is_dated: bool) -> TimeStep:
    """The lower quartile of the gaps, since holes only lengthen them, in the calendar's unit that fits it."""
    usual = float(np.quantile(gaps, 0.25, method="lower"))
    if not is_dated:
        return TimeStep("number", usual)
    if wanders(gaps) and np.median(gaps) < 1.5 * DAY:
        return TimeStep("second", DAY)
    days, months = max(round(usual / DAY), 1), round(usual / MONTH)
    # Four weeks, time after time, are no month. But 30 days are, and 13 weeks are a quarter.
    is_fixed = np.mean(np.round(gaps / DAY) % days == 0) >= 0.9 and abs(usual / MONTH - months) > 0.02 * months
    if np.quantile(gaps, 0.5, method="lower") > 27.5 * DAY and months and not is_fixed:
        return TimeStep("month", 12 * round(months / 12) if months % 12 in (0, 1, 11) and months > 1 else months)
    is_whole_days = abs(usual / DAY - days) < 0.1 * days and (gaps % usual).any()  # but for clock changes and delays
    return TimeStep("second", days * DAY if is_whole_days else round(usual, 6) or usual)


def covering_step(index: pd.Index) -> str:
    """The name of the shortest step in which nearly every period has one of these dates."""
    longest = np.quantile(gaps_of(index), 0.9, method="lower")
    return next((name for name, step in STEPS.items() if longest <= 1.03 * step.length), "yearly")


def is_sparse(index: pd.Index, beside: float) -> bool:
    """Whether dates are seldom as close as another series' step, so that a model would find no row with its lags."""
    gaps = gaps_of(index)
    return index.get_level_values(-1).dtype.kind == "M" and len(gaps) > 3 and bool(np.median(gaps) > 1.5 * beside)


def wanders(gaps: Floats) -> bool:
    """Whether rows come once a day or less often, at a time of day that changes."""
    if len(gaps) < 3 or np.median(gaps[:10_000]) < 0.75 * DAY:
        return False
    beyond_days = (gaps + DAY / 2) % DAY
    return bool(np.median(np.abs(beyond_days - np.median(beyond_days))) > WANDER and np.median(gaps) < 5 * DAY)


def wandering_days(index: pd.Index) -> pd.Index | None:
    """The index with days for times, if those wander. Just past midnight, an evening's row is still the evening's."""
    times = index.get_level_values(-1)
    if not isinstance(times, pd.DatetimeIndex) or times.hasnans or not wanders(np.abs(gaps_of(index))):
        return None
    days = times.tz_localize(None).normalize()
    clock = np.asarray((times.tz_localize(None) - days).total_seconds()) / DAY
    late = clock - np.angle(np.exp(2j * np.pi * clock).sum()) / (2 * np.pi) % 1
    moved = days + (np.round(late) * (np.abs(late) > 0.75)).astype("timedelta64[D]")
    if isinstance(index, pd.MultiIndex):
        moved, days = (pd.MultiIndex.from_arrays([index.get_level_values(0), each]) for each in (moved, days))
    return min(moved, days, key=lambda each: each.duplicated().sum())


def step_of(index: pd.Index) -> TimeStep | None:
    """The step that most rows keep. None for too few times, or for times with no usual distance."""
    if len(gaps := gaps_of(index)) < 3:
        return None
    step = usual_step(gaps, isinstance(index.get_level_values(-1), pd.DatetimeIndex))
    if step == STEPS["daily"] and wanders(gaps):
        gaps = np.round(gaps / DAY) * DAY
    return step if step.size > 0 and np.mean(np.abs(gaps - step.length) <= SLACK * step.length) >= REGULAR else None
