"""A column of text as times. The whole column settles what one cell leaves open."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Floats, Ints
from forecause.reading.layout.kinds import FileColumn, Layout
from forecause.reading.options import Reading
from forecause.reading.times.clocks import note_utc, with_offsets, without_offsets
from forecause.reading.times.counters import counted_from, stated_start
from forecause.reading.times.date_text import ERA_YEAR, Parts, time_parts
from forecause.reading.times.digit_dates import (
    counts,
    digit_dates,
    digit_stamps,
    excel_days,
    numbered_weeks,
    split_years,
    unix_times,
)
from forecause.reading.times.weeks import WEEK_NAME, with_week_dates
from forecause.reading.values.durations import advice_on, are_durations, elapsed, lacks_hours, seconds_in
from forecause.reading.values.numbers import decimal_marks
from forecause.samples.spacing import spacing_of
from forecause.samples.steps import DAY, ELAPSED

ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_ISO = re.compile(r"(?:\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?\n)++")
_ISO_ZONED = re.compile(r"(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?[+-][01]\d:[0-5]\d\n)++")


class ParsedTimes(NamedTuple):
    index: pd.Index  # dates, or plain numbers where the column only counts
    months: Ints | None = None  # how many months each row covers, where the rows differ in that


def parse_times(column: FileColumn, layout: Layout, reading: Reading, notes: list[str]) -> ParsedTimes:
    index, months = _as_written(column, layout, reading, notes)
    return ParsedTimes(without_offsets(index, reading.timezone, notes), months)


def _as_written(column: FileColumn, layout: Layout, reading: Reading, notes: list[str]) -> ParsedTimes:
    name, cells, lines = column.name or "row", column.cells, layout.lines
    if (iso := _iso_times(cells, reading.timezone, notes)) is not None:
        return ParsedTimes(iso.rename(name))

    if (stamps := digit_stamps(cells)) is not None:
        return ParsedTimes(stamps.rename(name))

    if column.kind == "number" and are_durations(cells):
        return ParsedTimes(_elapsed(name, cells, lines, notes))

    codes, distinct = pd.factorize(np.array(cells, dtype=object))
    if WEEK_NAME.search(name) and (weeks := numbered_weeks(distinct)):
        parts = weeks
    elif (column.kind != "time" or len(cells[0]) > 7) and all(decimal_marks(cell) for cell in distinct[:3]):
        parts = digit_dates(name, distinct)
        if not parts:
            return ParsedTimes(_of_numbers(name, counts(name, cells, lines), layout, reading, notes))
    else:
        parts = split_years(name, distinct, notes) or [_year_or_date(cell, "年" in name) for cell in distinct]
    parts = with_week_dates(parts, reading.weeks, (other.name for other in layout.columns), notes)

    def refuse(position: int) -> InputError:
        row = int(np.argmax(codes == position))
        return InputError(
            f"Column {name!r} holds {cells[row]!r:.60} on line {lines[row]}, which cannot be read as a date like "
            "the others. Correct it, or delete the row."
        )

    parts = _ends_for_offsets(parts)
    known = [part for part in parts if part]
    zoned = sum(part.offset is not None for part in known) > len(known) / 2
    for position, part in enumerate(parts):
        if part is None or (part.offset is not None) != zoned:
            raise refuse(position)
    readings = {key: _reading(known, key) for key in _orders(known, reading.date_order)}
    valid = {key: times for key, times in readings.items() if not times.hasnans}
    if not valid:
        raise refuse(int(min(readings.values(), key=lambda times: times.isna().sum()).isna().argmax()))
    times = _settled(name, distinct, valid, notes)
    if any(max(part.fields) < 100 for part in known):
        notes.append(f"Column {name!r} has two-digit years, read as {times.min().year} to {times.max().year}.")
    months = np.array([part.months for part in known])
    # A spreadsheet may write some months as their first days.
    mixed = np.ptp(months) > 0 and (months.max() > 1 or times.has_duplicates)
    if any(part.is_range for part in known):
        notes.append(f"Column {name!r} holds ranges, such as {distinct[0]!r}. Each row was dated by its start.")
    if zoned:
        times = with_offsets(times, np.array([part.offset for part in known], float), reading.timezone, notes)
    return ParsedTimes(times.take(codes).rename(name), months[codes] if mixed else None)


def _iso_times(cells: Sequence[str], zone: str | None, notes: list[str]) -> pd.DatetimeIndex | None:
    """The quick way, for ISO 8601 on one clock. With more than two offsets, they may be the ends of ranges."""
    text = "\n".join(cells).replace("Z", "+00:00") + "\n"
    if _ISO.fullmatch(text):
        return _moments(cells)
    if not _ISO_ZONED.fullmatch(text) or text.count("\n") > len(cells):
        return None
    codes, distinct = pd.factorize(np.array(text.splitlines(), dtype=object))
    offset_of_time, offsets = pd.factorize(np.array([cell[-6:] for cell in distinct], dtype=object))
    if len(offsets) > 2 or (written := _moments([cell[:-6] for cell in distinct])) is None:
        return None
    seconds = np.array([seconds_in(offset.lstrip("+")) for offset in offsets])[offset_of_time]
    return with_offsets(written, seconds, zone, notes).take(codes)


def _moments(cells: Sequence[str]) -> pd.DatetimeIndex | None:
    try:
        return pd.DatetimeIndex(np.array(cells, dtype="datetime64[us]"))
    except ValueError:
        return None  # the slow way names the cell


def _ends_for_offsets(parts: list[Parts | None]) -> list[Parts | None]:
    """In 08:00-09:00, the end of the range looks like an offset. But no offset moves with the clock."""
    top = [(part.offset, (part.offset + part.seconds) % DAY) for part in parts[:50] if part and part.offset is not None]
    if len({offset for offset, _ in top}) > 2 >= len({length for _, length in top}):
        return [part and part._replace(offset=None, is_range=True) for part in parts]
    return parts


def _elapsed(name: str, cells: Sequence[str], lines: Sequence[int], notes: list[str]) -> pd.Index:
    no_hours = lacks_hours(name, cells)
    seconds = elapsed(cells, no_hours)
    if np.isnan(seconds).any():
        row = int(np.isnan(seconds).argmax())
        raise InputError(
            f"Column {name!r} holds {cells[row]!r:.60} on line {lines[row]}, which is no time like the others. "
            "Correct it, or delete the row."
        )
    advice = advice_on(cells[-1], no_hours)
    notes.append(f"Column {name!r} holds elapsed time: {cells[-1]!r} is {seconds[-1]:,.10g} seconds.{advice}")
    return pd.Index(seconds if (seconds % 1).any() else seconds.astype(int), name=ELAPSED)


def _of_numbers(name: str, values: Floats, layout: Layout, reading: Reading, notes: list[str]) -> pd.Index:
    if stated := stated_start(name, layout.above):
        start = parse_times(FileColumn(name, (), stated[:1], "time"), layout, reading, notes).index[0]
        return counted_from(start, name, values, stated[1], notes)
    if (instants := unix_times(name, values)) is not None:
        if reading.timezone:
            return with_offsets(instants, np.zeros(len(values)), reading.timezone, notes)
        note_utc(instants, notes)
        return instants
    if (days := excel_days(name, values)) is not None:
        return days
    whole = (values == np.round(values)).all() and np.abs(values).max() < 2**62
    return pd.Index(values.astype(int) if whole else values, name=name)


def _year_or_date(cell: str, japanese: bool) -> Parts | None:
    if found := re.fullmatch(r"([12]\d{3})(?: ?(?:г|r|год)\.?)?", cell):
        return Parts((int(found[1]), 1, 1), months=12)
    if japanese and (found := ERA_YEAR.fullmatch(cell)):
        return time_parts(f"{found[1]}{found[2]:0>2}年" + (f"{found[3]}月" if found[3] else "度"))
    return time_parts(cell)


def _orders(parts: list[Parts], order: str | None) -> list[str]:
    open_years = [part.fields[2] for part in parts if not part.ordered]
    if order or not open_years:
        return [order or "ymd"]
    return ["dmy", "mdy"] if max(open_years) > 99 else list(ORDERS)


def _reading(parts: list[Parts], order: str) -> pd.DatetimeIndex:
    """The times under one order of day, month and year, with NaT for a day that does not exist."""
    fields = np.array([part.fields for part in parts])
    ordered = np.array([part.ordered for part in parts])
    year, month, day = np.where(ordered[:, None], fields, fields[:, ORDERS[order]]).T
    months = ((_full_years(year) - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    exists = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months) & (year < 9999)
    seconds = np.array([part.seconds for part in parts])
    times = days.astype("datetime64[us]") + np.round(seconds * 1e6).astype("timedelta64[us]")
    return pd.DatetimeIndex(np.where(exists, times, np.datetime64("NaT", "us")))


def _full_years(years: Ints) -> Ints:
    """Two-digit years run on across a century, and end between 1969 and 2068."""
    short = years < 100
    if not short.any():
        return years
    running = np.unwrap(years[short], period=100).astype(int)
    full = years.copy()
    full[short] = np.maximum(running + (2068 - running.max()) // 100 * 100, 1)
    return full


def _settled(name: str, cells: Sequence[str], valid: dict[str, pd.DatetimeIndex], notes: list[str]) -> pd.DatetimeIndex:
    first = next(iter(valid.values()))
    if all(times.equals(first) for times in valid.values()):
        return first
    even = [order for order, times in valid.items() if _is_even(times)]
    example = next(cell for k, cell in enumerate(cells) if len({times[k] for times in valid.values()}) > 1)
    doubt = f"In column {name!r}, {example!r} could be {' or '.join(ORDER_WORDS[order] for order in valid)}."
    option = f"date_order to {' or '.join(map(repr, valid))}"
    if len(even) != 1:
        raise InputError(f"{doubt} Set {option}.")
    notes.append(
        f"{doubt} It was read {ORDER_WORDS[even[0]]}, as only that spaces the rows evenly. To choose, set {option}."
    )
    return valid[even[0]]


def _is_even(times: pd.DatetimeIndex) -> bool:
    try:
        return not spacing_of(times.unique().sort_values()).missing.any()
    except InputError:
        return False
