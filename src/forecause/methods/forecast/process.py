"""A vector autoregression, which is the form of every member, and what it expects of the rows after an origin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecause.methods.forecast.equation import Moments, pasts
from forecause.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Autoregression:
    """Σₖ polynomial[k] · series(t − k) = constants + errors(t), in one unit. The first series is the effect."""

    polynomial: Floats  # lags from 0 × equations × series
    constants: Floats

    @property
    def lags(self) -> int:
        return len(self.polynomial) - 1

    def passing(self, responses: Floats, causes: Sequence["Autoregression"]) -> "Autoregression":
        """This one is of what the `responses` (causes × lags) leave of the effect. Each lasts beyond its last lag."""
        parts, first = [self, *causes], len(self.constants)
        polynomial = np.pad(self.polynomial, ((0, 0), (0, len(causes)), (0, len(causes))))
        for number, cause in enumerate(causes, first):
            polynomial[:, number, number] = cause.polynomial[:, 0, 0]
        lasting = np.pad(responses, ((0, 0), (0, self.lags)), "edge")
        whole = np.pad(polynomial, ((0, responses.shape[1] - 1), (0, 0), (0, 0)))
        for lag, matrix in enumerate(polynomial):
            whole[lag:, :, first:] -= matrix[:, :1] * lasting.T[: len(whole) - lag, None]
        inverse = np.linalg.inv(whole[0])
        return Autoregression(inverse @ whole, inverse @ np.concatenate([part.constants for part in parts]))

    def following(self, pasts: Floats, steps: int, constants: Floats | float) -> Floats:
        """Origins × steps × series, from each origin's `pasts`, latest first."""
        rows = np.concatenate([np.empty((len(pasts), steps, pasts.shape[2])), pasts], axis=1)
        slopes = -self.polynomial[1:].swapaxes(1, 2).reshape(-1, len(self.constants))
        for at in reversed(range(steps)):
            rows[:, at] = constants + rows[:, at + 1 : at + 1 + self.lags].reshape(len(rows), -1) @ slopes
        return rows[:, steps - 1 :: -1]

    def errors(self, values: Floats, rows: Ints) -> Floats:
        expected = self.following(pasts(values, self.lags)[rows - self.lags], 1, self.constants)
        return np.asarray(values[rows] - expected[:, 0])

    def forecasts(self, values: Floats, origins: Ints, horizon: int, leads: Ints, covariance: Floats | None) -> Floats:
        """Of the effect, origins × steps, where each series is known for its `leads` past the origin.

        All are forecast from the last row that all have, and then conditioned on the later cells that are known
        (Waggoner and Zha 1999).
        """
        behind = -min(leads.min(), 0)
        steps = behind + horizon
        paths = self.following(pasts(values, self.lags)[origins - behind - self.lags + 1], steps, self.constants)
        if covariance is None:
            return paths[:, behind:, 0]
        known = np.arange(1, steps + 1)[:, None] <= behind + leads
        rows, columns = known.nonzero()
        surprises = values[origins[:, None] - behind + 1 + rows, columns] - paths[:, known]
        loadings = self._loadings(steps, covariance)
        weights = np.linalg.lstsq(loadings[known].T, loadings[behind:, 0].T, rcond=1e-8)[0]
        return np.asarray(paths[:, behind:, 0] + surprises @ weights)

    def _loadings(self, steps: int, covariance: Floats) -> Floats:
        """Steps × series × the independent shocks of all those steps."""
        variances, vectors = np.linalg.eigh(covariance)
        impulses = np.zeros((len(covariance), self.lags, len(covariance)))
        impulses[:, 0] = (vectors * np.sqrt(variances.clip(0))).T
        responses = np.concatenate([impulses[:, :1], self.following(impulses, steps, 0)], axis=1)
        ages = np.subtract.outer(np.arange(steps), np.arange(steps))
        by_age = responses[:, ages.clip(0)] * (ages >= 0)[..., None]  # shocks × steps × earlier steps × series
        return np.asarray(by_age.transpose(1, 3, 2, 0).reshape(steps, len(covariance), -1))


def autoregressions(
    units: Sequence[Floats], weights: Sequence[Floats], lags: int, period: int | None
) -> dict[bool, list[Autoregression]]:
    """Each unit's, by whether they are in differences. A unit's series and their weights are in columns."""
    width, found = units[0].shape[1], {}
    equations = [
        Moments([np.roll(values, -target, axis=1) for values in units], [each[:, target] for each in weights], lags)
        for target in range(width)
    ]
    for differenced in (False, True):
        slopes = [np.roll(each.slopes(differenced, period), target, axis=1) for target, each in enumerate(equations)]
        polynomial = np.concatenate([np.eye(width)[None], -np.stack(slopes, axis=1)])
        if differenced:
            polynomial = np.diff(stable(polynomial.cumsum(axis=0)[:-1]), axis=0, prepend=0, append=0)
        else:
            polynomial = stable(polynomial)
        constants = [
            each.constants(np.roll(-polynomial[1:, target], -target, axis=1), differenced)
            for target, each in enumerate(equations)
        ]
        found[differenced] = [Autoregression(polynomial, own) for own in np.transpose(constants)]
    return found


def stable(polynomial: Floats) -> Floats:
    """With all roots drawn in alike, if the largest would make a forecast explode."""
    lags, width = len(polynomial) - 1, polynomial.shape[1]
    companion = np.eye(lags * width, k=-width)
    companion[:width] = -np.hstack(list(polynomial[1:]))
    excess = max(np.abs(np.linalg.eigvals(companion)).max(), 1)
    return np.asarray(polynomial / excess ** np.arange(lags + 1)[:, None, None])
