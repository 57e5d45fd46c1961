import io
import json

import numpy as np
import pandas as pd
import pytest

from forecause import InputError, read_table
from forecause.reading.formats import decode

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def written(table, number="{}".format, date="%Y-%m-%d", **options):
    return table.map(number).set_axis(table.index.strftime(date).rename("date")).to_csv(**options)


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def workbook(table, **options):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as writer:
        pd.DataFrame({"About": ["These are notes."]}).to_excel(writer, sheet_name="Notes")
        table.to_excel(writer, sheet_name="Data", **options)
    return buffer.getvalue()


FORMS = {
    "tabs": lambda t: written(t, sep="\t"),
    "bars": lambda t: written(t, sep="|"),
    "spaces": lambda t: written(t, sep=" "),
    "aligned": lambda t: t.reset_index().to_string(index=False),
    "spaces and clock times": lambda t: written(t, date="%Y-%m-%d_00:00", sep=" ").replace("_", " "),
    "excel": workbook,
    "excel with a margin": lambda t: workbook(t, startrow=3, startcol=2),
    "byte-order mark": lambda t: written(t).encode("utf-8-sig"),
    "utf-16": lambda t: written(t, sep="\t").encode("utf-16"),
    "utf-16 unmarked": lambda t: written(t).encode("utf-16-be"),
    "windows-1252": lambda t: ("Données d’été\n" + written(t, "€{}".format)).encode("cp1252"),
    "shift_jis": lambda t: written(t, date="%Y年%m月%d日").encode("cp932"),
    "crlf": lambda t: written(t, lineterminator="\r\n"),
    "cr": lambda t: written(t, lineterminator="\r"),
    "decimal commas": lambda t: written(t, european, sep=";"),
    "decimal commas, quoted": lambda t: written(t, european),
    "thousands": lambda t: written(t, "{:,.2f}".format),
    "spaced thousands": lambda t: written(t, lambda v: european(v).replace(".", "\u202f"), sep=";"),
    "dollars": lambda t: written(t, lambda v: f"${v:,.2f}" if v >= 0 else f"(${-v:,.2f})"),
    "percent": lambda t: written(t, "{} %".format),
    "true minus": lambda t: written(t, lambda v: str(v).replace("-", "−")),
    "padded": lambda t: written(t).replace(",", " , "),
    "declared delimiter": lambda t: "sep=;\n" + written(t, sep=";"),
    "trailing delimiter": lambda t: written(t).replace("\n", ",\n"),
    "title": lambda t: "Shop figures, daily, 2021, final\nStation,47412\n\n" + written(t),
    "title with commas": lambda t: "Shop figures, daily, all stores, final\n" + written(t),
    "comments": lambda t: "# made by hand\n# in 2021\n" + written(t),
    "notes": lambda t: written(t) + "Total,1,2,3\n\nSource: the till, 2021\n2021 figures are provisional\n",
    "short notes": lambda t: written(t) + "\nSource: Smith et al., 2020\nAverage of 2021,1,2,3\n2022-01-01,updated\n",
    "a constant date beside the time": lambda t: t.reset_index().assign(made="2024-01-01").set_index("made").to_csv(),
    "a clock time that is no part of the date": lambda t: t.assign(sunrise="06:30").to_csv(),
    "rows of metadata": lambda t: written(t).replace(
        "rain\n", "rain\nPre,,,\nUnit,a,a,a\nReleased" + ",2022-01-01" * 3 + "\n"
    ),
    "empty rows": lambda t: written(t).replace("\n2021-02-01", "\n,,,\n\n2021-02-01"),
    "units row": lambda t: written(t).replace("rain\n", "rain\n,USD,units,mm\n"),
    "group row": lambda t: ",Money,,Weather\n" + written(t),
    "saved index": lambda t: t.reset_index().to_csv(),
    "row names of R": lambda t: t.reset_index().to_csv(index_label=False),
    "text column": lambda t: t.assign(city="New York").to_csv(),
    "day first": lambda t: written(t, date="%d/%m/%Y"),
    "month first": lambda t: written(t, date="%m/%d/%Y"),
    "two-digit years": lambda t: written(t, date="%d.%m.%y"),
    "month names": lambda t: written(t, date="%d-%b-%y"),
    "long dates": lambda t: written(t, date="%A, %B %d, %Y"),
    "digits": lambda t: written(t, date="%Y%m%d"),
    "zones": lambda t: t.tz_localize("Europe/London").to_csv(),
    "year, month and day": lambda t: t.assign(year=t.index.year, month=t.index.month, day=t.index.day).to_csv(
        index=False
    ),
    "newest first": lambda t: written(t[::-1]),
    "newest first with a saved index": lambda t: t[::-1].reset_index().to_csv(),
    "shuffled": lambda t: written(t.sample(frac=1, random_state=0)),
    "a repeated row": lambda t: written(pd.concat([t, t.tail(1)])),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_each_form_reads_like_the_clean_file(read, shop, form):
    pd.testing.assert_frame_equal(read(form(shop)), shop, check_freq=False, check_names=False, check_exact=True)


@pytest.mark.parametrize(
    ("times", "first", "second"),
    [
        (["1821", "1822", "1823"], "1821-01-01", "1822-01-01"),
        (["2001Q3", "2001Q4", "2002Q1"], "2001-07-01", "2001-10-01"),
        (["Q3 2001", "Q4 2001", "Q1 2002"], "2001-07-01", "2001-10-01"),
        (["2001-11", "2001-12", "2002-01"], "2001-11-01", "2001-12-01"),
        (["2001M11", "2001M12", "2002M01"], "2001-11-01", "2001-12-01"),
        (["11.2001", "12.2001", "01.2002"], "2001-11-01", "2001-12-01"),
        (["2001.3", "2001.4", "2002.1"], "2001-07-01", "2001-10-01"),
        (["202053", "202101", "202102"], "2020-12-28", "2021-01-04"),
        (["Dec-99", "Jan-00", "Feb-00"], "1999-12-01", "2000-01-01"),
        (["2020-W53", "2021-W01", "2021-W02"], "2020-12-28", "2021-01-04"),
        (["平成31年4月", "令和元年5月", "令和元年6月"], "2019-04-01", "2019-05-01"),
        (["1/13/2020 11:00 AM", "1/13/2020 12:00 PM", "1/13/2020 1:00 PM"], "2020-01-13 11:00", "2020-01-13 12:00"),
        (["2021-10-31T02:00+02:00", "2021-10-31T02:00+01:00"], "2021-10-31 00:00Z", "2021-10-31 01:00Z"),
    ],
)
def test_ways_to_write_a_time(read, times, first, second):
    table = read("date,x\n" + "".join(f"{time},{k}.5\n" for k, time in reversed(list(enumerate(times)))))
    assert list(table.index[:2]) == [pd.Timestamp(first), pd.Timestamp(second)]
    assert table["x"].iloc[0] == 0.5


def test_no_time_column(read, shop):
    text = shop.to_csv(index=False)
    assert read(text).equals(shop.reset_index(drop=True))
    assert "taken as oldest first" in read(text).attrs["notes"][0]
    assert read(text, newest_first=True).equals(shop[::-1].reset_index(drop=True))
    assert read(shop.to_csv(index=False, header=False))["column 2"].tolist() == shop["sales"].tolist()


def test_names_match_in_any_case_and_padding(read, shop):
    assert list(read(shop.to_csv(header=[" ADS ", "Sales", "x"]), columns=["sales", "ads"])) == ["sales", "ads"]


def test_long_table(read, shop):
    text = shop.reset_index().melt("date", var_name="what").to_csv(index=False)
    assert read(text, names_from="what", values_from="value").equals(shop)
    assert read(text).equals(shop)


def test_ambiguous_dates_name_the_option(read):
    text = "date,x\n" + "".join(f"01/{month:02}/2020,{month}.5\n" for month in range(1, 13))
    with pytest.raises(InputError, match="date_order"):
        read(text)
    assert read(text, date_order="dmy").index[1] == pd.Timestamp("2020-02-01")
    assert read(text, date_order="mdy").index[1] == pd.Timestamp("2020-01-02")
    with pytest.warns(UserWarning, match="read day first.*date_order"):
        read(text + "01/01/2021,1.5\n")


def test_ambiguous_numbers_name_the_option(read):
    text = "year;x\n2001;1.234\n2002;2.500\n2003;987\n"
    with pytest.raises(InputError, match="Set decimal"):
        read(text)
    assert read(text, decimal=",")["x"].tolist() == [1234, 2500, 987]
    assert read(text, decimal=".")["x"].tolist() == [1.234, 2.5, 987]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2021-01-05,", "2021-01-05,oops", r"data.csv: Column 'ads' holds 'oops.*' on line 6"),
        ("2021-01-01,", "2021-01-01,oops", "on line 2"),
        ("2021-07-19,", "2021-07-19,oops", "on line 201"),
        ("2021-01-05,", "2021-01-05,1,", "Line 6 has 5 cells"),
        ("2021-01-05,", '2021-01-05,"', "quotation mark on line 6"),
        ("2021-01-05", "2021-02-30", "'2021-02-30' on line 6"),
        ("2021-01-02", "soon", "'soon' on line 3"),
        ("2021-01-05", "2021-01-04", "more than one value for 2021-01-04, on lines 5 and 6"),
        ("\n2021-01-05", "\n2021-01-05,inf,1,1\n2021-01-05", "'inf' on line 6"),
    ],
)
def test_slips_are_located(read, shop, old, new, message):
    with pytest.raises(InputError, match=message):
        read(shop.to_csv().replace(old, new))


