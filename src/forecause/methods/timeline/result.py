"""What the timeline returns."""

from dataclasses import dataclass
from typing import Any

from forecause.methods.result import CausalityResult
from forecause.methods.timeline.course import Course
from forecause.records import Allowance, Changes
from forecause.words.steps import steps
from forecause.words.tests import of_timeline


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Timeline(CausalityResult, Changes):
    """`pvalue` is for a link in some stretch, and `change_pvalue` for a link that changes.

    The strongest stretch is given whether or not it is more than chance. `statistic` is its z, and `slope` the
    effect's change there for one unit of `lead_cause` at `lag`. The search picked it, so both are on the large side.
    """

    stretch: tuple[Any, Any]  # the index labels of the effect's first and last row in it
    lag: int  # or the mean of a window of lags
    course: Course
    max_lag: int
    shortest: int
    draws: int
    known: tuple[str, ...]
    background: tuple[Allowance, ...]

    @property
    def steps(self) -> tuple[str, ...]:
        return steps(self.background)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"steps": list(self.steps)}

    @property
    def summary(self) -> str:
        return of_timeline(self, self.claim, self.effect[0], self.pvalue)

    def remarks(self) -> list[str]:
        return [*super().remarks(), *self.steps]
