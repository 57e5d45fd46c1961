"""Warnings: what puts a finding at risk, and what to do about it."""

from collections.abc import Sequence

from forecause.records import Fault
from forecause.words.plain import p_equals, some

FEW_SWINGS = (
    "This rests on too few swings to tell from coincidence: each series rises and falls only about once, and two "
    "unrelated series of that shape often look linked."
)

MIXED_RATE = "About 1 in 20 pairs of unrelated real series looks so."  # docs/calibration.md has the measurement
OWN_MEMORY = "What comes later may be the effect's own memory of what the two series share within a row."
NOT_CAUSING = "Predicting is not causing: something that was not measured may drive both series."
NOT_ABSENT = "Finding no link does not show that there is none: it may be too weak, too slow or too fast for this data."
FAULTS: dict[Fault, str] = {
    "held": "{names} mostly repeat{s} the value before, as after a forward fill. Held values can make a link or hide "
    "one. Keep one row for each new value, as frequency and aggregate do.",
    "interpolated": "{names} mostly run{s} in straight lines, as if interpolated. Such values borrow from later rows, "
    "which can make a link. Use the rows that were measured.",
    "smoothed": "{names} seem{s} to have been smoothed or filtered. That mixes the future into the past, and can make "
    "unrelated series look linked. Use the series from before the filter.",
    "averaged": "{names} seem{s} to have been smoothed by a moving average or sum, as in a 7-day mean or a change over "
    "12 months. That blurs the timing, and can make a link seem to run backwards. Use the series from before it.",
    "switches": "{names} change{s} only once or twice. What follows one event cannot be told from a shift that has "
    "another cause, so this test says little either way.",
    "wanders": "{names} wander{s} like a random walk, which can make unrelated series look linked. Leave "
    "difference on.",
}


def caveats(*found: bool) -> tuple[str, ...]:
    """Those that apply, given whether each of some tests found a link."""
    return (NOT_CAUSING,) * any(found) + (NOT_ABSENT,) * (not all(found))


def untested(pvalue: float, at_once: bool) -> str:
    head = f"The verdict's test does not show that the cause's past helps ({p_equals(pvalue)})."
    return f"{head} {OWN_MEMORY if at_once else MIXED_RATE}"


def of_fault(fault: Fault, names: Sequence[str]) -> str:
    return FAULTS[fault].format(names=some(names), s="s" * (len(names) == 1))


def ignored_cycle(names: Sequence[str], period: float) -> str:
    return (
        f"{some(names)} share a cycle of about {period:.3g} rows that was not allowed for, which can make them look "
        "linked. Leave season at 'auto'."
    )


def at_the_edge(peak: int, most: int, further: int) -> str:
    advice = f"Set max_lag to {further} to look further." if further > most else "Looking further needs coarser rows."
    return (
        f"The evidence peaks at lag {peak}, at the edge of the search (lags up to {most}), so the link may come later "
        f"than that. {advice}"
    )


def beyond_the_horizon(horizon: str) -> str:
    return (
        f"Most of the response comes after {horizon}, the last lag that was asked for. Ask for more lags, or leave "
        "their number out."
    )


def shared_pauses(names: Sequence[str], rows: int, first: str) -> str:
    return (
        f"{some(names)} stand still together in {rows:,} rows, from {first} on, which can make them look linked. If "
        "nothing was measured or sold then, make those cells blank."
    )
