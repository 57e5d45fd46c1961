"""The series that a table offers, under their names, and those of them that were asked for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod

import numpy as np

from forecause.errors import InputError
from forecause.numerics.arrays import Ints
from forecause.reading.layout.events import COUNT_ADVICE
from forecause.reading.layout.keys import codes_of, crossed, divides_time, entities, follows_from, may_be_steps
from forecause.reading.layout.kinds import FileColumn, Layout, folded, matches, required
from forecause.reading.layout.names import is_stand_in
from forecause.reading.layout.rows import LabelledRows
from forecause.reading.options import Reading

FEW_CODES = 10
_VALUE_NAMES = ("value", "obs_value", "observation value")


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    aliases: tuple[str, ...]
    column: FileColumn
    rows: Ints | None = None  # None for all


def offered(layout: Layout, rows: LabelledRows, reading: Reading, label: str) -> list[Series]:
    """`label` stands for the file, so that a series can be told from one of the same name in another."""
    values = _value_columns(layout, rows, reading)
    labels = [column for column in rows.columns if column.kind == "text"]
    if rows.keys:
        series = _by_key(rows.keys, values, labels, ", " if layout.turned else " ")
    else:
        series = [Series(c.name or f"unnamed {k}", c.aliases, c) for k, c in enumerate(values, 1)]
        numeric = [each for each in series if each.column.kind == "number"]
        if len(numeric) == 1 and (layout.turned or reading.where):
            constant = [column.cells[0] for column in labels if len(set(column.cells)) == 1]
            series[series.index(numeric[0])] = replace(numeric[0], aliases=(*numeric[0].aliases, *constant))

    names = [reading.rename.get(each.name, each.name) for each in series]
    repeats = Counter(names)
    return [
        replace(
            each,
            name=f"{name} ({k})" if repeats[name] > 1 else name,
            aliases=(*each.aliases, f"{label} {name}"),
        )
        for k, (each, name) in enumerate(zip(series, names, strict=True), 1)
    ]


def _value_columns(layout: Layout, rows: LabelledRows, reading: Reading) -> list[FileColumn]:
    if layout.turned:
        return layout.columns[-1:]
    columns = [column if column in rows.keys else _as_numbers(column) for column in rows.columns]
    if reading.values_from:
        return [replace(required(columns, reading.values_from), kind="number")]
    if not rows.keys:
        return columns
    numeric = [column for column in columns if column.kind == "number" and column not in rows.keys]
    groups = crossed(*map(codes_of, rows.keys))
    varying = [column for column in numeric if not follows_from(codes_of(column), groups)]  # not a code or a latitude
    stated = [column for column in varying if folded(column.name) in _VALUE_NAMES]
    times = crossed(rows.times.factorize()[0])
    if stated and all(_only_describes(column, times) for column in varying if column not in stated):
        return stated
    return varying or numeric


def _as_numbers(column: FileColumn) -> FileColumn:
    if not column.numbers:
        return column
    return replace(column, cells=[column.numbers.get(cell, cell) for cell in column.cells], kind="number")


def _only_describes(column: FileColumn, times: Ints) -> bool:
    """Whether a column beside the values holds a status, or the time once more."""
    codes = codes_of(column)
    return bool(codes.max() < FEW_CODES) or follows_from(codes, times)


def _by_key(keys: list[FileColumn], values: list[FileColumn], labels: list[FileColumn], separator: str) -> list[Series]:
    groups = crossed(*map(codes_of, keys))
    labels = [column for column in labels if follows_from(codes_of(column), groups)]
    series = []
    for rows in np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1]):
        parts = [key.cells[rows[0]] for key in keys]
        name = separator.join(filter(None, parts)) or "unnamed"
        known_as = [name, " ".join(parts), *parts, *(column.cells[rows[0]] for column in labels)]
        for column in values:
            aliases = (column.name, *(f"{text} {column.name}" for text in known_as), *known_as)
            series.append(Series(name if len(values) == 1 else f"{name} {column.name}", aliases, column, rows))
    return series


def taken(
    series: list[Series], rows: LabelledRows, reading: Reading, wanted: Sequence[str] | None, notes: list[str]
) -> dict[str, Series]:
    """The `wanted` series that are there, under the names asked for; or with None, all that hold numbers."""
    if wanted is not None:
        found = {name: matches(series, name) for name in wanted}
        for name, several in found.items():
            if len(several) > 1 and rows.keys and len(_first_rows(several)) > 1:
                raise InputError(f"{name!r} fits more than one series. {_choice(several, series, rows, reading)}")
        return {name: several[0] for name, several in found.items() if len(several) == 1}

    chosen = {folded(name) for name in (*reading.where, reading.names_from or "")}
    if series and rows.keys and not all(folded(key.name) in chosen for key in rows.keys):
        several_each = len({id(each.column) for each in series}) > 1
        if several_each or divides_time(rows.keys) or any(key.kind == "number" for key in rows.keys):
            raise InputError(f"The times repeat. {_choice(series, series, rows, reading)}")
        if rows.units is None:
            notes.append(f"Each entity was read as a series. {_choice(series, series, rows, reading)}")
    unused = (each.name for each in series if each.column.kind in ("text", "time"))
    if words := [repr(name) for name in unused if folded(name) not in chosen]:
        notes.append(f"Left out, as they do not hold numbers: {', '.join(words[:10])}.")
    return {each.name: each for each in series if each.column.kind == "number"}


def under_files_name(series: list[Series], found: dict[str, Series], alone: bool) -> Series | None:
    """A file's only series, which its name may stand for: if it has no name of its own, or beside other files."""
    numeric = [each for each in series if each.column.kind == "number"]
    if len(numeric) != 1 or numeric[0] in found.values():
        return None
    return numeric[0] if not alone or folded(numeric[0].name) in _VALUE_NAMES or is_stand_in(numeric[0].name) else None


def _first_rows(series: list[Series]) -> Ints:
    return np.unique([each.rows[0] for each in series if each.rows is not None])


def _choice(among: list[Series], series: list[Series], rows: LabelledRows, reading: Reading) -> str:
    """How to choose `among` some of the table's series."""
    firsts = _first_rows(among)

    def count(key: FileColumn) -> int:
        return len({key.cells[row] for row in firsts.tolist()})

    # A cell under unit,item,geo\time holds three labels, and each has a column of its own.
    names = [name for key in rows.keys for name in (key.name.split("\\")[0].split(",") if "\\" in key.name else [])]
    keys = [column for column in rows.columns if column.name in names] or rows.keys
    keys = [key for key in keys if count(key) > 1] or keys
    one_each = len({id(each.column) for each in series}) == 1
    if (
        one_each
        and among is series
        and len(firsts) > prod(map(count, keys)) / 2
        and not any("" in key.cells for key in keys)
    ):
        keys = [max(keys, key=count)]  # the other keys then name each entity's series
    in_order = "set time to 'none' to take each row as one step."
    if divides_time(rows.keys):
        return f"Column {rows.keys[0].name!r} cannot be read as part of a date. If the rows are in order, {in_order}"
    text = entities(keys, firsts, reading.unit)
    if may_be_steps(rows.keys):
        return f"If the rows follow each other in time, {in_order} If not: {text}"
    if 2 * len(rows.times) < len(_first_rows(series)) * rows.times.nunique():  # most entities lack most times
        text = f"{text} {COUNT_ADVICE}"
    if len(rows.keys) == 1 and not one_each:
        return f"{text} To set them side by side, as {series[0].name!r} and so on, set names_from to {keys[0].name!r}."
    return text
