"""The verdict's options, which a scan shares, and what follows from them for one sample."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from forecause.methods.numerics.arrays import Floats, standardized
from forecause.methods.options import check_switches, positive, usual_lags, whole
from forecause.methods.own.model import fit_own
from forecause.methods.own.setting import Setting
from forecause.methods.samples.cycles import Cycle, Season, cycles_of, is_automatic
from forecause.methods.samples.rows import Clock
from forecause.methods.samples.sample import require_rows

FEWEST_ROWS = 30
FEWEST_UNIT_ROWS = 10  # in one unit of a panel
CYCLES_FOR_A_LAG = 4  # in the record, before a lag of one cycle is tried
LONGEST_CYCLE_LAG = 100


@dataclass(frozen=True)
class Lags:
    near: int  # every shape of link is tried up to this lag
    most: int  # and the plainest ones up to this


@dataclass(frozen=True)
class Choices:
    max_lag: int | Literal["auto"] = "auto"
    season: Season = "auto"
    trend: bool = True
    difference: bool = True
    alpha: float = 0.05

    def __post_init__(self) -> None:
        positive("alpha", self.alpha, below=1)
        check_switches(trend=self.trend, difference=self.difference)
        if self.max_lag != "auto":
            whole("max_lag", self.max_lag)

    def lags(self, lengths: list[int], cycles: list[Cycle]) -> Lags:
        """For units with these numbers of rows. A single series is one unit."""
        require_rows(sum(lengths), FEWEST_ROWS, "a verdict")
        rows = sorted(lengths)[len(lengths) // 2]
        if self.max_lag != "auto":
            asked = int(self.max_lag)
            require_rows(rows, 2 * asked + (20 if len(lengths) == 1 else 6), f"a verdict up to lag {asked}")
            return Lags(asked, asked)
        near = max(1, min(max(3, usual_lags(rows)), rows // 10))
        periods = [round(cycle.period) for cycle in cycles[:1]]
        return Lags(near, max([near, *(p for p in periods if p <= min(LONGEST_CYCLE_LAG, rows / CYCLES_FOR_A_LAG))]))

    def cycles(self, clock: Clock) -> list[Cycle]:
        return cycles_of(clock, self.season)

    def setting(
        self,
        clock: Clock,
        cycles: list[Cycle],
        lags: Lags,
        controls: Iterable[tuple[str, Floats]] = (),
        known: Iterable[tuple[str, Floats]] = (),
    ) -> Setting:
        events = tuple(standardized(series) for _, series in known)
        plain = Setting(clock, cycles, lags.near, is_automatic(self.season), self.trend, self.difference, known=events)
        models = tuple(fit_own(name, series, plain).as_control() for name, series in controls)
        return replace(plain, controls=models, furthest=lags.most) if models else plain
