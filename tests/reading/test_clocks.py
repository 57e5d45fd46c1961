"""A file's clock never makes a link: summer time, wandering times, ranges, elapsed times and counts of days."""

import json

import numpy as np
import pandas as pd
import pytest

from forecause import InputError, forecast, verdict
from forecause.reading.prepare import table_from_dict, table_to_dict

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def hours(start="2023-10-27", days=5, zone="Europe/Paris", freq="h"):
    return pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(days=days), freq=freq, tz=zone, inclusive="left")


def text(times, name="x", heading="time", values=None):
    values = range(len(times)) if values is None else values
    return f"{heading},{name}\n" + "".join(f'"{time}",{value}\n' for time, value in zip(times, values, strict=True))


def written(index):
    return list(map(str, index))


def notes(table):
    return " ".join(table.attrs["notes"])


@pytest.mark.parametrize("zone", ["Europe/Paris", "America/Santiago", "Australia/Lord_Howe", "Asia/Kolkata", "UTC"])
def test_times_keep_their_offsets_and_are_stored_with_them(read, zone):
    times = hours("2023-01-01", 365, zone, "5h")
    table = read(text(times))
    assert written(table.index) == written(times)
    assert written(table_from_dict(json.loads(json.dumps(table_to_dict(table)))).index) == written(times)
    assert ("set timezone" in notes(table)) == (zone == "UTC")


def test_a_traveller_keeps_the_clock_of_each_place(read):
    times = [*hours(days=4), *hours(days=9).tz_convert("America/Denver")[97:150], *hours(days=9)[150:]]
    table = read(text(times))
    assert written(table.index) == written(table_from_dict(table_to_dict(table)).index) == written(times)


def test_entities_in_different_zones_get_a_warning(read):
    rows = [f"{time},{zone},{k}" for zone in ("Europe/Paris", "Asia/Tokyo") for k, time in enumerate(hours(zone=zone))]
    content = "\n".join(["time,place,x", *rows])
    assert "several clocks" in notes(read(content, unit="place"))
    assert written(read(content, where={"place": "Asia/Tokyo"}).index) == written(hours(zone="Asia/Tokyo"))


@pytest.mark.parametrize(("start", "odd"), [("2023-10-27", 25), ("2023-03-24", 23)])
def test_sums_follow_the_clock(read, start, odd):
    times = hours(start, freq="30min")
    content = text(times, values=[0.5] * len(times))
    assert read(content, frequency="daily", aggregate="sum")["x"].tolist() == [24, 24, odd, 24, 24]
    assert read(content, frequency="hourly", aggregate="sum")["x"].tolist() == [1] * (96 + odd)
    assert read(content, frequency="hourly", aggregate="count")["count"].tolist() == [2] * (96 + odd)
    assert read(content, aggregate="count")["count"].tolist() == [48, 48, 2 * odd, 48, 48]


@pytest.mark.parametrize("order", [1, -1])
def test_a_file_in_utc_takes_the_clock_of_the_other(read, order):
    table = read(*[text(hours().tz_convert("UTC")), text(hours(), "y")][::order])
    assert written(table.index) == written(hours())
    assert table["x"].equals(table["y"])


@pytest.mark.parametrize(
    "times",
    [hours().tz_convert("UTC"), hours().as_unit("s").asi8, hours().tz_localize(None), hours().tz_localize(None)[::-1]],
)
def test_timezone_names_the_clock(read, times):
    table = read(text(times), timezone="europe/paris")
    assert written(table.index) == written(hours())
    assert table["x"].diff().abs().max() == 1


def test_an_unknown_zone_is_refused(read):
    with pytest.raises(InputError, match="Did you mean 'America/New_York'"):
        read(text(hours()), timezone="New York")


