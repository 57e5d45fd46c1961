"""Choose a regression's columns from their cross-products, so that each step costs the same at any length."""

from collections.abc import Sequence
from copy import copy
from math import inf, log

import numpy as np
from scipy.linalg.lapack import dgesv, dpotrf

from forecause.methods.numerics.arrays import Floats

RIDGE = 1e-11  # of a column's size, so that one which repeats others adds nothing
SHORT = 40  # rows at which the best of many columns must earn its price twice, since a wrong one costs most there


class Search:
    """`left` holds the cross-products of what the chosen columns leave of all columns. The response is the last.

    A column's price is in twice the log-likelihood, so that AIC's is 2.
    """

    def __init__(self, products: Floats, rows: int) -> None:
        self.products, self.left, self.rows, self.chosen = products, products, rows, list[int]()
        self._ridge = RIDGE * products.diagonal() + 1e-300

    @property
    def rss(self) -> float:
        return max(float(self.left[-1, -1]), float(self._ridge[-1]))

    def fork(self) -> "Search":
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

    def offer(self, block: list[int], price: float, fee: float = 0) -> bool:
        """Add the columns if together they earn their price, and a `fee` on top."""
        if not block:
            return False
        cross = self.left[block, -1]
        rss = self.rss - float(cross @ self._solved(self.left, block, cross))
        if earns := self._cost(rss, len(block), price) + fee < self._cost(self.rss, 0, price):
            self.add(block)
        return earns

    def offer_in_order(self, columns: list[int], price: float) -> int:
        """Add the first so many columns, and say how many."""
        if not columns:
            return 0
        factor, failed = dpotrf(self._square(self.left, [*columns, len(self.left) - 1]))
        rss = [self.rss, *(self.rss - np.cumsum(factor[:-1, -1] ** 2)).tolist()]
        count = min(range(len(rss)), key=lambda count: self._cost(rss[count], count, price))
        if failed:  # the columns repeat each other, as the lags of a series without noise do
            count = len(columns)
        self.add(columns[:count])
        return count

    def offer_each(self, columns: Sequence[int], price: float, most: int = 12) -> None:
        """Add the best column, for as long as it earns its price."""
        price, among = price * (1 + SHORT / self.rows), np.array(columns)
        for _ in range(most if columns else 0):
            sizes = self.left.diagonal()[among]
            drops = self.left[among, -1] ** 2 / np.where(sizes > 1e3 * self._ridge[among], sizes, inf)
            best = int(drops.argmax())
            if self._cost(self.rss - drops[best], 1, price) >= self._cost(self.rss, 0, price):
                return
            self.add([columns[best]])

    def _cost(self, rss: float, added: int, price: float) -> float:
        """AICc, with `price` for each added column in the place of its 2."""
        size = len(self.chosen) + added + 1
        if added and self.rows < size + max(4, size / 2):
            return inf
        crowding = 2 * size * (size + 1) / max(self.rows - size - 1, 1)
        return self.rows * log(max(rss, self._ridge[-1])) + price * added + crowding

    def _square(self, products: Floats, block: list[int]) -> Floats:
        square = products.take(block, 0).take(block, 1)
        square.flat[:: len(block) + 1] = np.abs(square.diagonal()) + self._ridge[block]
        return square

    def _solved(self, products: Floats, block: list[int], right: Floats) -> Floats:
        if len(block) == 1:
            return right / (abs(products[block[0], block[0]]) + self._ridge[block[0]])
        return np.asarray(dgesv(self._square(products, block), right)[2])  # a third of the time of numpy's solve
