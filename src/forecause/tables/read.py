"""Read a table as people save it."""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import NonNegativeInt, model_validator

from forecause.errors import InputError, located, suggest
from forecause.methods.arrays import Floats
from forecause.methods.options import one_of
from forecause.methods.spacing import moment
from forecause.settings import Settings
from forecause.tables.cells import MAX_CELLS, read_cells
from forecause.tables.dates import parse_times
from forecause.tables.decode import read_bytes
from forecause.tables.gaps import Gaps, mended
from forecause.tables.jma import yearly_grid
from forecause.tables.layout import Column, Layout, find_table, folded
from forecause.tables.numbers import assumed_mark, evident_mark, parse_numbers
from forecause.tables.time_column import find_time, is_saved_index, with_companions


class Reading(Settings):
    """The options that settle how a file is read. Each is found from the file when it is not given."""

    time: str | None = None
    newest_first: bool = False
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    header: NonNegativeInt | None = None
    names_from: str | None = None
    values_from: str | None = None
    rename: dict[str, str] = {}
    format: Literal["table", "jma"] = "table"

    @model_validator(mode="after")
    def _long_needs_both(self) -> "Reading":
        if (self.names_from is None) != (self.values_from is None):
            raise InputError("A long table needs both names_from and values_from.")
        return self


def read_table(
    path: str | Path,
    *,
    time: str | None = None,
    columns: Sequence[str] | None = None,
    gaps: Gaps = "refuse",
    **options: Any,
) -> pd.DataFrame:
    """A DataFrame of the file's numbers, indexed by time, oldest row first.

    Blank cells are NaN, and the tests refuse a hole inside a series; `gaps` may be "interpolate" or "longest"
    instead. The `options` are those of a dataset in the config: `date_order`, `decimal`, `sheet` and so on.
    What had to be assumed is raised as warnings, and kept in `attrs["notes"]`.
    """
    reading, notes = Reading.checked({"time": time, **options}), list[str]()
    one_of("gaps", gaps, ("refuse", "interpolate", "longest"))
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"read_table takes the path of a file, not a {type(path).__name__}.")
    wanted = None if columns is None else [columns] if isinstance(columns, str) else [str(name) for name in columns]
    with located(Path(path).name):
        table, offered = parse_table(read_bytes(Path(path)), reading, wanted, notes)
        table = mended(chosen(table, wanted, offered), gaps, notes)
    for note in notes:
        warnings.warn(f"{Path(path).name}: {note}", stacklevel=2)
    table.attrs["notes"] = notes
    return table


def chosen(table: pd.DataFrame, wanted: Sequence[str] | None, offered: Sequence[str]) -> pd.DataFrame:
    for name in wanted or ():
        if name not in table:
            raise InputError(f"There is no column {name!r}. {suggest(name, offered)}")
    return table if wanted is None else table[list(dict.fromkeys(wanted))]


