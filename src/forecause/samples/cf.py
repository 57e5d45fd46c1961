"""What NetCDF's CF conventions say of an xarray Dataset, whether it was read from a file or passed by a user."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.samples.cf_times import dates_of, described, is_dated

MOST_INVALID = 0.1  # of the values; with more outside its valid range, a computed series has outgrown that range
_FLOAT_FILL = 9.969209968386869e36
_PACKING = {"_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned"}
_BOUNDS = re.compile(r"(bnds?|bounds|time_?bound)$|^(bnds|bounds)_", re.IGNORECASE)


class Timed(NamedTuple):
    data: Any  # without its time and any bounds
    name: Any  # of the time, if anything says which it is
    dimension: Any  # along which the time runs
    times: pd.Index | None  # None if the rows have no labels
    station: Any  # the coordinate that names stations, if any; it runs along the time if they have times of their own


def timed(data: Any, notes: list[str]) -> Timed:
    """The time is a variable of dates, or else a dimension that is called time, or else the first dimension."""
    data = _unpacked(data)
    if _is_cut_from_ragged(data):
        notes.append(
            "The rows may be those of several stations, and were taken as one series. If so, pass a Dataset that "
            "keeps the stations' names and the variable that has sample_dimension or instance_dimension."
        )
    named = {described(each).get(key) for each in data.variables.values() for key in ("bounds", "climatology")}
    edges = [name for name, each in data.variables.items() if name in named or _are_edges(name, each)]
    if (name := _time_name(data, edges)) is None:
        data = data.drop_vars(edges)
        name = next((each for each in data.dims if str(each).lower() in ("time", "year", "t")), None)
        dimension = name or next(iter(data.dims), None)
        return Timed(data, name, dimension, data.indexes.get(dimension), None)

    for each in (name, *edges):
        variable = data.variables[each]
        if variable.dtype.kind in "iuf" and (fills := _is_fill(variable)).any():
            data = data.assign({each: (variable.dims, np.where(fills, np.nan, variable), variable.attrs)})
    data, station = _in_rows(data, name, notes)
    times = dates_of(data[name], _bounds(data, name, edges), notes)
    return Timed(data.drop_vars([name, *edges], errors="ignore"), name, data[name].dims[0], times, station)


def _unpacked(data: Any) -> Any:
    import xarray

    if not any(_PACKING & each.attrs.keys() or each.dtype == "S1" for each in data.variables.values()):
        return data
    data = data.copy()
    for each in data.variables.values():  # xarray refuses a key that is in both
        each.encoding = {key: value for key, value in each.encoding.items() if key not in each.attrs}
    decoded = xarray.decode_cf(data, decode_times=False, decode_timedelta=False)
    for name, each in data.variables.items():
        if "dtype" not in each.encoding and not _PACKING & each.attrs.keys():
            decoded.variables[name].encoding.pop("dtype", None)  # which would say that it came from a file
    return decoded


def _are_edges(name: Any, variable: Any) -> bool:
    return bool(_BOUNDS.search(str(name))) and variable.ndim > 1


def _time_name(data: Any, edges: list[Any]) -> Any:
    def is_time(name: Any) -> bool:
        about = data.variables[name].attrs
        return str(name).lower() == "time" or about.get("standard_name") == "time" or about.get("axis") == "T"

    is_sampled = _station_name(data) is not None  # whose times may be plain numbers
    labelled = {name for name in data.indexes if str(name).lower() in ("time", "year")}
    dated = [
        name
        for name, each in data.variables.items()
        if 1 <= each.ndim <= 2 and name not in edges and (name in data.coords or not labelled & {*each.dims})
        if (is_dated(each) and (each.ndim == 1 or name in data.coords))
        or (is_time(name) and (is_dated(each) or is_sampled))
    ]
    return max(
        dated,
        key=lambda name: (data[name].size > 1, is_dated(data[name]), name in data.dims, is_time(name), data[name].size),
        default=None,
    )


def _bounds(data: Any, time: Any, edges: list[Any]) -> Any:
    """By the time's own word, or else by their name. A row for each time."""
    about, (dimension,) = described(data[time]), data[time].dims
    usual = [name for name in edges if re.search(rf"(?i)time|clim|^t_?b|{re.escape(str(time))}", str(name))]
    for name in (about.get("bounds"), about.get("climatology"), *usual):
        if name in edges and name in data.variables and dimension in data[name].dims:
            pairs = [each for each in data[name].dims if each != dimension and data.sizes[each] == 2]
            if pairs:  # joining Datasets repeats the bounds along other dimensions
                first = {each: 0 for each in data[name].dims if each not in (dimension, pairs[-1])}
                return data[name].isel(first).transpose(dimension, ...)
    return None


