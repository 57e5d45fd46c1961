"""Pool the scores of a panel's units, whose shocks may be shared."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from forecause.methods.numerics.arrays import Floats, Ints, clipped, filled
from forecause.methods.verdict.overlap import WANDERING
from forecause.methods.verdict.pair import Pair
from forecause.methods.verdict.scores import Sums, beyond_noise, sums_of, z_scores
from forecause.methods.verdict.terms import SHOCK_CLIP

COMMON_SHARE = 0.8  # of the test is for a link with one sign, and the rest for one that differs between units
UNITS_AT_ONCE = 500
BIAS, WANDERING_BIAS = 0.8, 2  # the most seen on simulated panels, for each unit of echo·√(units/rows)
ECHO_LAGS = (0, 1, 2)


def panel_scores(pairs: Sequence[Pair], in_spread: bool, lags: Ints, terms: Ints) -> tuple[Floats, Floats]:
    """For each term and lag, z for the sum of the units' scores, and z for the sum of their squares."""
    times = 1 + max(int(pair.times.max()) for pair in pairs if pair.times is not None)
    cleared = np.zeros((len(lags), len(pairs), times), np.float32)
    pulls, there = np.zeros((2, len(pairs), times), np.float32)
    sums = np.empty((len(Sums._fields), len(pairs), len(lags)))
    for unit, pair in enumerate(pairs):
        assert pair.times is not None
        blocks, at = list[Floats](), pair.rows.past(pair.times)
        sums[:, unit] = sums_of(pair, in_spread, lags, terms, blocks)
        cleared[:, unit, at], pulls[unit, at] = np.hstack(blocks), (pair.sizes if in_spread else pair.fit).pulls
        there[unit, at] = 1

    own, sizes = z_scores(sums), np.sqrt(Sums(*sums).aa.T)
    factored, largest, squares = _dependence(cleared, sizes, pulls, there)
    common = z_scores(sums.sum(axis=1)) / np.sqrt(np.maximum(factored, _clustered(cleared, pulls)))
    wandering = np.array([term.shape in WANDERING for term in pairs[0].terms.labels])[terms]
    bias = possible_bias(pairs) * np.where(wandering, WANDERING_BIAS / BIAS, 1)
    common = np.sign(common) * np.maximum(np.abs(common) / np.hypot(1, bias), np.abs(common) - bias)
    return common, _of_squares(np.square(own).sum(axis=0), np.count_nonzero(own, axis=0), largest, squares)


def possible_bias(pairs: Sequence[Pair]) -> float:
    """How far a pooled z may be off, because every unit's model is fitted on few rows.

    That biases the score of a cause that echoes the effect's errors (Nickell 1981). The bias is slight in one unit,
    but has the same sign in all of them, so their sum is taken as that much less.
    """
    rows, echoes = sum(len(pair.rows) for pair in pairs), np.zeros((len(pairs[0].causes), len(ECHO_LAGS)))
    for pair in pairs:
        shocks = [clipped(filled(cause.shock), SHOCK_CLIP) for cause in pair.causes]
        echoes += [[pair.rows.past(shock, -lag) @ pair.fit.pulls for lag in ECHO_LAGS] for shock in shocks]
    echo = np.abs(echoes / sum(max(pair.fit.spare, 1) for pair in pairs)).sum(axis=1).max()
    return float(BIAS * echo * len(pairs) / np.sqrt(rows))


def _dependence(cleared: Floats, sizes: Floats, pulls: Floats, there: Floats) -> tuple[Floats, Floats, Floats]:
    """Two units' scores correlate as their terms do, times as their errors do. Of that matrix, for each term:

    the factor on the variance of the sum, its largest eigenvalue as near as that shows it, and its sum of squares.
    """
    unit_pulls = pulls / np.sqrt(np.vecdot(pulls, pulls)).clip(1e-12)[:, None]
    lengths, units = np.sqrt(there.sum(axis=1)), np.count_nonzero(sizes, axis=1).clip(1)
    weighted, plain, squares = np.zeros((3, len(cleared)))
    for first in range(0, len(pulls), UNITS_AT_ONCE):
        part = slice(first, first + UNITS_AT_ONCE)
        of_errors = unit_pulls[part] @ unit_pulls.T * np.outer(lengths[part], lengths) / (there[part] @ there.T).clip(1)
        for cell, (terms, size) in enumerate(zip(cleared, sizes.astype(np.float32), strict=True)):
            unit_terms = terms / size.clip(1e-12)[:, None]
            matrix = unit_terms[part] @ unit_terms.T
            matrix *= of_errors
            weighted[cell] += size[part] @ matrix @ size
            plain[cell] += matrix.sum()
            squares[cell] += np.vdot(matrix, matrix)
    return np.maximum(weighted / np.vecdot(sizes, sizes).clip(1e-24), 1), np.maximum(plain / units, 1), squares


def _clustered(cleared: Floats, pulls: Floats) -> Floats:
    """The same factor from the sums by time, which is noisier, but sees a few times at which all units leap."""
    by_time = np.einsum("cut,ut->ct", cleared, pulls, dtype=float)
    alone = np.einsum("cut,cut,ut->ct", cleared, cleared, pulls**2, dtype=float)
    total = alone.sum(axis=1).clip(1e-24)
    there = alone > 0
    around = by_time - there * (by_time.sum(axis=1) / there.sum(axis=1).clip(1))[:, None]
    return 1 + beyond_noise(np.vecdot(around, around) / total - 1, 2 * 2 * np.vecdot(alone, alone) / total**2)


def _of_squares(total: Floats, units: Ints, largest: Floats, squares: Floats) -> Floats:
    """The size of z that has the p-value of a sum of correlated χ²₁, by the gamma law with its first three moments."""
    count = np.maximum(units, 1)
    squares = np.maximum(squares, count)
    largest = np.minimum(largest, np.sqrt(squares))
    cubes = np.maximum(largest**3 + (squares - largest**2) ** 2 / np.maximum(count - largest, 1), squares**2 / count)
    degrees = squares**3 / cubes**2
    chi2 = np.maximum(degrees + (total - count) * np.sqrt(degrees / squares), 0)
    tail = special.chdtrc(degrees, chi2)
    return np.where(tail > 1e-300, -special.ndtri(np.maximum(tail, 1e-300) / 2), np.sqrt(np.abs(chi2 - degrees)))
