"""Turn what a user passes into aligned, complete, checked arrays. Every method starts here."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.methods.arrays import Data, Floats
from forecause.methods.options import MAX_GROUP
from forecause.methods.spacing import moment, place, shared_times, spacing_of, without_closed_days

GAP_ADVICE = (
    "Fill it in, or choose gaps 'interpolate' or 'longest' (the longest whole stretch): "
    "--gaps on the command line, or gaps in the config or in read_table."
)


@dataclass(frozen=True)
class Group:
    names: tuple[str, ...]
    values: Floats  # one row per time, one column per name

    def __len__(self) -> int:
        return len(self.names)

    def columns(self) -> list[tuple[str, Floats]]:
        return list(zip(self.names, self.values.T, strict=True))


@dataclass(frozen=True)
class Sample:
    cause: Group
    effect: Group
    controls: Group
    index: pd.Index
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.index)

    def columns(self) -> list[tuple[str, Floats]]:
        return self.effect.columns() + self.controls.columns() + self.cause.columns()


def require_rows(rows: int, needed: int, purpose: str) -> None:
    if rows < needed:
        raise InputError(
            f"There are {rows} usable rows, but {purpose} needs at least {needed}. "
            "Supply more rows, or use fewer lags or series."
        )


def gather(cause: Data, effect: Data, controls: Data = None) -> Sample:
    """The series of one test, oldest row first, or an InputError that says why they will not do."""
    given = {"cause": cause, "effect": effect} | ({} if _is_nothing(controls) else {"control": controls})
    groups, index, notes = gather_roles(given)
    for role, group in groups.items():
        if len(group) > MAX_GROUP:
            raise InputError(f"The {role} has {len(group)} columns, and the limit is {MAX_GROUP}.")
    nothing = Group((), np.empty((len(index), 0)))
    return Sample(groups["cause"], groups["effect"], groups.get("control", nothing), index, notes)


def _is_nothing(data: Data) -> bool:
    return data is None or (isinstance(data, list | tuple) and not data) or getattr(data, "shape", ())[1:] == (0,)


def gather_roles(given: dict[str, Data]) -> tuple[dict[str, Group], pd.Index, tuple[str, ...]]:
    """Like `gather`, for any named groups of series."""
    notes: list[str] = []
    groups = {role: _numbers(role, data) for role, data in given.items()}
    indexes = {role: _as_time(data.index) for role, data in given.items() if isinstance(data, pd.Series | pd.DataFrame)}
    values, index = _side_by_side(groups, indexes, notes)
    roles = [role for role, group in groups.items() for _ in group.names]
    names = [name for group in groups.values() for name in group.names]
    values, index = _complete(values, index, names, notes)
    values = np.asfortranarray(values)  # each series in one run of memory
    _check_variation(values, index, names)
    _check_distinct(values, names, roles)

    repeats = Counter(names)
    names = [f"{n} ({role})" if repeats[n] > 1 else n for n, role in zip(names, roles, strict=True)]
    checked = {}
    for role in groups:
        columns = [column for column, owner in enumerate(roles) if owner == role]
        checked[role] = Group(tuple(names[c] for c in columns), values.T[columns].T)
    return checked, index, tuple(notes)


def _numbers(role: str, data: Data) -> Group:
    if isinstance(data, list | tuple) and data and isinstance(data[0], pd.Series):
        raise InputError(f"The {role} is a list of Series. Put them in one DataFrame, with pandas.concat(axis=1).")
    try:
        raw = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError:
        raise InputError(f"The {role} has rows of different lengths. Pass a rectangular table.") from None
    if raw.ndim not in (1, 2) or raw.size == 0:
        raise InputError(f"The {role} must be an array, a Series or a DataFrame with rows of numbers.")
    raw = raw.reshape(len(raw), -1)
    if isinstance(data, pd.DataFrame):
        names = tuple(str(name) for name in data.columns)
        if len(set(names)) < len(names):
            raise InputError(f"Column {Counter(names).most_common(1)[0][0]!r} is given twice as {role}.")
    elif isinstance(data, pd.Series) and data.name is not None:
        names = (str(data.name),)
    else:
        names = (role,) if raw.shape[1] == 1 else tuple(f"{role} {k + 1}" for k in range(raw.shape[1]))
    if raw.dtype.kind in "biuf":
        return Group(names, raw.astype(float, copy=False))
    if raw.dtype.kind in "cmM":
        raise InputError(f"Column {names[0]!r} holds {raw.dtype} values. Pass real numbers.")

    index = data.index if isinstance(data, pd.Series | pd.DataFrame) else pd.RangeIndex(len(raw))
    values = np.empty(raw.shape)
    for (row, column), cell in np.ndenumerate(raw):
        try:
            values[row, column] = np.nan if cell is None or cell is pd.NA else float(cell)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"Column {names[column]!r} holds {str(cell)!r:.60} at {place(index, row)}, "
                "which is not a number. Correct it, or leave the column out."
            ) from None
    return Group(names, values)


def _as_time(index: pd.Index) -> pd.Index:
    if isinstance(index, pd.MultiIndex):
        raise InputError("The index has several levels. Pass one series per column, indexed by time alone.")
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(list(index), name=index.name)
    if isinstance(index, pd.TimedeltaIndex):
        return index.total_seconds().rename("seconds")
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type in ("date", "datetime", "string"):
        try:
            return pd.to_datetime(index, format="ISO8601", utc=index.inferred_type == "datetime")
        except (TypeError, ValueError):
            raise InputError(
                f"The index holds text such as {index[0]!r}, so the order of the rows cannot be checked. "
                "Convert it with pandas.to_datetime, read the file with read_table, or pass plain arrays."
            ) from None
    return index


def _is_time(index: pd.Index) -> bool:
    """Dates, or numbers that are named or look like years. Other labels only count rows."""
    if isinstance(index, pd.DatetimeIndex):
        return True
    return index.dtype.kind in "iuf" and (index.name is not None or 1000 <= index.min() <= index.max() <= 2200)


def are_alike_times(indexes: Collection[pd.Index]) -> bool:
    """Whether all are times that can be set side by side: numbers, dates, or dates with zones."""
    kinds = {(isinstance(index, pd.DatetimeIndex), getattr(index, "tz", None) is None) for index in indexes}
    return len(kinds) == 1 and all(map(_is_time, indexes))


def _side_by_side(groups: dict[str, Group], indexes: dict[str, pd.Index], notes: list[str]) -> tuple[Floats, pd.Index]:
    for role, index in indexes.items():
        if index.hasnans:
            raise InputError(f"The {role} has a row with no time. Give it one, or drop the row.")
        if index.has_duplicates:
            raise InputError(
                f"Column {groups[role].names[0]!r} has two rows for {moment(index[index.duplicated()][0])}. "
                "Keep one row for each time."
            )
    first = next(iter(indexes.values()), None)
    if first is None or all(index.equals(first) for index in indexes.values()):
        lengths = {role: len(group.values) for role, group in groups.items()}
        if len(set(lengths.values())) > 1:
            told = ", ".join(f"the {role} has {length}" for role, length in lengths.items())
            raise InputError(f"The series differ in length: {told} rows. Pass Series indexed by date.")
        values = np.vstack([group.values.T for group in groups.values()]).T
        index = pd.RangeIndex(len(values)) if first is None else first
    else:
        values, index = _joined_on_dates(groups, indexes)
        notes.append("The series had different dates, and were aligned by time.")

    if not index.is_monotonic_increasing:
        if _is_time(index):
            order = index.argsort()
            values, index = values[order], index[order]
            notes.append("The rows were not oldest first, and were sorted by time.")
        else:
            index = pd.RangeIndex(len(index))
            notes.append("The row labels are out of order. The rows were taken as they stand, oldest first.")
    return values, index if index.dtype.kind in "iufM" else pd.RangeIndex(len(index))


def _joined_on_dates(groups: dict[str, Group], indexes: dict[str, pd.Index]) -> tuple[Floats, pd.Index]:
    if len(indexes) < len(groups) or not are_alike_times(indexes.values()):
        raise InputError(
            "The series have different indexes, and cannot be aligned by time. Give all of them dates "
            "(all with a time zone, or all without), or put them in one DataFrame."
        )
    index = shared_times(list(indexes.values()))
    parts = [pd.DataFrame(groups[role].values, own).reindex(index) for role, own in indexes.items()]
    return np.hstack(parts), index


def _complete(values: Floats, index: pd.Index, names: list[str], notes: list[str]) -> tuple[Floats, pd.Index]:
    """Trim blanks at the ends, and refuse any hole between them."""
    blank = np.isnan(values)
    if blank.any():
        if blank.all(axis=0).any():
            raise InputError(f"Column {names[blank.all(axis=0).argmax()]!r} holds no numbers.")
        whole = np.flatnonzero(~blank.any(axis=1))
        if not len(whole):
            raise InputError("There is no time at which all the series have a value. Check their dates.")
        kept = np.arange(whole[0], whole[-1] + 1)
        if len(kept) < len(index):
            notes.append(f"{len(index) - len(kept)} rows with blanks at the start or end were left out.")
        kept = kept[without_closed_days(index[kept], np.asarray(blank[kept].all(axis=1)))]
        if blank[kept].any():
            row, column = np.argwhere(blank[kept])[0]
            raise InputError(f"Column {names[column]!r} has no value at {place(index, kept[row])}. {GAP_ADVICE}")
        values, index = values[kept], index[kept]

    if not isinstance(index, pd.RangeIndex):
        spacing = spacing_of(index)
        if spacing.missing.any():
            row = int(np.flatnonzero(spacing.missing)[0])
            raise InputError(
                f"There is a gap of {spacing.missing[row]:,} row(s) between {moment(index[row])} "
                f"and {moment(index[row + 1])}. {GAP_ADVICE}"
            )
        notes.extend(filter(None, [spacing.note]))
    return values, index


def _check_variation(values: Floats, index: pd.Index, names: list[str]) -> None:
    require_rows(len(values), 3, "any method")
    for name, series in zip(names, values.T, strict=True):
        size = np.abs(series)
        if size.max() > 1e100:
            row = int(size.argmax())
            raise InputError(
                f"Column {name!r} holds {series[row]} at {place(index, row)}. Correct it, or rescale the column."
            )
        if np.ptp(series) <= max(1e-13 * size.max(), 1e-100):
            raise InputError(f"Column {name!r} is constant (always {series[0]:g}). Choose one that varies.")


def _check_distinct(values: Floats, names: list[str], roles: list[str]) -> None:
    correlation = np.atleast_2d(np.corrcoef(values.T))
    for a, b in combinations(range(len(names)), 2):
        if abs(correlation[a, b]) > 1 - 1e-14 and len(values) > 3:
            if names[a] == names[b]:
                raise InputError(f"Column {names[a]!r} is both {roles[a]} and {roles[b]}. Give it one role.")
            raise InputError(f"Columns {names[a]!r} and {names[b]!r} are the same series, up to units. Leave one out.")
