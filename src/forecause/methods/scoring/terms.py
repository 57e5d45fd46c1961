"""The ways in which a cause may act on an effect, and the weight of each in the test."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from forecause import tuning
from forecause.model.lags import Lags
from forecause.model.null_model import NullModel, kept_with_model
from forecause.numerics.arrays import (
    Bools,
    Floats,
    Ints,
    bend,
    carried_forward,
    clipped,
    filled,
    gauss,
    moving_average,
    robust_deviation,
)
from forecause.numerics.stepwise import Selection
from forecause.records import Kind
from forecause.samples.rows import shifted

IN_MEAN: tuple[Kind, ...] = ("linear", "nonlinear")
KINDS: tuple[Kind, ...] = (*IN_MEAN, "variance")
OWN_SHAPES = ("innovation", "value", "level", "surprise", "bend", "size", "sign")
STUDIED_STEPS = 50_000  # the latest, which on a long record are enough to measure an overlap
MOST_OVERLAPS = 12


class Label(NamedTuple):
    shape: str
    causes: tuple[str, ...]

    @property
    def kind(self) -> Kind:
        return tuning.SHAPES[self.shape].kind


class Term(NamedTuple):
    """A shape at one lag, or its mean over a window of lags."""

    label: Label
    lag: int  # or the window's mean lag
    window: int | None = None

    def __str__(self) -> str:
        where = "at lag" if self.window is None else "over a window of mean lag"
        return f"{self.label.shape} of {' and '.join(self.label.causes)} {where} {self.lag}"


@dataclass(frozen=True)
class Shapes:
    """Functions of the causes, with a row for each and a column for each step."""

    labels: tuple[Label, ...]
    values: Floats  # centred, and 0 where the cause has a hole
    there: Bools

    @classmethod
    def of(cls, shapes: Mapping[Label, Floats], there: Bools) -> "Shapes":
        """`there` is for all the shapes, or has a row for each."""
        values = np.reshape(list(shapes.values()), (len(shapes), there.shape[-1])) * there
        values -= (values.sum(axis=-1) / np.maximum(there.sum(axis=-1), 1))[:, None] * there
        return cls(tuple(shapes), values, np.broadcast_to(there, values.shape))

    @classmethod
    def stacked(cls, parts: Sequence["Shapes"]) -> "Shapes":
        labels = tuple(label for part in parts for label in part.labels)
        return cls(labels, np.vstack([part.values for part in parts]), np.vstack([part.there for part in parts]))

    def row(self, shape: str, cause: str) -> Floats:
        return self.values[self.labels.index(Label(shape, (cause,)))]


@kept_with_model
def own_shapes(model: NullModel) -> Shapes:
    """Those that need nothing but the cause. With two values it has no curves."""
    x, bound = model.bounded, model.clip(tuning.TERM_CLIP)
    innovation = clipped(filled(model.innovation), bound)
    # Against the size that swings have at the time, or a variance regime that two series share would pass for a link.
    relative = clipped(model.value / model.rows.laid_out(model.scale.values, 1), bound)
    level = carried_forward(model.detrended) if model.differenced else x
    shapes = {"innovation": innovation, "value": x, "level": level, "sign": np.tanh(relative)}
    if not model.is_binary:
        shapes |= {"surprise": np.sqrt(0.25 + innovation**2), "bend": bend(x), "size": np.log1p(relative**2)}
    has_value, has_innovation = ~np.isnan(model.adjusted), ~np.isnan(model.innovation)
    where = {"innovation": has_innovation, "surprise": has_innovation, "level": has_value | model.differenced}
    labelled = {Label(shape, (model.name,)): shapes.get(shape, 0 * x) for shape in OWN_SHAPES}
    return Shapes.of(labelled, np.array([where.get(shape, has_value) for shape in OWN_SHAPES]))


@kept_with_model
def level_windows(model: NullModel) -> Floats:
    return windows_of_level(own_shapes(model).row("level", model.name), model)


def windows_of_level(level: Floats, model: NullModel) -> Floats:
    """Before the record a shape is at its mean, but a level with a unit root is where it starts."""
    return model.frame.lags.averaged(level, level[:3].mean() * model.differenced)


def windows_of(shapes: Shapes, number: int, causes: Sequence[NullModel], is_panel: bool) -> Floats:
    (shape, [name]), values = shapes.labels[number], shapes.values[number]
    cause = next(cause for cause in causes if cause.name == name)
    if shape != "level":
        return cause.frame.lags.averaged(values)
    return windows_of_level(values, cause) if is_panel else level_windows(cause)  # only a panel alters the level


def cause_shapes(causes: Sequence[NullModel], effect: NullModel, partners: Sequence[NullModel] = ()) -> Shapes:
    """With products of each two causes, and of each cause with each of the `partners`."""
    parts = [own_shapes(cause) for cause in causes]
    for cause in causes:
        x, mixed = cause.bounded, {}
        for shape, gate in zip(("gate", "switch"), gates_of(effect), strict=True):
            mixed[Label(shape, (cause.name,))] = x * (gate - (gate @ x**2) / (x @ x))  # without the part linear in x
        parts.append(Shapes.of(mixed, ~np.isnan(cause.adjusted)))
    for a, b in [*combinations(causes, 2), *((cause, other) for cause in causes for other in partners)]:
        product = {Label("product", (a.name, b.name)): a.bounded * b.bounded}
        parts.append(Shapes.of(product, ~np.isnan(a.adjusted + b.adjusted)))
    return Shapes.stacked(parts)


@kept_with_model
def gates_of(effect: NullModel) -> tuple[Floats, Floats]:
    return gauss(effect.bounded), np.tanh(effect.bounded)


@kept_with_model
def context_of(effect: NullModel) -> Floats:
    """What the effect and the controls hold at the cause's own time, as centred rows."""
    own, name, frame = cause_shapes([effect], effect), effect.name, effect.frame
    errors = np.minimum(np.abs(effect.fit.errors) / robust_deviation(effect.fit.errors), tuning.SIZE_CLIP)
    size = effect.rows.laid_out(errors - errors.mean(), 0)
    rows = [(values, 0) for label, values in zip(own.labels, own.values, strict=True) if label.shape != "level"]
    earlier = (("innovation", 1), ("innovation", 2), ("value", 1), ("bend", 1))
    rows += [(own.row(shape, name), lag) for shape, lag in earlier]
    rows += [(size, 0), *((moving_average(each, tuning.DECAYS[-1]), 0) for each in (size, own.row("size", name)))]
    shapes = [shape for control in effect.controls for shape in (control.value, bend(control.value), control.value**2)]
    rows += [(shape, lag) for shape in shapes for lag in range(frame.lags.near + 1)]
    around = range(-tuning.EVENT_LAGS - 1, tuning.EVENT_LAGS)
    rows += [(event, lag) for event in (filled(values) for _, values in frame.known) for lag in around]
    context = np.empty((len(rows), len(size)))  # filled a row at a time, since a long record has no room for a copy
    for row, (values, lag) in zip(context, rows, strict=True):
        row[:] = shifted(values, lag)
    context -= context.mean(axis=1, keepdims=True)
    return context


