"""Line series up in time, oldest row first."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Floats
from forecause.samples.rows import Clock
from forecause.samples.spacing import place, shared_times, without_closed_days
from forecause.samples.steps import ELAPSED, step_of, wandering_days
from forecause.samples.zones import from_moments, on_one_clock
from forecause.words.plain import moment

GAP_ADVICE = (
    "This test needs a whole stretch. Fill it in, or choose gaps 'interpolate' or 'longest' (the longest whole "
    "stretch): --gaps on the command line, or gaps in the config or in read_table."
)
ALIGNED = "The series had different dates, and were aligned by time."
BY_DAY = "The rows come once a day at a time that wanders, so each was dated by its day."


def by_day(index: pd.Index, notes: list[str]) -> pd.Index:
    days = wandering_days(index)
    if days is None or days.has_duplicates:
        return index
    notes += [BY_DAY] * (BY_DAY not in notes)
    return days


def as_time(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.MultiIndex):
        raise InputError(
            "The data is a panel of several units, and this test takes a single one. Choose one (with where, "
            "in a file), or use the verdict, a scan or the Dumitrescu–Hurlin test."
        )
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(list(index), name=index.name)
    if isinstance(index, pd.TimedeltaIndex):
        return index.total_seconds().rename(ELAPSED)
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type in ("date", "datetime", "string"):
        try:
            return from_moments(index).rename(index.name)
        except (TypeError, ValueError):
            raise InputError(
                f"The index holds text such as {index[0]!r}, so the order of the rows cannot be checked. "
                "Convert it with pandas.to_datetime, read the file with read_table, or pass plain arrays."
            ) from None
    return index


def position_of(time: object, index: pd.Index) -> int:
    """Of the first row that is not before a time that a user wrote. A TypeError or ValueError says that it is none."""
    if not isinstance(index, pd.DatetimeIndex):
        return int(index.searchsorted(float(str(time))))
    date = pd.Period(str(time)).start_time if "Q" in str(time).upper() else pd.Timestamp(str(time))
    return int(index.searchsorted(date if date.tz and index.tz else date.tz_localize(index.tz, True, "shift_forward")))


def _is_time(index: pd.Index) -> bool:
    """Dates, or numbers that are named or look like years. Other labels only count rows."""
    if isinstance(index, pd.DatetimeIndex):
        return True
    return index.dtype.kind in "iuf" and (index.name is not None or 1000 <= index.min() <= index.max() <= 2200)


def are_alike_times(indexes: Collection[pd.Index]) -> bool:
    """Whether all are times that can be set side by side: numbers, dates, or dates with zones."""
    kinds = {(isinstance(index, pd.DatetimeIndex), getattr(index, "tz", None) is None) for index in indexes}
    return len(kinds) == 1 and all(map(_is_time, indexes))


def side_by_side(arrays: dict[str, Floats], indexes: dict[str, pd.Index], notes: list[str]) -> tuple[Floats, pd.Index]:
    for role, index in indexes.items():
        if index.hasnans:
            raise InputError(f"The {role} has a row with no time. Give it one, or drop the row.")
        if index.has_duplicates:
            raise InputError(
                f"The {role} has two rows for {moment(index[index.duplicated()][0])}. Keep one row for each time, "
                "or for a panel index the rows by unit and time."
            )
    indexes = {role: by_day(index, notes) for role, index in indexes.items()}
    first = next(iter(indexes.values()), None)
    if first is None or all(index.equals(first) for index in indexes.values()):
        lengths = {role: len(array) for role, array in arrays.items()}
        if len(set(lengths.values())) > 1:
            told = ", ".join(f"the {role} has {length}" for role, length in lengths.items())
            raise InputError(f"The series differ in length: {told} rows. Pass Series indexed by date.")
        values = np.vstack([array.T for array in arrays.values()]).T
        index = pd.RangeIndex(len(values)) if first is None else on_one_clock(list(indexes.values()))[0]
    else:
        values, index = _joined_on_dates(arrays, indexes)
        notes.append(ALIGNED)

    if not index.is_monotonic_increasing:
        if _is_time(index):
            order = index.argsort()
            values, index = values[order], index[order]
            notes.append("The rows were not oldest first, and were sorted by time.")
        else:
            index = pd.RangeIndex(len(index))
            notes.append("The row labels are out of order. The rows were taken as they stand, oldest first.")
    return values, index if index.dtype.kind in "iufM" else pd.RangeIndex(len(index))


def _joined_on_dates(arrays: dict[str, Floats], indexes: dict[str, pd.Index]) -> tuple[Floats, pd.Index]:
    if len(indexes) < len(arrays) or not are_alike_times(indexes.values()):
        raise InputError(
            "The series have different indexes, and cannot be aligned by time. Give all of them dates "
            "(all with a time zone, or all without), or put them in one DataFrame."
        )
    indexes = _by_period(indexes)
    index = shared_times(list(indexes.values()))
    parts = [pd.DataFrame(arrays[role], own).reindex(index) for role, own in indexes.items()]
    return np.hstack(parts), index


def _by_period(indexes: dict[str, pd.Index]) -> dict[str, pd.Index]:
    """Months or days that share no time, as some are dated by their start and others later, by their start."""
    first, *others = indexes.values()
    if not isinstance(first, pd.DatetimeIndex) or first.tz or all(first.isin(other).any() for other in others):
        return indexes
    steps = {str(step_of(index.sort_values())) for index in indexes.values()}
    period = {"daily": "D", "monthly": "M", "quarterly": "Q", "yearly": "Y"}.get(steps.pop())
    if steps or not period:
        return indexes
    starts = {role: index.to_period(period).to_timestamp() for role, index in indexes.items()}
    return starts if all(index.is_unique for index in starts.values()) else indexes


def trimmed(
    values: Floats, index: pd.Index, names: list[str], notes: list[str], ragged: bool = False
) -> tuple[Floats, pd.Index]:
    """From the first row that has every series to the last, without the days on which a market was closed.

    With `ragged` ends, the last row is the last that has any series.
    """
    blank = np.isnan(values)
    if not blank.any():
        return values, index
    if blank.all(axis=0).any():
        raise InputError(f"Column {names[blank.all(axis=0).argmax()]!r} holds no numbers.")
    whole = np.flatnonzero(~blank.any(axis=1))
    if not len(whole):
        raise InputError("There is no time at which all the series have a value. Check their dates.")
    kept = np.arange(whole[0], (np.flatnonzero(~blank.all(axis=1)) if ragged else whole)[-1] + 1)
    if len(kept) < len(index):
        count = len(index) - len(kept)
        notes.append(
            f"{count} row{'s' * (count > 1)} with blanks at the start or end {'were' if count > 1 else 'was'} left out."
        )
    kept = kept[without_closed_days(index[kept], blank[kept])]
    return values[kept], index[kept]


def refuse_holes(values: Floats, clock: Clock, names: list[str], given: pd.Index) -> None:
    """For a test that needs a whole stretch. `given` is the index before it was trimmed."""
    if np.isnan(values).any():
        row, column = np.argwhere(np.isnan(values))[0]
        where = place(given, given.get_loc(clock.index[row]))
        raise InputError(f"Column {names[column]!r} has no value at {where}. {GAP_ADVICE}")
    if clock.first_gap:
        raise InputError(f"{clock.first_gap} {GAP_ADVICE}")
