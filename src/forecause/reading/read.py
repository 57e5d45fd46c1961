"""Read tables as people save them and as publishers give them."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from forecause.errors import InputError, located, suggest
from forecause.reading.dataset import Dataset
from forecause.reading.load import load
from forecause.reading.options import Gaps, Reading, Shaping
from forecause.reading.shaping.gaps import on_open_days
from forecause.reading.shaping.panel import times_of, with_times
from forecause.reading.shaping.transforms import steps_by_column, transformed
from forecause.records import rescaled_by
from forecause.samples.codes import settled
from forecause.samples.steps import ELAPSED


def read_table(
    path: str | Path | Sequence[str | Path],
    *,
    time: str | None = None,
    columns: Sequence[str] | None = None,
    gaps: Gaps = "skip",
    **options: Any,
) -> pd.DataFrame:
    """Read the series in a file, as people save them and as publishers give them.

    Blank cells and codes for no value become NaN. What had to be assumed is raised as warnings.

    Parameters
    ----------
    path : str, Path or a list of them
        The file: text, Excel, JSON, Stata, Parquet or NetCDF, perhaps compressed. Several are joined on time.
    time : str, optional
        The column of times, or "none" to take each row as one step. By default it is found from the file.
    columns : sequence of str, optional
        The columns to keep. By default, all that hold numbers.
    gaps : {"skip", "refuse", "interpolate", "longest"}, default "skip"
        With "skip", missing values stay NaN, and the tests skip them. "interpolate" fills them in, and "longest" keeps
        the longest stretch that has none. "refuse" acts only before a test, so here it is like "skip".
    **options
        Any of the following, which are also the keys of a dataset in a config.

        - `sheet`: the sheet of a workbook, the file in a zip, or the keys that lead to a table in JSON.
        - `encoding`, `delimiter`, `decimal`: how the text is written.
        - `header`: the line with the column names, or 0 for none.
        - `format`: "jma" for the Japan Meteorological Agency's monthly tables.
        - `date_order`: "dmy", "mdy" or "ymd".
        - `weeks`: "iso" or "mmwr", for how weeks are numbered.
        - `timezone`: the clock that cycles and days follow, such as "Europe/Berlin". By default, the file's own.
        - `newest_first`: True if the rows have no time, and the latest is on top.
        - `missing`: more codes for no value, or "none" to take every number as it is.
        - `dash`: "zero" or "missing", for what a dash in place of a number means.
        - `where`: keep the rows where a column has a value, as in {"Entity": "Japan"}.
        - `unit`: the column that names a panel's units.
        - `names_from`, `values_from`: in a long table, the columns with the series' names and their values.
        - `rename`: new names for series, as in {"Close": "Gold"}.
        - `start`, `end`: the first and last time to use.
        - `stack`, `shared`: make a panel of a wide table, with this name for its values and these common series.
        - `define`: columns made from others, as in {"spread": "GS10 - TB3MS"}.
        - `pool`: "sum" or "mean", to make one series of a panel's units.
        - `frequency`: a coarser step, such as "monthly".
        - `aggregate`: how to reach it: "mean", "sum" or "last". "count" counts rows that are cases or events.
        - `zeros`: a number to put in place of zeros.
        - `transform`: steps such as ["log", "diff"], or such steps by column.

    Returns
    -------
    DataFrame
        The numbers, with the oldest row first. It is indexed by time, or with `unit` by unit and time.
        `attrs["notes"]` keeps the warnings.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "shop.csv")
    ...     _ = path.write_text("month;sales\\n2024-01;1,5\\n2024-02;2,5\\n2024-03;4\\n")
    ...     read_table(path)["sales"].tolist()
    [1.5, 2.5, 4.0]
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
    if table.index.names[-1] == ELAPSED:
        table = with_times(table, pd.to_timedelta(times_of(table.index), "s")).rename_axis(index={ELAPSED: "elapsed"})
    notes = [note.removeprefix(f"{place}: ") for note in notes]
    for note in notes:
        warnings.warn(f"{place}: {note}" if len(files) == 1 else note, stacklevel=2)
    table.attrs["notes"] = notes
    if rescaled := rescaled_by(steps_by_column(dataset.transform, table)):
        table.attrs["rescaled"] = rescaled
    return settled(table)
