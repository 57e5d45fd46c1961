"""Series of different frequencies: name them, and bring them to one step as the user chooses."""

from contextlib import suppress

import numpy as np
import pandas as pd

from forecause.errors import InputError, suggest
from forecause.numerics.arrays import Floats
from forecause.reading.layout.kinds import folded
from forecause.reading.options import Shaping
from forecause.reading.shaping.panel import calendar_of, follows, times_of, with_times
from forecause.samples.spacing import is_working_days, open_weekdays
from forecause.samples.steps import (
    DAY,
    ELAPSED,
    SLACK,
    STEPS,
    WEEK,
    TimeStep,
    covering_step,
    gaps_of,
    is_sparse,
    step_of,
    wandering_days,
)
from forecause.samples.zones import changes_clocks

MOST_OF_A_PERIOD = 0.78  # a mean needs more than three quarters of its values, and four working days of five will do
FEWEST_VALUES = 6  # fewer can be evenly spaced by chance
LONG_WEEKEND = 4 * DAY
MONDAY = 4 * DAY  # after the start of 1970

MATCH = (
    "Match how the coarser series was measured: 'mean' for an average over the period, 'sum' for a total, 'last' for "
    "a value at its end. A mean set against a last value makes a link by itself."
)
Steps = dict[str, TimeStep | None]


def steps_of(table: pd.DataFrame) -> Steps:
    whole = step_of(table.index)
    return {
        name: _kept_step(table.index[values.notna()]) if values.hasnans else whole for name, values in table.items()
    }


def _kept_step(index: pd.Index) -> TimeStep | None:
    """Samples that are about 13 days apart soon drift out of periods of that length."""
    step = step_of(index)
    if step and step.unit == "second" and step.size > DAY and step.size != WEEK:
        return step if np.mean(np.round(gaps_of(index) / DAY) % (step.size / DAY) == 0) >= 0.8 else None
    return step


def _is_finer(step: TimeStep | None, than: TimeStep) -> bool:
    return step is None or step.length < (1 - SLACK) * than.length


def mixture(table: pd.DataFrame) -> str | None:
    """Names the frequencies, if there are several."""
    if not table.isna().any(axis=None):
        return None
    names: dict[TimeStep, list[str]] = {}
    for name, step in steps_of(table).items():
        if step and table[name].count() >= FEWEST_VALUES:
            names.setdefault(step, []).append(name)
    steps = sorted(names, key=lambda step: step.length)
    if len(steps) < 2 or not _is_finer(steps[0], steps[-1]):
        return None
    told = [
        f"{', '.join(map(repr, names[step][:3]))}{', …' * (len(names[step]) > 3)} "
        f"{'is' if len(names[step]) == 1 else 'are'} {step}"
        for step in steps[:4]
    ]
    return f"The series differ in frequency: {'; '.join(told)}."


