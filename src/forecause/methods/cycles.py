"""The calendar cycles that a series' dates imply, as regressors."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from forecause.methods.arrays import Floats, lagged
from forecause.methods.options import whole
from forecause.methods.regression import basis, cleared
from forecause.methods.spacing import DAY, spacing_of

Season: TypeAlias = Literal["auto"] | bool | int | None

YEAR = 365.25 * DAY
MOST_DUMMIES = 24
HARMONICS = 4
FEWEST_TURNS = 3


@dataclass(frozen=True)
class Cycle:
    name: str
    period: float  # in rows
    terms: Floats


def cycles_of(index: pd.Index, season: Season) -> list[Cycle]:
    """The cycles to allow for: from the dates ("auto"), of a given number of rows, or none."""
    if season is None or season is False:
        return []
    if season is not True and season != "auto":
        period = whole("season", season, 2, max(2, len(index) // 2))
        return [_cycle(f"{period}-step", period, np.arange(len(index)) % period / period)]
    if not isinstance(index, pd.DatetimeIndex):
        return []

    spacing = spacing_of(index)
    span = (index[-1] - index[0]).total_seconds()
    if spacing.unit == "month":
        if spacing.step >= 12 or len(index) < FEWEST_TURNS * 12 / spacing.step:
            return []
        return [_cycle("yearly", 12 / spacing.step, np.arange(len(index)) * spacing.step % 12 / 12)]

    cycles = []
    if spacing.step < 0.6 * DAY and span >= FEWEST_TURNS * DAY:
        clock = (index.hour * 3600 + index.minute * 60 + index.second).to_numpy()
        cycles.append(_cycle("daily", len(np.unique(clock)), clock / DAY))
    if spacing.step < 1.1 * DAY and span >= FEWEST_TURNS * 7 * DAY:
        weekday = index.day_of_week.to_numpy()
        rows_a_day = cycles[0].period if cycles else 1
        cycles.append(_cycle("weekly", len(np.unique(weekday)) * rows_a_day, weekday / 7))
    if span >= 1.5 * YEAR:
        elapsed = (index - index[0]).total_seconds().to_numpy()
        # Some years of weekly rows can show a peak as narrow as one week.
        harmonics = 26 if 6 * DAY < spacing.step < 8 * DAY and span >= 4.9 * YEAR else HARMONICS
        cycles.append(_cycle("yearly", len(index) * YEAR / span, elapsed / YEAR % 1, harmonics))
    return cycles


def _cycle(name: str, period: float, phase: Any, harmonics: int = HARMONICS) -> Cycle:
    """One dummy for each phase of a short cycle, and a few waves for a long one."""
    phases = np.unique(phase)
    if len(phases) <= MOST_DUMMIES:
        return Cycle(name, period, phase[:, None] == phases[1:])
    angles = 2 * np.pi * phase[:, None] * np.arange(1, harmonics + 1)
    return Cycle(name, period, np.hstack([np.sin(angles), np.cos(angles)]))


def sharp_period(series: Floats) -> int | None:
    """The period of a spectral line that towers over its neighbours, as a fixed cycle's does."""
    power = np.abs(np.fft.rfft(series - series.mean())) ** 2
    peak = int(power[FEWEST_TURNS:].argmax()) + FEWEST_TURNS
    neighbours = power[max(1, peak - 8) : peak + 9]
    return round(len(series) / peak) if power[peak] > 25 * np.median(neighbours) else None


def echoes(series: Floats, period: int) -> bool:
    """Whether what short memory leaves of a series still resembles itself one period earlier."""
    if not 3 < period < len(series) / FEWEST_TURNS:
        return False
    rest = cleared(series[3:], basis(np.column_stack([np.ones(len(series) - 3), lagged(series, (1, 2, 3), 3)])))
    return bool(rest[period:] @ rest[:-period] > max(0.05, 1.5 / np.sqrt(len(rest))) * (rest @ rest))
