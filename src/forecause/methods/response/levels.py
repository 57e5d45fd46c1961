"""The total against the cause's level: a distributed lag nonlinear model (Gasparrini, Armstrong and Kenward 2010)."""

import numpy as np
from scipy import special

from forecause.methods.response.estimate import Estimate
from forecause.methods.response.fit import Regression, Widened, clustered, least_squares
from forecause.methods.response.prior import families
from forecause.model.frame import Transforms
from forecause.numerics.arrays import Floats, present
from forecause.numerics.regression import partialled
from forecause.options import MAX_LAG
from forecause.records import Levels
from forecause.words.amounts import named

KNOTS = (0.01, 0.1, 0.5, 0.9, 0.99)  # quantiles of the cause, for a natural cubic spline
POINTS = 41
ALIKE = 3  # the most by which the spread of a large unit's cause may outdo a small one's
MOST_SHAPES = 3  # of the lags; cold and heat each have their own
SHAPE_PENALTY = 16  # the χ² that a further one must add, beyond twice the logarithm of its prior probability
SINGLE_LAG_ODDS = 0.1  # at lag 1, against the linear response's own shape
ROUNDS = 2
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
    windows, regressions, weights = estimate.windows, estimate.fit.regressions, estimate.fit.pooled.weights
    bends = [
        list(design.running([bend - np.nanmean(bend) for bend in _spline(design.cause, knots)[1:]]))
        for design in estimate.designs
    ]
    for number in range(ROUNDS):
        widened = [Widened(each, own) for each, own in zip(regressions, bends, strict=True)]
        products = np.tensordot(weights, [each.products for each in widened], 1)
        degrees = float(weights @ [each.degrees for each in regressions])
        straight, curved, paid = _chosen(products, degrees, estimate)
        basis = np.hstack([straight, curved])
        slopes, inverse, rss = least_squares(products, basis)
        linear, *others = (basis @ slopes).reshape(-1, len(windows))
        if number < ROUNDS - 1:  # the noise had held the bends' work
            regressions = [
                Regression(each.design, each.next_noise(linear, zip(own, others, strict=True)), linear)
                for each, own in zip(regressions, bends, strict=True)
            ]

    variance, missed = rss / max(degrees - len(slopes), 1), least_squares(products, straight)[2] - rss
    sandwich = (
        inverse @ clustered([each.scores(basis, slopes) for each in widened], estimate.fit.times, weights) @ inverse
    )
    of_bends = np.ix_(*2 * [np.arange(straight.shape[1], len(slopes))])
    overstated = np.trace(np.linalg.pinv(variance * inverse[of_bends]) @ sandwich[of_bends]) / curved.shape[1]
    grid = np.linspace(np.quantile(values, KNOTS[0]), np.quantile(values, KNOTS[-1]), POINTS)
    sums = (
        np.kron(_spline(grid, knots).T, windows.by_lag(np.eye(len(windows)), windows.horizon + 1).sum(axis=1)) @ basis
    )

    def with_margins(contrasts: Floats) -> tuple[Floats, Floats]:
        variances = [np.vecdot(contrasts @ each, contrasts) for each in (variance * inverse, sandwich)]
        return contrasts @ slopes, special.ndtri(1 - alpha / 2) * np.sqrt(np.max(variances, axis=0).clip(0))

    def against(point: int) -> tuple[Floats, Floats]:
        return with_margins((sums - sums[point]) * estimate.sizes[1])

    extremes = int(np.argmin(sums @ slopes)), int(np.argmax(sums @ slopes))
    turns = [point for point in extremes if np.greater(*np.abs(against(point))[:, [0, -1]]).all()]
    reference = turns[0] if turns else int(np.abs(grid - np.median(values)).argmin())
    total, margin = against(reference)
    share = missed / max(least_squares(products, straight[:, :1])[2] - rss, 1e-300)
    # A cause can also bend only the path, and leave the total straight.
    line = np.linalg.qr(np.column_stack([np.ones(POINTS), grid]))[0]
    bend, bend_margin = with_margins(partialled(sums, line) * estimate.sizes[1])
    crooked = bend.var() > CROOKED * total.var() and np.any(np.abs(bend) > CLEAR_BEND * bend_margin)
    matters = bool(turns or (share >= CURVED_SHARE and crooked and np.any((np.abs(total) > margin)[[0, -1]])))
    pvalue = float(special.chdtrc(curved.shape[1], max(missed / variance / max(overstated, 1) - paid, 0)))
    name, levels = _in_users_units(estimate, grid, transforms)
    return Levels(name, levels, total, total - margin, total + margin, float(levels[reference]), matters, pvalue)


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
