"""From a dataset's files to the series that an analysis sees: joined, cut to its dates, mended, transformed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from forecause.errors import InputError, located, suggest
from forecause.methods.alignment import are_alike_times
from forecause.methods.km2o.forms import arctan_form
from forecause.methods.sample import gather_roles
from forecause.methods.spacing import place, shared_times
from forecause.tables.dataset import Dataset, checksum
from forecause.tables.decode import read_bytes
from forecause.tables.gaps import mended
from forecause.tables.layout import folded
from forecause.tables.read import chosen, parse_table


@dataclass(frozen=True)
class Prepared:
    raw: pd.DataFrame
    table: pd.DataFrame  # after the transforms
    notes: list[str]
    dataset: Dataset

    def to_dict(self) -> dict[str, Any]:
        files = self.dataset.files
        return {
            "files": [source.filename for source in files],
            "credits": [source.credit for source in files if source.credit],
            "settings": self.dataset.given(without=["join"]),
            "reading": [source.given(without=["path", "credit"]) for source in files],
            "checksum": checksum(self.raw),
            "notes": self.notes,
            "raw": table_to_dict(self.raw),
            "prepared": table_to_dict(self.table),
        }


def table_to_dict(table: pd.DataFrame) -> dict[str, Any]:
    dated = isinstance(table.index, pd.DatetimeIndex)
    return {
        "time": (table.index.astype(str) if dated else table.index).tolist(),
        "series": {name: values.tolist() for name, values in table.items()},
    }


def table_from_dict(stored: dict[str, Any]) -> pd.DataFrame:
    times = stored["time"]
    return pd.DataFrame(
        stored["series"], pd.to_datetime(times, format="ISO8601") if isinstance(times[0], str) else times
    )


def prepare(dataset: Dataset, paths: Sequence[Path], columns: Sequence[str] | None) -> Prepared:
    """The `columns`, or with None all that hold numbers. `paths` has a file for each of the dataset's."""
    parts, offered, notes = [], [], list[str]()
    for source, path in zip(dataset.files, paths, strict=True):
        own_notes: list[str] = []
        with located(source.filename):
            part, names = parse_table(read_bytes(path), source, columns, own_notes)
            parts.append(dataset.within_dates(part))
        if source.checksum and not dataset.expected_checksum(source):
            own_notes.append("The config has no checksum for these columns and dates, so the series are unchecked.")
        notes += [f"{source.filename}: {note}" for note in own_notes]
        offered += names

    with located(" and ".join(source.filename for source in dataset.files)):
        raw = mended(chosen(_joined(parts), columns, offered), dataset.gaps, notes)
        # Checked before the transforms, since a difference taken across a hole would hide it.
        groups, index, more_notes = gather_roles({"series": raw})
        raw = pd.DataFrame(groups["series"].values, index, raw.columns)
        return Prepared(raw, _transformed(raw, dataset, offered), [*notes, *more_notes], dataset)


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    parts = [part for part in parts if len(part.columns)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    indexes = [part.index for part in parts]
    if not are_alike_times(indexes):
        raise InputError("To be joined, the files need times of one kind: all dates, all with zones, or all numbers.")
    times = shared_times(indexes).rename(indexes[0].name)
    table = pd.concat([part.reindex(times) for part in parts], axis=1)
    if table.columns.has_duplicates:
        name = table.columns[table.columns.duplicated()][0]
        raise InputError(f"Column {name!r} is in more than one file. Give it another name in one, with rename.")
    return table


def _transformed(raw: pd.DataFrame, dataset: Dataset, offered: list[str]) -> pd.DataFrame:
    steps = dataset.transform if isinstance(dataset.transform, dict) else dict.fromkeys(raw, dataset.transform)
    for name in steps:
        if folded(name) not in map(folded, [*raw, *offered]):
            raise InputError(f"transform names {name!r}, which is no column. {suggest(name, [*raw, *offered])}")
    table = raw.copy() if dataset.zeros is None else raw.mask(raw == 0, dataset.zeros)
    in_any_case = {folded(name): own for name, own in steps.items()}
    for name in table:
        for step in steps.get(name, in_any_case.get(folded(name), [])):
            table[name] = _step(step, table[name])
    return table.dropna()


def _step(step: str, series: pd.Series) -> pd.Series:
    if step == "diff":
        return series.diff()
    if step == "arctan":
        return pd.Series(arctan_form(series.dropna().to_numpy()), series.dropna().index)
    undefined = (series <= 0 if step == "log" else series < 0).to_numpy()
    if undefined.any():
        row = int(undefined.argmax())
        advice = "Set zeros to a small number such as 0.5" if series.iloc[row] == 0 else "Correct the value"
        raise InputError(
            f"Column {series.name!r} is {series.iloc[row]:g} at {place(series.index, row)}, which has no {step}. "
            f"{advice}, or drop that transform."
        )
    return np.log(series) if step == "log" else np.sqrt(series)
