"""Rows that are events: a list of cases to be counted, or a logger's remarks between its readings."""

from itertools import pairwise

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Bools
from forecause.reading.formats.decode import check_cells
from forecause.reading.layout.kinds import FileColumn, kind_of
from forecause.reading.layout.rows import LabelledRows
from forecause.reading.shaping.frequency import periods
from forecause.samples.steps import DAY, STEPS, gaps_of, step_of

COUNT_ADVICE = "If each row is one case or event, set aggregate to 'count' to count them in each step."


def remarks_between(rows: LabelledRows, columns: list[FileColumn]) -> Bools:
    """The rows that break the step of the readings, and have no number in these `columns`."""
    remarks = np.zeros(len(rows.times), dtype=bool)
    gaps = np.abs(gaps_of(rows.times)).round(3)
    if not isinstance(rows.times, pd.DatetimeIndex) or rows.months is not None or len(gaps) < 5 or not np.ptp(gaps):
        return remarks
    usual = pd.Series(gaps).mode().max()
    if 0 < usual <= DAY:
        odd = gaps != usual if usual < DAY else gaps < 0.9 * DAY
        readings = [column.cells for column in columns if column.kind == "number" and not _counts_rows(column)]
        for row in np.flatnonzero(np.append(odd, False) | np.append(False, odd)).tolist() if readings else ():
            remarks[row] = not any(cells[row][-1:].isdigit() or kind_of(cells[row]) == "number" for cells in readings)
    return remarks & ~remarks.all()


def _counts_rows(column: FileColumn) -> bool:
    return all(a.isdecimal() and b == str(int(a[:18]) + 1) for a, b in pairwise(column.cells[:100]))


def are_events(rows: LabelledRows) -> bool:
    """Whether the rows lack what a table of series has: numbers, at times that keep a step and do not repeat."""
    index = rows.times if rows.units is None else pd.MultiIndex.from_arrays([rows.units, rows.times])
    numeric = any(column.kind == "number" for column in rows.columns)
    return not numeric or index.has_duplicates or step_of(index.sort_values()) is None


def counted(rows: LabelledRows, names: FileColumn | None, hourly: bool, notes: list[str]) -> pd.DataFrame:
    """How many rows each step has, for each unit and each of the `names`. A step with none has 0."""
    if rows.counted or (rows.times.dtype.kind == "f"):
        raise InputError("To count the rows, aggregate needs their dates. Name that column with time.")
    times, steps, word = _steps(rows.times, hourly)
    labels = pd.Index(["count"] * len(times) if names is None else [cell or "unnamed" for cell in names.cells])
    index = steps if rows.units is None else pd.MultiIndex.from_product([rows.units.unique().sort_values(), steps])
    check_cells(len(index) * labels.nunique(), labels.nunique())
    places = [times] if rows.units is None else [rows.units, times]
    table = pd.Series(1.0, range(len(times))).groupby([*places, labels]).sum().unstack().reindex(index).fillna(0)
    notes.append(
        f"The {len(times):,} rows were counted as events, in each {word}. Where there is no row, the count is 0."
    )
    return table.rename_axis(columns=None)


def _steps(times: pd.Index, hourly: bool) -> tuple[pd.Index, pd.Index, str]:
    """Each time's step, every step from the first to the last, and its name. It is the coarsest that the times fit."""
    if not isinstance(times, pd.DatetimeIndex):
        check_cells(int(times.max()) - int(times.min()))
        return times, pd.Index(np.arange(times.min(), times.max() + 1), name=times.name), "step"
    times = periods(times, STEPS["hourly" if hourly else "daily"])[0].rename(times.name)
    code, word = ("h", "hour") if hourly else ("D", "day")
    many = times.nunique() > 4  # or else they may fit by chance
    for fits, coarser in (
        (times.day_of_week.nunique() == 1 and many, ("7D", "week")),
        (times.is_month_start.all(), ("MS", "month")),
        (times.is_month_end.all(), ("ME", "month")),
        ((times.is_month_start & (times.month % 3 == 1)).all() and many, ("QS", "quarter")),
        ((times.day_of_year == 1).all(), ("YS", "year")),
    ):
        code, word = coarser if fits and not hourly else (code, word)
    check_cells((times.max() - times.min()).days * 24 * hourly)
    steps = pd.date_range(times.min(), times.max(), freq=code, name=times.name, unit="us")
    return times, pd.DatetimeIndex(steps, freq=None), word  # pandas 2 loses rows when it joins two with a `freq`
