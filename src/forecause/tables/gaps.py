"""What to do about holes in a series, when the user has chosen."""

from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.methods.spacing import Spacing, place, spacing_of, without_closed_days

Gaps: TypeAlias = Literal["refuse", "interpolate", "longest"]


def mended(table: pd.DataFrame, gaps: Gaps, notes: list[str]) -> pd.DataFrame:
    """With "refuse" the table stays as it is, and the methods will name its first hole."""
    whole = np.flatnonzero(table.notna().all(axis=1))
    if gaps == "refuse" or len(whole) < 2:
        return table
    inner = table.iloc[whole[0] : whole[-1] + 1]
    inner = inner.iloc[without_closed_days(inner.index, inner.isna().all(axis=1).to_numpy())]
    spacing = spacing_of(inner.index)
    if not spacing.missing.any() and inner.notna().all(axis=None):
        return table
    return _interpolated(inner, spacing, notes) if gaps == "interpolate" else _longest(table, inner, spacing, notes)


def _longest(table: pd.DataFrame, inner: pd.DataFrame, spacing: Spacing, notes: list[str]) -> pd.DataFrame:
    whole = inner.notna().all(axis=1).to_numpy()
    stretch = np.cumsum(~whole | np.concatenate([[False], spacing.missing > 0]))
    kept = inner[whole & (stretch == np.bincount(stretch[whole]).argmax())]
    first, last = (place(table.index, table.index.get_loc(time)) for time in kept.index[[0, -1]])
    notes.append(f"Only the longest whole stretch was used: {len(kept)} of {len(table)} rows, {first} to {last}.")
    return kept


def _interpolated(table: pd.DataFrame, spacing: Spacing, notes: list[str]) -> pd.DataFrame:
    if spacing.missing.sum() + table.isna().any(axis=1).sum() > len(table):
        raise InputError("More rows are missing than present, too many to interpolate. Choose gaps 'longest'.")
    absent = [time for row in np.flatnonzero(spacing.missing).tolist() for time in _absent(table.index, spacing, row)]
    if absent:
        table = table.reindex(table.index.append(pd.Index(absent, name=table.index.name)).sort_values())
    notes.append(
        f"{table.isna().sum(axis=None)} missing values were interpolated. They borrow from later rows, "
        "so many of them can create a link or hide one."
    )
    return table.interpolate()


def _absent(index: pd.Index, spacing: Spacing, row: int) -> list[object]:
    before, after, count = index[row], index[row + 1], spacing.missing[row]
    if spacing.unit == "month":
        return [before + pd.DateOffset(months=int(spacing.step) * k) for k in range(1, count + 1)]
    if spacing.unit == "workday":
        days = pd.date_range(before, after, inclusive="neither")
        return list(days[days.day_of_week.isin(index.day_of_week)])
    return [before + (after - before) * k / (count + 1) for k in range(1, count + 1)]
