"""False alarms and power of every test, on processes whose truth is known."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pydantic import Field, field_validator

from forecause.errors import InputError
from forecause.methods.options import one_of
from forecause.methods.registry import METHODS
from forecause.studies.processes import CORE, PROCESSES
from forecause.studies.study import Cells, Lengths, Study

# Each test with its defaults, at the lags that people commonly take, and the textbook form where it differs.
TESTS: dict[str, tuple[str, dict[str, Any]]] = {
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
NAMING = "verdict: right kind and lag"


class Calibration(Study):
    """Rejection rates at 5%. A run that a test refuses is left out of that test's count."""

    block_runs = 100

    lengths: Lengths
    processes: list[str] = Field(default=list(CORE), min_length=1)
    tests: list[str] = Field(default=list(TESTS), min_length=1)

    @field_validator("processes", "tests")
    @classmethod
    def _known(cls, names: list[str], info: Any) -> list[str]:
        return [one_of("An entry", name, TESTS if info.field_name == "tests" else PROCESSES) for name in names]

    def simulate(self, rng: np.random.Generator, runs: int) -> Cells:
        for length in self.lengths:
            for name in self.processes:
                process = PROCESSES[name]
                samples = process.draw(rng, runs, length)
                cell = {"length": length, "process": name, "linked": process.link is not None}
                for test in self.tests:
                    results = [result for result in map(_runner(test), samples) if result]
                    yield {**cell, "test": test}, np.array([result.pvalue <= 0.05 for result in results])
                    if test == "verdict" and process.link:
                        named = [(result.kind, result.lag) == process.link for result in results if result.detected]
                        yield {**cell, "test": NAMING}, np.array(named)


def _runner(test: str) -> Callable[[dict[str, Any]], Any]:
    method, options = TESTS[test]
    function, accepted = METHODS[method].function, METHODS[method].parameters

    def run(series: dict[str, Any]) -> Any:
        try:
            return function(**{role: values for role, values in series.items() if role in accepted}, **options)
        except InputError:
            return None

    return run
