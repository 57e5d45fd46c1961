"""A quick test of many causes of one effect at once. It spares the full test those that clearly have no link.

It has the verdict's terms, fit and weights, but a plain variance and no double selection. What it leaves out of the
variance only ever weakens the evidence. Double selection may strengthen it, so a cause that needs that is never spared.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecause.methods.scans.screen import with_recent_mean
from forecause.methods.scoring.combine import cauchy_combination, two_sided
from forecause.methods.scoring.pair import Side
from forecause.methods.scoring.terms import OWN_SHAPES, Plan, cause_shapes, gates_of, own_shapes, plan_of, windows_of
from forecause.model.null_model import NullModel
from forecause.numerics.arrays import Bools, Floats
from forecause.numerics.huber import Fit
from forecause.numerics.regression import row_blocks
from forecause.samples.rows import Rows

OVERLAP = 0.3  # a correlation with the effect's context, below which double selection changes a z by under 5%
STEADY = [number for number, shape in enumerate(OWN_SHAPES) if shape != "level"]


class Glance:
    """Of single series, as causes. It serves any effect on their clock. Arrays are source × cause × step."""

    def __init__(self, *causes: NullModel) -> None:
        self._models, self._values = causes, np.array([model.bounded for model in causes])
        self._own = np.empty((len(_own_sources(causes[0])), *self._values.shape))
        for number, model in enumerate(causes):
            self._own[:, number] = _own_sources(model)
        self._lengths = np.sqrt(np.vecdot(self._own, self._own))[STEADY].clip(1e-12)

    def unlinked(self, side: Side, bar: float, as_direct: bool) -> dict[str, float]:
        """The p-values that are above the `bar`, by cause. Those `as_direct` have the weights of a direct scan."""
        effect, x = side.effect, self._values
        plan = plan_of(cause_shapes(self._models[:1], effect, side.partners).labels, effect.frame.lags)
        gated = [x * (gate - (x**2 @ gate / np.vecdot(x, x))[:, None]) for gate in gates_of(effect)]
        mixed = [*gated, *(x * partner.bounded for partner in side.partners)]
        own = len(OWN_SHAPES)
        sources = [*self._own[:own], *(each - each.mean(axis=1, keepdims=True) for each in mixed), *self._own[own:]]

        scores = np.zeros((len(x), len(plan.weights)))
        for fit, tested in ((side.fit, ~plan.in_variance), (side.size_fit, plan.in_variance & (not effect.is_events))):
            if tested.any():
                scores[:, tested] = _scores(sources, plan, tested, fit, effect.rows, effect.frame.lags.near)
        weights = plan.weights * (scores != 0)
        weights = (
            with_recent_mean(plan, weights / weights.sum(axis=1, keepdims=True).clip(1e-300)) if as_direct else weights
        )
        pvalues = cauchy_combination(two_sided(scores), weights, axis=1)
        spared = (pvalues > bar) & weights.any(axis=1) & (self._overlaps(side.context) < OVERLAP)
        return {self._models[number].name: float(pvalues[number]) for number in np.flatnonzero(spared)}

    def _overlaps(self, context: Floats) -> Floats:
        context = context / np.sqrt(np.vecdot(context, context)).clip(1e-12)[:, None]
        largest = np.array([np.abs(self._own[number] @ context.T).max(axis=1) for number in STEADY])
        return np.asarray((largest / self._lengths).max(axis=0))


def _own_sources(model: NullModel) -> Floats:
    """As a pair has them, if nothing overlaps: the cause's own shapes, and then their windows."""
    shapes, lags = own_shapes(model), model.frame.lags
    windowed = plan_of(shapes.labels, lags).windowed
    return np.vstack([shapes.values, *(windows_of(shapes, number, [model], False) for number in windowed)])


def _scores(sources: list[Floats], plan: Plan, tested: Bools, fit: Fit, rows: Rows, near: int) -> Floats:
    """A z for each cause and tested term. Beyond the `near` lags the fit holds next to nothing of a term."""
    numbers, shifts = plan.sources[tested], plan.shifts[tested]
    most, width = int(shifts.max()), fit.span.shape[1]
    sides = np.column_stack([fit.weights**2, fit.weights * fit.psi, fit.weights[:, None] * fit.span])
    padded = np.pad(rows.laid_out(sides, 0), ((0, most), (0, 0)))
    crossed, sizes = np.zeros((2, len(sources[0]), len(numbers)))
    slopes = np.zeros((*sizes.shape, width))
    for part in row_blocks(0, rows.length):
        # For each step, what the fit has so many lags later. A term's sums are then one product for all causes.
        later = sliding_window_view(padded[part.start : part.stop + most], most + 1, axis=0)
        squares, errors = (np.ascontiguousarray(later[:, column]) for column in (0, 1))
        span = np.ascontiguousarray(later[:, 2:, : near + 1].swapaxes(1, 2)).reshape(len(later), -1)
        for number in np.unique(numbers).tolist():
            source, at = sources[number][:, part], np.flatnonzero(numbers == number)
            first, end = int(shifts[at[0]]), int(shifts[at[-1]]) + 1  # a source's lags are a run
            crossed[:, at] += source @ errors[:, first:end]
            sizes[:, at] += np.square(source) @ squares[:, first:end]
            held = (source @ span[:, first * width : end * width]).reshape(len(source), -1, width)
            slopes[:, at[: held.shape[1]]] += held
    left = sizes - np.vecdot(slopes, slopes)
    return np.asarray(crossed / np.sqrt(left.clip(1e-300)) * (left > 1e-9 * sizes + 1e-12))
