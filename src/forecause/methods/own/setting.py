"""What the models of one sample's series share: its clock, its cycles, the user's choices and the controls."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecause.methods.numerics.arrays import Bools, Floats
from forecause.methods.samples.cycles import FEWEST_TURNS, Cycle, workday_terms
from forecause.methods.samples.rows import Clock, shifted

LEAP = 5  # standard deviations of a control, beyond which it may explain a wild cell
EVENT = 2  # standard deviations of a known series
EVENT_LAGS = (-3, -2, -1, 1, 2, 3)  # an event may be felt before it comes, and after


@dataclass(frozen=True)
class Control:
    level: Floats  # standardised, with its wild cells set aside
    value: Floats  # without its trend, cycles and unit root, and with 0 in holes
    excess: Floats  # of its wild cells, in the units of `value`


@dataclass(frozen=True)
class Setting:
    clock: Clock
    cycles: list[Cycle]
    lags: int  # how far back a control is looked at
    find_cycles: bool = True
    trend: bool = True
    difference: bool = True
    controls: tuple[Control, ...] = ()
    known: tuple[Floats, ...] = ()  # standardised
    furthest: int = 0  # the longest lag that is tested, up to which a control's plain value is looked at
    caution: float = 0  # added to the price of a trend or a cycle, where only a clear one is of interest

    @cached_property
    def time(self) -> Floats:
        return np.linspace(-1, 1, len(self.clock))

    @cached_property
    def period(self) -> int | None:
        """Of the shortest cycle."""
        return next(
            (round(cycle.period) for cycle in self.cycles if cycle.period * FEWEST_TURNS <= len(self.clock)), None
        )

    @cached_property
    def workdays(self) -> list[Floats]:
        return workday_terms(self.clock) if self.find_cycles and self.cycles else []

    @cached_property
    def eventful(self) -> Bools | None:
        """The steps at which a known event, or a leap in a control, may explain what looks like a wild cell."""
        marks: list[tuple[Bools, Sequence[int]]] = [(np.abs(event) > EVENT, (0, *EVENT_LAGS)) for event in self.known]
        marks += [(np.abs(each.value + each.excess) > LEAP, range(self.lags + 1)) for each in self.controls]
        return np.any([shifted(mark, lag) for mark, lags in marks for lag in lags], axis=0) if marks else None
