"""All that a verdict is made from, and the ways to change one thing about it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from forecause.methods.response.result import Response
from forecause.methods.verdict.describe import Description
from forecause.model.frame import Choices, Transforms
from forecause.model.null_model import NullModel
from forecause.model.units import Modelled, model_units
from forecause.numerics.arrays import Bools, Floats
from forecause.records import Check, Variant, is_timed
from forecause.samples.panels import Unit, usable_units
from forecause.samples.rows import Rows
from forecause.samples.sample import Group, Sample, check_variation, require_rows
from forecause.words import variants as words

Marks: TypeAlias = Callable[[Any, pd.Index], Bools]  # for a unit's name and some of its times, which of those are meant

TESTED, GIVEN = ("cause", "effect"), ("controls", "known")
FEWEST_MARKED = 20  # rows, beyond the columns of the null model


@dataclass(frozen=True)
class Trial:
    units: list[Unit]
    choices: Choices
    transforms: Transforms
    seed: int
    only: Marks | None = None  # the rows that are predicted. The others still serve as their past

    def described(self, notes: list[str] | None = None) -> Description:
        notes = [] if notes is None else notes
        modelled = model_units(usable_units(self.units, _tidied, notes), self.choices, self.transforms, notes)[0]
        if only := self.only:
            modelled = usable_units(modelled, lambda each: _predicting(each, only), notes)
        return Description.of(modelled, self.seed, self.transforms)

    def choosing(self, **choices: Any) -> "Trial":
        return replace(self, choices=replace(self.choices, **choices))

    def edited(self, edit: Callable[[Unit, Floats], Floats], *roles: str) -> "Trial":
        def sample(unit: Unit) -> Sample:
            groups = {role: getattr(unit.sample, role) for role in roles}
            changes: Any = {role: replace(group, values=edit(unit, group.values)) for role, group in groups.items()}
            return replace(unit.sample, **changes)

        return replace(self, units=[replace(unit, sample=sample(unit)) for unit in self.units])

    def without_rows(self, marks: Marks) -> "Trial":
        """Inside the record only the effect is blanked, so that the rows after them keep the cause's real past."""

        def marked(unit: Unit) -> Bools:
            return marks(unit.name, unit.sample.clock.times.dates)

        left = replace(self, units=[unit for unit in self.units if not marked(unit).all()])
        return left.edited(lambda unit, values: np.where(marked(unit)[:, None], np.nan, values), "effect")

    def without_series(self, name: str) -> "Trial":
        return replace(self, units=[replace(unit, sample=_without(unit.sample, [name])) for unit in self.units])

    def swapped(self) -> "Trial":
        samples = (replace(each.sample, cause=each.sample.effect, effect=each.sample.cause) for each in self.units)
        return replace(self, units=[replace(unit, sample=each) for unit, each in zip(self.units, samples, strict=True)])


def response_of(described: Description, base: Description) -> Response | None:
    """With groups, every variant gives the size of the pair that leads the `base`."""
    responses = (described.response, *described.response.others) if described.response else ()
    return next((each for each in responses if base.response and each.pair == base.response.pair), None)


def variant_of(check: Check, choice: str, described: Description, base: Description) -> Variant:
    found = Variant(check, choice, described.pvalue, nobs=described.rows[0])
    if not (size := response_of(described, base)):
        return found
    (low, high), delay = size.total_interval, size.delay if is_timed(size.comes_later, described.conclusion) else None
    found = replace(found, total=size.total, low=low, high=high, delay=delay, horizon=size.horizon)
    own = base.response or size
    if size.horizon != own.horizon and any(each.unfinished or each.mostly_beyond for each in (size, own)):
        return replace(found, comparable=False, note=words.within(size.wording.step, size.horizon))
    return found


def _without(sample: Sample, names: Collection[str]) -> Sample:
    def rest(group: Group) -> Group:
        kept = [name not in names for name in group.names]
        return group if all(kept) else Group(tuple(n for n in group.names if n not in names), group.values[:, kept])

    return replace(sample, controls=rest(sample.controls), known=rest(sample.known))


def _tidied(unit: Unit) -> Unit:
    """As if just these rows had been given. A control that is constant in them, such as an event, is left out."""
    sample = unit.sample
    groups = {role: getattr(sample, role) for role in (*TESTED, *GIVEN)}
    whole = Rows.having((group.values, [0]) for group in groups.values()).steps
    require_rows(len(whole), 3, "a verdict")
    part, clock = slice(whole[0], whole[-1] + 1), sample.clock
    if part.stop - part.start < len(clock):
        cut = {role: replace(group, values=group.values[part]) for role, group in groups.items()}
        sample = Sample(**cut, clock=clock.between(whole[0], whole[-1]), notes=())
    for name, series in sample.cause.columns() + sample.effect.columns():
        check_variation(name, series, sample.index)
    given = sample.controls.columns() + sample.known.columns()
    sample = _without(sample, [name for name, series in given if not np.ptp(series[whole - whole[0]])])
    return Unit(unit.name, sample, None if unit.times is None else unit.times[part])


def _predicting(modelled: Modelled, marks: Marks) -> Modelled:
    """Each effect's model keeps its columns, and is fitted to the marked rows."""
    marked = marks(modelled.unit.name, modelled.unit.sample.clock.times.dates)

    def narrowed(model: NullModel) -> NullModel:
        kept = marked[model.rows.steps]
        require_rows(int(kept.sum()), len(model.mean.columns) + FEWEST_MARKED, "the model")
        return replace(model.on_rows(kept), background=replace(model.background, unasked=~marked))

    return replace(modelled, effects=list(map(narrowed, modelled.effects)))
