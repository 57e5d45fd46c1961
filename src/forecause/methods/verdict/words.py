"""A link's size and delay in the data's own units and the calendar's."""

from collections.abc import Mapping, Sequence
from math import expm1, floor, log10
from typing import TypeAlias

from forecause.methods.samples.rows import Clock

Transforms: TypeAlias = Mapping[str, Sequence[str]]  # by series, what was done to it before the test

ROOTS = {"sqrt": "the square root of", "arctan": "the arctangent of", "log": "the logarithm of"}


def delay(clock: Clock, lag: int) -> str:
    """'a day', '3 months', '2 rows'."""
    length, unit = clock.step_length
    if length * lag == 1:
        return "an hour" if unit == "hour" else f"a {unit}"
    return f"{length * lag:g} {unit}s"


def size_clause(
    cause: str, effect: str, later: str, slope: float | None, interval: tuple[float, float], transforms: Transforms
) -> str:
    """'one more unit of ads goes with 0.9 more sales a day later (0.6 to 1.2)'. With no `slope`, the interval alone."""
    (cause, cause_logged), (effect, effect_logged) = (
        _named(name, transforms.get(name, ())) for name in (cause, effect)
    )
    step = 0.01 if cause_logged else 1

    def change(value: float) -> float:
        return 100 * expm1(min(value * step, 100)) if effect_logged else value * step

    low, high = map(change, interval)

    def number(value: float) -> str:
        return _rounded(abs(value), (high - low) / 2) + "%" * effect_logged

    def amount(value: float) -> str:
        return f"{number(value)} {'less' if value < 0 else 'more'}"

    start = f"1% more {cause}" if cause_logged else f"one more unit of {cause}"
    if slope is None:
        return f"{start} goes with anything from {amount(low)} to {amount(high)} {effect} {later} later"
    span = (
        f"{amount(low)} to {amount(high)}" if low < 0 < high else " to ".join(map(number, sorted((low, high), key=abs)))
    )
    return f"{start} goes with {amount(change(slope))} {effect} {later} later ({span})"


def _named(name: str, steps: Sequence[str]) -> tuple[str, bool]:
    """What to call the series, and whether its changes are percentages. A difference keeps a series' units."""
    if list(steps[:1]) == ["log"] and set(steps[1:]) <= {"diff"}:
        return name, True
    return " ".join([*(ROOTS[step] for step in reversed(steps) if step in ROOTS), name]), False


def _rounded(value: float, margin: float) -> str:
    """With no more digits than its margin of error leaves meaning in."""
    decimals = -floor(log10(margin / 2.5)) if margin > 0 else 9
    if decimals > 7 or value >= 1e12:
        return f"{value:.3g}"
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"
