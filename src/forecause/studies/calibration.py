"""False alarms and power of every test, on cases whose truth is known."""

from collections.abc import Callable, Iterator, Mapping
from inspect import signature
from typing import Any, TypeAlias

import numpy as np
from pydantic import Field, field_validator, model_validator

from forecause.errors import InputError
from forecause.methods.registry import METHODS, imported
from forecause.numerics.arrays import Bools
from forecause.options import one_of
from forecause.records import is_clear
from forecause.samples.rows import lost_rows
from forecause.studies.cases.awkward import AWKWARD, Recipe
from forecause.studies.cases.panels import PANELS, Panel
from forecause.studies.cases.processes import CORE, PROCESSES, STRESS, Process
from forecause.studies.cases.real_pairs import REAL, RealPairs
from forecause.studies.cases.shared import SHARED
from forecause.studies.cases.slow import COUNTS, SLOW, SMOOTH
from forecause.studies.study import Cells, Length, Study

Case: TypeAlias = Process | RealPairs | Recipe | Panel

FAMILIES: dict[str, Mapping[str, Case]] = {
    "core": CORE,
    "stress": STRESS,
    "real": REAL,
    "awkward": AWKWARD,
    "shared": SHARED,
    "slow": SLOW,
    "counts": COUNTS,
    "smooth": SMOOTH,
    "panels": PANELS,
}
CASES = {name: case for family in FAMILIES.values() for name, case in family.items()}

# Each test with its defaults, at the lags that people commonly take, and the textbook form where it differs.
USUAL: dict[str, tuple[str, dict[str, Any]]] = {
    "verdict": ("verdict", {}),
    "linear": ("linear", {"lags": 5}),
    "linear F": ("linear", {"lags": 5, "robust": False}),
    "charn": ("charn", {"lags": 2}),
    "charn χ²": ("charn", {"lags": 2, "reference": "chi2"}),
    "bai": ("bai", {}),
    "bai l=1": ("bai", {"offset": 1, "variance": "appendix"}),
    "bwz": ("bwz", {}),
    "dp": ("dp", {}),
    "cs": ("cs", {"surrogates": 39}),
}
TESTS: dict[str, tuple[str, dict[str, Any]]] = {
    **USUAL,
    "textbook F": ("linear", {"lags": 3, "robust": False}),
    "careful F": ("methods.linear.careful:toda_yamamoto", {"lags": 3}),
    "charn aic": ("charn", {"lags": 4, "select": "aic", "draws": 99}),
    "timeline": ("timeline", {"draws": 199}),
    "spectral": ("spectral", {"lags": 5, "draws": 199}),
    "dh": ("dh", {"lags": 1}),
}
NAMING, WARNING = "verdict: right kind and lag", "verdict: warns"
IN_VARIANCE, UNWARNED = "verdict: called variance", "verdict: link with no warning"
MIXED, CLEAR, COVERED = "verdict: mixed", "response: clear of 0 with no warning", "response: covers the total"
MOST_NAMED, MOST_SIZED = 10, 20  # of a block's runs, since describing a link takes ten times as long as testing it


class Calibration(Study):
    """Rejection rates at 5%. A run that a test refuses is left out of that test's count."""

    block_runs = 100

    lengths: list[Length] = []  # for the simulated processes; every other case has its own
    processes: list[str] = Field(default=list(CORE), min_length=1)  # cases, or families of them
    tests: list[str] = Field(default=list(USUAL), min_length=1)

    @field_validator("processes", "tests")
    @classmethod
    def _known(cls, names: list[str], info: Any) -> list[str]:
        return [
            one_of("An entry", name, TESTS if info.field_name == "tests" else [*FAMILIES, *CASES]) for name in names
        ]

    @model_validator(mode="after")
    def _has_lengths(self) -> "Calibration":
        if not self.lengths and PROCESSES.keys() & self.cases:
            raise InputError("The simulated processes need lengths, such as lengths: [300].")
        return self

    @property
    def cases(self) -> list[str]:
        return list(dict.fromkeys(case for name in self.processes for case in FAMILIES.get(name, [name])))

    def simulate(self, rng: np.random.Generator, runs: int) -> Cells:
        for length, name in self._sized():
            case = CASES[name]
            samples = case.draw(rng, runs, length)
            cell = {"length": length, "process": name, "linked": case.link is not None}
            for test in self.tests:
                results = [result for result in map(runner(test), samples) if result]
                yield {**cell, "test": test}, np.array([result.pvalue <= 0.05 for result in results])
                for measure, values in (
                    (*_of_verdicts(case, results), *_of_responses(case, results)) if test == "verdict" else ()
                ):
                    yield {**cell, "test": measure}, values

    def _sized(self) -> list[tuple[int, str]]:
        fixed = [(case.length, name) for name in self.cases if not isinstance(case := CASES[name], Process)]
        return [(length, name) for length in self.lengths for name in self.cases if name in PROCESSES] + fixed


def _of_verdicts(case: Case, verdicts: list[Any]) -> Iterator[tuple[str, Bools]]:
    """How often a link that is found is named rightly; or how often there is a warning, the case's own if any."""
    if case.link and not isinstance(case, RealPairs):
        (kind, lag), named = case.link, [found for found in verdicts[:MOST_NAMED] if found.detected]
        yield NAMING, np.array([found.kind == kind and lag in (None, found.lag) for found in named])
        if case in COUNTS.values():
            yield IN_VARIANCE, np.array([found.kind == "variance" for found in named])
    if isinstance(case, RealPairs | Recipe) and not case.link:
        words = getattr(case, "warning", "")
        warned = np.array([any(words in warning for warning in found.warnings) for found in verdicts], dtype=bool)
        yield WARNING, warned
        if words:
            yield UNWARNED, np.array([found.detected for found in verdicts], dtype=bool) & ~warned


def _of_responses(case: Case, verdicts: list[Any]) -> Iterator[tuple[str, Bools]]:
    """How often the total's interval holds the truth; or with no link, how often the response shows one."""
    if truth := getattr(case, "response", None):
        responses = [found.response for found in verdicts[: 2 * MOST_SIZED]]
        totals = [(truth(np.arange(each.horizon + 1.0)).sum(), *each.total_interval) for each in responses]
        yield COVERED, np.array([low <= total <= high for total, low, high in totals])
    if not case.link:
        sized = [found for found in verdicts[:MOST_SIZED] if found.response]
        yield MIXED, np.array([found.conclusion == "mixed" for found in sized])
        yield CLEAR, np.array([_shows_unwarned(found) for found in sized])


def _shows_unwarned(verdict: Any) -> bool:
    """Where the two series share a row, it is the total after lag 0 that should be 0."""
    response, lost = (
        verdict.response,
        (*lost_rows(verdict.lost, verdict.nobs), *lost_rows(verdict.response.lost, verdict.response.nobs)),
    )
    is_shown = is_clear(response.later_interval if is_clear(response.at_once_interval) else response.total_interval)
    return is_shown and not set(verdict.warnings + response.warnings) - set(lost)


def runner(test: str) -> Callable[[dict[str, Any]], Any]:
    method, options = TESTS[test]
    function = METHODS[method].function if method in METHODS else imported(method)
    accepted = signature(function).parameters

    def run(series: dict[str, Any]) -> Any:
        try:
            return function(**{role: values for role, values in series.items() if role in accepted}, **options)
        except InputError:
            return None

    return run
