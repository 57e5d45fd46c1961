"""NetCDF's CF conventions give the same series from a file as from xarray's data."""

import numpy as np
import pandas as pd
import pytest

from forecause import InputError, dh_test, linear_test, read_table, verdict
from forecause.samples.foreign import as_pandas

xr, netCDF4 = map(pytest.importorskip, ("xarray", "netCDF4"))

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::xarray.SerializationWarning")

VALUES = np.random.default_rng(0).normal(10, 1, 3600).round(3)
MONTHS = pd.date_range("2001", periods=36, freq="MS")
WAYS = {
    "file": read_table,
    "decoded": lambda path: as_pandas(xr.load_dataset(path)),
    "coordinates": lambda path: as_pandas(xr.load_dataset(path, decode_coords="all")),
    "raw": lambda path: as_pandas(xr.load_dataset(path, decode_cf=False)),
}


@pytest.fixture(params=WAYS)
def opened(request):
    return WAYS[request.param]


@pytest.fixture
def save(tmp_path):
    """Writes variables, each given as (dimensions, values, attributes), exactly as they are."""

    def saved(name="made.nc", /, **variables):
        with netCDF4.Dataset(tmp_path / name, "w") as file:
            for key, (dimensions, values, about) in variables.items():
                values, dimensions, about = np.asarray(values), dimensions.split(), dict(about)
                for dimension, size in zip(dimensions, values.shape, strict=True):
                    if dimension not in file.dimensions:
                        file.createDimension(dimension, size)
                variable = file.createVariable(key, values.dtype, dimensions, fill_value=about.pop("_FillValue", None))
                variable.set_auto_maskandscale(False)
                variable.setncatts(about)
                variable[:] = values
        return tmp_path / name

    return saved


def periods(freq="MS", calendar="noleap", share=1.0, year=2001, link="bounds", name="time_bnds", first=0.0):
    """36 periods, each stamped at a `share` of its length. The `first` bound is off by some days."""
    units = {"units": f"days since {year:04}-01-01", "calendar": calendar}
    dates = xr.date_range(f"{year:04}-01-01", periods=37, freq=freq, calendar=calendar, use_cftime=True)
    edges = netCDF4.date2num(list(dates), **units).astype(float)
    bounds = np.c_[edges[:-1], edges[1:]]
    bounds[0, 0] += first
    time = "time", edges[:-1] + share * np.diff(edges), units | ({link: name} if link else {})
    return {"time": time, name: ("time nv", bounds, {}), "x": ("time", VALUES[:36], {})}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"share": 0.5, "calendar": "360_day"},
        {"calendar": "standard", "first": -1 / 48},
        {"first": 1, "name": "limits"},
        {"link": "climatology", "name": "climatology_bounds", "calendar": "all_leap"},
        {"link": None, "calendar": "standard"},
        {"link": None, "name": "time_bound", "year": 1},
        {"year": 1, "calendar": "standard"},
        {"year": 2300},
        {"freq": "QS"},
        {"freq": "YS", "calendar": "360_day"},
        {"freq": "D", "first": 1},
        {"freq": "h", "first": -1 / 48, "calendar": "standard"},
    ],
    ids=str,
)
def test_rows_are_dated_by_their_bounds(save, opened, options):
    table = opened(save(**periods(**options)))
    start = f"{options.get('year', 2001):04}-01-01"
    assert list(table.index) == list(pd.date_range(start, periods=36, freq=options.get("freq", "MS"), unit="us"))
    assert table.to_dict("list") == {"x": VALUES[:36].tolist()}


def test_a_note_says_when_dates_moved(save):
    assert read_table(save(**periods(share=0))).attrs["notes"] == []
    for way in WAYS.values():
        with pytest.warns(UserWarning, match="'time_bnds': 2001-02-01 became 2001-01-01"):
            way(save(**periods()))


@pytest.mark.parametrize("spoil", [np.zeros_like, lambda bounds: bounds + 400, lambda bounds: bounds - [334, 0]])
def test_bounds_that_are_no_periods_are_not_used(save, opened, spoil):
    variables = periods()
    variables["time_bnds"] = "time nv", spoil(variables["time_bnds"][1]), {}
    with pytest.warns(UserWarning, match="were not used"):
        assert list(opened(save(**variables)).index) == list(MONTHS.shift(1))


def test_a_link_within_the_month_does_not_become_a_lead(save):
    middle = periods(share=0.5, calendar="standard")
    middle["y"] = "time", middle.pop("x")[1] + VALUES[36:72] / 10, {}
    paths = [save("end.nc", **periods()), save("middle.nc", **middle)]
    table = read_table(paths)
    assert (list(table.index), table["x"].tolist()) == (list(MONTHS), VALUES[:36].tolist())
    expected = linear_test(cause=table["y"], effect=table["x"], lags=1)
    end, middle = map(xr.load_dataset, paths)
    assert expected.pvalue > 0.05
    assert linear_test(cause=middle, effect=end, lags=1) == expected
    assert linear_test(cause=middle["y"], effect=end[["x", "time_bnds"]], lags=1) == expected


