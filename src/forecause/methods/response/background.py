"""How much of the series' backgrounds the response holds. It is all of the effect's, but what the cause explains."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import log

import numpy as np
from scipy import special

from forecause import tuning
from forecause.model.allowances import allowances_of, of_outliers, of_parts
from forecause.model.background import Background
from forecause.model.cycles import Cycle, ScaledCycle
from forecause.model.parts import Growth, Part, Shift, Trend
from forecause.model.shifts import excursion, level_shifts
from forecause.numerics.arrays import Bools, Floats, filled, standardized
from forecause.numerics.stepwise import Selection
from forecause.options import MAX_LAG
from forecause.records import Allowance

COINCIDENCE = 1e-3  # outliers that follow extreme causes too often for this chance are the link's own work
PART_PENALTY, TREND_PENALTY, LAG_PENALTY = 3, 4, 3  # for each column, where AIC's is 2
LARGEST_DOUBT = 5  # or a huge code would silence every row after it
LONGEST_SCALED = 31  # rows in a cycle


@dataclass(frozen=True, eq=False)
class PairBackground:
    """The backgrounds of a cause and an effect, in the units in which they were given."""

    cause: Background
    effect: Background
    spared: tuple[Bools, Bools]  # the outliers of each that meet across the link, and so stay
    parts: list[Part]  # that the response may hold

    @classmethod
    def of(cls, cause: Background, effect: Background, held: Sequence[Background], reach: int) -> "PairBackground":
        """A shift can be too blurred to find in the effect, yet plain at the date on which another series has one."""
        frame, values = effect.frame, effect.idle.hidden(effect.cleaned)
        parts: list[Part] = [*effect.parts, *frame.cycles]
        shortest = [cycle for cycle in frame.cycles[:1] if cycle in effect.parts and cycle.period <= LONGEST_SCALED]
        parts += [ScaledCycle.of(cycle, values) for cycle in shortest]
        parts += [part for part in cause.parts if not isinstance(part, Shift)]
        shifts = {part.step: part for each in (*held, cause, effect) for part in each.parts if isinstance(part, Shift)}
        faint = [Shift(frame.clock.times, step) for step in _faint_shifts(cause, effect, alone=not shifts)]
        parts += [*shifts.values(), *(part for part in faint if part.step not in shifts)]
        if frame.choices.trend:
            growth = Growth.of(values, frame.clock.times)
            parts += [*filter(None, [growth]), frame.trend, Trend(frame.clock.times, 2)]
        return cls(cause, effect, _meeting(cause, effect, reach), list(dict.fromkeys(parts)))

    @cached_property
    def series(self) -> tuple[Floats, Floats]:
        pairs = zip((self.cause, self.effect), self.spared, strict=True)
        x, y = (np.where(spared, each.series, each.cleaned) for each, spared in pairs)
        return x, np.where(self.effect.unasked, np.nan, self.effect.idle.hidden(y))

    @property
    def doubts(self) -> Floats:
        """In standard deviations, the error of each replaced outlier of the cause, should it have been real."""
        replaced = self.series[0]
        return np.minimum(filled(np.abs(self.cause.series - replaced)) / np.nanstd(replaced), LARGEST_DOUBT)

    @property
    def noise_scale(self) -> Floats:
        """At each step. The noise of a series that grows, and whose swings grow with it, has the size of its level."""
        growth = next((part for part in self.own if isinstance(part, Growth)), None)
        power = {"log": 1, "sqrt": 0.5, None: 0}[self.effect.transform.name]
        return growth.terms[:, 0] ** power if growth else np.ones(len(self.effect.series))

    @property
    def own(self) -> list[Part]:
        """The effect's. In the series' own units, its trend may be one of growth."""
        parts = self.effect.own_parts
        return parts + [part for part in self.parts if isinstance(part, Growth) and self.effect.frame.trend in parts]

    def choose(self, search: Selection, columns: Mapping[Part, list[int]], outline: list[int]) -> Selection:
        """Add the `outline` of the cause's lags, and the parts that the response holds.

        Two series that share a trend, a shift or a wave fit each other, so a part cannot simply be made to earn its
        place beside the cause. It must do so only if the cause predicts the effect better than the parts alone do.
        """
        own = self.own
        # A season that has come back often is the effect's own, or a seasonal cause would be credited with all of it.
        rows = len(self.effect.series)
        sure = [c for c in self.effect.frame.cycles if c in columns and tuning.SURE_TURNS * c.period <= rows]
        # So is a steady trend. Some lags of a cause that has one too could always stand in for it.
        trends = [part for part in own if part in columns and part.feature == "trend" and not self.cause.differenced]
        offer_parts(search, columns, [*sure, *trends], own)
        rest = [part for part in columns if not set(columns[part]) & set(search.chosen)]
        alone, beside = search.fork(), search.fork()
        beside.add(outline)
        cost_alone = offer_parts(alone, columns, rest, own)
        cost_beside = offer_parts(beside, columns, rest) + LAG_PENALTY * len(outline)
        if search.rows * log(beside.rss / alone.rss) + cost_beside < cost_alone:
            return beside
        offer_parts(search, columns, [part for part in rest if part in own], own)
        search.add(outline)
        offer_parts(search, columns, rest)
        return search

    def told(self, held: Sequence[Part]) -> Iterator[Allowance]:
        """What a response with these parts allows for, and where that departs from the test."""
        yield from (found for found in allowances_of(self.effect) if found.feature not in ("transform", "unit root"))
        yield from of_outliers(self.cause, self.cause.outliers)
        own = self.effect.own_parts

        def lacking(parts: Sequence[Part], others: Sequence[Part]) -> list[Part]:
            kinds = {_kind(part) for part in others}
            return [part for part in parts if _kind(part) not in kinds]

        explained = [*of_parts(self.effect, lacking(own, held))]
        explained += [*of_outliers(self.cause, self.spared[0]), *of_outliers(self.effect, self.spared[1])]
        yield from (replace(found, scope="test") for found in explained)
        more = [part for part in held if not isinstance(part, Trend) or part is _last_trend(held)]
        yield from (replace(found, scope="response") for found in of_parts(self.effect, lacking(more, own)))


def _faint_shifts(cause: Background, effect: Background, alone: bool) -> list[int]:
    """The ends of an excursion; or, if there are no other shifts, those that only the two series' sum shows."""
    if not effect.frame.choices.shifts or cause.has_unit_root or effect.has_unit_root:
        return []
    x, y = (standardized(each.without(each.tested, "cycle", "growing cycle", "shift")) for each in (cause, effect))
    both = x + np.sign(np.nansum(x * y)) * y
    return (level_shifts(both) if alone else []) or excursion(x) or excursion(both)


