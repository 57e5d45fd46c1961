"""What is asked of a forecast or a backtest, checked against the rows that there are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from forecause.errors import InputError, TooFewRows, suggest
from forecause.methods.forecast.history import History, end_of
from forecause.model.frame import FEWEST_ROWS, FEWEST_UNIT_ROWS, Choices, Transforms, transforms_of
from forecause.model.units import require_unit_rows
from forecause.numerics.arrays import Data
from forecause.options import MAX_LAG, checked_seed, one_of, positive, whole
from forecause.samples.alignment import ALIGNED
from forecause.samples.panels import Unit, units_of, usable_units
from forecause.samples.refusals import refuse_large_panel, refuse_sparse
from forecause.samples.sample import Sample, by_role, is_nothing

STEPS = ("log", "sqrt", "diff")  # of a transform that can be undone
USUAL_HORIZONS = (3, 12)
FEWEST_ORIGINS = 8
MOST_BEHIND = 200  # rows by which a series may end before the effect


@dataclass(frozen=True, eq=False)
class Task:
    histories: list[History]
    sample: Sample  # of the first unit, for the names
    choices: Choices
    transforms: Transforms  # all that has been done to each series
    level: float
    seed: int
    notes: list[str]

    @classmethod
    def of(
        cls,
        data: tuple[Data, Data, Data, Data],
        horizon: int | Literal["auto"],
        level: float,
        seed: int,
        choices: Choices,
        transform: Transforms | None,
        zeros: float | None,
        transforms: Transforms | None,
        is_backtest: bool,
    ) -> "Task":
        """The `data` are the cause, the effect, the controls and the known series."""
        level, seed = positive("level", level, below=1), checked_seed(seed)
        zeros = None if zeros is None else positive("zeros", zeros)
        given = {role: each for role, each in by_role(*data).items() if role == "effect" or not is_nothing(each)}
        units, notes = units_of(given, ragged=True, may_rest=not is_backtest)
        refuse_large_panel([len(unit.sample) for unit in units])
        sample, notes = units[0].sample, [note for note in notes if note != ALIGNED]  # ends are expected to differ
        if len(sample.effect) > 1:
            raise InputError(
                f"A forecast has one effect, and {len(sample.effect)} were given. Ask for each in turn, with the "
                "others as controls."
            )
        units = usable_units(units, _checked, notes)
        steps = _steps(transform, [name for name, _ in (*sample.columns(), *sample.known.columns())])
        length = _horizon(horizon, units, is_backtest)
        histories = usable_units(units, lambda unit: History.of(unit, length, steps, zeros), notes)
        before = transforms_of(transforms, *data[:3])
        done = {name: (*before.get(name, ()), *steps.get(name, ())) for name in (*before, *steps)}
        return cls(histories, sample, choices, done, level, seed, notes)

    @property
    def horizon(self) -> int:
        return self.histories[0].horizon

    @property
    def is_panel(self) -> bool:
        return self.histories[0].name is not None

    @property
    def causes(self) -> int:
        return len(self.sample.cause)


def fewest_before_an_origin(horizon: int, units: int) -> int:
    """Of one unit's rows. Intervals come from past errors as far ahead, of which there must be a few."""
    return max(3 * horizon, FEWEST_UNIT_ROWS, -(-FEWEST_ROWS // units))


def fewest_rows(horizon: int, units: int, is_backtest: bool) -> int:
    return fewest_before_an_origin(horizon, units) + is_backtest * (horizon + max(2 * horizon, FEWEST_ORIGINS))


def _checked(unit: Unit) -> Unit:
    require_unit_rows(unit)
    refuse_sparse(unit.sample.clock, unit.sample.effect.columns())
    end, clock = end_of(unit.sample.effect.values[:, 0]), unit.sample.clock
    for name, values in unit.sample.columns():
        last = end_of(values)
        if end - last > min(MOST_BEHIND, end // 4):
            raise InputError(
                f"Column {name!r} ends at {clock.place(last)}, {end - last:,} rows before the effect, which is too "
                "long ago to forecast from. Leave it out, or end the rows there too."
            )
    return unit


def _steps(transform: Transforms | None, names: Sequence[str]) -> Transforms:
    found = transforms_of(transform)
    for name, steps in found.items():
        if name not in names:
            raise InputError(f"transform names {name!r}, which is none of the series. {suggest(name, names)}")
        for step in steps:
            one_of("A step of transform", step, STEPS)
    return found


def _horizon(asked: int | Literal["auto"], units: Sequence[Unit], is_backtest: bool) -> int:
    lengths = sorted(len(unit.sample) for unit in units)
    rows, purpose = lengths[len(lengths) // 2], "a backtest" if is_backtest else "a forecast"
    largest = sum(fewest_rows(horizon, len(units), is_backtest) <= rows for horizon in range(1, MAX_LAG + 1))
    if not largest:
        raise TooFewRows(
            f"There are {rows} usable rows{' in the usual unit' * (len(units) > 1)}, which support no horizon: "
            f"{purpose} needs at least {fewest_rows(1, len(units), is_backtest)}. Supply more rows."
        )
    if isinstance(asked, str) and asked == "auto":
        return min(int(np.clip(rows // 20, *USUAL_HORIZONS)), largest)
    if (horizon := whole("horizon", asked, 1, 10**9)) > largest:
        raise InputError(
            f"A horizon of {horizon:,} is more than {purpose} on these {rows:,} rows can support. The largest is "
            f"{largest}. Ask for that{', or supply more rows' * (largest < MAX_LAG)}."
        )
    return horizon
