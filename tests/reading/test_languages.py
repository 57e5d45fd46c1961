"""Dates in each language that is claimed, as Babel writes them, and the delimiters beside them."""

import subprocess
import sys

import pandas as pd
import pytest
from babel.dates import format_date, format_datetime, format_skeleton

from forecause.errors import InputError
from forecause.reading.formats.cells import Grid
from forecause.reading.layout.languages import translate_dates
from forecause.reading.times.month_names import _LANGUAGES

LANGUAGES = ["en", "ja", *_LANGUAGES.split()]
MONTHS = pd.date_range("2018-01", periods=12, freq="MS")
DAYS = pd.date_range("2018-11-27", periods=7)
HOURS = pd.date_range("2018-11-29 00:05", periods=8, freq="6h")


def table(dates, sep="\t", across=False, columns=1):
    cells = [f'"{cell}"' if sep in cell else cell for cell in dates]
    rows = [["when", *cells], *([name, *(f"{k}.5" for k in range(len(cells)))] for name in ("aa", "bb")[:columns])]
    return "".join(sep.join(row) + "\n" for row in (rows if across else zip(*rows, strict=True)))


def check(read, dates, times, **layout):
    found = read(table(dates, **layout))
    assert list(found.index) == list(times), dates[0]
    assert found.to_numpy().T.tolist() == [[k + 0.5 for k in range(len(times))]] * layout.get("columns", 1)


@pytest.mark.parametrize("language", LANGUAGES)
def test_babels_own_formats(read, language):
    late = MONTHS + pd.Timedelta(days=14)
    check(read, [format_date(day, "long", language) for day in late], late)
    check(read, [format_date(day, "medium", language) for day in late], late, across=True)
    check(read, [format_date(day, "full", language) for day in DAYS], DAYS, sep=";")
    check(read, [format_datetime(time, "medium", locale=language) for time in HOURS], HOURS, sep="|")
    check(read, [format_skeleton("yMMMM", month, locale=language) for month in MONTHS[9:11]], MONTHS[9:11], sep=",")
    check(read, [format_skeleton("yMMM", month, locale=language) for month in MONTHS], MONTHS)


@pytest.mark.parametrize("sep", "\t;,|")
@pytest.mark.parametrize("columns", [1, 2])
@pytest.mark.parametrize("form", ["MMMM y", "d MMMM y"])
def test_a_date_is_not_split_at_its_spaces(read, sep, columns, form):
    check(read, [format_date(month, form, "fr") for month in MONTHS], MONTHS, sep=sep, columns=columns)


def test_a_date_beside_labels_is_not_split_either(read):
    rows = "".join(f"Nord\tVille\t{format_date(day, 'long', 'vi')}\t{day.day}\n" for day in DAYS)
    assert list(read(rows).index) == list(DAYS)


def test_thai_initials_are_a_word(read):
    check(read, ["มี.ค. 2018", "เม.ย. 2018"], MONTHS[2:4])


def test_dates_in_an_unknown_language_are_refused_whole(read):
    with pytest.raises(InputError, match="'1 Ionawr 2018' cannot be read"):
        read(table([format_date(month, "long", "cy") for month in MONTHS]))


@pytest.mark.parametrize("form", ["2018 {} кв.", "R{}-2018"])
def test_other_periods_are_refused_whole(read, form):
    with pytest.raises(InputError, match=f"holds '{form.format(1)}'"):
        read("date;x\n" + "".join(f"{form.format(k)};{k},5\n" for k in range(1, 5)))


def test_decimal_commas_do_not_split_a_file_of_spaces(read):
    found = read("Rain, yearly\n" + "".join(f"{2000 + k} {k},5\n" for k in range(12)))
    assert found.iloc[:, 0].tolist() == [k + 0.5 for k in range(12)]


@pytest.mark.parametrize(
    ("form", "first"),
    [
        ("{} กันยายน พ.ศ. 2561", "2018-09-13"),
        ("{} ก.ย. 2561 14.30 น.", "2018-09-13 14:30"),
        ("{}/9/2561", "2018-09-13"),
        ("{}/๙/๒๕๖๑", "2018-09-13"),
        ("2561-09-{}", "2561-09-13"),
        ("ngày {} tháng 09 năm 2018", "2018-09-13"),
        ("\u200f{} בספט' 2018", "2018-09-13"),
        ("{} أيلول ٢٠١٨ م", "2018-09-13"),
        ("{} سبتمبر 2018 م 09:05", "2018-09-13 09:05"),
        ("{} сентября 2018 года", "2018-09-13"),
        ("{} AOUT 2018 à 14 h 30", "2018-08-13 14:30"),
        ("{}. Jänner 2018 um 9:30 Uhr", "2018-01-13 09:30"),
        ("mar, {} mar 2018", "2018-03-13"),
        ("mar, {} nov 2018", "2018-11-13"),
        ("{}. 09. 2018.", "2018-09-13"),
        ("{}.9.2018 14.30", "2018-09-13 14:30"),
        ("2018년 9월 {}일 오후 2:05", "2018-09-13 14:05"),
        ("{} listopada 2018", "2018-11-13"),
        ("{}. listopadu 2018", "2018-11-13"),
        ("{}. listopada 2018.", "2018-10-13"),
        ("{} lip 2018", "2018-07-13"),
        ("{}. lip 2018.", "2018-06-13"),
    ],
)
def test_days_of_one_month(read, form, first):
    times = pd.date_range(first, periods=4, unit="us")
    check(read, [form.format(day) for day in range(13, 17)], times)


@pytest.mark.parametrize(
    ("form", "cause"),
    [("{}-lis-2018", "depending on its language"), ("{} ก.ย. 61", "Buddhist"), ("{} ก.ย. ร.ศ. 2018", "cannot be read")],
)
def test_doubtful_dates_are_refused(read, form, cause):
    with pytest.raises(InputError, match=cause):
        read(table([form.format(day) for day in range(13, 17)]))


@pytest.mark.parametrize(("form", "said"), [("{} listopada 2018", "punctuation"), ("{}/9/2561", "Buddhist era")])
def test_what_is_assumed_is_noted(form, said):
    notes = []
    translate_dates(Grid([[form.format(day)] for day in (13, 14)], [1, 2], ","), notes)
    assert said in notes[0]


def test_labels_are_not_dates(read):
    rows = "".join(f"{day:%F},set {n},{n}\n" for day in DAYS for n in (10, 11))
    assert list(read(f"date,group,x\n{rows}")) == ["set 10", "set 11"]


def test_a_plain_file_does_not_load_babel(tmp_path):
    rows = "".join(f"{time},New York,{time.hour}.5\n" for time in HOURS)
    (tmp_path / "a.csv").write_text(f"Report of 3 May 2019\ndate,city,x\n{rows}")
    code = "import sys, forecause; forecause.read_table('a.csv'); sys.exit('babel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == 0
