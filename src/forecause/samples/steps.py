"""How often a series has a value. The reader and the methods both go by this one inference."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from forecause.numerics.arrays import Floats

DAY = 86_400
WEEK = 7 * DAY
MONTH = 365.25 * DAY / 12
REGULAR = 0.6  # the share of a series' gaps that must be one step; with fewer, it is a series with holes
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
    days, months = max(round(usual / DAY), 1), round(usual / MONTH)
    # Four weeks, time after time, are no month. But 30 days are, and 13 weeks are a quarter.
    is_fixed = np.mean(np.round(gaps / DAY) % days == 0) >= 0.9 and abs(usual / MONTH - months) > 0.02 * months
    if np.quantile(gaps, 0.5, method="lower") > 27.5 * DAY and months and not is_fixed:
        return TimeStep("month", 12 * round(months / 12) if months % 12 in (0, 1, 11) and months > 1 else months)
    is_whole_days = abs(usual / DAY - days) < 0.1 * days and (gaps % usual).any()  # but for clock changes and delays
    return TimeStep("second", days * DAY if is_whole_days else round(usual, 6) or usual)


def step_of(index: pd.Index) -> TimeStep | None:
    """The step that most rows keep. None for too few times, or for times with no usual distance."""
    if len(gaps := gaps_of(index)) < 3:
        return None
    step = usual_step(gaps, isinstance(index.get_level_values(-1), pd.DatetimeIndex))
    return step if step.size > 0 and np.mean(np.abs(gaps - step.length) <= SLACK * step.length) >= REGULAR else None
