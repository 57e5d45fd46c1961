"""What `response` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from forecause.methods.response.panel import UnitSlope
from forecause.methods.result import Result, plain
from forecause.methods.tables import pair_rows
from forecause.records import Allowance, Interval, Size
from forecause.words.finding import Finding, of_response
from forecause.words.steps import steps


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Response(Result, Size):
    """The effect's path after one more unit of the cause. With groups it is of the `pair` with the most evidence."""

    cause: tuple[str, ...]
    effect: tuple[str, ...]
    controls: tuple[str, ...]
    known: tuple[str, ...]
    same_row: bool
    seed: int
    draws: int
    lag: int  # the strongest after 0
    lost: int  # rows, to holes
    noise_orders: tuple[int, int]  # the least and the greatest among the units
    background: tuple[Allowance, ...]
    unit_slopes: tuple[UnitSlope, ...] = ()
    others: tuple["Response", ...] = ()  # of a group's other pairs

    @property
    def curve(self) -> pd.DataFrame:
        """A row for each lag: the estimate and its running total, each with a band that holds for all lags at once."""
        return pd.DataFrame(vars(self.by_lag)).rename_axis("lag")

    @property
    def pairs(self) -> pd.DataFrame:
        """A row for each cause and effect: the `total` and the `delay`, with intervals that allow for their number."""
        return pd.DataFrame(pair_rows(self.to_dict()))

    @property
    def units(self) -> pd.DataFrame | None:
        """For a panel, each unit's `rows`, `slope` at `lag` with `low`, `high` and `pvalue`, `total` and `delay`."""
        if not self.unit_slopes:
            return None
        return pd.DataFrame(plain(self.unit_slopes)).set_index("unit").astype({"delay": float})

    @property
    def slope(self) -> float:
        return float(self.by_lag.estimate[self.lag])

    @property
    def interval(self) -> Interval:
        """The band at `lag`, which allows for the choice of that lag."""
        return float(self.by_lag.low[self.lag]), float(self.by_lag.high[self.lag])

    @cached_property
    def finding(self) -> Finding:
        return of_response([self, *self.others])

    @property
    def summary(self) -> str:
        return self.finding.paragraph

    @property
    def steps(self) -> tuple[str, ...]:
        return steps(self.background, self.agreement.units if self.agreement else 1, in_response=True)

    def remarks(self) -> list[str]:
        return [*super().remarks(), *self.steps]

    def to_dict(self) -> dict[str, Any]:
        derived = {name: plain(getattr(self, name)) for name in ("finding", "steps", "slope", "interval")}
        return super().to_dict() | derived | {"others": [other.to_dict() for other in self.others]}