def test_the_hour_that_comes_twice_shows_a_zone(read):
    times = hours("2023-11-03", zone="America/New_York", freq="15min")
    table = read(text(times.tz_localize(None)))
    assert (written(table.index), table["x"].tolist()) == (written(times), list(range(len(times))))
    assert "comes twice" in notes(table)
    with pytest.raises(InputError, match="more than one value"):  # no clock goes back on this day
        read(text(times.tz_localize(None) + pd.Timedelta(days=40)))


def unrelated_days(seed, by_the_sun):
    rng, times = np.random.default_rng(seed), hours("2023-02-01", 100)
    hour = (times.tz_convert("UTC") if by_the_sun else times).hour.to_numpy()
    peaks = np.exp(-0.5 * (hour[:, None] - [8, 9]) ** 2)
    return pd.DataFrame(6 * peaks + rng.normal(size=peaks.shape), times, ["x", "y"])


@pytest.mark.parametrize("by_the_sun", [False, True])
def test_summer_time_makes_no_link(read, by_the_sun):
    tables = [read(unrelated_days(seed, by_the_sun).to_csv(index_label="time")) for seed in range(4)]
    assert min(verdict(cause=table["x"], effect=table["y"]).pvalue for table in tables) > 0.001
    in_utc = tables[0].tz_convert("UTC")
    assert verdict(cause=in_utc["x"], effect=in_utc["y"]).detected != by_the_sun


def test_the_api_keeps_the_clock_too():
    table = unrelated_days(0, False)
    right = verdict(cause=table["x"], effect=table["y"]).pvalue
    as_text = table.set_axis(table.index.astype(str))
    assert verdict(cause=as_text["x"], effect=as_text["y"]).pvalue == pytest.approx(right)
    assert verdict(cause=table["x"].tz_convert("UTC"), effect=table["y"]).pvalue == pytest.approx(right)


def wandering(usual, spread):
    rng = np.random.default_rng(1)
    days = pd.date_range("2023-02-01", periods=150).delete([20, 21, 60, 99])
    return days, (days + pd.to_timedelta(usual + rng.uniform(-spread, spread, len(days)), "h")).round("s")


@pytest.mark.parametrize(("usual", "spread"), [(22, 2), (23.2, 2.5), (12, 11.9), (7, 0.5)])
@pytest.mark.parametrize("options", [{}, {"frequency": "daily", "aggregate": "mean"}])
def test_a_row_a_day_at_any_hour(read, usual, spread, options):
    days, times = wandering(usual, spread)
    table = read(text(times), **options)
    assert (written(table.index), table["x"].tolist()) == (written(days), list(range(len(days))))


def test_a_second_row_in_a_day_is_aggregated(read):
    days, times = wandering(23.2, 2.5)
    table = read(text(times.insert(5, days[5] + pd.Timedelta(hours=14))), frequency="daily", aggregate="mean")
    assert (written(table.index), table["x"].tolist()[4:7]) == (written(days), [4, 5.5, 7])


def test_wandering_times_give_delays_in_days():
    days, times = wandering(23.2, 2.5)
    x = pd.Series(np.random.default_rng(2).normal(size=150), pd.date_range("2023-02-01", periods=150))
    y = x.shift(2, fill_value=0) + np.random.default_rng(3).normal(0, 0.3, 150)
    found = verdict(cause=x[days].set_axis(times), effect=y[days])
    assert (found.pvalue, "2 days" in str(found)) == (verdict(cause=x[days], effect=y[days]).pvalue, True)


def test_a_steady_step_of_25_hours_does_not_wander(read):
    times = pd.date_range("2023-01-01", periods=20, freq="25h")
    assert written(read(text(times)).index) == written(times)


