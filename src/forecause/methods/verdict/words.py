"""A link's size and delay in the data's own units and the calendar's."""

from collections.abc import Mapping, Sequence
from math import expm1, floor, log10
from typing import TypeAlias

from forecause.methods.samples.rows import Clock

Transforms: TypeAlias = Mapping[str, Sequence[str]]  # by series, what was done to it before the test

STEP_WORDS = {"sqrt": "square root", "arctan": "arctangent", "log": "logarithm", "diff": "change"}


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
    done = [list(transforms.get(name, ())) for name in (cause, effect)]
    while all(steps[-1:] == ["diff"] for steps in done):  # a slope between two changes is one between their levels
        done = [steps[:-1] for steps in done]
    (cause, cause_logged), (effect, effect_logged) = map(_named, (cause, effect), done)
    step = 0.01 if cause_logged else 1

    def change(value: float) -> float:
        return 100 * expm1(min(value * step, 100)) if effect_logged else value * step

    low, high = map(change, interval)

    def number(value: float) -> str:
        return _rounded(abs(value), (high - low) / 2) + "%" * effect_logged

    def amount(value: float) -> str:
        return f"{number(value)} {'less' if value < 0 else 'more'}"

    start = f"1% more {cause}" if cause_logged else f"one more unit of {cause}"
    if slope is None:  # no link was found, so the data allows none as well
        low, high = min(low, 0), max(high, 0)
        return f"{start} goes with anything from {amount(low)} to {amount(high)} {effect} {later} later"
    span = (
        f"{amount(low)} to {amount(high)}" if low < 0 < high else " to ".join(map(number, sorted((low, high), key=abs)))
    )
    return f"{start} goes with {amount(change(slope))} {effect} {later} later ({span})"


def _named(name: str, steps: Sequence[str]) -> tuple[str, bool]:
    """What to call the series, and whether its changes are percentages."""
    if list(steps) in ([], ["log"]):
        return name, bool(steps)
    return f"{name} (the {' of the '.join(STEP_WORDS.get(step, step) for step in reversed(steps))})", False


def _rounded(value: float, margin: float) -> str:
    """With no more digits than its margin of error leaves meaning in."""
    decimals = -floor(log10(margin / 2.5)) if margin > 0 else 9
    if decimals > 7 or value >= 1e12:
        return f"{value:.3g}"
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"