def without_overlap(shapes: Sequence[Shapes], contexts: Sequence[Floats]) -> list[Shapes]:
    """Double selection: each unit's shapes, with what they evidently share with its context partialled out.

    The null model is small, so it leaves out lags and curves that matter a little. A cause that moves with the effect
    would get the credit for those. After this step, a slip in either selection alone does no harm. Levels are left as
    they are, since any two slow series overlap.
    """
    steady = [number for number, label in enumerate(shapes[0].labels) if label.shape != "level"]
    blocks = (
        np.vstack([context[:, -STUDIED_STEPS:], each.values[steady, -STUDIED_STEPS:]])
        for each, context in zip(shapes, contexts, strict=True)
    )
    products = np.sum([block @ block.T for block in blocks], axis=0)
    steps, count = sum(min(each.values.shape[1], STUDIED_STEPS) for each in shapes), len(contexts[0])
    selection = Selection(products, steps)
    selection.forward(range(count), tuning.OVERLAP_PENALTY, min(MOST_OVERLAPS, steps // 10), responses=len(steady))
    if not (chosen := selection.chosen):
        return list(shapes)
    slopes = np.zeros((len(shapes[0].labels), len(chosen)))
    slopes[steady] = np.linalg.solve(products[chosen][:, chosen], products[chosen, count:]).T
    pairs = zip(shapes, contexts, strict=True)
    return [replace(each, values=each.values - slopes @ context[chosen] * each.there) for each, context in pairs]


@dataclass(frozen=True)
class Plan:
    """The terms to test. Their weights favour short lags and plain shapes, and never see the values."""

    labels: tuple[Label, ...]
    shapes: Ints  # of each term, the number of its label
    kinds: Ints
    lags: Ints
    windows: Ints  # or −1
    weights: Floats
    sources: Ints  # the row among the shapes and then their windows
    shifts: Ints  # how far that row is lagged. A window has its lags in it
    windowed: tuple[int, ...]  # the shapes that have windows

    def term(self, number: int) -> Term:
        window = int(self.windows[number])
        return Term(self.labels[self.shapes[number]], int(self.lags[number]), None if window < 0 else window)

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        return tuple(map(self.term, range(len(self.weights))))

    @cached_property
    def in_variance(self) -> Bools:
        return self.of_kind("variance")

    def of_kind(self, *kinds: Kind) -> Bools:
        return np.array([kind in kinds for kind in KINDS])[self.kinds]

    @property
    def level_lags(self) -> Ints:
        """The lag of each term of the cause's level, and 0 for the others."""
        return np.asarray(self.lags * np.array([label.shape == "level" for label in self.labels])[self.shapes])


def plan_of(labels: tuple[Label, ...], lags: Lags, is_panel: bool = False) -> Plan:
    return Plan(labels, *plan_for_shapes(tuple(label.shape for label in labels), lags, is_panel))


@lru_cache(maxsize=256)
def plan_for_shapes(names: tuple[str, ...], lags: Lags, is_panel: bool) -> tuple[Any, ...]:
    """All of a plan but its labels, which is the same for every pair of a scan."""
    reach = {"none": 0, "short": min(tuning.SHORT_LAGS, lags.near), "near": lags.near, "all": lags.most}
    has_windows = not is_panel or lags.most >= tuning.PANEL_WINDOW_LAGS
    windowed = tuple(number for number, name in enumerate(names) if tuning.SHAPES[name].window_weight and has_windows)
    rows = []
    for number, name in enumerate(names):
        shape, share = tuning.SHAPES[name], 1 / names.count(name)
        weight = tuning.PANEL_VALUE_WEIGHT if is_panel and name == "value" else shape.weight
        own = number, KINDS.index(shape.kind)
        for lag in range(1, reach[shape.lags] + 1 if weight else 0):
            rows.append((*own, lag, -1, share * weight * lag ** -tuning.LAG_DECAY[shape.kind], number, lag))
        if name == "level" and not has_windows:
            rows.append((*own, 1, -1, share * tuning.PANEL_LEVEL_WEIGHT, number, 1))
        for window, centre in enumerate(lags.centres if number in windowed else ()):
            source = len(names) + windowed.index(number) * len(lags.windows) + window
            rows.append((*own, centre, window, share * (shape.window_weight * centre**tuning.WINDOW_GROWTH), source, 0))
    shapes, kinds, at, windows, weights, sources, shifts = map(np.array, zip(*rows, strict=True))
    return shapes, kinds, at, windows, weights / sum(weights.tolist()), sources, shifts, windowed