def _station_name(data: Any) -> Any:
    roles = {each.attrs.get("cf_role"): name for name, each in data.variables.items() if each.ndim == 1}
    return roles.get("timeseries_id", roles.get("trajectory_id"))


def _in_rows(data: Any, time: Any, notes: list[str]) -> tuple[Any, Any]:
    """Stations with times of their own get one dimension, with a row for each station and time. Also their names."""
    import xarray

    owners: Any  # for each row, the number of its station
    station, place, rows = _station_name(data), None, None
    if data[time].ndim == 2:
        place = data[station].dims[0] if station and data[station].dims[0] in data[time].dims else data[time].dims[0]
        (rows,) = {*data[time].dims} - {place}
        # In a model's calendar, xarray gives the padding a date, so only its lack of values shows it.
        series = [each for name, each in data.items() if {place, rows} == {*each.dims} and name != time]
        is_row = data[time].notnull() & (sum(each.notnull() for each in series) > 0 if series else True)
        owners, steps = np.nonzero(is_row.transpose(place, rows).to_numpy())
    for name, each in data.variables.items():
        if each.attrs.get("instance_dimension") and each.dims == data[time].dims:
            place, rows, owners = each.attrs["instance_dimension"], each.dims[0], masked(data[name], [])
        elif (each.attrs.get("sample_dimension"),) == data[time].dims and (each.ndim or each != data[time].size):
            place, rows, counts = (*each.dims, "")[0], data[time].dims[0], np.nan_to_num(masked(data[name], []))
            owners = np.repeat(np.arange(counts.size), counts.astype(int).clip(0, data.sizes[rows] + 1).ravel())
            owners = np.append(owners, np.full(max(data.sizes[rows] - len(owners), 0), -1))
        else:
            continue
        is_timed, count = data[time].notnull().to_numpy(), data.sizes.get(place, np.inf if each.dims == (rows,) else 0)
        if len(owners) != len(is_timed) or ((owners < 0) | (owners >= count))[is_timed].any():
            raise InputError(f"{name!r} does not fit the stations and their rows. Use the whole of the ragged data.")
        steps = np.flatnonzero(is_timed & ~np.isnan(owners))
        steps = steps[np.argsort(owners[steps], kind="stable")]
        data, owners = data.drop_vars(name), owners[steps].astype(int)
        break
    if place is None:
        return (data.set_coords(station) if station else data), station

    station = station if station and data[station].dims == (place,) else _names_along(data, place)
    labels = data[station].to_numpy()[owners] if station in data.variables else owners
    unused = [name for name, each in data.items() if rows not in each.dims] + [rows] * (rows != time)
    chosen = {place: xarray.Variable("_row", owners), rows: xarray.Variable("_row", steps)}
    data = data.drop_vars(unused, errors="ignore").compute().isel(chosen, missing_dims="ignore")
    return data.assign_coords({station: ("_row", labels)}), station


def _names_along(data: Any, place: Any) -> Any:
    texts = (name for name, each in data.variables.items() if each.dims == (place,) and each.dtype.kind in "OSUT")
    return next((name for name in texts if len({*data[name].to_numpy().tolist()}) == data.sizes[place]), place)


def _is_cut_from_ragged(data: Any) -> bool:
    """What is taken out of ragged data has lost its stations, but still shows that it had some."""
    if len(data.dims) != 1 or "time" in data.dims or any(each.size == 1 for each in data.variables.values()):
        return False
    named = {name for each in data.values() for name in str(described(each).get("coordinates") or "").split()}
    is_sampled = str(data.attrs.get("featureType")).lower() in ("timeseries", "trajectory") or "obs" in data.dims
    is_whole = any({"cf_role", "instance_dimension"} & each.attrs.keys() for each in data.variables.values())
    return not is_whole and (is_sampled or bool(named - {*data.variables}))