def _kind(part: Part) -> object:
    """A trend on the scale that was tested has another shape in the series' own units."""
    return part.step if isinstance(part, Shift) else part.label if part.feature == "cycle" else part.feature


def _last_trend(parts: Sequence[Part]) -> Part:
    return max((part for part in parts if isinstance(part, Trend)), key=lambda part: part.power)


def numbered(parts: Sequence[Part], first: int) -> dict[Part, list[int]]:
    """The columns of each, if they lie side by side from the `first`."""
    ends = np.cumsum([first, *(part.terms.shape[1] for part in parts)]).tolist()
    return {part: list(range(*ends[number : number + 2])) for number, part in enumerate(parts)}


def offer_parts(
    search: Selection, columns: Mapping[Part, list[int]], parts: Sequence[Part], own: Sequence[Part] = ()
) -> float:
    """Add the `own` parts, and those of the others that lower the criterion. Returns the penalties of them all."""
    cost, shifts = 0.0, [part for part in parts if isinstance(part, Shift)]
    # A shift up and a shift back down explain little until both are in.
    for first, second in pairwise(sorted(shifts, key=lambda shift: shift.step)) if not set(shifts) & set(own) else ():
        block = [*columns[first], *columns[second]]
        if not set(block) & set(search.chosen) and search.offer(block, PART_PENALTY):
            cost += 2 * (PART_PENALTY + log(search.rows))
    for part in sorted(parts, key=lambda part: (part.feature == "trend", part not in own and part.feature != "trend")):
        is_curve = isinstance(part, Trend) and part.power > 1  # which needs the line
        block = [c for each in parts if isinstance(each, Trend) for c in columns[each]] if is_curve else columns[part]
        block = [column for column in block if column not in search.chosen]
        penalty = TREND_PENALTY if part.feature == "trend" else PART_PENALTY
        if search.offer(block, penalty, -1e12 if part in own else 0):
            was_sought = isinstance(part, Shift) or (isinstance(part, Cycle) and part.is_peak)
            cost += penalty * len(block) + log(search.rows) * was_sought
    return cost


def _meeting(cause: Background, effect: Background, reach: int) -> tuple[Bools, Bools]:
    """The effect's outliers, if several follow an extreme cause at one lag, and the cause's that they follow."""
    of_cause, of_effect = np.zeros((2, len(cause.series)), bool)
    if effect.outliers.any() and (spread := np.nanstd(cause.cleaned)):
        extreme = np.abs(cause.series - np.nanmean(cause.cleaned)) > tuning.EXTREME * spread
        steps = np.flatnonzero(effect.outliers)
        before = steps[:, None] - np.arange(min(reach, MAX_LAG) + 1)
        meets = extreme[before.clip(0)] & (before >= 0)
        chance = special.bdtrc(meets.sum(axis=0) - 1, len(steps), extreme.mean()) * before.shape[1]
        meets &= (chance < COINCIDENCE) & (meets.sum(axis=0) > 1)
        of_effect[steps[meets.any(axis=1)]] = of_cause[before[meets]] = True
    return of_cause & cause.outliers, of_effect
