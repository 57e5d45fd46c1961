"""Test(S) of weak stationarity (Okabe and Inoue 1994, section 4)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecause.methods.limits import within_row_limit
from forecause.methods.result import Result
from forecause.numerics.arrays import Bools, Data, Floats, standardized
from forecause.numerics.threads import one_blas_thread
from forecause.papers.okabe.forms import Form, in_form, reliable_lags
from forecause.papers.okabe.langevin import LangevinData, covariances, langevin_data, solved
from forecause.samples.sample import gather_roles
from forecause.words.plain import listed

THRESHOLDS = (0.8, 0.7, 0.8)
# The paper does not say how many pairs must pass (O). This share was fitted to its Tables 4.1 to 4.3.
ORTHOGONAL_SHARE = 0.9
WINDOWS_AT_ONCE = 2_000  # few enough to stay in the cache


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StationarityResult(Result):
    """`rates` are the shares of windows that pass (M), (V) and (O). Test(S) has no p-value."""

    series: tuple[str, ...]
    form: str
    lags: int
    rates: tuple[float, float, float]
    stationary: bool

    @property
    def summary(self) -> str:
        mean, variance, orthogonality = self.rates
        return (
            f"Test(S) {'accepts' if self.stationary else 'rejects'} weak stationarity of {listed(self.series)} "
            f"in {self.form} form: (M) {mean:.3f}, (V) {variance:.3f} and (O) {orthogonality:.3f}, "
            "where over 0.8, 0.7 and 0.8 are needed."
        )


@within_row_limit
@one_blas_thread
def stationarity_test(data: Data, *, form: Form = "raw") -> StationarityResult:
    """Test whether some series, taken together, are weakly stationary: Okabe and Inoue's Test(S).

    If they are, their standardised prediction errors (the KM₂O forces) are white noise in every window. Each window is
    checked for mean zero (M), variance one (V) and orthogonality (O).

    Parameters
    ----------
    data : array, Series or DataFrame
        A column for each series, with no missing values. The test was made for 100 to 400 rows.
    form : {"raw", "arctan", "log"}, default "raw"
        Take the series as they are, as the arctangents of their standardised values, or as logarithms.

    Returns
    -------
    StationarityResult
        `rates` are the shares of windows that pass (M), (V) and (O). `stationary` is true if they exceed 0.8, 0.7 and
        0.8. There is no p-value.

    References
    ----------
    Okabe, Y. and Inoue, A. (1994). Nagoya Mathematical Journal 134, 1–28, section 4.

    Examples
    --------
    >>> import numpy as np
    >>> stationarity_test(np.random.default_rng(0).uniform(size=(200, 2))).stationary
    True
    """
    groups, clock, notes = gather_roles({"series": data})
    group, index = groups["series"], clock.index
    rates = pass_rates(in_form(group, form, index))
    if not 100 <= len(index) <= 400:
        notes.append(f"Test(S) was made for about 100 to 400 rows, and there are {len(index):,}.")
    return StationarityResult(
        method="stationarity",
        series=group.names,
        nobs=len(index),
        form=form,
        lags=reliable_lags(*group.values.shape),
        rates=tuple(rates.tolist()),
        stationary=bool(passes(rates)),
        warnings=tuple(notes),
    )


def passes(rates: Floats) -> Bools:
    return np.asarray(np.all(rates > THRESHOLDS, axis=-1))


def pass_rates(series: Floats) -> Floats:
    """The rates of (M), (V) and (O) for times × d, or for a batch of such series."""
    rows, dimension = series.shape[-2:]
    lags = reliable_lags(rows, dimension)
    scaled = standardized(series.reshape(-1, rows, dimension), axis=1)
    whitener = _whitener(langevin_data(covariances(scaled, lags)))
    windows = sliding_window_view(scaled.reshape(len(scaled), -1), dimension * (lags + 1), axis=1)[:, ::dimension]
    passed, runs_at_once = np.zeros((len(scaled), 3)), max(1, WINDOWS_AT_ONCE // rows)
    for run, first in product(range(0, len(scaled), runs_at_once), range(0, rows - lags, WINDOWS_AT_ONCE)):
        runs = slice(run, run + runs_at_once)
        noise = whitener[runs] @ np.ascontiguousarray(windows[runs, first : first + WINDOWS_AT_ONCE].mT)
        passed[runs] += _criteria(noise).sum(axis=1)
    return passed.reshape(*series.shape[:-2], 3) / (rows - lags)


def _whitener(data: LangevinData) -> Floats:
    """The matrix that takes a window, flattened, to its standardised forces ξ (4.7 to 4.10)."""
    *batch, dimension, _ = data.variance_forward[0].shape
    matrix = np.zeros((*batch, *[dimension * (data.order + 1)] * 2))
    for n, (gamma, variance) in enumerate(zip(data.gamma_forward, data.variance_forward, strict=True)):
        rows = matrix[..., n * dimension : (n + 1) * dimension, : (n + 1) * dimension]
        rows[..., : n * dimension] = gamma.swapaxes(-3, -2).reshape(*batch, dimension, -1)
        rows[..., n * dimension :] = np.eye(dimension)
        rows[...] = solved(np.linalg.cholesky(variance), np.eye(dimension)) @ rows
    return matrix


def _criteria(noise: Floats) -> Bools:
    """Whether the ξ of each window, which is a column, passes (M), (V) and (O) (4.13 to 4.19)."""
    size = noise.shape[-2]
    mean = np.abs(noise.sum(axis=-2)) < 1.96 * np.sqrt(size)
    excess = noise**2 - 1
    variance = np.abs(excess.sum(axis=-2)) < 2.2414 * np.sqrt(np.einsum("...tw,...tw->...w", excess, excess))

    weights = _orthogonality_weights(size)
    passed = np.zeros(mean.shape, np.int16)
    for n, weight in enumerate(weights, 1):
        shares = weight @ (noise[..., n:, :] * noise[..., :-n, :])
        passed += (np.abs(shares, out=shares) < 1).sum(axis=-2, dtype=np.int16)
    return np.stack([mean, variance, passed >= ORTHOGONAL_SHARE * sum(map(len, weights))], axis=-1)


@lru_cache(maxsize=4)
def _orthogonality_weights(size: int) -> list[Floats]:
    """For each n, a row for each m, which sums ξ(t)·ξ(t + n) from t = m on and divides by the bound of (O)."""
    reach, weights = math.isqrt(4 * size) - 1, []
    for n in range(1, reach + 1):
        times = np.arange(size - n)
        summed = times >= np.arange(reach - n + 1)[:, None]
        odd = summed[:, times // n % 2 == 1].sum(axis=1)
        weights.append(summed / (1.96 * (np.sqrt(summed.sum(axis=1) - odd) + np.sqrt(odd)))[:, None])
    return weights
