"""Blanks at the ends of the series, and what to do about holes between them."""

from collections import Counter

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.reading.options import Gaps
from forecause.reading.shaping.panel import by_unit, calendar_of, follows, is_panel, same_unit, times_of
from forecause.samples.spacing import Spacing, open_weekdays, place, spacing_of, without_closed_days
from forecause.words.plain import moment

ADVICE = (
    "Fill it in, or choose gaps 'skip', 'interpolate' or 'longest' (the longest whole stretch): "
    "--gaps on the command line, or gaps in the config or in read_table."
)


def trimmed(table: pd.DataFrame, common: bool, ragged: bool = False) -> pd.DataFrame:
    """Each unit from the first to the last row in which all the series have a value, or if not `common`, any has.

    With `ragged` ends, the last row is the last that has any.
    """
    filled = table.notna().all(axis=1) if common else table.notna().any(axis=1)
    if filled.all():
        return table
    units = table.index.codes[0] if is_panel(table) else np.zeros(len(table))
    ending = table.notna().any(axis=1) if ragged else filled
    begun, unfinished = filled.groupby(units).cummax(), ending[::-1].groupby(units[::-1]).cummax()
    return table[begun.to_numpy() & unfinished.to_numpy()[::-1]]


def on_open_days(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Without the days on which a series of working days was closed."""
    blank = table.isna().groupby(level=-1).all() if is_panel(table) else table.isna()
    kept = times_of(table.index).isin(calendar_of(table.index)[without_closed_days(blank.index, blank.to_numpy())])
    if lost := int(table[~kept].notna().any(axis=1).sum()):
        notes.append(f"{lost:,} rows were left out, for days on which a series of working days has no value.")
    return table if kept.all() else table[kept]


def refuse_holes(table: pd.DataFrame) -> None:
    index, blank = table.index, table.isna().to_numpy()
    if blank.any():
        row, column = np.argwhere(blank)[0]
        raise InputError(f"Column {table.columns[column]!r} has no value at {place(index, row)}. {ADVICE}")
    if (breaks := same_unit(index) & ~follows(index)).any():
        row = int(breaks.argmax())
        size = "" if is_panel(table) else f" of {spacing_of(index).missing[row]:,} row(s)"
        raise InputError(f"There is a gap{size} between {moment(index[row])} and {moment(index[row + 1])}. {ADVICE}")


def mended(table: pd.DataFrame, gaps: Gaps, notes: list[str]) -> pd.DataFrame:
    """With "skip" and "refuse" the table stays as it is."""
    if gaps in ("skip", "refuse"):
        return table
    tally = Counter[str]()

    def mend(part: pd.DataFrame) -> pd.DataFrame:
        inner = trimmed(part, common=True)
        if len(inner) < 2:
            return part
        inner = on_open_days(inner, [] if is_panel(table) else notes)
        spacing = spacing_of(inner.index)
        if not spacing.missing.any() and inner.notna().all(axis=None):
            return part
        tally["units"] += 1
        return _interpolated(inner, spacing, tally) if gaps == "interpolate" else _longest(inner, spacing)

    whole = by_unit(table, mend)
    if tally and gaps == "interpolate":
        notes.append(
            f"{tally['filled']} missing values were interpolated. They borrow from later rows, "
            "so many of them can create a link or hide one."
        )
    elif tally and is_panel(table):
        notes.append(f"Only the longest whole stretch of each unit was used: {len(whole)} of {len(table)} rows.")
    elif tally:
        first, last = (place(table.index, table.index.get_loc(time)) for time in whole.index[[0, -1]])
        notes.append(f"Only the longest whole stretch was used: {len(whole)} of {len(table)} rows, {first} to {last}.")
    return whole


def _longest(inner: pd.DataFrame, spacing: Spacing) -> pd.DataFrame:
    whole = inner.notna().all(axis=1).to_numpy()
    stretch = np.cumsum(~whole | np.concatenate([[False], spacing.missing > 0]))
    return inner[whole & (stretch == np.bincount(stretch[whole]).argmax())]


def _interpolated(table: pd.DataFrame, spacing: Spacing, tally: Counter[str]) -> pd.DataFrame:
    if spacing.missing.sum() + table.isna().any(axis=1).sum() > len(table):
        raise InputError("More rows are missing than present, too many to interpolate. Leave gaps at 'skip'.")
    absent = [time for row in np.flatnonzero(spacing.missing).tolist() for time in _absent(table.index, spacing, row)]
    if absent:
        added = pd.Index(absent, name=table.index.name)
        added = added.as_unit("us") if isinstance(added, pd.DatetimeIndex) else added  # pandas 2 takes nanoseconds
        table = table.reindex(table.index.append(added).sort_values())
    tally["filled"] += int(table.isna().to_numpy().sum())
    return table.interpolate()


def _absent(index: pd.Index, spacing: Spacing, row: int) -> list[object]:
    before, after, count = index[row], index[row + 1], spacing.missing[row]
    if spacing.unit == "month":
        return [before + pd.DateOffset(months=int(spacing.step) * k) for k in range(1, count + 1)]
    if spacing.unit == "workday":
        days = pd.date_range(before, after, inclusive="neither")
        return list(days[open_weekdays(index)[days.day_of_week]])
    return [before + (after - before) * k / (count + 1) for k in range(1, count + 1)]
