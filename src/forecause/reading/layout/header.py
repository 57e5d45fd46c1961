"""Find the table among a file's rows: titles above it, a header of one row or several, notes below."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import chain, zip_longest
from operator import itemgetter

from forecause.errors import InputError
from forecause.reading.formats.cells import Grid
from forecause.reading.formats.decode import check_cells
from forecause.reading.layout.kinds import TIME_NAMES, FileColumn, Kind, Layout, column_kinds, folded, kind_of
from forecause.reading.layout.names import column_names
from forecause.reading.times.date_text import time_parts
from forecause.reading.values.marks import is_word_for_number
from forecause.reading.values.numbers import decimal_marks

SETTLED_ROWS = 5  # of data on end, by which the table has surely begun
MOST_TITLE_ROWS = 500
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|count|min|max|合計|平均)\b", re.IGNORECASE)
_TRANSFORMS = re.compile(r"(transform(ation)?s?|tcodes?|factors):?", re.IGNORECASE)  # FRED-MD's and FRED-QD's
_CODES = re.compile(r"\D+:|transform(ation)?s?|tcodes?", re.IGNORECASE)
_CODES_OR_NAMES = re.compile(r"codes?|factors?|units?|widths?|weights?|decimals|scale", re.IGNORECASE)


def find_table(grid: Grid, header: int | None, notes: list[str]) -> Layout:
    """`header` is the line of the column names, 0 for none, or None to look for them."""
    rows, lines = grid.rows, grid.lines
    kinds = column_kinds(rows)
    if "number" not in kinds and "time" not in kinds:
        raise InputError("No column of numbers was found. Check that this is the data file, or set delimiter.")

    if kinds[0] == "time":  # a line above the table may be wider than it, and its cells make no columns
        dated = chain((row for row in rows[:MOST_TITLE_ROWS] if kind_of(row[0]) != "text"), rows[MOST_TITLE_ROWS:])
        kinds = kinds[: max(map(len, dated))]
    used = max(k for k, kind in enumerate(kinds, 1) if kind != "blank")
    is_data = partial(_is_data, kinds[: min(used, 50)], _marked_columns(rows))
    first, headings = _header(rows, lines, kinds[:used], is_data, header)
    last = next((k for k in range(len(rows), first, -1) if is_data(rows[k - 1])), first)
    if last == first:
        raise InputError("There are no rows of data below the header.")
    left_out = [k for k in (*range(first), *range(last, len(rows)))[:1000] if rows[k] not in headings]
    left_out = [k for k in left_out if not (k < first and _TRANSFORMS.fullmatch(rows[k][0]))]
    with_numbers = [lines[k] for k in left_out if time_parts(rows[k][0]) or any(map(decimal_marks, rows[k][:50]))]
    if with_numbers:
        notes.append(f"Line {with_numbers[0]} has a number or date but lies outside the table, so it was left out.")

    body, lines = rows[first:last], lines[first:last]
    ragged = len(set(map(len, body))) > 1
    if (
        ragged
        and "time" in kinds
        and (remarks := {k for k, row in enumerate(body) if len(row) == 1 and _is_remark(row[0])})
    ):
        notes.append(
            f"{len(remarks):,} line(s) of text between the rows were left out. The first is line {lines[min(remarks)]}."
        )
        body = [row for k, row in enumerate(body) if k not in remarks]
        lines = [line for k, line in enumerate(lines) if k not in remarks]
    headings = _aligned(headings, body, lines, grid.delimiter)
    width = max(map(len, [*headings, *body]))
    check_cells(width * len(body))
    if ragged or len(body[0]) < width:
        body = [row + [""] * (width - len(row)) if len(row) < width else row for row in body]
    cells = [tuple(map(itemgetter(k), body)) for k in range(width)]
    kinds = [kinds[k] if k < len(kinds) else "blank" for k in range(width)]
    names = column_names([[*row, *[""] * width][:width] for row in headings], kinds, notes)
    return Layout([FileColumn(*names[k], cells[k], kinds[k]) for k in range(width)], lines)


def _is_remark(cell: str) -> bool:
    return len(cell.split()) > 1 and kind_of(cell) == "text"


def _is_data(kinds: list[Kind], marked: set[int], row: list[str]) -> bool:
    """Whether a row belongs to the table, slips and all, or is a title, a header or a note."""
    if kinds[0] != "text" and (_SUMMARY.match(row[0]) or folded(row[0]) in TIME_NAMES):
        return False
    if "time" not in kinds and _labels_codes(row[0], kinds[0]):
        return False
    pairs = [
        (_kind_under(kind, cell, k in marked), kind) for k, (cell, kind) in enumerate(zip(row, kinds, strict=False))
    ]
    strays = sum(found not in (kind, "blank", "mark") for found, kind in pairs if kind in ("number", "time"))
    strays += bool(strays) * pairs.count(("mark", "number"))
    if strays and len(row) < max((k for k, kind in enumerate(kinds, 1) if kind != "blank"), default=0):
        return False  # words, and too few cells
    if "time" in kinds:
        return ("time", "time") in pairs
    return pairs[0] == ("number", "number") or pairs.count(("number", "number")) >= max(1, strays)


def _kind_under(kind: Kind, cell: str, marked: bool) -> str:
    """The kind of a cell in a column of this kind. Among plain numbers, X, 3M or on may as well be a name."""
    if kind == "time" and re.fullmatch(r"[12]\d{3}(\d{6,10})?", cell):
        return "time"
    if kind == "number" and (is_word_for_number(cell) or (not marked and _is_marked(cell))):
        return "mark"
    return kind_of(cell)


def _is_marked(cell: str) -> bool:
    return kind_of(cell) == "number" and not decimal_marks(cell)


def _marked_columns(rows: list[list[str]]) -> set[int]:
    """The columns in which most numbers come with a mark, or as words such as on and off."""
    sample = [row[:50] for row in rows[len(rows) // 2 :][:10]]
    columns = enumerate(zip_longest(*sample, fillvalue=""))
    return {k for k, cells in columns if 2 * sum(map(_is_marked, cells)) > len(cells)}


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

    flags: list[bool] = []
    for row in rows[:MOST_TITLE_ROWS]:
        flags.append(is_data(row))
        if flags[-SETTLED_ROWS:] == [True] * SETTLED_ROWS:
            break
    if not any(flags):
        raise InputError(f"No table starts in the first {MOST_TITLE_ROWS} rows. Set header to the line of the names.")
    settled = len(flags) - SETTLED_ROWS if flags[-SETTLED_ROWS:] == [True] * SETTLED_ROWS else flags.index(True)

    def names_columns(row: list[str]) -> bool:
        words = sum(
            kind_of(cell) == "text" or _is_marked(cell)
            for cell, kind in zip(row, kinds, strict=False)
            if kind != "text"
        )
        return folded(row[0]) in TIME_NAMES or words >= max(1, 0.6 * (kinds.count("number") + kinds.count("time")))

    # Lines such as "Station,47412" look like data, so the table starts below the last line of names.
    named = next((k for k in range(settled - 1, -1, -1) if not flags[k] and names_columns(rows[k])), -1)
    first = flags.index(True, named + 1)
    while first > named + 1 > 0 and any(map(decimal_marks, rows[first - 1])) and not _is_codes(rows[first - 1], kinds):
        first -= 1  # a row of data with a slip in it, which the columns will point out
    end = first
    while end > named + 1 > 0 and _is_codes(rows[end - 1], kinds):
        end -= 1
    top = max(end - 1, 0)
    while top and end - top < 10 and not flags[top - 1]:
        if len(rows[top - 1]) == 1 and lines[top] - lines[top - 1] > 1:
            break  # a title, set off by an empty line
        top -= 1
    return first, [row for row in rows[top:end] if len(row) > 1 or len(kinds) == 1 or folded(row[0]) in TIME_NAMES]


def _is_codes(row: list[str], kinds: list[Kind]) -> bool:
    """A row about the columns: their widths, or numbers with a word such as 'Transform:' where the time belongs."""
    if all(re.fullmatch(r"\d+[sdn]", cell) for cell in row):
        return True
    label = row[kinds.index("time")] if "time" in kinds[: len(row)] else row[0]
    labelled = "time" in kinds or _labels_codes(label, kinds[0])
    return labelled and not re.search(r"\d", label) and any(map(decimal_marks, row))


def _labels_codes(label: str, kind: Kind) -> bool:
    return bool(_CODES.fullmatch(label) or (kind != "text" and _CODES_OR_NAMES.fullmatch(label)))


def _ends_in_remark(row: list[str], width: int) -> bool:
    """Whether a whole row of values is followed by words, such as 'Provisional'."""
    return len(row) > width and all(kind_of(cell) != "text" or is_word_for_number(cell) for cell in row[:width])


def _aligned(
    headings: list[list[str]], body: list[list[str]], lines: list[int], delimiter: str | None
) -> list[list[str]]:
    """The header over the right columns. A row that does not fit it would put numbers under the wrong name."""
    widths = Counter(map(len, body))
    usual = widths.most_common(1)[0][0]
    if delimiter == " ":
        headings = [row for row in headings if len(row) in (usual, usual - 1)] or headings[-1:]
    width = max(map(len, headings), default=usual)
    labels = [row[0] for row in body[:200]]
    if width == usual - 1 and headings[-1][0]:
        counts_rows = labels in ([str(k + start) for k in range(len(labels))] for start in (0, 1))
        # R and pandas leave out the name of the row labels.
        if counts_rows or (time_parts(labels[0]) and folded(headings[-1][0]) not in TIME_NAMES):
            headings, width = [["", *row] for row in headings], usual
    for row, line in zip(body, lines, strict=True) if widths.keys() != {width} else ():
        spills = len(row) > width and delimiter is not None and any(map(decimal_marks, row[width:]))
        if spills or (delimiter == " " and len(row) != width and not _ends_in_remark(row, width)):
            raise InputError(
                f"Line {line} has {len(row)} cells, but the table has {width} columns. Put quotes around any "
                "name or number that holds the delimiter, write NA for a blank, or set delimiter."
            )
    return headings
