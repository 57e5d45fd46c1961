"""From a file's bytes to rows of text cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import NamedTuple

from forecause.errors import InputError
from forecause.reading.formats.archives import unpacked
from forecause.reading.formats.decode import MAX_CELLS, MAX_COLUMNS, check_cells, decode
from forecause.reading.formats.fixed_width import place_short_rows
from forecause.reading.formats.frames import Labels, frame_format, frame_rows
from forecause.reading.formats.json_tables import is_json, json_rows
from forecause.reading.formats.signatures import refuse_other_formats
from forecause.reading.formats.workbook import is_workbook, sheet_rows
from forecause.reading.layout.kinds import kind_of
from forecause.reading.layout.languages import foreign_dates
from forecause.reading.options import Reading

SNIFFED_LINES = 300

# Ways to split at spaces: wide gaps only, any gap but that before a clock time, and any gap.
_SPACES = {"wide": r"\s{2,}", "clock": r"\s+(?!\s|\d\d?:\d\d)", " ": r"\s+"}


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, with the line or sheet row that each came from."""

    rows: list[list[str]]
    lines: list[int]
    delimiter: str | None  # None unless the file is text
    typed: bool = False  # the first row has the names, and the decimal mark is a point
    top: Sequence[str] = ()  # the first lines as they stand, where spaces set the columns apart
    labels: Labels = field(default_factory=dict)

    def part(self, start: int, stop: int) -> "Grid":
        return replace(self, rows=self.rows[start:stop], lines=self.lines[start:stop])


def read_cells(content: bytes, reading: Reading, notes: list[str]) -> Grid:
    content, sheet = unpacked(content, reading.sheet, notes)
    if is_workbook(content):
        return _grid(enumerate(sheet_rows(content, sheet, notes), 1), None)
    if kind := frame_format(content):
        rows, labels = frame_rows(content, kind, reading.timezone, notes)
        return replace(_grid(enumerate(rows, 1), None), typed=True, labels=labels)
    refuse_other_formats(content)
    text = decode(content, reading.encoding, notes)
    if is_json(text) and not reading.delimiter:
        rows, named = json_rows(text, sheet, notes)
        return replace(_grid(enumerate(rows, 1), None), typed=named)
    delimiter = {"tab": "\t", "\\t": "\t", "space": " "}.get(reading.delimiter or "", reading.delimiter)
    return _text_grid(text, delimiter, notes)


def _text_grid(text: str, delimiter: str | None, notes: list[str]) -> Grid:
    if re.match(r"\s*<(?:[!?]|html|head|body)", text, re.IGNORECASE):
        raise InputError("This is a web page or XML, not a table. Save or link to the data file itself.")
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, delimiter = text[declared.end() - 1 :], delimiter or declared[1]
    delimiter = delimiter or _sniffed(text)
    # Refused by a count, before the slow part. Half may be the empty cells that spreadsheets pad a file with.
    check_cells((text.count("\n") + (0 if delimiter in _SPACES else text.count(delimiter))) // 2)
    try:
        if delimiter in _SPACES:
            grid = replace(_grid(_text_rows(text, delimiter), " "), top=text[:100_000].split("\n"))
            place_short_rows(grid.rows, grid.lines, text, notes)
            return grid
        return _grid(_text_rows(text, delimiter), delimiter)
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
            check_cells(cells, len(row))
        if row:
            rows.append(row)
            lines.append(line)
    if not rows:
        raise InputError("The file is empty.")
    return Grid(rows, lines, delimiter)


def _text_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter in _SPACES:
        gap = re.compile(rf'("[^"]*")|{_SPACES[delimiter]}')
        plain = re.compile(_SPACES[delimiter])
        for number, line in enumerate(text.split("\n"), 1):
            if '"' in line:
                yield number, [cell.strip('"') for cell in gap.sub(lambda m: m[1] or "\0", line.strip()).split("\0")]
            else:
                yield number, plain.split(line.strip())
        return
    reader, number = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True), 1
    untidy = {*'"\t\v\f\x1c\x1d\x1e\x1f', f" {delimiter}", " \n"} - {delimiter}
    if text.isascii() and not text.endswith(" ") and not any(mark in text for mark in untidy):
        yield from enumerate(reader, 1)  # a row to a line, and no cell to strip
        return
    for row in reader:
        if reader.line_num > number and any(re.search(rf"\n[^\n]*\d{re.escape(delimiter)}-?\d", c) for c in row):
            raise InputError(f"A quotation mark on line {number} is not closed, and swallows the rows below it.")
        yield number, list(map(str.strip, row))
        number = reader.line_num + 1


def _lines(text: str) -> Iterator[str]:
    """In pieces, as a StringIO holds four bytes for each character."""
    pieces = (io.StringIO(piece[0]) for piece in re.finditer(r"(?s).{1,1000000}[^\n]*\n?", text))
    return chain.from_iterable(pieces)


def _sniffed(text: str) -> str:
    """The delimiter that yields the most numbers and dates, in rows of one width."""
    sample = "\n".join(map(_cut, text[:2_000_000].split("\n", SNIFFED_LINES)[:SNIFFED_LINES]))
    candidates = [mark for mark in "\t;,|" if mark in sample] + list(_SPACES)
    splits = {delimiter: _split(sample, delimiter) for delimiter in candidates}
    # Spaces and commas find more numbers by cutting up dates, labels and decimals, which a surer mark leaves whole.
    for mark, sure in list(splits.items()):
        if mark not in _SPACES and sure.share and not sure.glued:
            for cutter in {",", *_SPACES} & splits.keys() - {mark}:
                if (sure.spaced_dates and cutter != ",") or sure.regular > splits[cutter].regular:
                    del splits[cutter]
    best = max(splits, key=lambda delimiter: splits[delimiter][:2])
    return best if splits[best].share else ","


class _Split(NamedTuple):
    share: float  # of the cells that are numbers or dates
    regular: int = 0  # rows of the usual width
    glued: bool = True  # many cells have two numbers side by side, as if not yet split
    spaced_dates: bool = False


def _split(sample: str, delimiter: str) -> _Split:
    try:
        rows = [row for _, row in _text_rows(sample, delimiter) if any(row) and row[0][:1] != "#"]
    except (csv.Error, InputError):
        return _Split(0.01)  # the full reading will say what is wrong
    width, regular = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
    rows = [row[:30] for row in islice(reversed(rows), 40) if len(row) == width and width > 1]
    cells = [cell for row in rows for cell in row if cell]
    kinds = {cell: kind_of(cell) for cell in cells}
    for column in zip(*rows, strict=True) if delimiter not in ("clock", " ") else ():
        kinds |= dict.fromkeys(foreign_dates(column), "time")
    values = sum(kinds[cell] in ("number", "time") for cell in cells)
    numbers = r".*\d\s+[-+]?\d.*" if delimiter == "," else r"[-+\d.,:/]+(\s+[-+\d.,:/]+)+"
    glued = sum(kinds[cell] == "text" and bool(re.fullmatch(numbers, cell)) for cell in cells)
    spaced = sum(kinds[cell] == "time" and len(cell.split()) > 1 for cell in cells)
    return _Split(round(values / max(len(cells), 1), 1), regular, 2 * glued > len(rows), 2 * spaced > len(rows))


def _cut(line: str) -> str:
    """The start of a long line, with no quotation left open."""
    start = line[:5_000]
    return start + '"' * (len(line) > len(start) and start.count('"') % 2)
