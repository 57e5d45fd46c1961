"""What a scan says of itself."""

from collections.abc import Sequence

from forecause.records import Tally
from forecause.words.plain import listed, some

MOST_PAIRS = 5
FLATTERED = "These causes were chosen on the same rows that a backtest would score, which flatters them."


def summary(found: Tally) -> str:
    text = (
        f"The past of one series helps to predict another{', given the others that matter,' * found.direct} in "
        f"{found.links:,} of {found.pairs:,} ordered pairs, at a false discovery rate of {100 * found.alpha:g}%."
    )
    if found.target:
        text = _of_target(found)
    if found.explained:
        others = "Other series or hidden drivers explain" if found.factors else "Other series explain"
        text += f" {others} {found.explained:,} more that showed pair by pair."
    if found.direct and found.factors:
        text += f" The scan allowed for {_drivers(found.factors)}."
    if count := found.within_a_row:
        text += f" {count:,} pair{'s are' if count > 1 else ' is'} linked within a row, which has no direction."
    return text


def _of_target(found: Tally) -> str:
    count = f"{found.links:,} of {found.pairs:,} series help{'s' * (found.links == 1)}"
    given, rate = ", given the others that matter" * found.direct, f"{100 * found.alpha:g}%"
    text = f"{count} to predict {found.target}{given}, at a false discovery rate of {rate}."
    if not found.links or found.pairs == 1:
        return text
    if found.direct and found.every_cause:
        carry = "carry" if found.links > 1 else "carries"
        return f"{text} {some(found.leading)} {carry} the rest: no other series clearly adds anything."
    return f"{text} The evidence is strongest for {listed(found.leading[:3])}."


def try_forecast(command: str | None) -> str:
    how = f"run: {command}" if command else "add an analysis with them as its cause, and tests: [forecast, backtest]"
    return f"{FLATTERED} To try them, {how}"


def steps(direct: bool, factors: int) -> list[str]:
    hidden = [f"Allowed for {_drivers(factors)} that the series share, and that no column holds."] * bool(factors)
    given = "Tested each pair given the other series that matter for its effect, chosen by forward selection."
    return [*hidden, given] * direct


def hidden_drivers(count: int) -> str:
    return (
        f"The series share {_drivers(count)} that no column holds, which can make any two of them look linked. A "
        "direct scan allows for that: --direct, or direct in the config or in scan."
    )


def lost_units(series: Sequence[str]) -> str:
    why = "Units in which a series or a control is too short, or hardly varies, were left out of its pairs"
    return f"{why}: {some(series)}."


def lost_rows(series: Sequence[str]) -> str:
    return f"Rows with holes in {some(series)} were skipped. Each pair's nobs says how many it has."


def lost_pairs(pairs: Sequence[tuple[str, str]], reason: str) -> str:
    if len(pairs) == 1:
        return f"The pair {_pairs(pairs)} was left out: {reason}."
    return f"{len(pairs):,} pairs were left out: {_pairs(pairs)}. The first: {reason}."


def opposite_signs(pairs: Sequence[tuple[str, str]]) -> str:
    return (
        f"The total and the strongest lag have opposite signs in {_pairs(pairs)}. The total sums all lags, from the "
        "same row on. Test such a pair alone to see its curve and its interval."
    )


def _pairs(pairs: Sequence[tuple[str, str]]) -> str:
    return some([" → ".join(pair) for pair in pairs], MOST_PAIRS)


def _drivers(count: int) -> str:
    return "a hidden driver (a common factor)" if count == 1 else f"{count} hidden drivers (common factors)"
