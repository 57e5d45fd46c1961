"""The scale on which a series is tested, if its swings grow with its level."""

from dataclasses import dataclass
from math import log
from typing import Literal

import numpy as np

from forecause import tuning
from forecause.model.outliers import absurd, few_of
from forecause.numerics.arrays import Floats, present

FEWEST_VALUES = 30
FAR_OUT = 10  # times the largest value but a few, at which those few are capped so that they cannot decide


@dataclass(frozen=True)
class Transform:
    name: Literal["sqrt", "log"] | None = None
    offset: float = 0  # added before a logarithm, so that a zero is no outlier

    @classmethod
    def named(cls, name: Literal["sqrt", "log"] | None, series: Floats) -> "Transform":
        return cls(name, tuning.LOG_OFFSET * float(_capped(series).mean()) if name == "log" else 0)

    def __call__(self, series: Floats) -> Floats:
        return np.log(series + self.offset) if self.name == "log" else np.sqrt(series) if self.name else series

    def undone(self, values: Floats) -> Floats:
        return np.exp(values) - self.offset if self.name == "log" else np.square(values) if self.name else values


def stabilising(series: Floats) -> Transform:
    """The square root or the logarithm, by Tukey's spread–level slope over blocks that start at every row.

    A block's level is that of its two neighbours, so that one large value is not taken for a high level. A series
    with many zeros never gets the logarithm, which would turn its smallest counts into its largest swings.
    """
    if np.nanmin(series) < 0 or len(values := _capped(series)) < FEWEST_VALUES:
        return Transform()
    width = min(max(len(values) // 25, 4), 14)
    means = np.convolve(values, np.ones(width), "valid") / width
    spreads = np.convolve(np.abs(np.diff(values[width:-width])), np.ones(width - 1), "valid") / (width - 1)
    levels = (means[: -2 * width] + means[2 * width :]) / 2
    # Blocks of counts often have the same level, and rounding must not decide which of them are in a quarter.
    lowest, highest = np.sort(levels)[[len(levels) // 4, -1 - len(levels) // 4]] * [1 + 1e-9, 1 - 1e-9]
    low, high = levels <= lowest, levels >= highest
    if levels[high].mean() <= tuning.LEAST_GROWTH * levels[low].mean():
        return Transform()
    offset = tuning.LOG_OFFSET * values.mean()
    spread, level = (log((each[high].mean() + offset) / (each[low].mean() + offset)) for each in (spreads, levels))
    if spread < tuning.ROOT_SLOPE * level:
        return Transform()
    is_root = spread < tuning.LOG_SLOPE * level or np.mean(values == 0) > tuning.MOST_ZEROS
    return Transform.named("sqrt" if is_root else "log", series)


def _capped(series: Floats) -> Floats:
    values = present(series[~absurd(series)])
    usual = np.partition(values, at := max(len(values) - few_of(len(values)) - 1, 0))[at]
    return np.minimum(values, FAR_OUT * usual) if usual > 0 else values
