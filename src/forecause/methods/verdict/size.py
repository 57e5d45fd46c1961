"""Which way a link goes, and how far."""

from collections.abc import Sequence
from typing import Any

from forecause.methods.verdict.naming import Link, strongest
from forecause.methods.verdict.shape import Outline, outline
from forecause.methods.verdict.slope import Slope, slope_of
from forecause.methods.verdict.terms import Term
from forecause.methods.verdict.units import agreement, mean_slope, unit_slope
from forecause.methods.verdict.words import Transforms, delay, size_clause


def size_of(
    link: Link, detected: bool, shape: Outline, units: Sequence[Any], alpha: float, transforms: Transforms
) -> dict[str, Any]:
    """The fields of a `Verdict` on the link's size. With no link they are for lag 1, which no data chose."""
    pairs, lag = link.evidence.pairs, link.lag if detected else 1
    term = _linear_term(link) if detected else Term("value", link.term.causes[:1])
    slopes = [slope_of(pair, term, lag) for pair in pairs]
    slope = mean_slope(pairs, slopes)
    interval = slope.interval(alpha) if slope else None
    fields: dict[str, Any] = {"slope": slope and slope.value, "interval": interval, "sign": None, "description": ""}
    if len(pairs) > 1:
        fields["unit_slopes"] = tuple(unit_slope(*each, alpha) for each in zip(units, pairs, slopes, strict=True))
        fields["agreement"] = slope and agreement(slopes, slope.value, alpha)

    later = delay(pairs[0].effect.setting.clock, lag)
    if detected:
        fields["sign"] = sign_of(link, alpha, shape, slope)
    if detected and link.kind != "linear":
        fields["description"] = (
            "its shape differs between the units" if link.by_unit else f"{later} later, {shape.phrase}"
        )
    elif slope and interval:
        value = slope.value if detected else None
        clause = size_clause(term.causes[0], pairs[0].effect.name, later, value, interval, transforms)
        fields["description"] = clause + ", on average" * (len(pairs) > 1)
    return fields


def sign_of(link: Link, alpha: float, shape: Outline | None = None, slope: Slope | None = None) -> int | None:
    """1 or −1 if the effect moves one way with the cause. The `shape` and `slope` are worked out if not given."""
    pairs = link.evidence.pairs
    if link.kind != "linear":
        return None if link.by_unit or link.kind == "variance" else (shape or outline(link)).sign
    slope = slope or mean_slope(pairs, [slope_of(pair, _linear_term(link), link.lag) for pair in pairs])
    if slope and not min(slope.interval(alpha)) < 0 < max(slope.interval(alpha)):
        return 1 if slope.value > 0 else -1
    return None if link.by_unit else 1 if link.score > 0 else -1


def _linear_term(link: Link) -> Term:
    """The straight line that fits best at the link's lag."""
    if link.term.kind == "linear":
        return link.term
    weights = link.evidence.of_kind("linear") * [term.causes == link.term.causes[:1] for term in link.evidence.terms]
    weights[: link.lag - 1] = weights[link.lag :] = 0
    return (
        link.evidence.terms[strongest(link.evidence, weights)[1]]
        if weights.any()
        else Term("value", link.term.causes[:1])
    )