def aggregated(
    table: pd.DataFrame, shaping: Shaping, offered: list[str], events: list[str], notes: list[str]
) -> pd.DataFrame:
    """Every series at the step of `frequency`, or else at that of the coarsest. Those in `events` count rows."""
    steps, days = steps_of(table), wandering_days(table.index)
    times = times_of(table.index if days is None else days)
    if events and not shaping.frequency and not mixture(table):
        return table
    target = _target(table, steps, shaping)
    finer = [name for name, step in steps.items() if _is_finer(step, target) and table[name].notna().any()]
    if not finer and (days is not None or not _is_even(table.index)):  # some rows stray from the step
        finer = list(table)
    if not finer:
        if shaping.aggregate and not shaping.frequency:
            notes.append(
                f"All the series are {target}, so aggregate changed nothing. For a coarser step, set frequency."
            )
        if len(set(steps.values())) == 1 and not mixture(table):
            return table
    hows = _hows([name for name in finer if name not in events], shaping, [*table, *offered], target)
    hows |= {name: "sum" for name in finer if name in events}

    coarse = table.drop(columns=finer).dropna(how="all")
    origin, shift = _anchor(times_of(coarse.index), times, target, shaping, {*hows.values()} == {"last"}, notes)
    starts, lengths = periods(times, target, origin)
    left = as_numbers(starts) + lengths - as_numbers(times)  # of its period, after each row
    if changes_clocks(times) and starts.tz is None:  # such a day has 23 or 25 hours
        ends = (starts, starts + pd.to_timedelta(lengths, "s"))
        first, last = (each.tz_localize(times.tz, np.ones(len(each), bool), "shift_forward") for each in ends)
        lengths = np.asarray((last - first).total_seconds())
    rows = with_times(pd.DataFrame({"length": lengths, "left": left}, table.index), starts + shift if shift else starts)
    levels = list(range(rows.index.nlevels))

    columns, lost = {}, 0
    for name, values in table.items():
        grouped = values.set_axis(rows.index).groupby(level=levels)
        columns[name] = grouped.agg(hows.get(name, "last"))
        counts, step = grouped.count(), steps[name]
        enough = counts > 0
        if name in finer and step and name not in events:
            present = values.notna().to_numpy()
            spans = rows[present].groupby(level=levels).min().reindex(counts.index)
            enough = _covered(hows[name], counts, spans, step, calendar_of(table.index[present]))
        lost += int((~enough & (counts > 0)).sum())
        columns[name] = columns[name].where(enough)
    for how in dict.fromkeys(hows.values()):
        names = [repr(name) for name in hows if hows[name] == how]
        shown = ", ".join(names[:5]) + ", …" * (len(names) > 5)
        notes.append(f"{shown} became {target}, by the {'last value' if how == 'last' else how} of each period.")
    if set(events) & set(finer):
        notes.append(
            "The list of events may cover only a part of the first and last period, whose counts are then low."
        )
    if lost:
        notes.append(f"{lost:,} period(s) had too few values, and were left blank.")
    return pd.DataFrame(columns)


def _is_even(index: pd.Index) -> bool:
    with suppress(InputError):
        follows(index)
        return True
    return False


def _target(table: pd.DataFrame, steps: Steps, shaping: Shaping) -> TimeStep:
    known, times = {name: step for name, step in steps.items() if step}, times_of(table.index)
    if shaping.frequency is None:
        if not known:
            raise InputError("The series have no regular step to aggregate to. Set frequency too.")
        coarsest = max(known.values(), key=lambda step: step.length)
        if any(_is_finer(step, coarsest) for step in known.values()):
            return coarsest
        uneven = (table.index[table[name].notna()] for name in steps if name not in known)
        covering = (STEPS[covering_step(dates)] for dates in uneven if is_sparse(dates, coarsest.length))
        return max([coarsest, *covering], key=lambda step: step.length)
    target = STEPS.get(shaping.frequency, STEPS["weekly"])
    if shaping.frequency not in STEPS:  # it says which day dates a week, or a fortnight
        target = max([target, *(step for step in known.values() if step.unit == "second" and step.size % WEEK == 0)])
    if times.name == ELAPSED and target.unit == "second":
        target = TimeStep("number", target.size)
    elif not isinstance(times, pd.DatetimeIndex):
        raise InputError("frequency needs dates, and these rows are only numbered. Name the column of dates with time.")
    for name, step in known.items():
        if _is_finer(target, step):
            raise InputError(f"Column {name!r} is {step}, and cannot become {target}. Choose a coarser frequency.")
    return target


def _hows(finer: list[str], shaping: Shaping, names: list[str], target: TimeStep) -> dict[str, str]:
    given = shaping.aggregate if isinstance(shaping.aggregate, dict) else dict.fromkeys(finer, shaping.aggregate)
    for name in given:
        if folded(name) not in map(folded, [*names, "count"]):
            raise InputError(f"aggregate names {name!r}, which is no column. {suggest(name, names)}")
    in_any_case = {folded(name): how for name, how in given.items() if how and how != "count"}
    for name in finer:
        if folded(name) not in in_any_case:
            ways = "Choose 'mean', 'sum' or 'last'." if len(finer) == len(names) else MATCH
            if "count" in given.values():
                ways = f"Give one for each, as in count=count and {name}=mean. {ways}"
            raise InputError(f"Set aggregate to say how {name!r} becomes {target}. {ways}")
    return {name: in_any_case[folded(name)] for name in finer}


