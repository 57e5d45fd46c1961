"""The slopes of a panel's units: each one's own, their mean, and how far they agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from forecause.methods.verdict.pair import Pair
from forecause.methods.verdict.panel import possible_bias
from forecause.methods.verdict.slope import Slope


@dataclass(frozen=True)
class UnitSlope:
    unit: Any
    rows: int
    slope: float | None
    low: float | None
    high: float | None
    pvalue: float | None  # of this unit's slope alone


@dataclass(frozen=True)
class Agreement:
    same_sign: int  # as the mean slope
    units: int  # that have a slope
    clearly_above: int  # their interval lies above 0
    clearly_below: int
    heterogeneity: float  # I²: the share of the slopes' spread that is more than chance
    pvalue: float  # Cochran's Q, of one slope for all


def unit_slope(unit: Any, pair: Pair, slope: Slope | None, alpha: float) -> UnitSlope:
    if slope is None:
        return UnitSlope(unit, len(pair.rows), None, None, None, None)
    pvalue = 2 * float(special.stdtr(slope.degrees, -abs(slope.value) / slope.error))
    return UnitSlope(unit, len(pair.rows), slope.value, *slope.interval(alpha), pvalue)


def mean_slope(pairs: Sequence[Pair], slopes: Sequence[Slope | None]) -> Slope | None:
    """Weighted by what each unit's rows say. Its error is the largest of three: within units, between them, by time."""
    found = [(pair, slope) for pair, slope in zip(pairs, slopes, strict=True) if slope]
    if len(found) < 2:
        return next((slope for _, slope in found), None)
    values, errors, weights = np.array([(slope.value, slope.error, slope.weight) for _, slope in found]).T
    weights /= weights.sum()
    mean, units = float(weights @ values), 1 / (weights @ weights)
    times = np.concatenate([pair.rows.past(pair.times) for pair, _ in found])
    by_time = np.bincount(
        times, np.concatenate([w * slope.influence for w, (_, slope) in zip(weights, found, strict=True)])
    )
    variance, degrees = max(
        (np.square(weights * errors).sum(), sum(slope.degrees for _, slope in found)),
        (np.square(weights * (values - mean)).sum() * units / max(units - 1, 0.5), max(len(found) - 1, 2)),
        (by_time @ by_time, np.count_nonzero(by_time) - 1),
    )
    variance *= 1 + possible_bias(pairs) ** 2
    return Slope(mean, float(np.sqrt(variance)), float(degrees), 1, by_time.astype(float))


def agreement(slopes: Sequence[Slope | None], mean: float, alpha: float) -> Agreement:
    found = [slope for slope in slopes if slope]
    values, errors, degrees = np.array([(slope.value, slope.error, slope.degrees) for slope in found]).T
    gaps = (values - np.average(values, weights=errors**-2)) / errors
    cochran = float(np.sum((degrees - 0.5) * np.log1p(gaps**2 / degrees)))  # with each t as its normal equivalent
    lows, highs = np.array([slope.interval(alpha) for slope in found]).T
    return Agreement(
        same_sign=int(np.sum(values * mean > 0)),
        units=len(found),
        clearly_above=int(np.sum(lows > 0)),
        clearly_below=int(np.sum(highs < 0)),
        heterogeneity=max(0.0, 1 - (len(found) - 1) / max(cochran, 1e-12)) if len(found) > 1 else 0.0,
        pvalue=float(special.chdtrc(max(len(found) - 1, 1), cochran)),
    )
