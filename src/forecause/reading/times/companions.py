"""Put together a time that is spread over several columns, such as a year and a month."""

import re
from dataclasses import replace
from itertools import accumulate

from forecause.reading.layout.kinds import FileColumn, folded
from forecause.reading.layout.names import or_previous
from forecause.reading.times.month_names import months_among
from forecause.reading.times.time_column import YEAR_NAMES, months_beside, weeks_beside
from forecause.reading.times.weeks import WEEK_NAME

_CLOCK = re.compile(r"(\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?)(\s*[-–~]\s*\d\d?:.*)?|([0-2]\d)\s*[-–]\s*[0-2]\d")
_HALF = re.compile(r"period|half([ _-]?year)?|halbjahr|semest(er|re)")
_PERIOD_CODE = r"m\d\d|q0?[1-5]|s0[1-3]|a01"
# Three months, dated by the middle one.
_SEASONS = {"djfmamjjasondj"[k : k + 3]: k + 1 for k in range(12)}


def with_companions(
    time: FileColumn, columns: list[FileColumn], notes: list[str]
) -> tuple[FileColumn, list[FileColumn]]:
    """Join a year with its quarter, month, week, day or hour, and a date with its clock time. Also the columns used."""
    others = [column for column in columns if column is not time]
    is_year = folded(time.name) in YEAR_NAMES or all(re.fullmatch(r"[12]\d{3}", cell) for cell in time.cells[:1000])
    after = [column for column in columns[columns.index(time) + 1 :] if column.kind != "blank"]
    undated = [column for column in others if column.kind != "time"]
    forms = _year_forms(time, undated, months_beside(time, after)) if is_year else _date_forms(time, others)
    form = next((form for form, rest in forms.items() if all(rest)), None)
    if form is None:
        return time, [time]
    used = [time, *filter(None, forms[form])]
    if form == "{}-W{}" and not WEEK_NAME.search(used[1].name):
        notes.append(f"Column {used[1].name!r} was taken to number the weeks. If it numbers entities, name it in unit.")
    written = {"{}-{}": lambda column: column.cells, "{} {}": _as_clock}.get(form, _as_digits)
    # Statistical offices write a year only beside its first month.
    parts = [accumulate(time.cells, or_previous), *map(written, used[1:])]
    cells = tuple(form.format(year.removesuffix(".0"), *rest) for year, *rest in zip(*parts, strict=True))
    return replace(time, cells=cells, kind="time"), used


def _called(columns: list[FileColumn], *names: str) -> FileColumn | None:
    return next((column for column in columns if folded(column.name) in names), None)


def _holding(columns: list[FileColumn], pattern: str) -> FileColumn | None:
    form = re.compile(pattern, re.IGNORECASE)
    return next((column for column in columns if all(map(form.fullmatch, column.cells[:1000]))), None)


def _year_forms(
    year: FileColumn, others: list[FileColumn], unnamed: list[FileColumn]
) -> dict[str, list[FileColumn | None]]:
    def part(after: list[FileColumn | None], names: str, short: str = "", pattern: str = "") -> FileColumn | None:
        """A short name may be a series, as mm of rain is, so it counts only where the time so far repeats."""
        if found := _called(others, *names.split()):
            return found
        known = list(filter(None, after))
        if len(known) < len(after) or len({*zip(*(each.cells for each in known), strict=True)}) == len(year.cells):
            return None
        rest = [column for column in others if column not in known]
        abbreviated = _holding([column for column in rest if folded(column.name) in short.split()], r"\d\d?")
        return abbreviated or (_holding(rest, pattern) if pattern else None)

    repeats = len(set(year.cells)) < len(year.cells)  # in yearly rows, a week or a day of the year is a series
    labels = [column for column in others if column.kind == "text" and repeats]
    month = _called(others, "month", "mon", "monat", "mois", "月") or next(filter(_names_months, labels), None)
    month = month or part([year], "", "mo mm mn mes", "|".join([r"m\d\d", *_SEASONS])) or next(iter(unnamed), None)
    day = part([year, month], "day tag 日", "dy dd") or next(iter(unnamed[1:]), None)
    hour = part([year, month, day], "hour hr 時", "hh")
    week = _called(others, "mmwr week") or _called(others, "week", "週", "epiweek", "mmwr_week")
    halves = [column for column in others if repeats and _HALF.fullmatch(folded(column.name))]
    # M01, Q01 and S01 may share a column. But S01 and S02 alone may be two sites, and periods 1 and 2 anything.
    code = _holding([c for c in labels if c in halves or {*c.cells} - {"S01", "S02", "S03"}], _PERIOD_CODE)
    half = _holding([c for c in halves if c.kind == "text" or folded(c.name) != "period"], "[hs]?[12][hs]?")
    in_month = month and week and {*week.cells} <= {*"123456"}
    return {
        "{}-{}-{} {}:{}": [month, day, hour, part([year, month, day, hour], "minute", "min mm mn")],
        "{}-{}-{} {}:00": [month, day, hour],
        "{}-{}-{}": [month, day],
        "{}-{:0>3}": [_called(others, "doy", "yday", "day_of_year", "dayofyear") if repeats else None],
        "{}-W{}": [None if in_month else week or weeks_beside(year, others)],
        "{}-M{}": [month],
        "{}-{}": [code],
        "{}Q{}": [part([year], "quarter qtr")],
        "{}H{}": [half],
    }


def _date_forms(date: FileColumn, others: list[FileColumn]) -> dict[str, list[FileColumn | None]]:
    """A clock time beside dates that are all different, such as the time of sunrise, is not part of them."""
    clock = next((c for c in others if _CLOCK.fullmatch(c.cells[0])), None)
    named = [column for column in others if folded(column.name) in ("time", "hhmm")]
    clock = clock or _holding(named, r"[0-2]\d[0-5]\d|\d\d?\.\d\d\.\d\d")
    hour = _called(others, "hour", "hr", "時")
    repeated = (clock or hour) and len(set(date.cells)) < len(date.cells)
    return {"{} {}": [clock], "{} {}:00": [hour]} if repeated else {}


def _names_months(column: FileColumn) -> bool:
    return months_among(column.cells).keys() == set(column.cells)


def _as_clock(column: FileColumn) -> list[str]:
    """1830 and 18.30.00 as 18:30, and a range such as 18 - 19 as its start."""
    clocks = {}
    for cell in set(column.cells):
        if found := _CLOCK.fullmatch(cell):
            clocks[cell] = found[1] or f"{found[5]}:00"
        else:
            clocks[cell] = f"{cell[:2]}:{cell[2:]}" if cell.isdigit() else cell.replace(".", ":", 2 * (":" not in cell))
    return [clocks[cell] for cell in column.cells]


def _as_digits(column: FileColumn) -> list[str]:
    """The number in a cell such as March, DJF, M03 or Week 3."""
    months, digits = months_among(column.cells, fewest=1), {}
    for cell in set(column.cells):
        number = re.fullmatch(r"[^\d-]*(\d+)(?:\.0|\D*)", cell)
        digits[cell] = str(months.get(cell) or _SEASONS.get(cell.lower()) or (number[1] if number else cell))
    return [digits[cell] for cell in column.cells]
