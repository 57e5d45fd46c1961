"""Decide which column of a table holds the time."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from forecause.errors import InputError
from forecause.numerics.arrays import Floats
from forecause.reading.layout.keys import names_units
from forecause.reading.layout.kinds import TIME_NAMES, FileColumn, folded
from forecause.reading.times.counters import is_counter
from forecause.reading.times.date_text import ERA_YEAR
from forecause.reading.times.digit_dates import DECIMAL_YEAR, ROUNDING, numbered_weeks
from forecause.reading.times.weeks import WEEK_NAME
from forecause.reading.values.durations import are_durations, elapsed, lacks_hours

_INDEX_NAME = re.compile(r"|unnamed: \d+|index|rownames|row|id|no\.?|#|\.\.\.1")
_YEARS = "year yr yy yyyy jahr année annee año ano anno jaar år rok год 年 年份 연도 년"
YEAR_NAMES = (*_YEARS.split(), *(f"{kind}{gap}year" for kind in ("mmwr", "iso", "epi") for gap in ("", " ", "_")))
_SURELY_TIME = (*YEAR_NAMES, "date", "datetime", "timestamp", "time_period", "epiweek")
FEW_DATES = 2


def is_saved_index(column: FileColumn) -> bool:
    """The row numbers that pandas, R and spreadsheets write out."""
    cells = column.cells[:1000]
    return bool(_INDEX_NAME.fullmatch(folded(column.name))) and all(map(str.isdigit, cells)) and not _repeats(column)


def _repeats(column: FileColumn) -> bool:
    return any(before == after for before, after in pairwise(column.cells[:1000]))


def find_time(columns: list[FileColumn], restarts: bool, notes: list[str]) -> FileColumn | None:
    """With `restarts` the table holds several units, and the time may start again in each."""
    dated = [column for column in columns if column.kind == "time"]
    named = [c for c in columns if folded(c.name) in (*TIME_NAMES, *YEAR_NAMES) and c.kind != "blank"]
    named += [c for c in columns if c.kind == "number" and c not in named and is_counter(c.name)]
    named += [c for c in columns if WEEK_NAME.search(c.name) and c not in named and numbered_weeks(c.cells[:1000])]
    named = [c for c in named if folded(c.name) != "yy" or (len(c.cells[0]) == 4 and _direction(c))]
    if any(column not in dated and folded(column.name) in _SURELY_TIME for column in named):
        # Beside a column of years, a date that seldom changes is that of the last update.
        dated = [column for column in dated if column in named or len(set(column.cells)) > FEW_DATES]
    dated = [c for c in dated if not re.fullmatch(r"\d\d?\.00\.00", c.cells[0])] or dated  # that is a clock time
    if len(dated) > 1:
        dated.sort(key=lambda column: (folded(column.name) not in TIME_NAMES, -len(set(column.cells))))
        notes.append(f"Several columns hold dates, and {dated[0].name!r} was used. To choose, set time.")
    if dated:
        return dated[0]
    for column in sorted(named, key=lambda column: folded(column.name) not in YEAR_NAMES):
        # "T" may as well be a temperature. A column called "date" that cannot be read must not pass unseen.
        sure = folded(column.name) in _SURELY_TIME or numbered_weeks(column.cells[:1000]) or _in_eras(column)
        if sure or _direction(column) or (restarts and _is_regular(column)):
            return column
    filled = [column for column in columns if column.kind != "blank"]
    for column in filled[:4] if restarts else filled[:2]:
        if are_durations(column.cells) and _is_regular(column) and (restarts or _direction(column)):
            return column
        if _holds_years(column, filled[filled.index(column) + 1 :], restarts):
            which = repr(column.name) if column.name else columns.index(column) + 1
            notes.append(f"Column {which} was taken as the time. If it is a series, set time to 'none'.")
            return column
        labels = column.cells[:1000]
        if column.kind == "text" and len(set(labels)) == len(labels) and all(re.search(r"\d", c) for c in labels):
            raise InputError(
                f"Column {column.name!r} may hold times, but {labels[0]!r:.60} cannot be read as one. Write dates "
                "like 2020-01-31, or set time to 'none' if the rows are oldest first."
            )
    return next((column for column in columns[:1] if is_saved_index(column) and _direction(column)), None)


def _in_eras(column: FileColumn) -> bool:
    return "年" in column.name and bool(ERA_YEAR.fullmatch(column.cells[0]))


def _holds_years(column: FileColumn, after: list[FileColumn], restarts: bool) -> bool:
    if not all(
        re.fullmatch(r"(1[5-9]|2[01])\d\d([01]\d([0-3]\d)?|[.,]\d+)?|1\d{9}(\d{3})?", cell) for cell in column.cells
    ):
        return False
    if months_beside(column, after) or weeks_beside(column, after):
        return True
    return (restarts or bool(_direction(column))) and _is_regular(column)


def _numbers(column: FileColumn) -> Floats:
    try:
        return np.array([cell.replace(",", ".") for cell in column.cells], dtype=float)
    except ValueError:
        return (
            elapsed(column.cells, lacks_hours(column.name, column.cells))
            if are_durations(column.cells)
            else np.full(2, np.nan)
        )


def _steps(column: FileColumn) -> Floats:
    with np.errstate(all="ignore"):
        return np.diff(_numbers(column))


def _direction(column: FileColumn) -> int:
    """1 if the column's numbers never fall, −1 if they never rise, and otherwise 0."""
    steps = _steps(column)
    return int((steps >= 0).all()) - int((steps <= 0).all())


