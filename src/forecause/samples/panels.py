"""Split a panel into its units, so that no lag runs from one into the next."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from forecause.errors import InputError, TooFewRows
from forecause.numerics.arrays import Data, Floats, Ints
from forecause.samples.alignment import are_alike_times, as_time, side_by_side, trimmed
from forecause.samples.codes import code_warnings
from forecause.samples.foreign import as_pandas
from forecause.samples.rows import Clock
from forecause.samples.sample import (
    Group,
    Sample,
    as_group,
    by_role,
    check_columns,
    gather_roles,
    regrouped,
    require_rows,
)
from forecause.samples.spacing import without_closed_days
from forecause.words.plain import moment

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

MOST_NAMED = 5
SCATTERED = 20  # times the usual unit's length; units whose times lie further apart are trials, each from its own start


@dataclass(frozen=True)
class Unit:
    name: Any  # None for a single series
    sample: Sample
    times: Ints | None = None  # a number for each step, which is the same in all units at the same time


@dataclass(frozen=True)
class Block:
    """One unit's rows of a table, oldest first."""

    name: Any
    values: Floats
    index: pd.Index


def is_panel(*given: Data) -> bool:
    return any(isinstance(getattr(as_pandas(data), "index", None), pd.MultiIndex) for data in given)


def gather_units(cause: Data, effect: Data, controls: Data = None, known: Data = None) -> tuple[list[Unit], list[str]]:
    """A unit for a single series, or those of a panel that can be used; and notes on what was done."""
    return units_of(by_role(cause, effect, controls, known))


def units_of(given: dict[str, Data], ragged: bool = False, may_rest: bool = False) -> tuple[list[Unit], list[str]]:
    """Like `gather_units`, for the series of any roles. With `ragged` ends, each keeps its latest rows."""
    if not is_panel(*given.values()):
        sample = Sample.of(*gather_roles(given, holes=True, ragged=ragged, may_rest=may_rest))
        return [Unit(None, sample)], list(sample.notes)
    given = {role: as_pandas(data, role) for role, data in given.items()}
    groups, notes = {role: as_group(role, data) for role, data in given.items()}, list[str]()
    names = [name for group in groups.values() for name in group.names]
    values, index = _joined(groups, {role: getattr(data, "index", None) for role, data in given.items()}, ragged)
    check_columns(values, index, groups, may_rest)
    notes += code_warnings(zip(names, values.T, strict=True), given.values())

    def checked(block: Block) -> tuple[Floats, pd.Index]:
        own, times = trimmed(block.values, block.index, names, [], ragged)
        check_columns(own, times, groups, may_rest)
        return own, times

    return _units(list(blocks_of(values, index)), checked, lambda own: regrouped(own, groups), notes), notes


def table_units(data: Data, group: Group, notes: list[str]) -> list[Unit]:
    """Of a table in which every column is both a cause and an effect, and keeps all the rows that it has."""

    def unblanked(block: Block) -> tuple[Floats, pd.Index]:
        blank = np.isnan(np.fmax.reduce(block.values, axis=1))
        require_rows(len(filled := np.flatnonzero(~blank)), 3, "any method")
        kept = np.arange(filled[0], filled[-1] + 1)
        kept = kept[without_closed_days(block.index[kept], blank[kept])]
        return block.values[kept], block.index if len(kept) == len(blank) else block.index[kept]

    if is_panel(data):
        blocks = list(blocks_of(group.values, checked_panel("table", data.index)))
    else:
        indexes = {"table": as_time(data.index)} if isinstance(data, pd.DataFrame) else {}
        blocks = [Block(None, *side_by_side({"table": group.values}, indexes, notes))]
    units = _units(blocks, unblanked, lambda own: dict.fromkeys(("cause", "effect"), Group(group.names, own)), notes)
    notes.extend(filter(None, [units[0].sample.clock.spacing.note] * (not is_panel(data))))
    return units


def _units(
    blocks: list[Block],
    cut: Callable[[Block], tuple[Floats, pd.Index]],
    grouped: Callable[[Floats], dict[str, Group]],
    notes: list[str],
) -> list[Unit]:
    """Units with the same times get the same clock, and so share the work on it."""
    clocks: dict[bytes, Clock] = {}

    def unit(block: Block) -> Unit:
        values, index = cut(block)
        if (key := (index.asi8 if index.dtype.kind == "M" else index.to_numpy()).tobytes()) not in clocks:
            clocks[key] = Clock.of(index)
        return Unit(block.name, Sample.of(grouped(clocks[key].laid_out(np.asfortranarray(values))), clocks[key], ()))

    units = _on_one_step(usable_units(blocks, unit, notes), notes)
    times = shared_steps([each.sample.clock for each in units]) if blocks[0].name is not None else [None]
    return [replace(each, times=at) for each, at in zip(units, times, strict=True)]


