"""Turn a table with a row for each year and a column for each month or quarter into one series."""

import re
from collections.abc import Sequence
from statistics import median_high

import numpy as np

from forecause.errors import InputError
from forecause.reading.formats.cells import Grid
from forecause.reading.layout.blocks import another_table
from forecause.reading.layout.kinds import FileColumn, Layout, folded, kind_of
from forecause.reading.layout.names import is_stand_in
from forecause.reading.times.month_names import months_among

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
        periods = _periods_in(grid.rows[k]) if has_years else {}
        if periods and (layout := _under_header(grid, k, periods, notes)):
            if {*map(folded, kept)} & {*map(folded, grid.rows[k])} - {folded(c.name) for c in layout.columns[:-2]}:
                return None
            notes.append(_note(len(periods), f"ask for columns such as {grid.rows[k][min(periods)]!r} by name"))
            if rest := [repr(name) for name in grid.rows[k][max(periods) + 1 :] if name]:
                notes.append(f"The columns after them were left out: {', '.join(rest[:10])}.")
            return layout
    unnamed = header is None and not any(map(is_stand_in, kept))
    return _unnamed(grid, notes) if unnamed else None


def _at_line(grid: Grid, line: int) -> list[int]:
    return [grid.lines.index(line)] if line in grid.lines[:-1] else []


def _note(periods: int, advice: str) -> str:
    word = {12: "month", 4: "quarter", 2: "half-year"}[periods]
    return f"The table has a column for each {word}, and was read as one {word}ly series. If it is not, {advice}."


def _periods_in(row: list[str]) -> dict[int, str]:
    """The columns of the twelve months, four quarters or two halves, each with the ending that it gives a year."""
    words = [folded(cell).rstrip(".") for cell in row[:40]]
    numbered = [re.fullmatch(r"m?(\d\d?)月?", word) for word in words]
    named = months_among([word for word in words[:24] if not re.search(r"\d\d\d", word)], 12)
    months = [named.get(word) or (int(found[1]) if found else 0) for word, found in zip(words, numbered, strict=True)]
    quarters = [int(found[1]) if (found := re.fullmatch(r"q(?:tr)? ?(\d+)", word)) else 0 for word in words]
    halves = [int(found[1]) if (found := re.fullmatch(r"h(?:alf)? ?(\d+)", word)) else 0 for word in words]
    for numbers, count, mark in ((months, 12, "-"), (quarters, 4, "Q"), (halves, 2, "H")):
        if [number for number in numbers if number] == list(range(1, count + 1)):
            return {k: f"{mark}{number}" for k, number in enumerate(numbers) if number}
    return {}


def _cells(row: list[str], delimiter: str | None) -> list[str]:
    """In columns of fixed width, a minus sign can touch the number before it."""
    return [part for cell in row for part in re.split(r"(?<=\d)(?=-\d)", cell)] if delimiter == " " else row


def _under_header(grid: Grid, at: int, periods: dict[int, str], notes: list[str]) -> Layout | None:
    heading = grid.rows[at]
    if min(periods) == 0:  # the years have no name
        heading, periods = ["", *heading], {k + 1: ending for k, ending in periods.items()}
    first, width = min(periods), max(periods) + 1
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
            start = max(n for n, cells in zip(grid.lines, grid.rows, strict=True) if n < line and _periods_in(cells))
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
    labels = [FileColumn(heading[k], (), [row[k] for row in rows for _ in periods], "text") for k in others]
    return _turned(labels, rows, lines, year, periods) if rows else None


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
    notes.append(_note(12, "set header to 0"))
    codes = tuple(row[0] for row in below if len(row) == 1 and _PLAIN.fullmatch(row[0]))
    rows = [row + [""] * (13 - len(row)) for row in rows]
    return _turned([], rows, grid.lines[start:stop], 0, {k: f"-{k}" for k in range(1, 13)}, codes)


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


def _turned(
    labels: list[FileColumn],
    rows: list[list[str]],
    lines: list[int],
    year: int,
    periods: dict[int, str],
    codes: tuple[str, ...] = (),
) -> Layout:
    time = FileColumn("date", (), [row[year] + ending for row in rows for ending in periods.values()], "time")
    values = FileColumn("value", (), [row[k] for row in rows for k in periods], "number")
    return Layout([*labels, time, values], [line for line in lines for _ in periods], turned=True, codes=codes)
