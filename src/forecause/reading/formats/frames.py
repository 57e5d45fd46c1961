"""The rows of a Stata, Parquet or NetCDF file, as text, so that they are read like any other table's."""

import io
import re
import warnings
from collections import Counter
from functools import partial
from threading import Lock

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.reading.formats.decode import check_cells, check_size
from forecause.reading.formats.netcdf import netcdf_frame

# By name, the columns that hold labels, each with the numbers that its labels stand for, if any.
Labels = dict[str, dict[str, str]]

_SIGNATURES = {
    "Stata": rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01",
    "Parquet": rb"PAR1.*?\0",
    "NetCDF": rb"CDF[\1\2\5]|\x89HDF",
}
_FILTERS = Lock()  # the filters of warnings are the whole process's, and so is the NetCDF library's state


def frame_format(content: bytes) -> str | None:
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, content, re.DOTALL)), None)


def frame_rows(content: bytes, kind: str, zone: str | None, notes: list[str]) -> tuple[list[list[str]], Labels]:
    reader = partial(netcdf_frame, zone=zone) if kind == "NetCDF" else _stata if kind == "Stata" else _parquet
    try:
        with _FILTERS, warnings.catch_warnings(action="ignore"):
            frame, labels = reader(content, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage shows as an error of any class
        raise InputError(f"The {kind} file cannot be read ({error!s:.80}). Save it again, or as CSV.") from None
    check_cells(frame.size, frame.shape[1])
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    names = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame]
    return [names, *map(list, zip(*(_texts(values) for _, values in frame.items()), strict=True))], labels


def _texts(values: pd.Series) -> list[str]:
    texts = np.where(values.isna(), "", values.astype(str).to_numpy(object)).tolist()
    return [text.strip().removesuffix(".0") for text in texts]


def _stata(content: bytes, notes: list[str]) -> tuple[pd.DataFrame, Labels]:
    """A column whose values all have labels can name entities, and is otherwise a series of its numbers."""
    with pd.read_stata(io.BytesIO(content), convert_categoricals=False, iterator=True) as file:
        frame, sets, labels = file.read(), file.value_labels(), {}
        # pandas has no public way to say which set of labels a column has.
        for name, words in zip(list(frame), (sets.get(each, {}) for each in file._lbllist), strict=True):
            used = {code: words[code].strip() for code in frame[name].dropna().unique() if code in words}
            if used and len(used) == frame[name].nunique():
                repeats = Counter(used.values())
                used = {code: f"{word} ({code:.0f})" if repeats[word] > 1 else word for code, word in used.items()}
                frame[name], labels[name] = frame[name].map(used), {word: f"{code:.0f}" for code, word in used.items()}
            elif used:
                shown = ", ".join(f"{code:.0f} as {word!r}" for code, word in list(used.items())[:5])
                notes.append(
                    f"Column {name!r} labels {shown}. If that stands for no value, name its number in missing."
                )
    return frame, labels


def _parquet(content: bytes, notes: list[str]) -> tuple[pd.DataFrame, Labels]:
    try:
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError("Reading Parquet needs pyarrow. Install it with: pip install pyarrow") from None
    file = ParquetFile(io.BytesIO(content))
    about = file.metadata
    check_cells(about.num_rows * about.num_columns, about.num_columns)
    check_size(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
    return file.read().to_pandas(), {}
