"""Turn a table with a row for each year and a column for each month or quarter into one series."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high

import numpy as np

from forecause.errors import InputError
from forecause.reading.formats.cells import Grid
from forecause.reading.layout.blocks import another_table
from forecause.reading.layout.kinds import FileColumn, Layout, folded, kind_of
from forecause.reading.layout.names import is_stand_in
from forecause.reading.layout.periods import Division, division_in, melted
from forecause.samples.steps import STEPS

SEARCHED_ROWS = 60
FEWEST_YEARS = 3  # for a table with no header
_YEAR = re.compile(r"(?:1[5-9]|2[01])\d\d")
_PLAIN = re.compile(r"-?\d*\.?\d+")


def years_by_months(grid: Grid, header: int | None, kept: Sequence[str], notes: list[str]) -> Layout | None:
    """None unless the table is of this kind. It stays as it is if one of its columns is named in `kept`."""
    if header == 0:
        return None
    for k in range(min(len(grid.rows) - 1, SEARCHED_ROWS)) if header is None else _at_line(grid, header):
        below = (cell for row in grid.rows[k + 1 : k + 6] for cell in _cells(row[:10], grid.delimiter))
        has_years = any(map(_YEAR.fullmatch, below))  # first, as the months' names are slow to load
        division = division_in(grid.rows[k], "year") if has_years else None
        if division and (layout := _under_header(grid, k, division, notes)):
            if {*map(folded, kept)} & {*map(folded, grid.rows[k])} - {folded(c.name) for c in layout.columns[:-2]}:
                return None
            notes.append(division.note(grid.rows[k][min(division.places)]))
            if rest := [repr(name) for name in grid.rows[k][max(division.places) + 1 :] if name]:
                notes.append(f"The columns after them were left out: {', '.join(rest[:10])}.")
            return layout
    unnamed = header is None and not any(map(is_stand_in, kept))
    return _unnamed(grid, notes) if unnamed else None


def _at_line(grid: Grid, line: int) -> list[int]:
    return [grid.lines.index(line)] if line in grid.lines[:-1] else []


def _cells(row: list[str], delimiter: str | None) -> list[str]:
    """In columns of fixed width, a minus sign can touch the number before it."""
    return [part for cell in row for part in re.split(r"(?<=\d)(?=-\d)", cell)] if delimiter == " " else row


def _under_header(grid: Grid, at: int, division: Division, notes: list[str]) -> Layout | None:
    heading = grid.rows[at]
    if min(division.places) == 0:  # the years have no name
        heading = ["", *heading]
        division = division._replace(places={k + 1: months for k, months in division.places.items()})
    first, width = min(division.places), max(division.places) + 1
    top = [_cells(row, grid.delimiter) for row in grid.rows[at + 1 : at + 6]]
    dated = [k for k in range(first) if any(len(row) > k and _YEAR.fullmatch(row[k]) for row in top)]
    if not dated:
        return None
    year = next((k for k in dated if folded(heading[k]) in ("year", "yr")), dated[0])
    others = [k for k in range(first) if k != year]
    rows, lines, seen, broken = list[list[str]](), list[int](), set(), False
    for row, line in zip(grid.rows[at + 1 :], grid.lines[at + 1 :], strict=True):
        row = _cells(row, grid.delimiter)
        if len(row) <= year or not _YEAR.fullmatch(row[year]):
            if len(row) >= width and not broken and rows and re.search(r"\d{3}", row[year]) and row[year][0].isdigit():
                raise InputError(f"Line {line} has {row[year]!r:.60} where the year belongs. Correct it.")
            broken = True
            continue
        if broken and tuple(row[:first]) in seen:
            start = max(
                n for n, cells in zip(grid.lines, grid.rows, strict=True) if n < line and division_in(cells, "year")
            )
            notes.append(another_table(start))
            break
        if all(kind_of(cell) == "text" for cell in row[first : first + 2]) and broken and len(row) > first:
            continue  # a note that starts with a year
        seen.add(tuple(row[:first]))
        rows.append(row)
        lines.append(line)
        broken = False
    _check_widths(rows, lines, width, grid.delimiter)
    rows = [row + [""] * (width - len(row)) for row in rows]
    labels = [FileColumn(heading[k], (), [row[k] for row in rows], "text") for k in others]
    return _turned(labels, rows, lines, year, division) if rows else None


def _check_widths(rows: list[list[str]], lines: list[int], width: int, delimiter: str | None) -> None:
    """Between spaces a blank leaves no trace. Only the last year may stop short, and only if nothing follows it."""
    usual = max(width, median_high(map(len, rows))) if rows else 0
    for row, line in zip(rows if usual > width else rows[:-1], lines, strict=False):
        if delimiter == " " and len(row) < usual:
            raise InputError(
                f"Line {line} has too few cells for a whole year, and they do not line up with the other lines'. "
                "Write NA for each blank, with a space between cells."
            )


def _unnamed(grid: Grid, notes: list[str]) -> Layout | None:
    """Rows of a year and twelve numbers. A lone number below them is the code for no value."""
    top = [_cells(row, grid.delimiter) for row in grid.rows[:SEARCHED_ROWS]]
    start = next((k for k, row in enumerate(top) if len(row) in (13, 14) and _YEAR.fullmatch(row[0])), None)
    if start is None or any(len(row) >= 12 and _names_columns(row, grid) for row in top[:start]):
        return None
    rows: list[list[str]] = []
    for row in grid.rows[start:]:
        row = _cells(row, grid.delimiter)
        if row[0] != str(int(top[start][0]) + len(rows)) or len(row) > len(top[start]):
            break
        rows.append(row)
    stop = start + len(rows)
    below = grid.rows[stop : stop + 1]
    goes_on = any(len(row) > 6 and _YEAR.match(row[0]) and not any(map(str.isalpha, row)) for row in below)
    if len(rows) < FEWEST_YEARS or goes_on or (len(rows[0]) == 14 and not _ends_in_summary(rows)):
        return None
    _check_widths(rows, grid.lines[start:stop], 13, grid.delimiter)
    months = Division({k + 1: k for k in range(12)}, STEPS["monthly"])
    notes.append(months.note("column 2", "set header to 0"))
    codes = tuple(row[0] for row in below if len(row) == 1 and _PLAIN.fullmatch(row[0]))
    rows = [row + [""] * (13 - len(row)) for row in rows]
    return replace(_turned([], rows, grid.lines[start:stop], 0, months), codes=codes)


def _names_columns(row: list[str], grid: Grid) -> bool:
    """Between spaces, a title has many cells too."""
    return grid.delimiter != " " or folded(row[0]) in ("year", "yr", "date", "time")


def _ends_in_summary(rows: list[list[str]]) -> bool:
    """Whether the last column is as a rule the mean or the sum of the twelve before it."""
    whole = np.array([row[1:] for row in rows if len(row) == 14 and all(map(_PLAIN.fullmatch, row))], dtype=float)
    if not len(whole):
        return False
    months, last = whole[:, :12], whole[:, 12]
    slack = months.std(axis=1) / 10
    return any(np.mean(np.abs(last - total) <= slack) > 0.5 for total in (months.mean(axis=1), months.sum(axis=1)))


def _turned(labels: list[FileColumn], rows: list[list[str]], lines: list[int], year: int, division: Division) -> Layout:
    years = np.array([row[year] for row in rows], "datetime64[Y]")
    return melted(labels, years, [row[k] for row in rows for k in division.places], lines, division)
