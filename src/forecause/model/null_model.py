"""A series with its null model, in the forms that the tests need of a cause and of an effect."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np

from forecause import tuning
from forecause.errors import InputError
from forecause.model.background import Background, Control
from forecause.model.frame import FEWEST_UNIT_ROWS, Frame
from forecause.model.idle import Idle
from forecause.model.mean import Chooser, Mean
from forecause.model.transform import Transform
from forecause.numerics.arrays import (
    Bools,
    Floats,
    bend,
    clipped,
    deviation,
    filled,
    moving_average,
    present,
    robust_deviation,
)
from forecause.numerics.huber import Fit
from forecause.numerics.regression import EXACT_FIT, products_of, side_by_side
from forecause.numerics.stepwise import Selection
from forecause.samples.refusals import NoNoise, refuse_exact_fit
from forecause.samples.rows import Rows, shifted

Outcome = TypeVar("Outcome")

FEWEST_FOR_A_SCALE = 24  # rows


@dataclass(frozen=True)
class Scale:
    """The size that the errors are expected to have."""

    values: Floats  # at each row, over their mean size
    columns: list[Floats]  # what it was fitted on


@dataclass(frozen=True, eq=False)
class NullModel:
    """Series have a row for each step of the clock, with NaN in holes."""

    background: Background
    controls: tuple["NullModel", ...]
    centre: float
    unit: float  # of the transformed series
    level: Floats  # what the background tests, standardised by those two
    outliers: Floats  # what was taken from each cell, up to a bound
    mean: Mean
    kept: dict[object, Any] = field(default_factory=dict)  # see `kept_with_model`

    @property
    def name(self) -> str:
        return self.background.name

    @property
    def frame(self) -> Frame:
        return self.background.frame

    @property
    def series(self) -> Floats:
        return self.background.idle.hidden(self.background.series)

    @property
    def rows(self) -> Rows:
        return self.mean.rows

    @property
    def differenced(self) -> bool:
        return self.background.differenced

    @cached_property
    def is_binary(self) -> bool:
        values = present(self.series)
        return bool(np.all((values == values.min()) | (values == values.max())))

    @cached_property
    def is_events(self) -> bool:
        """It has two values, or mostly its lowest. Its variance then follows from its mean."""
        values = present(self.series)
        return self.is_binary or bool(np.mean(values == values.min()) > 0.5)

    def clip(self, usual: float) -> float:
        return usual * (tuning.EVENT_CLIP_FACTOR if self.is_events else 1)

    @cached_property
    def detrended(self) -> Floats:
        """The level without its trend, cycles and shifts."""
        return self.background.steady(self.level)

    @cached_property
    def adjusted(self) -> Floats:
        """The stationary form: `detrended`, or with a unit root the changes without their mean and cycles."""
        if not self.differenced:
            return self.detrended
        return self.background.without(self.level - shifted(self.level, 1, np.nan), "cycle", "growing cycle")

    @cached_property
    def adjusted_sd(self) -> float:
        return deviation(present(self.adjusted))

    @cached_property
    def value(self) -> Floats:
        """`adjusted` in its standard deviations, with 0 in holes."""
        return filled(self.adjusted) / self.adjusted_sd

    @property
    def with_outliers(self) -> Floats:
        return self.value + self.outliers / self.adjusted_sd

    @cached_property
    def as_control(self) -> Control:
        return Control(self.name, self.level, self.value, self.outliers, np.abs(self.with_outliers) > tuning.LEAP_SIZE)

    @cached_property
    def bounded(self) -> Floats:
        return clipped(self.with_outliers, self.clip(tuning.TERM_CLIP))

    @cached_property
    def innovation(self) -> Floats:
        """What the model fails to predict, in its standard deviations."""
        errors = self.mean.errors
        size = robust_deviation(errors) if deviation(errors) ** 2 > EXACT_FIT else np.inf
        return self.rows.laid_out((errors + self.rows.past(self.outliers)) / size)

    @cached_property
    def scale(self) -> Scale:
        """A regression of the errors' sizes on their own past, and on the series' level, time and the calendar."""
        rows, frame, value = self.rows, self.frame, self.bounded
        sizes = np.minimum(np.abs(self.mean.errors) / max(np.abs(self.mean.errors).mean(), 1e-300), tuning.LARGEST_SIZE)
        constant = np.ones(len(rows))
        if len(rows) < FEWEST_FOR_A_SCALE or not sizes.any():
            return Scale(constant, [constant])
        recent, size = rows.laid_out(sizes - sizes.mean(), 0), bend(value)
        past = [
            recent,
            *(moving_average(recent, memory) for memory in tuning.SCALE_MEMORIES),
            filled(self.level),
            value,
            size,
        ]
        drivers = [*((each, 1) for each in past), (size, 2), (frame.time, 0)]
        drivers += [(filled(event), 0) for _, event in frame.known]
        shapes = [shape for control in self.controls for shape in (control.value, bend(control.value))]
        drivers += [(shape, lag) for shape in shapes for lag in range(1, frame.lags.near + 1)]
        calendar = [(term, 0) for cycle in frame.cycles[:1] for term in cycle.terms.T]
        columns = [constant, *(rows.past(*each) for each in drivers + calendar)]
        selection = Selection(products_of([*columns, sizes]), len(rows))
        selection.add([0])
        selection.forward(range(1, 1 + len(drivers)), tuning.SCALE_PENALTY)
        selection.offer(list(range(1 + len(drivers), len(columns))), 2, tuning.SCALE_PENALTY)
        chosen = [columns[number] for number in selection.chosen]
        fitted = sum(slope * column for slope, column in zip(selection.slopes()[0], chosen, strict=True))
        return Scale(np.maximum(fitted / sizes.mean(), tuning.LEAST_SCALE), chosen)

    @cached_property
    def fit(self) -> Fit:
        """Of the mean, with each row over its conditional scale."""
        rows, response = self.rows, self.rows.past(self.level)
        refuse_exact_fit([self.name], response, self.mean.errors)
        design = side_by_side([rows.past(column.values, column.lag) for column in self.mean.columns])
        return Fit.of(response, design, 1 / self.scale.values, self.clip(tuning.HUBER_CLIP), rows.past(self.outliers))

    @cached_property
    def size_fit(self) -> Fit:
        """Of the size of that fit's errors, on what the scale was fitted on."""
        sizes = self.sizes(self.fit)
        return Fit.of(sizes, side_by_side(self.scale.columns), np.ones(len(sizes)), tuning.SIZE_CLIP)

    def on_rows(self, kept: Bools) -> "NullModel":
        """The same columns, to be fitted on some of its rows."""
        rows = Rows(self.rows.steps[kept], self.rows.length, self.rows.lost + int((~kept).sum()))
        return replace(self, mean=replace(self.mean, rows=rows, errors=self.mean.errors[kept]), kept={})

    def sizes(self, fit: Fit) -> Floats:
        return np.minimum(np.abs(fit.errors), tuning.LARGEST_SIZE * robust_deviation(self.mean.errors))


