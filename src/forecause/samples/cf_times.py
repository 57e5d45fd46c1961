"""Times by NetCDF's CF conventions: in any calendar, and dated by the bounds of their periods.

Until the last step, a time is a count of seconds since 1970 in its own calendar.
"""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from forecause.numerics.arrays import Floats
from forecause.samples.steps import DAY, MONTH

FITTING = 0.9  # the share of rows whose bounds must make sense
_EPOCH = "seconds since 1970-01-01"
_REAL = "proleptic_gregorian"
_IN_MONTHS = re.compile(r"\s*(month|(?:common_)?year|yr)s? since\s+(-?\d+)(?:-(\d+))?(?:-(\d+))?", re.IGNORECASE)


def described(variable: Any) -> dict[str, Any]:
    """xarray moves an attribute to the encoding once it has acted on it."""
    return {**variable.encoding, **variable.attrs}


def is_dated(variable: Any) -> bool:
    if variable.dtype == object:
        return variable.size > 0 and hasattr(variable.to_numpy().flat[0], "timetuple")
    return variable.dtype.kind == "M" or " since " in str(variable.attrs.get("units")).lower()


def dates_of(time: Any, bounds: Any, notes: list[str]) -> pd.Index:
    """The labels of the rows: dates, or numbers where real dates cannot hold the times."""
    about, values = described(time), time.to_numpy()
    lost = about.get("bounds") or about.get("climatology")
    if values.dtype.kind == "M" and bounds is None and not lost:
        return pd.Index(values)
    stamps, calendar = _seconds(values, about)
    if not calendar:
        return pd.Index(values, name=time.name)
    gaps = np.abs(np.diff(stamps))
    step = float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else 0.0
    starts = None
    if bounds is not None:
        edges, _ = _seconds(bounds.to_numpy(), about | described(bounds))
        starts, length = _starts(stamps, edges, step, "climatology" in about)
        if starts is None and not (edges == stamps[:, None]).all():
            notes.append(f"The bounds in {bounds.name!r} are no separate periods around the times, and were not used.")
        how = f"by their bounds in {bounds.name!r}"
    elif lost:
        starts, length = _evident_starts(stamps, calendar, step), step
        if starts is None:
            notes.append(
                f"The times name their bounds, {lost!r}, but those are absent. If a time marks the end of its period, "
                "as in some climate models, the rows are dated one step late, which makes false leads on other data. "
                f"Keep the bounds with the series: in the file, or in a Dataset, as in dataset[[name, {lost!r}]]."
            )
        how = f"as their times lie inside the periods of the absent bounds {lost!r}"
    if starts is None:
        is_real = values.dtype.kind == "M" or (values.dtype == object and calendar == _REAL and not _is_cftime(values))
        return pd.Index(values) if is_real else _labels(stamps, calendar, step, notes)
    dates = _labels(starts, calendar, step, notes)
    if isinstance(dates, pd.DatetimeIndex):
        dates = _on_first_days(dates) if length > 27 * DAY else dates
        before = _labels(stamps, calendar, step, [])
        if isinstance(before, pd.DatetimeIndex) and (moved := np.flatnonzero((dates != before) & dates.notna())).size:
            old, new = (
                f"{each[moved[0]].isoformat(' ', 'minutes')}".removesuffix(" 00:00") for each in (before, dates)
            )
            notes.append(f"The rows were dated by the start of their periods, {how}: {old} became {new}.")
    return dates


def _is_cftime(values: np.ndarray) -> bool:
    return hasattr(values.flat[0], "calendar")


def _seconds(values: np.ndarray, about: dict[str, Any]) -> tuple[Floats, str | None]:
    """Also the calendar, which is None if the values are no dates."""
    known, seconds = pd.notna(values), np.full(values.shape, np.nan)
    values = values[known]
    if values.dtype.kind in "iuf" and values.size:
        values = _decoded(values.astype(float) if values.itemsize < 8 else values, about)
    if not values.size or not (values.dtype.kind == "M" or hasattr(values[0], "timetuple")):
        return seconds, None
    if _is_cftime(values):
        import cftime

        calendar = values[0].calendar
        seconds[known] = cftime.date2num(values, _EPOCH, calendar)
    else:
        moments = pd.to_datetime(values, utc=True).tz_localize(None) if values.dtype == object else values
        calendar, seconds[known] = _REAL, np.asarray(moments, "datetime64[us]").astype(np.int64) / 1e6
    # A fraction of a day seldom comes to a whole second.
    return np.where(np.abs(seconds - seconds.round()) < 1e-4, seconds.round(), seconds), calendar