def test_a_slip_in_another_column_does_no_harm(read, shop):
    assert read(shop.to_csv().replace("01-05,", "01-05,oops"), columns=["sales"]).equals(shop[["sales"]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"date,x\n", "No column of numbers"),
        (b"<!DOCTYPE html><p>1,2", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not .*text"),
        (b"PK\x03\x04 torn", "workbook cannot be read"),
        (b"when,x\n01-Jan,1\n02-Jan,2\n03-Jan,4\n", "may hold times"),
        (b"year,x,y\n1901,1,2\n1902,3,4\n1903,err,err\n", "'err' on line 4"),
        (b"when,x\nS1-20,1\nS2-20,2\nS1-21,4\n", "may hold times"),
    ],
)
def test_files_that_are_no_table(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_absent_file_column_and_option(read, shop, tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: There is no such file"):
        read_table(tmp_path / "gone.csv")
    with pytest.raises(InputError, match="Did you mean 'sales'"):
        read(shop.to_csv(), columns=["sails"])
    with pytest.raises(InputError, match="Did you mean 'decimal'"):
        read(shop.to_csv(), decimals=",")


def test_size_limit(read, shop, monkeypatch):
    monkeypatch.setattr(decode, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="over the limit"):
        read(shop.to_csv())


@pytest.mark.parametrize("frequency", ["D", "h", "MS", "YS"])
def test_gaps_are_mended_on_request(read, shop, frequency):
    shop = shop.set_axis(pd.date_range("1901", periods=200, freq=frequency, name="date", unit="us"))
    holed = shop.copy()
    holed.iloc[30, 0], holed.iloc[60:62] = np.nan, np.nan
    text = holed.drop(holed.index[60:62]).to_csv()
    assert read(text, gaps="longest").equals(shop[62:])
    pd.testing.assert_frame_equal(read(text, gaps="interpolate"), holed.interpolate(), check_freq=False)


def test_the_agencys_download(mirror):
    table = read_table(mirror / "jma_download_sample.csv")
    assert list(table) == ["最高気温(℃)", "最高気温(℃) 品質情報", "最高気温(℃) 均質番号"]
    assert table.index.equals(pd.date_range("2018-04-01", "2018-04-30", unit="us"))


def test_the_agencys_page_and_its_json_copy(read):
    yearly = {"1901": "1.5", "1902": "2.5 )", "1903": "3.5 ]", "1904": "--", "1905": "\u3000", "1906": "6.5"}
    rows = "".join(f"<tr class='mtx'><td>{year}</td>{'<td>0</td>' * 12}<td>{v}</td></tr>" for year, v in yearly.items())
    page = f"<html><table class='data2_s'><tr><th>Year</th>{'<th>M</th>' * 12}<th>Annual</th></tr>{rows}</table>"
    for content in (page, json.dumps({"data": {"Annual": yearly}})):
        assert read(content, format="jma")["Annual"].tolist() == [1.5, 2.5, 6.5]
    with pytest.raises(InputError, match="no table"):
        read("<html>No such station</html>", format="jma")


def test_numbers_in_a_workbook_are_never_guessed_at(read):
    table = read(workbook(pd.DataFrame({"x": [2.001, 2.371], "y": ["-0,4", "0,25"]}), index=False))
    assert table.to_numpy().tolist() == [[2.001, -0.4], [2.371, 0.25]]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("t;x;y\n1;1.126;-0,4\n2;2.500;0,3\n", "'1.126' was read as 1126"),
        ("t,x\n1,999\n2,1.002\n", "'1.002' was read as 1.002"),
        ("t,x\n1,0.5\n2,-999.99\n3,0.25\n", "holds -999.99"),
    ],
)
def test_doubtful_numbers_get_a_note(read, text, note):
    assert note in " ".join(read(text).attrs["notes"])


def test_unused_dates_still_give_the_direction(read, shop):
    assert read(shop[::-1].to_csv(), time="none").equals(shop.reset_index(drop=True))


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Year,Tokyo,,Osaka,,Rate\n,a,b,a,b,\n", ["Tokyo a", "Tokyo b", "Osaka a", "Osaka b", "Rate"]),
        ("year,7203,6758,1,2,3\n", ["7203", "6758", "1", "2", "3"]),
    ],
)
def test_merged_and_numeric_headers(read, header, names):
    assert list(read(header + "2001,1,2,3,4,5\n2002,2,3,4,5,7\n")) == names


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("year,week,x\n2020,53,1\n2021,1,2\n", "2021-01-04"),
        ("date,hour,x\n2020-01-01,0,1\n2020-01-01,1,2\n", "2020-01-01 01:00"),
    ],
)
def test_time_in_several_columns(read, text, second):
    assert read(text)["x"][pd.Timestamp(second)] == 2