def kept_with_model(function: Callable[[NullModel], Outcome]) -> Callable[[NullModel], Outcome]:
    """Work a function of a model out once, however many pairs the series is in."""

    @wraps(function)
    def kept(model: NullModel) -> Outcome:
        if kept not in model.kept:  # the key that pickle can find again
            model.kept[kept] = function(model)
        return cast(Outcome, model.kept[kept])

    return kept


def fit_null(
    name: str,
    series: Floats,
    frame: Frame,
    controls: Sequence[NullModel] = (),
    idle: Idle | None = None,
    transform: Transform | None = None,
) -> NullModel:
    """Unless a `transform` is asked for, it is the one that stabilises the variance."""
    given = [control.as_control for control in controls]
    background = Background.of(name, series, frame, given, idle, transform)
    if unit := deviation(values := present(background.tested)):
        level = (background.tested - values.mean()) / unit
        mean = Chooser(background, level, given).mean()
        # A cell of any size then weighs as one large error.
        outliers = clipped(background.excess / unit, tuning.WORST_ERROR * robust_deviation(mean.errors))
        background = background.having(mean.parts, mean.has_unit_root)
        model = NullModel(background, tuple(controls), float(values.mean()), unit, level, outliers, mean)
        if model.adjusted_sd**2 > EXACT_FIT:
            return model
    raise NoNoise(
        f"Column {name!r} is an exact function of time and of its past, so there is no noise to test "
        "against. Check whether it is a counter or a calendar column."
    )


def as_effect(model: NullModel) -> NullModel:
    """Without the rows in which the series stands still."""
    idle = model.background.standing_still
    if not idle or model.background.idle:
        return model
    lively = int(np.count_nonzero(~np.isnan(idle.hidden(model.series))))
    with suppress(InputError):
        if lively >= FEWEST_UNIT_ROWS:
            return _refitted(model, idle, None)
    raise InputError(
        f"Column {model.name!r} stands still in all but {lively} rows, which are too few to test. Supply more "
        "rows, or turn shifts off to count those in which it stands still."
    )


def as_cause(model: NullModel, effect: NullModel) -> NullModel:
    """Without the rows in which both stand still. If both need a transform, it takes the effect's, so that a
    proportional link is a straight line."""
    theirs = effect.background
    if theirs.idle and (idle := model.background.standing_still & theirs.idle):
        with suppress(InputError):  # too little of it is left
            model = _refitted(model, idle, None)
    own = model.background
    if own.transform.name and theirs.transform.name not in (None, own.transform.name):
        return _refitted(model, own.idle, Transform.named(theirs.transform.name, model.series))
    return model


def _refitted(model: NullModel, idle: Idle, transform: Transform | None) -> NullModel:
    if (key := (np.packbits(idle.rows).tobytes(), transform)) not in model.kept:
        model.kept[key] = fit_null(model.name, model.background.series, model.frame, model.controls, idle, transform)
    return cast(NullModel, model.kept[key])
