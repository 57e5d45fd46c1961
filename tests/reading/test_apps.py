"""Files from loggers, apps and gauges, and tables like them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from forecause import InputError, forecast, linear_test, read_table, verdict

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FILES = Path(__file__).parent / "files"
# Columns, rows, the first and last time, and values by time and column.
READINGS = {
    "offsets_feed.csv": (
        *("field1|field2", 144, "2023-03-23 00:00:00+01:00", "2023-03-29 00:00:00+02:00"),
        {("2023-03-23 03:00+01:00", "field1"): 20, ("2023-03-28 01:00+02:00", "field2"): 53},
    ),
    "range_hours.csv": (
        *("Price|Load", 96, "2023-05-08 00:00:00", "2023-05-11 23:00:00"),
        {("2023-05-08 00:00", "Price"): 85.17, ("2023-05-09 23:00", "Load"): 5120},
    ),
    "elapsed_plate.csv": (
        *("Temp|A1|A2", 90, "0 days 00:09:40", "1 days 05:49:40"),
        {("0 days 00:49:40", "A1"): 0.462, ("1 days 04:29:40", "A2"): 0.605},
    ),
    "durations_sleep.csv": (
        *("Quality|In bed", 80, "2022-09-01 00:00:00", "2022-11-19 00:00:00"),
        {("2022-09-05", "In bed"): 496, ("2022-11-01", "In bed"): 440},
    ),
    "wander_band.csv": (
        *("Strain|Recovery", 86, "2023-02-01 00:00:00", "2023-05-01 00:00:00"),
        {("2023-02-03", "Strain"): 12.9, ("2023-04-01", "Recovery"): 58},
    ),
    "nth_day.csv": (
        *("Users|Purchases", 90, "2023-04-03 00:00:00", "2023-07-01 00:00:00"),
        {("2023-04-06", "Users"): 160, ("2023-05-23", "Purchases"): 21},
    ),
    "titled_reach.csv": (
        *("Page reach|Profile reach", 70, "2024-02-01 00:00:00", "2024-04-10 00:00:00"),
        {("2024-02-07", "Page reach"): 2838, ("2024-03-16", "Profile reach"): 462},
    ),
    "preamble_gauge.csv": (
        *("value", 120, "2015-01-01 00:00:00", "2015-04-30 00:00:00"),
        {("2015-01-02", "value"): 42.01, ("2015-02-27", "value"): np.nan},
    ),
    "hours_across_rain.csv": (
        *("value", 1800, "2014-06-01 00:00:00", "2014-08-14 23:00:00"),
        {("2014-07-24 10:00", "value"): 22.2, ("2014-07-12 16:00", "value"): 0},
    ),
}


@pytest.mark.parametrize("name", READINGS)
def test_the_right_reading(name):
    columns, rows, first, last, values = READINGS[name]
    table = read_table(FILES / name)
    assert (list(table), len(table), str(table.index[0]), str(table.index[-1])) == (
        columns.split("|"),
        rows,
        first,
        last,
    )
    np.testing.assert_array_equal([table.loc[place] for place in values], list(values.values()))
    assert read_table(FILES / name, time="none")[list(table)].equals(table.reset_index(drop=True))


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def by_day(names, first="2021-03-01", label=()):
    days = pd.date_range(first, periods=20)
    rows = ([*label, f"{day:%d/%m/%Y}", *range(k * len(names), (k + 1) * len(names))] for k, day in enumerate(days))
    return lines([*["site"] * len(label), "Date", *names], *rows)


@pytest.mark.parametrize(
    ("names", "step"),
    [
        (range(24), "h"),
        ([f"{k}.0" for k in range(1, 25)], "h"),
        ([f"H{k:02}" for k in range(1, 25)], "h"),
        ([f"Hour {k}" for k in range(1, 25)], "h"),
        ([f"Hour {k}{'A' * (k == 3)}" for k in range(1, 25)], "h"),
        ([f"{k}時" for k in range(1, 25)], "h"),
        ([f"{k:02}:00" for k in range(24)], "h"),
        ([f"{k % 24}:00" for k in range(1, 25)], "h"),
        ([f"{k:02}-{k + 1:02}" for k in range(24)], "h"),
        ([f"{(k - 1) % 12 + 1} {'AP'[k // 12]}M" for k in range(24)], "h"),
        ([f"{k // 2}:{k % 2 * 30:02}" for k in range(1, 49)], "30min"),
        ([f"{k:02}00" for k in range(0, 24, 3)], "3h"),
    ],
)
def test_hours_across(read, names, step):
    table = read(by_day(names))
    assert table["value"].tolist() == list(range(20 * len(names)))
    assert table.index.equals(pd.date_range("2021-03-01", periods=len(table), freq=step))


def test_hours_across_may_be_kept_apart_or_belong_to_entities(read):
    assert read(by_day(range(24)), time="Date").shape == (20, 24)
    assert read(by_day(range(24)), columns=["3"])["3"].tolist()[:2] == [3, 27]
    assert read(by_day(range(1, 24))).shape == (20, 23)
    two = by_day(range(24), label=["north"]) + by_day(range(24), label=["south"]).partition("\n")[2]
    assert (list(read(two)), read(two, unit="site").shape) == (["north", "south"], (960, 1))


def test_hours_down_and_days_across(read):
    days = pd.date_range("2021-03-01", periods=12)
    table = read(lines(["hour", *days.date], *([f"{h:02}:00", *range(h, 288, 24)] for h in range(24))))
    assert (table["value"].tolist(), table.index[25]) == (list(range(288)), pd.Timestamp("2021-03-02 01:00"))


def test_days_across(read):
    days = pd.date_range("2019-11-01", "2020-06-30")
    wide = pd.Series(np.arange(len(days), dtype=float), [days.year, days.month, days.day]).unstack(fill_value=-99.9)
    table = read(wide.rename_axis(["year", "month"]).to_csv())
    assert table.index.equals(days)
    assert table["value"].tolist() == list(range(len(days)))


def block(title, name, days, start=0):
    return f"{title}\nDate,{name}\n" + "".join(f"2024-02-{day:02},{start + day}\n" for day in days) + "\n"


def test_tables_with_the_same_times_are_set_side_by_side(read):
    content = block("Reach", "Count", range(1, 9)) + block("Visits", "Count", range(3, 11), 100)
    table = read(content)
    np.testing.assert_array_equal(table.iloc[[0, 4, 9]][["Reach", "Visits"]], [[1, np.nan], [5, 105], [np.nan, 110]])
    assert read(content, columns=["Count"])["Count"].iloc[0] == 1
    with pytest.raises(InputError, match="'Visits' holds 'oops' on line 16"):
        read(content.replace("105", "oops"))
    assert list(read(block("Reach", "Primary", range(1, 9)))) == ["Reach"]
    other_times = read(block("Reach", "a", range(1, 9)) + block("Visits", "b", range(11, 19)))
    assert (list(other_times), "'Visits', starts on line 13" in other_times.attrs["notes"][0]) == (["a"], True)


@pytest.mark.parametrize(
    ("above", "name"),
    [
        ("Station:,Mill\nUnit:,m\nDigits:,two\n", "value"),
        ("Station,Mill\nRiver,Avon\nNumber format,two digits\n", "value"),
        ("Station:,Mill\nParameter:,Flow\nDigits:,two\n", "Flow"),
        ("Station:,Mill\nDigits:,two\nWhen,Flow\n", "Flow"),
        ("Station,Mill\nWhen,Flow\nUnit,m\n", "Flow"),
    ],
)
def test_lines_about_the_file_name_no_series(read, above, name):
    assert list(read(above + "".join(f"2024-02-{day:02},{day}.5\n" for day in range(1, 12)))) == [name]


@pytest.mark.parametrize("has_ids", [True, False])
def test_several_rows_of_metadata(read, has_ids):
    about = [
        ["", "Rate", "Rate", "Jobs", "Jobs"],
        ["Unit", "Percent", "Percent", "Persons", "Persons"],
        ["Series Type", *["Trend", "Original"] * 2],
        ["Frequency", *["Month"] * 4],
        ["Series Start", *["Jan-2001"] * 4],
        ["No. Obs", *[9] * 4],
        *[["Series ID", "A1X", "A2X", "A3X", "A4X"]] * has_ids,
    ]
    content = lines(*about, *([f"2001-0{k}", k, k + 10, k + 20, k + 30] for k in range(1, 10)))
    described = ["Rate Trend", "Rate Original", "Jobs Trend", "Jobs Original"]
    assert list(read(content)) == (about[-1][1:] if has_ids else described)
    assert read(content, columns=described).iloc[0].tolist() == [1, 11, 21, 31]


@pytest.mark.parametrize(("kind", "frequency"), [("twice a week", "weekly"), ("about every fortnight", "monthly")])
def test_a_sparse_series_gets_advice_that_works(read, kind, frequency):
    rng, days = np.random.default_rng(0), pd.date_range("2019-01-01", periods=1500)
    rows = days.day_of_week.isin([0, 3]) if frequency == "weekly" else np.arange(7, 1490, 14) + rng.integers(-3, 4, 106)
    files = [
        pd.DataFrame({name: rng.normal(size=len(at))}, at).to_csv() for name, at in (("x", days), ("y", days[rows]))
    ]
    table = read(*files)
    for method in (verdict, forecast, lambda **series: linear_test(**series, lags=2)):
        with pytest.raises(InputError, match=f"'y' has a value in only .* frequency to '{frequency}' and aggregate"):
            method(cause=table["x"], effect=table["y"])
    table = read(*files, frequency=frequency, aggregate="mean")
    assert verdict(cause=table["x"], effect=table["y"]).nobs > 0.9 * len(table)
    assert read(*files, aggregate="mean").equals(table)


@pytest.mark.parametrize(
    ("above", "name"),
    [
        ("TOA5,Mast,CR300,77,Std.9\nTIMESTAMP,Damp\nTS,%\n,Smp\n", "Damp"),
        (
            "site,id,7\nsite,name,Mill\nsite,river,Avon\nkind,id,q\ndata,first,2020-01-01\ndata,last,2020-01-09\n",
            "value",
        ),
    ],
)
def test_lines_that_are_wider_than_the_table(read, above, name):
    table = read(above + lines(*([f"2020-01-0{k}", k] for k in range(1, 10))))
    assert table.to_dict("list") == {name: list(range(1, 10))}


@pytest.mark.parametrize(
    ("name", "cells", "minutes"),
    [
        ("Moving", ["58:30", "1:02:00"], [58.5, 62]),
        ("Worked", ["8:30", "25:10:00"], [510, 1510]),
        ("Lap (mm:ss)", ["5:30", "-0:15"], [5.5, -0.25]),
        ("Pace", ["5:30", "6:00"], [5.5, 6]),
        ("Slept (hh:mm:ss)", ["5:30", "6:00"], [330, 360]),
        ("Uptime", ["23:00:00", "1.01:00:30"], [1380, 1500.5]),
    ],
)
def test_which_fields_a_duration_has(read, name, cells, minutes):
    table = read(lines(["date", name], *([f"2020-01-0{k + 1}", cell] for k, cell in enumerate(cells * 4))))
    assert table[name].tolist() == minutes * 4


@pytest.mark.parametrize("first", ["2019-01-07", "2019-01-09"])
@pytest.mark.parametrize("options", [{"aggregate": "last"}, {"aggregate": "last", "frequency": "week-ending"}])
def test_a_sample_every_fortnight_meets_its_own_day(read, first, options):
    daily = pd.Series(np.arange(200.0), pd.date_range("2019-01-01", periods=200))
    table = read(daily.to_frame("flow").to_csv(), daily[first::14].to_frame("sample").to_csv(), **options).dropna()
    assert len(table) > 12
    assert table["flow"].tolist() == table["sample"].tolist()