def _stored(variable: Any) -> tuple[np.ndarray, np.dtype]:
    """The numbers as a file has them, before they are unpacked; and their type there."""
    about, kind = variable.encoding, np.dtype(variable.encoding.get("dtype", variable.dtype))
    numbers = (variable.to_numpy().astype(float) - about.get("add_offset", 0)) / about.get("scale_factor", 1)
    return numbers.round() if kind.kind in "iu" and {"scale_factor", "add_offset"} & about.keys() else numbers, kind


def _is_fill(variable: Any) -> np.ndarray:
    """The cells that were never written, or that hold a code which xarray missed as its precision differs."""
    (numbers, kind), about = _stored(variable), described(variable)
    codes = [_FLOAT_FILL, *_numbers(about.get("missing_value")) * (kind.kind == "f")]
    if kind.kind in "iu" and kind.itemsize > 1 and not {"_FillValue", "_Unsigned"} & about.keys():
        codes.append(np.iinfo(kind).min + 1 if kind.kind == "i" else np.iinfo(kind).max)
    return np.asarray(np.any([np.isclose(numbers, code, rtol=1e-7, atol=0) for code in codes], axis=0))


def _numbers(attribute: Any) -> list[float]:
    values = np.ravel(attribute)
    return values.astype(float).tolist() if values.dtype.kind in "iuf" else []


def _is_invalid(variable: Any) -> np.ndarray:
    (numbers, kind), about = _stored(variable), described(variable)
    given = np.ravel(about.get("valid_range", []))
    limits = given if len(given) == 2 else [about.get("valid_min"), about.get("valid_max")]
    low, high = ((_numbers(limit) or [end])[0] for limit, end in zip(limits, (-np.inf, np.inf), strict=True))
    if kind.kind == "f":
        low, high = float(kind.type(low)), float(kind.type(high))
        if variable.encoding.keys() & {"scale_factor", "add_offset"}:  # unpacking has rounded the numbers
            low, high = low - 1e-6 * abs(low), high + 1e-6 * abs(high)
    elif str(about.get("_Unsigned")).lower() == "true":
        low, high = (limit % 256**kind.itemsize if -np.inf < limit < 0 else limit for limit in (low, high))
    invalid = (numbers < low) | (numbers > high)
    if any(np.asarray(limit).dtype.kind == "f" for limit in limits) and invalid.mean() > 0.5:
        # Against the convention, some publishers give the range of packed numbers in their unpacked units.
        values, slack = variable.to_numpy(), abs(variable.encoding.get("scale_factor", 0)) / 2
        return np.asarray(min(invalid, (values < low - slack) | (values > high + slack), key=np.count_nonzero))
    return np.asarray(invalid)


def masked(variable: Any, notes: list[str]) -> np.ndarray:
    """The values, with NaN for default fills and for those outside the valid range, which xarray leaves in."""
    values = variable.to_numpy()
    if values.dtype.kind not in "iuf" or not values.size:
        return np.asarray(values)
    fills = _is_fill(variable)
    invalid = _is_invalid(variable) & ~fills
    if "dtype" not in variable.encoding and invalid.mean() > MOST_INVALID:  # arithmetic keeps only the attributes
        notes.append(
            f"{variable.name!r} has {invalid.sum():,} value(s) outside its valid range. So many were taken to mean "
            "that the range is that of other units, and were kept. If they are no values, put NaN in their place."
        )
        invalid[...] = False
    if not (blank := fills | invalid).any():
        return np.asarray(values)
    notes.append(
        f"{variable.name!r} has {blank.sum():,} value(s) that are fills or outside its valid range, now blank."
    )
    return np.where(blank, np.nan, values)


def texts(values: np.ndarray) -> np.ndarray:
    """Names as text, where a file has them as bytes."""
    if values.dtype.kind not in "SO":
        return values
    names = [each.decode(errors="replace").strip() if isinstance(each, bytes) else each for each in values.flat]
    return np.array(names, object).reshape(values.shape)
