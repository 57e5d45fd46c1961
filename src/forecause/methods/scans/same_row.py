"""Links that are too quick to have a lag: the correlations of the series' innovations."""

import numpy as np
from scipy import special

from forecause.methods.scans.hidden import MOST_CANDIDATES, MOST_TAKEN, PENALTY, Shared
from forecause.numerics.arrays import Floats, Ints, filled
from forecause.numerics.stepwise import Selection

ROWS_FOR_A_SERIES = 4  # with fewer, a partial correlation is given only the series that matter
FEWEST_SHARED_ROWS = 10


def same_row(shared: Shared, direct: bool) -> tuple[Floats, Floats]:
    """The correlation of each two series' innovations and its p-value. If `direct`, it is given all the rest."""
    table = shared.residuals if direct else shared.innovations
    there, own = 1.0 * ~np.isnan(table), filled(table)
    correlation: Floats
    overlap, squares = there.T @ there, np.square(own).T @ there
    correlation = own.T @ own / np.sqrt(np.maximum(squares * squares.T, 1e-300))
    rows, held = int(np.median(overlap)), 0
    if direct and shared.factors:
        correlation = correlation - shared.factors.loadings @ shared.factors.loadings.T
        own = own - shared.factors.scores(table) @ shared.factors.loadings.T * there
    if direct:
        correlation, slopes = _partial(correlation, rows)
        own, held = (own - own @ slopes.T) * there, int(np.median(np.count_nonzero(slopes, axis=1)))
    correlation = np.clip((correlation + correlation.T) / 2, -1 + 1e-12, 1 - 1e-12)
    z = np.arctanh(correlation) * np.sqrt(np.maximum(overlap - held - 3, 0) / _inflation(own, there, shared.times))
    z[overlap < FEWEST_SHARED_ROWS] = correlation[overlap < FEWEST_SHARED_ROWS] = np.nan
    return correlation, 2 * special.ndtr(-np.abs(z))


def _inflation(own: Floats, there: Floats, times: Ints | None) -> Floats:
    """The sandwich variance of each correlation over the plain one, with a panel's rows clustered by time."""
    squares, products = np.square(own).T @ there, own.T @ own
    plain = np.maximum(squares * squares.T / np.maximum(there.T @ there, 1), 1e-300)
    mean = products / np.maximum(there.T @ there, 1)
    if times is None:
        meat = np.square(own).T @ np.square(own) - mean * products
    else:
        groups = (times == time for time in np.unique(times))
        meat = sum(np.square(own[at].T @ own[at] - mean * (there[at].T @ there[at])) for at in groups)
    return np.asarray(np.maximum(meat / (plain + mean * products), 1))


def _partial(covariance: Floats, rows: int) -> tuple[Floats, Floats]:
    """Partial correlations by nodewise regression, with Liu's (2013) correction, and a row of slopes for each series.

    With rows enough, each series is regressed on all the others, and these are the plain partial correlations.
    """
    count = len(covariance)
    values, vectors = np.linalg.eigh(covariance)
    covariance = vectors * np.maximum(values, 1e-6) @ vectors.T  # holes can leave it short of positive definite
    if rows >= ROWS_FOR_A_SERIES * count:
        precision = np.linalg.inv(covariance)
        slopes = np.eye(count) - precision / precision.diagonal()[:, None]
    else:
        slopes, sizes = np.zeros((count, count)), np.sqrt(covariance.diagonal())
        for own in range(count):
            near = [k for k in np.argsort(-np.abs(covariance[own] / sizes), kind="stable") if k != own][
                :MOST_CANDIDATES
            ]
            selection = Selection(covariance[np.ix_([*near, own], [*near, own])], rows)
            selection.forward(range(len(near)), PENALTY, MOST_TAKEN)
            if selection.chosen:
                slopes[own, np.take(near, selection.chosen)] = selection.slopes()[0]
    left = (np.eye(count) - slopes) @ covariance @ (np.eye(count) - slopes).T
    sizes = left.diagonal()
    return (left + slopes * sizes + (slopes * sizes).T) / np.sqrt(np.outer(sizes, sizes)), slopes
