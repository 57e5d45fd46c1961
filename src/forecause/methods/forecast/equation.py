"""One series on the lags of itself and of others, shrunk as in a Minnesota prior (Litterman 1986).

No order or strength of shrinkage is chosen. The slopes are averaged over a grid of priors, by their evidence.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecause.numerics.arrays import Floats, Ints

DECAYS = (0.5, 1, 2)  # a slope's prior sd falls as this power of its lag
CROSS_WEIGHTS = (1, 0.2)  # the prior sd of another series' slope, over that of the series' own
STRENGTHS = np.geomspace(1e-3, 1e3, 19)  # the prior variance of the first slope
DOUBTED_DRIFT = 2  # the square of the t-value at which half of a drift is believed


class Moments:
    """Weighted cross-products of all series' lags and the first series' change, about each unit's means.

    Each unit has its series in columns, with no holes, and a weight for each row that is fitted. Units share slopes.
    """

    def __init__(self, units: Sequence[Floats], weights: Sequence[Floats], lags: int) -> None:
        self.lags, self.width = lags, units[0].shape[1]
        self.products = np.zeros((lags * self.width + 1,) * 2)
        self.means, self.totals, self.rows = np.zeros((len(units), len(self.products))), np.zeros(len(units)), 0
        for number, (values, own) in enumerate(zip(units, weights, strict=True)):
            fitted, own = values[: len(own)], own[lags:]
            if own.any():
                block = np.column_stack(
                    [pasts(fitted[:-1], lags).reshape(len(own), -1), np.diff(fitted[lags - 1 :, 0])]
                )
                self.totals[number], self.means[number] = own.sum(), own @ block / own.sum()
                block -= self.means[number]
                block *= np.sqrt(own)[:, None]
                self.products += block.T @ block
                self.rows += int(np.count_nonzero(own)) - 1

    def slopes(self, differenced: bool, period: int | None) -> Floats:
        """Of the series' level, lags × series. A fit in levels shrinks them to 0, and one in differences to a walk."""
        changes = (np.eye(self.lags) - np.eye(self.lags, k=-1))[:, :-1]
        basis = np.kron(changes if differenced else np.eye(self.lags), np.eye(self.width))
        walk = np.eye(len(basis))[0]
        frame = np.block([[basis, walk[:, None] * (not differenced)], [np.zeros(basis.shape[1]), 1]])
        priors = _deviations(np.arange(1, self.lags + 1 - differenced), self.width, period)
        found = basis @ _averaged(frame.T @ self.products @ frame, self.rows, priors) + walk * differenced
        return np.asarray(found.reshape(self.lags, self.width))

    def constants(self, slopes: Floats, differenced: bool) -> Floats:
        """Of each unit. In differences that is a drift, which is shrunk."""
        error = np.r_[1 - slopes[0, 0], -slopes.ravel()[1:], 1]
        found = self.means @ error
        signal, noise = found**2 * self.totals * self.rows, DOUBTED_DRIFT * abs(error @ self.products @ error)
        return np.asarray(found * signal / (signal + noise + 1e-300) if differenced else found)


def pasts(values: Floats, lags: int) -> Floats:
    """A view with, for each row from the `lags`-th on, that row and those before it: rows × lags × series."""
    return np.moveaxis(sliding_window_view(values, lags, axis=0), 2, 1)[:, ::-1]


def _deviations(lags: Ints, width: int, period: int | None) -> Floats:
    """A row for each prior, with the relative sd of each slope. In some, own lags of a whole turn escape the decay."""
    rows = []
    for decay, cross, turn in product(DECAYS, CROSS_WEIGHTS[:width], dict.fromkeys([None, period])):
        each = np.outer(lags ** -float(decay), [1, *[cross] * (width - 1)])
        if turn:
            each[(lags >= turn) & (lags % turn <= 1), 0] = 1
        rows.append(each.ravel())
    return np.array(rows)


def _averaged(products: Floats, rows: int, deviations: Floats) -> Floats:
    """The posterior mean of a ridge regression's slopes, over the priors and their strengths."""
    gram, cross, total = products[:-1, :-1], products[:-1, -1], max(products[-1, -1], 1e-200)
    values, vectors = np.linalg.eigh(deviations[:, :, None] * gram * deviations[:, None, :])
    rotated = np.einsum("pij,pi->pj", vectors, deviations * cross)
    strengths = STRENGTHS[:, None, None]
    spreads = 1 + strengths * values.clip(1e-12 * values.max())  # below that they are rounding errors
    shrunk = strengths * rotated / spreads
    remaining = np.maximum(total - (shrunk * rotated).sum(axis=2), 1e-10 * total)
    evidence = -np.log(spreads).sum(axis=2) / 2 - rows / 2 * np.log(remaining)
    odds = np.exp(evidence - evidence.max())
    return np.asarray(
        np.einsum("pi,pij,pj->i", deviations, vectors, np.einsum("sp,spj->pj", odds, shrunk)) / odds.sum()
    )
