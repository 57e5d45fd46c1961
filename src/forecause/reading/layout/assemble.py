"""Put the values of each series in their places: oldest row first, and one row for each unit and time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Floats, Ints
from forecause.reading.formats.decode import check_cells
from forecause.reading.layout.events import COUNT_ADVICE
from forecause.reading.layout.keys import codes_of, crossed, follows_from
from forecause.reading.layout.rows import LabelledRows
from forecause.words.plain import moment

MOST_SLIPS = 0.1  # of the rows
_PERIODS = {0: "daily", 1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "yearly"}

Placed = dict[str, tuple[Ints, Floats]]  # by name, the rows of the file that a series has, and its values in them


def of_one_period(series: Placed, months: Ints, frequency: str | None, notes: list[str]) -> Placed:
    """Of rows for years, quarters and months in one table, each series keeps those that it has most of."""
    kept, others = {}, set()
    for name, (rows, values) in series.items():
        counts = np.bincount(months[rows[~np.isnan(values)]], minlength=13)
        asked = [length for length, word in _PERIODS.items() if word == frequency and counts[length]]
        own = months[rows] == (asked[0] if asked else counts.argmax() if counts.any() else months[rows].min())
        kept[name] = rows[own], values[own]
        others |= set(rows[~own & ~np.isnan(values)].tolist())
    lengths, counts = np.unique(months[sorted(others)], return_counts=True)
    for length, count in zip(lengths.tolist(), counts.tolist(), strict=True):
        word = _PERIODS[length]
        advice = f" To use them instead, set frequency to {word!r}."
        notes.append(f"{count:,} {word} row(s) were left out, as the table has rows of another period too.{advice}")
    return kept


def assembled(series: Placed, rows: LabelledRows, lines: Sequence[int], notes: list[str]) -> pd.DataFrame:
    slots, index = _slots(rows)
    check_cells(len(series) * len(index))
    used, columns = np.zeros(len(index), dtype=bool), {}
    for name, (own, values) in series.items():
        places = slots[own]
        used[places] = True
        columns[name] = np.full(len(index), np.nan)
        present = ~np.isnan(values)
        columns[name][places[present]] = values[present]
        if (np.diff(places) <= 0).any():
            _check_repeats(name, places[present], values[present], np.take(lines, own[present]), index)
            _check_copies(places, own, series, rows, notes)
            _note_order(places, rows, notes)
    table = pd.DataFrame(columns, index)
    table = table[used] if series and not used.all() else table
    return _renumbered(table) if rows.counted else table


def _slots(rows: LabelledRows) -> tuple[Ints, pd.Index]:
    """The place of each row in the sorted index, and that index."""
    if rows.units is None and rows.times.is_monotonic_increasing and rows.times.is_unique:
        return np.arange(len(rows.times)), rows.times
    codes, times = rows.times.factorize(sort=True)
    times = times.rename(rows.times.name)
    if rows.units is None:
        return codes, times
    unit_codes, units = rows.units.factorize(sort=True)
    pairs, slots = np.unique(unit_codes * len(times) + codes, return_inverse=True)
    return slots, pd.MultiIndex([units, times], np.divmod(pairs, len(times)), names=[rows.units.name, times.name])


def _check_repeats(name: str, places: Ints, values: Floats, lines: Ints, index: pd.Index) -> None:
    order = np.argsort(places, kind="stable")
    clashes = np.flatnonzero((np.diff(places[order]) == 0) & (values[order][1:] != values[order][:-1]))
    if len(clashes):
        first, second = order[clashes[0] : clashes[0] + 2]
        raise InputError(
            f"Column {name!r} has more than one value for {moment(index[places[first]])}, on lines {lines[first]} and "
            f"{lines[second]}. Keep one, or choose another column as time. If a column tells several entities or "
            f"trials apart, name it in unit for a panel, or keep one with where. {COUNT_ADVICE}"
        )


def _check_copies(places: Ints, own: Ints, series: Placed, rows: LabelledRows, notes: list[str]) -> None:
    """Rows of one time and value are copies, unless they differ in something else, or no series ever changes."""
    if not (repeats := len(places) - np.count_nonzero(np.bincount(places))):
        return
    labels = (codes_of(column)[own] for column in rows.columns if column.kind == "text" and "" not in column.cells)
    differ = repeats > MOST_SLIPS * len(places) and not all(follows_from(codes, crossed(places)) for codes in labels)
    if differ or (len(places) > 2 and all(pd.Series(values).nunique() < 2 for _, values in series.values())):
        raise InputError(
            f"{repeats:,} of {len(places):,} rows have the time of another. {COUNT_ADVICE} If a column tells "
            "entities apart, name it in unit, or keep one with where."
        )
    notes.append(f"{repeats:,} rows that repeat another were dropped. {COUNT_ADVICE}")


def _note_order(places: Ints, rows: LabelledRows, notes: list[str]) -> None:
    steps = np.diff(pd.unique(places))
    if rows.units is None and (steps < 0).any() and not isinstance(rows.times, pd.RangeIndex):
        order = "newest first" if (steps < 0).all() else "out of order"
        notes.append(f"The rows were {order}, and were sorted by {rows.times.name!r}.")


def _renumbered(table: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(table.index, pd.MultiIndex):
        return table.reset_index(drop=True)
    steps = table.groupby(level=0).cumcount().to_numpy()
    return table.set_axis(pd.MultiIndex.from_arrays([table.index.get_level_values(0), pd.Index(steps, name="row")]))
