"""A series' cycles: those that its dates imply, and those that only its periodogram shows."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from scipy.fft import next_fast_len

from forecause import tuning
from forecause.model.parts import Part
from forecause.numerics.arrays import Bools, Floats, filled, median
from forecause.options import whole
from forecause.samples.rows import Clock, Times
from forecause.samples.spacing import DAY
from forecause.samples.zones import changes_clocks, offsets_of

Season: TypeAlias = Literal["auto"] | bool | int | None

YEAR = 365.25 * DAY
MOST_DUMMIES = 24
HARMONICS = 4
FEWEST_TURNS = 3
NEIGHBOURS = 10  # frequencies on either side of a peak
PADDING = 4

_OF_CLOCKS = WeakKeyDictionary[Clock, list["Cycle"]]()  # a panel's units with the same times share a clock


@dataclass(frozen=True, eq=False)
class Cycle(Part):
    """A dummy for each of some `phases`, or else a sine and a cosine for each of some `harmonics`."""

    feature = "cycle"

    name: str
    period: float  # in rows
    dial: Literal["rows", "day", "week", "year"] = "rows"  # from which its phase is read
    harmonics: int = HARMONICS
    phases: Floats | None = None
    is_peak: bool = False  # of the periodogram, and so not known beforehand

    def phase(self, times: Times) -> Floats:
        """As a share of one turn."""
        steps, dates = times
        if self.dial == "rows":
            return np.round(steps % self.period / self.period, 12) % 1
        if self.dial == "day":
            return np.asarray((dates.hour * 3600 + dates.minute * 60 + dates.second) / DAY)
        if self.dial == "week":
            return np.asarray(dates.day_of_week / 7)
        return np.asarray((dates - self.record.dates[0]).total_seconds()) / YEAR % 1

    def at(self, times: Times) -> Floats:
        if self.phases is not None:
            return np.asarray(self.phase(times) == self.phases[:, None]).T
        angles = 2 * np.pi * np.arange(1, self.harmonics + 1)[:, None] * self.phase(times)
        return np.vstack([np.sin(angles), np.cos(angles)]).T

    @property
    def label(self) -> str:
        return self.name

    def in_dummies(self, left_out: int = 1) -> "Cycle":
        """If it has few enough phases. The first are `left_out`, as the constant or other columns stand for them."""
        phases = np.unique(self.phase(self.record))
        return replace(self, phases=phases[left_out:]) if len(phases) <= MOST_DUMMIES else self


@dataclass(frozen=True, eq=False)
class OtherDays(Part):
    """Another shape of the day's cycle: at weekends, or in summer time, which the sun does not keep."""

    feature = "cycle"

    daily: Cycle
    days: Literal["weekend", "summer-time"]

    def has(self, dates: pd.DatetimeIndex) -> Bools:
        if self.days == "weekend":
            return np.asarray(dates.day_of_week > 4)
        return offsets_of(dates) > offsets_of(self.record.dates).min()

    def at(self, times: Times) -> Floats:
        terms = self.daily.at(times)
        if self.days == "summer-time" and self.daily.phases is not None:  # or its first hour could not differ
            terms = terms - 1 / (terms.shape[1] + 1)
        return np.asarray(terms * self.has(times.dates)[:, None])

    @property
    def label(self) -> str:
        return self.days


@dataclass(frozen=True, eq=False)
class WorkingDays(Part):
    """The number of weekdays in each month or quarter, which moves totals in a way that no yearly cycle repeats."""

    feature = "cycle"
    lags = (0, 1, 2)

    months: int  # in a row

    def at(self, times: Times) -> Floats:
        return np.asarray(self._counts(times) - self._counts(self.record).mean())[:, None]

    def _counts(self, times: Times) -> Floats:
        first = (self.record.dates[0].year - 1970) * 12 + self.record.dates[0].month - 1
        starts = (first - first % self.months + self.months * times.steps).astype("datetime64[M]")
        return 1.0 * np.busday_count(starts.astype("datetime64[D]"), (starts + self.months).astype("datetime64[D]"))

    @property
    def label(self) -> str:
        return "working-day"


@dataclass(frozen=True, eq=False)
class ScaledCycle(Part):
    """A cycle times a series' mean over its last turn. Counts have such a pattern, by the day of the week."""

    feature = "growing cycle"

    cycle: Cycle
    levels: Floats  # at each step of the record, and then for all later ones

    @classmethod
    def of(cls, cycle: Cycle, series: Floats) -> "ScaledCycle":
        turn, centred = np.ones(round(cycle.period)), filled(series - np.nanmean(series))
        sums, seen = (np.convolve(each, turn)[: len(series)] for each in (centred, ~np.isnan(series)))
        return cls(cycle.record, cycle, np.r_[0, sums / seen.clip(1)])

    def at(self, times: Times) -> Floats:
        pattern = self.cycle.at(times) - self.cycle.terms.mean(axis=0)
        return np.asarray(pattern * self.levels.take(times.steps, mode="clip")[:, None])