def _is_regular(column: FileColumn) -> bool:
    """Most steps are alike, but for the rounding of decimal years."""
    steps = _steps(column)
    if not len(steps) or not np.isfinite(steps).all():
        return False
    usual = np.quantile(steps, 0.5, method="lower")
    return bool(np.mean(np.abs(steps - usual) <= abs(usual) / 8) > 0.6) and (usual != 0 or bool(_direction(column)))


def months_beside(year: FileColumn, after: list[FileColumn]) -> list[FileColumn]:
    """The month, and perhaps the day, where the columns after the year hold them under no name that says so."""
    if not after or not _repeats(year) or not all(len(cell) == 4 for cell in year.cells[:1000]):
        return []
    years, months = _numbers(year), _numbers(after[0])
    if len(months) != len(years) or not np.isin(months, range(1, 13)).all():
        return []
    steps = np.abs(np.diff(12 * years + months))
    if np.mean(steps <= 1) < 0.8:
        return []
    days = [day for day in after[1:2] if np.mean(steps == 0) > 0.6 and _are_days(_numbers(day))]
    return [after[0], *days] if days or months.max() > 4 else []  # up to 4 may be quarters


def _are_days(numbers: Floats) -> bool:
    """Up to 5 may be the weeks of a month."""
    return bool(np.isin(numbers, range(1, 32)).all() and numbers.max() > 6)


def weeks_beside(year: FileColumn, others: list[FileColumn]) -> FileColumn | None:
    """The column that counts on from row to row, and starts again with the year: by its name, or as it reaches 52."""
    for column in others if _repeats(year) else ():
        named = WEEK_NAME.search(column.name)
        if named or (re.fullmatch(r"\d\d?", column.cells[0]) and not names_units(column)):
            weeks = _numbers(replace(column, cells=[re.sub(r"^\D+|\D+$", "", cell) for cell in column.cells[:9999]]))
            years = _numbers(year)[:9999]
            if len(weeks) == len(years) and np.isin(weeks, range(54)).all() and (named or weeks.max() >= 52):
                steps = np.diff(52 * years + weeks)
                if max(np.sum(steps == 1), np.sum(steps == -1)) > 0.6 * np.count_nonzero(steps):
                    return column
    return None


def is_decimal_year(column: FileColumn, years: Floats) -> bool:
    """Whether a column only repeats the time, in years with a fraction. `years` is that of the first rows."""
    cells = column.cells[: len(years)]
    if not all(map(DECIMAL_YEAR.fullmatch, cells)) or all(map(str.isdigit, cells)):
        return False
    values = _numbers(replace(column, cells=cells))
    offsets = values - years  # which a date for the middle of each period makes other than 0
    return bool(np.abs(offsets).max() < 1 and np.ptp(offsets) < 2 * ROUNDING)
