"""The user's choices, and what follows from them for the series of one sample."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from forecause import tuning
from forecause.model.cycles import Cycle, Season, cycles_of, is_automatic
from forecause.model.lags import Lags
from forecause.model.parts import Trend
from forecause.numerics.arrays import Floats, standardized
from forecause.options import check_switches, positive, whole
from forecause.records import RESCALED, rescaled_by
from forecause.samples.refusals import refuse_large_panel
from forecause.samples.rows import Clock
from forecause.samples.sample import require_rows

FEWEST_ROWS = 30
FEWEST_UNIT_ROWS = 10  # in one unit of a panel
SPARE_ROWS, SPARE_UNIT_ROWS = 20, 6  # beyond twice the longest lag
SWITCHES = ("trend", "difference", "stabilize", "outliers", "shifts")

Transforms: TypeAlias = Mapping[str, Sequence[str]]  # by series, what was done to it beforehand


@dataclass(frozen=True)
class Choices:
    max_lag: int | Literal["auto"] = "auto"
    season: Season = "auto"
    trend: bool = True
    difference: bool = True
    alpha: float = 0.05
    stabilize: bool = True
    outliers: bool = True
    shifts: bool = True

    def __post_init__(self) -> None:
        positive("alpha", self.alpha, below=1)
        check_switches(**{name: getattr(self, name) for name in SWITCHES})
        if self.max_lag != "auto":
            whole("max_lag", self.max_lag)

    def lags(self, lengths: Sequence[int]) -> Lags:
        """For units with these numbers of rows. A single series is one unit."""
        require_rows(sum(lengths), FEWEST_ROWS, "a verdict")
        refuse_large_panel(lengths)
        rows = sorted(lengths)[len(lengths) // 2]
        if self.max_lag == "auto":
            return Lags.usual(rows)
        asked = int(self.max_lag)
        spare = SPARE_ROWS if len(lengths) == 1 else SPARE_UNIT_ROWS
        require_rows(rows, 2 * asked + spare, f"a verdict up to lag {asked}")
        return Lags(min(asked, tuning.MOST_NEAR_LAGS), asked)


@dataclass(frozen=True, eq=False)
class Frame:
    """What the models of one sample's series share."""

    clock: Clock
    choices: Choices
    lags: Lags
    cycles: list[Cycle]  # that the dates or `season` imply
    known: tuple[tuple[str, Floats], ...] = ()  # standardised
    transformed: frozenset[str] = frozenset()  # the series whose scale the user has chosen
    caution: float = 0  # added to the penalty of a trend or a cycle, where only a clear one is of interest

    @classmethod
    def of(
        cls,
        clock: Clock,
        choices: Choices,
        lags: Lags | None = None,
        known: Iterable[tuple[str, Floats]] = (),
        transforms: Transforms | None = None,
    ) -> "Frame":
        events = tuple((name, standardized(series)) for name, series in known)
        transformed = frozenset(rescaled_by(transforms or {}))
        return cls(
            clock, choices, lags or Lags.usual(len(clock)), cycles_of(clock, choices.season), events, transformed
        )

    @property
    def find_cycles(self) -> bool:
        return is_automatic(self.choices.season)

    @cached_property
    def trend(self) -> Trend:
        return Trend(self.clock.times)

    @property
    def time(self) -> Floats:
        """From −1 at the first step to 1 at the last."""
        return self.trend.terms[:, 0]


def transforms_of(stated: Transforms | None, *given: object) -> Transforms:
    """Those that are `stated`, and a mark on each series that `read_table` transformed.

    That mark only spares it a second transform. pandas hands `attrs` on, so it may be stale and cannot give units.
    """
    marked = {name: (RESCALED,) for data in given for name in getattr(data, "attrs", {}).get("rescaled", ())}
    return marked | {
        str(name): (steps,) if isinstance(steps, str) else tuple(steps) for name, steps in (stated or {}).items()
    }
