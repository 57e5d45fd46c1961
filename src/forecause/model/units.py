"""The null models of every series in every unit. A single series is a panel of one."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from forecause.errors import InputError
from forecause.model.background import Background
from forecause.model.frame import FEWEST_ROWS, FEWEST_UNIT_ROWS, Choices, Frame, Transforms
from forecause.model.lags import Lags
from forecause.model.null_model import NullModel, as_cause, as_effect, fit_null
from forecause.numerics.arrays import Floats, Ints
from forecause.samples.panels import Unit, usable_units
from forecause.samples.refusals import refuse_spikes
from forecause.samples.sample import require_rows


@dataclass(frozen=True)
class Backgrounds:
    """Of one unit's series, for one effect."""

    name: Any
    times: Ints | None
    causes: Sequence[Background]
    effect: Background
    controls: Sequence[Background]


@dataclass(frozen=True)
class Modelled:
    unit: Unit
    causes: list[NullModel]
    effects: list[NullModel]
    controls: list[NullModel]

    @classmethod
    def of(cls, unit: Unit, frame: Frame) -> "Modelled":
        sample = unit.sample
        controls = [fit_null(name, series, frame) for name, series in sample.controls.columns()]
        causes = [fit_null(name, series, frame, controls) for name, series in sample.cause.columns()]
        effects = [fit_null(name, series, frame, controls) for name, series in sample.effect.columns()]
        if len(effects) > 1:  # the past of the other effects is known too
            others = [[*controls, *(other for other in effects if other is not effect)] for effect in effects]
            effects = [fit_null(each.name, each.series, frame, own) for each, own in zip(effects, others, strict=True)]
        return cls(unit, causes, list(map(as_effect, effects)), controls)

    def backgrounds(self, effect: int) -> Backgrounds:
        own = self.effects[effect]
        causes, controls = (
            [each.background for each in models]
            for models in ([as_cause(cause, own) for cause in self.causes], self.controls)
        )
        return Backgrounds(self.unit.name, self.unit.times, causes, own.background, controls)


def model_units(
    units: Sequence[Unit], choices: Choices, transforms: Transforms, notes: list[str]
) -> tuple[list[Modelled], Lags]:
    """In a panel, a unit that can have no models is left out with a note."""
    units = usable_units(units, _checked, notes)
    lags = choices.lags([len(unit.sample) for unit in units])

    def model(unit: Unit) -> Modelled:
        found = Modelled.of(unit, Frame.of(unit.sample.clock, choices, lags, unit.sample.known.columns(), transforms))
        _ = [effect.fit for effect in found.effects]  # which refuses an effect that has no noise
        return found

    modelled = usable_units(units, model, notes)
    require_rows(sum(len(each.effects[0].rows) for each in modelled), FEWEST_ROWS - 10, "a verdict, with its lags,")
    return modelled, lags


def backgrounds_of(
    units: Sequence[Unit], choices: Choices, transforms: Transforms, notes: list[str]
) -> list[list[Backgrounds]]:
    """For each effect and each unit."""
    units = usable_units(units, _checked, notes)
    lags = choices.lags([len(unit.sample) for unit in units])

    def of_unit(unit: Unit) -> list[Backgrounds]:
        sample = unit.sample
        frame = Frame.of(sample.clock, choices, lags, sample.known.columns(), transforms)
        causes, controls, effects = (
            [background_alone(*each, frame, group is sample.effect) for each in group.columns()]
            for group in (sample.cause, sample.controls, sample.effect)
        )
        return [Backgrounds(unit.name, unit.times, causes, effect, controls) for effect in effects]

    return list(map(list, zip(*map(of_unit, units), strict=True)))


def background_alone(name: str, series: Floats, frame: Frame, is_effect: bool) -> Background:
    """A series that can have no null model still has a background."""
    with suppress(InputError):
        model = fit_null(name, series, frame)
        return (as_effect(model) if is_effect else model).background
    return Background.of(name, series, frame)


def require_unit_rows(unit: Unit) -> None:
    if unit.name is not None and len(unit.sample) < FEWEST_UNIT_ROWS:
        raise InputError(f"It has fewer than {FEWEST_UNIT_ROWS} whole rows.")


def _checked(unit: Unit) -> Unit:
    require_unit_rows(unit)
    refuse_spikes(unit.sample.cause.columns() + unit.sample.effect.columns())
    return unit