def cycles_of(clock: Clock, season: Season) -> list[Cycle]:
    """The cycles to allow for: from the dates ("auto"), of a given number of rows, or none."""
    if season is None or season is False:
        return []
    if not is_automatic(season):
        period = whole("season", season, 2, max(2, len(clock) // 2))
        return [Cycle(clock.times, f"{period}-step", period).in_dummies()]
    if not isinstance(clock.index, pd.DatetimeIndex):
        return []
    if clock not in _OF_CLOCKS:
        _OF_CLOCKS[clock] = [cycle.in_dummies() for cycle in _of_the_calendar(clock)]
    return _OF_CLOCKS[clock]


def is_automatic(season: Season) -> bool:
    return season is True or season == "auto"


def _of_the_calendar(clock: Clock) -> list[Cycle]:
    index, spacing, record = clock.index, clock.spacing, clock.times
    if spacing.unit == "month":
        is_seen = spacing.step < 12 and len(clock) >= FEWEST_TURNS * 12 / spacing.step
        return [Cycle(record, "yearly", 12 / spacing.step)] * is_seen

    cycles, span = [], (index[-1] - index[0]).total_seconds()
    if spacing.step < 0.6 * DAY and span >= FEWEST_TURNS * DAY:
        daily = Cycle(record, "daily", 0, "day", MOST_DUMMIES // 2)
        cycles.append(replace(daily, period=len(np.unique(daily.phase(record)))))
    if spacing.step < 1.1 * DAY and span >= FEWEST_TURNS * 7 * DAY:
        rows_a_day = cycles[0].period if cycles else 1
        cycles.append(Cycle(record, "weekly", len(np.unique(index.day_of_week)) * rows_a_day, "week"))
    if span + spacing.step >= 2 * YEAR:  # in less, any slow swing would pass for a yearly cycle
        # Some years of weekly rows can show a peak as narrow as one week.
        harmonics = 26 if 6 * DAY < spacing.step < 8 * DAY and span >= 4.9 * YEAR else HARMONICS
        cycles.append(Cycle(record, "yearly", (len(clock) - 1) * YEAR / span, "year", harmonics))
    return cycles


def young_cycles(clock: Clock) -> list[Cycle]:
    """The day and the year, if the record has seen them turn once, but too seldom to be sure of their shape."""
    if not isinstance(clock.index, pd.DatetimeIndex) or clock.spacing.unit == "month":
        return []
    span, step = (clock.index[-1] - clock.index[0]).total_seconds(), clock.spacing.step
    cycles = {
        DAY: Cycle(clock.times, "daily", DAY / step, "day", 2),
        YEAR: Cycle(clock.times, "yearly", YEAR / step, "year", 2),
    }
    return [cycle for length, cycle in cycles.items() if 8 * step < length <= span < FEWEST_TURNS * length]


def other_days_of(cycles: list[Cycle]) -> list[OtherDays]:
    if not cycles or (daily := cycles[0]).name != "daily":
        return []
    parts = [OtherDays(daily.record, daily, "summer-time")] * changes_clocks(daily.record.dates)
    parts += [OtherDays(daily.record, daily, "weekend")] * any(cycle.name == "weekly" for cycle in cycles)
    return [part for part in parts if part.has(daily.record.dates).any()]


def working_days_of(clock: Clock) -> list[WorkingDays]:
    has_them = clock.spacing.unit == "month" and clock.spacing.step in (1, 3)
    return [WorkingDays(clock.times, int(clock.spacing.step))] * has_them


def periodogram_peak(series: Floats, record: Times) -> Cycle | None:
    """The cycle at the top of a centred series' prewhitened periodogram, if that is far above its neighbours."""
    if len(series) < 4 * NEIGHBOURS or not series.any():
        return None
    rows, size = len(series), next_fast_len(PADDING * len(series), real=True)
    whitened = series[1:] - series[:-1] * (series[1:] @ series[:-1]) / (series @ series)
    power = np.abs(np.fft.rfft(whitened, size)) ** 2
    longest = max(rows / tuning.PEAK_TURNS, min(rows / tuning.SURE_TURNS, MOST_DUMMIES))
    peak = int(size / longest) + int(power[int(size / longest) :].argmax())
    around = power[max(peak % PADDING + PADDING, peak - NEIGHBOURS * PADDING) : peak + NEIGHBOURS * PADDING : PADDING]
    if power[peak] < tuning.PEAK_HEIGHT * median(around):
        return None
    period = size / _vertex(power, peak)
    if abs(1 / round(period) - 1 / period) * rows < 0.15:  # no different from a whole number of rows
        period = round(period)
    return Cycle(record, f"{period:.4g}-step", period, harmonics=1, is_peak=True)


def _vertex(power: Floats, peak: int) -> float:
    """The top of the parabola through a peak and its two neighbours."""
    if peak == len(power) - 1:
        return peak
    left, top, right = np.sqrt(power[peak - 1 : peak + 2])
    return peak + float(np.clip((right - left) / max(2 * (2 * top - left - right), 1e-300), -0.5, 0.5))
