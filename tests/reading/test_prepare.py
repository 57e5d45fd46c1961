import numpy as np
import pandas as pd
import pytest

from forecause import InputError
from forecause.reading.dataset import Dataset, checksum
from forecause.reading.prepare import prepare, table_from_dict


@pytest.fixture
def prepared(tmp_path):
    def preparing(*tables, columns=("ads", "sales"), **settings):
        paths = [tmp_path / f"{k}.csv" for k in range(len(tables))]
        for table, path in zip(tables, paths, strict=True):
            table.to_csv(path)
        return prepare(Dataset.checked({"join": [{"path": path.name} for path in paths], **settings}), paths, columns)

    return preparing


def test_dates_zeros_and_transforms(prepared, shop):
    shop.iloc[40, 0] = 0
    found = prepared(shop, start="2021-02-01", end="2021-05", zeros=0.5, transform=["log", "diff"])
    expected = np.log(shop.loc["2021-02-01":"2021-05-31", ["ads", "sales"]].replace(0, 0.5)).diff()[1:]
    assert found.table.equals(expected)
    assert table_from_dict(found.to_dict()["prepared"]).equals(expected)


def test_transforms_by_column(prepared, shop):
    assert prepared(shop, transform={"ads": "diff"}).table["sales"].equals(shop["sales"][1:])
    with pytest.raises(InputError, match="Did you mean 'ads'"):
        prepared(shop, transform={"adds": "diff"})


def test_files_are_joined_on_time(prepared, shop):
    assert prepared(shop[["ads"]][10:], shop[["sales"]][:-5][::-1]).table.equals(shop[["ads", "sales"]][10:-5])
    with pytest.raises(InputError, match="'ads' is in more than one file"):
        prepared(shop, shop)
    with pytest.raises(InputError, match="times of one kind"):
        prepared(shop[["ads"]], shop[["sales"]].reset_index(drop=True))


def test_log_of_a_negative_number(prepared, shop):
    with pytest.raises(InputError, match=r"0\.csv: Column 'rain' is -0\.\d+ at 2021-01-0\d, which has no log"):
        prepared(shop, columns=["ads", "rain"], transform="log")


def test_a_difference_does_not_hide_a_gap(prepared, shop):
    holed = shop.drop(shop.index[5])
    expected = shop[["ads", "sales"]].mask(shop["ads"] == shop["ads"].iloc[5]).diff().drop(shop.index[[0, 5]])
    assert prepared(holed, transform="diff").table.equals(expected)
    with pytest.raises(InputError, match="gap of 1"):
        prepared(holed, transform="diff", gaps="refuse")


def test_checksum_sees_values_and_dates_only(shop):
    assert checksum(shop) == checksum(shop[["rain", "sales", "ads"]])
    assert checksum(shop) != checksum(shop.shift(freq=pd.Timedelta(days=1)))
    assert checksum(shop) != checksum(shop.replace(shop.iloc[3, 0], 0))


def test_a_transform_finds_its_column_in_any_case(prepared, shop):
    assert prepared(shop, columns=["ADS", "sales"], transform={"ads": "log,diff"}).table["ADS"].abs().max() < 5


def test_an_ambiguous_start_is_refused(prepared, shop):
    with pytest.raises(InputError, match="year first"):
        prepared(shop, start="01/03/2021")
