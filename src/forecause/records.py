"""What the methods find, as typed records. `words` makes every sentence from these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

Interval: TypeAlias = tuple[float, float]
Kind: TypeAlias = Literal["linear", "nonlinear", "variance"]
Form: TypeAlias = Literal["differs", "two-sided", "surprise", "high", "low", "even", "mostly", "opposite"]
Centre: TypeAlias = Literal["mean", "median", "chance"]
Conclusion: TypeAlias = Literal["link", "mixed", "none"]
Feature: TypeAlias = Literal[
    "idle", "closed", "transform", "unit root", "trend", "cycle", "growing cycle", "shift", "outliers", "factors"
]
Fault: TypeAlias = Literal["held", "interpolated", "smoothed", "averaged", "switches", "wanders"]

Check: TypeAlias = Literal[
    "verdict", "fifths", "stretch", "halves", "splits", "seasons", "units",
    "lags", "differences", "steps", "controls", "tests", "placebos", "leads", "shape",
]  # fmt: skip
Standing: TypeAlias = Literal["stands", "falls", "other sign", "rests on", "fewer rows", "not counted", "not run"]

# The option that turns off the allowance for each.
SWITCH_OF: dict[Feature, str] = {
    **dict.fromkeys(("idle", "closed", "shift"), "shifts"),
    **dict.fromkeys(("cycle", "growing cycle"), "season"),
    "transform": "stabilize",
    "unit root": "difference",
    "trend": "trend",
    "outliers": "outliers",
}
RESCALED = "rescaled"  # among a series' transforms, one that is not known


def rescaled_by(transforms: Mapping[str, Sequence[str]]) -> list[str]:
    """The series whose scale the user has chosen. Differences keep the scale."""
    return [name for name, steps in transforms.items() if set(steps) - {"diff"}]


def is_clear(interval: Interval) -> bool:
    return interval[0] > 0 or interval[1] < 0


def is_timed(comes_later: bool, conclusion: Conclusion | None) -> bool:
    """A delay is told only if something clearly comes later, and no verdict has concluded that there is no link."""
    return comes_later and conclusion != "none"


@dataclass(frozen=True)
class Allowance:
    """One feature of one series' background."""

    feature: Feature
    series: str
    label: str = ""  # which of its kind, such as "weekly" or "log"
    places: tuple[str, ...] = ()  # of shifts and outliers; or the first and the last of the idle rows
    values: tuple[float, ...] = ()  # of outliers
    count: int = 0  # of idle rows, or of factors
    units: int = 1  # of a panel, that have it
    # The response takes what the test takes, unless the cause explains it. It may also see more beside the cause.
    scope: Literal["both", "test", "response"] = "both"


@dataclass(frozen=True)
class Wording:
    """The terms in which a pair's sizes and delays are told."""

    cause: str
    effect: str
    cause_in_percent: bool
    effect_in_percent: bool
    of_changes: bool  # both series were differenced. A response between two changes is one between their levels
    step: tuple[float, str]  # one row, such as (3, "hour")


@dataclass(frozen=True)
class Agreement:
    """On the response after lag 0."""

    same_sign: int  # as the common one
    units: int
    clearly_above: int  # their interval lies above 0
    clearly_below: int
    heterogeneity: float  # I²: the share of the units' spread that is more than chance
    pvalue: float  # Cochran's Q, of one response for all
    rising: int  # units in which something clearly comes later, by its sign
    falling: int
    delays: tuple[int, int] | None  # the least and the greatest, if over a tenth of the units have another shape


@dataclass(frozen=True)
class Bands:
    """Each has a value for every lag from 0 to the horizon."""

    estimate: NDArray[Any]
    low: NDArray[Any]
    high: NDArray[Any]
    cumulative: NDArray[Any]
    cumulative_low: NDArray[Any]
    cumulative_high: NDArray[Any]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Size:
    """How much and how late one effect follows one cause."""

    pair: tuple[str, str]
    held: tuple[str, ...]  # the other causes and the controls
    to: Literal["unit", "shock"]
    horizon: int
    alpha: float
    family: int  # the number of pairs for which the intervals hold at once
    by_lag: Bands
    total: float
    total_interval: Interval
    at_once_interval: Interval  # of lag 0 alone
    later_interval: Interval  # of the total without it
    delay: int
    delay_interval: tuple[int, int]
    comes_later: bool  # something clearly follows lag 0
    repaid: bool  # the running total falls back to less than half of its peak
    unfinished: bool  # a tenth as much again is likely to come after the horizon
    shortened: bool  # the horizon is shorter than it is by default
    mostly_beyond: bool  # and that cuts off most of the response
    wording: Wording
    agreement: Agreement | None = None

    @property
    def shows_a_link(self) -> bool:
        return self.comes_later and is_clear(self.total_interval)


