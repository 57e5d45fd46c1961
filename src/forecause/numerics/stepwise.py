"""Stepwise selection. It works on cross-products, so each step costs the same at any number of rows."""

from collections.abc import Sequence
from copy import copy
from math import inf, log, sqrt

import numpy as np
from scipy.linalg.lapack import dgesv, dpotrf

from forecause import tuning
from forecause.numerics.arrays import Floats

RIDGE = 1e-11  # of a column's size, so that one which repeats others adds nothing


class Selection:
    """`left` holds the cross-products of all columns, with the chosen ones partialled out. The response is the last.

    The criterion is AICc, with a column's own penalty in the place of its 2.
    """

    def __init__(self, products: Floats, rows: int) -> None:
        self.products, self.left, self.rows, self.chosen = products, products, rows, list[int]()
        self._ridge = RIDGE * products.diagonal() + 1e-300

    @property
    def rss(self) -> float:
        return max(float(self.left[-1, -1]), float(self._ridge[-1]))

    def fork(self) -> "Selection":
        return copy(self)

    def add(self, block: list[int]) -> None:
        if len(block) == 1:
            row = self.left[block[0]]
            self.left = self.left - row[:, None] * (row / (abs(row[block[0]]) + self._ridge[block[0]]))
        elif block:
            self.left = self.left - self.left[block].T @ self._solved(self.left, block, self.left[block])
        self.chosen = self.chosen + block

    def slopes(self, *more: Floats) -> Floats:
        """The coefficients of the chosen columns, and beside them the inverse of their products times `more`."""
        return self._solved(self.products, self.chosen, np.array([self.products[self.chosen, -1], *more]).T).T

    def offer(self, block: list[int], penalty: float, surcharge: float = 0) -> bool:
        """Add the columns if together they lower the criterion, with a `surcharge` on top of their penalties."""
        if not block:
            return False
        cross = self.left[block, -1]
        rss = self.rss - float(cross @ self._solved(self.left, block, cross))
        if lowers := self._change(rss / self.rss, len(block), penalty) + surcharge < 0:
            self.add(block)
        return lowers

    def offer_in_order(self, columns: list[int], penalty: float) -> int:
        """Add the first so many columns that the criterion is lowest, and say how many."""
        if not columns:
            return 0
        factor, failed = dpotrf(self._square(self.left, [*columns, len(self.left) - 1]))
        ratios = (1 - np.cumsum(factor[:-1, -1] ** 2) / self.rss).tolist()
        changes = [0, *(self._change(ratio, count, penalty) for count, ratio in enumerate(ratios, 1))]
        count = len(columns) if failed else changes.index(min(changes))  # it fails on the lags of a noiseless series
        self.add(columns[:count])
        return count

    def forward(self, columns: Sequence[int], penalty: float | Floats, most: int = 12, responses: int = 1) -> None:
        """Forward selection: add the best column, for as long as it lowers the criterion.

        Each column may have its own penalty. With several `responses`, a column is judged by the one that it fits best.
        """
        among = np.array(columns, dtype=int)
        penalties = np.full(len(among), 1 + tuning.SHORT_RECORD / self.rows) * penalty
        # Only the diagonal and the responses' columns are kept up to date, and the rest once at the end.
        diagonal, crossed = self.left.diagonal().copy(), self.left[:, -responses:].copy()
        taken, count = np.empty((most if len(among) else 0, len(diagonal))), 0
        while count < len(taken):
            sizes = np.where(diagonal > 1e3 * self._ridge, diagonal, inf)  # what is fitted exactly gains nothing
            shares = (crossed[among] ** 2 / sizes[-responses:]).max(axis=1) / sizes[among]
            ratios = np.maximum(1 - shares, RIDGE)
            best = int((self.rows * np.log(ratios) + penalties).argmin())
            if self._change(ratios[best], 1, penalties[best]) >= 0:
                break
            column = int(among[best])
            row = self.left[column] - taken[:count, column] @ taken[:count]
            taken[count] = row = row / sqrt(abs(row[column]) + self._ridge[column])
            diagonal -= row * row
            crossed -= row[:, None] * row[-responses:]
            self.chosen, count = [*self.chosen, column], count + 1
        if count:
            self.left = self.left - taken[:count].T @ taken[:count]

    def _change(self, ratio: float, added: int, penalty: float) -> float:
        """In the criterion, if so many columns multiply the residual sum of squares by `ratio`."""
        before, after = len(self.chosen) + 1, len(self.chosen) + 1 + added
        if self.rows < after + max(4, after / 2):
            return inf
        crowding = [2 * size * (size + 1) / (self.rows - size - 1) for size in (before, after)]
        return self.rows * log(max(ratio, RIDGE)) + penalty * added + crowding[1] - crowding[0]

    def _square(self, products: Floats, block: list[int]) -> Floats:
        square = products.take(block, 0).take(block, 1)
        square.flat[:: len(block) + 1] = np.abs(square.diagonal()) + self._ridge[block]
        return square

    def _solved(self, products: Floats, block: list[int], right: Floats) -> Floats:
        if len(block) == 1:
            return right / (abs(products[block[0], block[0]]) + self._ridge[block[0]])
        return np.asarray(dgesv(self._square(products, block), right)[2])  # a third of the time of numpy's solve
