"""Make a panel of a table that has a column for each unit, and one series of a panel."""

from collections.abc import Sequence

import pandas as pd

from forecause.errors import InputError, NoSuchColumn, suggest
from forecause.reading.formats.decode import check_cells
from forecause.reading.layout.kinds import folded
from forecause.reading.shaping.panel import is_panel


def stacked(table: pd.DataFrame, name: str | None, shared: Sequence[str], wanted: Sequence[str]) -> pd.DataFrame:
    """Each series becomes a unit with its values in the column `name`, but those `shared` stand beside every unit."""
    if not name:
        raise InputError("shared names the series that stack leaves out. Set stack too, or remove shared.")
    if is_panel(table):
        raise InputError("The table is a panel already. Set either unit or stack.")
    in_any_case = {folded(column): column for column in table}
    common = {given: given if given in table else in_any_case.get(folded(given)) for given in shared}
    for given, column in common.items():
        if column is None:
            raise InputError(f"shared names {given!r}, which is no column. {suggest(given, table.columns)}")
    if name in common:
        raise InputError(f"{name!r} is a shared series. Give stack a new name for the units' values.")
    for column in wanted:
        if column not in (name, *shared):
            advice = f"Use {name!r}, or name the series in shared."
            raise NoSuchColumn(f"There is no column {column!r} after stack. {advice}", column)
    units = [column for column in table if column not in common.values()]
    if len(units) < 2:
        raise InputError(f"A panel needs at least two units, and stack found {len(units)} series that are not shared.")
    check_cells(len(units) * len(table) * (1 + len(common)))
    beside = {given: table[column] for given, column in common.items()}
    parts = {unit: pd.DataFrame({name: table[unit], **beside}) for unit in sorted(units)}
    return pd.concat(parts, names=["unit", table.index.name])


def pooled(table: pd.DataFrame, how: str) -> pd.DataFrame:
    """The sum or mean over the units. It is a hole where any unit has one, or a late start would pass for a rise."""
    if not is_panel(table):
        raise InputError("pool makes one series of a panel's units. Name the column that has them with unit.")
    by_time = table.groupby(level=1)
    return by_time.agg(how).where(by_time.count() == table.index.get_level_values(0).nunique())
