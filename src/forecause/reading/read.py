"""Read tables as people save them and as publishers give them."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from forecause.errors import InputError, located, suggest
from forecause.methods.samples.codes import settled
from forecause.reading.dataset import Dataset
from forecause.reading.load import load
from forecause.reading.options import Gaps, Reading, Shaping
from forecause.reading.shaping.gaps import on_open_days
from forecause.reading.shaping.transforms import transformed


def read_table(
    path: str | Path | Sequence[str | Path],
    *,
    time: str | None = None,
    columns: Sequence[str] | None = None,
    gaps: Gaps = "skip",
    **options: Any,
) -> pd.DataFrame:
    """A DataFrame of the numbers in a file, or in several joined on time, with the oldest row first.

    It is indexed by time, or with `unit` by (unit, time). Blank cells and codes for no value are NaN, and the tests
    skip them; `gaps` may be "interpolate" or "longest" instead. The `options` are those of a dataset in the config:
    `where`, `unit`, `missing`, `frequency`, `aggregate`, `date_order`, `sheet` and so on.
    What had to be assumed is raised as warnings, and kept in `attrs["notes"]`.
    """
    paths = list(path) if isinstance(path, list | tuple) else [path]
    for each in paths or [None]:
        if not isinstance(each, str | os.PathLike):
            raise InputError(f"read_table takes the path of a file, or a list of them, not a {type(each).__name__}.")
    known = [*Reading.model_fields, *Shaping.model_fields]
    if key := min(options.keys() - known, default=None):
        raise InputError(f"There is no key {key!r}. {suggest(key, known)}")
    files = [Path(each) for each in paths if isinstance(each, str | os.PathLike)]
    given = {key: value for key, value in {"time": time, "gaps": gaps, **options}.items() if value is not None}
    dataset = Dataset.of_files(files, given)
    wanted = None if columns is None else [columns] if isinstance(columns, str) else [str(name) for name in columns]

    table, offered, notes = load(dataset, files, wanted, to_test=False)
    place = " and ".join(source.filename for source in dataset.files)
    if dataset.transform or dataset.zeros is not None:
        with located(place):
            table = transformed(on_open_days(table, notes), dataset, offered)
    notes = [note.removeprefix(f"{place}: ") for note in notes]
    for note in notes:
        warnings.warn(f"{place}: {note}" if len(files) == 1 else note, stacklevel=2)
    table.attrs["notes"] = notes
    return settled(table)