@dataclass(frozen=True)
class Levels:
    """The effect's total change after the cause has moved, for good, from the `reference` to each `level`."""

    name: str  # of what the levels measure
    level: NDArray[Any]
    total: NDArray[Any]
    low: NDArray[Any]
    high: NDArray[Any]
    reference: float  # where the curve turns, or else the middle
    matters: bool  # the curve turns, or a straight line misses much of it
    pvalue: float  # of the bends, adjusted for the choice of the lags' shapes


@dataclass(frozen=True)
class Shape:
    """Of a link that is no straight line."""

    kind: Kind
    lag: int | None  # of its strongest term, if that is no straight line either
    wording: Wording
    form: Form
    rises: bool
    regimes: tuple[str, ...] = ()  # in which its slope differs, the stronger first
    levels: Levels | None = None  # which says more, where the total is curved in the cause's level


@dataclass(frozen=True)
class Outcome:
    """What a verdict found."""

    cause: tuple[str, ...]
    effect: tuple[str, ...]
    controls: tuple[str, ...]
    units: int
    max_lag: int
    pvalue: float
    conclusion: Conclusion
    sizes: tuple[Size, ...]  # the leading pair's first
    shape: Shape | None = None
    few_swings: bool = False
    all_at_once: bool = False  # the same row accounts for what the past predicts
    short_echo: bool = False  # of a strong link within the row


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Changes:
    """What a timeline found."""

    alpha: float
    detected: bool
    change_pvalue: float
    span: str | None  # the strongest stretch, or None if it is the whole record
    lead_cause: str
    delay: str  # its lag in the calendar's units, unless the link is spread out
    spread_out: bool  # the link is through a window of lags
    slope: float
    slope_of: tuple[str, str]  # the cause and the effect, as they were transformed for the test


@dataclass(frozen=True)
class Tally:
    """Of a scan's ordered pairs."""

    pairs: int
    links: int
    explained: int  # by other series, in a direct scan
    within_a_row: int
    factors: int
    direct: bool
    alpha: float
    target: str | None  # the effect, if there is only one
    every_cause: bool  # was asked for
    leading: tuple[str, ...]  # the cause of each link, strongest first


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Outlook:
    """What a forecast and a backtest both say of themselves."""

    cause: tuple[str, ...]
    effect: tuple[str, ...]
    controls: tuple[str, ...]
    known: tuple[str, ...]
    horizon: int
    level: float
    seed: int
    step: tuple[float, str]  # one row, such as (3, "hour")
    centre: Centre
    leads: dict[str, int]  # the rows by which a series runs on past the effect's end, where that is not 0
    undone: tuple[str, ...]  # the steps of the effect's transform
    units: int
    background: tuple[Allowance, ...]  # at the last origin


@dataclass(frozen=True)
class Period:
    """A stretch of a backtest's origins."""

    first: Any
    last: Any
    gain: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TrackRecord:
    """Of forecasts from past origins, over all steps ahead."""

    error: float
    error_without: float
    gain: float
    pvalue: float
    clark_west: float  # a p-value too
    coverage: float
    squared_error: float
    squared_error_without: float
    by_horizon: "pd.DataFrame"  # those eight for each step
    origins: int
    periods: tuple[Period, Period]
    gain_changes: bool  # the periods differ by more than chance


@dataclass(frozen=True)
class Variant:
    """One row of a table of robustness."""

    check: str
    choice: str
    pvalue: float | None = None
    total: float | None = None
    low: float | None = None
    high: float | None = None
    delay: int | None = None  # if something clearly comes later
    nobs: int | None = None
    horizon: int | None = None  # the last lag in the total
    outcome: Standing = "not counted"
    note: str = ""  # why it was not run, or what to know of it
    comparable: bool = True  # its total measures the same as the others

    @property
    def sign(self) -> int:
        """Of a total that is clear of 0."""
        return 0 if self.low is None or self.high is None else (self.low > 0) - (self.high < 0)


@dataclass(frozen=True)
class Placebos:
    cycle: str  # by whole turns of which the cause was moved, such as "yearly". Empty if there is none
    shifts: tuple[int, ...]  # in rows
    pvalues: tuple[float, ...]
    as_strong: int  # how many have a p-value as small as the verdict's, or one below alpha if that found no link


@dataclass(frozen=True)
class Leads:
    """What the effect does before the cause moves."""

    pvalue: float  # of the verdict with cause and effect swapped
    shown: bool
    made_from_effect: bool
    rows: int  # by which the cause was moved earlier, for the sizes
    net: float | None = None  # the response's total, with those rows in it
    net_interval: Interval | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Checks:
    """What the checks of robustness found."""

    alpha: float
    conclusion: Conclusion
    stable: bool
    variants: tuple[Variant, ...]  # the verdict's own first
    placebos: Placebos | None
    leads: Leads | None
    asymmetric: bool
    wording: Wording | None  # of the totals
