"""From a dataset's files to one table: read, cut to its dates, joined, brought to one frequency, and mended."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from forecause.errors import InputError, NoSuchColumn, located
from forecause.reading.dataset import Dataset, Source
from forecause.reading.formats.archives import unpacked
from forecause.reading.formats.decode import read_bytes
from forecause.reading.layout.kinds import folded
from forecause.reading.parse import COLUMN_KEYS, Company, Parsed, parse_table
from forecause.reading.shaping.define import Definitions
from forecause.reading.shaping.frequency import MATCH, aggregated, mixture
from forecause.reading.shaping.gaps import mended
from forecause.reading.shaping.join import joined, with_own_names
from forecause.reading.shaping.stack import pooled, stacked

TOP_BYTES = 300_000


class Loaded(NamedTuple):
    table: pd.DataFrame
    offered: list[str]  # the names of all the series in the files
    notes: list[str]


def company_of(source: Source, dataset: Dataset) -> Company:
    files = dataset.files
    stems = [_stem(each) for each in files]
    label = _stem(source)
    if stems.count(label) > 1:
        label = f"{label} {files.index(source) + 1}"
    shared = [key for key in COLUMN_KEYS if all(getattr(each, key) == getattr(source, key) for each in files)]
    alone = len(files) == 1
    return Company(label, alone, () if alone else shared, dataset.frequency, dataset.aggregate)


def _stem(source: Source) -> str:
    name = Path(source.filename)
    return (name.with_suffix("") if name.suffix in (".gz", ".bz2", ".xz") else name).stem


def load(dataset: Dataset, paths: Sequence[Path], columns: Sequence[str] | None, to_test: bool = True) -> Loaded:
    """`paths` has a file for each of the dataset's. Unless it is `to_test`, one file may mix frequencies."""
    definitions, notes = Definitions(dataset.define), list[str]()
    needed = None if columns is None else definitions.to_read(columns)
    wanted, resampled = None if dataset.stack else needed, bool(dataset.frequency or dataset.aggregate)
    parsed, parts = _read(dataset, paths, wanted, [] if dataset.stack else definitions.to_read(dataset.define), notes)
    offered = [name for each in parsed for name in each.offered]
    with located(" and ".join(source.filename for source in dataset.files)):
        _check_named(parsed, offered)
        tables = with_own_names(_stood_in(parts, parsed, notes), wanted is not None, notes)
        found = [name for part in tables for name in part]
        counts = [name for part, each in zip(tables, parsed, strict=True) for name in part if each.counted]
        tables = [part if wanted is None else part.filter(wanted) for part in tables]
        table = joined(tables, not resampled, notes)
        if dataset.stack or dataset.shared:
            table = stacked(table, dataset.stack, dataset.shared, needed or ())
            offered, found, counts = list(table), list(table), [dataset.stack] * bool(counts and dataset.stack)
        definitions.check(found, offered)
        offered += dataset.define
        if lacking := next((name for name in needed or () if name not in table), None):
            raise NoSuchColumn.among(lacking, offered)
        if columns is None:
            borrowed = {name for each in parsed for name in each.borrowed}
            columns = [*(name for name in table if name not in borrowed), *dataset.define]

        table, waiting = definitions.begun(table, columns, notes)
        notes += definitions.on_sums(table, dataset)
        table = pooled(table, dataset.pool) if dataset.pool else table
        if resampled:
            table = aggregated(table, dataset, [*offered, *parts], counts, notes)
        elif mixed := mixture(table):
            notes.append(_on_mixture(mixed, dataset, to_test or len(paths) > 1 or waiting, to_test and needed is None))
        return Loaded(mended(definitions.finished(table, columns, notes), dataset.gaps, notes), offered, notes)


def _read(
    dataset: Dataset, paths: Sequence[Path], wanted: Sequence[str] | None, also: Sequence[str], notes: list[str]
) -> tuple[list[Parsed], dict[str, pd.DataFrame]]:
    """Each file as it was parsed, and by its label the part of it that lies within the dataset's dates."""
    parsed, parts = list[Parsed](), dict[str, pd.DataFrame]()
    for source, path in zip(dataset.files, paths, strict=True):
        company, own_notes = company_of(source, dataset), list[str]()
        with located(source.filename):
            if company.label in parts:
                raise InputError("The file is given twice.")
            parsed.append(parse_table(read_bytes(path), source, wanted, own_notes, company, also))
            parts[company.label] = dataset.within_dates(source.redated(parsed[-1].table))
        if source.shift_years:
            own_notes.append(f"Its dates were moved by {source.shift_years:+} years.")
        if source.checksum and not dataset.expected_checksum(source):
            own_notes.append("The config has no checksum for these columns and dates, so the series are unchecked.")
        notes += [f"{source.filename}: {note}" for note in own_notes]
    return parsed, parts


def evident_rows(dataset: Dataset, paths: Sequence[Path], columns: Sequence[str] | None, beyond: int) -> int:
    """About how many rows a text file would give, if its top shows that they are well `beyond` a limit; or else 0.

    A long file takes a while to read, so this lets it be refused at once.
    """
    source = dataset.files[0]
    narrowed = dataset.frequency or dataset.aggregate or dataset.start or dataset.end or source.where
    if len(paths) > 1 or narrowed or source.names_from or dataset.gaps == "longest":
        return 0
    with suppress(InputError):
        content, _ = unpacked(read_bytes(paths[0]), source.sheet, [])
        if (lines := content.count(b"\n")) > 1.01 * beyond:
            top = content[:TOP_BYTES].rpartition(b"\n")[0]
            found = parse_table(top, source, columns and Definitions(dataset.define).to_read(columns), [])
            plain = len(found.table.columns) > 1 and {*map(folded, found.table)} <= {*map(folded, found.columns)}
            if plain and len(found.table.dropna(how="all")) > 0.995 * top.count(b"\n"):
                return round(lines, -3)
    return 0


def _stood_in(parts: dict[str, pd.DataFrame], parsed: list[Parsed], notes: list[str]) -> dict[str, pd.DataFrame]:
    """A file's name stands for its only series, with a note, unless another file has a column of that name."""
    kept = dict(parts)
    for (label, part), each in zip(parts.items(), parsed, strict=True):
        name = each.stand_in[0] if each.stand_in else None
        if name and any(name in other for other in parts.values() if other is not part):
            kept[label] = part.drop(columns=name)
        elif each.stand_in:
            notes.append(f"No column is called {name!r}, so that file's only series, {each.stand_in[1]!r}, was used.")
    return kept


def _check_named(parsed: list[Parsed], offered: list[str]) -> None:
    """An option for all the files must find its column in one of them."""
    if name := min(set.intersection(*(each.lacking for each in parsed)), default=None):
        known = [column for each in parsed for column in each.columns if column]
        raise NoSuchColumn.among(name, [*known, *offered])


def _on_mixture(mixed: str, dataset: Dataset, refuse: bool, all_columns: bool) -> str:
    advice = (
        f"aggregate to bring them to the coarser step{', or choose columns of one frequency' * all_columns}. {MATCH}"
    )
    if dataset.gaps == "interpolate":
        return f"{mixed} Interpolating the coarser one invents links, often in half of all tests. Instead, set {advice}"
    if refuse or dataset.gaps == "longest":
        raise InputError(f"{mixed} Set {advice}")
    return f"{mixed} Before a test, set {advice}"
