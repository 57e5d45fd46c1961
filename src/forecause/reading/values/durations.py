"""Lengths of time, such as 8:31, 0:09:40, 1 day, 2:03:00 and 7h 30m."""

import re
from collections.abc import Sequence

import numpy as np

from forecause.numerics.arrays import Floats
from forecause.samples.steps import DAY

_SECONDS = r"([0-5]\d(?:[.,]\d+)?)"
_ON_A_CLOCK = re.compile(
    rf"(?:(\d+)(?: days?,? |\.(?=\d\d:\d\d:)))?(?:(\d{{1,5}}):([0-5]\d)(?::{_SECONDS})?|(\d+):([0-5]\d[.,]\d+))"
)
_IN_UNITS = re.compile(
    r"(?:P(?=\d+D|T))?(?:(\d+) ?d(?:ays?)? ?)?T?(?:(\d+) ?h(?:ours?|rs?)? ?)?"
    r"(?:(\d+) ?(?:m(?:inutes?|ins?)?|(?<=h\d\d)$) ?)?(?:(\d+(?:\.\d+)?) ?s(?:econds?|ecs?)?)?",
    re.IGNORECASE,
)


_OF_MINUTES = re.compile(r"(?<![:a-z])m(?:m|in)?:s|\bpace\b|min/(?:km|mi)", re.IGNORECASE)


def lacks_hours(name: str, cells: Sequence[str]) -> bool:
    """Whether 58:30 is minutes and seconds: by the name, or beside 1:02:10. Excel adds seconds only from 24 hours."""
    return bool(_OF_MINUTES.search(name) or re.search(r"(?m)^(?:[01]?\d|2[0-3]):\d\d:\d\d", "\n".join(cells)))


def seconds_in(cell: str, no_hours: bool = False) -> float:
    """NaN unless the cell is a duration. Two fields are hours and minutes, unless the second has a fraction."""
    text = cell.strip("'").removeprefix("-")
    if found := _ON_A_CLOCK.fullmatch(text + ".0" * (no_hours and text.count(":") == 1 and text[-3:-2] == ":")):
        parts = found[1], found[2], found[3] or found[5], found[4] or found[6]
    elif (found := _IN_UNITS.fullmatch(text)) and found.lastindex:
        parts = found[1], found[2], found[3], found[4]
    else:
        return np.nan
    seconds = sum(
        float(part.replace(",", ".")) * unit for part, unit in zip(parts, (DAY, 3600, 60, 1), strict=True) if part
    )
    return -seconds if cell.lstrip("'").startswith("-") else seconds


def is_duration(cell: str) -> bool:
    """With one unit it may be a label, as 24h is, or another measure, as 45m is."""
    return len(cell) < 40 and bool(re.search(r"\d\D+\d|^PT", cell)) and not np.isnan(seconds_in(cell))


def are_durations(cells: Sequence[str]) -> bool:
    sample = [cell for cell in cells[:: len(cells) // 50 + 1] if re.search(r"\d", cell)]
    return 2 * sum(map(is_duration, sample)) > len(sample)


def in_minutes(name: str, cells: Sequence[str], notes: list[str]) -> list[str]:
    """Each duration as a number, with a decimal point. Other cells stay, for the rules on numbers to judge."""
    no_hours = lacks_hours(name, cells)
    minutes = {cell: seconds / 60 for cell in set(cells) if not np.isnan(seconds := seconds_in(cell, no_hours))}
    example = next(cell for cell in cells if is_duration(cell))
    notes.append(
        f"Column {name!r} holds durations, which were read in minutes: {example!r} is {minutes[example]:g}."
        + advice_on(example, no_hours)
    )
    return [repr(minutes[cell]) if cell in minutes else cell for cell in cells]


def advice_on(cell: str, no_hours: bool) -> str:
    is_open = re.fullmatch(r"\d+:\d\d", cell) and not no_hours
    return " If that is minutes and seconds, put mm:ss in the column's name." * bool(is_open)


def elapsed(cells: Sequence[str], no_hours: bool) -> Floats:
    """The seconds of a column of times. A clock that passes midnight runs on."""
    seconds = np.array([seconds_in(cell, no_hours) for cell in cells])
    steps = np.diff(seconds)
    if len(steps) and seconds.max() < DAY:
        usual = np.median(steps)
        turns = (steps * usual < 0) & (DAY - np.abs(steps) <= 3 * abs(usual))
        seconds[1:] += np.sign(usual) * DAY * np.cumsum(turns)
    return seconds
