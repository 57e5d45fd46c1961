"""A response fitted again, with some functions of the cause beside the cause itself."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from forecause.methods.response.estimate import Estimate
from forecause.methods.response.fit import Regression, Widened, clustered, least_squares
from forecause.methods.response.prior import families
from forecause.numerics.arrays import Floats
from forecause.options import MAX_LAG

MOST_SHAPES = 3  # of the lags; cold and heat each have their own
SHAPE_PENALTY = 16  # the χ² that a further one must add, beyond twice the logarithm of its prior probability
SINGLE_LAG_ODDS = 0.1  # at lag 1, against the linear response's own shape


class Bent:
    """`bends` has an array for each unit, with a row for each function. They are in the units of the fit."""

    def __init__(self, estimate: Estimate, bends: Sequence[Floats], alpha: float, rounds: int = 2) -> None:
        windows, regressions, weights = estimate.windows, estimate.fit.regressions, estimate.fit.pooled.weights
        running = [
            list(design.running([bend - np.nanmean(bend) for bend in own]))
            for design, own in zip(estimate.designs, bends, strict=True)
        ]
        for number in range(rounds):
            widened = [Widened(each, own) for each, own in zip(regressions, running, strict=True)]
            products = np.tensordot(weights, [each.products for each in widened], 1)
            degrees = float(weights @ [each.degrees for each in regressions])
            straight, curved, paid = _chosen(products, degrees, estimate)
            basis = np.hstack([straight, curved])
            slopes, inverse, rss = least_squares(products, basis)
            linear, *others = (basis @ slopes).reshape(-1, len(windows))
            if number < rounds - 1:  # the noise had held the bends' work
                regressions = [
                    Regression(each.design, each.next_noise(linear, zip(own, others, strict=True)), linear)
                    for each, own in zip(regressions, running, strict=True)
                ]

        variance, missed = rss / max(degrees - len(slopes), 1), least_squares(products, straight)[2] - rss
        meat = clustered([each.scores(basis, slopes) for each in widened], estimate.fit.times, weights)
        plain, sandwich = self._covariances = variance * inverse, inverse @ meat @ inverse
        of_bends = np.ix_(*2 * [np.arange(straight.shape[1], len(slopes))])
        overstated = np.trace(np.linalg.pinv(plain[of_bends]) @ sandwich[of_bends]) / curved.shape[1]
        # Of the bends, adjusted for the choice of the lags' shapes; and their share of what the cause explains.
        self.pvalue = float(special.chdtrc(curved.shape[1], max(missed / variance / max(overstated, 1) - paid, 0)))
        self.share = missed / max(least_squares(products, straight[:, :1])[2] - rss, 1e-300)
        self._sums = windows.by_lag(np.eye(len(windows)), windows.horizon + 1).sum(axis=1)
        self._basis, self._slopes, self._z = basis, slopes, special.ndtri(1 - alpha / 2)

    def totals(self, moves: Floats) -> tuple[Floats, Floats]:
        """With their margins of error, for lasting `moves`: each a row with the change in the cause and each bend."""
        contrasts = np.kron(moves, self._sums) @ self._basis
        variances = [np.vecdot(contrasts @ each, contrasts) for each in self._covariances]
        return contrasts @ self._slopes, self._z * np.sqrt(np.max(variances, axis=0).clip(0))


def _chosen(products: Floats, degrees: float, estimate: Estimate) -> tuple[Floats, Floats, float]:
    """The straight line's columns and the bends', on lag shapes that are picked in turn; and the penalty for those."""
    windows, same_row, count = estimate.windows, estimate.question.same_row, len(estimate.windows)
    posterior, single = estimate.fit.posterior, np.eye(count)
    response = posterior.mean * (posterior.log_bayes_factor > 0)  # with no straight link its shape is noise
    flexible, lags = families(windows, same_row)[1], np.arange(int(not same_row), min(windows.reach, MAX_LAG) + 1)
    shapes = np.vstack([response, single[lags], flexible.shapes[:, :, 0]])
    penalties = -2 * np.r_[0, np.log(SINGLE_LAG_ODDS / lags.clip(1)), flexible.log_weights[0]]
    parts = (len(products) - 1) // count
    blocks = np.array([np.kron(np.eye(parts), shape[:, None]) for shape in shapes])
    straight = np.pad(np.column_stack([single[0] * same_row, response]), ((0, (parts - 1) * count), (0, 0)))
    curved, paid = np.empty((parts * count, 0)), 0.0
    for number in range(MOST_SHAPES):
        basis = np.hstack([straight, curved])
        crossed = products[:, :-1] @ basis
        left = products - crossed @ least_squares(products, basis)[1] @ crossed.T
        scores, grams = left[:-1, -1] @ blocks, blocks.transpose(0, 2, 1) @ left[:-1, :-1] @ blocks
        drops = np.einsum("si,sij,sj->s", scores, np.linalg.pinv(grams, 1e-9, hermitian=True), scores)
        merits = degrees * drops / max(left[-1, -1], 1e-300) - penalties
        if number and merits.max() < SHAPE_PENALTY:
            break
        best, paid = blocks[merits.argmax()], paid + penalties[merits.argmax()]
        straight, curved = np.hstack([straight, best[:, :1]]), np.hstack([curved, best[:, 1:]])
    return straight, curved, paid
