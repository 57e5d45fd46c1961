"""Read one file, in one pass: bytes → cells → the table's block → time down the rows → series → numbers."""

import gc
from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Floats
from forecause.reading.formats.cells import Grid, read_cells
from forecause.reading.formats.jma import yearly_grid
from forecause.reading.layout.across import time_across
from forecause.reading.layout.assemble import Placed, assembled, of_one_period
from forecause.reading.layout.blocks import without_comments
from forecause.reading.layout.day_rows import days_by_hours
from forecause.reading.layout.events import COUNT_ADVICE, are_events, counted, remarks_between
from forecause.reading.layout.header import find_table
from forecause.reading.layout.keys import selected
from forecause.reading.layout.kinds import FileColumn, Layout, find, folded, matches, required
from forecause.reading.layout.languages import translate_dates
from forecause.reading.layout.names import is_stand_in
from forecause.reading.layout.rows import LabelledRows, event_rows, label_rows
from forecause.reading.layout.series import Series, offered, taken, under_files_name
from forecause.reading.layout.tables_below import joined_tables
from forecause.reading.layout.year_rows import years_by_months
from forecause.reading.options import Reading
from forecause.reading.times.clocks import by_start
from forecause.reading.values.durations import are_durations, in_minutes
from forecause.reading.values.missing import Codes, Dashes
from forecause.reading.values.numbers import assumed_mark, evident_mark, parse_numbers
from forecause.samples.alignment import by_day

COLUMN_KEYS = ("time", "where", "unit", "names_from", "values_from")
LINES_ABOVE = 50


@dataclass(frozen=True)
class Company:
    """What a file's reading takes from the dataset that it is part of."""

    label: str = ""  # stands for the file in the names of its series
    alone: bool = True
    shared: Collection[str] = ()  # keys given to all the files alike, so that this one may lack their columns
    frequency: str | None = None
    aggregate: str | Mapping[str, str] | None = None


class Parsed(NamedTuple):
    table: pd.DataFrame
    offered: list[str]  # the names of all the file's series
    lacking: set[str]  # columns that the options name, and the file does not have
    columns: list[str]
    counted: bool = False  # the series are counts of the file's rows
    stand_in: tuple[str, str] | None = None  # the file's name as it was asked for, and the series that it stands for
    borrowed: Sequence[str] = ()  # second names, under which some series are in the table too


