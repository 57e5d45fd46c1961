"""Pool the scores of a panel's units, whose shocks may be shared."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from forecause import tuning
from forecause.methods.scoring.pair import Pair
from forecause.methods.scoring.score import Sums, sums_of, variance_factor, z_scores
from forecause.numerics.arrays import Floats, Ints

UNITS_AT_ONCE = 500
FEEDBACK_LAGS = (0, 1, 2)


def panel_scores(pairs: Sequence[Pair], terms: Ints, of_events: bool) -> tuple[Floats, Floats]:
    """For each term, z for the sum of the units' scores, and z for the sum of their squares."""
    times = 1 + max(int(pair.times.max()) for pair in pairs if pair.times is not None)
    partialled = np.zeros((len(terms), len(pairs), times), np.float32)
    psi, there = np.zeros((2, len(pairs), times), np.float32)
    sums = np.empty((len(Sums._fields), len(pairs), len(terms)))
    for unit, pair in enumerate(pairs):
        blocks, at = list[Floats](), pair.rows.past(pair.times)
        sums[:, unit] = sums_of(pair, terms, blocks)
        partialled[:, unit, at], psi[unit, at], there[unit, at] = np.hstack(blocks), pair.fit_for(terms).psi, 1

    factor = variance_factor(sums.sum(axis=1), of_events)  # one unit has too few rows for its own
    own, sizes = z_scores(sums, factor), np.sqrt(Sums(*sums).aa.T)
    factored, largest, squares = _dependence(partialled, sizes, psi, there)
    common = z_scores(sums.sum(axis=1), factor) / np.sqrt(np.maximum(factored, _clustered(partialled, psi)))
    is_slow = np.array([term.window is not None or term.label.shape == "level" for term in pairs[0].plan.terms])[terms]
    bias = _feedback(pairs) * np.where(is_slow, tuning.NICKELL_BIAS_OF_SLOW, tuning.NICKELL_BIAS)
    common = np.sign(common) * np.maximum(np.abs(common) / np.hypot(1, bias), np.abs(common) - bias)
    return common, _of_squares(np.square(own).sum(axis=0), np.count_nonzero(own, axis=0), largest, squares)


def _feedback(pairs: Sequence[Pair]) -> float:
    """How much the causes follow the effect's errors, times √(units / rows of a unit).

    Fitting each unit on few rows biases the score of such a cause (Nickell 1981). The bias is slight in one unit,
    but has the same sign in all of them, so their sum is taken as that much less.
    """
    rows, products = sum(len(pair.rows) for pair in pairs), np.zeros((len(pairs[0].causes), len(FEEDBACK_LAGS)))
    for pair in pairs:
        innovations = pair.innovations / pair.innovations.std(axis=1, keepdims=True).clip(1e-12)
        products += [[pair.rows.past(each, -lag) @ pair.fit.psi for lag in FEEDBACK_LAGS] for each in innovations]
    feedback = np.abs(products / sum(max(pair.fit.degrees, 1) for pair in pairs)).sum(axis=1).max()
    return float(feedback * len(pairs) / np.sqrt(rows))


def _dependence(partialled: Floats, sizes: Floats, psi: Floats, there: Floats) -> tuple[Floats, Floats, Floats]:
    """Two units' scores correlate as their terms do, times as their errors do. Of that matrix, for each term:

    the factor on the variance of the sum, its largest eigenvalue as near as that shows it, and its sum of squares.
    """
    unit_psi = psi / np.sqrt(np.vecdot(psi, psi)).clip(1e-12)[:, None]
    lengths, units = np.sqrt(there.sum(axis=1)), np.count_nonzero(sizes, axis=1).clip(1)
    weighted, plain, squares = np.zeros((3, len(partialled)))
    for first in range(0, len(psi), UNITS_AT_ONCE):
        part = slice(first, first + UNITS_AT_ONCE)
        of_errors = unit_psi[part] @ unit_psi.T * np.outer(lengths[part], lengths) / (there[part] @ there.T).clip(1)
        for cell, (terms, size) in enumerate(zip(partialled, sizes.astype(np.float32), strict=True)):
            unit_terms = terms / size.clip(1e-12)[:, None]
            matrix = unit_terms[part] @ unit_terms.T
            matrix *= of_errors
            weighted[cell] += size[part] @ matrix @ size
            plain[cell] += matrix.sum()
            squares[cell] += np.vdot(matrix, matrix)
    return np.maximum(weighted / np.vecdot(sizes, sizes).clip(1e-24), 1), np.maximum(plain / units, 1), squares


def _clustered(partialled: Floats, psi: Floats) -> Floats:
    """The same factor from the sums by time, which is noisier, but sees a few times at which all units leap."""
    by_time = np.einsum("cut,ut->ct", partialled, psi, dtype=float)
    alone = np.einsum("cut,cut,ut->ct", partialled, partialled, psi**2, dtype=float)
    total = alone.sum(axis=1).clip(1e-24)
    there = alone > 0
    around = by_time - there * (by_time.sum(axis=1) / there.sum(axis=1).clip(1))[:, None]
    excess, noise = np.maximum(np.vecdot(around, around) / total - 1, 1e-12), 4 * np.vecdot(alone, alone) / total**2
    return 1 + np.maximum(excess - tuning.CLUSTER_NOISE**2 * noise / excess, 0)  # shrunk as James and Stein would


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
