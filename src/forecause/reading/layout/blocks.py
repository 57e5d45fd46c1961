"""Cut a file's rows into its tables, without the comments."""

import re
from dataclasses import replace
from itertools import pairwise, takewhile

from forecause.errors import InputError
from forecause.reading.formats.cells import Grid
from forecause.reading.layout.kinds import kind_of
from forecause.reading.layout.names import by_position
from forecause.reading.values.marks import is_word_for_number
from forecause.reading.values.numbers import decimal_marks

HEADER_LINES = 3  # of the comments above the numbers, the last few may name the columns
PREAMBLE = 0.2  # a table on top with less than this share of the longest one's rows only describes the file


def without_comments(grid: Grid) -> Grid:
    """Drop lines that start with #. The last ones above the numbers may be the header, as numpy writes it."""
    comments = {k for k, row in enumerate(grid.rows) if row[0][:1] == "#" and _is_comment(row, grid.delimiter)}
    if not comments:
        return grid
    top = next((k for k in range(len(grid.rows)) if k not in comments), None)
    if top is None:
        raise InputError("Every line is a comment that starts with #.")
    headings = _commented_header(grid, top) if any(map(decimal_marks, grid.rows[top])) else []
    rest = _without(grid, comments)
    return replace(grid, rows=headings + rest.rows, lines=grid.lines[top - len(headings) : top] + rest.lines)


def _is_comment(row: list[str], delimiter: str | None) -> bool:
    """Or else it starts with a spreadsheet's error, or with # as the name of the row numbers."""
    if not row[0].strip("#"):
        return len(row) == 1 or delimiter == " "
    return not re.match(r"#(?:[A-Z/0]+[!?]|N/A)", row[0])


def _without(grid: Grid, dropped: set[int]) -> Grid:
    kept = [k for k in range(len(grid.rows)) if k not in dropped]
    return replace(grid, rows=[grid.rows[k] for k in kept], lines=[grid.lines[k] for k in kept])


def _commented_header(grid: Grid, top: int) -> list[list[str]]:
    width, above = len(grid.rows[top]), range(max(top - HEADER_LINES, 0), top)
    rows = [grid.rows[k] for k in above]
    rows = [
        row[1:] if row[0] == "#" and (grid.top or len(row) > width) else [row[0].lstrip("# "), *row[1:]] for row in rows
    ]
    if fitting := list(takewhile(lambda row: len(row) == width, reversed(rows))):
        return fitting[::-1]
    if grid.delimiter != " ":
        return [row for row in rows[-1:] if row]
    if grid.lines[top] >= len(grid.top):
        return []
    headings = [grid.top[grid.lines[k] - 1].replace("#", " ", 1) for k in above]
    return by_position(headings, grid.top[grid.lines[top] - 1 :][:20])


def tables_in(grid: Grid, header: int | None, notes: list[str]) -> list[tuple[int, Grid]]:
    """The file's tables, each further one with the line of its names. Or else the one that has line `header`."""
    starts, repeats = _headers(grid)
    if repeats:
        line = grid.lines[min(repeats)]
        notes.append(f"The header is repeated on line {line}, and the rows below it were read as part of the table.")
        grid = _without(grid, repeats)
        starts, _ = _headers(grid)
    if not starts:
        return [(0, grid)]
    blocks = list(pairwise([0, *starts, len(grid.rows)]))
    if header:
        return [(header, grid.part(*next(((a, b) for a, b in blocks if header <= grid.lines[b - 1]), blocks[-1])))]
    longest = max(stop - start for start, stop in blocks)
    start = next(start for start, stop in blocks if stop - start >= PREAMBLE * longest)
    if start:
        notes.append(
            f"The rows above line {grid.lines[start]} were left out. To read them, set header to their names' line."
        )
    return [(grid.lines[starts.get(a, 0)], grid.part(a, b)) for a, b in blocks if a >= start]


def another_table(line: int, title: str = "") -> str:
    called = f", {title!r:.60}," * bool(title)
    return f"Another table{called} starts on line {line}, and was left out. To read that one, set header to {line}."


def _headers(grid: Grid) -> tuple[dict[int, int], set[int]]:
    """The first row of each further table, with its row of names; and the rows that only repeat the header."""
    rows, lines = grid.rows, grid.lines
    # A look at the ends of its cells rules out nearly all of a long file.
    wordy = [k for k, row in enumerate(rows) if not (_in_digits(row[-1]) or any(map(_in_digits, row)))]
    wordy = [k for k in wordy if not _has_values(rows[k])]
    words = set(wordy)
    above_values = [k for k in wordy if len(rows[k]) > 1 and k + 1 < len(rows) and k + 1 not in words]
    starts, repeats = {}, set()
    for k in above_values:
        data = next((j for j in range(k - 1, -1, -1) if j not in words), -1)
        if data < 1 or not (_has_values(rows[data]) and _has_values(rows[k + 1])):
            continue
        set_off = lines[k] - lines[data] > k - data or any(len(row) == 1 for row in rows[data + 1 : k])
        if data == k - 1 and k != above_values[0] and rows[k] == rows[above_values[0]]:
            repeats.add(k)
        elif set_off and any(kind_of(cell) == "text" and not is_word_for_number(cell) for cell in rows[k][1:]):
            starts[data + 1] = k
    return starts, repeats


def _in_digits(cell: str) -> bool:
    return cell[-1:].isdigit() and cell[0] in "-0123456789"


def _has_values(row: list[str]) -> bool:
    return any(kind_of(cell) in ("number", "time") for cell in row[:50])