@contextmanager
def _no_collection() -> Iterator[None]:
    """The garbage collector would go through a long file's rows again and again, and find nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_no_collection()
def parse_table(
    content: bytes,
    reading: Reading,
    wanted: Sequence[str] | None,
    notes: list[str],
    company: Company | None = None,
    also: Sequence[str] = (),
) -> Parsed:
    """Those of the `wanted` series that the file has, under the names asked for.

    With None they are all of them, under their own names, and `also` under these. A slip in a column that is not
    wanted does no harm.
    """
    wanted = None if wanted is None else list(dict.fromkeys([*wanted, *also]))
    company = company or Company()
    grid = yearly_grid(content) if reading.format == "jma" else read_cells(content, reading, notes)
    # Among several files, a name such as 'column 4' does not say which of them is meant.
    asked = [name for name in (*(wanted or also), reading.time) if name and (company.alone or not is_stand_in(name))]
    layout = _layout(grid, reading, asked, notes)
    grid = grid.part(0, 0)  # the layout has the cells now, and a long file's rows take much memory
    reading, lacking = _fitted(reading, layout, company.shared)
    layout, columns = selected(layout, reading.where), [column.name for column in layout.columns]
    if (counts := _counts(layout, reading, wanted, company, notes)) is not None:
        return Parsed(counts, list(counts), lacking, columns, counted=True)

    layout, rows = _readings(layout, reading, wanted, notes)
    series = offered(layout, rows, reading, company.label)
    lacking |= {name for entry in reading.missing if (name := entry.rpartition("=")[0]) and not matches(series, name)}
    chosen = taken(series, rows, reading, wanted, notes)
    own_names = set(chosen) if wanted is None else None
    chosen |= {} if wanted else taken(series, rows, reading, also, notes)
    only, stand_in = under_files_name(series, chosen if wanted else {}, company.alone), None
    for name in wanted or also:
        if only and not stand_in and folded(name) == folded(company.label) and not matches(layout.columns, name):
            chosen[name], stand_in = only, (name, only.name)
    if not any(each.column.kind == "number" for each in series) and not chosen:
        raise InputError(f"No column of numbers was found besides the time. {COUNT_ADVICE}")
    placed = _values(chosen, series, grid, layout, reading, notes)
    if rows.months is not None:
        placed = of_one_period(placed, rows.months, None if company.aggregate else company.frequency, notes)
    if wanted is None:
        placed = _without_empty(placed, notes)
    table = assembled(placed, rows, layout.lines, notes)
    if company.aggregate:
        table = by_start(table, notes)
    table = table.set_axis(by_day(table.index, notes))
    notes[:] = dict.fromkeys(notes)
    borrowed = [] if own_names is None else [name for name in table if name not in own_names]
    return Parsed(table, [each.name for each in series], lacking, columns, stand_in=stand_in, borrowed=borrowed)


def _readings(
    layout: Layout, reading: Reading, wanted: Sequence[str] | None, notes: list[str]
) -> tuple[Layout, LabelledRows]:
    """The table's rows with their times, but for a logger's remarks."""
    first_notes: list[str] = []
    rows = label_rows(layout, reading, wanted, first_notes)
    asked = [column for name in wanted or () if (column := find(rows.columns, name))]
    remarks = remarks_between(rows, asked or rows.columns)
    if not remarks.any():
        notes += first_notes
        return layout, rows
    notes.append(
        f"{remarks.sum():,} row(s) with no reading, off the step of the others, were left out. "
        f"The first is line {layout.lines[int(remarks.argmax())]}."
    )
    layout = layout.only(~remarks)
    return layout, label_rows(layout, reading, wanted, notes)


def _counts(
    layout: Layout, reading: Reading, wanted: Sequence[str] | None, company: Company, notes: list[str]
) -> pd.DataFrame | None:
    """None unless `aggregate` asks to count this file's rows: by the file's name, or as it is a list of events."""
    given = company.aggregate
    names = {folded(name) for name, how in given.items() if how == "count"} if isinstance(given, Mapping) else set()
    if not (given == "count" or names & {"count", folded(company.label)}) or layout.turned:
        return None
    own_notes: list[str] = []
    layout, rows = event_rows(layout, reading, own_notes)
    if not (company.alone or folded(company.label) in names or are_events(rows)):
        return None
    groups = required(layout.columns, reading.names_from) if reading.names_from else None
    table = counted(rows, groups, company.frequency == "hourly", own_notes).rename(columns=reading.rename)
    notes += own_notes
    if wanted is None:
        return table
    known = {folded(f"{prefix} {name}"): name for name in table for prefix in ("", company.label)}
    known |= {folded(company.label): table.columns[0]} if groups is None and not company.alone else {}
    return pd.DataFrame({name: table[known[folded(name)]] for name in wanted if folded(name) in known}, table.index)


def _layout(grid: Grid, reading: Reading, asked: list[str], notes: list[str]) -> Layout:
    header, whole = 1 if grid.typed else reading.header, grid
    grid = grid if grid.typed else without_comments(grid)
    translate_dates(grid)
    turned = years_by_months(grid, header, asked, notes) or time_across(grid, header, notes)
    if turned and turned.lines:
        return turned
    layout = (find_table if grid.typed else joined_tables)(grid, header, notes)
    labels = grid.labels
    columns = [replace(c, kind="text", numbers=labels[c.name]) if c.name in labels else c for c in layout.columns]
    first = bisect_left(whole.lines, layout.lines[0])
    above = [" ".join(row[:10]) for row in whole.rows[max(first - LINES_ABOVE, 0) : first]]
    return days_by_hours(replace(layout, columns=columns, above=above), reading, asked, notes)


def _fitted(reading: Reading, layout: Layout, shared: Collection[str]) -> tuple[Reading, set[str]]:
    """The reading without the columns that are meant for other files, and the names of those."""
    changes: dict[str, Any] = {}
    lacking: set[str] = set()
    for key in shared:
        given = getattr(reading, key)
        names = [given] if isinstance(given, str) else given or []
        absent = {name for name in names if not find(layout.columns, name) and (key, name) != ("time", "none")}
        if absent:
            kept = [name for name in names if name not in absent]
            changes[key] = {name: given[name] for name in kept} if key == "where" else kept if key == "unit" else None
            lacking |= absent
    return reading.model_copy(update=changes), lacking


def _values(
    chosen: dict[str, Series], series: list[Series], grid: Grid, layout: Layout, reading: Reading, notes: list[str]
) -> Placed:
    numeric = [column for column in layout.columns if column.kind == "number"]
    own = {id(each.column) for each in series}
    dashes = Dashes(reading.dash, numeric)
    shown = {mark for column in numeric if id(column) in own and (mark := evident_mark(column.cells[:200]))}
    codes, parsed = Codes(reading.missing, series, layout.codes), dict[int, Floats]()

    def numbers(column: FileColumn, blanks: Collection[str]) -> Floats:
        if column.kind == "number" and are_durations(column.cells):
            cells = in_minutes(column.name, ["" if cell in blanks else cell for cell in column.cells], notes)
            return parse_numbers(column.name, cells, column.lines or layout.lines, ".", notes)
        mark = reading.decimal or ("." if grid.typed else evident_mark(column.cells))
        mark = mark or assumed_mark(column.name, column.cells, shown, grid.delimiter, notes)
        values = parse_numbers(column.name, column.cells, column.lines or layout.lines, mark, notes, blanks)
        return dashes.read(column, values, blanks)

    placed, everything = {}, np.arange(len(layout.lines))
    for name, each in chosen.items():
        if id(each.column) not in parsed:  # the series of a long table share a column
            parsed[id(each.column)] = numbers(each.column, codes.words(each))
        rows = everything if each.rows is None else each.rows
        placed[name] = rows, codes.blanked(name, each, parsed[id(each.column)][rows])
    notes += dashes.notes() + codes.notes()
    return placed


def _without_empty(placed: Placed, notes: list[str]) -> Placed:
    empty = [name for name, (_, values) in placed.items() if np.isnan(values).all()]
    if len(empty) == len(placed):
        raise InputError("No column of numbers was found besides the time.")
    if empty:
        notes.append(
            f"Left out, as they have no values: {', '.join(map(repr, empty[:10]))}{', …' * (len(empty) > 10)}."
        )
    return {name: series for name, series in placed.items() if name not in set(empty)}
