"""What the shipped config runs besides the papers. None of it is scored, or may get in the way of a user's entries."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import AfterValidator

from forecause.analysis.entries import Analysis, check_name
from forecause.methods.registry import METHODS
from forecause.papers.catalogue import BEYOND, catalogue
from forecause.reading.dataset import Dataset
from forecause.settings import Settings

Name = Annotated[str, AfterValidator(check_name)]


class Beyond(Settings):
    """The report's part "Beyond the papers". Its analyses may also use the config's other datasets."""

    datasets: dict[Name, Dataset] = {}
    analyses: dict[Name, Analysis] = {}

    def entries(self) -> tuple[dict[str, Dataset], dict[str, Analysis]]:
        """Under names that no other entry can have."""
        own = {name: BEYOND + name for name in self.datasets}
        analyses = {
            BEYOND + name: analysis.model_copy(update={"dataset": own.get(analysis.dataset, analysis.dataset)})
            for name, analysis in self.analyses.items()
        }
        used = {analysis.dataset for analysis in analyses.values()}
        return {own[name]: dataset for name, dataset in self.datasets.items() if own[name] in used}, analyses


def left_standing(shipped: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """The shipped config, less the analyses under `beyond` whose data a user's `changes` may have taken away.

    Changes that name `beyond` keep them all.
    """

    def is_changed(section: str, names: Iterable[str]) -> bool:
        given = changes.get(section, {})
        return not isinstance(given, dict) or bool(given.keys() & set(names))

    def stands(analysis: dict[str, Any]) -> bool:
        own = shipped["beyond"]["datasets"].get(analysis["dataset"])
        dataset = own or shipped["datasets"][analysis["dataset"]]
        sources = dataset.get("join", [dataset.get("source")])
        return not is_changed("sources", sources) and not is_changed("datasets", [] if own else [analysis["dataset"]])

    if "beyond" in changes or "beyond" not in shipped:
        return shipped
    if changes.get("analyses", {}) is None:  # no analyses are wanted
        return shipped | {"beyond": None}
    standing = {name: analysis for name, analysis in shipped["beyond"]["analyses"].items() if stands(analysis)}
    return shipped | {"beyond": shipped["beyond"] | {"analyses": standing}}


def with_searches(
    analyses: Mapping[str, Analysis], datasets: Mapping[str, Dataset], papers: Iterable[str]
) -> dict[str, Analysis]:
    """Add the papers' `searches`, each to an analysis whose dataset has the series that were searched."""
    found = dict(analyses)
    for key, search in (pair for paper in papers for pair in catalogue()[paper].searches.items()):
        (name, label), (searched, selection) = key.split("/"), search.split("/")
        analysis, test = found[name], _on_the_winner(analyses[searched], selection)
        offered = datasets[analysis.dataset].columns
        if not offered or {*test["cause"], *test["effect"], *test["controls"]} <= set(offered):
            tests = analysis.tests | {label: analysis.tests.get(label, test)}
            found[name] = Analysis.checked(analysis.given() | {"tests": tests})
    return found


def without_extras(paper: str, name: str, analysis: Analysis) -> Analysis:
    added = catalogue()[paper].whole.extras
    tests = {label: test for label, test in analysis.tests.items() if f"{name}/{label}" not in added}
    return analysis.model_copy(update={"tests": tests})


def _on_the_winner(analysis: Analysis, label: str) -> dict[str, Any]:
    """The entry for a PT that repeats the search of the selection with this label."""
    step = analysis.steps[label]
    return {
        "method": "charn",
        "select": "aic",
        "cause": step.cause or analysis.cause,
        "effect": step.effect or analysis.effect,
        "controls": analysis.controls if step.controls is None else step.controls,
        **{key: value for key, value in step.options.items() if key in METHODS["charn"].options},
    }
