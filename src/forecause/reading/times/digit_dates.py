"""Times that look like numbers: 2001, 200103, 1901.01, 1816.042, 1950/51, and plain counts."""

import calendar
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Floats
from forecause.reading.times.date_text import Parts, day_of_year, time_parts
from forecause.reading.values.numbers import evident_mark, parse_numbers

STAMP = re.compile(r"((?:1[89]|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)([01]\d|2[0-4])([0-5]\d)?([0-5]\d)?")
# Each form, and how to write it so that it looks like a date.
_DIGITS = {
    r"([12]\d{3})(?:\.0)?": r"FY\1",
    r"([12]\d{3})\.?(0[1-9]|1[0-2])": r"\1-\2",
    r"(0?[1-9]|1[0-2])\.([12]\d{3})": r"\2-\1",
    r"([12]\d{3})\.([1-4])": r"\1Q\2",
    r"((?:19|20)\d\d)(0[1-9]|[1-4]\d|5[0-3])": r"\1-W\2",
    r"([12]\d{3})([01]\d)([0-3]\d)": r"\1-\2-\3",
    STAMP.pattern: r"\1-\2-\3 \4:\5\6",
}
DECIMAL_YEAR = re.compile(r"(?:1[5-9]|2[01])\d\d(?:[.,]\d+)?")
ROUNDING = 0.01  # of a year: decimal years are printed with as few as two places


def digit_stamps(cells: Sequence[str]) -> pd.DatetimeIndex | None:
    """The quick way for a long column of 10, 12 or 14 digits, from the year down to the hour, minute or second."""
    if not STAMP.fullmatch(cells[0]) or len(set(map(len, cells))) > 1:
        return None
    times = pd.to_datetime(list(cells), format="%Y%m%d%H%M%S"[: len(cells[0]) - 2], errors="coerce")
    return None if times.hasnans else times.as_unit("us")


def numbered_weeks(cells: Sequence[str]) -> list[Parts | None]:
    """202001 or 2020-01, in a column whose name says that they are weeks."""
    found = [re.fullmatch(r"((?:19|20)\d\d)(?:[-/_ ]|(?=\d\d))(\d\d?)", cell) for cell in cells]
    return [Parts((int(each[1]), 1, 1), week=int(each[2])) for each in found if each] if all(found) else []


def digit_dates(name: str, cells: Sequence[str]) -> list[Parts | None]:
    """The dates, when all the distinct `cells` are of one such form."""
    if len(cells[0]) == 4 and max(cells) >= "2200" and "year" not in name.lower():
        return []
    for pattern, form in _DIGITS.items():
        if all(re.fullmatch(pattern, cell) for cell in cells):
            return [time_parts(re.sub(f"^{pattern}$", form, cell)) for cell in cells]
    if not all(map(DECIMAL_YEAR.fullmatch, cells)):
        return []
    cells = [cell.replace(",", ".") for cell in cells]
    return _months_after_point(cells) or _decimal_years(cells)


def _months_after_point(cells: Sequence[str]) -> list[Parts | None]:
    """1901.01 to 1901.12, where a spreadsheet makes 1901.1 of October; or 1901.1 to 1901.12, where that is January."""
    years, _, months = zip(*(cell.partition(".") for cell in cells), strict=True)
    if all(re.fullmatch(r"0[1-9]|1[0-2]?", month) for month in months):
        months = tuple(month.ljust(2, "0") for month in months)
    elif not ("10" in months and all(re.fullmatch(r"[1-9]|1[0-2]", month) for month in months)):
        return []
    return [Parts((int(year), int(month), 1), months=1) for year, month in zip(years, months, strict=True)]


def _decimal_years(cells: Sequence[str]) -> list[Parts | None]:
    """Years, quarters, months or days, each given by its start or its middle."""
    values = np.array(cells, dtype=float)
    steps = np.diff(np.sort(values))
    for months in (1, 3, 12) if len(steps) else ():
        if abs(np.median(steps) - months / 12) <= ROUNDING and steps.min() > months / 24:
            firsts = (np.floor((values + ROUNDING) * 12 / months) * months).astype(int).tolist()
            if len(set(firsts)) == len(firsts):
                return [Parts((first // 12, first % 12 + 1, 1), months=months) for first in firsts]
    if len(steps) and 0.9 < 365 * np.median(steps) < 1.15 and 365 * steps.min() > 0.5:
        # A quarter of a day lies between the start of a day and its middle, however they were rounded.
        return [day_of_year(int(v), int(v % 1 * (365 + calendar.isleap(int(v))) + 1.25)) for v in values.tolist()]
    return []


def split_years(name: str, cells: Sequence[str], notes: list[str]) -> list[Parts | None]:
    """1950/51 and the like. One such cell could be a month, but not a column of them."""
    years = []
    for cell in cells:
        found = re.fullmatch(r"(?:FY ?)?(\d{4})[-/–](?:\d\d)?(\d\d)", cell)
        if not found or (int(found[1]) + 1) % 100 != int(found[2]) or len(cells) < 2:
            return []
        years.append(int(found[1]))
    notes.append(f"In column {name!r}, {cells[0]!r} was dated {years[0]}, by the year in which it starts.")
    return [Parts((year, 1, 1), months=12) for year in years]


def counts(name: str, cells: Sequence[str], lines: Sequence[int]) -> Floats:
    values = parse_numbers(name, cells, lines, evident_mark(cells[:1000]) or ".", [])
    if not (np.abs(values) < 1e19).all():
        line = lines[int(np.argmin(np.abs(values) < 1e19))]
        raise InputError(f"Column {name!r} has no usable time on line {line}. Fill it in, or delete the row.")
    return values


def excel_days(name: str, values: Floats) -> pd.DatetimeIndex | None:
    if "date" not in name.lower() or values.min() <= 10_000 or values.max() >= 80_000:
        return None
    return pd.DatetimeIndex(np.datetime64("1899-12-30", "us") + np.round(values * 86_400).astype("m8[s]"), name=name)


def unix_times(name: str, values: Floats) -> pd.DatetimeIndex | None:
    """If the values count seconds or milliseconds since 1970."""
    if not re.search(r"date|time|epoch|unix|^(?:ts?|dt|column 1)$", name, re.IGNORECASE):
        return None
    for unit, scale in ((10**6, 1), (10**3, 1000)):
        low, high = values.min() / scale, values.max() / scale
        if 1e8 < max(high, -low) < 5e9 and (low > 1e8 or not (values % (86_400 * scale)).any()):
            return pd.DatetimeIndex(np.round(values * unit).astype("datetime64[us]"), name=name)
    return None
