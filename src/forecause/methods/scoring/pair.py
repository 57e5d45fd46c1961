"""A cause and an effect of one unit, ready to be scored. A panel is a list of these; one series is a list of one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from forecause import tuning
from forecause.methods.scoring.terms import (
    Label,
    Plan,
    Shapes,
    cause_shapes,
    context_of,
    plan_of,
    windows_of,
    without_overlap,
)
from forecause.model.factors import common_factors
from forecause.model.null_model import NullModel, as_cause
from forecause.numerics.arrays import Bools, Floats, Ints, filled
from forecause.numerics.huber import Fit
from forecause.numerics.regression import basis, partialled, row_blocks
from forecause.samples.rows import Rows, shifted

LINEAR_SHAPES = ("innovation", "value", "level")


@dataclass(frozen=True)
class Side:
    """What is known of an effect before the cause is looked at."""

    effect: NullModel
    fit: Fit
    size_fit: Fit
    context: Floats
    partners: tuple[NullModel, ...]  # series that are given, together with which a cause may act

    @classmethod
    def of(cls, effect: NullModel) -> "Side":
        return cls(effect, effect.fit, effect.size_fit, context_of(effect), effect.controls)

    def joined_by(self, columns: Sequence[Floats]) -> "Side":
        fit = self.fit.joined_by(columns, self.effect.rows.past(self.effect.outliers))
        return replace(self, fit=fit, size_fit=self.size_fit.refitted(self.effect.sizes(fit)))


@dataclass(frozen=True)
class Pair:
    effect: NullModel
    causes: tuple[NullModel, ...]
    partners: tuple[NullModel, ...]
    shapes: Shapes
    plan: Plan
    sources: Floats  # the shapes and then their windows, with a column for each step
    innovations: Floats  # of each cause, before the overlap with the effect is taken out
    fit: Fit
    size_fit: Fit
    times: Ints | None = None  # in a panel, a number for the time of each step that all units share
    factors: int = 0  # of the shocks that a panel's effects share, which are in the fit

    @property
    def rows(self) -> Rows:
        return self.effect.rows

    def cause(self, name: str) -> NullModel:
        return next(cause for cause in self.causes if cause.name == name)

    def fit_for(self, terms: Ints) -> Fit:
        """The terms are all in the mean, or all in the variance."""
        return self.size_fit if self.plan.in_variance[terms[0]] else self.fit

    def column(self, term: int) -> Floats:
        return np.asarray(self.rows.past(self.sources[self.plan.sources[term]], int(self.plan.shifts[term])))

    def partialled(self, terms: Ints) -> Iterator[tuple[slice, Floats]]:
        """For each block of rows, a row for each of these terms: weighted, with the null model partialled out.

        Times the fit's ψ residuals, these are the scores by row. What the model holds in full becomes 0.
        """
        fit, blocks = self.fit_for(terms), list(row_blocks(0, len(self.rows)))

        def weighted(part: slice) -> Floats:
            values = self.rows.gathered(self.sources, self.plan.sources[terms], self.plan.shifts[terms], part)
            values *= fit.weights[part]
            return values

        slopes, sizes = np.zeros((len(terms), 1)), np.zeros(len(terms))
        for part in blocks:
            values = weighted(part)
            slopes, sizes = slopes + values @ fit.span[part], sizes + np.vecdot(values, values)
        held = sizes - np.vecdot(slopes, slopes) <= 1e-9 * sizes + 1e-12
        for part in blocks:
            values = weighted(part) if len(blocks) > 1 else values
            values -= slopes @ fit.span[part].T
            values[held] = 0
            yield part, values

    def strays(self, cause: NullModel, lag: int) -> tuple[Bools, Bools]:
        """The steps of the cause's and the effect's outliers that a link at this lag does not explain."""
        leaps = [np.abs(filled(model.innovation)) > tuning.EXTREME for model in (cause, self.effect)]
        of_cause, of_effect = cause.outliers != 0, self.effect.outliers != 0
        return of_cause & ~shifted(leaps[1], -lag), of_effect & ~shifted(leaps[0], lag)

    def spoiled(self, cause: NullModel, lag: int) -> Bools:
        """The rows at which such an outlier is the effect, or the cause at this lag."""
        of_cause, of_effect = self.strays(cause, lag)
        return np.asarray(self.rows.past(of_cause, lag) | self.rows.past(of_effect))


def rows_used(cause: NullModel, effect: NullModel) -> tuple[int, int]:
    """How many rows have the effect, its lags and the cause's last value, and how many more would with no holes."""
    lacking = int(effect.rows.past(np.isnan(cause.background.series), 1).sum())
    if not effect.rows.lost:
        return len(effect.rows) - lacking, lacking
    # Idle rows are no loss, and nor are those that a stretch of them leaves without their lags.
    idle = effect.background.idle
    left_out = np.any([idle.rows, *(shifted(idle.stretches, lag + 1) for lag in range(effect.mean.order))], axis=0)
    return len(effect.rows) - lacking, max(effect.rows.lost - int(left_out[effect.mean.order :].sum()), 0) + lacking


