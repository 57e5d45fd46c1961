"""Put a file's times on the clock that its cycles and days follow."""

from datetime import UTC, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from forecause.numerics.arrays import Floats
from forecause.reading.shaping.panel import times_of, with_times
from forecause.samples.steps import gaps_of, step_of
from forecause.samples.zones import changes_clocks, named_zones, offsets_of, on_own_clock
from forecause.words.plain import moment

HOUR = 3600


def with_offsets(written: pd.DatetimeIndex, offsets: Floats, zone: str | None, notes: list[str]) -> pd.DatetimeIndex:
    """For times that came with their offsets from UTC. The `zone` is the user's."""
    if zone:
        times = (written - offsets.astype("timedelta64[s]")).tz_localize(UTC).tz_convert(ZoneInfo(zone))
        if np.ptp(offsets) and not changes_clocks(times):
            notes.append(
                f"The file's clock changes, and that of {zone} does not. If the series follow the file's, that can "
                "make a link: unset timezone, or in a config set it only for the other files."
            )
        return times
    if written.is_normalized or (written.is_unique and (written - written.normalize()).nunique() == 1):
        return written  # daily figures keep their date, which a change to summer time would otherwise shift
    times = on_own_clock(written, offsets)
    if astray := np.count_nonzero(offsets_of(times) != offsets):
        notes.append(
            f"The rows keep several clocks at once. Cycles and days follow that of {times.tz}, which {astray:,} rows "
            "do not keep. If entities lie in different zones, keep one with where. To choose the clock, set timezone."
        )
    elif not offsets.any():
        note_utc(times, notes)
    return times


def note_utc(times: pd.DatetimeIndex, notes: list[str]) -> None:
    if times.max() - times.min() > pd.Timedelta(days=3) and times[:1000].hour.nunique() > 3:
        notes.append(
            "The times are in UTC, and so are cycles and days. If the series follow a local clock, summer time can "
            "then make a link: set timezone, such as 'Europe/Berlin'."
        )


def without_offsets(written: pd.Index, zone: str | None, notes: list[str]) -> pd.Index:
    """Clock times get a zone if the user names one, or if an hour comes twice where a zone sets its clocks back."""
    if not isinstance(written, pd.DatetimeIndex) or written.tz or not (zone or not written.is_unique):
        return written
    if written.is_normalized:
        return written
    backward = written[0] > written[-1]
    ordered = written[::-1] if backward else written
    if not (found := ZoneInfo(zone) if zone else _setting_back(ordered, notes)):
        return written
    twice = ordered.tz_localize(found, ambiguous="NaT", nonexistent="shift_forward").isna()
    alike = pd.Series(0, ordered[twice]).groupby([np.cumsum(~twice)[twice], ordered[twice]])
    is_summer = np.ones(len(ordered), bool)
    is_summer[twice] = 2 * alike.cumcount().to_numpy() < alike.transform("size").to_numpy()
    return written.tz_localize(found, is_summer[::-1] if backward else is_summer, pd.Timedelta(hours=1))


def by_start(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Whole days of hours 1 to 24, or of shorter steps that end at midnight, are stamped at the ends of their steps."""
    times, step = times_of(table.index), step_of(table.index)
    if not isinstance(times, pd.DatetimeIndex) or not step or step.length > HOUR:
        return table
    length = pd.Timedelta(seconds=step.size)
    if not pd.DatetimeIndex([times.min() - length, times.max()]).is_normalized:
        return table
    notes.append("Each day's times run up to midnight, so they were taken as the ends of their steps, in that day.")
    return with_times(table, (times - length).as_unit(times.unit))


def _setting_back(times: pd.DatetimeIndex, notes: list[str]) -> tzinfo | None:
    gaps = gaps_of(times)
    usual = np.median(gaps)
    again = times[1:][gaps == usual - HOUR].unique()
    if not 0 < usual <= HOUR or not 0 < len(again) <= again.year.nunique():
        return None
    moments = again.to_pydatetime()
    for zone in named_zones():
        if all(
            time.replace(tzinfo=zone).timestamp() < time.replace(tzinfo=zone, fold=1).timestamp() for time in moments
        ):
            notes.append(
                f"The hour from {moment(again[0])} comes twice, as when summer time ends, so the times were read as "
                f"those of {zone}. For another zone, set timezone."
            )
            return zone
    return None
