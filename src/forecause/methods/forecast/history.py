"""What a forecast is given: each unit's series up to their own ends, and the times that follow."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.model.frame import FEWEST_UNIT_ROWS
from forecause.numerics.arrays import Floats, Ints, carried_forward, present
from forecause.samples.panels import Unit
from forecause.samples.rows import Clock, Times, shifted
from forecause.words.plain import moment

LARGEST_LOG = 300  # so that an interval that has run away is still a number


@dataclass(frozen=True, eq=False)
class Staged:
    """It has a row for each step of the history's times, with NaN in holes and after its end."""

    name: str
    stages: list[Floats]  # as it was given, and after each of the steps
    steps: Sequence[str]  # of the user's transform

    @classmethod
    def of(cls, name: str, values: Floats, steps: Sequence[str], zeros: float | None, clock: Clock) -> "Staged":
        stages = [values]
        for step in steps:
            last = stages[-1] if zeros is None or len(stages) > 1 else np.where(values == 0, zeros, values)
            if step != "diff" and (undefined := last <= 0 if step == "log" else last < 0).any():
                row = int(undefined.argmax())
                raise InputError(
                    f"Column {name!r} is {last[row]:g} at {clock.place(row)}, which has no {step}. Leave it "
                    "untransformed: a forecast takes logarithms or square roots by itself where they help."
                )
            stages.append(last - shifted(last, 1, np.nan) if step == "diff" else getattr(np, step)(last))
        return cls(name, stages, steps)

    @property
    def given(self) -> Floats:
        return self.stages[0]

    @property
    def values(self) -> Floats:
        return self.stages[-1]

    @cached_property
    def end(self) -> int:
        return end_of(self.given)

    def undone(self, paths: Floats, origins: Ints) -> Floats:
        """In the units that were given. The `paths` are … × origins × steps ahead."""
        for step, before in zip(self.steps[::-1], self.stages[-2::-1], strict=True):
            if step == "diff":
                paths = carried_forward(before)[origins, None] + paths.cumsum(axis=-1)
            else:
                paths = np.exp(paths.clip(max=LARGEST_LOG)) if step == "log" else paths.clip(0) ** 2
        return paths


@dataclass(frozen=True, eq=False)
class History:
    """Of one unit. Its times run a whole horizon past the effect's end."""

    name: Any
    clock: Clock  # to the effect's end
    times: Times
    series: list[Staged]  # the effect, the controls and then the causes
    known: list[Staged]
    moments: Ints  # a number for each step of the clock, which is the same in all units at the same time

    @classmethod
    def of(cls, unit: Unit, horizon: int, transform: Mapping[str, Sequence[str]], zeros: float | None) -> "History":
        sample, whole = unit.sample, unit.sample.clock
        end = end_of(sample.effect.values[:, 0])
        length = end + 1 + horizon
        # Later dates that were given, such as those of a plan, are kept as far as they have no gap.
        given = whole.steps[whole.steps.searchsorted(end) :]
        unbroken = given[given - end == np.arange(len(given))]
        dated = whole.between(0, min(int(unbroken[-1]), length - 1))
        dates = dated.times.dates.append(dated.following(length - len(dated))) if len(dated) < length else None

        def series(columns: list[tuple[str, Floats]]) -> list[Staged]:
            padded = ((name, np.r_[values, np.full(horizon, np.nan)][:length]) for name, values in columns)
            return [Staged.of(name, values, transform.get(name, ()), zeros, whole) for name, values in padded]

        times = Times(np.arange(length), dated.times.dates if dates is None else dates)
        return cls(
            unit.name,
            whole.between(0, end),
            times,
            series(sample.columns()),
            series(sample.known.columns()),
            np.arange(end + 1) if unit.times is None else unit.times[: end + 1],
        )

    @property
    def effect(self) -> Staged:
        return self.series[0]

    @property
    def horizon(self) -> int:
        return len(self.times.steps) - len(self.clock)

    @cached_property
    def leads(self) -> Ints:
        """The steps by which each series runs on past the effect's end. One that ends sooner has a negative lead."""
        return np.array([each.end - self.effect.end for each in self.series])

    @cached_property
    def origins(self) -> Ints:
        """The steps at which the effect has a value."""
        return np.flatnonzero(~np.isnan(self.effect.given))

    @property
    def future(self) -> pd.Index:
        return self.times.dates[len(self.clock) :]

    def can_be_fitted(self, end: int) -> bool:
        """Every series had a few values by then. A transform's differences may have taken two."""
        known = (
            each.values[: max(end + 1 + min(lead, 0), 0)] for each, lead in zip(self.series, self.leads, strict=True)
        )
        return all(len(present(values)) >= FEWEST_UNIT_ROWS - 2 for values in known)

    def require_known_future(self) -> None:
        for each in self.known:
            if (lacking := np.isnan(each.values[len(self.clock) :])).any():
                reach = int(lacking.argmax())
                raise InputError(
                    f"Column {each.name!r} is known ahead, so a forecast needs its future rows, and it has none for "
                    f"{moment(self.future[reach])}. Add its rows up to {moment(self.future[-1])} with the other "
                    f"columns blank, {f'ask for a horizon of {reach}, ' * (reach > 0)}or leave it out."
                )


def end_of(series: Floats) -> int:
    """The step of its last value."""
    return int(np.flatnonzero(~np.isnan(series))[-1])
