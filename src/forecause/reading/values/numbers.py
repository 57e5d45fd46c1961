"""Numbers as people write them: with decimal commas, thousands separators, currency and percent signs."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import cache

import numpy as np

from forecause.errors import InputError
from forecause.numerics.arrays import Floats
from forecause.reading.values.marks import marked

_BLANK_WORDS = "na n/a n.a. nan null none #n/a <na> - -- – — － . .. ... … × /// :"
BLANKS = frozenset(["", *_BLANK_WORDS.split()])
LONGEST = 60

_UNITS = re.compile(r"(?:US|CA|AU|NZ|HK|R|A|C)?\$|[€£¥₹₩₽円%‰]|^\\|\b(?:USD|EUR|GBP|JPY|CHF|kr)\b\.?")
_GROUPING = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")


@cache
def _pattern(decimal: str) -> re.Pattern[str]:
    point, comma = re.escape(decimal), re.escape(_other(decimal))
    grouped = rf"[1-9]\d{{0,2}}(?:{comma}\d{{3}})+|[1-9]\d?(?:{comma}\d\d)+{comma}\d{{3}}"  # the second is Indian
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII)


def _other(decimal: str) -> str:
    return "," if decimal == "." else "."


def is_blank(cell: str) -> bool:
    return cell.lower() in BLANKS


def _bare(cell: str) -> str:
    """The cell without units and spaces, and with its sign in front."""
    if len(cell) > LONGEST:
        return ""
    text = _UNITS.sub("", unicodedata.normalize("NFKC", cell)).strip().lstrip("'")
    text = re.sub(r"^[-−–▲△]\s*", "-", _GROUPING.sub("", text)).replace("−", "-")
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1].strip()
    return "-" + text[:-1] if text.endswith("-") else text


def decimal_marks(cell: str) -> str:
    """The decimal marks under which the cell is a number: '', '.', ',' or both."""
    text = _bare(cell)
    return "".join(mark for mark in ".," if _pattern(mark).fullmatch(text))


def evident_mark(cells: Sequence[str]) -> str | None:
    """The decimal mark of the first cell that can be read only one way."""
    found = (decimal_marks(_unmarked(cell)) for cell in cells if "." in cell or "," in cell)
    return next((marks for marks in found if len(marks) == 1), None)


def _unmarked(cell: str) -> str:
    mark = None if cell[-1].isdigit() and cell[0].isdigit() else marked(cell)
    return mark.number if mark else cell


def assumed_mark(name: str, cells: Sequence[str], shown: set[str], delimiter: str | None, notes: list[str]) -> str:
    """The decimal mark for a column that could have either. `shown` has the marks of the file's other columns."""
    candidates = (_unmarked(cell) for cell in cells if "." in cell or "," in cell)
    example = next(filter(decimal_marks, candidates), None)
    if example is None:
        return "."
    if len(shown) != 1 and (delimiter == ";" or ("," in example and delimiter not in (",", None))):
        raise InputError(
            f"In column {name!r}, the mark in {example!r} could be a decimal mark or a thousands separator. "
            "Set decimal to '.' or ','."
        )
    mark = next(iter(shown)) if len(shown) == 1 else "."
    # 1.002 in a comma-separated file is just a number, unless it follows the likes of 999.
    if not (mark == "." and "." in example and delimiter == ",") or any(re.fullmatch(r"9\d\d", c) for c in cells):
        notes.append(f"In column {name!r}, {example!r} was read as {_number(example, mark):g}. If wrong, set decimal.")
    return mark


def parse_numbers(
    name: str, cells: Sequence[str], lines: Sequence[int], decimal: str, notes: list[str], blanks: Collection[str] = ()
) -> Floats:
    """The cells as numbers, with NaN for blanks and for the words in `blanks`."""
    try:
        if re.search(rf"[^0-9eE{decimal}+-]", "".join(cells)) or (decimal == "," and blanks):
            raise ValueError
        pointed = cells if decimal == "." else [cell.replace(",", ".") for cell in cells]
        values = np.array([cell or "nan" for cell in pointed], dtype=float)
    except ValueError:  # not all plain: go cell by cell
        values = np.array([np.nan if cell in blanks else _number(cell, decimal) for cell in cells])
        _read_marks(values, cells, decimal, notes)
    if np.isinf(values).any():
        row = int(np.isinf(values).argmax())
        advice = "Correct it, or if it stands for no value, name it in missing."
        if decimal_marks(cells[row]) == _other(decimal):
            advice = f"The decimal mark was taken to be {decimal!r}: write all cells alike, or set decimal."
        raise InputError(
            f"Column {name!r} holds {cells[row]!r:.60} on line {lines[row]}, which is not a finite number. {advice}"
        )
    return values


def _read_marks(values: Floats, cells: Sequence[str], decimal: str, notes: list[str]) -> None:
    """Fill in the values of the cells that were no plain numbers."""
    examples: dict[str, str] = {}
    for row in np.flatnonzero(np.isinf(values)).tolist():
        if mark := marked(cells[row]):
            values[row] = float(f"{_number(mark.number, decimal) * mark.factor:.15g}")
            examples.setdefault(mark.meaning, cells[row])
    for meaning, example in examples.items():
        if not any(note.endswith(f" were read as {meaning}.") for note in notes):
            notes.append(f"Cells such as {example!r} were read as {meaning}.")


def _number(cell: str, decimal: str) -> float:
    """NaN for a blank, and infinity for anything else that is no number."""
    if is_blank(cell):
        return np.nan
    text = cell if _pattern(decimal).fullmatch(cell) else _bare(cell)
    if not _pattern(decimal).fullmatch(text):
        return np.inf
    return float(text.replace(_other(decimal), "").replace(",", "."))
