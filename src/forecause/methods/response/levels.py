"""The total against the cause's level: a distributed lag nonlinear model (Gasparrini, Armstrong and Kenward 2010)."""

import numpy as np

from forecause.methods.response.bends import Bent
from forecause.methods.response.estimate import Estimate
from forecause.model.frame import Transforms
from forecause.numerics.arrays import Floats, present
from forecause.numerics.regression import partialled
from forecause.records import Levels
from forecause.words.amounts import named

KNOTS = (0.01, 0.1, 0.5, 0.9, 0.99)  # quantiles of the cause, for a natural cubic spline
POINTS = 41
ALIKE = 3  # the most by which the spread of a large unit's cause may outdo a small one's
CURVED_SHARE = 0.2  # of what the cause explains. If a straight line misses less, the link counts as linear
CLEAR_BEND = 1.5  # times the margin of one level alone
CROOKED = 0.05  # of the total's variance over the levels, that a straight line must miss too


def by_level(estimate: Estimate, alpha: float, transforms: Transforms) -> Levels | None:
    """None if the cause has too few values to bend. The intervals are for each level alone, given the lags' shapes.

    None too for units of unlike scale, since the curve's ends would then show the largest ones, and no bend.
    """
    small, large = np.quantile([np.nanstd(design.cause) for design in estimate.designs], [0.1, 0.9])
    if large > ALIKE * small:
        return None
    values = np.concatenate([present(design.cause) for design in estimate.designs])
    inner = values[(values.min() < values) & (values < values.max())]
    if len(knots := np.unique(np.quantile(inner, KNOTS) if len(inner) else [])) < 3:
        return None
    bent = Bent(estimate, [_spline(design.cause, knots)[1:] for design in estimate.designs], alpha)
    grid = np.linspace(np.quantile(values, KNOTS[0]), np.quantile(values, KNOTS[-1]), POINTS)
    parts = _spline(grid, knots).T * estimate.sizes[1]

    def against(point: int) -> tuple[Floats, Floats]:
        return bent.totals(parts - parts[point])

    heights = bent.totals(parts)[0]
    extremes = int(heights.argmin()), int(heights.argmax())
    turns = [point for point in extremes if np.greater(*np.abs(against(point))[:, [0, -1]]).all()]
    reference = turns[0] if turns else int(np.abs(grid - np.median(values)).argmin())
    total, margin = against(reference)
    # A cause can also bend only the path, and leave the total straight.
    line = np.linalg.qr(np.column_stack([np.ones(POINTS), grid]))[0]
    bend, bend_margin = bent.totals(partialled(parts, line))
    crooked = bend.var() > CROOKED * total.var() and np.any(np.abs(bend) > CLEAR_BEND * bend_margin)
    matters = bool(turns or (bent.share >= CURVED_SHARE and crooked and np.any((np.abs(total) > margin)[[0, -1]])))
    name, levels = _in_users_units(estimate, grid, transforms)
    return Levels(name, levels, total, total - margin, total + margin, float(levels[reference]), matters, bent.pvalue)


def _in_users_units(estimate: Estimate, grid: Floats, transforms: Transforms) -> tuple[str, Floats]:
    name, steps = estimate.pair[0], list(transforms.get(estimate.pair[0], ()))
    if len(estimate.designs) > 1:
        return f"{named(name, steps)}, less its unit's mean,", estimate.sizes[0] * grid
    grid = estimate.sizes[0] * (grid + estimate.designs[0].cause_mean)
    return (name, np.exp(grid.clip(max=200))) if steps == ["log"] else (named(name, steps), grid)


def _spline(values: Floats, knots: Floats) -> Floats:
    """The values themselves, and then a row for each bend."""
    cubes = np.maximum(values - knots[:, None], 0) ** 3
    steps = (cubes[:-1] - cubes[-1]) / (knots[-1] - knots[:-1, None])
    return np.vstack([values, steps[:-1] - steps[-1]])
