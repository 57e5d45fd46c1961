"""polars, Arrow and xarray data give what the same data gives in pandas."""

import numpy as np
import pandas as pd
import pytest

from forecause import InputError, dh_test, linear_test, scan, stationarity_test, verdict

pl, pa, xr = map(pytest.importorskip, ("polars", "pyarrow", "xarray"))

TABLES = {
    "polars": lambda table: pl.from_pandas(table.reset_index()),
    "lazy": lambda table: pl.from_pandas(table.reset_index()).lazy(),
    "dates": lambda table: pl.from_pandas(table.reset_index()).cast({"date": pl.Date}),
    "text": lambda table: pl.read_csv(table.to_csv().encode()),
    "arrow": lambda table: pa.Table.from_pandas(table.reset_index()),
    "batch": lambda table: pa.RecordBatch.from_pandas(table.reset_index()),
    "stream": lambda table: TABLES["arrow"](table).to_reader(max_chunksize=50),
    "date64": lambda table: pa.record_batch({"date": pa.array(table.index.date, pa.date64()), **table}),
    "xarray": lambda table: table.to_xarray(),
}


@pytest.mark.parametrize("convert", TABLES.values(), ids=TABLES)
def test_records_that_start_apart_are_aligned_by_their_dates(shop, convert):
    cause, effect = shop[["ads"]][3:], shop[["sales"]][:-3]
    found = verdict(cause=convert(cause), effect=convert(effect))
    assert (found.cause, found.lag) == (("ads",), 1)
    assert found == verdict(cause=cause, effect=effect)


@pytest.mark.parametrize("convert", TABLES.values(), ids=TABLES)
def test_a_whole_table(shop, convert):
    pd.testing.assert_frame_equal(scan(convert(shop)), scan(shop))
    assert stationarity_test(convert(shop)) == stationarity_test(shop)


@pytest.mark.parametrize("kind", ["polars", "xarray"])
def test_a_panel(shop, kind):
    panel = pd.concat({"a": shop[:100], "b": shop[100:].set_axis(shop.index[:100])}, names=["town"])
    found = dh_test(cause=TABLES[kind](panel[["ads"]]), effect=TABLES[kind](panel[["sales"]]), lags=1)
    assert found == dh_test(cause=panel["ads"], effect=panel["sales"], lags=1)


def test_a_column_with_no_dates_keeps_its_name_and_goes_with_any_rows(shop):
    ads = pl.Series("ads", shop["ads"].to_numpy()).scatter(50, None)
    expected = linear_test(cause=shop["ads"].mask(np.arange(200) == 50), effect=shop["sales"], lags=2)
    assert linear_test(cause=ads, effect=shop["sales"], lags=2) == expected


@pytest.mark.parametrize("kind", ["polars", "batch"])
def test_time_zones_are_kept(shop, kind):
    hourly = shop.set_axis(pd.date_range("2021-03-25", periods=200, freq="h", tz="Europe/Paris", name="date"))
    cause, effect = TABLES[kind](hourly[["ads"]][5:]), hourly["sales"].tz_convert("UTC")
    assert verdict(cause=cause, effect=effect).lag == 1


@pytest.mark.parametrize("calendar", ["standard", "noleap", "360_day"])
def test_a_data_array_in_any_calendar(shop, calendar):
    time = xr.date_range("2001-01-01", periods=200, calendar=calendar)
    ads, sales = (xr.DataArray(shop[[name]].T, {"lat": [5], "time": time}, name=name) for name in ("ads", "sales"))
    found = verdict(cause=ads[:, 3:], effect=sales[:, :-3])
    assert (found.cause, found.lag) == (("ads",), 1)


def test_a_second_dimension_of_a_data_array_holds_columns(shop):
    pd.testing.assert_frame_equal(scan(shop.to_xarray().to_dataarray()), scan(shop))


def test_what_cannot_be_a_table_is_refused(shop):
    with pytest.raises(InputError, match="dimensions 'lat', 'lon'"):
        scan(shop.to_xarray().expand_dims(lat=2, lon=3))
    with pytest.raises(InputError, match="several columns of dates"):
        scan(TABLES["polars"](shop.assign(sent=shop.index)))
    with pytest.raises(InputError, match="Cast that column to text"):
        scan(TABLES["polars"](pd.concat([shop.assign(town=1), shop.assign(town=2)])))
    with pytest.raises(InputError, match="several values in each row"):
        scan(pl.DataFrame({"x": shop["ads"], "both": shop.to_numpy()}))
