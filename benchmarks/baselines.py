"""What the fast code is measured against: the plain loops that anyone would write first."""

from itertools import product

import numba
import numpy as np

from forecause.numerics.arrays import Floats


@numba.njit
def double_loop(x: Floats, y: Floats, lags: int, radius: float, weights: Floats) -> Floats:
    """Weighted sums over each point's neighbours in the four spaces, one ordered pair at a time."""
    n = len(x) - lags
    sums = np.zeros((4, n))
    for i in range(n):
        for j in range(n):
            if i == j:
                continue
            own = cause = 0.0
            for k in range(lags):
                own = max(own, abs(y[i + k] - y[j + k]))
                cause = max(cause, abs(x[i + k] - x[j + k]))
            if own <= radius:
                sums[3, i] += weights[3, j]
                if cause <= radius:
                    sums[1, i] += weights[1, j]
                if abs(y[i + lags] - y[j + lags]) <= radius:
                    sums[2, i] += weights[2, j]
                    if cause <= radius:
                        sums[0, i] += weights[0, j]
    return sums


def all_pairs_passes(x: Floats, y: Floats, lags: int, radius: float, passes: int) -> Floats:
    """BWZ needs one pass over the pairs. Diks–Panchenko needs a second, weighted by the first's counts."""
    x, y = (x - x.mean()) / x.std(), (y - y.mean()) / y.std()
    sums = np.ones((4, len(x) - lags))
    for _ in range(passes):
        sums = double_loop(x, y, lags, radius, sums[::-1].copy())
    return sums


def looped_aics(series: Floats, lags: range) -> list[float]:
    """The AIC of every model of the first of three series, each by a least-squares fit of its own."""
    bumps = np.exp(-(series**2) / 2)
    terms = np.column_stack([series, bumps, *(bumps[:, a] * series[:, b] for a, b in ((0, 1), (0, 2), (1, 2)))])
    start, response = lags[-1], series[lags[-1] :, 0]
    aics = []
    for chosen, most in product(product((False, True), repeat=8), lags):
        design = np.hstack([terms[start - lag : -lag, [True, *chosen]] for lag in range(1, most + 1)])
        rss = np.square(response - design @ np.linalg.lstsq(design, response, rcond=None)[0]).sum()
        aics.append(len(response) * (np.log(2 * np.pi * rss / len(response)) + 1) + 2 * (design.shape[1] + 1))
    return aics
