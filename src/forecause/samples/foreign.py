"""polars, Arrow and xarray data as pandas, with their names and their times."""

import warnings
from inspect import currentframe
from itertools import takewhile
from traceback import walk_stack
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Data
from forecause.samples.cf import masked, texts, timed

_STREAMS = WeakKeyDictionary[Any, Any]()  # a stream can be read only once, and a method looks at its data twice


def as_pandas(data: Data, role: str = "table") -> Data:
    """Any other data is returned as it is. Data with no times gets a RangeIndex."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
    if "xarray" in libraries and hasattr(data, "coords"):
        notes: list[str] = []
        table = _from_xarray(data, role, notes)
        # Python shows a warning once for each line, which has to be the user's own.
        inside = takewhile(
            lambda call: call[0].f_globals.get("__name__", "").startswith("forecause."), walk_stack(currentframe())
        )
        depth = len(list(inside))
        for note in notes:
            warnings.warn(note, stacklevel=depth + 1)
        return table
    if "pyarrow" in libraries and hasattr(data, "schema"):
        data = _arrow_table(data)
    return _from_columns(data, role) if libraries & {"polars", "pyarrow"} else data


def index_of(given: Data, converted: Data) -> pd.Index | None:
    """The labels of the rows, if the user's data had any."""
    if not isinstance(converted, pd.Series | pd.DataFrame):
        return None
    return None if converted is not given and isinstance(converted.index, pd.RangeIndex) else converted.index


def _arrow_table(data: Any) -> Any:
    """narwhals knows no batches, and no date64."""
    import pyarrow as pa

    if isinstance(data, pa.RecordBatchReader):
        data = _STREAMS[data] if data in _STREAMS else _STREAMS.setdefault(data, data.read_all())
    if not isinstance(data, pa.Table | pa.RecordBatch):
        return data
    fields = [field.with_type(pa.timestamp("ms")) if field.type == pa.date64() else field for field in data.schema]
    return pa.table(data).cast(pa.schema(fields))


def _from_columns(data: Any, role: str) -> Data:
    """These tables have no index. A column of dates is the time, and where dates repeat, one of text is the unit."""
    import narwhals as nw

    table = nw.from_native(data, allow_series=True, pass_through=True)
    if isinstance(table, nw.Series):
        return pd.Series(table.to_numpy(), name=table.name or None)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    if not isinstance(table, nw.DataFrame):
        return data
    if nested := [name for name, kind in table.schema.items() if kind in (nw.Array, nw.List, nw.Struct)]:
        raise InputError(f"Column {nested[0]!r} holds several values in each row. Leave it out.")
    frame = pd.DataFrame({name: table[name].to_numpy() for name in table.columns})
    texts = [name for name, kind in table.schema.items() if kind in (nw.String, nw.Categorical, nw.Enum)]
    times = {}
    for name, kind in table.schema.items():
        if kind in (nw.Date, nw.Datetime):
            zone = getattr(kind, "time_zone", None)
            moments = pd.DatetimeIndex(pd.to_datetime(frame[name], utc=bool(zone)))
            times[name] = moments.tz_convert(zone) if zone else moments
        elif name in texts and len(frame) and frame[name].astype(str).str.match(r"\d{4}-\d\d").all():
            times[name] = pd.Index(frame[name])  # which is read as any index of text is
    if not times:
        return frame
    if len(times) > 1:
        raise InputError(f"The {role} has several columns of dates: {', '.join(map(repr, times))}. Keep one of them.")
    [(time, index)] = times.items()
    units = [name for name in texts if name != time]
    if not index.dropna().has_duplicates:
        return frame.drop(columns=time).set_axis(index)
    if len(units) != 1:
        raise InputError(
            f"The dates in the {role} repeat. Keep one row for each, or for a panel keep one column of text that "
            "names the units. Cast that column to text if it holds numbers."
        )
    return frame.drop(columns=[*units, time]).set_axis(pd.MultiIndex.from_arrays([frame[units[0]], index]))


def _from_xarray(data: Any, role: str, notes: list[str]) -> Data:
    """A Dataset's variables are the columns, and a second dimension holds units. A DataArray's holds columns."""
    is_dataset = hasattr(data, "data_vars")
    name, data = getattr(data, "name", None) if not is_dataset else None, data.squeeze()
    if not data.dims:
        raise InputError(f"The {role} is a single number. Pass a series.")
    key = "series" if name is None or name in data.coords or name in data.dims else name
    data, _, time, index, station = timed(data if is_dataset else data.to_dataset(name=key), notes)
    series = [
        name for name, each in data.items() if time in each.dims and (each.dtype.kind in "biuf" or not is_dataset)
    ]
    if not series:
        raise InputError(f"The {role} has no numbers that run over {time!r}.")
    data, index = data[series], pd.RangeIndex(data.sizes[time]) if index is None else index
    others = [dimension for dimension in data.dims if dimension != time]
    is_ragged = station in data.coords and data[station].dims == (time,) and len({*data[station].to_numpy()}) > 1
    if len(others) + is_ragged > 1:
        raise InputError(
            f"Besides the time, the {role} has the dimensions {', '.join(map(repr, [station] * is_ragged + others))}. "
            "Choose a point with .sel(), or average over them with .mean()."
        )
    sizes = {each: data.sizes[each] for each in (*others, time)}
    columns = {each: data[each].variable.copy(data=masked(data[each], notes)) for each in series}
    frame = pd.DataFrame({each: values.set_dims(sizes).to_numpy().ravel() for each, values in columns.items()})
    if is_ragged:
        frame.index = pd.MultiIndex.from_arrays([texts(data[station].to_numpy()), index], names=[station, index.name])
    elif others:
        is_named = is_dataset and station in data.coords and others[0] not in data.coords
        labels = texts(data[station if is_named else others[0]].to_numpy())
        frame.index = pd.MultiIndex.from_product([labels, index], names=list(sizes))
    else:
        frame.index = index
    if is_dataset:
        return frame
    if not (is_ragged or others):
        return frame[key].rename(name)
    if others:
        table = pd.DataFrame(frame.to_numpy().reshape(len(labels), -1).T, index, labels)
    elif frame.index.has_duplicates:
        raise InputError(f"The {role} has two rows for one station and time. Keep one.")
    else:
        table = frame[key].unstack(0)
    return table.rename(
        columns=lambda label: label if isinstance(label, str) else f"{name or frame.index.names[0]} {label}"
    )
