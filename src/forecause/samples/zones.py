"""The clock that a series keeps. Cycles and days follow it, and in UTC they would slip when the clocks change."""

import hashlib
import io
import struct
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import chain
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from forecause.numerics.arrays import Floats, Ints
from forecause.samples.steps import DAY

PROBES = 200  # rows on which zones are compared, besides those at a change of the clocks
# Many zones keep the same clock, and these are the names that people know it by.
FAMILIAR = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki", "Australia/Sydney", "Pacific/Auckland"),
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
)


def offsets_of(times: pd.DatetimeIndex) -> Floats:
    """How many seconds each time's clock is ahead of UTC."""
    return np.asarray((times.tz_localize(None) - times.tz_convert(None)).total_seconds())


def changes_clocks(times: pd.Index) -> bool:
    return getattr(times, "tz", None) is not None and len(times) > 1 and bool(np.ptp(offsets_of(times)))


def on_own_clock(written: pd.DatetimeIndex, offsets: Floats) -> pd.DatetimeIndex:
    """Clock times and their offsets, in a zone that has those offsets, or else as many of them as any has."""
    instants = (written - np.round(offsets).astype("timedelta64[s]")).tz_localize(UTC)
    usual = timezone(timedelta(seconds=float(pd.Series(offsets).mode()[0])))
    if not np.ptp(offsets):
        return instants.tz_convert(usual)
    order = instants.argsort()
    changes = np.flatnonzero(np.diff(offsets[order])) + 1
    probes = order[np.r_[changes[:PROBES] - 1, changes[:PROBES], 0 : len(order) : len(order) // PROBES + 1]]
    moments, misses = instants[probes].to_pydatetime(), dict[int, tzinfo]()
    for zone in chain([usual], named_zones(), _with_changes(instants, offsets, order[np.r_[0, changes]])):
        found = [moment.astimezone(zone).utcoffset().total_seconds() for moment in moments]
        misses.setdefault(int(np.count_nonzero(found != offsets[probes])), zone)
        if 0 in misses:
            break
    return instants.tz_convert(misses[min(misses)])


def named_zones() -> Iterator[ZoneInfo]:
    yield from map(ZoneInfo, FAMILIAR)
    yield from map(ZoneInfo, sorted(name for name in available_timezones() if "/" in name))


def _with_changes(instants: pd.DatetimeIndex, offsets: Floats, firsts: Ints) -> Iterator[tzinfo]:
    """The zone of a traveller, or of a clock that was set by hand. It is written as a TZif file (RFC 8536)."""
    from dateutil.tz import tzfile

    starts = instants[firsts].as_unit("s").asi8
    if np.diff(starts[1:]).min(initial=DAY) < DAY / 2 or np.abs(starts).max() >= 2**31 or starts[1] == starts[0]:
        return  # the rows keep several clocks at once, or lie beyond the years that the format has
    kinds, kind_of_start = np.unique(offsets[firsts].astype(int), return_inverse=True)
    content = b"TZif" + struct.pack(">16x6l", 0, 0, 0, len(starts), len(kinds), 1)
    content += np.r_[-(2**31), starts[1:]].astype(">i4").tobytes() + kind_of_start.astype("u1").tobytes()
    content += b"".join(struct.pack(">lbb", offset, 0, 0) for offset in kinds) + b"\0"
    yield tzfile(io.BytesIO(content), f"as-written-{hashlib.sha256(content).hexdigest()[:12]}")  # pandas goes by name


def from_moments(moments: Iterable[str | datetime]) -> pd.DatetimeIndex:
    """From datetimes or ISO 8601 text, whose offsets may differ. A ValueError says that they are no such times."""
    moments = list(moments)
    try:
        return pd.to_datetime(moments, format="ISO8601")
    except ValueError:  # pandas holds one zone only
        stamps = [datetime.fromisoformat(each) if isinstance(each, str) else each for each in moments]
    offsets = np.array([stamp.utcoffset() for stamp in stamps], "timedelta64[s]")
    if np.isnat(offsets).any():
        raise ValueError("Only some of the times have a zone.")
    return on_own_clock(pd.DatetimeIndex([stamp.replace(tzinfo=None) for stamp in stamps]), offsets.astype(float))


def on_one_clock(indexes: Sequence[pd.Index]) -> list[pd.Index]:
    """Those that have zones, in the one that suits most of their rows. UTC tells nothing of a local clock."""
    zoned = [index for index in indexes if getattr(index, "tz", None) is not None]
    if len({str(index.tz) for index in zoned}) < 2:
        return list(indexes)
    local = [index for index in zoned if offsets_of(index).any()] or zoned

    def misses(zone: tzinfo) -> int:
        return sum(int(np.count_nonzero(offsets_of(index.tz_convert(zone)) != offsets_of(index))) for index in local)

    zone = min((index.tz for index in local), key=misses)
    return [index.tz_convert(zone) if getattr(index, "tz", None) else index for index in indexes]
