"""A forecast and a backtest in words, with their warnings."""

from collections.abc import Iterator
from math import floor, log10
from typing import Any

import pandas as pd

from forecause.records import Outlook, TrackRecord
from forecause.words.amounts import span
from forecause.words.finding import MOST_NAMED, Finding, Line, question_of
from forecause.words.plain import listed, moment, p_equals, pvalue_text, some, three_digits
from forecause.words.steps import steps

SMALL_NUMBERS = "one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
MOST_TABLE_ROWS = 15
NO_ARCTAN = "A forecast leaves out the arctangent, since that is scaled by the later rows too."
SOUND_COVERAGE = 0.1  # either side of the level


def of_forecast(found: Outlook, path: pd.DataFrame) -> Finding:
    effect, level, is_panel = found.effect[0], f"{100 * found.level:g}%", path.index.nlevels > 1
    shown = path.groupby(level=0, sort=False).tail(1) if is_panel else path
    rows = {time: _numbers(found, row) for time, row in shown.iterrows()}

    def at(time: Any) -> str:
        row, what = rows[time], f"the chance that {effect} is 1" if found.centre == "chance" else effect
        told = f"At {moment(time)}, {what} is forecast at {row['forecast']}"
        told += f" ({level}: {row['low']} to {row['high']})" * (found.centre != "chance")
        return told + (f", or at {row['without']} without {_causes(found)}." if found.cause else ".")

    lines = [Line("Next", at(shown.index[0])), Line("Last", at(shown.index[-1]))][: min(len(shown), 2)]
    if is_panel:
        lines = [Line("The units", f"Each of {found.units:,} has its own forecast. {lines[0].text}")]
    lines += [*_of_centre(found), *_of_ends(found, "")]
    titles = {"forecast": "Forecast"} | {"low": "Low", "high": "High"} | {"without": "Without"}
    hidden = ["without"] * (not found.cause) + ["low", "high"] * (found.centre == "chance")
    table = [
        ({"Unit": str(time[0]), "Time": moment(time[1])} if is_panel else {"Time": moment(time)})
        | {title: row[key] for key, title in titles.items() if key not in hidden}
        for time, row in rows.items()
    ]
    question = question_of((), found.effect, [*found.cause, *found.controls])
    title = f"{found.centre.capitalize()} forecast" + f", with {level} intervals" * (found.centre != "chance")
    return Finding(question, "", tuple(lines), _thinned(table), title)


def of_backtest(found: Outlook, record: TrackRecord) -> Finding:
    causes, effect, many = _causes(found), found.effect[0], len(found.cause) > 1
    given = f", given {some(found.controls, MOST_NAMED + 1)}" * bool(found.controls)
    question = f"{'Do' if many else 'Does'} {causes} improve forecasts of {effect} out of sample{given}?"
    answer = "Yes" if record.pvalue <= 0.05 else "Not clearly" if record.gain >= 0.005 else "No"
    step, last = int(record.by_horizon.index[-1]), record.by_horizon.iloc[-1]
    gain = f"{ahead(found, step)}, {causes} {_moves(last['gain'], f'the error in {effect}', many)}"
    gain += f" ({p_equals(last['pvalue'])})."
    if step > 1:
        every = "both" if step == 2 else f"all {step}"
        gain += f" Over {every} steps, {'they' if many else 'it'} {_moves(record.gain, 'the error', many)}."
    best = int(record.by_horizon["gain"].idxmax())
    if record.pvalue <= 0.05 and (most := record.by_horizon["gain"].max()) >= max(2 * last["gain"], 0.01):
        gain += f" The gain is largest {ahead(found, best).lower()}, at {percent(most)}."
    first, last_origin = moment(record.periods[0].first), moment(record.periods[1].last)
    held = f"The {100 * found.level:g}% intervals held {record.coverage:.0%} of the values."
    if found.level - record.coverage > SOUND_COVERAGE:
        held += " Take them as too narrow."
    lines = [
        Line("What gain", gain),
        Line("Over time", _of_periods(record)),
        *[Line("Intervals", held)] * (found.centre != "chance"),
        Line(
            "How tried", f"There were {record.origins:,} origins, from {first} to {last_origin}. None saw a later row."
        ),
        *_of_ends(found, " at every origin"),
    ]
    table = [
        {"Ahead": span(found.step, int(str(step)))}
        | {
            "Error": three_digits(row["error"]),
            "Without": three_digits(row["error_without"]),
            "Gain": percent(row["gain"]),
        }
        | {"p": pvalue_text(row["pvalue"])}
        for step, row in record.by_horizon.iterrows()
    ]
    title = f"Gain in all: {percent(record.gain)} ({p_equals(record.pvalue)})"
    return Finding(question, f"{answer} ({p_equals(record.pvalue)})", tuple(lines), _thinned(table), title)


