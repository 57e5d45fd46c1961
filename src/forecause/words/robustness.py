"""The few lines that lead a table of robustness."""

from collections.abc import Iterator, Sequence

from forecause.records import Checks, Interval, Leads, Variant, Wording
from forecause.words.amounts import change, figure, impulse, span
from forecause.words.finding import Finding, Line
from forecause.words.plain import listed, p_equals

MOST_NAMED = 3
PARTS = ("halves", "splits")  # which are named for the rows that they keep
AGAINST = ("rests on", "falls", "other sign")
NO_SECOND_TEST = "Give the verdict's p-value. The variants only describe it, and the smallest of theirs is no finding."


def of_checks(found: Checks, verdict: Finding) -> Finding:
    lines = [Line("The finding", f"{verdict.question} {verdict.answer}."), *_of_standing(found)]
    if found.leads and found.leads.shown:
        lines.append(Line("Its leads", _of_leads(found, found.leads)))
    lines += [*_of_sizes(found), *_of_others(found), Line("To report", NO_SECOND_TEST)]
    return Finding("Does the finding hold up?", _answer(found), tuple(lines))


def _of(found: Checks, *checks: str) -> list[Variant]:
    return [each for each in found.variants if each.check in checks and each.outcome != "not run"]


def _with(found: Checks, *outcomes: str) -> list[Variant]:
    return [each for each in found.variants if each.outcome in outcomes]


def _answer(found: Checks) -> str:
    if not _of(found, "fifths"):
        return "Too few rows to tell"
    if found.leads and found.leads.made_from_effect:
        return "No, the cause seems to be made from the effect"
    is_link = found.conclusion != "none"
    is_near = found.alpha / 10 < (found.variants[0].pvalue or 0) <= 2 * found.alpha and not _with(found, "rests on")
    if found.stable:
        return "Stable" + ", but the effect also moves first" * bool(found.leads and found.leads.shown and is_link)
    return "Not stable" + ", as the evidence is borderline" * is_near


def _named(variants: Sequence[Variant], found: Checks) -> str:
    """'Without March to June 2020, p = 0.410.'"""

    def one(each: Variant) -> str:
        if (words := found.wording) and each.outcome == "other sign":
            return f"{each.choice}, the total has the other sign: {_size(each, words)}."
        if words and found.conclusion == "mixed" and each.total is not None:
            return f"{each.choice}, the response shows no later link, with a total of {_size(each, words)}."
        name = each.note if each.check in PARTS and each.outcome == "rests on" else each.choice
        return f"{name}, {p_equals(each.pvalue or 0)}."

    more = len(variants) - MOST_NAMED
    return " ".join([*map(one, variants[:MOST_NAMED]), *[f"The table has {more} more."] * (more > 0)])


def _of_standing(found: Checks) -> Iterator[Line]:
    stands, against, weak = _with(found, "stands"), _with(found, *AGAINST), len(_with(found, "fewer rows"))
    if rests := _with(found, "rests on"):
        # The stretch that the evidence picks out says all that the parts which hold it would.
        narrow = [each for each in rests if each.check in ("stretch", "units", "splits")]
        yield Line("Rests on", _named(narrow or rests, found))
    counted, is_none = len(stands) + len(against), found.conclusion == "none"
    shown = len(against if is_none else stands)
    claim = "The response shows a link" if found.conclusion == "mixed" else f"{'A' if is_none else 'The'} link shows"
    count = "all" if shown == counted else f"{shown or 'none'} of the"
    text = f"{claim} in {count} {counted} variants of the rows and the model."
    if weak:
        text += f" {weak} more {'is' if weak == 1 else 'are'} inconclusive on fewer rows, and not counted."
    if counted:
        yield Line("Variants", text)
    if others := _with(found, "falls", "other sign"):
        chance = " A few can be small by chance, or for want of what was left out." * is_none
        yield Line("Exceptions", _named(others, found) + chance)


def _sized(variant: Variant) -> tuple[float, Interval]:
    return variant.total or 0, (variant.low or 0, variant.high or 0)


def _size(variant: Variant, words: Wording) -> str:
    return figure(words, *_sized(variant))


def _of_leads(found: Checks, leads: Leads) -> str:
    if not (words := found.wording):
        return f"The effect moves before the cause does ({p_equals(leads.pvalue)})."
    x, y = words.cause, words.effect
    if leads.made_from_effect:
        return (
            f"A mix of earlier and later values of {y} gives {x} all but exactly, as a centred mean would. So {x} "
            f"holds the future of {y}, and predicts it for that reason alone."
        )
    text = f"The past of {y} also helps to predict {x} ({p_equals(leads.pvalue)})."
    [before] = _of(found, "leads")
    if before.sign and leads.net is not None and leads.net_interval:
        early, net = change(words, *_sized(before)), figure(words, leads.net, leads.net_interval)
        when = f"In the {span(words.step, leads.rows)} before a rise of {impulse(words)}"
        text += f" {when} there is {early}, and with that the total is {net}."
    return f"{text} The cause may be announced or foreseen, may respond to the effect, or may be made from its future."


def _of_sizes(found: Checks) -> Iterator[Line]:
    own, words = found.variants[0], found.wording
    if not words or (total := own.total) is None:
        return
    # Parts of half the rows or fewer stray by chance, and a total over other lags is another quantity.
    alike = _of(found, "fifths", "stretch", "units", "differences", "steps", "controls")
    sized = [each for each in alike if each.comparable and each.total is not None and each.low != each.high]
    if sized and found.conclusion != "none":
        far = max(sized, key=lambda each: abs((each.total or 0) - total) / ((each.high or 0) - (each.low or 0)))
        text = f"For a rise of {impulse(words)}, the total in {words.effect} is {_size(own, words)}."
        yield Line("How much", f"{text} {far.choice}, where it differs most clearly, it is {_size(far, words)}.")
    if found.asymmetric:
        up, down, gap = _of(found, "shape")
        sides = ("its rises", "its falls") if up.choice == "Rises" else ("moves above its mean", "those below")
        yield Line(
            "Its shape",
            f"The two sides of {words.cause} differ ({p_equals(gap.pvalue or 0)}). The total is {_size(up, words)} for "
            f"{sides[0]}, and {_size(down, words)} for {sides[1]}.",
        )


def _of_others(found: Checks) -> Iterator[Line]:
    for placebos in _of(found, "placebos"):
        yield Line("Placebos", placebos.note)
    if tests := _of(found, "tests"):
        small = sum((each.pvalue or 0) <= found.alpha for each in tests)
        misled = list(
            dict.fromkeys(each.choice.partition(",")[0].replace("Text", "the text") for each in tests if each.note)
        )
        text = f"{small} of {len(tests)} usual tests find{'s' * (small == 1)} a link. They do not count"
        known = f", and on such data {listed(misled)} {'is' if len(misled) == 1 else 'are'} known to raise false alarms"
        yield Line("Other tests", f"{text}{known * bool(misled)}.")
