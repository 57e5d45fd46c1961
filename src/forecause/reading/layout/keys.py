"""Rows that belong to several entities: choose among them, and find the columns that tell them apart."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecause.errors import InputError, shell_word, suggest
from forecause.numerics.arrays import Ints
from forecause.reading.layout.kinds import FileColumn, Layout, folded, required

EXPLAINED = 0.9  # the share of the repeated times that keys must account for; the rest are slips
SHORTEST_BLOCK = 3
_UNIT_NAME = re.compile(
    r"(trial|subj(ect)?|participant|session|run|epoch|episode|rep(licate)?|unit|block|id)(?![a-z])|.*[ _]id$"
    r"|(region|country|state|county|city|fips|station|site|store|firm)([ _]?(code|no|number))?$"
)
_PART_OF_TIME = re.compile(
    r"season|period|slot|interval|half|shift|term|h|q|doy|hour|minute|quarter|month|day|time.*|.*week.*|dekad|pentad"
    r"|fortnight|semester|trimester"
)


def selected(layout: Layout, where: dict[str, list[str]]) -> Layout:
    """The rows in which each column has one of its values."""
    for name, values in where.items():
        column = required(layout.columns, name)
        codes, labels = pd.factorize(np.array(column.cells, dtype=object))
        plain = np.array([_plain(label) for label in labels], dtype=object)
        kept = np.zeros(len(labels), dtype=bool)
        for value in values:
            found = labels == value if value in labels else plain == _plain(value)
            if not found.any():
                rows = "No row" if name == next(iter(where)) else "None of the chosen rows"
                raise InputError(f"{rows} has {value!r} in column {column.name!r}. {suggest(value, labels)}")
            kept |= found
        if not values:
            raise InputError(f"where gives no value for column {name!r}.")
        layout = layout.only(kept[codes])
    return layout


def _plain(label: str) -> str:
    """01, 1 and 1.0 are one label."""
    return re.sub(r"^0+(?=\d+(\.0)?$)|(?<=\d)\.0$", "", folded(label))


def codes_of(column: FileColumn) -> Ints:
    return np.asarray(pd.factorize(np.array(column.cells, dtype=object))[0])


def crossed(*codes: Ints) -> Ints:
    """A code for each combination that occurs, numbered from 0 in the order of the rows."""
    result = np.zeros(len(codes[0]), dtype=int)
    for each in codes:
        result = pd.factorize(result * (each.max() + 1) + each)[0]
    return result


def follows_from(codes: Ints, groups: Ints) -> bool:
    """Whether the codes are constant within each group."""
    return bool(crossed(groups, codes).max() == groups.max())


def find_keys(slots: Ints, columns: list[FileColumn], units: Ints | None) -> list[FileColumn]:
    """The fewest columns that tell apart the rows which share a slot, or none if no columns do."""
    slots = crossed(slots)
    repeats = _repeats(slots)
    if repeats < 2:
        return []
    labels = [(column, codes_of(column)) for column in columns if _may_label(column)]
    labels.sort(key=lambda label: label[0].kind == "number")  # names before codes
    if units is not None:  # a label that includes the unit would give each unit series of its own
        labels.sort(key=lambda label: follows_from(units, label[1]))
    keys, groups = list[tuple[FileColumn, Ints]](), slots
    for label in labels:
        finer = crossed(groups, label[1])
        if _repeats(groups) - _repeats(finer) > 1 and label[1].max() < len(slots) / 2:
            keys, groups = [*keys, label], finer
    if _repeats(groups) > (1 - EXPLAINED) * repeats:
        numbered = ((column, codes_of(column)) for column in columns if _is_whole(column))
        number = next((label for label in numbered if _numbers_entities(label[1], groups)), None)
        if number is None:
            return []
        keys, groups = [*keys, number], crossed(groups, number[1])
    for key in keys[::-1]:
        rest = [other for other in keys if other is not key]
        if crossed(slots, *(codes for _, codes in rest)).max() == groups.max():
            keys = rest
    found = [column for column, _ in keys]
    if all("" in column.cells for column in found):  # a province that some rows lack is named with its country
        found += [column for column, codes in labels if codes.any() and "" not in column.cells][:1]
    return found


def _may_label(column: FileColumn) -> bool:
    return column.kind in ("text", "blank") or (names_units(column) and _is_whole(column))


def _repeats(codes: Ints) -> int:
    return len(codes) - int(codes.max()) - 1


def _is_whole(column: FileColumn) -> bool:
    return column.kind == "number" and all(cell.removesuffix(".0").isdigit() for cell in column.cells[:200])


def _numbers_entities(codes: Ints, groups: Ints) -> bool:
    """A count that happens to differ wherever a time repeats has far more values than a time has rows."""
    return not _repeats(crossed(groups, codes)) and (codes.max() < np.bincount(groups).max() + 1 or in_blocks(codes))


def in_blocks(codes: Ints) -> bool:
    """Whether each of several values fills one run of rows. The codes are numbered in the order of the rows."""
    return bool(codes.max() > 0 and (np.diff(codes) >= 0).all() and np.median(np.bincount(codes)) >= SHORTEST_BLOCK)


def block_column(columns: list[FileColumn], units: Ints | None) -> FileColumn | None:
    """A column such as `trial` that runs in blocks within the units: by its name, or as it holds labels or counts."""
    for column in sorted(columns, key=names_units, reverse=True):
        if len(set(column.cells[:SHORTEST_BLOCK])) > 1 or not (column.kind == "text" or _is_whole(column)):
            continue
        if column.kind == "text" or names_units(column) or _counts_off(column):
            codes = codes_of(column) if units is None else crossed(units, codes_of(column))
            if in_blocks(codes) and (units is None or codes.max() > units.max()):
                return column
    return None


def _counts_off(column: FileColumn) -> bool:
    """0, 1, 2 or 1, 2, 3 and so on. Two values are more likely a switch."""
    labels = list(dict.fromkeys(column.cells))
    return len(labels) > 2 and labels in ([str(k + start) for k in range(len(labels))] for start in (0, 1))


def may_be_steps(keys: list[FileColumn]) -> bool:
    """Whether the rows that these keys tell apart could follow each other in time."""
    return divides_time(keys) or all(_counts_off(k) and not names_units(k) and not in_blocks(codes_of(k)) for k in keys)


def names_units(column: FileColumn) -> bool:
    return bool(_UNIT_NAME.match(folded(column.name)))


def divides_time(keys: list[FileColumn]) -> bool:
    """Whether the keys are parts of a day or a year, by their names."""
    return all(_PART_OF_TIME.fullmatch(folded(key.name)) for key in keys)


def entities(keys: Sequence[FileColumn], rows: Ints, unit: list[str]) -> str:
    """Lists some of the entities that the keys name in these rows, and shows how to choose among them."""
    labels = list(dict.fromkeys(tuple(key.cells[row] for key in keys) for row in rows.tolist()))
    shown = ", ".join(repr(" ".join(filter(None, label))) for label in labels[:5]) + ", …" * (len(labels) > 5)
    example = dict(zip((key.name for key in keys), next(filter(all, labels), labels[0]), strict=True))
    flags = " ".join(f"--where {shell_word(f'{name}={value}')}" for name, value in example.items())
    units = " ".join(f"--unit {shell_word(name)}" for name in (*unit, *example))
    return (
        f"The rows belong to {len(labels):,} entities, by {' and '.join(map(repr, example))}: {shown}. "
        f"To keep one, set where: {flags}, or {example} in a config or in read_table. "
        f"To test them together as a panel, set unit: {units}."
    )
