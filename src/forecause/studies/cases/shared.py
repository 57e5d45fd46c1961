"""Pairs that share a background, and links that are slower than the horizon."""

import numpy as np
import pandas as pd
from scipy import special

from forecause.numerics.arrays import Floats
from forecause.samples.rows import shifted
from forecause.studies.cases.awkward import LINEAR, Generator, Pair, Recipe, as_pair, autoregression, unrelated

SOAKING = 1_500  # days, after which next to nothing of a rain is left in the well
WEEK = np.array([0.9, 0.85, 0.9, 1, 1.2, 1.4, 0.75])


def _sharing(rng: Generator, level: Floats, slope: float) -> Pair:
    """The `level` has one more row than the pair, as a past for its first."""
    x, y = unrelated(rng, len(level)) + level
    return as_pair([x[1:], y[1:] + slope * x[:-1]])


def _shared_shift(rng: Generator, length: int, slope: float = 0) -> Pair:
    return _sharing(rng, 3.0 * (np.arange(length + 1) > length // 2), slope)


def _shared_dip(rng: Generator, length: int, slope: float = 0) -> Pair:
    return _sharing(rng, -8.0 * np.isin(np.arange(length + 1) - length // 2, range(6)), slope)


def _shared_growth(rng: Generator, length: int) -> Pair:
    return as_pair(np.exp(0.015 * np.arange(length) + 0.03 * unrelated(rng, length)))


def _launched_together(rng: Generator, length: int) -> Pair:
    return as_pair((unrelated(rng, length) + 5) * (np.arange(length) >= 0.7 * length))


def _closed_on_sundays(rng: Generator, length: int) -> Pair:
    days = pd.date_range("2020-01-01", periods=length)
    is_open = (days.day_of_week < 6) | (np.arange(length) < 0.55 * length)
    sales = 200 * WEEK[days.day_of_week] * np.exp(0.08 * unrelated(rng, length)) * is_open
    return as_pair([pd.Series(each, days) for each in sales])


def _huge_cell(rng: Generator, length: int) -> Pair:
    series = unrelated(rng, length)
    series[1] += shifted(series[0], 2)
    series[rng.integers(2), rng.integers(length)] = rng.choice([-1, 1]) * 10 ** rng.uniform(3, 40)
    return as_pair(series)


def _stock(rng: Generator, length: int, slope: float = 1) -> Pair:
    x = unrelated(rng, length)[0]
    return as_pair([x, np.cumsum(slope * shifted(x, 1) + rng.standard_normal(length))])


def _soaking(lags: Floats) -> Floats:
    return np.asarray(0.5 * (special.gammainc(1.5, (lags + 1) / 100) - special.gammainc(1.5, lags / 100)))


def _slow_well(rng: Generator, length: int) -> Pair:
    rain = rng.gamma(0.8, 5.5, SOAKING + length) * (rng.random(SOAKING + length) < 0.5)
    level = np.convolve(rain, _soaking(np.arange(SOAKING, dtype=float)))[: len(rain)]
    level += autoregression(0.012 * rng.standard_normal(len(rain)), 0.95)
    return as_pair([pd.Series(each[SOAKING:], pd.date_range("2000", periods=length)) for each in (rain, level)])


SHARED = {
    "shared-shift": Recipe(_shared_shift),
    "shared-dip": Recipe(_shared_dip, 120),
    "shared-growth": Recipe(_shared_growth, 200),
    "launched-together": Recipe(_launched_together, 200),
    "closed-on-sundays": Recipe(_closed_on_sundays, 730),
    "shared-shift-linear": Recipe(
        lambda rng, length: _shared_shift(rng, length, 0.5), link=LINEAR, response=lambda lags: 0.5 * (lags == 1)
    ),
    "shared-dip-linear": Recipe(
        lambda rng, length: _shared_dip(rng, length, 0.5), 120, LINEAR, response=lambda lags: 0.5 * (lags == 1)
    ),
    "huge-cell": Recipe(_huge_cell, 200, ("linear", 2), response=lambda lags: 1.0 * (lags == 2)),
    "stock": Recipe(_stock, 200, ("linear", None), response=lambda lags: 1.0 * (lags > 0)),
    "weak-stock": Recipe(
        lambda rng, length: _stock(rng, length, 0.3), 200, ("linear", None), response=lambda lags: 0.3 * (lags > 0)
    ),
    "slow-well": Recipe(_slow_well, 3653, ("linear", None), response=_soaking),
}
