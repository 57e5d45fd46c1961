"""What the verdict returns."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from forecause.methods.result import CausalityResult, p_equals, plain
from forecause.methods.verdict.shape import Curve
from forecause.methods.verdict.terms import Kind
from forecause.methods.verdict.units import Agreement, UnitSlope

KIND_WORDS = {"linear": "linear", "nonlinear": "nonlinear in the mean", "variance": "in the variance"}
CAVEATS = (
    "Predicting is not causing: something that was not measured may drive both series.",
    "Finding no link does not show that there is none: it may be too weak, too slow or too fast for this data.",
)


@dataclass(frozen=True)
class Lead:
    """The strongest link, whether or not it is more than chance."""

    kind: Kind
    lag: int
    cause: tuple[str, ...]
    effect: str
    curves: tuple[Curve, ...]
    term: str  # its shape, as the manual names them


@dataclass(frozen=True)
class Cell:
    """The evidence for one kind of link at one lag. Its p-value does not pay for the other cells."""

    kind: Kind
    lag: int
    pvalue: float


@dataclass(frozen=True)
class WildCell:
    series: str
    time: str
    value: float
    unit: Any = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Verdict(CausalityResult):
    """`statistic` is the z of the strongest term. `kind`, `lag` and `sign` are None when no link is found.

    `slope` is the effect's change for one unit of the cause at `lag`, or with no link at lag 1.
    """

    alpha: float
    detected: bool
    kind: Kind | None
    lag: int | None
    sign: int | None
    slope: float | None
    interval: tuple[float, float] | None
    description: str  # of the link's size or shape, or with no link of what the data still allows
    gain: float
    max_lag: int
    lost: int  # rows, to holes
    known: tuple[str, ...]
    steps: tuple[str, ...]
    wild: tuple[WildCell, ...]
    evidence: tuple[Cell, ...]
    strongest: Lead
    unit_slopes: tuple[UnitSlope, ...] = ()
    agreement: Agreement | None = None
    caveats: tuple[str, ...] = CAVEATS

    @property
    def units(self) -> pd.DataFrame | None:
        """For a panel, a row for each unit: its `rows`, and its `slope` with `low`, `high` and `pvalue`."""
        if not self.unit_slopes:
            return None
        table = pd.DataFrame(plain(self.unit_slopes)).set_index("unit")
        return table.astype(dict.fromkeys(("slope", "low", "high", "pvalue"), float))

    @property
    def summary(self) -> str:
        count = len(self.unit_slopes)
        if self.kind is None:
            where = f" in any of the {count:,} units" * bool(count)
            allows = f" The data still allows a linear link in which {self.description}." * bool(self.description)
            return f"No evidence that {self.claim}{where} ({p_equals(self.pvalue)}, lags up to {self.max_lag}).{allows}"
        claim, name = self.claim + f" in some of the {count:,} units" * bool(count), self.strongest.effect
        target = f"the size of {name}'s swings" if self.kind == "variance" else name
        gain = f"It cuts the squared error in one-step forecasts of {target} by {self.gain:.1%}."
        if self.gain < 0.0005:
            gain = f"It did not improve forecasts of {target} on rows held out, so it may matter little."
        link = (
            f"The link is {KIND_WORDS[self.kind]}, at lag {self.lag}{': ' * bool(self.description)}{self.description}."
        )
        return " ".join([f"{claim[0].upper()}{claim[1:]} ({p_equals(self.pvalue)}).", link, *self._agreement, gain])

    @property
    def _agreement(self) -> list[str]:
        if not (found := self.agreement) or self.kind != "linear":
            return []
        signs = f"{found.same_sign:,} of {found.units:,} units have a slope of that sign"
        if self.sign is None:
            signs = (
                f"The slope is clearly above 0 in {found.clearly_above:,} units and below it in {found.clearly_below:,}"
            )
        differ = "by more than chance" if found.pvalue <= self.alpha else "no more than chance would have it"
        return [f"{signs}, and the slopes differ {differ} (I² = {found.heterogeneity:.0%})."]

    def remarks(self) -> list[str]:
        return [*super().remarks(), *self.steps, *self.caveats]
