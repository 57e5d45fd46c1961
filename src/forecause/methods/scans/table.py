"""A scan's table. Each pair uses the rows that it has, and a series is modelled once for each stretch of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from forecause.errors import InputError, suggest
from forecause.methods.alignment import as_time, side_by_side
from forecause.methods.arrays import Bools, Data, Floats, Ints
from forecause.methods.codes import code_warnings
from forecause.methods.own.model import OwnModel, fit_own
from forecause.methods.own.setting import Setting
from forecause.methods.own.steps import some
from forecause.methods.panels import (
    Block,
    Clocks,
    blocks_of,
    checked_panel,
    is_panel,
    on_one_step,
    shared_steps,
    usable_units,
)
from forecause.methods.regression import refuse_spikes
from forecause.methods.rows import Clock
from forecause.methods.sample import as_group, check_variation, repeats, require_rows
from forecause.methods.spacing import without_closed_days
from forecause.methods.verdict.choices import FEWEST_ROWS, FEWEST_UNIT_ROWS, Choices, Lags
from forecause.methods.verdict.doubts import refuse_determined

MAX_COLUMNS = 1_000

Span: TypeAlias = tuple[int, int, int]  # a unit's number, and the first and last step that a pair has in it


@dataclass(frozen=True)
class Part:
    """One unit's columns, on the steps of its clock."""

    name: Any
    clock: Clock
    columns: dict[str, Floats]
    there: dict[str, Bools]


@dataclass(frozen=True)
class Stretches:
    """The rows that two series share."""

    spans: tuple[Span, ...]
    lags: Lags


