"""The parts of a background that are functions of time. Each knows its columns at any date, past or to come."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from forecause import tuning
from forecause.numerics.arrays import Floats
from forecause.records import Feature
from forecause.samples.rows import Times


@dataclass(frozen=True, eq=False)
class Part:
    feature: ClassVar[Feature]
    lags: ClassVar[tuple[int, ...]] = (0,)  # at which a regression takes its columns

    record: Times  # in which it was found

    def at(self, times: Times) -> Floats:
        """A row for each time, and a column for each of its terms."""
        raise NotImplementedError

    @cached_property
    def terms(self) -> Floats:
        """At each step of the record."""
        return self.at(self.record)

    @property
    def label(self) -> str:
        """What tells it from other parts of its kind, such as "weekly"."""
        return ""

    def _time(self, times: Times) -> Floats:
        """−1 at the record's first step, and 1 at its last."""
        return np.asarray(2 * times.steps / max(len(self.record.steps) - 1, 1) - 1)


@dataclass(frozen=True, eq=False)
class Trend(Part):
    feature = "trend"

    power: int = 1

    def at(self, times: Times) -> Floats:
        return self._time(times)[:, None] ** self.power

    @property
    def label(self) -> str:
        return "linear" if self.power == 1 else "quadratic"


@dataclass(frozen=True, eq=False)
class Growth(Part):
    """A straight trend in the logarithm, in the series' own units. The second column lets a fit adjust the rate."""

    feature = "trend"

    rate: float  # over half of the record

    @classmethod
    def of(cls, series: Floats, record: Times) -> "Growth | None":
        """For a positive series that grows or shrinks severalfold, and steadily."""
        there = ~np.isnan(series)
        if series[there].min() <= 0:
            return None
        time, logs = Trend(record).terms[there, 0], np.log(series[there])
        time -= time.mean()
        rate = float(time @ logs / (time @ time))
        is_steady = rate**2 * time.var() > tuning.STEADY_GROWTH * logs.var()
        return cls(record, rate) if is_steady and 2 * abs(rate) > np.log(tuning.LEAST_GROWTH) else None

    def at(self, times: Times) -> Floats:
        curve = np.exp(self.rate * (time := self._time(times)) - abs(self.rate))
        return np.column_stack([curve, time * curve])

    @property
    def label(self) -> str:
        return "exponential"


@dataclass(frozen=True, eq=False)
class Shift(Part):
    feature = "shift"

    step: int  # the first at the new level

    def at(self, times: Times) -> Floats:
        return 1.0 * (times.steps[:, None] >= self.step)


@dataclass(frozen=True, eq=False)
class GrowingCycle(Part):
    """Time, times the cycles as they were fitted."""

    feature = "growing cycle"
    lags = (0, 1)

    parts: tuple[Part, ...]
    slopes: Floats  # of a constant, and of the parts' columns

    def at(self, times: Times) -> Floats:
        columns = [
            column for part in self.parts for column in (part.terms if times is self.record else part.at(times)).T
        ]
        fitted = sum((slope * column for slope, column in zip(self.slopes[1:], columns, strict=True)), self.slopes[0])
        return np.asarray(self._time(times) * fitted)[:, None]
