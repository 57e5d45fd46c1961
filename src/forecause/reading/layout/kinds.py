"""What a cell or a column holds, and how a column is found by its name."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice, zip_longest
from typing import Literal, Protocol, TypeVar

import numpy as np

from forecause.errors import NoSuchColumn
from forecause.numerics.arrays import Bools
from forecause.reading.times.date_text import time_parts
from forecause.reading.times.digit_dates import STAMP
from forecause.reading.values.durations import is_duration
from forecause.reading.values.marks import SWITCHES, beside_number, is_word_for_number
from forecause.reading.values.numbers import decimal_marks, is_blank

Kind = Literal["number", "time", "text", "blank"]

_TIME_WORDS = """
    date time datetime timestamp year yr yy yyyy month quarter week day period t step obs observation_date time_period
    epiweek datum jahr monat zeit année mois fecha año 日付 年月日 年月 年月日時 日時 年 年度 月 時間 日期 时间
    날짜 일자 дата ts unix unixtime unix_time unix_timestamp
"""
TIME_NAMES = frozenset(_TIME_WORDS.split())
SAMPLED_ROWS = 100


@dataclass(frozen=True)
class FileColumn:
    name: str
    aliases: tuple[str, ...]  # the texts above it, by which it may also be asked for
    cells: Sequence[str]
    kind: Kind
    numbers: Mapping[str, str] | None = None  # that its labels stand for, as in Stata
    lines: Sequence[int] = ()  # of its cells, where those are not the lines of the layout


@dataclass(frozen=True)
class Layout:
    """A table with time down its rows."""

    columns: list[FileColumn]
    lines: Sequence[int]
    turned: bool = False  # time ran across the file; now the last two columns are the time and the values
    codes: tuple[str, ...] = ()  # that the file declares for no value
    above: Sequence[str] = ()  # the last lines before the first row of data

    def only(self, kept: Bools) -> "Layout":
        flags = kept.tolist()
        columns = [
            replace(each, cells=tuple(compress(each.cells, flags)), lines=tuple(compress(each.lines, flags)))
            for each in self.columns
        ]
        return replace(self, columns=columns, lines=np.asarray(self.lines)[kept].tolist())


class HasName(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def aliases(self) -> tuple[str, ...]: ...


AnyNamed = TypeVar("AnyNamed", bound=HasName)


def folded(name: str) -> str:
    """A name without its case, padding and width, for comparing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def matches(among: Sequence[AnyNamed], name: str) -> list[AnyNamed]:
    """Those with this name; failing that, with it in another case, or as an alias."""
    key = folded(name)
    return (
        [each for each in among if each.name == name]
        or [each for each in among if folded(each.name) == key]
        or [each for each in among if key in map(folded, each.aliases)]
    )


def find(among: Sequence[AnyNamed], name: str) -> AnyNamed | None:
    found = matches(among, name)
    return found[0] if len(found) == 1 else None


def required(columns: Sequence[FileColumn], name: str) -> FileColumn:
    if column := find(columns, name):
        return column
    raise NoSuchColumn.among(name, [column.name for column in columns if column.name])


def kind_of(cell: str) -> Kind:
    if is_blank(cell):
        return "blank"
    if decimal_marks(cell) or cell.lower() in SWITCHES:
        return "number"
    if time_parts(cell):
        return "time"
    mark = beside_number(cell)
    return "number" if (mark and decimal_marks(mark.number)) or is_duration(cell) else "text"


def column_kinds(rows: list[list[str]]) -> list[Kind]:
    """What most cells of each column are, judged on rows from all over the file."""
    spread = rows[:: len(rows) // SAMPLED_ROWS + 1]
    sample = [row for row in spread if any(kind_of(cell) in ("number", "time") for cell in row[:50])]
    kinds = [_commonest(cells) for cells in zip_longest(*sample, fillvalue="")]
    kinds += ["blank"] * (max(map(len, rows), default=0) - len(kinds))
    for k in (k for k, kind in enumerate(kinds) if kind == "blank"):  # a sparse column can slip through the sample
        cells = (row[k] for row in reversed(rows) if len(row) > k and not is_blank(row[k]))
        if _commonest(list(islice((cell for cell in cells if not is_word_for_number(cell)), 20))) == "number":
            kinds[k] = "number"
    return kinds


def _commonest(cells: Sequence[str]) -> Kind:
    counts = Counter(kind_of(cell) for cell in cells if not is_word_for_number(cell))
    del counts["blank"]
    if counts["text"] >= max(1, counts["number"]):  # then M and X are words too
        counts["text"] += sum(map(is_word_for_number, cells))
    if counts["number"] > 2 and sum(bool(STAMP.fullmatch(cell)) for cell in set(cells)) > 0.9 * len(set(cells)) > 1:
        return "time"
    years = sum(len(cell) == 4 and cell.isdigit() for cell in cells)
    if counts["time"] > max(2, years / 5):  # bare years above quarters or months, and not a date or two in the header
        counts["time"] += years
    order: tuple[Kind, ...] = ("blank", "number", "time", "text")
    return max(order, key=lambda kind: counts[kind])
