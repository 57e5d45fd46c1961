"""Clear a cause's terms of what the effect and the controls hold at the same time.

The effect's model is small, so it leaves out lags and curves that matter a little. A cause that moves with the effect
would get the credit for those. Once its terms are cleared of them, a slip in either step alone does no harm.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forecause.methods.numerics.arrays import Floats, bend, filled, moving_average
from forecause.methods.own.candidates import Column
from forecause.methods.own.fit import usual_size
from forecause.methods.own.model import OwnModel, kept_with_model
from forecause.methods.samples.rows import shifted
from forecause.methods.verdict.terms import Terms, bounded_value, cause_terms

EVIDENT = 11  # the squared t statistic at which a column is taken to overlap a term
MOST_COLUMNS = 12
STUDIED_STEPS = 50_000  # the latest, which on a long record are enough to measure an overlap
# These wander, and correlate with anything that does. `recent` is cleared along with the rest.
WANDERING = ("recent", "level")


@dataclass(frozen=True)
class Context:
    """Series beside which the cause must be news."""

    columns: list[Column]

    @cached_property
    def _studied(self) -> tuple[Floats, Floats]:
        steps = min(len(self.columns[0][0]), STUDIED_STEPS)
        block = np.zeros((len(self.columns), steps))
        for row, (values, lag) in zip(block, self.columns, strict=True):
            row[:] = shifted(values[-steps:], lag) if lag else values[-steps:]
        means = block.mean(axis=1)
        return block - means[:, None], means

    @cached_property
    def products(self) -> Floats:
        return self._studied[0] @ self._studied[0].T

    def cross(self, terms: Terms) -> Floats:
        return self._studied[0] @ terms.values[:, -STUDIED_STEPS:].T

    def centred(self, numbers: list[int]) -> Floats:
        return np.array([shifted(*self.columns[number]) - self._studied[1][number] for number in numbers])


@kept_with_model
def context_of(effect: OwnModel) -> Context:
    own, name, setting = cause_terms([effect], effect), effect.name, effect.setting
    errors = np.abs(effect.fit.errors)
    size = effect.rows.laid_out(np.minimum(errors / usual_size(errors), 3) - 0.8, 0)
    columns = [(values, 0) for term, values in zip(own.labels, own.values, strict=True) if term.shape != "level"]
    columns += [(own.of(shape, name), lag) for shape, lag in (("shock", 1), ("shock", 2), ("value", 1), ("bend", 1))]
    slow = (moving_average(size, 0.8), moving_average(own.of("size", name), 0.85))
    columns += [(values, 0) for values in (size, np.abs(bounded_value(effect)), *slow)]
    shapes = [shape for z in (control.value for control in setting.controls) for shape in (z, bend(z), z**2)]
    columns += [(shape, lag) for shape in shapes for lag in range(setting.lags + 1)]
    return Context(columns + [(event, lag) for event in map(filled, setting.known) for lag in range(-4, 3)])


def apart(terms: Sequence[Terms], contexts: Sequence[Context]) -> list[Terms]:
    """The terms of each unit, less the overlap that all units show together."""
    products = np.sum([context.products for context in contexts], axis=0)
    cross = np.sum([context.cross(each) for each, context in zip(terms, contexts, strict=True)], axis=0)
    sizes = np.sum([np.square(each.values[:, -STUDIED_STEPS:]).sum(axis=1) for each in terms], axis=0)
    steps = sum(min(each.values.shape[1], STUDIED_STEPS) for each in terms)
    shapes = [term.shape for term in terms[0].labels]
    steady = [shape not in WANDERING for shape in shapes]
    chosen = _overlapping(products, cross[:, steady], sizes[steady], steps)
    if not chosen:
        return list(terms)
    slopes = np.linalg.solve(products[chosen][:, chosen], cross[chosen]).T
    slopes[[shape == "level" for shape in shapes]] = 0
    cleared = []
    for each, context in zip(terms, contexts, strict=True):
        values = slopes @ context.centred(chosen)
        np.subtract(each.values, values, out=values)
        values *= each.there & each.values.any(axis=1, keepdims=True)
        cleared.append(replace(each, values=values))
    return cleared


def _overlapping(products: Floats, cross: Floats, sizes: Floats, steps: int) -> list[int]:
    """Take the column that explains most of any term, for as long as that is evident."""
    chosen: list[int] = []
    floor, tiny = 1e-8 * products.diagonal() + 1e-12, 1e-9 * steps
    while len(chosen) < min(MOST_COLUMNS, steps // 10):
        left = products.diagonal()
        shares = (cross**2 / np.where(sizes > tiny, sizes, np.inf)).max(axis=1) / np.where(left > floor, left, np.inf)
        best = int(shares.argmax())
        if shares[best] * steps < EVIDENT:
            break
        chosen.append(best)
        slopes = products[best] / left[best]
        sizes = sizes - cross[best] ** 2 / left[best]
        cross, products = cross - slopes[:, None] * cross[best], products - slopes[:, None] * products[best]
    return chosen
