"""What the reproduction of Okabe and Inoue (1994) shows. Every number and every verdict comes from the results."""

from collections.abc import Iterator

from forecause.analysis.documents import Document
from forecause.papers.catalogue import Analyses, Headline, catalogue, gaps
from forecause.papers.okabe.tables import shifted_years
from forecause.render.listings.formats import Table
from forecause.render.listings.results import direction
from forecause.words.plain import listed, p_equals


def of_paper(analyses: Analyses, scores: Table) -> Iterator[str]:
    yield from _tables(analyses, scores)
    for text in gaps(scores, "Tables 4.1 to 4.3", "table-4"):
        yield f"{text} Our reading of criterion (O) was fitted to these tables."
    if stationarity := _stationarity(analyses.get("climate-joint")):
        yield (
            "The paper infers from its pairs that the three series together are stationary after the arctangent, "
            f"but not before. We tested them together. {stationarity}"
        )
    for name in ("sunspots-temperature", "rain-temperature"):
        if name in analyses:
            curve, verdict = (analyses[name]["results"][label] for label in ("cs-arctan", "verdict"))
            yield (
                f"The paper calls a link from {curve['cause'][0].lower()} to {curve['effect'][0].lower()} likely. "
                f"Against unrelated causes, that association has {p_equals(curve['pvalue'])}. Our verdict, which "
                f"allows for trends and the effect's own past, gives {p_equals(verdict['pvalue'])}."
            )


def _tables(analyses: Analyses, scores: Table) -> Iterator[str]:
    rows = [row for row in scores if row["item"].startswith("table-7") and row["status"] != "not-run"]
    if not rows:
        return
    rates = [row for row in rows if row["quantity"].endswith(("(M)", "(V)"))]
    verdicts = [row for row in rows if "stationary" in row["quantity"]]
    agree = sum(row["status"] == "reproduced" for row in rows)
    text = f"On the years that the paper names, {agree} of the {len(rows)} entries of Tables 7.1 and 7.2 reproduce."
    if turned := [row["quantity"].partition(":")[0] for row in verdicts if row["status"] != "reproduced"]:
        pairs = listed([pair.replace(", ", " with ").lower() for pair in dict.fromkeys(turned)])
        text += f" On those years {len(turned)} of its verdicts on stationarity turn over: those on {pairs}."
    if not (other := analyses.get(catalogue()["okabe1994"].other_reading or "")):
        yield text
        return

    def exact(rows: Table) -> int:
        return sum(
            bool(row["other_reading"]) and round(float(row["other_reading"]), 3) == float(row["printed"])
            for row in rows
        )

    first, last = shifted_years(other)
    reading = (
        f"With the sunspots of {first} to {last} beside the same weather, and temperature before rain in the third "
        f"pair, {exact(rates)} of the {len(rates)} rates of (M) and (V) and {exact(verdicts)} of the {len(verdicts)} "
        "verdicts come out exactly."
    )
    if exact(rates) < len(rates):
        yield f"{text} {reading}"
        return
    yield Headline(
        f"Tables 7.1 and 7.2 seem to have been computed on the sunspots of {first} to {last}, not on the years that "
        f"the text names. {reading} We found this by a search over start years, so it is our inference, not the "
        "authors' word. The figures follow the text."
    )
    yield Headline(text)


def of_variant(analyses: Analyses) -> Iterator[str]:
    for analysis in analyses.values():
        curves = [r for r in analysis["results"].values() if r["method"] == "cs" and r["form"] == "arctan"]
        links = [f"{p_equals(r['pvalue'])} for {direction(r)}" for r in curves if r["pvalue"] is not None]
        association = f"After the arctangent, Test(CS) gives {'; '.join(links)}." if links else ""
        yield f"{_stationarity(analysis)} {association}".strip()


def _stationarity(analysis: Document | None) -> str:
    results = [r for r in analysis["results"].values() if r["method"] == "stationarity"] if analysis else []
    if not results:
        return ""
    forms = {
        outcome: [result["form"] for result in results if result["stationary"] == passes]
        for outcome, passes in (("pass", True), ("fail", False))
    }
    outcomes = [f"{outcome} in {listed(names)} form" for outcome, names in forms.items() if names]
    return f"In Test(S), {listed(results[0]['series'])} {', but '.join(outcomes)}."
