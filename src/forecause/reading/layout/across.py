"""Turn a table with time across its columns into one with a row for each label and time."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from forecause.reading.formats.cells import Grid
from forecause.reading.formats.decode import check_cells
from forecause.reading.layout.blocks import another_table
from forecause.reading.layout.kinds import TIME_NAMES, FileColumn, Layout, folded, kind_of
from forecause.reading.layout.periods import division_in
from forecause.reading.times.date_text import time_parts
from forecause.reading.times.month_names import months_among

SEARCHED_ROWS, ROWS_BELOW = 60, 20
FEWEST_TIMES = 3
PLAINLY_TIMES = 10  # so many years in a row are no values, whatever stands above them
_YEAR = re.compile(
    r"(?:[XYF]|YR)?((?:1[5-9]|2[01])\d\d(?:0[1-9]|1[0-2])?)(?:\.0)?(?: ?\[YR\d+\]| ?\*+| ?\(?[a-z]\)?|[年년])?"
)
_QUANTITY = re.compile(r"(indicator|series|variable|subject)( name)?", re.IGNORECASE)


def time_across(grid: Grid, header: int | None, notes: list[str]) -> Layout | None:
    """None unless a row of the header holds the times."""
    if header is not None:
        if header not in grid.lines:
            return None
        grid = grid.part(grid.lines.index(header), len(grid.rows))
    for k in range(min(len(grid.rows) - 1, 1 if header else SEARCHED_ROWS)):
        if _are_dated(grid.rows[k + 1 : k + 1 + ROWS_BELOW]):
            continue
        if len(times := _times_in(grid.rows[k])) >= FEWEST_TIMES and _is_header(grid.rows, k, times):
            notes.append(f"Time runs across the columns, on line {grid.lines[k]}, so each row was read as a series.")
            return _turned(grid, k, times, notes)
    return None


def _time_text(cell: str) -> str | None:
    if year := _YEAR.fullmatch(cell):
        return year[1]
    if re.fullmatch(r"(19|20)\d\d\.(0[1-9]|1[0-2])", cell):
        return cell.replace(".", "")
    cell = re.sub(r"^X(?=\d)| \[YR\w+\]$", "", cell)  # R puts an X before a name that starts with a digit
    return cell if time_parts(cell) else None


def _times_in(row: list[str]) -> dict[int, str]:
    times = {k: text for k, cell in enumerate(row) if (text := _time_text(cell))} or _years_within(row)
    named = sum(map(bool, row[min(times, default=0) :]))
    return times if len(set(times.values())) == len(times) and 3 * len(times) >= named else {}


def _years_within(row: list[str]) -> dict[int, str]:
    """Names that differ only in a year, such as pop_2001 and pop_2002, in a row that names no other time."""
    found = {k: parts for k, cell in enumerate(row) if (parts := re.fullmatch(r"(\D*)((?:19|20)\d\d)(\D*)", cell))}
    alike = len({parts.group(1, 3) for parts in found.values()}) == 1 and 0 not in found
    return {k: parts[2] for k, parts in found.items()} if alike and TIME_NAMES.isdisjoint(map(folded, row)) else {}


def _are_dated(rows: list[list[str]]) -> bool:
    return sum(bool(row and _time_text(row[0])) for row in rows) > len(rows) / 2


def _is_header(rows: list[list[str]], at: int, times: dict[int, str]) -> bool:
    """Or else the row holds values that look like years, or a date for each series, or codes that name them."""
    first, below = min(times), rows[at + 1 : at + 1 + ROWS_BELOW]
    labels = [cell for row in below for cell in row[:first]]
    under = Counter(kind_of(row[k]) for row in below for k in list(times)[:50] if k < len(row))
    if under["number"] <= under["time"] or any(kind_of(cell) == "number" for cell in rows[at][:first]):
        return False
    if all(text.isdigit() for text in times.values()):
        steps = [int(after) - int(before) for before, after in pairwise(times.values())]
        if min(steps) * max(steps) <= 0 or sum(abs(step) in (1, 5, 10) for step in steps) < 0.7 * len(steps):
            return False
    named_above = any(all(k < len(row) and row[k] for k in times) for row in rows[:at])
    labelled = any(kind_of(cell) == "text" for cell in labels)
    if not _time_text(rows[at][first]):  # the years are only parts of names
        return labelled and not any(map(time_parts, labels))
    return len(times) >= PLAINLY_TIMES or (labelled and not named_above)


def _turned(grid: Grid, at: int, times: dict[int, str], notes: list[str]) -> Layout:
    first, width = min(times), len(grid.rows[at])
    heading, below = grid.rows[at], range(at + 1, len(grid.rows))
    stop = next((k for k in below if grid.rows[k][first : first + 3] == heading[first : first + 3]), below.stop)
    if stop < below.stop:
        notes.append(another_table(grid.lines[stop]))
    check_cells((stop - at) * width)
    rows = {k: (grid.rows[k] + [""] * width)[:width] for k in range(at + 1, stop)}
    filled = [k for k, row in rows.items() if any(kind_of(row[column]) == "number" for column in times)]
    body = [k for k in rows if filled and filled[0] <= k <= filled[-1] and (len(grid.rows[k]) > 1 or k in filled)]

    labelled = [*range(first), *_labels_after(heading, max(times), [rows[k] for k in body])]
    names = [heading[column] for column in labelled]
    if body and body[0] > at + 1:  # the row of times is often called TIME, with the labels' names below it
        names = [rows[at + 1][k] if heading[k].lower() in ("", "time") else heading[k] for k in labelled]
    labels = _labels(names, [[rows[k][column] for column in labelled] for k in body], [grid.lines[k] for k in body])
    stamps = list(times.values()) * len(body)
    varying = [column for column in labels if len(set(column.cells)) > 1]
    if len(varying) == 1 and all(len(year) == 4 for year in times.values()):
        months = months_among(varying[0].cells)
        if others := [cell for cell in varying[0].cells if cell not in months] if months else []:
            notes.append(f"The rows that are no months were left out: {', '.join(map(repr, others[:10]))}.")
        if months:
            named = {k: months[cell] for k, cell in zip(body, varying[0].cells, strict=True) if cell in months}
            labels = []
            body, stamps = list(named), [f"{year}-{month}" for month in named.values() for year in times.values()]
    elif len(varying) == 1 and (hours := division_in(varying[0].cells, "day")) and _are_days(times.values()):
        notes.append(f"The rows are the times of a day, so the table was read as one series, {hours.step}.")
        labels, body = [], [body[k] for k in hours.places]
        clocks = [f"{seconds // 3600}:{seconds // 60 % 60:02}" for seconds in hours.places.values()]
        stamps = [f"{day} {clock}" for clock in clocks for day in times.values()]
    columns = [FileColumn(c.name, c.aliases, [cell for cell in c.cells for _ in times], "text") for c in labels]
    return Layout(
        [
            *columns,
            FileColumn("date", ("time", "year"), stamps, "number" if all(map(str.isdigit, stamps[:3])) else "time"),
            FileColumn(_quantity(labels), ("value",), [rows[k][column] for k in body for column in times], "number"),
        ],
        [grid.lines[k] for k in body for _ in times],
        turned=True,
    )


def _are_days(cells: Iterable[str]) -> bool:
    return all((parts := time_parts(cell)) and not (parts.months or parts.week or ":" in cell) for cell in cells)


def _labels_after(heading: list[str], last: int, rows: list[list[str]]) -> list[int]:
    """The named columns beyond the `last` time that have a word in every row."""
    after = range(last + 1, len(heading))
    return [k for k in after if heading[k] and all(kind_of(row[k]) == "text" for row in rows[:50])]


def _labels(names: list[str], rows: list[list[str]], lines: list[int]) -> list[FileColumn]:
    """The columns that tell the rows apart, with those of numbers last."""
    repeats = Counter(map(tuple, rows))
    if not names:
        return [FileColumn("line", (), [f"line {line}" for line in lines], "text")]
    rows = [
        [f"{row[0]} (line {line})".strip(), *row[1:]] if repeats[tuple(row)] > 1 else row
        for row, line in zip(rows, lines, strict=True)
    ]
    columns = [
        FileColumn(name or f"column {k + 1}", (), [row[k] for row in rows], "text") for k, name in enumerate(names)
    ]
    parts = names[0].partition("\\")[0].split(",")  # several labels in one cell, under unit,item,geo\time
    if "\\" in names[0] and all(row[0].count(",") == len(parts) - 1 for row in rows):
        columns += [
            FileColumn(part, (), [row[0].split(",")[k] for row in rows], "text") for k, part in enumerate(parts)
        ]
    return sorted(columns, key=lambda column: all(kind_of(cell) in ("number", "blank") for cell in column.cells[:50]))


def _quantity(labels: list[FileColumn]) -> str:
    """What the values measure, if the whole table measures one thing."""
    constant = [column for column in labels if len(set(column.cells)) == 1 and column.cells[0]]
    named = [column for column in constant if _QUANTITY.fullmatch(column.name)]
    single = [column for column in constant if len(column.cells) == 1]
    return next((column.cells[0] for column in named + single), "value")