def _joined(groups: dict[str, Group], indexes: dict[str, Any], ragged: bool) -> tuple[Floats, pd.MultiIndex]:
    """Side by side, on the rows of the panel. A series indexed by time alone is the same for every unit."""
    panels = [checked_panel(role, index) for role, index in indexes.items() if isinstance(index, pd.MultiIndex)]
    rows = panels[0]
    for other in panels[1:]:
        rows = rows if other.equals(rows) else rows.append(other[~other.isin(rows)])
    for index in indexes.values() if ragged else ():  # such a series may run on past the panel's last row
        if isinstance(index, pd.Index) and index.nlevels == 1 and are_alike_times([as_time(index), rows.levels[1]]):
            later = as_time(index)[as_time(index) > rows.get_level_values(1).max()].unique()
            rows = rows.append(pd.MultiIndex.from_product([rows.unique(0), later]))
    parts = []
    for role, index in indexes.items():
        values = groups[role].values
        if isinstance(index, pd.MultiIndex):
            own, wanted = panels.pop(0), rows
        elif isinstance(index, pd.Index) and index.is_unique and not isinstance(index, pd.RangeIndex):
            own, wanted = as_time(index), rows.get_level_values(1)
        else:
            raise InputError(f"The data is a panel, but the {role} is not indexed by unit and time, or by time.")
        parts.append(values if own.equals(wanted) else pd.DataFrame(values, own).reindex(wanted).to_numpy())
    return np.hstack(parts), rows


def checked_panel(role: str, index: pd.MultiIndex) -> pd.MultiIndex:
    if index.nlevels != 2:
        raise InputError(
            f"The index of the {role} has {index.nlevels} levels. A panel has two: the unit, then the time."
        )
    units, times = index.get_level_values(0), index.get_level_values(1)
    if units.dtype.kind == "M" and times.dtype.kind != "M":
        raise InputError(f"The index of the {role} has the time first. Put the unit first, with swaplevel().")
    index = pd.MultiIndex.from_arrays([units, as_time(times)])
    if units.hasnans or times.hasnans:
        raise InputError(f"The {role} has a row with no unit or no time. Give it one, or drop the row.")
    if index.has_duplicates:
        twice = moment(index[index.duplicated()][0])
        raise InputError(f"The {role} has two rows for {twice}. Keep one row for each unit and time.")
    return index


def blocks_of(values: Floats, index: pd.MultiIndex) -> Iterator[Block]:
    """In the order in which the units first appear."""
    codes, names = pd.factorize(index.get_level_values(0))
    times = index.get_level_values(1)
    order = np.lexsort((pd.factorize(times, sort=True)[0], codes))
    for name, rows in zip(names.tolist(), np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), strict=True):
        yield Block(name if isinstance(name, str | int | float) else moment(name), values[rows], times[rows])


def _on_one_step(units: list[Unit], notes: list[str]) -> list[Unit]:
    """The units whose rows are as far apart as most units' are. In the others a lag would mean something else."""
    usual = Counter(_step(unit.sample.clock) for unit in units).most_common(1)[0][0]

    def checked(unit: Unit) -> Unit:
        if _step(unit.sample.clock) != usual:
            raise InputError("Its rows are further apart, or closer, than those of the other units.")
        return unit

    return usable_units(units, checked, notes)


def _step(clock: Clock) -> tuple[str, float]:
    return "second" if clock.spacing.unit == "workday" else clock.spacing.unit, float(f"{clock.spacing.step:.3g}")


def shared_steps(clocks: Sequence[Clock]) -> list[Ints]:
    """For each clock, a number for each step that says which steps of different units are the same time."""
    distinct = list({id(clock): clock for clock in clocks}.values())
    codes, times = pd.factorize(distinct[0].index.append([clock.index for clock in distinct[1:]]), sort=True)
    if len(times) > SCATTERED * np.median([len(clock) for clock in clocks]):
        return [np.arange(len(clock)) for clock in clocks]
    parts = np.split(codes, np.cumsum([len(clock.index) for clock in distinct])[:-1])
    # Steps that a unit lacks share a number that no row has.
    by_clock = {id(clock): clock.laid_out(part, len(times)) for clock, part in zip(distinct, parts, strict=True)}
    return [by_clock[id(clock)] for clock in clocks]


def usable_units(units: Sequence[Item], work: Callable[[Item], Outcome], notes: list[str]) -> list[Outcome]:
    """The outcome for each unit that has one. The others are left out with a note, unless that leaves none."""
    outcomes, failed = [], list[tuple[Any, InputError]]()
    for unit in units:
        try:
            outcomes.append(work(unit))
        except InputError as error:
            if len(units) == 1 and getattr(unit, "name", None) is None:  # no panel
                raise
            failed.append((getattr(unit, "name", None), error))
    if not outcomes:
        kind = TooFewRows if isinstance(failed[0][1], TooFewRows) else InputError
        raise kind(f"No unit can be used. The first is {failed[0][0]}: {failed[0][1]}")
    if failed:
        names = ", ".join(str(name) for name, _ in failed[:MOST_NAMED]) + ", …" * (len(failed) > MOST_NAMED)
        reason = str(failed[0][1]).split(". ")[0].rstrip(".")
        notes.append(f"{len(failed):,} of {len(units):,} units were left out: {names}. The first: {reason}.")
    return outcomes
