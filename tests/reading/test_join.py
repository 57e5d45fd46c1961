"""Several files, and several frequencies."""

import numpy as np
import pandas as pd
import pytest

from forecause import InputError
from forecause.reading.dataset import Dataset
from forecause.reading.prepare import prepare

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def counting(name, frequency, rows=24, start="2021", zone=None):
    """A series that counts its rows from 1."""
    index = pd.date_range(start, periods=rows, freq=frequency, name="date", tz=zone, unit="us")
    return pd.DataFrame({name: np.arange(1.0, rows + 1)}, index)


DAYS = counting("a", "B", 90)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (counting("a", "MS"), counting("b", "ME")),
        (counting("a", "BME"), counting("b", "ME")),
        (counting("a", "QS"), counting("b", "QE")),
        (counting("a", "YE"), counting("b", "YS")),
        (counting("a", "W-FRI"), counting("b", "W-SAT")),
        (counting("a", "W-SAT", start="2021-01-04"), counting("b", "W-SUN")),
        (DAYS.tz_localize("America/New_York"), counting("b", "B", 90, zone="Asia/Tokyo")),
        (DAYS, counting("b", "B", 90, zone="Asia/Tokyo").tz_convert("UTC")),
        (DAYS, counting("b", "B", 90, zone="Europe/London").tz_convert("UTC")),
        (DAYS, counting("b", "B", 90, "2021-01-01 16:00", "America/New_York").tz_convert("UTC")),
    ],
)
def test_the_same_periods_under_other_dates(read, first, second):
    assert read(first.to_csv(), second.to_csv()).to_numpy().T.tolist() == [first["a"].tolist()] * 2


def test_seven_days_against_five(read, tmp_path):
    trading, every_day = DAYS.drop(DAYS.index[20]), counting("b", "D", 126)
    expected = trading.join(every_day)
    assert read(trading.to_csv(), every_day.to_csv()).equals(expected)
    every_day.join(trading).to_csv(path := tmp_path / "both.csv")
    assert prepare(Dataset(path=path.name), [path], ["a", "b"]).table.equals(expected)


def test_one_name_in_two_files(read):
    files = counting("Close", "D").to_csv(), (2 * counting("Close", "D")).to_csv()
    assert read(*files).iloc[2].to_dict() == {"data Close": 3, "more Close": 6}
    assert read(*files, columns=["more", "data close"]).iloc[2].tolist() == [6, 3]
    with pytest.raises(InputError, match="Ask for 'data Close' or 'more Close'"):
        read(*files, columns=["Close"])


def test_an_option_serves_the_files_that_have_its_column(read):
    keyed = pd.concat({"A": counting("a", "MS"), "B": -counting("a", "MS")}, names=["site"]).to_csv()
    assert read(keyed, counting("b", "MS").to_csv(), where="site=B").iloc[1].tolist() == [-2, 2]
    with pytest.raises(InputError, match=r"no column 'sight'. Did you mean 'site'"):
        read(keyed, counting("b", "MS").to_csv(), where="sight=B")


@pytest.mark.parametrize(
    ("fine", "coarse", "options", "values"),
    [
        (counting("a", "ME"), counting("b", "QS", 8), {"aggregate": "mean"}, [2, 5]),
        (counting("a", "MS"), counting("b", "QE", 8), {"aggregate": "a=sum"}, [6, 15]),
        (counting("a", "MS"), counting("b", "QS", 8), {"aggregate": {"a": "last"}}, [3, 6]),
        (counting("a", "MS", start="2021-02"), counting("b", "QS", 8), {"aggregate": "sum"}, [np.nan, 12]),
        (counting("a", "MS").drop(pd.Timestamp("2021-06")), counting("b", "QS", 8), {"aggregate": "last"}, [3, np.nan]),
        (DAYS, counting("b", "MS", 6), {"aggregate": "last"}, [21, 41]),
        (counting("a", "D", 70, "2021-01-02"), counting("b", "W-FRI", 9, "2021-01-02"), {"aggregate": "last"}, [7, 14]),
        (counting("a", "D", 70, "2021-01-03"), counting("b", "W-SUN", 9), {"aggregate": "mean"}, [4, 11]),
        (
            *(counting("a", "D", 70, "2020-12-28"), counting("b", "W-SUN", 9)),
            *({"aggregate": "mean", "frequency": "week-ending"}, [4, 11]),
        ),
        (counting("a", "h", 240, zone="UTC"), counting("b", "D", 10), {"aggregate": "sum"}, [300, 876]),
    ],
)
def test_two_frequencies(read, fine, coarse, options, values):
    with pytest.raises(InputError, match=r"'a' is \w+ly; 'b' is \w+ly. Set aggregate"):
        read(fine.to_csv(), coarse.to_csv())
    table = read(fine.to_csv(), coarse.to_csv(), **options)
    np.testing.assert_array_equal(table[:2].T, [values, [1, 2]])


def test_a_fiscal_year_gets_a_warning(read):
    table = read(counting("a", "MS", 96).to_csv(), counting("b", "YE-MAR", 8).to_csv(), aggregate="mean")
    assert "dated in March" in " ".join(table.attrs["notes"])


def test_a_coarser_step_for_all(read):
    content = counting("a", "MS").join(counting("b", "MS")).to_csv()
    table = read(content, frequency="yearly", aggregate=["a=sum", "b=last"])
    assert table.to_numpy().tolist() == [[78, 12], [222, 24]]
    with pytest.raises(InputError, match="how 'b' becomes yearly"):
        read(content, frequency="yearly", aggregate="a=sum")
    with pytest.raises(InputError, match="'a' is monthly, and cannot become weekly"):
        read(content, frequency="W", aggregate="sum")


def test_two_frequencies_in_one_file_are_never_tested_as_holes(read, tmp_path):
    counting("a", "MS").join(counting("b", "QS")).to_csv(path := tmp_path / "both.csv")
    for columns in (["a", "b"], None):
        with pytest.raises(InputError, match="'a' is monthly; 'b' is quarterly"):
            prepare(Dataset(path=path.name), [path], columns)
    assert len(prepare(Dataset(path=path.name), [path], ["b"]).table.dropna()) == 8
    assert "invents links" in read(path.read_bytes(), gaps="interpolate").attrs["notes"][0]