def _decoded(numbers: np.ndarray, about: dict[str, Any]) -> np.ndarray:
    """As dates, unless their units name none."""
    import xarray

    if found := _IN_MONTHS.match(str(about.get("units"))):  # which have no fixed length, so xarray refuses them
        size, day = 1 if found[1].lower() == "month" else 12, int(found[4] or 1) - 1
        first, halves = (int(found[2]) - 1970) * 12 + int(found[3] or 1) - 1, np.round(2.0 * size * numbers)
        if np.abs(halves - 2.0 * size * numbers).max() < 0.15:  # the start or the middle of a month, perhaps rounded
            return _in_month(first + halves.astype(int) // 2, (day + 15 * (halves % 2)) * DAY)
        whole, part = np.divmod(numbers, 1)
        start, end = (_in_month(first + size * (whole.astype(int) + k), np.array(day * DAY)) for k in (0, 1))
        return np.asarray(pd.DatetimeIndex(start + (end - start) * part).round("min"))
    coding = {key: str(about[key]).strip() for key in ("units", "calendar") if key in about}
    with suppress(ValueError, OverflowError, ImportError):
        return np.asarray(
            xarray.decode_cf(xarray.Dataset({"t": ("row", numbers, coding)}), decode_timedelta=False)["t"]
        )
    return numbers


def _starts(stamps: Floats, edges: Floats, step: float, is_climatology: bool) -> tuple[Floats | None, float]:
    """Where the periods start, if the bounds make sense; and their usual length."""
    lower, upper = edges.min(axis=1), edges.max(axis=1)
    lengths = upper - lower
    fit = (lengths > 0) & (np.abs(stamps - (lower + upper) / 2) <= 0.6 * lengths)
    if not fit.any() or np.count_nonzero(~fit) > max(1, (1 - FITTING) * len(fit)):
        return None, 0
    length = float(np.median(lengths[fit]))
    if length > 1.5 * step > 0 and not is_climatology:  # a running mean, which its start would set before its data
        return None, 0
    # A run's first period may begin a time step early or late, or be a single moment.
    odd = np.abs(lengths - length) > 1e-3 * length
    fit[0] &= not (odd[0] and odd[1:].sum() <= (1 - FITTING) * len(odd))
    return np.where(fit, lower, stamps - np.median((stamps - lower)[fit])), length


def _evident_starts(stamps: Floats, calendar: str, step: float) -> Floats | None:
    """With no bounds: of times in the middle of their periods, or on a month's last day. Others may be either end."""
    if step < 27 * DAY:
        return stamps - step / 2 if step and DAY % step == 0 and (stamps % step == step / 2).all() else None
    months, within, lengths = _fields(stamps, calendar)
    size = round(step / MONTH)
    middles = months + within / lengths - size / 2
    starts = np.round(middles)
    if (np.abs(middles - starts) < 0.1).all() and (size % 2 or (starts % size == 0).all()):
        return stamps - within - (months - starts) * np.median(lengths)
    return stamps - within - (size - 1) * np.median(lengths) if (lengths - within <= DAY).all() else None


def _on_first_days(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """If the periods are the calendar's, which most of them show by starting near a month's first day."""
    firsts = (dates.to_numpy() + np.timedelta64(15, "D")).astype("datetime64[M]").astype("datetime64[us]")
    is_near = np.abs(dates.to_numpy() - firsts) <= np.timedelta64(6, "D")
    return pd.DatetimeIndex(firsts) if is_near.mean() >= FITTING else dates


def _fields(seconds: Floats, calendar: str) -> tuple[Any, Floats, Floats]:
    """The month since 1970, the seconds into it, and its length in seconds."""
    if calendar == _REAL:
        months = np.floor(seconds).astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
        return months, seconds - _start_of(months), _length_of(months)
    import cftime

    days, rows = np.unique(seconds // DAY, return_inverse=True)
    dates = cftime.num2date(days * DAY, _EPOCH, calendar)
    months, day, length = np.array([(12 * (d.year - 1970) + d.month - 1, d.day, d.daysinmonth) for d in dates])[rows].T
    return months, (day - 1) * DAY + seconds % DAY, length * DAY


def _start_of(months: Any) -> Floats:
    return np.asarray(months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64), float)


def _length_of(months: Any) -> Floats:
    return _start_of(months + 1) - _start_of(months)


def _in_month(months: Any, within: Floats) -> np.ndarray:
    """A day that the real month lacks becomes its last."""
    within = np.minimum(within, _length_of(months) - DAY + within % DAY)
    return _start_of(months).astype("datetime64[s]") + np.round(within * 1e6).astype("timedelta64[us]")


def _labels(seconds: Floats, calendar: str, step: float, notes: list[str]) -> pd.Index:
    if np.isnan(seconds).any():
        known = np.flatnonzero(~np.isnan(seconds))
        return pd.Index(pd.Series(_labels(seconds[known], calendar, step, notes), known).reindex(range(len(seconds))))
    months, within, lengths = _fields(seconds, calendar)
    real = _length_of(months)
    is_unreal = step < 27 * DAY and (calendar in ("360_day", "all_leap") or (within >= real).any())
    years = months // 12 + 1970
    if years.min() < 1 or years.max() > 9998 or (is_unreal and step < DAY and calendar != "360_day"):
        notes.append(
            f"These times of the calendar {calendar!r} have no real dates, so they count days from 1970. "
            "No daily or yearly cycle is known from them, and one that two series share makes a link. Remove it first."
        )
        return pd.Index(seconds / DAY, name="day")
    if is_unreal and step < DAY:  # the daily cycle needs the time of day, so only whole days can move
        january = months - months % 12
        year, day = _start_of(january + 12) - _start_of(january), 30 * (months % 12) + within // DAY
        notes.append(
            f"The calendar is {calendar!r}. Each year's days were spread over the real year, which leaves five or "
            "six dates with no rows. A date may be up to three days from the model's own."
        )
        return pd.DatetimeIndex(_in_month(january, within % DAY) + (day * year // (360 * DAY)).astype("timedelta64[D]"))
    if is_unreal:  # even steps leave no hole, and every row stays in its month and season
        within = within // DAY * DAY * real / lengths
        notes.append(
            f"The calendar is {calendar!r}. Each month's days were spread evenly over the real month, so a step is "
            "one of the model's days, and a date may be up to two days from the model's own."
        )
        return pd.DatetimeIndex(np.round(_start_of(months) + within).astype("datetime64[s]").astype("datetime64[us]"))
    return pd.DatetimeIndex(_in_month(months, within))
