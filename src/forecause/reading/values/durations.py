"""Lengths of time, such as 8:31, 0:09:40, 1 day, 2:03:00 and 7h 30m."""

import re
from collections.abc import Sequence

import numpy as np

from forecause.numerics.arrays import Floats
from forecause.samples.steps import DAY

_SECONDS = r"([0-5]\d(?:[.,]\d+)?)"
_ON_A_CLOCK = re.compile(rf"(?:(\d+) days?,? )?(?:(\d{{1,5}}):([0-5]\d)(?::{_SECONDS})?|(\d+):([0-5]\d[.,]\d+))")
_IN_UNITS = re.compile(
    r"(?:P(?=\d+D|T))?(?:(\d+) ?d(?:ays?)? ?)?T?(?:(\d+) ?h(?:ours?|rs?)? ?)?"
    r"(?:(\d+) ?(?:m(?:inutes?|ins?)?|(?<=h\d\d)$) ?)?(?:(\d+(?:\.\d+)?) ?s(?:econds?|ecs?)?)?",
    re.IGNORECASE,
)


def seconds_in(cell: str) -> float:
    """NaN unless the cell is a duration. Two fields are hours and minutes, unless the second has a fraction."""
    text = cell.removeprefix("-")
    if found := _ON_A_CLOCK.fullmatch(text):
        parts = found[1], found[2], found[3] or found[5], found[4] or found[6]
    elif (found := _IN_UNITS.fullmatch(text)) and found.lastindex:
        parts = found[1], found[2], found[3], found[4]
    else:
        return np.nan
    seconds = sum(
        float(part.replace(",", ".")) * unit for part, unit in zip(parts, (DAY, 3600, 60, 1), strict=True) if part
    )
    return seconds if text == cell else -seconds


def is_duration(cell: str) -> bool:
    """With one unit it may be a label, as 24h is, or another measure, as 45m is."""
    return len(cell) < 40 and bool(re.search(r"\d\D+\d|^PT", cell)) and not np.isnan(seconds_in(cell))


def are_durations(cells: Sequence[str]) -> bool:
    sample = [cell for cell in cells[:: len(cells) // 50 + 1] if re.search(r"\d", cell)]
    return 2 * sum(map(is_duration, sample)) > len(sample)


def in_minutes(name: str, cells: Sequence[str], notes: list[str]) -> list[str]:
    """Each duration as a number, with a decimal point. Other cells stay, for the rules on numbers to judge."""
    minutes = {cell: seconds / 60 for cell in set(cells) if not np.isnan(seconds := seconds_in(cell))}
    example = next(cell for cell in cells if is_duration(cell))
    notes.append(f"Column {name!r} holds durations, which were read in minutes: {example!r} is {minutes[example]:g}.")
    return [repr(minutes[cell]) if cell in minutes else cell for cell in cells]


def elapsed(cells: Sequence[str]) -> Floats:
    """The seconds of a column of times. A clock that passes midnight runs on."""
    seconds = np.array([seconds_in(cell) for cell in cells])
    steps = np.diff(seconds)
    if len(steps) and seconds.max() < DAY:
        usual = np.median(steps)
        turns = (steps * usual < 0) & (DAY - np.abs(steps) <= 3 * abs(usual))
        seconds[1:] += np.sign(usual) * DAY * np.cumsum(turns)
    return seconds
