"""Each series as the members see it at one origin: on its background's scale, and without its calendar."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from forecause.methods.forecast.history import History, Staged, end_of
from forecause.model.background import Background
from forecause.model.cycles import young_cycles
from forecause.model.frame import Frame
from forecause.model.outliers import absurd
from forecause.model.parts import Part
from forecause.model.transform import Transform
from forecause.model.units import background_alone
from forecause.numerics.arrays import Bools, Floats, carried_forward, present
from forecause.samples.rows import shifted

DOUBTFUL_ROWS = 2  # at the end, where an outlier cannot yet be told from a turn
SURPRISE = 3  # times the largest change so far


def scaled_in_units(histories: Sequence[History], frames: Sequence[Frame], number: int) -> list["Scaled"]:
    """One series, as it was known at each frame's end. Since units share slopes, they take the commonest scale."""
    found = []
    for history, frame in zip(histories, frames, strict=True):
        series = history.series[number]
        values = series.values[: len(frame.clock)].copy()
        values[len(values) + min(history.leads[number], 0) :] = np.nan
        found.append(background_alone(series.name, values, frame, number == 0))
    is_event = bool(2 * sum(_is_event(each.series) for each in found) > len(found))
    name = Counter(each.transform.name for each in found).most_common(1)[0][0]
    if is_event or any(np.nanmin(each.series) < 0 for each in found):
        name = None

    def on_that_scale(each: Background) -> Background:
        if each.transform.name == name or not np.nanmax(each.series):
            return each
        anew = Background.of(each.name, each.series, each.frame, (), each.idle, Transform.named(name, each.series))
        return anew.having(each.parts, each.has_unit_root)

    return [Scaled(on_that_scale(each), own, number, is_event) for each, own in zip(found, histories, strict=True)]


def _is_event(values: Floats) -> bool:
    """It has two values, or mostly rests at its lowest. Its large errors are then its news, and no outliers."""
    seen = present(values)
    return bool(np.mean(seen == seen.min()) > 0.5 or np.isin(seen, [seen.min(), seen.max()]).all())


@dataclass(frozen=True, eq=False)
class Scaled:
    """Arrays have a row for each of the history's times. All that is fitted comes from the background's rows."""

    background: Background
    history: History
    number: int  # among its series
    is_event: bool

    @property
    def series(self) -> Staged:
        return self.history.series[self.number]

    @property
    def rows(self) -> int:
        return len(self.background.series)

    @property
    def lead(self) -> int:
        return int(self.history.leads[self.number])

    @property
    def for_a_response(self) -> Background:
        """A response is estimated in a series' own units, which here are those of this scale."""
        return replace(self.background, series=self.background.transform(self.background.series), transform=Transform())

    @cached_property
    def doubtful(self) -> Bools:
        """Outliers that are too recent to replace."""
        found = self.background
        late = np.arange(self.rows) > end_of(found.series) - DOUBTFUL_ROWS
        return np.asarray(found.outliers & late & ~absurd(found.series))

    @cached_property
    def closed(self) -> Bools:
        """Later rows keep the pattern of the last turn."""
        idle = self.background.idle
        return np.r_[idle.closed, np.resize(idle.closed[-idle.period :], len(self.series.values) - self.rows)]

    @cached_property
    def values(self) -> Floats:
        found, given = self.background, self.series.values
        values = found.transform(given.clip(0) if found.transform.name else given.copy())
        replaced = np.flatnonzero(found.outliers & ~self.doubtful)
        values[replaced] = found.tested[replaced]
        return np.where(self.closed, np.nan, values)

    @cached_property
    def counted(self) -> Bools:
        """The background's rows that a fit may use."""
        return np.asarray(~np.isnan(self.background.series) & ~self.background.idle.rows)

    @cached_property
    def size(self) -> float:
        """Of its changes. Those of a straight line do not vary."""
        changes = np.diff(self.values[: self.rows][self.counted])
        return float(max(changes.std(), 0.01 * abs(changes.mean()))) or 1

    @property
    def surprises(self) -> Bools:
        """Origins at which a cell that may be an outlier has just come, or can first be judged. They call for a fit."""
        changes = np.abs(np.diff(carried_forward(self.values), prepend=np.nan))
        known = self.rows + min(self.lead, 0)
        marks = changes > SURPRISE * np.nanmax(changes[:known])
        marks[(np.flatnonzero(self.doubtful) + DOUBTFUL_ROWS).clip(max=len(marks) - 1)] = True
        return np.asarray(shifted(marks, -min(self.lead, 0)))

    @cached_property
    def cycles(self) -> list[Part]:
        """Without the young ones, any cause that has a season would seem to help, by telling the time of year."""
        frame = self.background.frame
        found = [part for part in self.background.parts if part.feature in ("cycle", "growing cycle")]
        young = young_cycles(frame.clock) if frame.find_cycles else []
        return [*found, *(cycle for cycle in young if cycle.label not in [part.label for part in found])]

    def calendar(self, with_cycles: bool) -> Floats:
        """Its mean, what the known series add, and perhaps its cycles. The fit is Cochrane and Orcutt's."""
        parts = self.cycles if with_cycles else []
        columns = [1.0 * term for part in parts for term in part.at(self.history.times).T]
        for event in self.history.known:
            usual = np.nanmedian(event.values[: self.rows])
            columns.append(np.where(np.isnan(event.values), 0, event.values - usual))
        fitted, own = np.zeros(len(self.values)), self.values[: self.rows]
        if columns:
            steps = np.flatnonzero(self.counted)
            terms = np.column_stack(columns)
            terms = terms / (np.abs(terms[steps]).max(axis=0) + 1e-100).clip(1e-50)
            design, y = np.column_stack([np.ones(len(steps)), terms[steps]]), own[steps]
            memory = np.clip(_least_squares(np.column_stack([design[1:], design[:-1], y[:-1]]), y[1:])[-1], 0, 0.98)
            fitted = terms @ _least_squares(design[1:] - memory * design[:-1], y[1:] - memory * y[:-1])[1:]
        return np.asarray(fitted + (own - fitted[: self.rows])[self.counted].mean())


def _least_squares(design: Floats, values: Floats) -> Floats:
    sizes = np.linalg.norm(design, axis=0) + 1e-100
    scaled = design / sizes
    return np.asarray(np.linalg.pinv(scaled.T @ scaled, 1e-10, hermitian=True) @ (values @ scaled) / sizes)
