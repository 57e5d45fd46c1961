"""Times that count days, or other steps, from a start that the column's name or a line above the table states."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Floats
from forecause.reading.times.date_text import time_parts
from forecause.samples.rows import MONTHS_IN, SECONDS_IN

_UNITS = "|".join([*SECONDS_IN, *MONTHS_IN])
COUNTER = re.compile(
    rf"(?:(?:time|t) ?[(\[])?(nth|elapsed|study|relative)?[ _]?(?P<unit>{_UNITS})s?"
    r"(?:[ _](index|number|no\.?|elapsed)|[ _](?P<since>since|from|after)[ _].+)?[)\]]?",
    re.IGNORECASE,
)
_START = re.compile(
    r"(?:start|begin|origin|first day|day [01]\b|since|from|after)[a-z _]*?[\s:=,_]+(?=\d|\w+ \d)"
    r"|^#? ?(?=\d{8}-\d{8}$)",
    re.IGNORECASE,
)


def is_counter(name: str) -> bool:
    """Whether the name alone says so. 'Hours' may as well be those of sunshine."""
    return bool((found := COUNTER.fullmatch(name)) and any(found.group(1, 3, "since")))


def stated_start(name: str, above: Sequence[str]) -> tuple[str, str] | None:
    """The date of the start as it is written, and the text that it stands in."""
    for text in (name, *reversed(above)) if COUNTER.fullmatch(name) else ():
        for found in _START.finditer(text):
            words = re.sub(r"^(\d{4})(\d\d)(\d\d)\b(?:-\d{8})?", r"\1-\2-\3", text[found.end() :]).split()[:5]
            starts = (" ".join(words[:count]).rstrip(".,;)]") for count in range(len(words), 0, -1))
            if start := next(filter(time_parts, starts), None):
                return start, text
    return None


def counted_from(start: pd.Timestamp, name: str, counts: Floats, stated: str, notes: list[str]) -> pd.DatetimeIndex:
    """The start is day 0. It is day 1 if the count begins there, unless the count is of days *since* the start."""
    _, unit, _, since = re.findall(COUNTER, name.lower())[0]
    told = re.search(r"(?i)day ([01])\b", stated)
    first = 0 if since else int(told[1]) if told else int(counts.min() == 1)
    steps = counts - first
    if np.abs(steps).max() > 500 * 366 * SECONDS_IN["day"] / SECONDS_IN.get(unit, 31 * 86_400 * MONTHS_IN.get(unit, 1)):
        raise InputError(f"Column {name!r} counts more than 500 years from {start.date()}. Check it, or set time.")
    notes.append(f"Column {name!r} was read as a count of {unit}s, in which {unit} {first} starts on {start.date()}.")
    if unit in SECONDS_IN:
        return pd.DatetimeIndex(start + pd.to_timedelta(steps * SECONDS_IN[unit], "s"), name=name).as_unit("us")
    months = np.floor(steps * MONTHS_IN[unit]).astype(int)
    return pd.DatetimeIndex((np.datetime64(f"{start:%Y-%m}") + months).astype("datetime64[us]"), name=name)
