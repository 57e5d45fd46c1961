"""polars, Arrow and xarray data as pandas, with their names and their times."""

from typing import Any

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Data


def as_pandas(data: Data, role: str = "table") -> Data:
    """Any other data is returned as it is. Data with no times gets a RangeIndex."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(data).__mro__}
    if "xarray" in libraries:
        return _from_xarray(data, role)
    return _from_columns(data, role) if libraries & {"polars", "pyarrow"} else data


def index_of(given: Data, converted: Data) -> pd.Index | None:
    """The labels of the rows, if the user's data had any."""
    if not isinstance(converted, pd.Series | pd.DataFrame):
        return None
    return None if converted is not given and isinstance(converted.index, pd.RangeIndex) else converted.index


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


def _from_xarray(data: Any, role: str) -> Data:
    """A Dataset's variables are the columns, and a second dimension holds units. A DataArray's holds columns."""
    if not hasattr(data, "coords"):
        return data
    is_dataset = hasattr(data, "data_vars")
    data = data.squeeze()
    if not data.dims:
        raise InputError(f"The {role} is a single number. Pass a series.")
    time, index = _time_of(data)
    if is_dataset:  # bounds and other variables that describe the grid are no series
        data = data[[name for name, each in data.items() if time in each.dims and _holds_data(name, each)]]
    others = [dimension for dimension in data.dims if dimension != time]
    if len(others) > 1:
        raise InputError(
            f"Besides {time!r}, the {role} has the dimensions {', '.join(map(repr, others))}. "
            "Choose a point with .sel(), or average over them with .mean()."
        )
    if not others:
        if is_dataset:
            return pd.DataFrame({name: each.to_numpy() for name, each in data.items()}, index)
        return pd.Series(data.to_numpy(), index, name=data.name)
    labels = data[others[0]].to_numpy()
    if not is_dataset:
        names = [f"{data.name or others[0]} {label}" if not isinstance(label, str) else label for label in labels]
        return pd.DataFrame(data.transpose(time, ...).to_numpy(), index, names)
    sizes = {others[0]: len(labels), time: len(index)}
    columns = {name: each.variable.set_dims(sizes).to_numpy().ravel() for name, each in data.items()}
    return pd.DataFrame(columns, pd.MultiIndex.from_product([labels, index], names=list(sizes)))


def _holds_data(name: Any, variable: Any) -> bool:
    return variable.dtype.kind in "biuf" and not str(name).endswith(("_bnds", "_bounds"))


def _time_of(data: Any) -> tuple[Any, pd.Index]:
    """The dimension that has dates, or else the one that is called time, or else the first; and its labels."""
    dated = [each for each in data.coords.values() if each.ndim == 1 and _are_dates(each.to_numpy())]
    if dated:
        times = min(dated, key=lambda each: each.name not in data.dims)
        return times.dims[0], _dates(times.to_numpy())
    time = next((each for each in data.dims if str(each).lower() in ("time", "year")), next(iter(data.dims)))
    return time, data.indexes[time] if time in data.indexes else pd.RangeIndex(data.sizes[time])


def _are_dates(values: np.ndarray) -> bool:
    return values.dtype.kind == "M" or (values.dtype == object and len(values) > 0 and hasattr(values[0], "timetuple"))


def _dates(values: np.ndarray) -> pd.Index:
    if not hasattr(values[0], "calendar"):
        return pd.Index(values)
    try:
        return pd.to_datetime([each.isoformat() for each in values], format="ISO8601")
    except ValueError:  # a climate model's calendar with a 30 February
        return pd.Index([each.toordinal(fractional=True) for each in values], float, name="day")
