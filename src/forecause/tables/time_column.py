"""Decide which column, or columns, of a table hold the time."""

import re
from dataclasses import replace

import numpy as np

from forecause.errors import InputError
from forecause.methods.arrays import Floats
from forecause.tables.date_text import MONTHS
from forecause.tables.layout import TIME_NAMES, Column, folded

_INDEX_NAME = re.compile(r"|unnamed: \d+|index|rownames|row|id|no\.?|#|\.\.\.1")
_YEAR, _MONTH, _DAY = ("year", "yr", "jahr", "年"), ("month", "mon", "monat", "月"), ("day", "tag", "日")


def is_saved_index(column: Column) -> bool:
    """The row numbers that pandas, R and spreadsheets write out."""
    return bool(_INDEX_NAME.fullmatch(folded(column.name))) and all(cell.isdigit() for cell in column.cells[:1000])


def find_time(columns: list[Column], notes: list[str]) -> Column | None:
    dated = [column for column in columns if column.kind == "time"]
    if len(dated) > 1:
        dated.sort(key=lambda column: (folded(column.name) not in TIME_NAMES, -len(set(column.cells))))
        notes.append(f"Several columns hold dates, and {dated[0].name!r} was used. To choose, set time.")
    if dated:
        return dated[0]
    named = [column for column in columns if folded(column.name) in TIME_NAMES and column.kind != "blank"]
    for column in sorted(named, key=lambda column: folded(column.name) not in _YEAR):
        # "T" may as well be a temperature. A column called "date" that cannot be read must not pass unseen.
        if folded(column.name) in (*_YEAR, "date", "datetime", "timestamp") or _direction(column):
            return column
    for column in [column for column in columns if column.kind != "blank"][:2]:
        years = all(re.fullmatch(r"(1[5-9]|2[01])\d\d([01]\d([0-3]\d)?)?", cell) for cell in column.cells)
        if years and _is_regular(column):
            notes.append(f"Column {column.name!r} was taken as the time. If it is a series, set time to 'none'.")
            return column
        labels = column.cells[:1000]
        if column.kind == "text" and len(set(labels)) == len(labels) and all(re.search(r"\d", c) for c in labels):
            raise InputError(
                f"Column {column.name!r} may hold times, but {labels[0]!r:.60} cannot be read as one. Write dates "
                "like 2020-01-31, or set time to 'none' if the rows are oldest first."
            )
    return next((column for column in columns[:1] if is_saved_index(column) and _direction(column)), None)


def _steps(column: Column) -> Floats:
    try:
        return np.diff(np.array([cell.replace(",", ".") for cell in column.cells], dtype=float))
    except ValueError:
        return np.array([np.nan])


def _direction(column: Column) -> int:
    """1 if the column's numbers never fall, −1 if they never rise, and otherwise 0."""
    with np.errstate(all="ignore"):
        steps = _steps(column)
    return int((steps >= 0).all()) - int((steps <= 0).all())


def _is_regular(column: Column) -> bool:
    return bool(_direction(column)) and np.mean(np.abs(_steps(column)) == np.median(np.abs(_steps(column)))) > 0.6


def with_companions(time: Column, columns: list[Column]) -> tuple[Column, list[Column]]:
    """Join a year with its quarter, month, week, day or hour, and a date with its clock time. Also the columns used."""

    def called(*names: str) -> Column | None:
        return next((c for c in columns if folded(c.name) in names and c is not time and c.kind != "time"), None)

    month, day, hour = called(*_MONTH), called(*_DAY), called("hour", "hr", "時")
    quarter, week = called("quarter", "qtr"), called("week", "週")
    clock = next((c for c in columns if re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?", c.cells[0])), None)
    if folded(time.name) in _YEAR:
        forms = {
            "{}-{}-{} {}:00": [month, day, hour],
            "{}-{}-{}": [month, day],
            "{}-W{}": [week],
            "{}-{}": [month],
            "{}Q{}": [quarter],
        }
    else:  # a clock time beside dates that are all different, such as the time of sunrise, is not part of them
        forms = {"{} {}": [clock], "{} {}:00": [hour]} if len(set(time.cells)) < len(time.cells) else {}
    form = next((form for form, rest in forms.items() if all(rest)), None)
    if form is None:
        return time, [time]
    used = [time, *filter(None, forms[form])]
    parts = ([str(MONTHS.get(c.lower(), c)).removesuffix(".0").lstrip("Qq") for c in column.cells] for column in used)
    return replace(time, cells=tuple(map(form.format, *parts))), used
