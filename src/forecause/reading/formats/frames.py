"""The rows of a Stata or Parquet file, as text, so that they are read like any other table's."""

import io
import re
import warnings
from threading import Lock

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.reading.formats.decode import check_cells, check_size

_STATA = re.compile(rb"<stata_dta>|[\x69-\x73][\x01\x02]\x01")
_PARQUET = b"PAR1"
_FILTERS = Lock()  # the filters of warnings are the whole process's


def is_frame(content: bytes) -> bool:
    return bool(_STATA.match(content)) or (content.startswith(_PARQUET) and b"\0" in content)


def frame_rows(content: bytes) -> list[list[str]]:
    kind, reader = ("Parquet", _parquet) if content.startswith(_PARQUET) else ("Stata", _stata)
    try:
        frame = reader(io.BytesIO(content))
    except InputError:
        raise
    except Exception as error:  # damage shows as an error of any class
        raise InputError(f"The {kind} file cannot be read ({error!s:.80}). Save it again, or as CSV.") from None
    check_cells(frame.size, frame.shape[1])
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    names = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame]
    return [names, *map(list, zip(*(_texts(values) for _, values in frame.items()), strict=True))]


def _texts(values: pd.Series) -> list[str]:
    texts = np.where(values.isna(), "", values.astype(str).to_numpy(object)).tolist()
    return [text.strip().removesuffix(".0") for text in texts]


def _stata(stream: io.BytesIO) -> pd.DataFrame:
    with _FILTERS, warnings.catch_warnings(action="ignore"):
        return pd.read_stata(stream)


def _parquet(stream: io.BytesIO) -> pd.DataFrame:
    try:
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError("Reading Parquet needs pyarrow. Install it with: pip install pyarrow") from None
    file = ParquetFile(stream)
    about = file.metadata
    check_cells(about.num_rows * about.num_columns, about.num_columns)
    check_size(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
    return file.read().to_pandas()
