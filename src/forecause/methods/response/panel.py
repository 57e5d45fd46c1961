"""One response for a panel's units, each of which may have more or less of it: a random-effects summary."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecause.methods.response.prior import Family
from forecause.numerics.arrays import Floats

OTHER_SHAPE_PENALTY = 10  # in χ², before the units are compared on another shape than their common one


@dataclass(frozen=True)
class UnitSlope:
    unit: Any
    rows: int
    slope: float  # at the strongest lag
    low: float
    high: float
    pvalue: float  # of this unit's later response alone
    total: float
    delay: int | None  # None if nothing clearly comes later in this unit
    own_shape: bool  # fits clearly better than the common one, whose delay the unit otherwise has


@dataclass(frozen=True)
class Pooled:
    """A unit's response is the common one, plus a random part at lag 0 and a random multiple of one later shape."""

    by_unit: Floats  # each unit's cross-products
    weights: Floats
    spread: Floats  # windows × 2: each random part's shape, times its sd between the units

    @property
    def products(self) -> Floats:
        return np.tensordot(self.weights, self.by_unit, 1)

    def own_responses(self, common: Floats) -> list[Floats]:
        """Each unit's best linear prediction."""
        scores = self.by_unit[:, :-1] @ np.append(-common, 1) @ self.spread
        precisions = np.eye(2) + self.spread.T @ self.by_unit[:, :-1, :-1] @ self.spread
        return list(common + np.linalg.solve(precisions, scores[..., None])[..., 0] @ self.spread.T)

    def sampling_errors(self, rng: np.random.Generator, count: int) -> Floats:
        """Draws of the common response's error from having seen these units, and not others like them."""
        sizes = np.einsum("wd,uwv,vd->u", self.spread, self.by_unit[:, :-1, :-1], self.spread) * self.weights
        error = np.linalg.norm(sizes) / (sizes.sum() + 1e-300)
        return np.asarray(error * rng.standard_t(max(len(sizes) - 1, 3), (count, 2)) @ self.spread.T)


def pooled(products: Sequence[Floats], common: Floats, textbook: Family, same_row: bool) -> Pooled:
    """A unit's weight falls as the units' true differences outgrow its own error, so no precise one rules the mean."""
    by_unit = np.array(products)
    if len(by_unit) == 1:
        return Pooled(by_unit, np.ones(1), np.zeros((len(common), 2)))
    directions = unit_directions(by_unit, common, textbook, same_row)
    values, variances = _multiples(by_unit, directions)
    between = np.array([_between_variance(*each) for each in zip(values.T, variances.T, strict=True)])
    weights, precisions = 1 / (1 + (between / variances).sum(axis=1)), 1 / variances[:, 1]
    weights *= weights @ precisions / (weights**2 @ precisions)  # which makes the sum's variance that of the model
    return Pooled(by_unit, weights, directions * np.sqrt(between))


def unit_directions(by_unit: Floats, common: Floats, textbook: Family, same_row: bool) -> Floats:
    """Lag 0, and the common response after it; or a shape that fits much better, as when the units' signs cancel."""
    shapes, merits = later_shapes(common, textbook), np.append(OTHER_SHAPE_PENALTY, 2 * textbook.log_weights[0])
    merits = merits + sum(shape_merits(products, shapes, same_row) for products in by_unit)
    # Among many units some shape stands out by chance, the more so the more units there are.
    merits[0] += 3 * np.sqrt(2 * len(by_unit))
    best = shapes[merits.argmax()]
    return np.column_stack([np.eye(len(best))[0] * same_row, best / (best[np.abs(best).argmax()] or 1)])


def later_shapes(common: Floats, textbook: Family) -> Floats:
    """The common response and then the textbook ones, each without lag 0."""
    shapes = np.vstack([common, textbook.shapes[:, :, 0]])
    shapes[:, 0] = 0
    return shapes


def shape_merits(products: Floats, shapes: Floats, same_row: bool) -> Floats:
    """The χ² of each later shape in one unit, beside lag 0."""
    products = products - same_row * np.outer(products[0], products[0] / (products[0, 0] + 1e-300))
    sizes = np.vecdot(shapes @ products[:-1, :-1], shapes)
    return np.asarray((shapes @ products[:-1, -1]) ** 2 / np.where(sizes > 0, sizes, np.inf))


def _multiples(by_unit: Floats, directions: Floats) -> tuple[Floats, Floats]:
    """Each unit's own least-squares multiple of each direction, and its variance."""
    grams = directions.T @ by_unit[:, :-1, :-1] @ directions
    sizes = grams.diagonal(axis1=1, axis2=2)
    inverses = np.linalg.inv(grams + np.eye(2) * (1e-10 * sizes + 1e-100)[:, None])
    return (inverses @ (by_unit[:, :-1, -1] @ directions)[..., None])[..., 0], inverses.diagonal(axis1=1, axis2=2)


def _between_variance(values: Floats, variances: Floats) -> float:
    """DerSimonian and Laird's (1986) estimate of how much the units truly differ."""
    weights = 1 / variances
    cochran = weights @ (values - np.average(values, weights=weights)) ** 2
    divisor = weights.sum() - weights @ (weights / weights.sum())
    return max(cochran - (len(values) - 1), 0) / divisor if divisor > 1e-90 else 0.0


def mean_score(by_unit: Floats, directions: Floats) -> float:
    """The z of the later multiples' random-effects mean."""
    values, variances = (each[:, 1] for each in _multiples(by_unit, directions))
    weights = 1 / (variances + _between_variance(values, variances))
    return float(weights @ values / np.sqrt(weights.sum()))


def own_multiples(by_unit: Floats, directions: Floats, degrees: Floats) -> tuple[Floats, Floats]:
    """Each unit's multiples, and the standard error of the later one from that unit's own residuals."""
    values, variances = _multiples(by_unit, directions)
    rss = by_unit[:, -1, -1] - np.vecdot(values, by_unit[:, :-1, -1] @ directions)
    return values, np.sqrt(variances[:, 1] * rss.clip(1e-12) / degrees)
