"""The series in a NetCDF file, with a row for each time and place."""

from math import prod
from typing import Any

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.reading.formats.decode import check_cells
from forecause.reading.times.clocks import note_utc
from forecause.samples.cf import masked, texts, timed
from forecause.samples.cf_times import dates_of, is_dated

_NO_SERIES = "This NetCDF or HDF5 file has no variable that runs over time. Save the series as CSV."


def netcdf_frame(content: bytes, notes: list[str], zone: str | None) -> tuple[pd.DataFrame, dict[str, dict[str, str]]]:
    """Also the columns whose values name places, though they may be numbers."""
    try:
        import netCDF4
        import xarray
    except ImportError:
        raise InputError(
            "This is a NetCDF or HDF5 file. To read NetCDF, install the extra `netcdf`, or: pip install xarray netCDF4"
        ) from None
    with netCDF4.Dataset("table", memory=content) as file:
        check_cells(sum(prod(variable.shape) for variable in file.variables.values()))  # before any is unpacked
        store = xarray.backends.NetCDF4DataStore(file)
        whole = xarray.open_dataset(store, decode_times=False, decode_timedelta=False).load()
    data, time, rows, times, station = timed(whole, notes)
    series = {name: set(each.dims) for name, each in data.data_vars.items() if rows in each.dims}
    if not series or (time is None and len(data.dims) > 1):
        raise InputError(_NO_SERIES)
    shapes = list(series.values())
    shape = max(shapes, key=lambda dims: (len(dims), shapes.count(dims)))
    kept = [name for name, dims in series.items() if dims <= shape]
    if others := [repr(name) for name in series if name not in kept]:
        notes.append(f"Left out, as they have other dimensions than {kept[0]!r}: {', '.join(others[:10])}.")
    places = [name for name in data.dims if name in shape - {rows} and data.sizes[name] > 1]
    data = data[kept].squeeze(list(shape - {rows, *places}), drop=True)
    data = data.drop_vars([name for name in data.coords if not data[name].ndim])
    check_cells(prod(data.sizes.values()) * len(data.variables))

    sizes = {name: data.sizes[name] for name in (*places, rows)}
    columns = {} if times is None else {time or rows: xarray.Variable(rows, _row_times(times, zone, notes))}
    for name in dict.fromkeys([*[station] * (station in data.variables), *places, *data.variables]):
        # A dimension that only numbers its places gives way to the names that run along it.
        is_named = any(each.dims == (name,) and each.dtype.kind in "OSUT" for each in data.variables.values())
        if name not in columns and (name in data.variables or not (is_named or _runs_along(data, station, name))):
            columns[name] = xarray.Variable(data[name].dims, _cells(data[name], name in kept, notes))
    frame = pd.DataFrame({name: each.set_dims(sizes).to_numpy().ravel() for name, each in columns.items()})
    labels = [name for name, each in columns.items() if name == station or (name not in kept and rows not in each.dims)]
    if _runs_along(data, station, rows):
        fixed = frame.drop(columns=[*kept, time or rows], errors="ignore").groupby(station).nunique().max() <= 1
        labels += list(fixed.index[fixed])  # such as its latitude
        frame = _side_by_side(frame.drop_duplicates(), time or rows, labels)
    frame = frame[sorted(frame, key=lambda name: name != station and frame[name].dtype.kind in "fiu")]  # names first
    return frame.rename(columns=str), {str(name): {} for name in labels}


def _runs_along(data: Any, name: Any, dimension: Any) -> bool:
    return name in data.variables and data[name].dims == (dimension,)


def _cells(variable: Any, is_series: bool, notes: list[str]) -> np.ndarray:
    if variable.ndim == 1 and is_dated(variable):
        return _written(dates_of(variable, None, []))
    return texts(masked(variable, notes) if is_series else variable.to_numpy())


def _row_times(times: pd.Index, zone: str | None, notes: list[str]) -> np.ndarray:
    """By the conventions, several rows a day are in UTC. Marked so, they are converted to the user's zone."""
    if isinstance(times, pd.DatetimeIndex) and times.normalize().nunique() < 0.6 * times.nunique():
        if zone:
            return np.where(times.isna(), "", np.datetime_as_string(times.to_numpy(), "ms", "UTC"))
        note_utc(times, notes)
    return _written(times)


def _written(times: pd.Index) -> np.ndarray:
    """pandas would write the year 1 with one digit."""
    if not isinstance(times, pd.DatetimeIndex) or not times.min().year < 1000:
        return np.asarray(times)
    return np.where(times.isna(), "", np.datetime_as_string(times.to_numpy(), "s"))


def _side_by_side(frame: pd.DataFrame, time: Any, labels: list[Any]) -> pd.DataFrame:
    """Entities show by the times that they share, so each gets the first and the last time, as in a grid."""
    ends = pd.DataFrame({time: frame[time].dropna().agg(["min", "max"])})
    blanks = frame[labels].drop_duplicates().merge(ends, how="cross")
    return frame.merge(blanks.drop_duplicates(), how="outer", on=[*labels, time])