@pytest.mark.parametrize("freq", ["h", "D", "MS", "QS", "YS"])
def test_a_data_array_has_lost_its_bounds(save, freq):
    middle, end = (xr.load_dataset(save(**periods(freq, share=share)))["x"] for share in (0.5, 1))
    assert list(as_pandas(middle).index) == list(pd.date_range("2001", periods=36, freq=freq))
    with pytest.warns(UserWarning, match=r"one step late.*dataset\[\[name, 'time_bnds'\]\]") as caught:
        linear_test(cause=VALUES[36:72], effect=end, lags=1)
    assert caught[0].filename == __file__


PACKED = {"scale_factor": np.float32(0.01), "add_offset": np.float32(280)}


@pytest.mark.parametrize(
    ("kind", "odd", "about"),
    [
        ("f4", [9.969209968386869e36], {}),
        ("f8", [-3, 700], {"valid_range": [20.0, 55.0]}),
        ("f4", [-3], {"valid_min": np.float32(20)}),
        ("i4", [700, -2147483647], {"valid_max": np.int32(55)}),
        ("i2", [-32767], PACKED),
        ("i2", [19, 56], PACKED | {"valid_range": np.int16([20, 55])}),
        ("i2", [7, 8, 9], PACKED | {"missing_value": np.int16([7, 8]), "_FillValue": 9}),
        ("u2", [65535], {}),
        ("i1", [-5], {"_Unsigned": "true", "valid_range": np.int8([0, -6]), "_FillValue": -1}),
    ],
)
def test_what_netcdf4_masks_is_blank(save, opened, kind, odd, about):
    values = np.arange(20, 56).astype(kind)
    values[5 : 5 + len(odd)] = odd
    path = save(**periods() | {"x": ("time", values, about)})
    with netCDF4.Dataset(path) as file:
        expected = file["x"][:].astype(float).filled(np.nan)
    assert np.isnan(expected).sum() == len(odd)
    found = read_table(path, missing="none") if opened is read_table else opened(path)
    np.testing.assert_allclose(found["x"], expected, rtol=1e-6)


def test_a_range_in_other_units_does_not_blank_a_series(save):
    about = PACKED | {"valid_range": np.float32([150, 400])}
    path = save(**periods() | {"x": ("time", np.int16([*range(35), 30000]), about)})
    assert read_table(path)["x"].isna().tolist() == [False] * 35 + [True]
    celsius = xr.DataArray(VALUES[:36], {"time": MONTHS}, attrs={"valid_range": [150, 400]})
    with pytest.warns(UserWarning, match="were kept"):
        assert as_pandas(celsius).tolist() == VALUES[:36].tolist()


def stations(form, starts):
    days = [start + np.arange(count) for start, count in zip(starts, (30, 25, 28), strict=True)]
    owners, days = np.repeat([0, 1, 2], list(map(len, days))), np.concatenate(days).astype(float)
    rows = {"time": days, "x": VALUES[:83], "y": VALUES[100:183]}
    about = {"time": {"units": "days since 2001-01-01"}} | {name: {"coordinates": "time lat id"} for name in "xy"}
    names = np.array([list("Oslo"), list("Bern"), list("Rome")], "S1")
    variables = {"lat": ("station", [60.0, 47, 42], {}), "id": ("station letter", names, {"cf_role": "timeseries_id"})}
    if form == "contiguous":
        variables["size"] = "station", np.bincount(owners), {"sample_dimension": "obs"}
    elif form == "indexed":
        order = days.argsort()
        variables["index"] = "obs", owners[order], {"instance_dimension": "station"}
        rows = {name: values[order] for name, values in rows.items()}
    else:
        for name, values in rows.items():
            rows[name] = [np.r_[values[owners == k], [-9999.0] * 30][:30] for k in range(3)]
            about[name] |= {"_FillValue": -9999.0}
    dimensions = "station obs" if form == "padded" else "obs"
    return variables | {name: (dimensions, values, about[name]) for name, values in rows.items()}


