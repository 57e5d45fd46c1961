"""Find the table among a file's rows: titles above it, a header of one row or several, notes below."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, zip_longest
from typing import Literal

from forecause.errors import InputError
from forecause.tables.cells import MAX_CELLS, Grid
from forecause.tables.date_text import time_parts
from forecause.tables.numbers import decimal_marks, is_blank

Kind = Literal["number", "time", "text", "blank"]

_TIME_WORDS = """
    date time datetime timestamp year yr month quarter week day period t step obs observation_date time_period
    datum jahr monat zeit année mois fecha año 日付 年月日 年月 年月日時 日時 年 年度 月 時間
"""
TIME_NAMES = frozenset(_TIME_WORDS.split())
MOST_TITLE_ROWS = 500
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|count|min|max|合計|平均)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    name: str
    aliases: tuple[str, ...]  # the texts above it, by which it may also be asked for
    cells: tuple[str, ...]
    kind: Kind


@dataclass(frozen=True)
class Layout:
    columns: list[Column]
    lines: list[int]


def folded(name: str) -> str:
    """A name without its case, padding and width, for comparing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def kind_of(cell: str) -> Kind:
    if is_blank(cell):
        return "blank"
    return "number" if decimal_marks(cell) else "time" if time_parts(cell) else "text"


def find_table(grid: Grid, header: int | None, notes: list[str]) -> Layout:
    """`header` is the line of the column names, 0 for none, or None to look for them."""
    rows, lines = _without_comments(grid)
    kinds = _column_kinds(rows)
    if "number" not in kinds:
        raise InputError("No column of numbers was found. Check that this is the data file, or set delimiter.")

    is_data = partial(_is_data, kinds[:50])
    _refuse_transposed(rows[:20], lines)
    first, headings = _header(rows, lines, kinds, is_data, header)
    last = next((k for k in range(len(rows), first, -1) if is_data(rows[k - 1])), first)
    if last == first:
        raise InputError("There are no rows of data below the header.")
    left_out = [*range(first - len(headings)), *range(last, len(rows))]
    with_numbers = [
        lines[k] for k in left_out[:1000] if time_parts(rows[k][0]) or any(map(decimal_marks, rows[k][:50]))
    ]
    if with_numbers:
        notes.append(f"Line {with_numbers[0]} has a number or date but lies outside the table, so it was left out.")

    body, lines = rows[first:last], lines[first:last]
    headings = _aligned(headings, body, lines, grid.delimiter)
    width = max(map(len, [*headings, *body]))
    if width * len(body) > MAX_CELLS:
        raise InputError(f"The table is over the limit of {MAX_CELLS:,} cells.")
    cells = [*zip_longest(*body, fillvalue=""), *[("",) * len(body)] * width][:width]
    kinds = [kinds[k] if k < len(kinds) else "blank" for k in range(width)]
    names = _names([[*row, *[""] * width][:width] for row in headings], kinds, notes)
    return Layout([Column(*names[k], cells[k], kinds[k]) for k in range(width)], lines)


def _is_data(kinds: list[Kind], row: list[str]) -> bool:
    """Whether a row belongs to the table, slips and all, or is a title, a header or a note."""
    if kinds[0] != "text" and (_SUMMARY.match(row[0]) or folded(row[0]) in TIME_NAMES):
        return False
    pairs = [(kind_of(cell), kind) for cell, kind in zip(row, kinds, strict=False)]
    strays = sum(found not in (kind, "blank") for found, kind in pairs if kind in ("number", "time"))
    if strays and len(row) < max(k for k, kind in enumerate(kinds, 1) if kind != "blank"):
        return False  # words, and too few cells
    if "time" in kinds:
        return ("time", "time") in pairs
    return pairs[0] == ("number", "number") or pairs.count(("number", "number")) >= max(1, strays)


def _refuse_transposed(rows: list[list[str]], lines: list[int]) -> None:
    for row, line in zip(rows, lines, strict=False):
        years = [int(cell[:4]) for cell in row if re.fullmatch(r"[12]\d{3}(?: \[YR\d+\])?", cell)]
        if (len(years) >= 10 and years == list(range(years[0], years[0] + len(years)))) or (
            len({cell for cell in row if time_parts(cell)}) >= 10
        ):
            raise InputError(
                f"Time runs across the columns, on line {line}. Transpose the table, so that each row is a time."
            )


def _without_comments(grid: Grid) -> tuple[list[list[str]], list[int]]:
    """Drop lines that start with #. The last one above the numbers may be the header, as numpy writes it."""
    rows, lines = list[list[str]](), list[int]()
    for k, (row, line) in enumerate(zip(grid.rows, grid.lines, strict=True)):
        if row[0].startswith("#") and not re.match(r"#(?:[A-Z/0]+[!?]|N/A|#+$)", row[0]):
            below = grid.rows[k + 1] if k + 1 < len(grid.rows) else []
            if rows or not any(map(decimal_marks, below)) or below[0].startswith("#"):
                continue
            row = row[1:] if row[0] == "#" and len(row) > len(below) else [row[0].lstrip("# "), *row[1:]]
        rows.append(row)
        lines.append(line)
    return rows, lines


