"""What `forecast` and `backtest` return."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from forecause.methods.result import Result, plain
from forecause.records import Outlook, TrackRecord
from forecause.words import forecasts as words
from forecause.words.finding import Finding


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Told(Result, Outlook):
    @property
    def summary(self) -> str:
        return self.finding.paragraph if self.finding else ""

    @property
    def steps(self) -> tuple[str, ...]:
        return words.steps_of(self)

    def remarks(self) -> list[str]:
        return [*super().remarks(), *self.steps]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"finding": plain(self.finding), "steps": plain(self.steps)}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Forecast(Told):
    """The effect at the times after its last value, in the units that were given."""

    path: pd.DataFrame  # by time, or by unit and time: forecast, low, high, without
    past: pd.DataFrame  # likewise, the effect's latest values: actual

    @cached_property
    def finding(self) -> Finding:
        return words.of_forecast(self, self.path)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Backtest(Told, TrackRecord):
    """Forecasts from past origins, with the cause and without it."""

    over_time: pd.DataFrame  # by origin: error, error_without, and the running gain
    forecasts: pd.DataFrame  # a row for each origin and step: origin, step, time, actual, forecast, low, high, without

    @cached_property
    def finding(self) -> Finding:
        return words.of_backtest(self, self)