def parse_table(
    content: bytes, reading: Reading, wanted: Sequence[str] | None, notes: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Those of the `wanted` series that the file has, under the names asked for, and the names of all it has.

    A slip in a column that is not wanted does no harm.
    """
    if reading.format == "jma":
        grid = yearly_grid(content)
    else:
        delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(reading.delimiter or "", reading.delimiter)
        grid = read_cells(content, reading.encoding, delimiter, reading.sheet, notes)
    layout = find_table(grid, reading.header, notes)
    index, others = _time_index(layout, reading, wanted, notes)
    shown = {mark for column in others if column.kind == "number" and (mark := evident_mark(column.cells[:200]))}

    def numbers(column: Column) -> Floats:
        mark = reading.decimal or evident_mark(column.cells)
        mark = mark or assumed_mark(column.name, column.cells, shown, grid.delimiter, notes)
        values = parse_numbers(column.name, column.cells, layout.lines, mark)
        _note_sentinels(column.name, values, notes)
        return values

    if reading.names_from and reading.values_from:
        labels = np.array(_required(others, reading.names_from).cells, dtype=object)
        values = numbers(_required(others, reading.values_from))
        series = [Column(reading.rename.get(name, name), (name,), (), "number") for name in pd.unique(labels)]
        taken = _taken(series, wanted)
        if len(taken) * index.nunique() > MAX_CELLS:
            raise InputError(f"Column {reading.names_from!r} names {len(taken):,} series. Check names_from.")
        parts = []
        for name, column in taken.items():
            rows = np.flatnonzero(labels == column.aliases[0])
            parts.append(_in_order(pd.DataFrame({name: values[rows]}, index[rows]), np.take(layout.lines, rows), notes))
        table = pd.concat(parts, axis=1, sort=True) if parts else pd.DataFrame(index=index[:0])
    else:
        series = [_renamed(column, position, reading) for position, column in enumerate(others, 1)]
        if wanted is None:
            _note_left_out(series, notes)
        table = pd.DataFrame({name: numbers(column) for name, column in _taken(series, wanted).items()}, index)
        table = _in_order(table, layout.lines, notes)
    if wanted is None and table.empty:
        raise InputError("No column of numbers was found besides the time.")
    notes[:] = dict.fromkeys(notes)
    return table, [column.name for column in series]


def _find(columns: list[Column], name: str) -> Column | None:
    """The column with this name; failing that, with it in another case, or in another row of the header."""
    for matches in (
        [column for column in columns if column.name == name],
        [column for column in columns if folded(column.name) == folded(name)],
        [column for column in columns if folded(name) in map(folded, column.aliases)],
    ):
        if len(matches) == 1:
            return matches[0]
    return None


def _required(columns: list[Column], name: str) -> Column:
    if column := _find(columns, name):
        return column
    raise InputError(f"There is no column {name!r}. {suggest(name, [c.name for c in columns if c.name])}")


def _renamed(column: Column, position: int, reading: Reading) -> Column:
    name = reading.rename.get(column.name, column.name) or f"unnamed {position}"
    return Column(name, column.aliases, column.cells, column.kind)


def _taken(series: list[Column], wanted: Sequence[str] | None) -> dict[str, Column]:
    if wanted is None:
        return {column.name: column for column in series if column.kind == "number"}
    return {name: column for name in wanted if (column := _find(series, name))}


def _time_index(
    layout: Layout, reading: Reading, wanted: Sequence[str] | None, notes: list[str]
) -> tuple[pd.Index, list[Column]]:
    """The time of each row, and the columns that are left for series."""
    columns, rows = layout.columns, len(layout.lines)
    if reading.time is None:
        time = find_time(columns, notes)
    else:
        time = None if reading.time == "none" else _required(columns, reading.time)
    asked = [_find(columns, name) for name in wanted or ()]
    if time is not None and time in asked:
        raise InputError(f"Column {time.name!r} is the time. If it is a series, set time to another column or 'none'.")
    if is_saved_index(columns[0]) and columns[0] not in asked:
        columns = columns[1:]

    if time is not None:
        time, used = with_companions(time, columns)
        index = parse_times(time.name or "row", time.cells, layout.lines, reading.date_order, notes)
        return index, [column for column in columns if column not in used]
    if reading.names_from:
        raise InputError("A long table needs a time column. Name it with time.")
    if reading.time is None and not reading.newest_first:
        notes.append("No time column was found, so the rows were taken as oldest first. If not, set newest_first.")
    if layout.lines[-1] - layout.lines[0] >= rows:
        notes.append("Empty lines between the rows were skipped. If they stand for missing values, write NA in them.")
    backward = reading.newest_first or (reading.time == "none" and _dates_descend(layout, reading, notes))
    return pd.RangeIndex(rows)[:: -1 if backward else 1], columns


def _dates_descend(layout: Layout, reading: Reading, notes: list[str]) -> bool:
    """Dates that are not used for the spacing still say which way the rows run."""
    for column in (column for column in layout.columns if column.kind == "time"):
        with suppress(InputError):
            times = parse_times(column.name, column.cells, layout.lines, reading.date_order, [])
            if times[0] > times[-1]:
                notes.append(f"By column {column.name!r} the rows are newest first, so they were reversed.")
                return True
    return False


def _in_order(table: pd.DataFrame, lines: Any, notes: list[str]) -> pd.DataFrame:
    """Oldest row first, and one row for each time."""
    if isinstance(table.index, pd.RangeIndex):
        return table.sort_index().reset_index(drop=True)
    if table.index.has_duplicates:
        for name, values in table.items():
            clashes = values.groupby(level=0).transform("nunique").to_numpy() > 1
            if clashes.any():
                rows = np.flatnonzero(table.index == table.index[clashes.argmax()])
                raise InputError(
                    f"Column {name!r} has more than one value for {moment(table.index[rows[0]])}, on lines "
                    f"{lines[rows[0]]} and {lines[rows[1]]}. Keep one, choose another column as time, or "
                    "for a long table set names_from and values_from."
                )
        notes.append(f"{table.index.duplicated().sum()} rows that repeat another were dropped.")
        table = table.groupby(level=0, sort=False).first()
    if not table.index.is_monotonic_increasing:
        order = "newest first" if table.index.is_monotonic_decreasing else "out of order"
        notes.append(f"The rows were {order}, and were sorted by {table.index.name!r}.")
    return table.sort_index()


def _note_left_out(series: list[Column], notes: list[str]) -> None:
    if words := [repr(column.name) for column in series if column.kind in ("text", "time")]:
        notes.append(f"Left out, as they do not hold numbers: {', '.join(words[:10])}.")


def _note_sentinels(name: str, values: Floats, notes: list[str]) -> None:
    codes = np.isin(np.abs(values), (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999))
    if codes.any() and np.abs(values[~codes & ~np.isnan(values)]).max(initial=0) < np.abs(values[codes]).min() / 2:
        notes.append(f"Column {name!r} holds {values[codes][0]:g}. If that is a code for no value, blank those cells.")
