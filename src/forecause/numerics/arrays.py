"""Array types and the few operations on series that every method uses."""

import math
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Data: TypeAlias = Any  # an array, a Series or a DataFrame; several columns are a group


def standardized(values: Floats, axis: int = 0) -> Floats:
    """Mean 0 and variance 1 along the time axis, with divisor T. Holes stay NaN."""
    mean: Any = np.nanmean if np.isnan(values.sum()) else np.mean
    centred = values - mean(values, axis, keepdims=True)
    return centred / np.sqrt(mean(np.square(centred), axis, keepdims=True))


def present(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def filled(values: Floats) -> Floats:
    """0 in each hole, which for a centred series is its mean."""
    holes = np.isnan(values)
    return np.where(holes, 0, values) if holes.any() else values


def carried_forward(values: Floats) -> Floats:
    """The last value in each hole, and the first value before any is seen."""
    there = ~np.isnan(values)
    return (
        values
        if there.all()
        else values[np.maximum.accumulate(np.where(there, np.arange(len(values)), there.argmax()))]
    )


def clipped(values: Floats, bound: float) -> Floats:
    return np.minimum(np.maximum(values, -bound), bound)


def median(values: Floats) -> float:
    """The median, without numpy's overhead, which on short series is most of its time."""
    ordered = np.sort(values)
    return float(ordered[(len(values) - 1) // 2] + ordered[len(values) // 2]) / 2


def deviation(values: Floats) -> float:
    """The standard deviation of one series, likewise."""
    centred = values - values.sum() / len(values)
    return math.sqrt(centred @ centred / len(values))


def robust_deviation(errors: Floats) -> float:
    """The standard deviation that the mean size of some errors implies for a normal law. It is never 0."""
    return math.sqrt(math.pi / 2) * float(np.abs(errors).sum()) / len(errors)


def runs_of(marks: Bools) -> Ints:
    """The first and last position of each run of marks, a row for each."""
    return np.flatnonzero(np.diff(np.r_[False, marks, False])).reshape(-1, 2) - np.array([0, 1])


def monte_carlo_pvalue(reached: Any, draws: int) -> Any:
    """When so many of the `draws` `reached` the observed statistic. The data counts as a draw (Davison and Hinkley)."""
    return (1 + reached) / (1 + draws)


def batch_sizes(total: int, most: int) -> Ints:
    """Batches of `most`, or of one if that is 0, and then the rest."""
    return np.diff([*range(0, total, max(1, most)), total])


def past(values: Floats, lag: int, start: int) -> Floats:
    """The rows `lag` steps before each of the rows from `start` on, as a view."""
    return values[start - lag : len(values) - lag]


def lagged(values: Floats, lags: Iterable[int], start: int) -> Floats:
    """Every column at every lag, side by side and ordered by lag."""
    return np.column_stack([past(values, lag, start) for lag in lags])


def gauss(values: Floats) -> Floats:
    """g(x) = exp(−x²/2), the bump on which Dou (2021) builds nonlinear terms."""
    return np.exp(-0.5 * values**2)


def bend(values: Floats) -> Floats:
    """Like x² near zero and like |x| far from it, so that one outlier cannot carry a test."""
    return np.sqrt(1 + values**2)


def moving_average(values: Floats, memory: float) -> Floats:
    """An exponentially weighted mean of the past and present, down the rows of a centred series."""
    total, shift, weight = (1 - memory) * values, 1, memory
    while weight > 1e-12 and shift < len(values):  # each pass doubles the span covered
        total[shift:] += weight * total[:-shift]
        shift, weight = 2 * shift, weight**2
    return total


def long_run_variance(values: Floats, bandwidth: int) -> float:
    """γ₀ + 2Σ(1 − k/K)γₖ over 0 < k < K for a centred series, where γₖ has divisor n − k."""
    n = len(values)
    total = np.square(values).mean()
    for k in range(1, min(bandwidth, n)):
        total += 2 * (1 - k / bandwidth) * np.einsum("t,t", values[k:], values[:-k]) / (n - k)
    return float(total)
