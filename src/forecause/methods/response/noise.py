"""What the cause leaves of the effect: an autoregression whose innovations may change in size."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecause.numerics.arrays import Floats, moving_average
from forecause.numerics.regression import products_of
from forecause.numerics.stepwise import Selection

HIGHEST_ORDER = 14  # two weeks of days, or a year of months and two more
ROWS_FOR_A_LAG = 12
LAG_PENALTY = 3  # between AIC's and BIC's
BIAS = 2  # times Kendall's (1954) for a fitted mean alone, since the slow part of the response is fitted too
MEMORIES = (0.7, 0.9, 0.97)  # of the local variance
FLOORS = (0.2, 0.4)  # the shares of it that are constant, so that a quiet stretch cannot outvote the rest
VARIANCE_PENALTY = 6
FEW = 0.02  # of the rows, or three; more large errors than these are the series' nature
APART = 1.5  # times the largest error but those few, beyond which a row's weight falls


@dataclass(frozen=True)
class Noise:
    values: Floats
    whitening: Floats  # 1, −φ₁, …, −φₚ
    weights: Floats  # for each row, 1 over the sd of its innovation

    @property
    def order(self) -> int:
        return len(self.whitening) - 1

    @classmethod
    def white(cls, effect: Floats, scale: Floats) -> "Noise":
        return cls(effect, np.ones(1), 1 / scale / (effect.std() + 1e-100))

    def lagged(self, rows: slice) -> Floats:
        """Lags 1 to p, for all of these rows but the first p."""
        return sliding_window_view(self.values[rows], self.order + 1)[:, -2::-1].T[: self.order]

    def whitened(self, block: Floats) -> Floats:
        """The filter along each row of the block, which loses its first p columns."""
        filtered = np.convolve(block.ravel(), self.whitening)[: block.size]  # what runs over a row's end is cut off
        return filtered.reshape(block.shape)[:, self.order :]


def autoregression(values: Floats, weights: Floats, absorbed: Sequence[Floats] = ()) -> tuple[Floats, Floats]:
    """The whitening filter by weighted least squares, and the innovations of all rows but its first p.

    The cross-products of the `absorbed` series stand for the noise that a regression took out of the `values`.
    """
    most = max(1, min(HIGHEST_ORDER, len(values) // ROWS_FOR_A_LAG))
    more = _lagged_products(np.array(absorbed), most) if len(absorbed) else None

    def search(order: int) -> Selection:
        lags = sliding_window_view(values, order + 1)[:, ::-1].T * weights[order:]
        products = products_of([weights[order:], *lags[1:], lags[0]])
        if more is not None:
            # The absorbed series' products at a row and a distance are the same for every two lags that far apart.
            reached = (
                sliding_window_view(more[: order + 1], len(values) - order, axis=1)[:, ::-1] @ weights[order:] ** 2
            )
            at = np.roll(np.arange(order + 1), -1)
            products[1:, 1:] += reached[np.abs(at - at[:, None]), np.minimum(at, at[:, None])]
        return Selection(products, len(values) - order)

    among = search(most)
    among.add([0, 1])
    order = 1 + among.offer_in_order(list(range(2, most + 1)), LAG_PENALTY)
    chosen = search(order)
    chosen.add(list(range(order + 1)))
    constant, *slopes = chosen.slopes()[0]
    whitening = np.array([1, *np.negative(slopes)])
    innovations = np.convolve(values, whitening, "valid") - constant
    whitening[1] -= persistence_bias(sum(slopes), len(values))
    return whitening, innovations


def _lagged_products(series: Floats, most: int) -> Floats:
    """For each distance and each row, the sum over the series of the value there times that so many rows before."""
    products = np.zeros((most + 1, series.shape[1]))
    for lag, own in enumerate(products):
        own[lag:] = np.einsum("st,st->t", series[:, lag:], series[:, : series.shape[1] - lag])
    return products


def persistence_bias(persistence: float, rows: float) -> float:
    """How much too small the sum of an autoregression's fitted coefficients tends to be, short of a unit root."""
    return max(0, min(1 - persistence, BIAS * (1 + 3 * persistence) / rows))


def row_weights(innovations: Floats, imputation: Floats, events: int) -> Floats:
    """1 over each row's sd, which holds its local variance and that of `imputation`, and more if its error is wild."""
    squares = np.square(innovations)
    variance = squares.mean() + 1e-200
    for _ in range(2):
        trust = variance / (variance + imputation)
        variance = squares @ trust / trust.sum() + 1e-200
    variances = _local_variance(np.minimum(squares, (2 * _bound(innovations, events)) ** 2), trust) + imputation
    sizes = np.abs(innovations) / np.sqrt(variances)
    return np.asarray(1 / np.sqrt(variances) / np.maximum(sizes / _bound(sizes, events), 1))


def _local_variance(squares: Floats, trust: Floats) -> Floats:
    """A constant, or the two-sided moving average without the row itself that best predicts the squares."""
    mean = squares @ trust / trust.sum() + 1e-200
    both = np.column_stack([squares / mean * trust, trust])
    best, least = np.ones(len(squares)), both[:, 0].sum() - VARIANCE_PENALTY
    for memory in MEMORIES:
        sums = moving_average(both, memory) + moving_average(both[::-1], memory)[::-1] - 2 * (1 - memory) * both
        for floor in FLOORS:
            local = floor + (1 - floor) * sums[:, 0].clip(0) / sums[:, 1].clip(1e-12)
            if (cost := np.log(local) @ trust + (both[:, 0] / local).sum()) < least:
                best, least = local, cost
    return np.asarray(mean * best)


def _bound(errors: Floats, events: int) -> float:
    """It follows the errors' own tail, so that counts and rare events keep their mean."""
    sizes, few = np.abs(errors), min(max(3, int(FEW * events)), len(errors) // 4)
    return float(max(APART * np.partition(sizes, -few - 1)[-few - 1], 1e-9 * sizes.max(), 1e-100))
