"""Common factors: what many series share within a row. They serve a scan's columns and a panel's units alike."""

from dataclasses import dataclass

import numpy as np

from forecause import tuning
from forecause.numerics.arrays import Floats, filled

ROUNDS = 5


@dataclass(frozen=True)
class Factors:
    """Of standardised series. Tables have a row for each time and a column for each series, with NaN in holes."""

    loadings: Floats  # a row for each series, a column for each factor
    uniqueness: Floats  # the share of each series' variance that is its own

    def __len__(self) -> int:
        return self.loadings.shape[1]

    def scores(self, table: Floats) -> Floats:
        """Thomson's estimate of the factors at each time, from the series that have a value then."""
        precision, evidence = self._sums(table)
        return np.asarray(np.linalg.solve(precision, evidence[..., None])[..., 0])

    def scores_of_others(self, table: Floats) -> list[Floats]:
        """For each series, the same without it, so that its own noise is not fitted."""
        (precision, evidence), found = self._sums(table), []
        for values, loading, uniqueness in zip(table.T, self.loadings, self.uniqueness, strict=True):
            own = np.outer(loading, loading / uniqueness) * ~np.isnan(values)[:, None, None]
            rest = evidence - np.outer(filled(values), loading / uniqueness)
            found.append(np.linalg.solve(precision - own, rest[..., None])[..., 0])
        return found

    def _sums(self, table: Floats) -> tuple[Floats, Floats]:
        weighted = self.loadings / self.uniqueness[:, None]
        each = weighted[:, :, None] * self.loadings[:, None]
        return np.eye(len(self)) + np.tensordot(~np.isnan(table), each, 1), filled(table) @ weighted


def common_factors(innovations: Floats) -> Factors | None:
    """The factors whose eigenvalues stand clear of the rest (Ahn and Horenstein 2013), if most series feel the first.

    Links among a few series also raise eigenvalues, but by degrees, and on those few series alone.
    """
    rows, count = innovations.shape
    most = min(tuning.MOST_FACTORS, (count - 2) // 3, rows // tuning.ROWS_FOR_A_FACTOR)
    if most < 1:
        return None
    table = _scaled(innovations)
    values, vectors = _principal(table)
    reach = 1 / np.sum(vectors[:, 0] ** 4)  # the number of series that load on the first, if all did equally
    if (values[:most] / values[1 : most + 1]).max() < tuning.FACTOR_GAP or reach < tuning.FACTOR_REACH * count:
        return None
    found = factored(innovations, 1)
    for _ in range(2):  # weak factors show only once each series is scaled by its own noise
        values = _principal(table / np.sqrt(found.uniqueness))[0]
        bar = tuning.FURTHER_GAP + 1 / np.sqrt(min(rows, count))  # few eigenvalues lie further apart by chance
        found = factored(
            innovations, 1 + int(np.flatnonzero(values[:most] / values[1 : most + 1] >= bar).max(initial=0))
        )
    return found


def _principal(table: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues of the columns' cross-products, largest first, and their vectors."""
    is_wide = len(table) < table.shape[1]
    values, vectors = np.linalg.eigh(table @ table.T if is_wide else table.T @ table)
    values, vectors = np.maximum(values[::-1], 1e-12), vectors[:, ::-1]
    return values, table.T @ vectors / np.sqrt(values) if is_wide else vectors


def _scaled(series: Floats) -> Floats:
    """So that the columns' cross-products are their correlations."""
    return filled(series) / np.sqrt(np.maximum(np.square(filled(series)).sum(axis=0), 1e-300))


def factored(series: Floats, count: int) -> Factors:
    """So many factors of centred series, by Lawley's iteration toward the maximum likelihood."""
    table = _scaled(series)
    uniqueness, shrinkage = np.full(table.shape[1], 0.5), tuning.SHORT_RECORD / (tuning.SHORT_RECORD + len(table))
    for _ in range(ROUNDS):
        values, vectors = _principal(table / np.sqrt(uniqueness))
        loadings = np.sqrt(uniqueness)[:, None] * vectors[:, :count] * np.sqrt(np.maximum(values[:count] - 1, 1e-6))
        uniqueness = np.maximum(1 - np.vecdot(loadings, loadings), tuning.LEAST_UNIQUENESS)
        uniqueness += shrinkage * (uniqueness.mean() - uniqueness)
    return Factors(loadings * np.where(loadings.sum(axis=0) < 0, -1, 1), uniqueness)
