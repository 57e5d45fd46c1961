"""Sizes and delays in the data's own units and the calendar's."""

from collections.abc import Mapping, Sequence
from math import expm1, floor, log10

from forecause.records import RESCALED, Interval, Wording, is_clear
from forecause.words.steps import TRANSFORMS


def wording_of(cause: str, effect: str, transforms: Mapping[str, Sequence[str]], step: tuple[float, str]) -> Wording:
    done = given = [[step for step in transforms.get(name, ()) if step != RESCALED] for name in (cause, effect)]
    while all(steps[-1:] == ["diff"] for steps in done):
        done = [steps[:-1] for steps in done]
    x, y = (name if steps == ["log"] else named(name, steps) for name, steps in zip((cause, effect), done, strict=True))
    return Wording(x, y, done[0] == ["log"], done[1] == ["log"], done is not given, step)


def named(name: str, steps: Sequence[str]) -> str:
    if (steps := [step for step in steps if step != RESCALED]) == ["log", "diff"]:
        return f"the log growth of {name}"
    return (
        "".join(f"the {TRANSFORMS.get(step, step)} of " for step in reversed(steps)).replace("change of", "change in")
        + name
    )


def impulse(words: Wording) -> str:
    return f"{'1%' if words.cause_in_percent else '1'} in {words.cause}"


def measure(words: Wording, to: str = "unit") -> str:
    """What a total measures."""
    event = "surprise" if to == "shock" else "lasting rise"
    return f"Change in {words.effect}{' (%)' * words.effect_in_percent} after a {event} of {impulse(words)}"


def same_row(step: tuple[float, str]) -> str:
    return f"the same {step[1] if step[0] == 1 else 'row'}"


def span(step: tuple[float, str], lags: int, interval: tuple[int, int] = (0, 0)) -> str:
    """'a day', '2 rows', '7 months (6 to 8)'."""
    (length, unit), (low, high) = step, (f"{step[0] * each:,g}" for each in interval)
    count = length * lags
    if count == 1 and low == high:
        return "an hour" if unit == "hour" else f"a {unit}"
    return f"{count:,g} {unit}{'s' * (count != 1)}" + f" ({low} to {high})" * (low != high)


def as_told(words: Wording, value: float) -> float:
    """In percent for a series in logarithms. Between two such series it is the elasticity, as it stands."""
    if words.cause_in_percent:
        return value if words.effect_in_percent else value / 100
    return 100 * expm1(min(value, 100)) if words.effect_in_percent else value


def numbers(words: Wording, value: float, interval: Interval) -> tuple[str, str, str]:
    """The value and its interval, with no more digits than the margin of error leaves meaning in."""
    value, low, high = (float(as_told(words, each)) for each in (value, *interval))

    def text(number: float, shows_its_sign: bool = True) -> str:
        decimals = -floor(log10((high - low) / 5)) if high > low else 9
        if number and shows_its_sign and not round(number, decimals):
            decimals = -floor(log10(abs(number)))
        is_far = decimals > 7 or abs(number) >= 1e12
        digits = f"{number:.3g}" if is_far else f"{round(number, decimals) + 0:,.{max(decimals, 0)}f}"
        return (
            "−" * (number < 0 and float(digits.replace(",", "")) != 0)
            + digits.removeprefix("-")
            + "%" * words.effect_in_percent
        )

    return text(value, is_clear(interval)), text(low), text(high)


def figure(words: Wording, value: float, interval: Interval, level: str = "") -> str:
    """'−0.7 (95%: −0.9 to −0.5)'."""
    middle, low, high = numbers(words, value, interval)
    return f"{middle} ({level}{low} to {high})"


def change(words: Wording, value: float, interval: Interval, where: str = "", level: str = "") -> str:
    """'a fall of 0.7 in sales (95%: 0.5 to 0.9)', or 'no clear rise or fall in sales: 0.2 (95%: −0.3 to 0.9)'."""
    if not is_clear(interval):
        return f"no clear rise or fall{where}: {figure(words, value, interval, level)}"
    middle, *ends = (each.removeprefix("−") for each in numbers(words, value, interval))
    near, far = ends if value > 0 else ends[::-1]
    return f"a {'rise' if value > 0 else 'fall'} of {middle}{where} ({level}{near} to {far})"
