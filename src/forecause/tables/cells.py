"""From a file's bytes to rows of text cells, for delimited text and for workbooks."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from forecause.errors import InputError, suggest
from forecause.tables.date_text import time_parts
from forecause.tables.decode import MAX_BYTES, decode
from forecause.tables.numbers import decimal_marks

MAX_CELLS = 30_000_000
MAX_COLUMNS = 5_000
SNIFFED_LINES = 300

# Ways to split at spaces: wide gaps only, any gap but that before a clock time, and any gap.
_SPACES = {"wide": r"\s{2,}", "clock": r"\s+(?!\s|\d\d?:\d\d)", " ": r"\s+"}


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, with the line or sheet row that each came from."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None  # None for a workbook


def read_cells(
    content: bytes, encoding: str | None, delimiter: str | None, sheet: str | None, notes: list[str]
) -> Grid:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _grid(enumerate(_sheet_rows(content, sheet, notes), 1), None)
    text = decode(content, encoding, notes)
    if re.match(r"\s*<(?:[!?]|html|head|body)", text, re.IGNORECASE):
        raise InputError("This is a web page, not a table. Save or link to the data file itself.")
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, delimiter = text[declared.end() - 1 :], delimiter or declared[1]
    delimiter = delimiter or _sniffed(text)
    try:
        return _grid(_text_rows(text, delimiter), " " if delimiter in _SPACES else delimiter)
    except (csv.Error, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"The text cannot be split into cells ({error}). Check its quotes, or set delimiter."
        ) from None


def _grid(numbered: Iterator[tuple[int, list[str]]], delimiter: str | None) -> Grid:
    rows, lines, cells = [], [], 0
    for line, row in numbered:
        while row and not row[-1]:
            row.pop()
        cells += len(row)
        if len(row) > MAX_COLUMNS or cells > MAX_CELLS:
            raise InputError(f"The table is over the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells.")
        if row:
            rows.append(row)
            lines.append(line)
    if not rows:
        raise InputError("The file is empty.")
    return Grid(rows, lines, delimiter)


def _text_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter in _SPACES:
        gap = re.compile(rf'("[^"]*")|{_SPACES[delimiter]}')
        for number, line in enumerate(text.split("\n"), 1):
            yield number, [cell.strip('"') for cell in gap.sub(lambda m: m[1] or "\0", line.strip()).split("\0")]
        return
    reader, number = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
    for row in reader:
        if reader.line_num > number and any(re.search(rf"\n[^\n]*\d{re.escape(delimiter)}-?\d", c) for c in row):
            raise InputError(f"A quotation mark on line {number} is not closed, and swallows the rows below it.")
        yield number, [cell.strip() for cell in row]
        number = reader.line_num + 1


def _sniffed(text: str) -> str:
    """The delimiter that yields the most numbers and dates, in rows of one width."""
    sample = "\n".join(line[:5_000] for line in text[:2_000_000].split("\n", SNIFFED_LINES)[:SNIFFED_LINES])

    def merit(delimiter: str) -> tuple[float, int]:
        try:
            rows = [row for _, row in _text_rows(sample, delimiter) if any(row)]
        except (csv.Error, InputError):
            return 0.01, 0  # the full reading will say what is wrong
        width, regular = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        cells = [cell for row in islice(reversed(rows), 40) if len(row) == width for cell in row[:30] if cell]
        values = sum(bool(decimal_marks(cell) or time_parts(cell)) for cell in cells)
        return (round(values / len(cells), 1) if width > 1 and cells else 0), regular

    candidates = [mark for mark in "\t;,|" if mark in sample] + list(_SPACES)
    merits = {delimiter: merit(delimiter) for delimiter in candidates}
    best = max(merits, key=lambda delimiter: merits[delimiter])
    return best if merits[best][0] else ","


def _sheet_rows(content: bytes, sheet: str | None, notes: list[str]) -> list[list[str]]:
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _check_unpacked_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"There is no sheet {sheet!r}. {suggest(sheet, book.sheet_names)}")
        names = book.sheet_names if sheet is None else [sheet]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
        counts = {name: sum(type(c) in (int, float) for row in rows for c in row) for name, rows in sheets.items()}
        chosen = max(counts, key=lambda name: counts[name])
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(f"The workbook cannot be read ({error!s:.80}). Save it again as .xlsx or CSV.") from None
    if sum(map(bool, sheets.values())) > 1:
        notes.append(f"Sheet {chosen!r} was read, as it has the most numbers. To choose another, set sheet.")
    return [[_cell_text(cell) for cell in row] for row in sheets[chosen]]


def _check_unpacked_size(content: bytes) -> None:
    """A small workbook can unpack to a huge one, and one stray cell far out makes a huge grid."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        too_big = sum(member.file_size for member in archive.infolist()) > 5 * MAX_BYTES
        for name in archive.namelist():
            with archive.open(name) as member:
                if corner := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', member.read(4_000)):
                    columns = sum((letter - 64) * 26**k for k, letter in enumerate(reversed(corner[1])))
                    too_big |= columns * int(corner[2]) > MAX_CELLS
    if too_big:
        raise InputError(f"The workbook is over the limit of {MAX_CELLS:,} cells. Copy the table to a new one.")


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, float) and len(decimal_marks(str(cell))) > 1:
        return f"{cell}0"  # 2.001 could pass for a thousands separator, and 2.0010 cannot
    return str(cell).strip()
