"""A cause and an effect of one unit, ready to be scored. A panel is a list of these; one series is a list of one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from forecause.methods.numerics.arrays import Bools, Floats, Ints, filled
from forecause.methods.numerics.regression import row_blocks
from forecause.methods.own.fit import Fit
from forecause.methods.own.model import OwnModel
from forecause.methods.samples.rows import Rows, shifted
from forecause.methods.verdict.overlap import Context, apart, context_of
from forecause.methods.verdict.terms import Terms, cause_terms

EXTREME = 3  # standard deviations; a wild cell that meets such a value across the link is part of the link
FEWEST_SHARING = 3  # units, for their mean to stand for what they share
ALL_SHARED = 0.95  # of a cause's variance; then it is one series for all units, and nothing else is left to test


@dataclass(frozen=True)
class Side:
    """What is known of an effect before the cause is looked at."""

    effect: OwnModel
    fit: Fit
    sizes: Fit
    context: Context
    unseen: Bools | None = None  # the steps at which a series that is given has no value

    @classmethod
    def of(cls, effect: OwnModel) -> "Side":
        return cls(effect, effect.fit, effect.sizes, context_of(effect))


@dataclass(frozen=True)
class Pair:
    effect: OwnModel
    causes: tuple[OwnModel, ...]
    terms: Terms
    fit: Fit
    sizes: Fit
    times: Ints | None = None  # in a panel, a number for the time of each step that all units share

    @property
    def rows(self) -> Rows:
        return self.effect.rows

    def cause(self, name: str) -> OwnModel:
        return next(cause for cause in self.causes if cause.name == name)

    def cleared(self, in_spread: bool, lags: Ints, terms: Ints) -> Iterator[tuple[slice, Floats]]:
        """The given terms at the given lags, weighted and cleared of the effect's model, for each block of rows.

        Each is a row. Times the fit's `pulls`, these are the scores by row. What the model holds in full becomes 0.
        """
        fit, blocks = self.sizes if in_spread else self.fit, list(row_blocks(0, len(self.rows)))

        def weighted(part: slice) -> tuple[Floats, Floats]:
            span = fit.spans[0][part] if len(fit.spans) == 1 else np.hstack([span[part] for span in fit.spans])
            return self.rows.windows(self.terms.values, terms, lags, part) * fit.weights[part], span

        slopes, sizes = np.zeros((len(lags), 1)), np.zeros(len(lags))
        for part in blocks:
            values, span = weighted(part)
            slopes, sizes = slopes + values @ span, sizes + np.vecdot(values, values)
        held = sizes - np.vecdot(slopes, slopes) <= 1e-9 * sizes + 1e-12
        for part in blocks:
            if len(blocks) > 1:
                values, span = weighted(part)
            values -= slopes @ span.T
            values[held] = 0
            yield part, values

    def strays(self, cause: OwnModel, lag: int) -> tuple[Bools, Bools]:
        """The steps of the cause's and the effect's wild cells that a link at this lag does not explain."""
        leaps = [np.abs(filled(model.shock)) > EXTREME for model in (cause, self.effect)]
        of_cause, of_effect = cause.excess != 0, self.effect.excess != 0
        return of_cause & ~shifted(leaps[1], -lag), of_effect & ~shifted(leaps[0], lag)

    def spoiled(self, cause: OwnModel, lag: int) -> Bools:
        """The rows at which such a cell is the effect, or the cause at this lag."""
        of_cause, of_effect = self.strays(cause, lag)
        return np.asarray(self.rows.past(of_cause, lag) | self.rows.past(of_effect))


def rows_used(cause: OwnModel, effect: OwnModel, lag: int) -> tuple[int, int]:
    """How many rows a link at this lag is tested on, and how many more it would have with no holes."""
    lacking = int(effect.rows.past(np.isnan(cause.series), lag).sum())
    return len(effect.rows) - lacking, effect.lost + lacking


def paired(causes: Sequence[Sequence[OwnModel]], sides: Sequence[Side], times: Sequence[Ints | None]) -> list[Pair]:
    """Each argument has an entry for each unit."""
    terms = [cause_terms(models, side.effect) for models, side in zip(causes, sides, strict=True)]
    if len(terms) >= FEWEST_SHARING:
        terms = _without_shared(terms, [each for each in times if each is not None])
    terms = apart(terms, [side.context for side in sides])
    terms = [
        each if side.unseen is None else each.without(side.unseen) for each, side in zip(terms, sides, strict=True)
    ]
    units = zip(causes, sides, terms, times, strict=True)
    return [Pair(side.effect, tuple(models), own, side.fit, side.sizes, at) for models, side, own, at in units]


def _without_shared(terms: list[Terms], times: list[Ints]) -> list[Terms]:
    """Where units' causes move together, test each one's own part. The shared part is a single series' evidence."""
    total, count = np.zeros((2, len(terms[0].labels), 1 + max(int(at.max()) for at in times)))
    for each, at in zip(terms, times, strict=True):
        total[:, at] += each.values
        count[:, at] += each.there
    squares = np.sum([np.vecdot(each.values, each.values) for each in terms], axis=0)
    pairs = np.maximum((count * (count - 1)).sum(axis=1), 1)
    correlation = (np.vecdot(total, total) - squares) / pairs / np.maximum(squares / count.sum(axis=1).clip(1), 1e-12)
    value = next(k for k, term in enumerate(terms[0].labels) if term.shape == "value")
    if not 4 * np.sqrt(2 / pairs[value]) < correlation[value] < ALL_SHARED:
        return terms
    mean = np.where(count >= FEWEST_SHARING, total / count.clip(1), 0)
    rest = []
    for each, at in zip(terms, times, strict=True):
        shared = mean[:, at] * each.there
        loading = np.vecdot(each.values, shared) / np.maximum(np.vecdot(shared, shared), 1e-12)
        rest.append(replace(each, values=each.values - loading[:, None] * shared))
    return rest
