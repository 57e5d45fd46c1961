"""What the latest origins say of the models: how to weigh them, and how far off their mean will be."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forecause.numerics.arrays import Floats

SHARPNESS = 8  # a model's weight falls as this power of its error, as Bates and Granger's (1969) does as the second
PRIOR_ORIGINS = 30  # worth of belief that the errors' size is in proportion to the restlessness, and no more
FURTHEST_SIGN = 3  # standard deviations


class Attempts(NamedTuple):
    """Of one unit or several, each in its own standard units."""

    forecasts: Floats  # origins × steps × models
    restlessness: Floats  # origins × 1: the size of error that the effect's own past then suggested
    usual: Floats  # origins × 3: the unit's mean, its spread, and its mean restlessness

    @classmethod
    def joined(cls, units: Sequence["Attempts"]) -> "Attempts":
        return cls(*map(np.concatenate, zip(*units, strict=True)))


class Blend:
    """The `actual` values are origins × steps, with NaN where there is none."""

    def __init__(self, past: Attempts, actual: Floats) -> None:
        misses = np.nansum(np.abs(actual[..., None] - past.forecasts) / past.restlessness[..., None], axis=0) + 1e-9
        odds = (misses / misses.min(axis=1, keepdims=True)) ** -SHARPNESS
        self.weights = odds / odds.sum(axis=1, keepdims=True)  # steps × models

        errors, signs = actual - self.mean(past), self._signs(past)
        self._centre, self._spread = signs.mean(axis=0), signs.std(axis=0) + 1e-3
        sizes, there = _without_holes(np.abs(errors) / past.restlessness), ~np.isnan(errors)
        logs = np.log(sizes / (sizes.mean(axis=0) + 1e-100) + 0.3)  # so that an error near 0 is no outlier
        design = self._standard(signs)[there]
        prior = PRIOR_ORIGINS * actual.shape[1] * np.eye(2)
        self._slopes = np.linalg.solve(design.T @ design + prior, design.T @ (logs - logs.mean(axis=0))[there])
        self.errors = _without_holes(errors / self.error_sizes(past))  # a path from each origin

    def mean(self, attempts: Attempts) -> Floats:
        return np.asarray((attempts.forecasts * self.weights).sum(axis=2))

    def error_sizes(self, attempts: Attempts) -> Floats:
        """They follow the restlessness, and the forecast's level as far as past errors did, as a river's do."""
        return np.asarray(attempts.restlessness * np.exp(self._standard(self._signs(attempts)) @ self._slopes))

    def _signs(self, attempts: Attempts) -> Floats:
        mean, spread, restlessness = attempts.usual.T[..., None]
        signs = (self.mean(attempts) - mean) / spread, np.log(attempts.restlessness / restlessness)
        return np.stack(np.broadcast_arrays(*signs), axis=2)

    def _standard(self, signs: Floats) -> Floats:
        return np.asarray(((signs - self._centre) / self._spread).clip(-FURTHEST_SIGN, FURTHEST_SIGN))


def _without_holes(paths: Floats) -> Floats:
    """A step that a path lacks takes another path's value at that step, or else at the step before."""
    last = np.ones(1)
    for values in paths.T:
        holes = np.isnan(values)
        last = last if holes.all() else values[~holes]
        values[holes] = np.resize(last, holes.sum())
    return paths
