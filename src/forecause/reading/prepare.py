"""From a dataset's files to the series that an analysis sees: read, trimmed and transformed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from forecause.errors import InputError, located, public
from forecause.reading.dataset import Dataset, checksum
from forecause.reading.load import load
from forecause.reading.shaping.gaps import on_open_days, refuse_holes, trimmed
from forecause.reading.shaping.panel import follows, is_panel, times_of
from forecause.reading.shaping.transforms import transformed
from forecause.samples.codes import settled
from forecause.samples.spacing import spacing_of
from forecause.samples.steps import ELAPSED
from forecause.samples.zones import from_moments


@dataclass(frozen=True)
class Prepared:
    raw: pd.DataFrame
    table: pd.DataFrame  # after the transforms
    notes: list[str]
    dataset: Dataset

    def to_dict(self) -> dict[str, Any]:
        files = self.dataset.with_urls(public).files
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
    """A hole is None. A panel has the unit of each row beside its time."""
    times = times_of(table.index)
    return {
        **({"unit": table.index.get_level_values(0).tolist()} if is_panel(table) else {}),
        "time": (times.astype(str) if isinstance(times, pd.DatetimeIndex) else times).tolist(),
        **({"zone": times.tz.key} if isinstance(getattr(times, "tz", None), ZoneInfo) else {}),
        **({"elapsed": True} if times.name == ELAPSED else {}),
        "series": {
            name: (values.astype(object).where(values.notna(), None) if values.hasnans else values).tolist()
            for name, values in table.items()
        },
    }


def table_from_dict(stored: dict[str, Any]) -> pd.DataFrame:
    times = stored["time"]
    index = from_moments(times).as_unit("us") if isinstance(times[0], str) else pd.Index(times)
    index = index.tz_convert(ZoneInfo(stored["zone"])) if "zone" in stored else index
    index = index.rename(ELAPSED) if "elapsed" in stored else index
    if "unit" in stored:
        index = pd.MultiIndex.from_arrays([stored["unit"], index], names=["unit", index.name or "time"])
    return settled(pd.DataFrame(stored["series"], index, dtype=float))


def prepare(
    dataset: Dataset,
    paths: Sequence[Path],
    columns: Sequence[str] | None,
    pairwise: bool = False,
    known: Sequence[str] = (),
    ragged: bool = False,
) -> Prepared:
    """The `columns`, or with None all that hold numbers. `paths` has a file for each of the dataset's.

    Named columns are cut to the span that they share, unless they are for a scan, which is `pairwise`. For a
    forecast, which is `ragged`, the raw table keeps each series to its own end, and is not interpolated.
    """
    table, offered, notes = load(dataset, paths, columns)
    common = dataset.gaps == "refuse" or not (pairwise or columns is None)
    with located(" and ".join(source.filename for source in dataset.files)):
        raw = on_open_days(_between_ends(table, common, ragged, notes), notes)
        if dataset.gaps == "refuse":
            refuse_holes(trimmed(raw, common))
        if is_panel(raw):
            follows(raw.index)  # which refuses uneven times
        else:
            notes.extend(filter(None, [spacing_of(raw.index).note]))
        table = trimmed(transformed(raw, dataset, offered, known), common)
        if table.empty:
            raise InputError("No row is left after the transforms, as a difference needs two values in a row.")
    if ragged and dataset.gaps == "interpolate":
        raw = prepare(dataset.model_copy(update={"gaps": "skip"}), paths, columns, known=known, ragged=True).raw
        notes.append("Forecasts take the holes as they are, so that none of them borrows from a later row.")
    return Prepared(raw, table, notes, dataset)


def _between_ends(table: pd.DataFrame, common: bool, ragged: bool, notes: list[str]) -> pd.DataFrame:
    empty = table.columns[table.isna().all()]
    if len(empty) and (common or len(empty) == len(table.columns)):
        raise InputError(f"Column {empty[0]!r} holds no numbers.")
    kept = trimmed(table.drop(columns=empty), common, ragged)
    if kept.empty:
        raise InputError("There is no time at which all the series have a value. Check their dates.")
    if len(empty):
        notes.append(f"Left out, as they have no values in these rows: {', '.join(map(repr, empty[:10]))}.")
    if len(kept) < len(table):
        notes.append(f"{len(table) - len(kept)} rows with blanks at the start or end were left out.")
    return kept
