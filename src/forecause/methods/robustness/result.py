"""What `robustness` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from forecause.methods.result import Result, plain
from forecause.methods.verdict.result import Verdict
from forecause.records import Checks
from forecause.words.finding import Finding
from forecause.words.robustness import of_checks


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Robustness(Result, Checks):
    """A description of how far a verdict holds up. It has no p-value of its own."""

    cause: tuple[str, ...]
    effect: tuple[str, ...]
    controls: tuple[str, ...]
    known: tuple[str, ...]
    verdict: Verdict

    @property
    def table(self) -> pd.DataFrame:
        """A row for each variant, the verdict's own first."""
        numbers = dict.fromkeys(("pvalue", "total", "low", "high", "delay", "nobs", "horizon"), float)
        return pd.DataFrame(plain(self.variants)).astype(numbers)

    def to_frame(self) -> pd.DataFrame:
        return self.table.astype(dict.fromkeys(("delay", "nobs", "horizon"), "Int64"))

    @cached_property
    def finding(self) -> Finding:
        return of_checks(self, self.verdict.finding)

    @property
    def summary(self) -> str:
        return self.finding.paragraph

    def remarks(self) -> list[str]:
        return [*super().remarks(), *self.verdict.steps]

    def to_dict(self) -> dict[str, Any]:
        told = {"finding": plain(self.finding), "steps": plain(self.verdict.steps), "verdict": self.verdict.to_dict()}
        return super().to_dict() | told
