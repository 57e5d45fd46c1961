"""What the reproduction of Dou (2021) shows. Every number and every verdict comes from the results."""

from collections.abc import Iterator

from forecause.analysis.comparison import comparison_document
from forecause.analysis.documents import Document
from forecause.papers.catalogue import Analyses, Headline, catalogue, gaps
from forecause.render.listings.formats import Table
from forecause.words.plain import listed, p_equals


def of_paper(analyses: Analyses, scores: Table) -> Iterator[str]:
    if "dou-model-10" in analyses:
        tests = analyses["dou-model-10"]["results"]
        printed, scaled, selection = tests["pt-as-printed"], tests["pt"], tests["selection"]
        cause, effect, critical = printed["cause"][0], printed["effect"][0], printed["critical_value"]
        turns = printed["statistic"] < critical < scaled["statistic"]
        yield Headline(
            f"Dou's conclusion on COVID-19 {'does not hold' if turns else 'holds'} once the variance is estimated. "
            f"The paper finds no evidence that {cause}'s cases help to predict {effect}'s, with PT = "
            f"{printed['statistic']:.3f} against a critical value of {critical:.3f}. It takes the errors' variance as "
            f"1, though it is {printed['statistic'] / scaled['statistic']:.2f}, which makes PT "
            f"{scaled['statistic']:.2f}. {_firmness(analyses)}"
        )
        yield (
            f"By AIC the paper's model for {effect} ranks {selection['compared']['rank']} of {selection['models']:,}, "
            f"{selection['compared']['delta_aic']:.2f} above the best."
        )
    yield from gaps(scores, "Table 1", "table-1")


def _firmness(analyses: Analyses) -> str:
    """Of the figure's rows, the first two are the paper's own test."""
    [comparison] = (item.comparison for item in catalogue()["dou2021"].figures.values() if item.comparison)
    rows = comparison_document("", comparison, analyses)["results"]["comparison"]["variants"][2:]
    small: dict[str, list[bool]] = {}
    for pointer, row in zip(comparison.pointers[2:], rows, strict=True):
        if row["pvalue"] is not None:
            small.setdefault(whose_counts(pointer.analysis), []).append(row["pvalue"] <= 0.05)
    counts = [f"in {sum(own)} of {len(own)} stricter tests{whose}" for whose, own in small.items()]
    return f"The link shows {', and '.join(counts)}."


def of_variant(analyses: Analyses) -> Iterator[str]:
    for name in ("dou-model-10", "dou-ministry", "dou-model-11", "dou-joint"):
        if name in analyses:
            result = analyses[name]["results"]["pt"]
            yield (
                f"{_for(name, result)}, the paper's model tests {listed(result['cause'])} with PT = "
                f"{result['statistic']:.2f}: {_robust(result)}."
            )
    yield from _searched(analyses)


def _robust(result: Document) -> str:
    """Each p-value with its reference, since only those of one reference can be compared."""
    words = {"bootstrap": "the wild bootstrap", "sandwich": "the sandwich"}
    pvalues = result["pvalues"]
    return " and ".join(f"{p_equals(pvalues[key])} by {words[key]}" for key in words if key in pvalues)


def whose_counts(name: str) -> str:
    return " on the ministry's counts" * (name == "dou-ministry")


def _for(name: str, result: Document) -> str:
    return f"For {listed(result['effect'])}{whose_counts(name)}"


def _searched(analyses: Analyses) -> Iterator[str]:
    """PT on the model that AIC picks."""
    for key in catalogue()["dou2021"].searches:
        name, label = key.split("/")
        if name not in analyses or "select" not in (result := analyses[name]["results"].get(label, {})):
            continue
        if result["df"]:
            yield (
                f"{_for(name, result)}, AIC picks {', '.join(result['terms'])} up to lag {result['lags']}. If the "
                f"search is ignored, PT has {_robust(result)}; a bootstrap that repeats the search gives "
                f"{p_equals(result['pvalue'])}."
            )
        else:
            yield f"{_for(name, result)}, AIC's model leaves out {result['cause'][0]}."