def _anchor(
    coarse: pd.Index, times: pd.Index, target: TimeStep, shaping: Shaping, by_last: bool, notes: list[str]
) -> tuple[float, pd.Timedelta | None]:
    """Where periods of a fixed length start, and how long after its start a period is dated."""
    if target.unit == "number":
        return float(as_numbers(coarse if len(coarse) else times).min()), None
    if target.unit == "month" and len(coarse) and (coarse[0].month - 1) % target.size not in (0, target.size - 1):
        notes.append(
            f"The {target} series is dated in {coarse[0].month_name()}, and was set against periods that start in "
            "January. If its own start in another month, the overlap can make a link by itself."
        )
    if target.unit == "month" or target.size <= DAY:
        return 0, None
    if not len(coarse):
        return MONDAY, pd.Timedelta(days=6) if shaping.frequency == "week-ending" else None
    stamp = (
        coarse[coarse.day_of_week == np.bincount(coarse.day_of_week).argmax()][0] if target.size == WEEK else coarse[0]
    )
    ends = {"week-ending": True, "week-starting": False}.get(shaping.frequency or "")
    if ends is None:
        # A week's close may be dated by its Monday. A value every fortnight is a sample of that very day.
        ends = weeks_end(stamp) or (by_last and target.size != WEEK)
        other = "week-starting" if ends else "week-ending"
        advice = f" If not, set frequency to {other!r}." * (target.size % WEEK == 0)
        notes.append(
            f"Each period was taken to {'end' if ends else 'start'} on its date, a {stamp.day_name()}.{advice}"
        )
    shift = (target.size - DAY) * ends
    return float(as_numbers(pd.DatetimeIndex([stamp.normalize()]))[0]) - shift, pd.Timedelta(seconds=shift)


def _covered(how: str, counts: pd.Series, spans: pd.DataFrame, step: TimeStep, calendar: pd.Index) -> pd.Series:
    """Whether each period has the values that its mean, sum or last value needs."""
    whole = spans["length"] / step.length
    whole = whole.round() if step.unit == "month" else np.floor(whole + 1e-9)
    reach = (1 + SLACK) * step.length
    if is_working_days(calendar):
        whole, reach = np.floor(whole * open_weekdays(calendar).sum() / 7), reach + LONG_WEEKEND
    elif step.unit == "second" and step.size < DAY and calendar.hour.nunique() < min(24, DAY / step.size):
        return counts > 0  # the rows cover opening hours only
    elif how == "sum":
        # A model's 30 days are spread evenly over a real month of 31.
        is_spread = step == STEPS["daily"] and np.mean(np.diff(as_numbers(calendar)) == DAY * 31 // 30) > 0.3
        return counts >= (30 * np.round(whole / 30.4) if is_spread and whole.min() >= 28 else whole)
    return spans["left"] <= reach if how == "last" else counts >= MOST_OF_A_PERIOD * whole


def as_numbers(times: pd.Index) -> Floats:
    """Dates in seconds, by the clock of their own zone."""
    if isinstance(times, pd.DatetimeIndex):
        return np.asarray(times.tz_localize(None).as_unit("us").asi8 / 1e6)
    return np.asarray(times, dtype=float)


def weeks_end(stamp: pd.Timestamp) -> bool:
    """Whether a week that is dated so ends on that day. Weeks that start on their date do so on Sunday or Monday."""
    return stamp.day_of_week not in (0, 6)


def periods(times: pd.Index, step: TimeStep, origin: float = 0) -> tuple[pd.Index, Floats]:
    """The start and the length of the period of each time. Periods of a fixed length are counted from `origin`."""
    if step.unit == "month":
        size = int(step.size)
        months = np.asarray(times.year * 12 + times.month - 1) // size * size - 1970 * 12
        starts, ends = (np.asarray(m).astype("datetime64[M]").astype("datetime64[us]") for m in (months, months + size))
        return pd.DatetimeIndex(starts), (ends - starts) / np.timedelta64(1, "s")
    # The nudge keeps a time that lies on a boundary, but for rounding, in the period that it starts.
    starts = origin + np.floor((as_numbers(times) - origin) / step.size + 1e-9) * step.size
    lengths = np.full(len(times), float(step.size))
    if step.unit == "number":
        return pd.Index(starts.astype(times.dtype)), lengths
    if step.size < DAY and changes_clocks(times):  # the hour that comes twice is two periods
        return times - np.round((as_numbers(times) - starts) * 1e6).astype("timedelta64[us]"), lengths
    return pd.DatetimeIndex(np.round(starts * 1e6).astype("datetime64[us]")), lengths
