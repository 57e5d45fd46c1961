"""What lets one piece of code serve a single series and a panel, whose index is (unit, time)."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pandas as pd

from forecause.errors import InputError, located
from forecause.numerics.arrays import Bools
from forecause.samples.spacing import spacing_of


def is_panel(table: pd.DataFrame) -> bool:
    return isinstance(table.index, pd.MultiIndex)


def times_of(index: pd.Index) -> pd.Index:
    return index.get_level_values(-1)


def calendar_of(index: pd.Index) -> pd.Index:
    """Every time that any unit has."""
    return times_of(index).unique().sort_values() if isinstance(index, pd.MultiIndex) else index


def with_times(table: pd.DataFrame, times: pd.Index) -> pd.DataFrame:
    times = times.rename(table.index.names[-1])
    return table.set_axis(
        pd.MultiIndex.from_arrays([table.index.get_level_values(0), times]) if is_panel(table) else times
    )


def same_unit(index: pd.Index) -> Bools:
    """For each row but the first, whether it belongs to the unit of the row before."""
    if isinstance(index, pd.MultiIndex):
        return np.asarray(np.diff(index.codes[0]) == 0)
    return np.ones(max(len(index) - 1, 0), dtype=bool)


def by_unit(table: pd.DataFrame, change: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
    if not is_panel(table):
        return change(table)
    parts = {}
    for unit, part in table.groupby(level=0, sort=False):
        with located(f"{table.index.names[0]} {unit}"):
            parts[unit] = change(part.droplevel(0))
    return pd.concat(parts, names=table.index.names)


def follows(index: pd.Index) -> Bools:
    """For each row but the first, whether it comes one step after the row before, in the same unit."""
    if not isinstance(index, pd.MultiIndex):
        return np.asarray(spacing_of(index).missing == 0)
    within, times, calendar = same_unit(index), times_of(index), calendar_of(index)
    with suppress(InputError):
        steps = np.concatenate([[0], np.cumsum(spacing_of(calendar).missing + 1)])[calendar.get_indexer(times)]
        next_step = within & (np.diff(steps) == 1)
        if next_step.sum() >= within.sum() / 2:
            return np.asarray(next_step)
    # The units keep calendars of their own.
    bounds = [0, *(np.flatnonzero(~within) + 1), len(index)]
    own = [np.append(spacing_of(times[a:b]).missing == 0, False) for a, b in pairwise(bounds)]
    return np.concatenate(own)[:-1]
