"""What was allowed for, in plain words and in those of a paper. Series that had the same thing share a sentence."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from forecause.records import SWITCH_OF, Allowance, Feature
from forecause.words.plain import some

MOST_PLACES, MOST_SERIES = 6, 12
TRANSFORMS = {"log": "logarithm", "sqrt": "square root", "arctan": "arctangent", "diff": "change"}
# Each in plain words, and then in a paper's if those differ.
SENTENCES: dict[Feature, tuple[str, ...]] = {
    "idle": ("Left out the stretches in which {who} stood still",),
    "closed": ("Left out the rows in which {who} stood still at one point of a cycle, as on a day of closing",),
    "transform": (
        "Tested the {how} of {who}, whose swings grow with the level",
        "Tested the {how} of {who}, to stabilise the variance",
    ),
    "unit root": (
        "Allowed for a unit root in {who}, that is, for wandering like a random walk",
        "Did not reject a unit root in {who}",
    ),
    "outliers": ("Limited the weight of outliers in {who}", "Limited the weight of additive outliers in {who}"),
    "factors": ("Allowed for {what} in the errors of {who}, which the units share",),
}
OF_PARTS = ("Allowed for {what} in {who}",)
SCOPES = {
    "test": (
        "The response itself does not allow for {what} in {who}, since the cause can account for it",
        "Left {what} in {who} out of the response, since the predictor could account for it",
    ),
    "response": ("The response also allows for {what} in {who}", "Also allowed, in the response, for {what} in {who}"),
}
SPARED = (
    "The response itself keeps the outliers in {who}, since they seem to be part of the link",
    "Kept the outliers in {who} in the response, since they seemed to be part of the link",
)


def steps(allowances: Sequence[Allowance], units: int = 1, in_response: bool = False) -> tuple[str, ...]:
    """Each names the option that turns it off."""

    def switch(found: Allowance) -> str:
        name = SWITCH_OF.get(found.feature)
        off = "season=None or --season none" if name == "season" else f"{name}=False or --no-{name}"
        return f" Turn it off with {off}." * bool(name and found.scope != "test")

    return tuple(
        f"{text}.{switch(first)}"
        for first, text in _sentences(_of_response(allowances) if in_response else allowances, units, 0)
    )


def formal_steps(allowances: Sequence[Allowance], units: int = 1, in_response: bool = False) -> str:
    return as_we(
        f"{text}." for _, text in _sentences(_of_response(allowances) if in_response else allowances, units, -1)
    )


def _of_response(allowances: Sequence[Allowance]) -> list[Allowance]:
    """With no test beside it, a response tells only what it holds, and what the cause explains."""
    explained = [replace(found, scope="both") for found in allowances if found.scope == "test"]
    return [
        replace(found, scope="both") if found.scope == "response" else found
        for found in allowances
        if found not in explained
    ]


def as_we(sentences: Iterable[str]) -> str:
    return " ".join(f"We {each[0].lower()}{each[1:]}" for each in sentences)


def removed(allowances: Iterable[Allowance]) -> tuple[str, ...]:
    """For tests that get the series without these features."""
    return tuple(
        f"Differenced {_who(same, 1)}, for which a unit root was not rejected."
        if same[0].feature == "unit root"
        else f"Removed {feature_of(same[0])} from {_who(same, 1)}."
        for same in _alike(allowances)
    )


def feature_of(found: Allowance) -> str:
    """'a weekly cycle'."""
    if found.feature == "factors":
        return "a common factor" if found.count == 1 else f"{found.count} common factors"
    if found.feature == "cycle" and found.label[0].isdigit():
        return f"a cycle of {found.label.replace('-', ' ')}s"
    if found.feature in ("trend", "cycle"):
        return f"{'an' if found.label == 'exponential' else 'a'} {found.label} {found.feature}"
    others = {"growing cycle": "a cycle that grows or shrinks", "shift": "a level shift", "unit root": "a unit root"}
    return others.get(found.feature, found.feature)


def transformed(name: str, transform: str | None) -> str:
    return f"the {TRANSFORMS[transform]} of {name}" if transform else name


def _alike(allowances: Iterable[Allowance]) -> list[list[Allowance]]:
    return [
        list(same)
        for _, same in groupby(
            allowances,
            lambda each: (each.feature, each.scope, feature_of(each), each.feature == "transform" and each.label),
        )
    ]


def _sentences(allowances: Iterable[Allowance], units: int, form: int) -> Iterable[tuple[Allowance, str]]:
    for same in _alike(allowances):
        first = same[0]
        forms = SCOPES.get(first.scope, SENTENCES.get(first.feature, OF_PARTS))
        template = (SPARED if (first.feature, first.scope) == ("outliers", "test") else forms)[form]
        yield (
            first,
            template.format(
                who=_who(same, units, None if form else MOST_SERIES),
                what=feature_of(first),
                how=TRANSFORMS.get(first.label),
            ),
        )


def _who(same: Sequence[Allowance], units: int, most: int | None = None) -> str:
    def where(found: Allowance) -> str:
        if found.feature == "factors":
            return ""
        if units > 1:
            return f" ({found.units} of {units} units)"
        if not found.places or len(same) > MOST_PLACES:
            return ""
        if found.count:
            return f" ({found.count:,} rows, from {found.places[0]} to {found.places[1]})"
        values = [f"{value:.6g} " for value in found.values] or [""] * len(found.places)
        return (
            f" ({some([f'{value}at {place}' for value, place in zip(values, found.places, strict=True)], MOST_PLACES)})"
        )

    return some([each.series + where(each) for each in same], most or len(same))