def _column_kinds(rows: list[list[str]]) -> list[Kind]:
    """What most cells of each column are, judged on rows from all over the file."""
    sample = [row for row in rows[:: len(rows) // 100 + 1] if any(kind_of(c) in ("number", "time") for c in row[:50])]
    kinds: list[Kind] = []
    for cells in zip_longest(*sample, fillvalue=""):
        counts = Counter(kind_of(cell) for cell in cells)
        del counts["blank"]
        order: tuple[Kind, ...] = ("blank", "number", "time", "text")
        kinds.append(max(order, key=lambda kind: counts[kind]))
    return kinds


def _header(
    rows: list[list[str]], lines: list[int], kinds: list[Kind], is_data: Callable[[list[str]], bool], header: int | None
) -> tuple[int, list[list[str]]]:
    """Where the data starts, and the rows of the header."""
    if header == 0:
        return next((k for k, row in enumerate(rows) if is_data(row)), 0), []
    if header:
        if header not in lines:
            raise InputError(f"header is {header}, but that line is empty or past the end.")
        above = lines.index(header)
        return next((k for k in range(above + 1, len(rows)) if is_data(rows[k])), len(rows)), [rows[above]]

    flags = [is_data(row) for row in rows[:MOST_TITLE_ROWS]]
    if not any(flags):
        raise InputError(f"No table starts in the first {MOST_TITLE_ROWS} rows. Set header to the line of the names.")
    settled = next((k for k in range(len(flags)) if flags[k : k + 5] == [True] * 5), flags.index(True))

    def names_columns(row: list[str]) -> bool:
        words = sum(kind_of(cell) == "text" for cell, kind in zip(row, kinds, strict=False) if kind != "text")
        return folded(row[0]) in TIME_NAMES or words >= max(1, 0.6 * (kinds.count("number") + kinds.count("time")))

    # Lines such as "Station,47412" look like data, so the table starts below the last line of names.
    named = next((k for k in range(settled - 1, -1, -1) if not flags[k] and names_columns(rows[k])), -1)
    first = flags.index(True, named + 1)
    while first > named + 1 > 0 and any(map(decimal_marks, rows[first - 1])):
        first -= 1  # a row of data with a slip in it, which the columns will point out
    top = max(first - 1, 0)
    while top and first - top < 10 and not flags[top - 1]:
        if len(rows[top - 1]) == 1 and lines[top] - lines[top - 1] > 1:
            break  # a title, set off by an empty line
        top -= 1
    return first, [row for row in rows[top:first] if len(row) > 1 or len(kinds) == 1 or folded(row[0]) in TIME_NAMES]


def _aligned(
    headings: list[list[str]], body: list[list[str]], lines: list[int], delimiter: str | None
) -> list[list[str]]:
    """The header over the right columns. A row that does not fit it would put numbers under the wrong name."""
    usual = Counter(map(len, body)).most_common(1)[0][0]
    if delimiter == " ":
        headings = [row for row in headings if len(row) in (usual, usual - 1)] or headings[-1:]
    width = max(map(len, headings), default=usual)
    labels = [row[0] for row in body[:200]]
    if width == usual - 1 and headings[-1][0]:
        counts_rows = labels in ([str(k + start) for k in range(len(labels))] for start in (0, 1))
        # R and pandas leave out the name of the row labels.
        if counts_rows or (time_parts(labels[0]) and folded(headings[-1][0]) not in TIME_NAMES):
            headings, width = [["", *row] for row in headings], usual
    for row, line in zip(body, lines, strict=True):
        spills = len(row) > width and delimiter is not None and any(map(decimal_marks, row[width:]))
        if spills or (delimiter == " " and len(row) != width):
            raise InputError(
                f"Line {line} has {len(row)} cells, but the table has {width} columns. Put quotes around any "
                "name or number that holds the delimiter, write NA for a blank, or set delimiter."
            )
    return headings


def _names(headings: list[list[str]], kinds: list[Kind], notes: list[str]) -> list[tuple[str, tuple[str, ...]]]:
    """One row's names where they tell the columns apart, and otherwise the texts of several rows, joined."""
    if not headings:
        notes.append("No header was found, so the columns are called 'column 1', 'column 2' and so on.")
        return [(f"column {k + 1}", ()) for k in range(len(kinds))]
    numeric = [k for k, kind in enumerate(kinds) if kind == "number"]

    def merit(position: int) -> tuple[bool, bool, int, int]:
        row = headings[position]
        filled = [row[k] for k in numeric if row[k]]
        return (
            len(filled) == len(numeric) and not any(map(time_parts, filled)),
            any(folded(cell) in TIME_NAMES for cell in row),
            len(set(filled)),
            position,
        )

    main = max(range(len(headings)), key=merit)
    # A label merged over several columns is stored in the first of them.
    spread = [list(accumulate(row, _or_left)) for row in headings[:-1]] + headings[-1:]
    used = [headings[main]]
    if len({headings[main][k] for k in numeric} - {""}) < len(numeric):
        used = [row for at, row in enumerate(spread) if at == main or len({row[k] for k in numeric}) > 1]

    names = []
    for k, kind in enumerate(kinds):
        parts = list(dict.fromkeys(" ".join(row[k].split()) for row in spread if row[k]))
        name = " ".join(" ".join(row[k] for row in (used if kind == "number" else [headings[main]])).split())
        names.append((name or (parts[-1] if parts else ""), (*parts, " ".join(parts))))
    repeats = Counter(name for name, _ in names)
    names = [
        (f"{name} ({k + 1})" if name and repeats[name] > 1 else name, also) for k, (name, also) in enumerate(names)
    ]
    if len(headings) > 1:
        notes.append("The header has several rows. To take the names from one of them, set header to its line.")
    return names


def _or_left(left: str, cell: str) -> str:
    return cell or left
