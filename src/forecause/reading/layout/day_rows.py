"""Turn a table with a row for each day and a column for each hour, or for each month and day, into one series."""

from collections.abc import Sequence
from itertools import chain

import pandas as pd

from forecause.reading.layout.kinds import FileColumn, Layout, find
from forecause.reading.layout.periods import FEWEST_CLOCK_TIMES, division_in, melted
from forecause.reading.options import Reading
from forecause.reading.times.companions import with_companions
from forecause.reading.times.dates import parse_times
from forecause.reading.times.time_column import find_time
from forecause.reading.values.numbers import is_blank


def days_by_hours(layout: Layout, reading: Reading, asked: Sequence[str], notes: list[str]) -> Layout:
    """Any other table stays as it is, and so does this one if its time or one of those columns is `asked` for."""
    if len(layout.columns) <= FEWEST_CLOCK_TIMES:
        return layout
    names = ["" if column.kind == "text" or _is_spare_hour(column) else column.name for column in layout.columns]
    for period in ("day", "month"):
        if not (division := division_in(names, period)):
            continue
        parts = [layout.columns[k] for k in division.places]
        others = [column for k, column in enumerate(layout.columns) if k not in division.places]
        if any(find(parts, name) for name in asked):
            break
        if reading.time not in (None, "none"):
            notes.append(f"Columns such as {parts[0].name!r} stay apart, as time is set. To make one series, unset it.")
            break
        own_notes: list[str] = []
        if not (time := find_time(others, True, own_notes)):
            break
        time, used = with_companions(time, others, own_notes)
        starts = parse_times(time, layout, reading, own_notes).index
        if not isinstance(starts, pd.DatetimeIndex) or not starts.is_normalized:
            break
        if starts.is_month_start.all() != (period == "month") or (starts.day_of_year == 1).all():
            continue
        notes += [*own_notes, division.note(parts[0].name)]
        rest = [column for column in others if column not in used and column.kind != "blank"]
        labels = [c for c in rest if layout.columns.index(c) < min(division.places) or c.kind == "text"]
        if left_out := [repr(column.name) for column in rest if column not in labels]:
            notes.append(f"The columns after them were left out: {', '.join(left_out[:10])}.")
        cells = list(chain.from_iterable(zip(*(column.cells for column in parts), strict=True)))
        return melted(labels, starts.to_numpy(), cells, layout.lines, division)
    return layout


def _is_spare_hour(column: FileColumn) -> bool:
    """A 25th, or a second 3rd, for the one day in a year that has it."""
    return column.name.lower().endswith(("25", "b")) and sum(map(is_blank, column.cells)) > 0.9 * len(column.cells)
