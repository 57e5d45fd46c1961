"""A methods paragraph that can go into a paper, and its references."""

from collections.abc import Iterator

from forecause.analysis.documents import Document
from forecause.methods.registry import DOU, METHODS
from forecause.methods.result import listed
from forecause.render.listings.results import direction, settings_text
from forecause.render.write_up import is_lead, lead_results, steps_asked, steps_taken

HOCHBERG = (
    "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate. "
    "Journal of the Royal Statistical Society B 57, 289–300."
)
POOLED = "pooled into one p-value by a weighted Cauchy combination (Liu and Xie 2020)."
VERDICT = (
    "Each series was given a small model of its own past, chosen by a penalised likelihood, and the effect's "
    "conditional spread was modelled too, as in a CHARN model (Dou 2021). Linear and nonlinear terms of the cause and "
    "of its shocks in the mean, and terms in the spread, at lags 1 to {max_lag}, were tested by score tests on "
    "clipped errors, with allowances for changing variance and autocorrelation, and "
)
# A stored result is described as it was computed. These are the releases whose verdict was another.
EARLIER_VERDICTS = {
    "0.1": "The effect's conditional mean and spread were modelled from its own past, as in a CHARN model (Dou 2021). "
    "Linear and nonlinear terms of the cause in the mean, and terms in the spread, at lags 1 to {max_lag}, were "
    "tested by score tests with sandwich variances, and "
}
PANEL = (
    "Each unit had its own models. The units' scores were combined both as a sum and as a sum of squares, allowing "
    "for correlation between units, so the p-value is for a link in some of them."
)
DIRECT = "Each pair was tested given the other series that a forward selection found to matter for its effect."


def methods_paragraph(document: Document) -> str:
    lead = lead_results(document)[0]
    sentences = [_data_sentence(document["data"]), *map(_as_we, steps_asked(document))]
    if is_lead(lead):
        sentences += [*_verdict_sentences(document, lead), *map(_as_we, steps_taken(document))]
    if others := [result for result in document["results"].values() if not is_lead(result)]:
        named = [f"{METHODS[result['method']].title} ({_particulars(result, lead)})" for result in others]
        adjusted = " on the adjusted series" if document["adjustments"] else ""
        sentences.append(f"The following were run{adjusted}: {'; '.join(dict.fromkeys(named))}.")
    if not is_lead(lead):
        sentences += map(_as_we, steps_taken(document))
    return " ".join([*sentences, f"All computations used Forecause {document['versions']['forecause']}."])


def _as_we(step: str) -> str:
    return f"We {step[0].lower()}{step[1:]}"


def _data_sentence(data: Document) -> str:
    raw = data["raw"]
    first, last = min(raw["time"]), max(raw["time"])
    units = f" in {len(set(raw['unit'])):,} units" if "unit" in raw else ""
    span = f", from {first} to {last}" if first != 0 else ""
    return f"The data were {len(raw['time']):,} observations of {len(raw['series'])} series{units}{span}."


def _verdict_sentences(document: Document, lead: Document) -> Iterator[str]:
    is_scan, roles = lead["method"] == "scan", document["settings"] | lead
    question = "each series helps to predict each other"
    if not is_scan:
        question = f"{listed(lead['cause'])} helps to predict {listed(lead['effect'])}"
    given = f", given {listed(roles['controls'])}" if roles["controls"] else ""
    yield f"We tested whether the past of {question}{given}, in the sense of Granger (1969)."
    if roles.get("known"):
        yield f"We took {listed(roles['known'])} as known ahead, so as to enter at the effect's own time too."
    release = ".".join(document["versions"]["forecause"].split(".")[:2])
    yield EARLIER_VERDICTS.get(release, VERDICT).format(max_lag=lead["max_lag"]) + POOLED
    if "unit" in document["data"]["raw"]:
        yield PANEL
    if lead.get("lost"):
        yield f"Rows that lacked a value or one of its lags were skipped ({lead['lost']:,} of them)."
    elif is_scan and any(None in values for values in document["data"]["prepared"]["series"].values()):
        yield "Each pair used the rows for which it had the values and their lags."
    if lead.get("direct"):
        yield DIRECT
    if is_scan:
        yield f"The false discovery rate was held at {lead['alpha']:g} (Benjamini and Hochberg 1995)."


def _particulars(result: Document, lead: Document) -> str:
    """A test's settings, and its series unless the sentence on the verdict has named them."""
    series = direction(result) if "cause" in result else listed(result["series"])
    named = lead["method"] == "verdict" and series == direction(lead)
    given = f"given {listed(result['controls'])}" if result.get("controls") else ""
    models = f"{result['models']:,} models" if "models" in result else ""
    return ", ".join(filter(None, ["" if named else series, given, settings_text(result), models]))


def references(document: Document) -> list[str]:
    methods = {result["method"] for result in document["results"].values()}
    found = {METHODS[method].reference for method in methods - {"scan"}}
    if methods & {"verdict", "scan"}:
        found |= {DOU, METHODS["linear"].reference, METHODS["verdict"].reference}
    return sorted(found | ({HOCHBERG} if "scan" in methods else set()))
