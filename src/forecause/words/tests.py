"""The one sentence of a single test and the few of a timeline, and the doubts that go with them."""

from collections.abc import Mapping, Sequence

from forecause.records import Changes
from forecause.words.plain import listed, p_equals

SHARED_SHOCKS = (
    "The units share shocks (Pesaran's CD = {cd:.1f}), and this test takes them as independent. Its p-value is then "
    "too small. The verdict allows for shared shocks."
)
UNSTEADY_UNITS = (
    "This test assumes stationary series, but many units seem to have a unit root, a trend or a cycle. Unrelated "
    "series can then look linked. Transform the data, or use the verdict."
)
SHORT_UNITS = (
    "With {units:,} units of about {rows:.0f} rows, the small biases of their tests add up, and the p-value can be too "
    "small. The verdict allows for short units."
)
ROUGH_FOR_UNITS = "With {units} units the p-value is a rough guide."
BELOW_CHANCE = (
    "Z̃ is below 0, so the units show less than chance would. A small two-sided p-value is then no evidence of a link."
)
ROUGH_FOR_ROWS = "With {rows} rows the p-value is a rough guide at best."
MANY_TERMS = "With {terms} terms on {rows} rows, the robust test can miss even a strong link."
PERIODS_ALIKE = "With {lags} lag(s) every period has the same test. Use {fewest} or more to tell periods apart."
NO_DIFF = "The verdict deals with unit roots itself, so leave diff out of the transform."
DIFFERENCED_SCAN = f"Differences can hide a link between levels. {NO_DIFF}"


def claim(cause: Sequence[str], effect: Sequence[str], controls: Sequence[str]) -> str:
    return f"the past of {listed(cause)} helps to predict {listed(effect)}" + f", given {listed(controls)}" * bool(
        controls
    )


def of_test(name: str, claim: str, is_found: bool, statistics: Mapping[str, float], pvalue: float, nobs: int) -> str:
    numbers = ", ".join(f"{symbol} = {value:.3f}" for symbol, value in statistics.items())
    finds = "finds" if is_found else "finds no"
    return f"{name} {finds} evidence, at the 5% level, that {claim} ({numbers}, {p_equals(pvalue)}, n = {nobs})."


def of_spectrum(claim: str, pvalue: float, bands: Sequence[Sequence[float]] | None, unit: str) -> str:
    """`bands` are the periods, or their ranges, at which the evidence is clear. None stands for all of them."""
    if pvalue > 0.05:
        return f"No evidence, at the 5% level, that {claim} at any period ({p_equals(pvalue)})."
    named = [" to ".join(dict.fromkeys(f"{float(f'{end:.3g}'):,g}" for end in band)) for band in bands or ()]
    where = "every period tried" if bands is None else named and f"periods of {listed(named)} {unit}s"
    found = f"{claim[0].upper()}{claim[1:]} at some period ({p_equals(pvalue)})."
    return f"{found} The evidence is clear at {where}." if where else found


def not_stationary(features: Mapping[str, Sequence[str]]) -> str:
    found = "; ".join(f"{name} seems to have {listed(own)}" for name, own in features.items())
    return (
        f"This test assumes stationary series, but {found}. Unrelated series can then look linked. Transform the "
        "data, or use the verdict, which allows for this."
    )


def without_differences(claim: str, differenced: Sequence[str], is_found: bool, pvalue: float) -> str:
    p = p_equals(pvalue)
    if not is_found:
        return f"Differences can hide a link, but without them too the test does not show that {claim} ({p}). {NO_DIFF}"
    return (
        f"Taking the differences of {listed(differenced)} may have hidden a link: without them, {claim} ({p}). "
        f"{NO_DIFF} If you report that result, say that you tried both."
    )


def of_timeline(found: Changes, claim: str, effect: str, pvalue: float) -> str:
    changes, of_change = found.change_pvalue <= found.alpha, p_equals(found.change_pvalue)
    if not found.detected:
        more = "though its slope differs between stretches" if changes else "or of a link that changes"
        return f"No evidence, in any stretch of time, that {claim} ({p_equals(pvalue)}), {more} ({of_change})."
    change = f"The link changes over time ({of_change})."
    if not changes:
        so = ", so it may hold throughout" * bool(found.span)
        change = f"There is no evidence that the link changes ({of_change}){so}."
    between = " between {} and {}".format(*found.slope_of) * (found.slope_of != (found.lead_cause, effect))
    return (
        f"In some stretch of time, {claim} ({p_equals(pvalue)}). {change} The evidence is strongest "
        f"{found.span or 'over the whole record'}, where more {found.lead_cause} goes with "
        f"{'more' if found.slope > 0 else 'less'} {effect} {found.delay} later (slope {found.slope:.2g}{between})."
    ) + " The link is spread over many lags, and the verdict gives its delay." * found.spread_out
