"""Turn what a user passes into aligned, checked arrays. Every method starts here."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecause.errors import InputError, TooFewRows
from forecause.numerics.arrays import Data, Floats
from forecause.options import MAX_GROUP
from forecause.samples.alignment import as_time, refuse_holes, side_by_side, trimmed
from forecause.samples.codes import code_warnings
from forecause.samples.foreign import as_pandas, index_of
from forecause.samples.rows import Clock, Rows
from forecause.samples.spacing import place

ROLES = ("cause", "effect", "control", "known")


@dataclass(frozen=True)
class Group:
    names: tuple[str, ...]
    values: Floats  # one row per step, one column per name

    def __len__(self) -> int:
        return len(self.names)

    def columns(self) -> list[tuple[str, Floats]]:
        return list(zip(self.names, self.values.T, strict=True))


@dataclass(frozen=True)
class Sample:
    """The series of one test, on the even steps of their clock. A hole is NaN."""

    cause: Group
    effect: Group
    controls: Group
    known: Group
    clock: Clock
    notes: tuple[str, ...]

    @classmethod
    def of(cls, groups: dict[str, Group], clock: Clock, notes: Sequence[str]) -> "Sample":
        nothing = Group((), np.empty((len(clock), 0)))
        cause, effect, controls, known = (groups.get(role, nothing) for role in ROLES)
        return cls(cause, effect, controls, known, clock, tuple(notes))

    def __len__(self) -> int:
        """The number of rows that have every series."""
        return len(Rows.having((group.values, [0]) for group in (self.cause, self.effect, self.controls)))

    @property
    def index(self) -> pd.Index:
        return self.clock.index

    def columns(self) -> list[tuple[str, Floats]]:
        return self.effect.columns() + self.controls.columns() + self.cause.columns()

    def rows(self, lags: int) -> Rows:
        """Those that have the effect, and every series at lags 1 to `lags`."""
        window = range(1, lags + 1)
        return Rows.having(
            [(self.effect.values, range(lags + 1)), (self.cause.values, window), (self.controls.values, window)]
        )


def require_rows(rows: int, needed: int, purpose: str) -> None:
    if rows < needed:
        raise TooFewRows(
            f"There are {rows} usable rows, but {purpose} needs at least {needed}. "
            "Supply more rows, or use fewer lags or series."
        )


def gather(cause: Data, effect: Data, controls: Data = None, known: Data = None, *, holes: bool = False) -> Sample:
    """The series of one test, oldest row first, or an InputError that says why they will not do.

    A test that can skip `holes` says so, and takes its rows from `Sample.rows`.
    """
    return Sample.of(*gather_roles(by_role(cause, effect, controls, known), holes=holes))


def by_role(cause: Data, effect: Data, controls: Data, known: Data) -> dict[str, Data]:
    optional = {role: data for role, data in (("control", controls), ("known", known)) if not is_nothing(data)}
    return {"cause": cause, "effect": effect} | optional


def is_nothing(data: Data) -> bool:
    return data is None or (isinstance(data, list | tuple) and not data) or getattr(data, "shape", ())[1:] == (0,)


def gather_roles(
    given: dict[str, Data], *, holes: bool = False, ragged: bool = False, may_rest: bool = False
) -> tuple[dict[str, Group], Clock, list[str]]:
    """Like `gather`, for any named groups of series. With `ragged` ends, each keeps its latest rows."""
    notes: list[str] = []
    tables = {role: as_pandas(data, role) for role, data in given.items()}
    groups = {role: as_group(role, table) for role, table in tables.items()}
    indexes = {role: as_time(index) for role in given if (index := index_of(given[role], tables[role])) is not None}
    values, given_index = side_by_side({role: group.values for role, group in groups.items()}, indexes, notes)
    names = [name for group in groups.values() for name in group.names]
    values, index = trimmed(values, given_index, names, notes, ragged)
    clock = Clock.of(index)
    if not holes:
        refuse_holes(values, clock, names, given_index)
    notes.extend(filter(None, [clock.spacing.note]))
    values = np.asfortranarray(values)  # each series in one run of memory
    check_columns(values, index, groups, may_rest)
    notes += code_warnings(zip(names, values.T, strict=True), given.values())
    return regrouped(clock.laid_out(values), groups), clock, notes


def check_columns(values: Floats, index: pd.Index, groups: dict[str, Group], may_rest: bool = False) -> None:
    """`values` has the groups' columns side by side. If they `may_rest`, only the effect need vary."""
    roles = [role for role, group in groups.items() for _ in group.names]
    names = [name for group in groups.values() for name in group.names]
    require_rows(len(values), 3, "any method")
    for role, name, series in zip(roles, names, values.T, strict=True):
        check_variation(name, series, index, may_rest and role != "effect")
    for a, b in repeats(values):
        if names[a] == names[b]:
            raise InputError(f"Column {names[a]!r} is both {roles[a]} and {roles[b]}. Give it one role.")
        raise InputError(f"Columns {names[a]!r} and {names[b]!r} are the same series, up to units. Leave one out.")