def paired(causes: Sequence[Sequence[NullModel]], sides: Sequence[Side], times: Sequence[Ints | None]) -> list[Pair]:
    """Each argument has an entry for each unit."""
    causes = [[as_cause(model, side.effect) for model in models] for models, side in zip(causes, sides, strict=True)]
    shapes = [cause_shapes(models, side.effect, side.partners) for models, side in zip(causes, sides, strict=True)]
    lags = sides[0].effect.frame.lags
    factors = 0
    if len(shapes) > 1:
        shapes, sides, factors = _without_factors(shapes, sides, [at for at in times if at is not None])
    innovations = [each.values[[label.shape == "innovation" for label in each.labels]] for each in shapes]
    shapes = without_overlap(shapes, [side.context for side in sides])
    plan, pairs = plan_of(shapes[0].labels, lags, len(shapes) > 1), []
    for models, side, own, whole, at in zip(causes, sides, shapes, innovations, times, strict=True):
        count, width = len(own.labels), len(lags.windows)
        sources = np.empty((count + len(plan.windowed) * width, own.values.shape[1]))
        sources[:count] = own.values
        for first, number in zip(range(count, len(sources), width or 1), plan.windowed, strict=False):
            sources[first : first + width] = windows_of(own, number, models, len(shapes) > 1)
        own = replace(own, values=sources[:count])
        pairs.append(
            Pair(
                side.effect,
                tuple(models),
                side.partners,
                own,
                plan,
                sources,
                whole,
                side.fit,
                side.size_fit,
                at,
                factors,
            )
        )
    return pairs


def _without_factors(
    shapes: list[Shapes], sides: Sequence[Side], times: list[Ints]
) -> tuple[list[Shapes], Sequence[Side], int]:
    """Where units move together, test each cause's own part against each effect's own errors.

    The shared part is the evidence of a single series, and only noise to the rest. A cause that is one series for all
    units has no other part, so then nothing is taken out.
    """

    def by_time(series: Iterable[Floats]) -> Floats:
        table = np.full((1 + max(int(at.max()) for at in times), len(times)), np.nan)
        for column, values, at in zip(table.T, series, times, strict=True):
            column[at] = values
        return table

    def of_shape(number: int) -> Floats:
        return by_time(np.where(each.there[number], each.values[number], np.nan) for each in shapes)

    labels, values = shapes[0].labels, [each.values.copy() for each in shapes]
    for first in (number for number, label in enumerate(labels) if label.shape == "innovation"):
        if not (factors := common_factors(of_shape(first))):
            continue
        if np.median(factors.uniqueness) < tuning.ALL_SHARED:
            return shapes, sides, 0
        for number in (labels.index(Label(shape, labels[first].causes)) for shape in LINEAR_SHAPES):
            for own, each, scores, at in zip(
                values, shapes, factors.scores_of_others(of_shape(number)), times, strict=True
            ):
                own[number] = partialled(own[number], basis(scores[at] * each.there[number][:, None]))
    shapes = [replace(each, values=own) for each, own in zip(shapes, values, strict=True)]

    errors = by_time(side.effect.rows.laid_out(side.fit.psi) for side in sides)
    if not (factors := common_factors(errors)):
        return shapes, sides, 0
    units = zip(sides, factors.scores_of_others(errors), times, strict=True)
    return (
        shapes,
        [side.joined_by(list(side.effect.rows.past(scores[at]).T)) for side, scores, at in units],
        len(factors),
    )
