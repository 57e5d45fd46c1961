"""Least squares by projection."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from forecause.numerics.arrays import Floats

EXACT_FIT = 1e-11  # an unexplained share of the variance this small is rounding
BLOCK_ROWS = 4_000


def row_blocks(first: int, last: int) -> Iterator[slice]:
    """Runs of rows that fit in a cache, so that long series need no copies and take linear time."""
    return (slice(start, min(start + BLOCK_ROWS, last)) for start in range(first, last, BLOCK_ROWS))


def products_of(columns: Sequence[Floats]) -> Floats:
    """The cross-products of some columns, without a copy of them all."""
    total = np.zeros((len(columns), len(columns)))
    for rows in row_blocks(0, len(columns[0])):
        block = np.array([column[rows] for column in columns], dtype=float)
        total += block @ block.T
    return total


def side_by_side(columns: Sequence[Floats]) -> Floats:
    return np.array(columns, dtype=float).T  # each column in one run of memory, which is quick to fill


def basis(design: Floats, *, overwrite: bool = False) -> Floats:
    """Orthonormal columns with the span of `design`, less any that repeat the others."""
    columns = design if overwrite else np.array(design, dtype=float)
    # The Gram matrix squares the condition number. A second pass wins the lost digits back.
    for _ in range(2):
        gram = columns.T @ columns
        norms = np.sqrt(np.diag(gram))
        norms[norms == 0] = 1
        values, vectors = np.linalg.eigh(gram / np.outer(norms, norms))
        kept = values > 1e-14 * len(values)
        rotation = vectors[:, kept] / np.sqrt(values[kept]) / norms[:, None]
        for rows in row_blocks(0, len(columns)):
            columns[rows, : rotation.shape[1]] = columns[rows] @ rotation
        columns = columns[:, : rotation.shape[1]]
        if values[kept].min(initial=1) > 1e-5:
            break
    return columns


def symmetric_root(covariance: Floats, size: float | None = None) -> Floats:
    """The one square root that does not depend on the signs or the order of eigenvectors, for seeded draws.

    A plain root is infinitely steep at 0, and would blow rounding up. So this one turns into a straight line below a
    millionth of `size`, which by default is the largest eigenvalue.
    """
    values, vectors = np.linalg.eigh(covariance)
    values = values.clip(0)
    floor = 1e-6 * (values[-1] if size is None else size) + 1e-300
    return np.asarray(vectors * (values / np.sqrt(values + floor)) @ vectors.T)


def triangle_of(columns: Floats) -> Floats:
    """R of the QR factorisation. With the response last, it holds every fit on the first so many columns."""
    return np.asarray(np.linalg.qr(columns, mode="r"))


def nested_rss(triangle: Floats) -> Floats:
    """The residual sum of squares of the last column on the first 0, 1, 2, … columns."""
    return np.cumsum(triangle[::-1, -1] ** 2)[::-1]


def partialled(values: Floats, span: Floats) -> Floats:
    """What is left of `values` after regression on the orthonormal columns of `span`."""
    return values - span @ (span.T @ values)


def slopes_on(columns: Sequence[Floats], values: Floats) -> Floats:
    """The coefficients of a series, which may have holes, on a few plain columns."""
    there = ~np.isnan(values)
    products = products_of([*columns, values] if there.all() else [each[there] for each in (*columns, values)])
    square = products[:-1, :-1] + np.diag(1e-12 * products.diagonal()[:-1] + 1e-300)
    return np.linalg.solve(square, products[:-1, -1])


def residuals_on(columns: Sequence[Floats], values: Floats) -> Floats:
    for slope, column in zip(slopes_on(columns, values), columns, strict=True):
        values = values - slope * column
    return values


def added_basis(design: Floats, span: Floats) -> Floats:
    """Orthonormal columns for what `design` adds to the `span`."""
    rest = partialled(design, span)
    rest[:, np.einsum("ij,ij->j", rest, rest) <= 1e-14 * np.einsum("ij,ij->j", design, design)] = 0
    return basis(rest, overwrite=True)


def leverage(span: Floats) -> Floats:
    return np.einsum("ij,ij->i", span, span)


def hc2_residuals(residuals: Floats, span: Floats) -> Floats:
    """Residuals scaled up by what the fit on `span` absorbed of each error (HC2), for a sandwich."""
    return (residuals.T / np.sqrt(np.maximum(1 - leverage(span), 0.05))).T


def f_pvalue(rss_without: float, rss_with: float, added: int, residual_df: int) -> tuple[float, float]:
    """The textbook F statistic for `added` regressors, and its p-value."""
    statistic = max(rss_without - rss_with, 0) / added / (rss_with / residual_df)
    return statistic, float(special.fdtrc(added, residual_df, statistic))
