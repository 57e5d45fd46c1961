"""The test of Bai, Hui, Lv, Wong, Zheng and Zhu (2017), which compares each time t only with t + l."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from forecause.errors import InputError
from forecause.methods.limits import within_row_limit
from forecause.methods.result import CausalityResult
from forecause.methods.stationary import stationarity_warnings
from forecause.numerics.arrays import Bools, Data, Floats, Ints, batch_sizes, filled, standardized
from forecause.numerics.threads import one_blas_thread
from forecause.options import MAX_DRAWS, MAX_LAG, checked_seed, one_of, positive, whole
from forecause.papers.bai.embedding import (
    CAUSE,
    FEWEST_POINTS,
    LEAD,
    OWN,
    Embedding,
    Lengths,
    embed,
    ratio_gap,
    ratio_gap_gradient,
    require_contrast,
    variance_over_time,
)
from forecause.samples.sample import gather, require_rows

FORGOTTEN = 0.2  # a correlation below this no longer upsets the test
QUIET_LAGS = 3
LEAST_AUTO_OFFSET = 5  # memory in the variance does not show in correlations
FEWEST_EXPECTED = 5
BATCH_CELLS = 4_000_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BaiResult(CausalityResult):
    title = "Bai's fixed-offset test"

    probabilities: tuple[float, float, float, float]  # C₁ to C₄
    offset: int
    radius: float
    variance: str


@within_row_limit
@one_blas_thread
def bai_test(
    *,
    cause: Data,
    effect: Data,
    lags: Lengths = 1,
    cause_lags: Lengths | None = None,
    lead: Lengths = 1,
    radius: float = 1.5,
    offset: int | Literal["auto"] = "auto",
    variance: Literal["sandwich", "appendix", "bootstrap"] = "sandwich",
    standardize: bool = True,
    draws: int = 100,
    seed: int = 0,
) -> BaiResult:
    """Test, with no model, whether times with a similar past of `cause` have a more similar future of `effect`.

    C₃/C₄ is the chance that two times whose effect had a near past also have a near lead. C₁/C₂ is that chance when the
    cause's past was near too. This is a two-sided test of C₁/C₂ = C₃/C₄, on the pairs of times that are `offset` apart.
    The paper calls `lags`, `cause_lags`, `lead`, `radius` and `offset` Lx, Ly, Mx, e and l.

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
    offset : int or "auto", default "auto"
        The number of rows between the two times of a pair. "auto" takes the lag from which the series' autocorrelations
        are small, and at least 5.
    variance : {"sandwich", "appendix", "bootstrap"}, default "sandwich"
        "appendix" is the paper's estimate, which collapses when a rare kind of pair fails to occur. "sandwich" keeps it
        at or above its value for independent pairs. "bootstrap" resamples the times.
    standardize : bool, default True
        Whether each series is first brought to mean 0 and variance 1.
    draws : int, default 100
        The number of bootstrap draws.
    seed : int, default 0
        The seed of the random draws.

    Returns
    -------
    BaiResult
        With `statistic` (z), `pvalue`, the `probabilities` C₁ to C₄, and the `offset` that was used.

    References
    ----------
    Bai, Z., Hui, Y., Lv, Z., Wong, W.-K., Zheng, S. and Zhu, Z.-Z. (2017). arXiv:1703.01102, equation 5.

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 500))
    >>> bai_test(cause=x, effect=np.roll(x, 1) ** 2 + 0.1 * noise).pvalue < 0.001
    True
    """
    radius, seed = positive("radius", radius), checked_seed(seed)
    one_of("variance", variance, ("sandwich", "appendix", "bootstrap"))
    sample = gather(cause, effect, holes=True)
    embedding = embed(sample, lags, cause_lags, lead, standardize)
    span, longest = embedding.span, max(1, min(MAX_LAG, embedding.points // 4))
    memory = memory_of(embedding.series, longest)
    offset = (
        min(max(memory, span, LEAST_AUTO_OFFSET), longest) if offset == "auto" else whole("offset", offset, most=10**9)
    )
    is_pair = embedding.is_point[offset:] & embedding.is_point[:-offset]
    pairs = int(is_pair.sum())
    usable = len(sample.clock) - (len(is_pair) - pairs)
    require_rows(usable, span + offset + FEWEST_POINTS - 1, f"a test with these lags and offset {offset}")

    near = indicators(embedding, offset, radius).compress(is_pair, axis=1)
    probabilities = near.mean(axis=1)
    require_contrast(probabilities, radius)
    if variance != "bootstrap":
        error = sandwich_error(near, is_pair, offset + span, floored=variance == "sandwich")
    else:
        error = bootstrap_error(embedding, usable, offset, radius, whole("draws", draws, 10, MAX_DRAWS), seed)
    if not error > 0:
        raise InputError(f"A radius of {radius:g} leaves too few neighbours to measure chance. Use a larger one.")

    statistic = float(ratio_gap(probabilities) / error)
    return BaiResult(
        method="bai",
        cause=sample.cause.names,
        effect=sample.effect.names,
        statistic=statistic,
        pvalue=float(2 * special.ndtr(-abs(statistic))),
        nobs=pairs,
        probabilities=tuple(probabilities.tolist()),
        offset=offset,
        radius=radius,
        variance=variance,
        warnings=sample.notes
        + embedding.rows.notes
        + _warnings(probabilities * pairs, offset, memory, variance)
        + stationarity_warnings(sample),
    )


def memory_of(series: Floats, longest: int) -> int:
    """The first lag from which the rows of `series` are next to uncorrelated, or `longest` + 1."""
    scaled, there = filled(standardized(series, axis=1)), ~np.isnan(series)
    quiet = 0
    threshold = max(FORGOTTEN, 3 / np.sqrt(there.sum(axis=1).max()))
    for lag in range(1, longest + QUIET_LAGS):
        seen = np.count_nonzero(there[:, lag:] & there[:, :-lag], axis=1) + lag  # the length, if there are no holes
        correlations = np.einsum("it,it->i", scaled[:, lag:], scaled[:, :-lag]) / seen
        quiet = quiet + 1 if np.abs(correlations).max() < threshold else 0
        if quiet == QUIET_LAGS:
            return lag - QUIET_LAGS + 1
    return longest + 1


def indicators(embedding: Embedding, offset: int, radius: float) -> Bools:
    """For each t, whether points t and t + offset are near in the four senses of C₁ to C₄."""
    lead, own, cause = (
        np.all([np.abs(x[offset:] - x[:-offset]) <= radius for x in embedding.window(which)], axis=0)
        for which in (LEAD, OWN, CAUSE)
    )
    return np.array([own & lead & cause, own & cause, own & lead, own])


def sandwich_error(near: Bools, is_pair: Bools, overlap: int, floored: bool) -> float:
    """√(∇′Σ∇/n). Pairs fewer than `overlap` apart share values, so Σ sums over at least that many lags."""
    probabilities, pairs = near.mean(axis=1), near.shape[1]
    influence = np.einsum("j,jt->t", ratio_gap_gradient(probabilities), near - probabilities[:, None])
    _, c2, c3, c4 = probabilities
    floor = (c4 - c2) * c3 * (c4 - c3) / (c2 * c4**3) if floored else 0
    variance = variance_over_time(influence, is_pair, max(overlap, int(pairs**0.25)))
    return float(np.sqrt(max(variance, floor) / pairs))


def bootstrap_error(embedding: Embedding, length: int, offset: int, radius: float, draws: int, seed: int) -> float:
    """The sd of the gap over records of `length` times, drawn from those that have every series."""
    times = np.flatnonzero(~np.isnan(embedding.series).any(axis=0)).astype(np.uint32)
    rng, sizes = np.random.default_rng(seed), batch_sizes(draws, BATCH_CELLS // length)
    drawn = (times[rng.integers(len(times), size=(size, length), dtype=np.uint32)] for size in sizes)
    gaps = [resampled_gaps(embedding.series, embedding.layout[None], each, [offset], [radius]) for each in drawn]
    return float(np.nanstd(np.concatenate(gaps, axis=-1), ddof=1))


def resampled_gaps(series: Floats, layouts: Ints, times: Ints, offsets: list[int], radii: list[float]) -> Floats:
    """C₁/C₂ − C₃/C₄ for each layout, offset, radius and row of `times`. NaN where a draw has no neighbours."""
    from forecause.papers.bai.offset_kernel import resampled_counts

    with np.errstate(invalid="ignore"):
        return ratio_gap(resampled_counts(series, layouts, times, np.array(offsets), np.array(radii, dtype=float)))


def _warnings(counts: Floats, offset: int, memory: int, variance: str) -> tuple[str, ...]:
    found = []
    if offset < memory:
        found.append(
            f"An offset of {offset} is unsafe: the series stay correlated for at least {memory - 1} steps, and "
            "the test then raises false alarms. Use offset 'auto', or remove trends and cycles first."
        )
    if variance == "bootstrap" and memory > 1:
        found.append("The bootstrap draws times independently, but these series have memory. Prefer the sandwich.")
    _, cause_near, lead_near, total = counts
    rarest = min(cause_near, total - cause_near) * min(lead_near, total - lead_near) / total
    if rarest < FEWEST_EXPECTED:
        found.append(
            f"The test rests on about {rarest:.1f} rare pairs, too few for its p-value to be sure. "
            "Try another radius, or fewer lags."
        )
    return tuple(found)