@pytest.mark.parametrize("starts", [(0, 2, 1), (0, 30, 55)], ids=["together", "in turn"])
@pytest.mark.parametrize("form", ["contiguous", "indexed", "padded"])
def test_stations_with_times_of_their_own(save, form, starts):
    path = save(**stations(form, starts))
    bern = pd.Series(VALUES[30:55], pd.date_range("2001", periods=99)[starts[1] :][:25]).to_dict()
    panel = read_table(path, unit="id")
    assert panel.loc["Bern", "x"].dropna().to_dict() == bern
    assert read_table(path, where={"id": "Bern"})["x"].dropna().to_dict() == bern
    assert list(read_table(path, where={"id": ["Bern", "Rome"]})) == ["Bern x", "Bern y", "Rome x", "Rome y"]
    with pytest.raises(InputError, match="3 entities, by 'id'"):
        read_table(path)
    for way in ("decoded", "raw"):
        table = WAYS[way](path)
        assert (list(table), table.loc["Bern", "x"].to_dict()) == (["x", "y"], bern)
    data = xr.load_dataset(path)
    found = dh_test(cause=data.drop_vars("y"), effect=data.drop_vars("x"), lags=1)
    assert found.pvalue == pytest.approx(dh_test(cause=panel["x"], effect=panel["y"], lags=1).pvalue)


def test_parts_of_ragged_data_do_not_pass_for_one_series(save):
    data = xr.load_dataset(save(**stations("contiguous", (0, 30, 55))))
    with pytest.warns(UserWarning, match="several stations"):
        as_pandas(data["x"])
    for part in (data.isel(station=[1, 2]), data.isel(station=1), data.isel(obs=slice(40))):
        with pytest.raises(InputError, match="'size' does not fit"):
            as_pandas(part)


@pytest.mark.parametrize(
    ("counts", "units", "freq"),
    [
        (np.arange(36), "years since 2001-01-01 00:00:00", "YS"),
        (np.arange(36) + 2001.0, "years since 0000-1-1", "YS"),
        (np.round(np.arange(36) / 12 + 101, 3), "years since 1900", "MS"),
        (np.arange(36) / 365, "years since 2001-01-01", "D"),
    ],
)
def test_years_since(save, counts, units, freq):
    path = save(time=("time", counts, {"units": units}), x=("time", VALUES[:36], {}))
    for way in ("file", "raw"):
        assert list(WAYS[way](path).index) == list(pd.date_range("2001", periods=36, freq=freq))


def days(calendar, year=2001, **series):
    time = np.arange(len(series["x"])) + 0.5, {"units": f"days since {year:04}-01-01", "calendar": calendar}
    return {"time": ("time", *time)} | {name: ("time", values, {}) for name, values in series.items()}


@pytest.mark.parametrize("year", [1, 2300])
@pytest.mark.parametrize("calendar", ["360_day", "all_leap", "noleap"])
def test_every_day_of_a_models_calendar_is_kept_in_its_month(save, opened, calendar, year):
    path = save(**days(calendar, year, x=VALUES[:800]))
    table, own = opened(path), xr.load_dataset(path)["time"].dt
    assert table["x"].tolist() == VALUES[:800].tolist()
    assert (list(table.index.year), list(table.index.month)) == (list(own.year), list(own.month))


def test_days_of_360_have_monthly_means(save):
    table = read_table(save(**days("360_day", x=VALUES[:1080])), frequency="monthly", aggregate="mean")
    assert list(table.index) == list(MONTHS)
    np.testing.assert_allclose(table["x"], VALUES[:1080].reshape(36, 30).mean(axis=1))
    assert "'360_day'" in table.attrs["notes"][0]


def test_days_of_360_have_delays_in_days_and_a_yearly_cycle(save):
    season = 5 * np.sin(2 * np.pi * np.arange(1800) / 360)
    x, z = VALUES[:1800] + season, VALUES[1800:] + np.roll(season, 40)
    path = save(**days("360_day", x=x, y=z + np.roll(VALUES[:1800], 3), z=z))
    for data in (read_table(path), xr.load_dataset(path)):
        found = verdict(cause=data["x"], effect=data["y"])
        assert (found.lag, "3 days" in found.summary) == (3, True)
        assert not verdict(cause=data["x"], effect=data["z"]).detected
        assert linear_test(cause=data["x"], effect=data["y"], lags=3).nobs == 1797


def test_hours_of_360_days_keep_their_time_of_day(save, opened):
    time = "time", 6.0 * np.arange(2880), {"units": "hours since 2001-01-01", "calendar": "360_day"}
    table = opened(save(time=time, x=("time", VALUES[:2880], {})))
    assert (table["x"].tolist(), list(table.index.hour)) == (VALUES[:2880].tolist(), [0, 6, 12, 18] * 720)
    assert list(table.index[[0, 1440]]) == list(MONTHS[[0, 12]])


@pytest.mark.parametrize(("start", "first"), [("00:00:00", "01:00"), ("00:00:00 -6:00", "07:00")])
def test_times_are_converted_to_a_named_zone(save, start, first):
    time = ("time", np.arange(200.0), {"units": f"hours since 2023-03-24 {start}"})
    path = save(time=time, wind=("time", VALUES[:200], {}))
    assert "The times are in UTC" in read_table(path).attrs["notes"][0]
    expected = pd.date_range(f"2023-03-24 {first}", periods=200, freq="h", tz="Europe/Berlin")
    assert list(read_table(path, timezone="Europe/Berlin").index) == list(expected)
