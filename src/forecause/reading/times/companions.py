"""Put together a time that is spread over several columns, such as a year and a month."""

import re
from dataclasses import replace

from forecause.reading.layout.kinds import Column, folded
from forecause.reading.layout.names import is_stand_in
from forecause.reading.times.date_text import MONTHS
from forecause.reading.times.time_column import YEAR_NAMES, months_beside

# Three months, dated by the middle one.
_SEASONS = {"djfmamjjasondj"[k : k + 3]: k + 1 for k in range(12)}


def with_companions(time: Column, columns: list[Column]) -> tuple[Column, list[Column]]:
    """Join a year with its quarter, month, week, day or hour, and a date with its clock time. Also the columns used."""
    others = [column for column in columns if column is not time and column.kind != "time"]
    is_year = folded(time.name) in YEAR_NAMES or (time.kind == "number" and (not time.name or is_stand_in(time.name)))
    after = [column for column in columns[columns.index(time) + 1 :] if column.kind != "blank"]
    forms = _year_forms(time, others, months_beside(time, after)) if is_year else _date_forms(time, others)
    form = next((form for form, rest in forms.items() if all(rest)), None)
    if form is None:
        return time, [time]
    used = [time, *filter(None, forms[form])]
    parts = [time.cells, *map(_as_digits, used[1:])]
    cells = tuple(form.format(year.removesuffix(".0"), *rest) for year, *rest in zip(*parts, strict=True))
    return replace(time, cells=cells, kind="time"), used


def _called(columns: list[Column], *names: str) -> Column | None:
    return next((column for column in columns if folded(column.name) in names), None)


def _holding(columns: list[Column], pattern: str) -> Column | None:
    form = re.compile(pattern, re.IGNORECASE)
    return next((column for column in columns if all(map(form.fullmatch, column.cells[:1000]))), None)


def _year_forms(year: Column, others: list[Column], unnamed: list[Column]) -> dict[str, list[Column | None]]:
    def part(after: list[Column | None], names: str, short: str = "", pattern: str = "") -> Column | None:
        """A short name may be a series, as mm of rain is, so it counts only where the time so far repeats."""
        if found := _called(others, *names.split()):
            return found
        known = list(filter(None, after))
        if len(known) < len(after) or len({*zip(*(each.cells for each in known), strict=True)}) == len(year.cells):
            return None
        rest = [column for column in others if column not in known]
        abbreviated = _holding([column for column in rest if folded(column.name) in short.split()], r"\d\d?")
        return abbreviated or (_holding(rest, pattern) if pattern else None)

    month_names = "|".join([r"m\d\d", *MONTHS, *_SEASONS])
    month = part([year], "month mon monat mois 月", "mo mm mn mes", month_names) or next(iter(unnamed), None)
    day = part([year, month], "day tag 日", "dy dd") or next(iter(unnamed[1:]), None)
    hour = part([year, month, day], "hour hr 時", "hh")
    repeats = len(set(year.cells)) < len(year.cells)  # in yearly rows, a day of the year is a series
    return {
        "{}-{}-{} {}:{}": [month, day, hour, part([year, month, day, hour], "minute", "min mm mn")],
        "{}-{}-{} {}:00": [month, day, hour],
        "{}-{}-{}": [month, day],
        "{}-W{}": [_called(others, "mmwr week") or part([year], "week 週 epiweek mmwr_week", "wk")],
        "{}-{:0>3}": [_called(others, "doy", "yday", "day_of_year") if repeats else None],
        "{}-M{}": [month],
        "{}Q{}": [part([year], "quarter qtr", pattern=r"q0?[1-4]")],
    }


def _date_forms(date: Column, others: list[Column]) -> dict[str, list[Column | None]]:
    """A clock time beside dates that are all different, such as the time of sunrise, is not part of them."""
    clock = next((c for c in others if re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?", c.cells[0])), None)
    hour = _called(others, "hour", "hr", "時")
    repeated = (clock or hour) and len(set(date.cells)) < len(date.cells)
    return {"{} {}": [clock], "{} {}:00": [hour]} if repeated else {}


def _as_digits(column: Column) -> list[str]:
    numbers = MONTHS | _SEASONS
    digits = {
        cell: re.sub(r"^[qm]0?(?=\d)|\.0$", "", str(numbers.get(cell.lower(), cell.lower())))
        for cell in set(column.cells)
    }
    return [digits[cell] for cell in column.cells]
