"""What a table's series share once their past is allowed for, and the drivers behind it that no column holds."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forecause import tuning
from forecause.methods.scans.table import Span, Table
from forecause.methods.scoring.pair import Side
from forecause.model.factors import Factors, common_factors, factored
from forecause.model.null_model import NullModel
from forecause.numerics.arrays import Floats, Ints, clipped, filled, standardized
from forecause.numerics.regression import products_of
from forecause.numerics.stepwise import Selection
from forecause.samples.rows import shifted

LAGS = (1, 2, 3)  # of the other series and of the factors, that are taken out of each innovation
MOST_CANDIDATES, MOST_TAKEN = 40, 12  # of those lags, or of the neighbours in a row
PENALTY = 6
# A weak lag may stand in for a factor's own past, which must stay in the innovations that estimate that factor.
BESIDE_FACTORS = 30


@dataclass(frozen=True)
class Shared:
    """Tables have a column for each of `names`, and the steps of all units end to end."""

    names: list[str]
    firsts: Ints  # the row at which each unit starts
    times: Ints | None  # of each row, in a panel
    values: Floats
    innovations: Floats  # given each series' own past
    residuals: Floats  # given the past of the other series too
    factors: Factors | None

    @classmethod
    def of(cls, table: Table, names: list[str]) -> "Shared":
        firsts = np.cumsum([0, *(len(unit.sample.clock) + max(LAGS) for unit in table.units)])  # no lag crosses the gap
        values, innovations = np.full((2, firsts[-1], len(names)), np.nan)
        times = np.zeros(firsts[-1], int)
        for column, name in enumerate(names):
            own = table.own(name)
            for span, model, at in zip(own.spans, table.models(name, own), table.times(own), strict=True):
                rows = slice(firsts[span.unit] + span.first, firsts[span.unit] + span.last + 1)
                values[rows, column] = np.where(np.isnan(model.adjusted), np.nan, model.bounded)
                innovations[rows, column] = clipped(model.innovation, model.clip(tuning.TERM_CLIP))
                times[rows] = 0 if at is None else at
        residuals = _given_the_past(values, innovations, np.empty((len(values), 0)))
        if (factors := common_factors(residuals)) and _is_a_column(factors):
            factors = None
        if factors:
            residuals = _given_the_past(values, innovations, _levels(values, len(factors)))
            factors = common_factors(residuals) or factors
        return cls(names, firsts, times if len(table.units) > 1 else None, values, innovations, residuals, factors)

    @cached_property
    def _levels(self) -> Floats:
        assert self.factors
        return _levels(self.values, len(self.factors))

    @cached_property
    def _innovations_of_others(self) -> list[Floats]:
        assert self.factors
        return self.factors.scores_of_others(self.residuals)

    @cached_property
    def _levels_of_others(self) -> list[Floats]:
        assert self.factors
        return factored(self.values, len(self.factors)).scores_of_others(standardized(self.values))

    def _rows(self, span: Span) -> slice:
        return slice(self.firsts[span.unit] + span.first, self.firsts[span.unit] + span.last + 1)

    def drivers(self, effect: str, span: Span) -> Floats:
        """A row for each factor, as the other series show it."""
        return self._levels_of_others[self.names.index(effect)][self._rows(span)].T

    def side(self, effect: NullModel, span: Span) -> Side:
        """The effect given the factors' past, which links its followers, and their innovation, which is only noise."""
        side = Side.of(effect)
        if not self.factors:
            return side
        levels, now = (
            self._levels[self._rows(span)].T,
            self._innovations_of_others[self.names.index(effect.name)][self._rows(span)].T,
        )
        lags = LAGS[: max(1, side.fit.degrees // (10 * len(levels)))]
        columns = [*(effect.rows.past(level, lag) for level in levels for lag in lags), *map(effect.rows.past, now)]
        context = np.array([shifted(level, lag) for level in levels for lag in (0, *LAGS)])
        context = np.vstack([side.context, context - context.mean(axis=1, keepdims=True)])
        return replace(side.joined_by(columns), context=context)


def _given_the_past(values: Floats, innovations: Floats, factors: Floats) -> Floats:
    """Each innovation, with the factors' lags and the other series' lags that predict it partialled out."""
    count, own = values.shape[1], filled(innovations)
    past = np.array([shifted(each, lag) for each in np.hstack([filled(values), factors]).T for lag in LAGS])
    sizes, residuals = np.maximum(np.vecdot(past, past), 1e-300), np.array(innovations)
    always = list(range(count * len(LAGS), len(past)))
    for column, cross in enumerate(own.T @ past.T):
        there = ~np.isnan(innovations[:, column])
        strongest = np.argsort(-(cross**2 / sizes)[: count * len(LAGS)], kind="stable")[:MOST_CANDIDATES].tolist()
        # Its own lags come too, as an innovation is what is left of the series once they are partialled out.
        held = (
            [*always, *range(column * len(LAGS), (column + 1) * len(LAGS))]
            if there.sum() > 5 * len(always) + 20
            else []
        )
        design = past[held + [each for each in strongest if each not in held]][:, there]
        selection = Selection(products_of([*design, own[there, column]]), int(there.sum()))
        selection.add(list(range(len(held))))
        selection.forward(range(len(held), len(design)), BESIDE_FACTORS if always else PENALTY, MOST_TAKEN)
        if selection.chosen:
            residuals[there, column] -= selection.slopes()[0] @ design[selection.chosen]
    return standardized(residuals)


def _levels(values: Floats, count: int) -> Floats:
    """The factors themselves, as against their innovations."""
    return factored(values, count).scores(standardized(values))


def _is_a_column(factors: Factors) -> bool:
    """Whether one series is the driver in plain sight: it has next to no noise of its own, or it rules the estimate."""
    weights = factors.loadings[:, 0] ** 2 / factors.uniqueness
    is_pure = factors.uniqueness.min() < tuning.DRIVER_UNIQUENESS * np.median(factors.uniqueness)
    return bool((len(factors) == 1 and is_pure) or weights.max() > tuning.DRIVER_WEIGHT * weights.sum())
