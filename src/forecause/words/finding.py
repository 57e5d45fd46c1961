"""A finding: a few short lines, each of which answers one question. Tables, titles and paragraphs quote these."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import floor, log10
from typing import Any, NamedTuple

import numpy as np

from forecause.records import Agreement, Levels, Outcome, Shape, Size, Wording, is_clear, is_timed
from forecause.words.amounts import change, figure, impulse, same_row, span
from forecause.words.cautions import FEW_SWINGS, MIXED_RATE, OWN_MEMORY, beyond_the_horizon
from forecause.words.plain import aligned, listed, p_equals, some, three_digits

MOST_NAMED = 4
MOST = 0.6  # of what comes after lag 0, which a single lag may have
KIND_WORDS = {"linear": "linear", "nonlinear": "nonlinear in the mean", "variance": "in the variance"}
ANSWERS = {"link": "Yes", "mixed": "Mixed", "none": "No evidence"}
SIDE_BY_SIDE = "Some results side by side"
SIZE_TOPICS = ("How much", "At once", "How late")


class Line(NamedTuple):
    topic: str
    text: str


@dataclass(frozen=True)
class Finding:
    question: str
    answer: str
    lines: tuple[Line, ...]
    table: tuple[dict[str, str], ...] = ()  # a row for each pair, if there are several
    title: str = ""  # the leading pair's numbers, for a figure

    @classmethod
    def stored_in(cls, result: Mapping[str, Any]) -> "Finding | None":
        """Releases before 0.4 stored only a summary, and so do the methods that answer a single question."""
        found = result.get("finding")
        return found and cls(**found | {"lines": tuple(Line(*line) for line in found["lines"])})

    @property
    def sizes(self) -> str:
        return " ".join(text for topic, text in self.lines if topic in SIZE_TOPICS or text == FEW_SWINGS)

    @property
    def paragraph(self) -> str:
        return " ".join(
            [*filter(None, [self.answer and f"{self.question} {self.answer}."]), *(text for _, text in self.lines)]
        )

    def __str__(self) -> str:
        return self.laid_out()

    def laid_out(self, width: int | None = None) -> str:
        table = [list(self.table[0]), *(list(row.values()) for row in self.table)] if self.table else []
        parts = [f"{self.question}  {self.answer}".strip(), aligned(self.lines, width), aligned(table)]
        return "\n\n".join(filter(None, parts))


def of_response(sizes: Sequence[Size]) -> Finding:
    first, lines = sizes[0], [*_of_size(sizes[0]), *_of_others(sizes)]
    question = "How does {1} follow {0}?".format(
        *(listed(list(dict.fromkeys(each))) for each in zip(*(size.pair for size in sizes), strict=True))
    )
    return Finding(question, "", tuple(lines), _table(sizes), title_of(first))


def question_of(cause: Sequence[str], effect: Sequence[str], controls: Sequence[str] = (), units: int = 1) -> str:
    given = f", given {some(controls, MOST_NAMED + 1)}" if controls else ""
    if not cause:
        return f"What comes next for {listed(effect)}{given}?"
    where = f"{',' * bool(given)} in some of the {units:,} units" * (units > 1)
    verb = "Do" if len(cause) > 1 else "Does"
    return f"{verb} {some(cause, MOST_NAMED + 1)} help to predict {listed(effect)}{given}{where}?"


def scan_question(effects: Sequence[str]) -> str:
    return f"Which series help to predict {some(effects, MOST_NAMED) or 'which'}?"


def of_verdict(found: Outcome) -> Finding:
    question = question_of(found.cause, found.effect, found.controls, found.units)
    reach = f", lags up to {found.max_lag}" * (found.conclusion == "none")
    answer = f"{ANSWERS[found.conclusion]} ({p_equals(found.pvalue)}{reach})"
    found = replace(found, sizes=_timed(found))
    title = title_of(found.sizes[0]) if _tells_size(found) else ""
    return Finding(question, answer, tuple(_of_outcome(found)), _table(found.sizes), title)


def _timed(found: Outcome) -> tuple[Size, ...]:
    return tuple(
        size if is_timed(size.comes_later, found.conclusion) else replace(size, comes_later=False, repaid=False)
        for size in found.sizes
    )


def title_of(size: Size) -> str:
    words = size.wording
    total = figure(words, size.total, size.total_interval, _level(size))
    total = f"Total{_within(size)} for a rise of {impulse(words)}: {total}"
    return total + f". Delay: {span(words.step, size.delay, size.delay_interval)}" * size.comes_later


def _within(size: Size) -> str:
    """The horizon is named unless the total is the whole response."""
    is_part = size.unfinished or size.shortened or size.to == "shock"
    return f" within {span(size.wording.step, size.horizon)}" * is_part


def _tells_size(found: Outcome) -> bool:
    """A link in the variance has none, unless the mean follows too."""
    if not found.sizes or not (found.shape and found.shape.kind == "variance"):
        return bool(found.sizes)
    return found.sizes[0].comes_later or is_clear(found.sizes[0].at_once_interval)


def _tells_timing(size: Size) -> bool:
    return size.comes_later or size.mostly_beyond or bool(size.agreement and size.agreement.delays)


def _of_outcome(found: Outcome) -> Iterator[Line]:
    sizes, shape, is_link = found.sizes, found.shape, found.conclusion == "link"
    if found.few_swings:
        yield Line("Caution", FEW_SWINGS)
    if found.conclusion == "mixed":
        shared = f" {OWN_MEMORY}" * is_clear(sizes[0].at_once_interval)
        yield Line("Why mixed", f"The test does not show a link, but the response does. {MIXED_RATE}{shared}")
    if shape:
        yield Line("What shape", _of_shape(shape))
    if _tells_size(found):
        opening = {"nonlinear": "Taken as a straight line, ", "variance": "In the mean, "}[shape.kind] if shape else ""
        yield from _of_size(sizes[0], opening, is_predictive=found.conclusion != "none")
    elif is_link and not sizes:
        yield Line("How much", "There are too few rows to say, beside the other series.")
    if is_link and not (sizes and _tells_timing(sizes[0])):
        if shape and shape.lag:
            yield Line("How late", f"That shape is clearest {span(shape.wording.step, shape.lag)} later.")
        elif sizes:
            accounts = f" What comes in {same_row(sizes[0].wording.step)} accounts for what the past predicts."
            is_now = is_clear(sizes[0].at_once_interval)
            unknown = "Nothing clearly comes later." if is_now else "The data cannot say how late the link acts."
            yield Line("How late", unknown + accounts * found.all_at_once)
    yield from _of_others(sizes, is_predictive=found.conclusion != "none")
    if found.short_echo:
        stale = ", or some prices are stale" * (sizes[0].wording.step[1] == "working day")
        yield Line(
            "Caution",
            f"So quick a link can come from the measuring, as when one series is an average over its period{stale}.",
        )
    if is_link:
        yield Line("What gain", "A backtest shows how much it helps out of sample: run forecause forecast.")


def _level(size: Size) -> str:
    return f"{100 * (1 - size.alpha):g}%: "


def _of_size(size: Size, opening: str = "", is_predictive: bool = True) -> Iterator[Line]:
    words, at_once = size.wording, float(size.by_lag.estimate[0])
    held = listed(size.held) if len(size.held) <= MOST_NAMED else f"{len(size.held)} other series"
    event = f"a {'surprise' if size.to == 'shock' else 'lasting rise'} of {impulse(words)}"
    given, how = f"with {held} held, " * bool(held), " on average" * bool(size.agreement)
    text = f"{opening}{given}{event} goes{how} with {_total(size)}"
    if not is_predictive and is_clear(size.total_interval):
        text += f", but nothing clearly comes after {same_row(words.step)}"
    yield Line("How much", f"{text[0].upper()}{text[1:]}.")
    if is_now := is_clear(size.at_once_interval):
        amount = change(words, at_once, size.at_once_interval)
        yield Line(
            "At once", f"In {same_row(words.step)} there is {amount}, but the data cannot tell which moved the other."
        )
    if size.comes_later:
        yield Line("How late", _timing(size, is_now))
    if size.mostly_beyond:
        yield Line("Caution", beyond_the_horizon(span(words.step, size.horizon)))
    if size.agreement:
        yield Line("The units", _of_units(size, size.agreement))


def _of_units(size: Size, found: Agreement) -> str:
    """Units that differ in timing cannot be compared on one shape."""
    signs = f"{found.same_sign:,} of {found.units:,} respond in the same direction"
    if found.delays or not size.comes_later:
        signs = f"A rise clearly comes later in {found.rising:,} of {found.units:,}, and a fall in {found.falling:,}"
    if found.delays:
        first, last = size.wording.step[0] * found.delays[0], span(size.wording.step, found.delays[1])
        return f"{signs}. They differ in timing, with delays of {first:,g} to {last}."
    differ = "by more than chance" if found.pvalue <= size.alpha else "by no more than chance"
    return f"{signs}. They differ {differ} (I² = {found.heterogeneity:.0%})."


def _total(size: Size) -> str:
    words, curve = size.wording, size.by_lag
    is_sum = size.to == "shock" and not words.of_changes
    where = f" in {words.effect}" + (f", summed over {span(words.step, size.horizon)}" if is_sum else _within(size))
    text = change(words, size.total, size.total_interval, where, _level(size))
    if size.repaid and size.to == "unit" and (peak := int(np.abs(curve.cumulative).argmax())):
        band = curve.cumulative_low[peak], curve.cumulative_high[peak]
        most = change(words, curve.cumulative[peak], band, f" in {words.effect} at first", _level(size))
        return f"{most}, which falls back to {figure(words, size.total, size.total_interval)}{_within(size)}"
    return text + ", and more is still to come" * (size.unfinished and size.comes_later)


def _timing(size: Size, is_now: bool) -> str:
    words, curve = size.wording, size.by_lag.estimate
    later, what, against = size.total - curve[0], "the rest" if is_now else "it", ""
    if size.repaid and np.abs(size.by_lag.cumulative).argmax():
        what = "the peak"
    elif is_now and later * curve[0] < 0:
        against, what = "The later part seems to go the other way. ", "it"
        if is_clear(size.later_interval):
            against = f"The later part goes the other way, with {change(words, later, size.later_interval)}. "
    elif not is_clear(size.total_interval):
        against, what = "Though the total is unclear, something does come later. ", "it"
    if abs(curve[size.delay]) >= MOST * np.abs(curve[1:]).sum():
        return f"{against}Most of {what} comes {span(words.step, size.delay)} later."
    return f"{against}Half of {what} comes within {span(words.step, size.delay, size.delay_interval)}."


def _of_others(sizes: Sequence[Size], is_predictive: bool = True) -> Iterator[Line]:
    if len(sizes) > 1:
        clear = [_name(size, sizes) for size in sizes if is_clear(size.total_interval)]
        later = [_name(size, sizes) for size in sizes if size.comes_later]
        which = "No total is clear of 0" + f", but something follows {some(later, MOST_NAMED + 1)}" * bool(later)
        if clear:
            which = f"The total is clear of 0 for {some(clear, MOST_NAMED + 1)}"
            which += ", which with no link found may be the same row's work" * (not is_predictive)
        yield Line("Which ones", f"{which}. The intervals are widened to hold for all {sizes[0].family} at once.")


def _name(size: Size, sizes: Sequence[Size]) -> str:
    return size.pair[0] if len({each.pair[1] for each in sizes}) == 1 else " → ".join(size.pair)


def _table(sizes: Sequence[Size]) -> tuple[dict[str, str], ...]:
    return tuple(
        {
            "Cause" if _name(size, sizes) == size.pair[0] else "Pair": _name(size, sizes),
            "Rise": "1%" if size.wording.cause_in_percent else "1",
            f"Total ({_level(size)[:-2]})": figure(size.wording, size.total, size.total_interval) + _within(size),
            "Delay": span(size.wording.step, size.delay, size.delay_interval) * size.comes_later,
        }
        for size in sizes
        if len(sizes) > 1
    )


def _of_shape(shape: Shape) -> str:
    cause, effect = shape.wording.cause, shape.wording.effect
    if shape.levels:
        return f"It is curved: {_by_level(shape.levels, shape.wording)}."
    up, down = f"{effect} rises", f"{effect} falls"
    if shape.kind == "variance":
        up, down = f"the swings of {effect} grow", f"the swings of {effect} shrink"
    moves, strong, weak = up if shape.rises else down, *(shape.regimes or ("", ""))
    phrases = {
        "differs": "its shape differs between the units",
        "two-sided": f"{moves} after {cause} is far from its mean, in either direction",
        "surprise": f"{moves} after a large surprise in {cause}, in either direction",
        "high": f"{moves} with {cause}, mostly when {cause} is high",
        "low": f"{moves} with {cause}, mostly when {cause} is low",
        "even": f"{moves} with {cause}" + ", though not in a straight line" * (shape.kind != "variance"),
        "mostly": f"{moves} with {cause}, mostly given {strong}",
        "opposite": f"{moves} with {cause} given {strong}, and does the opposite given {weak}",
    }
    return f"It is {KIND_WORDS[shape.kind]}: {phrases[shape.form]}."


def _by_level(levels: Levels, words: Wording) -> str:
    """'a lasting move in temp from 20 to −15 goes with a rise of 17% in deaths …', for each end of the curve."""
    words, ends = (
        replace(words, cause_in_percent=False),
        [end for end in (0, -1) if levels.level[end] != levels.reference],
    )

    def at(level: float) -> str:
        if levels.level[0] < 0 < levels.level[-1]:  # a level near 0 needs no more decimals than the others
            level = round(level, 2 - floor(log10(np.abs(levels.level).max()))) + 0
        return three_digits(level).replace("-", "−")

    totals = [
        f"{at(levels.level[end])} goes with "
        + change(
            words, levels.total[end], (levels.low[end], levels.high[end]), f" in {words.effect}" * (end == ends[0])
        )
        for end in ends
    ]
    move = "for one row, a move" if words.of_changes else "a lasting move"
    return f"{move} in {levels.name} from {at(levels.reference)} to {', and one to '.join(totals)}"
