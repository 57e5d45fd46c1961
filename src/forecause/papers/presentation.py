"""The figures, tables, report and summary of a run: the papers' own here, and the rest by `render`."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from matplotlib.figure import Figure

from forecause.analysis.comparison import comparison_document
from forecause.analysis.documents import Document
from forecause.papers.bai import figures as bai_figures
from forecause.papers.bai import findings as bai_findings
from forecause.papers.bai import tables as bai_tables
from forecause.papers.catalogue import BEYOND, Analyses, Headline, catalogue
from forecause.papers.dou import figures as dou_figures
from forecause.papers.dou import findings as dou_findings
from forecause.papers.dou import tables as dou_tables
from forecause.papers.okabe import figures as okabe_figures
from forecause.papers.okabe import findings as okabe_findings
from forecause.papers.okabe import tables as okabe_tables
from forecause.papers.scorecard import scorecard
from forecause.render.drawings import plot
from forecause.render.listings.formats import Table
from forecause.render.listings.results import own_table
from forecause.render.references import library
from forecause.render.report import Images, report
from forecause.render.summary import summary
from forecause.render.write_up import lead_results, main_warnings, reading_note

FIGURES = {"dou2021": dou_figures.FIGURES, "bai2017": bai_figures.FIGURES, "okabe1994": okabe_figures.FIGURES}
TABLES = {"dou2021": dou_tables.TABLES, "bai2017": bai_tables.TABLES, "okabe1994": okabe_tables.TABLES}
FINDINGS = {"dou2021": dou_findings.of_paper, "bai2017": bai_findings.of_paper, "okabe1994": okabe_findings.of_paper}
OF_VARIANTS = {"dou2021": dou_findings.of_variant, "okabe1994": okabe_findings.of_variant}  # Bai's has no data


def figure_named(owner: str, name: str, documents: Mapping[str, Document]) -> Figure:
    if owner in FIGURES and (comparison := catalogue()[owner].figures[name].comparison):
        return plot.plot(comparison_document(name, comparison, documents))
    if owner in FIGURES:
        return FIGURES[owner][name](catalogue()[owner].figures[name].inputs(documents))
    return plot.figure_named(owner, name, documents)


def table_named(owner: str, name: str, documents: Mapping[str, Document]) -> Table:
    if owner in TABLES:
        return TABLES[owner][name](catalogue()[owner].tables[name].inputs(documents))
    return own_table(documents[owner], name)


def findings(paper: str, analyses: Analyses, scores: Table, is_variant: bool) -> list[str]:
    """A variant's findings quote nothing from the paper, and are all headlines."""
    if is_variant:
        return [Headline(text) for text in OF_VARIANTS[paper](analyses)] if paper in OF_VARIANTS else []
    return list(FINDINGS[paper](analyses, scores))


def whole_report(documents: Mapping[str, Document], images: Images, variants: Mapping[str, bool]) -> str:
    """`variants` has the papers to show, each with whether the config departs from it."""
    done = {name: document for name, document in documents.items() if "problem" not in document}
    scores = scorecard(variants, documents)
    sections = [_section(name, is_variant, done, scores) for name, is_variant in variants.items()]
    return report(documents, images, sections, [name for name in done if name.startswith(BEYOND)])


def _section(name: str, is_variant: bool, done: Mapping[str, Document], all_scores: Table) -> dict[str, Any]:
    paper = catalogue()[name]
    scores = [row for row in all_scores if row["paper"] == name]
    analyses = [done[member] for member in paper.results if member in done and done[member]["kind"] == "analysis"]
    members = {member: done[member] for member in paper.results_among(done) if "results" in done.get(member, {})}
    found = findings(name, members, scores, is_variant)
    return {
        "name": name,
        "entry": paper,
        "members": paper.results_among(done),
        "reference": library()[name],
        "is_variant": is_variant,
        "headlines": [text for text in found if isinstance(text, Headline)],
        "findings": [text for text in found if not isinstance(text, Headline)],
        "counts": Counter(row["status"] for row in scores),
        "scores": scores,
        "analyses": analyses,
        "credits": list(dict.fromkeys(credit for analysis in analyses for credit in analysis["data"]["credits"])),
        "tables": {
            key: table_named(name, key, done) for key, item in paper.tables.items() if set(item.results) <= done.keys()
        },
    }


def whole_summary(documents: Mapping[str, Document], variants: Mapping[str, bool]) -> str:
    """A line or two for each paper, and then those of the user's own analyses and scans."""
    tested = {name: each for name, each in documents.items() if each.get("kind") in ("analysis", "scan")}
    scores = scorecard(variants, documents)
    lines = []
    for paper, is_variant in variants.items():
        members = {name: tested.pop(name) for name in catalogue()[paper].results_among(documents) if name in tested}
        found = _lines_of_variant(paper, members) if is_variant else _lines(paper, members, scores)
        lines += [f"{catalogue()[paper].title}\n", *(f"  {line}\n" for line in found)]
    return "".join(lines) + summary({name: each for name, each in tested.items() if not name.startswith(BEYOND)})


def _lines(paper: str, analyses: Analyses, all_scores: Table) -> Iterator[str]:
    scores = [row for row in all_scores if row["paper"] == paper]
    counts = Counter(row["status"] for row in scores)
    others = {"explained": "more are explained", "not-run": "were not run"}
    rest = "".join(f", and {counts[status]} {words}" for status, words in others.items() if counts[status])
    yield f"{counts['reproduced']} of its {len(scores)} printed numbers reproduce{rest}."
    headlines = [text for text in findings(paper, analyses, scores, False) if isinstance(text, Headline)]
    if headlines:
        yield f"{headlines[0].partition('. ')[0]}. The report says how firm that is."


def _lines_of_variant(paper: str, analyses: Analyses) -> Iterator[str]:
    yield "Not scored: the config has other data or settings than the paper."
    yield from findings(paper, analyses, [], True)
    for name, analysis in analyses.items():
        yield from (
            f"Our verdict{dou_findings.whose_counts(name)}: {lead['summary']}" for lead in lead_results(analysis)[:1]
        )
    warnings = (warning for analysis in analyses.values() for warning in main_warnings(analysis))
    yield from (f"Warning: {warning}" for warning in dict.fromkeys(warnings))
    yield from (f"Note: {note}" for note in dict.fromkeys(map(reading_note, analyses.values())) if note)
