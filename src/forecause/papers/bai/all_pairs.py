"""Tests on all pairs of times: Bai, Wong and Zhang (2010), and Diks and Panchenko (2006)."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from scipy import special

from forecause.errors import InputError
from forecause.methods.limits import within_row_limit
from forecause.methods.result import CausalityResult
from forecause.methods.stationary import stationarity_warnings
from forecause.numerics.arrays import Data, Floats, Ints
from forecause.numerics.threads import one_blas_thread
from forecause.options import positive
from forecause.papers.bai.embedding import (
    Embedding,
    Lengths,
    embed,
    ratio_gap,
    ratio_gap_gradient,
    require_contrast,
    variance_over_time,
)
from forecause.samples.sample import Sample, gather

if TYPE_CHECKING:
    from forecause.papers.bai.boxes import Boxes

BWZ_CAUTION = (
    "The all-pairs BWZ test is known to over-reject when the series move together at the same time or share "
    "their volatility, and more so the longer they are."
)
DP_CAUTION = (
    "The Diks–Panchenko test is known to over-reject when persistent series move together at the same time, "
    "or when the effect's memory is longer than the lags."
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BwzResult(CausalityResult):
    title = "The all-pairs BWZ test"

    probabilities: tuple[float, float, float, float]  # C₁ to C₄
    radius: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DpResult(CausalityResult):
    title = "The Diks–Panchenko test"

    radius: float


@within_row_limit
@one_blas_thread
def bwz_test(
    *,
    cause: Data,
    effect: Data,
    lags: Lengths = 1,
    cause_lags: Lengths | None = None,
    lead: Lengths = 1,
    radius: float = 1.5,
    standardize: bool = True,
) -> BwzResult:
    """Make the comparison of `bai_test` on all pairs of times. For two series this is the Hiemstra–Jones test.

    The test is one-sided. It rejects too often when the series move together at the same time or share their
    volatility, and more so the longer they are.

    Parameters
    ----------
    cause, effect : array, Series or DataFrame
        The series whose past may help, and the series to predict. Several columns are tested as a group.
    lags : int or sequence of int, default 1
        How many past values of the effect are compared: one number, or one for each series of a group.
    cause_lags : int or sequence of int, optional
        The same for the cause. By default, the largest of `lags`.
    lead : int or sequence of int, default 1
        How many values of the effect are compared from the present on.
    radius : float, default 1.5
        Two times are near if all the values that are compared differ by at most this.
    standardize : bool, default True
        Whether each series is first brought to mean 0 and variance 1.

    Returns
    -------
    BwzResult
        With `statistic` (z), `pvalue` and the `probabilities` C₁ to C₄.

    References
    ----------
    Bai, Z., Wong, W.-K. and Zhang, B. (2010). Mathematics and Computers in Simulation 81, 5–17.
    Hiemstra, C. and Jones, J. D. (1994). Journal of Finance 49, 1639–1664.

    Examples
    --------
    >>> import numpy as np
    >>> x, y = np.random.RandomState(0).standard_normal((2000, 2)).T
    >>> round(bwz_test(cause=x, effect=y).statistic, 6)
    0.069392
    """
    radius = positive("radius", radius)
    sample = gather(cause, effect, holes=True)
    embedding = embed(sample, lags, cause_lags, lead, standardize)
    _, counts = neighbour_counts(embedding, radius)
    shares = counts / (counts.shape[1] - 1)
    probabilities = shares.mean(axis=1)
    influence = 2 * np.einsum("j,jt->t", ratio_gap_gradient(probabilities), shares - probabilities[:, None])
    return BwzResult(
        method="bwz",
        probabilities=tuple(probabilities.tolist()),
        **_one_sided(sample, embedding, float(ratio_gap(probabilities)), influence, radius, BWZ_CAUTION),
    )


@within_row_limit
@one_blas_thread
def dp_test(*, cause: Data, effect: Data, lags: Lengths = 1, radius: float | Literal["auto"] = "auto") -> DpResult:
    """Test, with no model, whether the past of `cause` bears on the next value of `effect`.

    This is the one-sided test of Diks and Panchenko. It makes the comparison of `bwz_test` around each time before it
    averages, which removes that test's bias. The series are standardised, and should be stationary.

    Parameters
    ----------
    cause, effect : array, Series or DataFrame
        The series whose past may help, and the series to predict. Several columns are tested as a group.
    lags : int or sequence of int, default 1
        How many past values are compared: one number, or one for each effect. The causes take the largest.
    radius : float or "auto", default "auto"
        The bandwidth, in standard deviations. "auto" is min(1.5, 8·n^(−2/7)).

    Returns
    -------
    DpResult
        With `statistic` (z), `pvalue` and the `radius` that was used.

    References
    ----------
    Diks, C. and Panchenko, V. (2006). Journal of Economic Dynamics and Control 30, 1647–1669.

    Examples
    --------
    >>> import numpy as np
    >>> x, y = np.random.RandomState(0).standard_normal((2000, 2)).T
    >>> round(dp_test(cause=x, effect=y, radius=1.5).statistic, 6)
    0.073611
    """
    sample = gather(cause, effect, holes=True)
    embedding = embed(sample, lags, None, 1, standardize=True)
    n = embedding.points
    radius = min(1.5, 8 * n ** (-2 / 7)) if radius == "auto" else positive("radius", radius)
    boxes, counts = neighbour_counts(embedding, radius)
    partners = counts[::-1]  # C₁ goes with C₄, and C₂ with C₃
    local = (counts[0] * counts[3] - counts[1] * counts[2]) / n**2
    through = boxes.sums(partners) - partners
    projection = local + (through[0] + through[3] - through[1] - through[2]) / n**2
    mean = float(local.mean())
    return DpResult(method="dp", **_one_sided(sample, embedding, mean, projection - 3 * mean, radius, DP_CAUTION))


def neighbour_counts(embedding: Embedding, radius: float) -> tuple["Boxes", Ints]:
    """How many other points are near each point, in the four spaces of C₁ to C₄."""
    from forecause.papers.bai.boxes import boxes_of  # numba is slow to import

    boxes = boxes_of(embedding.without_holes(), radius)
    counts = boxes.sums() - 1
    require_contrast(counts.sum(axis=1).astype(float), radius)
    return boxes, counts


def _one_sided(
    sample: Sample, embedding: Embedding, estimate: float, influence: Floats, radius: float, caution: str
) -> dict[str, Any]:
    n = len(influence)
    variance = variance_over_time(influence, embedding.is_point, int(len(sample) ** 0.25))
    if not variance > 0:
        raise InputError(f"A radius of {radius:g} leaves too few neighbours to measure chance. Use a larger one.")
    statistic = float(estimate * np.sqrt(n / variance))
    return {
        "cause": sample.cause.names,
        "effect": sample.effect.names,
        "statistic": statistic,
        "pvalue": float(special.ndtr(-statistic)),
        "nobs": n,
        "radius": radius,
        "warnings": (caution, *sample.notes, *embedding.rows.notes, *stationarity_warnings(sample)),
    }
