"""A scan's table. Each pair uses the rows that it has, and a series is modelled once for each stretch of them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecause.errors import InputError
from forecause.model.background import Background
from forecause.model.frame import FEWEST_ROWS, FEWEST_UNIT_ROWS, Choices, Frame, Transforms
from forecause.model.lags import Lags
from forecause.model.null_model import NullModel, as_cause, as_effect, fit_null
from forecause.model.units import Backgrounds
from forecause.numerics.arrays import Floats, Ints
from forecause.samples.panels import Item, Outcome, Unit
from forecause.samples.refusals import refuse_determined, refuse_large_panel, refuse_spikes
from forecause.samples.sample import check_variation, require_rows


class Span(NamedTuple):
    unit: int
    first: int
    last: int

    @property
    def steps(self) -> slice:
        return slice(self.first, self.last + 1)


@dataclass(frozen=True)
class Stretches:
    """The rows that some series share: a span in each unit that has enough of them."""

    spans: tuple[Span, ...]
    lags: Lags


class Table:
    def __init__(
        self, units: list[Unit], controls: Sequence[str], known: Sequence[str], choices: Choices, transforms: Transforms
    ) -> None:
        self.units, self.controls, self.known = units, controls, known
        self.choices, self.transforms = choices, transforms
        self.nobs = sum(len(unit.sample.index) for unit in units)
        require_rows(self.nobs, FEWEST_ROWS, "a verdict")
        refuse_large_panel([len(unit.sample.index) for unit in units])
        self._columns = [dict(unit.sample.effect.columns()) for unit in units]
        self._there = [{name: ~np.isnan(series) for name, series in each.items()} for each in self._columns]
        self._frames: dict[tuple[Span, Lags], tuple[Frame, list[NullModel]]] = {}  # each with the controls' models
        self._models: dict[tuple[str, Span, Lags], NullModel | str] = {}  # or why there is none
        self._own: dict[str, Stretches] = {}
        self._varying: set[tuple[str, Span]] = set()

    def own(self, name: str) -> Stretches:
        """The rows of one series."""
        if name not in self._own:
            self._own[name] = self.shared([], name)
        return self._own[name]

    def shared(self, causes: Sequence[str], effect: str) -> Stretches:
        return self.modelled(self.together(causes, effect), causes, effect)

    def together(self, causes: Sequence[str], effect: str) -> Stretches:
        """In each unit, from the first row that has these series and the controls to the last."""
        names = [*causes, effect, *self.controls, *self.known]

        def span_in(unit: int) -> tuple[Span, int]:
            steps = np.flatnonzero(np.logical_and.reduce([self._there[unit][name] for name in names]))
            require_rows(len(steps), FEWEST_UNIT_ROWS if len(self.units) > 1 else FEWEST_ROWS, "a verdict")
            span = Span(unit, int(steps[0]), int(steps[-1]))
            self._check_variation(names, span)
            return span, len(steps)

        lengths = dict(self._where_possible(span_in, range(len(self.units))))
        lags = self.choices.lags(list(lengths.values()))
        return Stretches(tuple(lengths), lags)

    def modelled(self, stretches: Stretches, causes: Sequence[str], effect: str) -> Stretches:
        """Without the units in which one of these series can have no model."""

        def checked(span: Span) -> Span:
            for name in causes:
                self._model(name, span, stretches.lags)
            _ = as_effect(self._model(effect, span, stretches.lags)).fit  # which refuses an effect that has no noise
            return span

        return Stretches(tuple(self._where_possible(checked, stretches.spans)), stretches.lags)

    def models(self, name: str, stretches: Stretches) -> list[NullModel]:
        return [self._model(name, span, stretches.lags) for span in stretches.spans]

    def effects(self, name: str, stretches: Stretches) -> list[NullModel]:
        return list(map(as_effect, self.models(name, stretches)))

    def backgrounds(self, cause: str, effect: str, given: Sequence[str]) -> list[Backgrounds]:
        """For a response, which holds the series that the pair was `given` as it holds the controls."""
        stretches, found = self.shared([cause], effect), []
        pairs = zip(self.models(cause, stretches), self.effects(effect, stretches), strict=True)
        for span, times, (x, y) in zip(stretches.spans, self.times(stretches), pairs, strict=True):
            held = [
                Background.of(*each, y.frame)
                for each in self._cut([*self.controls, *given], span)
                if np.isfinite(each[1]).any()
            ]
            found.append(
                Backgrounds(self.units[span.unit].name, times, [as_cause(x, y).background], y.background, held)
            )
        return found

    def times(self, stretches: Stretches) -> list[Ints | None]:
        every = (self.units[span.unit].times for span in stretches.spans)
        return [None if at is None else at[span.steps] for at, span in zip(every, stretches.spans, strict=True)]

    def coverage(self, name: str, stretches: Stretches) -> float:
        """The share of these steps at which a series has a value."""
        return float(np.concatenate([self._there[span.unit][name][span.steps] for span in stretches.spans]).mean())

    def refuse_determined(self, effect: str, causes: Sequence[str], stretches: Stretches) -> None:
        columns = self._cut([effect, *self.controls, *causes], stretches.spans[0])
        refuse_determined(columns[0], [values for _, values in columns], stretches.lags.near)

    def forget_pairs(self) -> None:
        """Keep only each series' models on its own rows, or a ragged table would fill the memory."""
        kept = {(name, span, own.lags) for name, own in self._own.items() for span in own.spans}
        self._models = {key: self._models[key] for key in kept}
        self._frames = {(span, lags): self._frames[span, lags] for _, span, lags in kept}

    def _where_possible(self, work: Callable[[Item], Outcome], units: Iterable[Item]) -> list[Outcome]:
        outcomes, failures = [], []
        for unit in units:
            try:
                outcomes.append(work(unit))
            except InputError as error:
                failures.append(str(error))
        if not outcomes:
            raise InputError(f"No unit will do; in the first: {failures[0]}" if len(self.units) > 1 else failures[0])
        return outcomes

    def _check_variation(self, names: Sequence[str], span: Span) -> None:
        for name, series in self._cut([name for name in names if (name, span) not in self._varying], span):
            check_variation(name, series, self.units[span.unit].sample.index)
            self._varying.add((name, span))

    def _model(self, name: str, span: Span, lags: Lags) -> NullModel:
        if (key := (name, span, lags)) not in self._models:
            [(_, series)] = self._cut([name], span)
            try:
                self._check_variation([name], span)
                refuse_spikes([(name, series)])
                self._models[key] = fit_null(name, series, *self._frame(span, lags))
            except InputError as error:
                self._models[key] = str(error)
        if isinstance(found := self._models[key], str):
            raise InputError(found)
        return found

    def _frame(self, span: Span, lags: Lags) -> tuple[Frame, list[NullModel]]:
        if (span, lags) not in self._frames:
            clock = self.units[span.unit].sample.clock.between(span.first, span.last)
            frame = Frame.of(clock, self.choices, lags, self._cut(self.known, span), self.transforms)
            self._frames[span, lags] = frame, [fit_null(*each, frame) for each in self._cut(self.controls, span)]
        return self._frames[span, lags]

    def _cut(self, names: Sequence[str], span: Span) -> list[tuple[str, Floats]]:
        return [(name, self._columns[span.unit][name][span.steps]) for name in names]