def regrouped(values: Floats, groups: dict[str, Group]) -> dict[str, Group]:
    """The groups with these values, and with names that tell all their columns apart."""
    uses = Counter(name for group in groups.values() for name in group.names)
    found, first = {}, 0
    for role, group in groups.items():
        names = tuple(f"{name} ({role})" if uses[name] > 1 else name for name in group.names)
        found[role], first = Group(names, values[:, first : first + len(group)]), first + len(group)
    return found


def as_group(role: str, data: Data) -> Group:
    if isinstance(data, list | tuple) and data and isinstance(data[0], pd.Series):
        raise InputError(f"The {role} is a list of Series. Put them in one DataFrame, with pandas.concat(axis=1).")
    try:
        raw = np.ma.filled(data.astype(float), np.nan) if np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError:
        raise InputError(f"The {role} has rows of different lengths. Pass a rectangular table.") from None
    if raw.ndim not in (1, 2) or raw.size == 0:
        raise InputError(f"The {role} must be an array, a Series or a DataFrame with rows of numbers.")
    raw = raw.reshape(len(raw), -1)
    if role in ROLES and raw.shape[1] > MAX_GROUP:
        raise InputError(f"The {role} has {raw.shape[1]} columns, and the limit is {MAX_GROUP}.")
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


def check_variation(name: str, series: Floats, index: pd.Index, may_rest: bool = False) -> None:
    low, high = np.fmin.reduce(series), np.fmax.reduce(series)
    size = max(-low, high)
    if np.isnan(size):
        raise InputError(f"Column {name!r} holds no numbers.")
    if size > 1e100:
        row = int(np.nanargmax(np.abs(series)))
        raise InputError(
            f"Column {name!r} holds {series[row]} at {place(index, row)}. Correct it, or rescale the column."
        )
    if high - low <= max(1e-13 * size, 1e-100) and not may_rest:
        raise InputError(f"Column {name!r} is constant (always {low:g}). Choose one that varies.")


def repeats(values: Floats) -> list[tuple[int, int]]:
    """The pairs of columns that are one series up to units, on the rows that both have."""
    with np.errstate(all="ignore"):
        centred = values - values.sum(axis=0) / len(values)
        centred /= np.sqrt(np.vecdot(centred.T, centred.T))
        correlation = centred.T @ centred
        if np.isnan(values).any():
            correlation = pd.DataFrame(values).corr(min_periods=10).to_numpy()
    alike = [(a, b) for a, b in np.argwhere(np.abs(correlation) > 1 - 1e-14).tolist() if a < b and len(values) > 3]
    return [(a, b) for a, b in alike if _move_alike(values[:, [a, b]])]


def _move_alike(pair: Floats) -> bool:
    """A huge code in one row of both columns also makes their correlation 1."""
    together = np.prod(np.sign(np.diff(pair[~np.isnan(pair).any(axis=1)], axis=0)), axis=1)
    return bool(abs(together.sum()) >= 0.9 * np.abs(together).sum())
