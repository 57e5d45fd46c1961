"""Pairs with the faults of real data: held or smoothed values, shifts, holidays, wild cells, holes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from forecause.numerics.arrays import Floats
from forecause.studies.cases.processes import WARM_UP

Pair = dict[str, Any]
Generator = np.random.Generator


@dataclass(frozen=True)
class Recipe:
    make: Callable[[Generator, int], Pair]
    length: int = 300
    link: tuple[str, int | None] | None = None  # its kind, and its lag unless it is spread out
    warning: str = ""  # words of a warning that names the fault, which then does as well as no alarm
    response: Callable[[Floats], Floats] | None = None  # the true one, at each of some lags

    def draw(self, rng: Generator, runs: int, length: int) -> list[Pair]:
        return [self.make(rng, length) for _ in range(runs)]


def autoregression(shocks: Floats, memory: float) -> Floats:
    from scipy.signal import lfilter

    return np.asarray(lfilter([1], [1, -memory], shocks))


def unrelated(rng: Generator, length: int, scale: Floats | float = 1) -> Floats:
    shocks = rng.standard_normal((2, WARM_UP + length))
    shocks[:, WARM_UP:] *= scale
    return autoregression(shocks, 0.5)[:, WARM_UP:]


def as_pair(series: Any) -> Pair:
    return {"cause": series[0], "effect": series[1]}


def _held(rng: Generator, length: int) -> Pair:
    return as_pair(rng.standard_normal((2, length // 5 + 1)).cumsum(axis=1).repeat(5, axis=1)[:, :length])


def _smoothed(rng: Generator, length: int) -> Pair:
    from scipy.signal import butter, filtfilt

    return as_pair(filtfilt(*butter(4, 0.2), rng.standard_normal((2, length))))


def _stacked(rng: Generator, length: int) -> Pair:
    return as_pair(unrelated(rng, length) + 3 * rng.standard_normal(10)[np.arange(length) * 10 // length])


def _holiday(rng: Generator, length: int) -> Pair:
    days = np.zeros(length)
    days[1 + rng.choice(length - 1, length // 15, replace=False)] = 1
    return as_pair(unrelated(rng, length) + 4 * np.array([np.roll(days, -1), days])) | {"known": days}


def _burst(rng: Generator, length: int) -> Pair:
    return as_pair(unrelated(rng, length, 1 + 4 * (np.abs(np.arange(length) - length / 2 + 0.5) < length / 20)))


def _growing_cycle(rng: Generator, length: int) -> Pair:
    waves = np.linspace(3, 9, length) * np.sin(2 * np.pi * (np.arange(length) - [[0], [1]]) / 12)
    months = pd.date_range("1950", periods=length, freq="MS")
    return as_pair([pd.Series(series, months) for series in unrelated(rng, length) + waves])


def _holes(rng: Generator, length: int) -> Pair:
    return as_pair(np.where(rng.random((2, length)) < 0.05, np.nan, unrelated(rng, length)))


def _slow_feedback(rng: Generator, length: int) -> Pair:
    """The effect has a slow memory, and the cause follows the effect's last 30 values."""
    a, b = rng.standard_normal((2, WARM_UP + length))
    y, x = np.zeros((2, len(a)))
    for t in range(30, len(y)):
        y[t], x[t] = 0.85 * y[t - 30 : t - 10].mean() + b[t], y[t - 30 : t].mean() + 0.1 * a[t]
    return as_pair([x[WARM_UP:], y[WARM_UP:]])


def _seasonal_epidemics(rng: Generator, length: int) -> Pair:
    weeks = pd.date_range("2000", periods=length, freq="W")
    season = 1.5 * np.sin(2 * np.pi * np.arange(length) / 52.18)
    rates = 200 * np.exp(season + autoregression(0.2 * rng.standard_normal((2, length)), 0.9))
    return as_pair([pd.Series(counts, weeks) for counts in rng.poisson(rates)])


def _heavy_noise(rng: Generator, length: int) -> Pair:
    x = rng.standard_normal(length)
    return as_pair([x, 0.4 * np.roll(x, 1) + rng.standard_t(2, length)])


def _swinging_cause(rng: Generator, length: int) -> Pair:
    a, b = rng.standard_normal((2, WARM_UP + length))
    x = autoregression(a, -0.9)[WARM_UP:]
    return as_pair([x, 0.12 * np.roll(x, 1) + b[WARM_UP:]])


def _proxy(rng: Generator, length: int) -> Pair:
    """The effect bends on its own last value, and the cause is a noisy reading of that bend."""
    a, b = rng.standard_normal((2, length))
    y = np.zeros(length)
    for t in range(1, length):
        y[t] = 0.7 * abs(y[t - 1]) + b[t]
    return as_pair([np.abs(y) + 0.5 * a, y])


def _under_trends(rng: Generator, length: int) -> Pair:
    x, noise = rng.standard_normal((2, length))
    return as_pair(np.array([x, 0.5 * np.roll(x, 1) + noise]) + [[0.3], [-0.5]] * np.arange(length))


def _showers(rng: Generator, length: int) -> Pair:
    x = rng.exponential(size=length) ** 2 * (rng.random(length) < 0.1)
    return as_pair([x, 0.25 * np.roll(x, 1) / x.std() + rng.standard_normal(length)])


def _bad_cell(role: str, value: float) -> Callable[[Generator, int], Pair]:
    def make(rng: Generator, length: int) -> Pair:
        a, b = rng.standard_normal((2, WARM_UP + length))
        x = autoregression(a, 0.5)
        pair = as_pair([x[WARM_UP:], autoregression(0.5 * np.roll(x, 1) + b, 0.4)[WARM_UP:]])
        pair[role][rng.integers(length)] = value
        return pair

    return make


def _slow_pull(rng: Generator, length: int) -> Pair:
    a, b = rng.standard_normal((2, length))
    return as_pair([a.cumsum(), autoregression(0.1 * (a.cumsum() - a) + b, 0.9)])


def _rare_events(rng: Generator, length: int) -> Pair:
    x = np.zeros(length)
    x[rng.choice(length - 1, 5, replace=False)] = 1
    return as_pair([x, 8 * np.roll(x, 1) + rng.standard_normal(length)])


LINEAR = ("linear", 1)
AWKWARD = {
    "held": Recipe(_held, 400, warning="forward fill"),
    "smoothed": Recipe(_smoothed, 500, warning="smoothed"),
    "stacked": Recipe(_stacked, 500),
    "holiday": Recipe(_holiday),
    "burst": Recipe(_burst),
    "growing-cycle": Recipe(_growing_cycle),
    "holes": Recipe(_holes),
    "slow-feedback": Recipe(_slow_feedback, 1000),
    "seasonal-epidemics": Recipe(_seasonal_epidemics, 260),
    "proxy": Recipe(_proxy),
    "under-trends": Recipe(_under_trends, 60, LINEAR),
    "showers": Recipe(_showers, link=LINEAR),
    "heavy-noise": Recipe(_heavy_noise, link=LINEAR),
    "swinging-cause": Recipe(_swinging_cause, link=LINEAR),
    "effect-100": Recipe(_bad_cell("effect", 100), link=LINEAR),
    "effect-999": Recipe(_bad_cell("effect", -999), link=LINEAR),
    "cause-100": Recipe(_bad_cell("cause", 100), link=LINEAR),
    "cause-million": Recipe(_bad_cell("cause", 1e6), link=LINEAR),
    "slow-pull": Recipe(_slow_pull, link=LINEAR),
    "rare-events": Recipe(_rare_events, link=LINEAR),
}
