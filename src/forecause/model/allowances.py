"""What was allowed for in some series, as records. A result lists each once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from forecause.model.background import Background
from forecause.model.cycles import Cycle
from forecause.model.parts import Part, Shift
from forecause.numerics.arrays import Bools
from forecause.records import Allowance, Feature
from forecause.words.plain import three_digits


def allowances_of(background: Background) -> Iterator[Allowance]:
    name, clock = background.name, background.frame.clock
    idle: dict[Feature, Bools] = {"idle": background.idle.stretches, "closed": background.idle.closed}
    for feature, rows in idle.items():
        if len(steps := np.flatnonzero(rows)):
            yield Allowance(feature, name, places=(clock.place(steps[0]), clock.place(steps[-1])), count=len(steps))
    if background.transform.name:
        yield Allowance("transform", name, background.transform.name)
    if background.differenced:
        yield Allowance("unit root", name)
    yield from of_parts(background, background.own_parts)
    yield from of_outliers(background, background.outliers)


def of_parts(background: Background, parts: Sequence[Part]) -> Iterator[Allowance]:
    length, unit = background.frame.clock.step_length

    def label_of(part: Part) -> str:
        """A cycle that the calendar has no name for is told by its length, such as "10.4-year"."""
        if isinstance(part, Cycle) and part.label[0].isdigit():
            return f"{three_digits(part.period * length)}-{unit}"
        return part.label

    for feature, label in dict.fromkeys((part.feature, label_of(part)) for part in parts):
        shifts = sorted(part.step for part in parts if isinstance(part, Shift) and feature == "shift")
        yield Allowance(feature, background.name, label, tuple(map(background.frame.clock.place, shifts)))


def of_outliers(background: Background, cells: Bools) -> Iterator[Allowance]:
    """The furthest out come first."""
    if len(steps := np.flatnonzero(cells)):
        steps = steps[np.argsort(-np.abs(background.excess[steps]), kind="stable")]
        places = tuple(map(background.frame.clock.place, steps.tolist()))
        yield Allowance("outliers", background.name, places=places, values=tuple(background.series[steps].tolist()))


def over_units(found: Iterable[Allowance]) -> tuple[Allowance, ...]:
    """One record for what several units have."""
    merged: dict[tuple[object, ...], Allowance] = {}
    for each in found:
        if earlier := merged.get(_key(each)):
            each = replace(each, places=(), values=(), count=earlier.count + each.count, units=earlier.units + 1)
        merged[_key(each)] = each
    return in_order(merged.values())


def in_order(found: Iterable[Allowance]) -> tuple[Allowance, ...]:
    """One that does not depend on the series' roles, so that a test's two directions say the same."""
    return tuple(sorted(found, key=_key))


def _key(found: Allowance) -> tuple[int, str, str, str]:
    return get_args(Feature).index(found.feature), found.scope, found.label, found.series
