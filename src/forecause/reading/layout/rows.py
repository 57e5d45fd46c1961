"""Say of each row of a table when it is, and which unit and entity it belongs to."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Ints
from forecause.reading.layout.keys import (
    block_column,
    codes_of,
    crossed,
    find_keys,
    follows_from,
    may_be_steps,
    names_units,
)
from forecause.reading.layout.kinds import TIME_NAMES, FileColumn, Layout, find, folded, required
from forecause.reading.options import Reading
from forecause.reading.times.companions import with_companions
from forecause.reading.times.dates import ParsedTimes, parse_times
from forecause.reading.times.time_column import find_time, is_decimal_year, is_saved_index
from forecause.reading.values.durations import are_durations, is_duration, seconds_in
from forecause.reading.values.numbers import is_blank

_OF_THE_CLOCK = re.compile(
    r"\b(start|end|begin|onset|sunrise|sunset|bed ?time|wake[ -]?(up|time)|went to)"
    r"|^(from|to|von|bis|heure|hora|uhrzeit)$"
)


@dataclass(frozen=True)
class LabelledRows:
    times: pd.Index
    months: Ints | None  # how many months each row covers, where the rows differ in that
    units: pd.Index | None
    keys: list[FileColumn]  # that tell apart the rows of one time and unit
    columns: list[FileColumn]  # that are left for series and labels
    counted: bool  # the times only give the order, and each row is one step


def label_rows(layout: Layout, reading: Reading, wanted: Sequence[str] | None, notes: list[str]) -> LabelledRows:
    unit_columns = [required(layout.columns, name) for name in reading.unit]
    units = _units(unit_columns, layout.lines) if unit_columns else None
    columns = [column for column in layout.columns if not any(column is unit for unit in unit_columns)]
    asked = [column for name in wanted or () if (column := find(columns, name))]
    blocks = None if layout.turned else block_column(columns, None if units is None else units.factorize()[0])
    restarts = bool(unit_columns or blocks or reading.names_from)

    if reading.time == "none":
        rows = _as_steps(layout, columns, asked, units, restarts, reading, notes)
    elif time := _time_column(layout, columns, restarts, reading, notes):
        if time in asked:
            raise InputError(
                f"Column {time.name!r} is the time. If it is a series, set time to another column or 'none'."
            )
        rows = _timed(layout, time, columns, units, reading, notes)
    else:
        if not reading.newest_first:
            notes.append("No time column was found, so the rows were taken as oldest first. If not, set newest_first.")
        rows = _counted(layout, columns, units, reading, reading.newest_first, notes)

    if blocks and blocks in rows.columns and not rows.keys and (rows.counted or names_units(blocks)):
        unit = " and ".join(map(repr, [*reading.unit, blocks.name]))
        notes.append(
            f"Column {blocks.name!r} runs in blocks, but their rows were taken as one series. If they are separate "
            f"trials or entities, that invents links: set unit to {unit}, or keep one with where."
        )
    first = layout.columns[0]
    if is_saved_index(first) and first not in asked:
        return replace(rows, columns=[column for column in rows.columns if column is not first])
    return rows


def event_rows(layout: Layout, reading: Reading, notes: list[str]) -> tuple[Layout, LabelledRows]:
    """As `label_rows`, for a list of events. They may share a time, or have none."""
    if reading.time == "none" or not (time := _time_column(layout, layout.columns, True, reading, notes)):
        return layout, label_rows(layout, reading, None, notes)
    blank = np.array([is_blank(cell) for cell in time.cells])
    if blank.any() and not blank.all():
        notes.append(f"{blank.sum():,} row(s) with no time in column {time.name!r} were not counted.")
        position, layout = layout.columns.index(time), layout.only(~blank)
        time = layout.columns[position]
    unit_columns = [required(layout.columns, name) for name in reading.unit]
    units = _units(unit_columns, layout.lines) if unit_columns else None
    return layout, _timed(layout, time, layout.columns, units, reading, notes)


def _units(columns: list[FileColumn], lines: Sequence[int]) -> pd.Index:
    cells = columns[0].cells
    if len(columns) > 1:
        cells = [" ".join(filter(None, parts)) for parts in zip(*(column.cells for column in columns), strict=True)]
    name = " ".join(column.name for column in columns)
    codes, labels = pd.factorize(np.array(cells, dtype=object))
    merged, labels = pd.factorize(np.array([" ".join(label.split()) for label in labels], dtype=object))
    codes = merged[codes]  # a no-break space in one cell must not make a unit of its own
    if "" in labels:
        raise InputError(f"Column {name!r} names no unit on line {lines[cells.index('')]}. Fill it in.")
    numbered = all(
        label.isascii() and label.isdigit() and len(label) < 19 and str(int(label)) == label for label in labels
    )
    return pd.Index([int(label) if numbered else label for label in labels], name=name).take(codes)


def _time_column(
    layout: Layout, columns: list[FileColumn], restarts: bool, reading: Reading, notes: list[str]
) -> FileColumn | None:
    if layout.turned:
        return layout.columns[-2]
    if reading.time in (None, "none"):
        return find_time(columns, restarts, notes)
    return required(columns, str(reading.time))


def _timed(
    layout: Layout,
    time: FileColumn,
    columns: list[FileColumn],
    units: pd.Index | None,
    reading: Reading,
    notes: list[str],
) -> LabelledRows:
    time, used = (time, [time]) if layout.turned else with_companions(time, columns, notes)
    times = parse_times(time, layout, reading, notes)
    others = [column for column in columns if not any(column is each for each in used)]
    others = [replace(column, kind="text") if _tells_the_hour(column) else column for column in others]
    if isinstance(times.index, pd.DatetimeIndex) and not layout.turned:
        top = times.index[:50]
        years = np.asarray(top.year + (top.day_of_year - 1) / 366)
        others = [column for column in others if not is_decimal_year(column, years)]
    return LabelledRows(*times, units, _keys(times, units, others, reading), others, counted=False)


def _tells_the_hour(column: FileColumn) -> bool:
    """Whether cells such as 23:40 are times of day and no durations: by their name, or as they straddle midnight."""
    if column.kind != "number" or not are_durations(column.cells):
        return False
    hours = np.unique([seconds_in(cell) / 3600 for cell in set(column.cells[:1000]) if is_duration(cell)])
    named = folded(column.name) in TIME_NAMES or _OF_THE_CLOCK.search(folded(column.name))
    return bool(hours.max(initial=0) <= 24 and (named or len(hours) < 2 or np.diff(hours).max() > 14))


def _keys(times: ParsedTimes, units: pd.Index | None, columns: list[FileColumn], reading: Reading) -> list[FileColumn]:
    named = [required(columns, reading.names_from)] if reading.names_from else []
    if times.index.is_unique:
        return named
    unit_codes = None if units is None else units.factorize()[0]
    known = [codes for codes in (unit_codes, times.months) if codes is not None]
    slots = crossed(times.index.factorize()[0], *known, *map(codes_of, named))
    keys = [*find_keys(slots, columns, unit_codes), *named]
    if times.months is None or keys:
        return keys
    # Each series may have a period of its own, so that no two share a row's time and period.
    slots = crossed(times.index.factorize()[0], *known[:-1])
    labels = [c for c in columns if c.kind == "text" and "" not in c.cells and not re.search("(?i)freq|period", c.name)]
    return [c for c in labels if codes_of(c).max() < len(slots) / 3 and not follows_from(codes_of(c), slots)][:1]


def _as_steps(
    layout: Layout,
    columns: list[FileColumn],
    asked: list[FileColumn],
    units: pd.Index | None,
    restarts: bool,
    reading: Reading,
    notes: list[str],
) -> LabelledRows:
    """Times that are not used for the spacing still say which way the rows run, and which belong together."""
    time, rows = None, None
    with suppress(InputError):
        time = _time_column(layout, columns, restarts, reading, [])
        rows = _timed(layout, time, columns, units, reading, []) if time else None
    time = time or next((column for column in columns if folded(column.name) in TIME_NAMES), None)
    if time is None or time in asked:
        return _counted(layout, columns, units, reading, reading.newest_first, notes)
    if rows is None:  # its labels cannot be read, but they can repeat
        order = codes_of(time)
        times = ParsedTimes(pd.Index(-order if reading.newest_first else order, name=time.name))
        others = [column for column in columns if column is not time]
        rows = LabelledRows(*times, units, _keys(times, units, others, reading), others, counted=False)

    if rows.months is not None or layout.turned or reading.names_from or not may_be_steps(rows.keys):
        return replace(rows, counted=True)
    dated = isinstance(rows.times, pd.DatetimeIndex)
    if dated and (rows.times if units is None else pd.MultiIndex.from_arrays([units, rows.times])).has_duplicates:
        notes.append(
            f"The times in column {time.name!r} repeat, and the rows were taken as one series. If they belong to "
            "several entities, that invents links: set unit, or keep one with where."
        )
    newest_first = dated and not reading.newest_first and rows.times[0] > rows.times[-1]
    if newest_first:
        notes.append(f"By column {time.name!r} the rows are newest first, so they were reversed.")
    return _counted(layout, columns, units, reading, reading.newest_first or newest_first, notes)


def _counted(
    layout: Layout,
    columns: list[FileColumn],
    units: pd.Index | None,
    reading: Reading,
    backward: bool,
    notes: list[str],
) -> LabelledRows:
    if reading.names_from:
        raise InputError("A long table needs a time column. Name it with time.")
    count = len(layout.lines)
    if layout.lines[-1] - layout.lines[0] >= count and not reading.where and units is None:
        notes.append("Empty lines between the rows were skipped. If they stand for missing values, write NA in them.")
    return LabelledRows(pd.RangeIndex(count)[:: -1 if backward else 1], None, units, [], columns, counted=True)
