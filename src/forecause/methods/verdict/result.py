"""What the verdict returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from forecause.methods.response.result import Response
from forecause.methods.result import CausalityResult, plain
from forecause.methods.verdict.describe import Cell, Description, Lead
from forecause.methods.verdict.null_fit import NullFit, Outline
from forecause.model.null_model import NullModel
from forecause.records import Agreement, Allowance, Conclusion, Kind, is_timed
from forecause.words.cautions import caveats
from forecause.words.finding import Finding, of_verdict
from forecause.words.steps import steps

DESCRIBED = ("conclusion", "few_swings", "kind", "lag", "sign", "slope", "interval", "gain", "evidence", "strongest")
TOLD = ("finding", "description", "background", "steps", "caveats")


@dataclass(frozen=True)
class WildCell:
    series: str
    time: str
    value: float
    unit: Any = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Verdict(CausalityResult):
    """`statistic` is the z of the strongest term. What describes the link is worked out when it is first asked for."""

    alpha: float
    detected: bool
    max_lag: int
    terms: int  # that were tested
    null_models: tuple[Outline, ...]  # of each series, unless it is a panel
    lost: int  # rows, to holes
    known: tuple[str, ...]
    wild: tuple[WildCell, ...]
    _effects: dict[Any, NullModel]  # by unit
    _described: Description

    @cached_property
    def null_model(self) -> NullFit | dict[Any, NullFit]:
        """The fit that the cause was tested against. A panel has one for each unit, by its name."""
        fits = {unit: NullFit.of(model) for unit, model in self._effects.items()}
        return fits.get(None, fits)

    @property
    def response(self) -> Response | None:
        """Of the cause and effect with the strongest link. None if there are too few rows beside the controls."""
        return self._described.response

    @property
    def conclusion(self) -> Conclusion:
        """It is "link" if the test finds one, "mixed" if only the response shows one, and otherwise "none"."""
        return self._described.conclusion

    @property
    def few_swings(self) -> bool:
        """The link, or the response of a mixed finding, rests on about one swing of each series."""
        return self._described.few_swings

    @property
    def background(self) -> tuple[Allowance, ...]:
        return self._described.background

    @property
    def steps(self) -> tuple[str, ...]:
        return steps(self.background, len(self._effects))

    @property
    def caveats(self) -> tuple[str, ...]:
        return caveats(self.conclusion != "none")

    @property
    def kind(self) -> Kind | None:
        return self._described.kind

    @property
    def lag(self) -> int | None:
        """The response's strongest after 0. For a link that has no slope, the lag of its strongest term."""
        return self._described.named.lag if self.detected else None

    @property
    def sign(self) -> int | None:
        """Of the `slope`. None with no link, or one that has no single direction."""
        return self._described.named.sign if self.detected else None

    @property
    def slope(self) -> float | None:
        """The response at `lag`, or with no link at its strongest lag after 0."""
        return self._described.slope_and_interval[0]

    @property
    def interval(self) -> tuple[float, float] | None:
        """The response's band there, which allows for the choice of the lag."""
        return self._described.slope_and_interval[1]

    @property
    def levels(self) -> pd.DataFrame | None:
        """For a link that is curved in the cause's level, the `total` at each level, with `low` and `high`."""
        found = self._described.levels
        return pd.DataFrame(plain(found)).set_index("level")[["total", "low", "high"]] if found else None

    @property
    def description(self) -> str:
        """Of the link's size and shape, or with no link of what the data still allows."""
        return " ".join(text for _, text in self.finding.lines)

    @property
    def gain(self) -> float:
        return self._described.gain

    @property
    def evidence(self) -> tuple[Cell, ...]:
        return self._described.cells

    @property
    def strongest(self) -> Lead:
        return self._described.strongest

    @property
    def units(self) -> pd.DataFrame | None:
        """For a panel, each unit's `rows`, its `slope` with `low`, `high` and `pvalue`, its `total` and `delay`."""
        return self.response.units if self.response else None

    @property
    def agreement(self) -> Agreement | None:
        return self.response.agreement if self.response else None

    @cached_property
    def finding(self) -> Finding:
        return of_verdict(self._described.outcome())

    @property
    def summary(self) -> str:
        return self.finding.paragraph

    def remarks(self) -> list[str]:
        return [*super().remarks(), *self.steps, *self.caveats]

    def to_dict(self) -> dict[str, Any]:
        response = self.response.to_dict() if self.response else {}
        described = {name: plain(getattr(self, name)) for name in (*DESCRIBED, *TOLD)}
        described["levels"] = plain(self._described.levels)
        has_delay = is_timed(response.get("comes_later", False), self.conclusion)
        sizes = {name: response.get(name) for name in ("total", "total_interval")}
        sizes |= {name: response[name] if has_delay else None for name in ("delay", "delay_interval")}
        panel = {"unit_slopes": response.get("unit_slopes", []), "agreement": response.get("agreement")}
        return super().to_dict() | described | sizes | panel | {"response": response or None}
