"""Array types and the few operations on series that every method uses."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Data: TypeAlias = Any  # an array, a Series or a DataFrame; several columns are a group


def standardized(values: Floats, axis: int = 0) -> Floats:
    """Mean 0 and variance 1 along the time axis, with divisor T."""
    centred = values - values.mean(axis, keepdims=True)
    return centred / np.sqrt(np.square(centred).mean(axis, keepdims=True))


def past(values: Floats, lag: int, start: int) -> Floats:
    """The rows `lag` steps before each of the rows from `start` on, as a view."""
    return values[start - lag : len(values) - lag]


def lagged(values: Floats, lags: Iterable[int], start: int) -> Floats:
    """Every column at every lag, side by side and ordered by lag."""
    return np.column_stack([past(values, lag, start) for lag in lags])


def gauss(values: Floats) -> Floats:
    """g(x) = exp(−x²/2), the bump on which Dou (2021) builds nonlinear terms."""
    return np.exp(-0.5 * values**2)


def long_run_variance(values: Floats, bandwidth: int) -> float:
    """γ₀ + 2Σ(1 − k/K)γₖ over 0 < k < K for a centred series, where γₖ has divisor n − k."""
    n = len(values)
    total = np.square(values).mean()
    for k in range(1, min(bandwidth, n)):
        total += 2 * (1 - k / bandwidth) * np.einsum("t,t", values[k:], values[:-k]) / (n - k)
    return float(total)