def ahead(found: Outlook, step: int) -> str:
    """'Six months ahead'."""
    count, rest = span(found.step, step).split(" ", 1)
    spelled = {"a": "one", "an": "one"} | {str(number): word for number, word in enumerate(SMALL_NUMBERS, 1)}
    return f"{spelled.get(count, count).capitalize()} {rest} ahead"


def percent(share: float) -> str:
    return f"{round(100 * share):,}%".replace("-", "−")


def steps_of(found: Outlook) -> tuple[str, ...]:
    return tuple(step.replace("Tested", "Modelled", 1) for step in steps(found.background, found.units))


def _causes(found: Outlook) -> str:
    return some(found.cause, MOST_NAMED + 1)


def _moves(gain: float, what: str, many: bool) -> str:
    if not round(100 * gain):
        return f"leave{'s' * (not many)} {what} as it is"
    return f"{'cut' if gain > 0 else 'raise'}{'s' * (not many)} {what} by {percent(abs(gain))}"


def _of_periods(record: TrackRecord) -> str:
    before, after = record.periods
    gains = f"{percent(before.gain)} up to {moment(before.last)}, and {percent(after.gain)} after"
    if percent(before.gain) == percent(after.gain):
        return "The gain was steady."
    if not record.gain_changes:
        return f"The gain was {gains}, but that change may be chance."
    turn = ""
    if before.gain * after.gain < 0:
        turn = ": it helped, and then did harm" if before.gain > 0 else ": it did harm, and then helped"
    return f"The gain changed{turn}. It was {gains}."


def _of_centre(found: Outlook) -> Iterator[Line]:
    undone = f" It is in the units that were given, with {listed(found.undone)} undone."
    kinds = {
        "mean": "Each forecast is a mean.",
        "median": "Each forecast is a median: the value is as likely to be above it as below.",
        "chance": "Each forecast is the chance of a 1.",
    }
    yield Line("What it is", kinds[found.centre] + undone * bool(found.undone))


def _of_ends(found: Outlook, when: str) -> Iterator[Line]:
    texts = [
        f"{name} runs on {span(found.step, lead)} past {found.effect[0]}, and is taken as given that far{when}."
        if lead > 0
        else f"{name} ends {span(found.step, -lead)} before {found.effect[0]}, and is forecast from there{when}."
        for name, lead in found.leads.items()
    ]
    if texts:
        yield Line("The ends", " ".join(texts))


def _numbers(found: Outlook, row: "pd.Series[float]") -> dict[str, str]:
    """With no more digits than the interval leaves meaning in."""
    if found.centre == "chance":
        return {str(key): percent(value) for key, value in row.items()}
    width = row["high"] - row["low"] or abs(row["forecast"]) / 100 or 1
    decimals = 1 - floor(log10(width))
    form = f",.{max(decimals, 0)}f" if -12 < decimals < 9 else ".6g"
    return {str(key): f"{round(value, decimals) + 0:{form}}".replace("-", "−") for key, value in row.items()}


def _thinned(table: list[dict[str, str]]) -> tuple[dict[str, str], ...]:
    if len(table) <= MOST_TABLE_ROWS:
        return tuple(table)
    return (*table[: MOST_TABLE_ROWS - 2], dict.fromkeys(table[0], "…"), table[-1])


def holes(rows: int) -> str:
    return (
        f"A value is missing in {rows:,} row{'s' * (rows > 1)}. Such rows were skipped in fitting that series, and "
        "its own forecast stands in for the value."
    )


def far_outside(name: str, low: float, high: float) -> str:
    return (
        f"The forecast goes far outside the range that {name} has had, {three_digits(low)} to {three_digits(high)}. "
        "Nothing in the record says whether the pattern holds that far out."
    )


def too_wide(name: str) -> str:
    return f"The intervals grow to many times the range that {name} has had, so the last steps say little."


def standing_still(name: str) -> str:
    return f"{name} has stood still up to its last row. The forecast assumes that it will move again as it once did."


def late_outlier(name: str, value: float, place: str) -> str:
    return (
        f"{name} is {value:,.6g} at {place}, which may be a slip or a real turn. It is too recent to tell, and the "
        "forecast takes it as real. Blank it if it is not."
    )


def constant(name: str) -> str:
    return f"{name} is constant in these rows, so the forecast can learn nothing from it."


def far_plan(name: str) -> str:
    return f"The later values of {name} lie far outside its past range, where its link has never been seen."


def few_origins(count: int, worst: str) -> str:
    return f"Over half of the error comes from {count} origins, the worst at {worst}. The gain is mostly theirs."