@pytest.mark.parametrize(
    ("form", "step"),
    [
        ("{a:%d.%m.%Y %H:%M} - {b:%d.%m.%Y %H:%M}", "1h"),
        ("{a:%d/%m/%Y %H:%M:%S} (CET) – {b:%d/%m/%Y %H:%M:%S} (CEST)", "15min"),
        ("{a:%Y-%m-%dT%H:%M}/{b:%Y-%m-%dT%H:%M}", "1h"),
        ("{a:%Y-%m-%d %H:%M} - {b:%H:%M}", "30min"),
        ("{a:%Y-%m-%d %H:%M}-{b:%H:%M}", "1h"),
        ("{a:%Y-%m-%d} to {b:%Y-%m-%d}", "7D"),
        ("{a:%b %d} - {b:%b %d, %Y}", "7D"),
        ('{a:%Y-%m-%d}","{a:%H:%M}-{b:%H:%M}', "1h"),
        ('{a:%Y-%m-%d}","{a:%H} - {b:%H}', "1h"),
    ],
)
def test_a_range_is_dated_by_its_start(read, form, step):
    times = pd.date_range("2022-12-28", periods=60, freq=step)
    cells = [form.format(a=time, b=time + pd.Timedelta(step)) for time in times]
    table = read(text(cells, heading="Day,Hours" if '"' in form else "Interval"))
    assert (list(table), written(table.index)) == (["x"], written(times))


@pytest.mark.parametrize(
    ("heading", "write"),
    [
        ("Time", lambda s: f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}"),
        ("Kinetic read", lambda s: f"{s // 3600:02}:{s // 60 % 60:02}"),
        ("clock", lambda s: f"{s // 3600 % 24:02}:{s // 60 % 60:02}:00"),
        ("elapsed", lambda s: pd.Timedelta(seconds=s)),
    ],
)
def test_elapsed_time(read, heading, write):
    seconds = range(0, 1200 * 120, 1200)
    content = text(list(map(write, seconds)), heading=heading)
    assert read(content).index.total_seconds().tolist() == list(seconds)
    assert read(content, start="1:00:00", frequency="hourly", aggregate="sum")["x"].tolist()[:2] == [12, 21]


def test_elapsed_time_gives_delays_in_minutes(read):
    x = np.random.default_rng(0).normal(size=122)
    cells = [f"{k // 3}:{k % 3 * 20:02}:00" for k in range(120)]
    table = read(
        text(cells, values=x[2:]), text(cells, "y", values=x[:-2] + np.random.default_rng(1).normal(0, 0.3, 120))
    )
    stored = table_from_dict(table_to_dict(table.set_axis(table.index.total_seconds().rename("seconds"))))
    assert all("40 minutes" in str(verdict(cause=each["x"], effect=each["y"])) for each in (table, stored))
    assert forecast(effect=table["y"], horizon=2).path.index.tolist() == [144_000, 145_200]


@pytest.mark.parametrize(
    ("above", "heading", "first", "dates"),
    [
        ("# Start date: 20230403\n", "Nth week", 0, "2023-04-03 2023-04-10"),
        ("# Start date: 20230401\n", "Nth month", 0, "2023-04-01 2023-05-01"),
        ('"Study began here"\n"Start: 3 April 2023"\n\n', "Day", 1, "2023-04-03 2023-04-04"),
        ("", "days since 2023-04-03", 1, "2023-04-04 2023-04-05"),
        ("", "hours_since_2023-04-03 06:00", 0, "2023-04-03T06 2023-04-03T07"),
    ],
)
def test_a_count_from_a_stated_start(read, above, heading, first, dates):
    table = read(above + text(range(first, 30), heading=heading))
    assert (list(table), list(table.index[:2])) == (["x"], list(map(pd.Timestamp, dates.split())))


def test_a_count_with_no_start_is_no_series(read):
    table = read(text(range(5, 30), heading="Nth day"))
    assert (list(table), table.index[0]) == (["x"], 5)


