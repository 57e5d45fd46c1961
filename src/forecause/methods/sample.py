"""Turn what a user passes into aligned, complete, checked arrays. Every method starts here."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.methods.alignment import as_time, complete, side_by_side
from forecause.methods.arrays import Data, Floats
from forecause.methods.options import MAX_GROUP
from forecause.methods.spacing import place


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
    indexes = {role: as_time(data.index) for role, data in given.items() if isinstance(data, pd.Series | pd.DataFrame)}
    values, index = side_by_side({role: group.values for role, group in groups.items()}, indexes, notes)
    roles = [role for role, group in groups.items() for _ in group.names]
    names = [name for group in groups.values() for name in group.names]
    values, index = complete(values, index, names, notes)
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
