"""Blank the codes that stand for no value: those that the user or the file names, and those that stand apart."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from forecause.numerics.arrays import Floats
from forecause.reading.layout.kinds import FileColumn, folded, matches
from forecause.reading.layout.series import Series
from forecause.reading.values.marks import stands_for_nothing
from forecause.reading.values.numbers import is_blank
from forecause.samples.codes import find_codes

_DASHES = {"-", "–", "—", "－"}


class Codes:
    """Applies the option `missing` to one series after another, and then says what it did."""

    def __init__(self, missing: Sequence[str], series: list[Series], declared: Sequence[str]) -> None:
        self._given: list[tuple[list[Series] | None, str]] = []
        for entry in missing:
            name, _, code = entry.rpartition("=")
            self._given.append((matches(series, name) if name else None, code.strip()))
        self._declared = declared
        self._blanked: dict[tuple[float, bool], dict[str, int]] = defaultdict(dict)
        self._doubtful: dict[float, list[str]] = defaultdict(list)

    def words(self, series: Series) -> set[str]:
        """The codes that apply to a series, as they were written."""
        given = {code for owners, code in self._given if owners is None or series in owners}
        return given if "none" in map(folded, given) else {*given, *self._declared}

    def blanked(self, name: str, series: Series, values: Floats) -> Floats:
        words = self.words(series)
        for code in filter(np.isfinite, map(_number, sorted(words))):
            values = self._without(name, values, code, found=False)
        for value, _, sure in () if "none" in map(folded, words) else find_codes(values):
            if sure:
                values = self._without(name, values, value, found=True)
            else:
                self._doubtful[value].append(name)
        return values

    def _without(self, name: str, values: Floats, code: float, found: bool) -> Floats:
        cells = values == code
        if cells.any():
            self._blanked[code, found][name] = int(cells.sum())
        return np.where(cells, np.nan, values)

    def notes(self) -> list[str]:
        notes = [
            f"{_columns(list(cells))} {code:.10g} in {sum(cells.values()):,} cell(s), which was taken as a code for no "
            "value." + " If it is a value, set missing to 'none'." * found
            for (code, found), cells in self._blanked.items()
        ]
        return notes + [
            f"{_columns(names)} {code:.10g}, which was taken as a value. If it is a code for no value, set missing to "
            f"{code:.10g}, or for one column alone to '{names[0]}={code:.10g}'."
            for code, names in self._doubtful.items()
        ]


class Dashes:
    """A dash is no value. But statistical offices that have another mark for that write a dash for exactly 0."""

    def __init__(self, meaning: str | None, columns: list[FileColumn]) -> None:
        self._meaning, self._columns = meaning, columns
        self._read: dict[bool, list[str]] = defaultdict(list)

    @cached_property
    def _other_mark(self) -> str | None:
        cells = {cell for column in self._columns for cell in column.cells if not cell[-1:].isdigit()} - _DASHES - {""}
        return min((cell for cell in cells if is_blank(cell) or stands_for_nothing(cell)), default=None)

    def read(self, column: FileColumn, values: Floats, blanks: Collection[str]) -> Floats:
        holes = np.isnan(values)
        dashes = [row for row in np.flatnonzero(holes).tolist() if column.cells[row] in _DASHES - set(blanks)]
        if not dashes or self._meaning == "missing":
            return values
        known = values[~holes]
        if self._meaning or (len(known) and np.abs(known).min() <= np.ptp(known)):  # an index near 100 is never 0
            zero = bool(self._meaning or self._other_mark)
            values[dashes] = 0 if zero else np.nan
            self._read[zero].append(column.name)
        return values

    def notes(self) -> list[str]:
        return [
            f"{_columns(names)} dashes, which were read as 0, since {self._other_mark!r} marks no value. If a dash "
            "does too, set dash to 'missing'."
            if zero
            else f"{_columns(names)} dashes ('-'), which were read as no value. If they mean 0, set dash to 'zero'."
            for zero, names in self._read.items()
            if not self._meaning
        ]


def _number(word: str) -> float:
    try:
        return float(word.replace(",", "."))
    except ValueError:
        return np.nan


def _columns(names: list[str]) -> str:
    shown = ", ".join(map(repr, names[:5])) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")
    return f"Column {shown} holds" if len(names) == 1 else f"Columns {shown} hold"
