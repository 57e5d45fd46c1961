"""Join the series of several files on time, where each dates the same periods in its own way."""

from collections import Counter
from functools import reduce

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.reading.shaping.frequency import periods, weeks_end
from forecause.reading.shaping.panel import calendar_of, is_panel, times_of, with_times
from forecause.samples.alignment import are_alike_times
from forecause.samples.spacing import is_working_days, shared_times
from forecause.samples.steps import DAY, STEPS, step_of
from forecause.samples.zones import on_one_clock


def with_own_names(parts: dict[str, pd.DataFrame], asked: bool, notes: list[str]) -> list[pd.DataFrame]:
    """The parts, given by their files' labels. A name that several have gets the label in front."""
    counts = Counter(name for part in parts.values() for name in part)
    shared = [name for name, count in counts.items() if count > 1]
    if shared:
        names = [repr(f"{label} {shared[0]}") for label, part in parts.items() if shared[0] in part]
        if asked:
            raise InputError(f"Column {shared[0]!r} is in more than one file. Ask for {' or '.join(names)}.")
        notes.append(f"Columns that several files have were named after their file, as in {' and '.join(names[:3])}.")
    return [part.rename(columns={name: f"{label} {name}" for name in shared}) for label, part in parts.items()]


def joined(parts: list[pd.DataFrame], same_days: bool, notes: list[str]) -> pd.DataFrame:
    """With `same_days`, a day on which one market was closed is left out for all."""
    parts = [part for part in parts if len(part.columns)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    if all(isinstance(times_of(part.index), pd.DatetimeIndex) for part in parts):
        parts = _dated_alike(parts, notes)
        parts = list(map(with_times, parts, on_one_clock([times_of(part.index) for part in parts])))
    if not are_alike_times([calendar_of(part.index) for part in parts]):
        raise InputError(
            "To be joined, the files need times of one kind: all dates, all with zones, or all numbers. "
            "If only some have zones, set timezone to the zone in which the others were written."
        )

    panels = [part.index for part in parts if is_panel(part)]
    indexes = panels or [part.index for part in parts]
    index = reduce(lambda left, right: left.union(right), indexes).sort_values().set_names(indexes[0].names)
    if panels and not len(reduce(pd.Index.intersection, (each.unique(0) for each in panels))):
        examples = " and ".join(repr(each[0][0]) for each in panels)
        raise InputError(f"The files have no unit in common: they start with {examples}. Choose columns that match.")
    if panels and len(panels) < len(parts):
        notes.append("A file with no units was taken to hold for every unit.")
        index = _widened(index, [part.index for part in parts if not is_panel(part)])
    table = pd.concat(
        [part.reindex(index if is_panel(part) else times_of(index)).set_axis(index) for part in parts], axis=1
    )
    if table.columns.has_duplicates:
        name = table.columns[table.columns.duplicated()][0]
        raise InputError(f"Column {name!r} is in more than one file. Give it another name in one, with rename.")
    return _on_open_days(table, parts, notes) if same_days else table


def _widened(index: pd.MultiIndex, common: list[pd.Index]) -> pd.MultiIndex:
    """Each unit gets the times of a finer common series too, which an aggregate will need."""
    step = step_of(index)
    finer = [times for times in common if step and (own := step_of(times)) and own.length < step.length]
    products = [pd.MultiIndex.from_product([index.unique(0), times], names=index.names) for times in finer]
    return reduce(pd.MultiIndex.union, products, index).sort_values()


def _dated_alike(parts: list[pd.DataFrame], notes: list[str]) -> list[pd.DataFrame]:
    steps = [step_of(part.index) for part in parts]
    by_day = [step is not None and step.length >= DAY for step in steps]
    if not any(by_day):
        return parts
    dated = []
    for part, step, whole_days in zip(parts, steps, by_day, strict=True):
        times = times_of(part.index).tz_localize(None)
        if step and step.unit == "month":
            times = periods(times, step if len(set(steps)) == 1 else STEPS["monthly"])[0]
        elif step == STEPS["weekly"] and len(set(steps)) == 1:
            times = _in_weeks_of(times, times_of(parts[0].index).tz_localize(None))
        elif whole_days:
            times = _days(times_of(part.index), part.columns[0], notes)
        dated.append(with_times(part, times))
    if _shared(dated) <= _shared(parts) and are_alike_times([calendar_of(part.index) for part in parts]):
        return parts
    if any(part.index.has_duplicates for part in dated):
        raise InputError("The files date their rows in different ways, and one has two rows in one period. Keep one.")
    how = "by the calendar date as written, and months, quarters and years by their first day"
    if set(steps) == {STEPS["weekly"]}:
        how = "by week, where a Sunday or Monday starts its week and any other day ends it"
    notes.append(f"The files date their rows in different ways. They were matched {how}.")
    return dated


def _days(times: pd.DatetimeIndex, name: str, notes: list[str]) -> pd.DatetimeIndex:
    """The date of each daily time. In UTC, midnight in the east is written as the day before."""
    clock = times.tz_localize(None)
    written, nearest = clock.normalize(), (clock + pd.Timedelta(hours=14)).normalize()
    if written.equals(nearest):
        return written
    weekends, fewer = (np.mean(days.day_of_week > 4) for days in (written, nearest))
    in_europe = times.tz is not None and np.isin(clock.hour, (22, 23, 0)).all()
    if fewer < weekends / 2 or (fewer and in_europe):
        notes.append(
            f"The times of {name!r} look like local midnights written in UTC, and were dated by the local day."
        )
        return nearest
    return written


def _shared(parts: list[pd.DataFrame]) -> int:
    """How many times all the parts have."""
    return len(reduce(np.intersect1d, (calendar_of(part.index).as_unit("us").asi8 for part in parts)))


def _in_weeks_of(times: pd.DatetimeIndex, model: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Each week under the date that the `model` gives to the week that it overlaps most."""

    def usual(index: pd.DatetimeIndex) -> tuple[pd.Timestamp, pd.Timedelta]:
        stamp = index[index.day_of_week == np.bincount(index.day_of_week).argmax()][0].normalize()
        return stamp, pd.Timedelta(days=-3 if weeks_end(stamp) else 3)  # and the way to the middle of its week

    (stamp, to_middle), week = usual(model), pd.Timedelta(weeks=1)
    weeks = np.round((times.normalize() + usual(times)[1] - stamp - to_middle) / week)
    return pd.DatetimeIndex(stamp + pd.to_timedelta(weeks * 7, unit="D")).as_unit("us")


def _on_open_days(table: pd.DataFrame, parts: list[pd.DataFrame], notes: list[str]) -> pd.DataFrame:
    calendars = [calendar_of(part.dropna(how="all").index) for part in parts]
    if not any(map(is_working_days, calendars)):
        return table
    # A day that is blank in every file stays, as it would in one file.
    kept = times_of(table.index).isin(shared_times(calendars)) | table.isna().all(axis=1).to_numpy()
    if not kept.all():
        notes.append(f"{(~kept).sum():,} rows were left out, for days on which a series of working days has no value.")
    return table[kept]
