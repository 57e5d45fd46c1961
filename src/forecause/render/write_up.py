"""The words around an analysis: its warnings, and a methods paragraph that can go into a paper."""

from forecause.analysis.documents import Document
from forecause.methods.registry import DOU, METHODS
from forecause.methods.result import listed
from forecause.render.listings.results import direction, settings_text

HOCHBERG = (
    "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate. "
    "Journal of the Royal Statistical Society B 57, 289–300."
)
TRANSFORM_WORDS = {"log": "logarithm", "diff": "first difference", "sqrt": "square root", "arctan": "arctangent"}


def lead_results(document: Document) -> list[Document]:
    """The verdicts or the scan, or else the first test that was run."""
    results = list(document["results"].values())
    return [result for result in results if result["method"] in ("verdict", "scan")] or results[:1]


def main_warnings(document: Document) -> list[str]:
    leads = lead_results(document)
    return list(dict.fromkeys([*document["data"]["notes"], *(text for lead in leads for text in lead["warnings"])]))


def steps_taken(document: Document) -> list[str]:
    steps = [step for lead in lead_results(document) for step in lead.get("steps", ())]
    return list(dict.fromkeys([*document.get("adjustments", ()), *steps]))


def methods_paragraph(document: Document) -> str:
    lead, results = lead_results(document)[0], document["results"]
    sentences = [*_data_sentences(document["data"])]
    if lead["method"] in ("verdict", "scan"):
        controls = lead.get("controls", document["settings"]["controls"])
        question = "each series helps to predict each other"
        if lead["method"] == "verdict":
            question = f"{listed(lead['cause'])} helps to predict {listed(lead['effect'])}"
        sentences += [
            f"We tested whether the past of {question}{f', given {listed(controls)}' if controls else ''}, in the "
            "sense of Granger (1969). The effect's conditional mean and spread were modelled from its own past, as "
            "in a CHARN model (Dou 2021). Linear and nonlinear terms of the cause in the mean, and terms in the "
            f"spread, at lags 1 to {lead['max_lag']}, were tested by score tests with sandwich variances, and pooled "
            "into one p-value by a weighted Cauchy combination (Liu and Xie 2020).",
            *(f"We {step[0].lower()}{step[1:]}" for step in steps_taken(document)),
        ]
    if lead["method"] == "scan":
        sentences.append(f"The false discovery rate was held at {lead['alpha']:g} (Benjamini and Hochberg 1995).")
    others = [result for result in results.values() if result["method"] not in ("verdict", "scan")]
    if others:
        named = [f"{METHODS[result['method']].title} ({_particulars(result, lead)})" for result in others]
        adjusted = " on the adjusted series" if document["adjustments"] else ""
        sentences.append(f"The following were run{adjusted}: {'; '.join(dict.fromkeys(named))}.")
    return " ".join([*sentences, f"All computations used Forecause {document['versions']['forecause']}."])


def _particulars(result: Document, lead: Document) -> str:
    """A test's settings, and its series unless the sentence on the verdict has named them."""
    series = direction(result) if "cause" in result else listed(result["series"])
    named = lead["method"] == "verdict" and series == direction(lead)
    given = f"given {listed(result['controls'])}" if result.get("controls") else ""
    models = f"{result['models']:,} models" if "models" in result else ""
    return ", ".join(filter(None, ["" if named else series, given, settings_text(result), models]))


def _data_sentences(data: Document) -> list[str]:
    times, settings = data["raw"]["time"], data["settings"]
    span = f", from {times[0]} to {times[-1]}" if times[0] != 0 else ""
    sentences = [f"The data were {len(times):,} observations of {len(data['raw']['series'])} series{span}."]
    if "zeros" in settings:
        sentences.append(f"Zeros were set to {settings['zeros']:g}.")
    transform = settings.get("transform", [])
    for name, steps in (transform if isinstance(transform, dict) else {"each series": transform}).items():
        if steps and name in ("each series", *data["raw"]["series"]):
            sentences.append(f"Of {name} we took the {', then the '.join(TRANSFORM_WORDS[step] for step in steps)}.")
    gaps = {
        "interpolate": "Any gaps were interpolated linearly.",
        "longest": "The longest stretch with no gap was used.",
    }
    return sentences + [text for key, text in gaps.items() if settings.get("gaps") == key]


def references(document: Document) -> list[str]:
    methods = {result["method"] for result in document["results"].values()}
    found = {METHODS[method].reference for method in methods - {"scan"}}
    if methods & {"verdict", "scan"}:
        found |= {DOU, METHODS["linear"].reference, METHODS["verdict"].reference}
    return sorted(found | ({HOCHBERG} if "scan" in methods else set()))
