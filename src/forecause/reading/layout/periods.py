"""Columns that are the parts of a longer period: a year's months or quarters, a month's days, a day's hours."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forecause.reading.layout.kinds import FileColumn, Layout, folded
from forecause.reading.times.month_names import months_among
from forecause.samples.steps import DAY, TimeStep

MOST_NAMES = 400
FEWEST_CLOCK_TIMES = 6
_HOUR = r"(?:x|h|hr|he|hour|hora|heure|stunde|uur|ora|period|sp)?[ _.]?(\d\d?)(?: ?(?:a|h|uhr|時|时|시))?"
# For each kind of period, how its parts are named, their numbers, and their length.
_NUMBERED = {
    "year": [
        (r"m?(\d\d?)月?", range(1, 13), TimeStep("month", 1)),
        (r"q(?:tr)? ?(\d+)", range(1, 5), TimeStep("month", 3)),
        (r"h(?:alf)? ?(\d+)", range(1, 3), TimeStep("month", 6)),
    ],
    "month": [(r"(?:x|d|day|d[ií]a|tag|jour|value)?[ _.]?(\d\d?)[日일]?", range(1, 32), TimeStep("second", DAY))],
    "day": [
        (_HOUR, range(24), TimeStep("second", 3600)),
        (_HOUR, range(1, 25), TimeStep("second", 3600)),
        (_HOUR, range(1, 49), TimeStep("second", 1800)),
    ],
}
_CLOCK = re.compile(r"(?=.*[-–:hm]|\d{4}$)(\d\d?)(?:[:h]?(\d\d)(?::00)?)? ?([ap]m)?(?: ?[-–] ?\d.*)?")


class Division(NamedTuple):
    places: dict[int, int]  # by column, how many months or seconds after the start of the period its part starts
    step: TimeStep

    def note(self, first: str, advice: str = "") -> str:
        advice = advice or f"ask for columns such as {first!r} by name, or set time"
        return (
            f"Time runs along each row, from {first!r} on, so the table was read as one series, {self.step}. "
            f"If the columns are separate series, {advice}."
        )


def division_in(names: Sequence[str], period: str) -> Division | None:
    """None unless these names, in their order, include all the parts of a year, a month or a day."""
    words = [folded(name).removesuffix(".0").rstrip(".") for name in names[: 40 if period == "year" else MOST_NAMES]]
    if period == "year":
        months = months_among([word for word in words[:24] if not re.search(r"\d\d\d", word)], 12)
        words = [str(months.get(word, word)) for word in words]
    for pattern, wanted, step in _NUMBERED[period]:
        numbers = {k: int(found[1]) for k, word in enumerate(words) if (found := re.fullmatch(pattern, word))}
        if list(numbers.values()) == list(wanted):
            return Division({k: int(step.size) * (number - wanted[0]) for k, number in numbers.items()}, step)
    return _clock_times(words) if period == "day" else None


def _clock_times(words: list[str]) -> Division | None:
    """At even steps. If they run up to midnight, they name the ends of their parts."""
    seconds: dict[int, int] = {}
    for k, word in enumerate(words):
        if found := _CLOCK.fullmatch(word):
            hour = int(found[1]) % 12 + 12 * (found[3] == "pm") if found[3] else int(found[1])
            seconds[k] = 3600 * hour + 60 * int(found[2] or 0) or DAY * bool(seconds)
    steps = set(np.diff(list(seconds.values())).tolist())
    if len(seconds) < FEWEST_CLOCK_TIMES or len(steps) > 1 or (step := steps.pop()) < 300:
        return None
    early = step * (max(seconds.values()) == DAY and min(seconds.values()) > 0)
    return Division({k: each - early for k, each in seconds.items()}, TimeStep("second", step))


def melted(
    labels: list[FileColumn], starts: np.ndarray, cells: Sequence[str], lines: Sequence[int], division: Division
) -> Layout:
    """A row for each part of each period. `cells` has the values, period after period."""
    in_months, count = division.step.unit == "month", len(division.places)
    after = np.array(list(division.places.values()), "timedelta64[M]" if in_months else "timedelta64[s]")
    times = (starts.astype("datetime64[M]" if in_months else "datetime64[s]")[:, None] + after).ravel()
    columns = [FileColumn(c.name, c.aliases, [cell for cell in c.cells for _ in after], "text") for c in labels]
    time = FileColumn("date", (), times.astype("datetime64[s]").astype(str).tolist(), "time")
    layout = Layout([*columns, time, FileColumn("value", (), cells, "number")], np.repeat(lines, count).tolist(), True)
    if division.step.length != DAY:
        return layout
    return layout.only(times.astype("datetime64[M]") == np.repeat(starts, count).astype("datetime64[M]"))  # no 31 June
