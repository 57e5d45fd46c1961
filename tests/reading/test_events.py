"""Lists of cases, and the remarks that a logger writes between its readings."""

import numpy as np
import pandas as pd
import pytest

from forecause import InputError
from forecause.samples.spacing import spacing_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DAYS = pd.date_range("2021-03-03", periods=90, name="date", unit="us")


@pytest.fixture
def cases(rng):
    days = DAYS[np.append(rng.integers(0, 90, 200), [0, 89])]
    columns = {"sex": rng.choice(["f", "m"], 202), "town": rng.choice([*"ABCDEFGHIJKL"], 202)}
    return pd.DataFrame({"id": range(202), "date": days, **columns, "age": rng.integers(0, 90, 202), "n": 1})


def daily(cases):
    return cases.groupby("date").size().reindex(DAYS, fill_value=0)


@pytest.mark.parametrize("columns", ["date", "date sex", "date n", "id date n", "date age", "id date sex town age n"])
def test_cases_are_counted_or_the_option_is_named(read, cases, columns):
    content = cases[columns.split()].to_csv(index=False)
    with pytest.raises(InputError, match="set aggregate to 'count'"):
        read(content)
    table = read(content, aggregate="count")
    assert table.index.equals(DAYS)
    assert table.to_dict("list") == {"count": daily(cases).tolist()}


def test_counts_by_week_group_and_unit(read, cases):
    content, women = cases.to_csv(index=False), daily(cases[cases["sex"] == "f"]).tolist()
    weekly = read(content, aggregate="count", frequency="weekly")
    assert weekly["count"].tolist() == daily(cases).resample("W").sum().tolist()
    assert read(content, aggregate="count", names_from="sex", columns=["f", "m"])["f"].tolist() == women
    assert read(content, aggregate="count", unit="sex").loc["f", "count"].tolist() == women
    assert read(content, aggregate="count", where="sex=f")["count"].sum() == sum(women)


def test_cases_with_clock_times_or_no_date(read, cases):
    timed = cases.assign(date=cases["date"] + pd.to_timedelta(7 * cases["id"], "min"))
    assert read(timed.to_csv(), aggregate="count")["count"].tolist() == daily(cases).tolist()
    assert read(timed.to_csv(), aggregate="count", frequency="hourly")["count"].sum() == 202
    table = read(cases.assign(date=cases["date"].mask(cases["id"].isin([5, 9]))).to_csv(), aggregate="count")
    assert table["count"].sum() == 200
    assert "2 row(s) with no time" in table.attrs["notes"][0]


def test_cases_by_month_have_no_days_between(read):
    assert read("month,sex\n2020-01,f\n2020-01,m\n2020-04,f\n", aggregate="count")["count"].tolist() == [2, 0, 0, 1]


def test_counts_beside_other_files(read, cases):
    content, heat = cases.to_csv(index=False), pd.DataFrame({"heat": np.arange(90) % 9 + 0.5}, DAYS)
    table = read(content, heat.to_csv(), aggregate="count", columns=["count", "heat"])
    assert table.to_dict("list") == {"count": daily(cases).tolist(), "heat": heat["heat"].tolist()}
    with pytest.raises(InputError, match="count=count and heat=mean"):
        read(content, heat.to_csv(), aggregate="count", frequency="monthly")
    table = read(content, heat.to_csv(), aggregate=["count=count", "heat=mean"], frequency="monthly")
    assert table.loc["2021-04-01"].tolist() == [daily(cases)["2021-04"].sum(), heat.loc["2021-04", "heat"].mean()]
    both = read(content, cases[:50].to_csv(), aggregate="count", columns=["data", "more"])
    assert both.sum().tolist() == [202, 50]


def test_a_table_that_was_saved_twice_is_no_list_of_cases(read, shop):
    assert read(pd.concat([shop, shop]).to_csv()).equals(shop)


def logged(*remarks):
    times = pd.date_range("2023-05-14 09:00", periods=40, freq="10min")
    lines = [f"{time},{20 + k % 7}.5,{k % 3}.25," for k, time in enumerate(times)]
    return "\n".join(["time,temp,wind,event", *lines[:9], *remarks, *lines[9:]])


@pytest.mark.parametrize(
    "remarks",
    [
        ["2023-05-14 10:23:11,,,Coupler attached", "2023-05-14 10:23:19,,,Host connected"],
        ["2023-05-14 10:20:00,,,Button", "2023-05-14 10:30:00,,,Button"],
        ["2023-05-14 10:24:00,Battery low"],
        ["Logger restarted by user"],
    ],
)
def test_a_loggers_remarks_are_left_out(read, remarks):
    table = read(logged(*remarks))
    assert table.equals(read(logged()))
    assert "line 11" in table.attrs["notes"][0]


def test_the_advice_on_uneven_times_evens_them(read):
    hours = pd.date_range("2023-05-14", periods=40, freq="h", unit="us")
    content = pd.Series(np.arange(41.0), hours.insert(5, hours[4] + pd.Timedelta("7min")), name="x").to_csv()
    with pytest.raises(InputError, match="Set frequency and aggregate"):
        spacing_of(read(content).index)
    table = read(content, frequency="hourly", aggregate="mean")
    assert table.index.equals(hours)
    assert table["x"].tolist()[3:6] == [3, 4.5, 6]