class Table:
    def __init__(self, data: Data, controls: Sequence[str], known: Sequence[str], choices: Choices) -> None:
        if len(getattr(data, "columns", ())) > MAX_COLUMNS or np.shape(data)[1:] > (MAX_COLUMNS,):
            raise InputError(f"A scan takes at most {MAX_COLUMNS:,} columns. Choose some of them.")
        group = as_group("series", data)
        self.controls, self.known, self.choices, self.notes = controls, known, choices, list[str]()
        for name in (*controls, *known):
            if name not in group.names:
                raise InputError(f"There is no column {name!r} to control for. {suggest(name, group.names)}")
        self.is_panel = is_panel(data)
        self.parts = _parts(data, group.values, group.names, self.notes)
        self.is_panel &= len(self.parts) > 1
        self._times = shared_steps([part.clock for part in self.parts]) if self.is_panel else None
        self._settings: dict[tuple[Span, Lags], Setting] = {}
        self._cycles: dict[Span, Any] = {}
        self._models: dict[tuple[str, Span, Lags], OwnModel | InputError] = {}
        require_rows(sum(len(part.clock.index) for part in self.parts), FEWEST_ROWS, "a verdict")
        self.names = self._usable(group.columns(), getattr(data, "index", pd.RangeIndex(len(group.values))))

    def shared(self, *names: str) -> Stretches:
        """In each unit that has enough, from the first row with all of these and the controls to the last."""
        spans, lengths = [], []
        for number, part in enumerate(self.parts):
            steps = np.flatnonzero(np.all([part.there[name] for name in (*names, *self.controls, *self.known)], axis=0))
            if len(steps) >= (FEWEST_UNIT_ROWS if self.is_panel else 1):
                spans.append((number, int(steps[0]), int(steps[-1])))
                lengths.append(len(steps))
        require_rows(sum(lengths), FEWEST_ROWS, "a verdict")
        return Stretches(tuple(spans), self.choices.lags(lengths, self._clock_and_cycles(spans[0])[1]))

    def modelled(self, stretches: Stretches, causes: Sequence[str], effect: str) -> Stretches:
        """Without the units in which one of these series can have no model."""
        spans, failure = [], None
        for span in stretches.spans:
            try:
                _ = (
                    [self.model(name, span, stretches.lags) for name in causes],
                    self.model(effect, span, stretches.lags).fit,
                )
                spans.append(span)
            except InputError as error:
                failure = failure or error
        if failure and not spans:
            raise failure
        return Stretches(tuple(spans), stretches.lags)

    def models(self, name: str, stretches: Stretches) -> list[OwnModel]:
        return [self.model(name, span, stretches.lags) for span in stretches.spans]

    def model(self, name: str, span: Span, lags: Lags) -> OwnModel:
        if (key := (name, span, lags)) not in self._models:
            try:
                column = self._cut([name], span)
                check_variation(*column[0], pd.RangeIndex(span[2] - span[1] + 1))
                refuse_spikes(column)
                self._models[key] = fit_own(*column[0], self._setting(span, lags))
            except InputError as error:
                self._models[key] = error
        if isinstance(found := self._models[key], InputError):
            raise InputError(str(found))
        return found

    def times(self, stretches: Stretches) -> list[Ints | None]:
        return [self._times[unit][first : last + 1] if self._times else None for unit, first, last in stretches.spans]

    def refuse_determined(self, effect: str, causes: Sequence[str], stretches: Stretches) -> None:
        columns = self._cut([effect, *self.controls, *causes], stretches.spans[0])
        refuse_determined(columns[0], [values for _, values in columns], stretches.lags.near)

    def forget_pairs(self) -> None:
        """Keep only each series' models on its own rows, or a ragged table would fill the memory."""
        self._models = {key: self._models[key] for key in self._own_keys}

    def _cut(self, names: Sequence[str], span: Span) -> list[tuple[str, Floats]]:
        return [(name, self.parts[span[0]].columns[name][span[1] : span[2] + 1]) for name in names]

    def _clock_and_cycles(self, span: Span) -> Any:
        if span not in self._cycles:
            clock = self.parts[span[0]].clock.between(*span[1:])
            self._cycles[span] = clock, self.choices.cycles(clock)
        return self._cycles[span]

    def _setting(self, span: Span, lags: Lags) -> Setting:
        if (span, lags) not in self._settings:
            clock, cycles = self._clock_and_cycles(span)
            others = self._cut(self.controls, span), self._cut(self.known, span)
            self._settings[span, lags] = self.choices.setting(clock, cycles, lags, *others)
        return self._settings[span, lags]

    def _usable(self, columns: list[tuple[str, Floats]], index: pd.Index) -> list[str]:
        """The columns to scan. One that cannot be tested is left out with a note, and does not stop the rest."""
        given, failed = [*self.controls, *self.known], dict[str, str]()
        columns = sorted(columns, key=lambda column: column[0] not in given)
        for name, values in columns:
            try:
                check_variation(name, values, index)
                if name not in given:
                    self.refuse_determined(name, [], self.modelled(self.shared(name), [], name))
            except InputError as error:
                if name in given or any(repr(other) in str(error) for other in given):
                    raise
                failed[name] = str(error)
            self.notes += code_warnings(name, values)
        kept = [(name, values) for name, values in columns if name not in failed]
        for first, second in repeats(np.column_stack([values for _, values in kept])) if len(kept) > 1 else ():
            if kept[second][0] not in given:
                failed.setdefault(kept[second][0], f"It is the same series as {kept[first][0]!r}, up to units.")
        names = [name for name, _ in columns if name not in (*given, *failed)]
        if len(names) < 2:
            reason = next(iter(failed.values()), "")
            raise InputError(f"A scan needs at least two columns of numbers, besides the controls. {reason}".strip())
        reasons = [
            f"{name!r} ({text.split('. ')[0].rstrip('.').removeprefix(f'Column {name!r} ')})"
            for name, text in failed.items()
        ]
        self.notes += [f"Left out of the scan: {some(reasons, 6)}."] * bool(failed)
        self._own_keys = list(self._models)
        return names


def _parts(data: Data, values: Floats, names: Sequence[str], notes: list[str]) -> list[Part]:
    clocks = Clocks()

    def part(block: Block) -> Part:
        blank = np.isnan(np.fmax.reduce(block.values, axis=1))
        filled = np.flatnonzero(~blank)
        require_rows(len(filled), 3, "any method")
        kept = np.arange(filled[0], filled[-1] + 1)
        kept = kept[without_closed_days(block.index[kept], blank[kept])]
        clock = clocks.of(block.index if len(kept) == len(blank) else block.index[kept])
        columns = dict(zip(names, clock.laid_out(np.asfortranarray(block.values[kept])).T, strict=True))
        return Part(block.name, clock, columns, {name: ~np.isnan(series) for name, series in columns.items()})

    if is_panel(data):
        parts = usable_units(list(blocks_of(values, checked_panel("table", data.index))), part, notes)
        return on_one_step(parts, lambda each: each.clock, notes)
    indexes = {"table": as_time(data.index)} if isinstance(data, pd.DataFrame) else {}
    whole = part(Block(None, *side_by_side({"table": values}, indexes, notes)))
    notes.extend(filter(None, [whole.clock.spacing.note]))
    return [whole]