@pytest.mark.parametrize(
    "cells", ["8:31|0:45|26:00", "8:31:00|0:45:00|1 day, 2:00:00", "8h 31m|45m|26h 0m", "PT8H31M|PT45M|P1DT2H"]
)
def test_durations_are_minutes(read, cells):
    table = read(
        text(pd.date_range("2023-01-01", periods=4).date, values=[f'"{c}"' for c in [*cells.split("|"), "NA"]])
    )
    np.testing.assert_array_equal(table["x"], [511, 45, 1560, np.nan])
    assert "in minutes" in notes(table)


def test_a_time_of_day_is_no_duration_and_neither_is_a_slip(read):
    rows = ["date,Time,Asleep at,x", "2023-01-01,9:00,23:40,1", "2023-01-02,9:05,0:10,2", "2023-01-03,9:10,23:55,4"]
    assert list(read("\n".join(rows))) == ["x"]
    with pytest.raises(InputError, match="'12:30' on line 5"):
        read("\n".join([*rows, "2023-01-04,9:00,23:00,12:30"]))


def test_the_api_matches_months_that_are_dated_differently():
    months, rng = pd.date_range("2001", periods=80, freq="MS"), np.random.default_rng(0)
    x, y = (pd.Series(rng.normal(size=80), months) for _ in "xy")
    assert verdict(cause=x, effect=y.shift(15, freq="D")).pvalue == verdict(cause=x, effect=y).pvalue


def test_a_models_thirty_days_make_a_whole_month(read, tmp_path):
    time = ("time", np.arange(720) + 0.5, {"units": "days since 2001-01-01", "calendar": "360_day"})
    pytest.importorskip("xarray").Dataset({"rain": ("time", np.ones(720))}, {"time": time}).to_netcdf(tmp_path / "a.nc")
    assert read((tmp_path / "a.nc").read_bytes(), frequency="monthly", aggregate="sum")["rain"].tolist() == [30] * 24


@pytest.mark.parametrize("zone", ["UTC", "Europe/Paris", "America/St_Johns", "Asia/Kolkata"])
@pytest.mark.parametrize("freq", ["h", "D"])
def test_iso_times_are_read_as_any_others_are(read, zone, freq):
    times = hours(days=12, zone=zone, freq=freq)
    iso = read(text([time.isoformat().replace("+00:00", "Z") for time in times]))
    other = read(text(times.strftime("%d %b %Y %H:%M %z")))
    assert written(iso.index) == written(other.index) == written(times if freq == "h" else times.tz_localize(None))
    assert notes(iso) == notes(other)


@pytest.mark.parametrize("first", [0, 1])
def test_hour_24_is_summed_in_its_own_day(read, first):
    rows = "".join(f"2023-05-0{day},{hour + first},{day}\n" for day in (1, 2, 3) for hour in range(24))
    table = read(f"Date,Hour,load\n{rows}", frequency="daily", aggregate="sum")
    assert list(zip(table.index.day, table["load"], strict=True)) == [(1, 24), (2, 48), (3, 72)]


def test_a_zone_that_undoes_summer_time_gets_a_note(read):
    assert "that can make a link" in notes(read(text(hours()), timezone="UTC"))
    assert not notes(read(text(hours()), timezone="Europe/London"))


def test_javascript_dates(read):
    times = hours(zone="America/New_York", days=12)
    table = read(text(times.strftime("%a %b %d %Y %H:%M:%S GMT%z (Eastern Daylight Time)")))
    assert written(table.index) == written(times)


@pytest.mark.parametrize(
    "top", ["time (days since 2020-03-01)", "Time [days since 2020-03-01]", "# 20200301-20200309\nDay Index"]
)
def test_more_ways_to_state_a_start(read, top):
    assert read(text(range(9), heading=top)).index.equals(pd.date_range("2020-03-01", periods=9))


def test_elapsed_minutes_and_seconds(read):
    times = [f"{k // 6}:{k % 6}0" for k in range(12)]
    assert "put mm:ss in the column's name" in notes(read(text(times)))
    assert read(text(times, heading="time mm:ss")).index.total_seconds().tolist() == list(range(0, 120, 10))
