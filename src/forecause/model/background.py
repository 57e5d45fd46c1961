"""A series' background: all that is neither a link nor its own noise. Every method takes it from here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecause import tuning
from forecause.model.cycles import FEWEST_TURNS, MOST_DUMMIES
from forecause.model.frame import Frame
from forecause.model.idle import Idle
from forecause.model.outliers import absurd, without_outliers
from forecause.model.parts import Part
from forecause.model.transform import Transform, stabilising
from forecause.numerics.arrays import Bools, Floats
from forecause.numerics.regression import residuals_on
from forecause.samples.rows import shifted


class Control(NamedTuple):
    """What another series' model needs of a control."""

    name: str
    level: Floats
    value: Floats
    outliers: Floats
    leaps: Bools


@dataclass(frozen=True, eq=False)
class Background:
    """Series have a row for each step of the clock, with NaN in holes."""

    name: str
    frame: Frame
    series: Floats  # as it was given
    idle: Idle  # the rows that are left out
    transform: Transform
    tested: Floats  # on that scale, with its outliers and any closed rows replaced
    outliers: Bools
    parts: tuple[Part, ...] = ()
    has_unit_root: bool = False
    unasked: Bools | bool = False  # rows that are not to be predicted, though they serve as the past of others

    @classmethod
    def of(
        cls,
        name: str,
        series: Floats,
        frame: Frame,
        controls: Sequence[Control] = (),
        idle: Idle | None = None,
        transform: Transform | None = None,
    ) -> "Background":
        """As yet without the `parts`, which the series' null model chooses."""
        idle, choices = idle or Idle.never(len(series)), frame.choices
        lively = idle.hidden(series)
        if not transform:
            transform = stabilising(lively) if choices.stabilize and name not in frame.transformed else Transform()
        given = tested = transform(lively)
        if choices.outliers:
            periods = (round(cycle.period) for cycle in frame.cycles if cycle.period * FEWEST_TURNS <= len(series))
            tested = without_outliers(given, next(periods, None), absurd(lively), _eventful(frame, controls))
        outliers = (tested != given) & ~np.isnan(given)
        return cls(name, frame, series, idle, transform, idle.bridged(tested), outliers)

    def having(self, parts: Sequence[Part], has_unit_root: bool) -> "Background":
        return replace(self, parts=tuple(parts), has_unit_root=has_unit_root)

    @cached_property
    def standing_still(self) -> Idle:
        """The rows that it leaves out if it is an effect. Those of a cause, such as a pause in advertising, count."""
        if not self.frame.choices.shifts:
            return Idle.never(len(self.series))
        cycles = self.frame.cycles
        return Idle.of(self.series, [int(c.period) for c in cycles if c.period % 1 == 0 or c.period <= MOST_DUMMIES])

    @cached_property
    def cleaned(self) -> Floats:
        """In its own units, with its outliers replaced."""
        return np.where(self.outliers, self.transform.undone(self.tested), self.series)

    @property
    def excess(self) -> Floats:
        """What each outlier has beyond its replacement, on the scale that is tested. It is 0 in other cells."""
        return np.where(self.outliers, self.transform(self.idle.hidden(self.series)) - self.tested, 0)

    @property
    def differenced(self) -> bool:
        return self.has_unit_root and self.frame.choices.difference

    @property
    def own_parts(self) -> list[Part]:
        """The trend of a series that wanders is only its drift."""
        return [part for part in self.parts if not (self.differenced and part.feature == "trend")]

    def steady(self, values: Floats) -> Floats:
        """Without any of the parts."""
        return self.without(values, *(part.feature for part in self.parts))

    def without(self, values: Floats, *features: str) -> Floats:
        """What a regression on a constant and on the parts of these kinds leaves of the `values`."""
        parts = (part for part in self.parts if part.feature in features)
        columns = [shifted(term, lag) if lag else term for part in parts for lag in part.lags for term in part.terms.T]
        return residuals_on([np.ones(len(values)), *columns], values)


def _eventful(frame: Frame, controls: Sequence[Control]) -> Bools | None:
    """The steps at which a known event, or a leap in a control, may explain what looks like an outlier."""
    around = range(-tuning.EVENT_LAGS, tuning.EVENT_LAGS + 1)
    marks = [(np.abs(event) > tuning.EVENT_SIZE, around) for _, event in frame.known]
    marks += [(control.leaps, range(frame.lags.near + 1)) for control in controls]
    return np.any([shifted(mark, lag) for mark, lags in marks for lag in lags], axis=0) if marks else None
