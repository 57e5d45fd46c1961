"""The ways in which a cause may act on an effect, and the share of the test that each gets."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from forecause.methods.numerics.arrays import Bools, Floats, bend, clipped, filled, gauss, moving_average
from forecause.methods.own.model import OwnModel, kept_with_model
from forecause.methods.verdict.choices import Lags

Kind: TypeAlias = Literal["linear", "nonlinear", "variance"]
KINDS: tuple[Kind, ...] = ("linear", "nonlinear", "variance")


class Shape(NamedTuple):
    kind: Kind
    short: float  # its share in a very short record
    long: float  # and in a very long one
    reach: Literal["first", "near", "all"] = "near"  # the lags at which it is tried


# A few rows can show a plain link and little else, so the other shapes gain weight as the rows grow.
SHAPES = {
    "shock": Shape("linear", 0.60, 0.18, "all"),
    "value": Shape("linear", 0.015, 0.20, "all"),
    "recent": Shape("linear", 0.005, 0.05, "first"),
    "level": Shape("linear", 0.005, 0.08, "first"),
    "surprise": Shape("nonlinear", 0.22, 0.05),
    "bend": Shape("nonlinear", 0.015, 0.12, "all"),
    "bump": Shape("nonlinear", 0.0, 0.02),
    "saturation": Shape("nonlinear", 0.0, 0.03),
    "size": Shape("variance", 0.015, 0.12, "all"),
    "sign": Shape("variance", 0.002, 0.04),
    "gate": Shape("nonlinear", 0.015, 0.12),
    "switch": Shape("nonlinear", 0.002, 0.07),
    "product": Shape("nonlinear", 0.05, 0.12),
}
OWN_SHAPES = tuple(SHAPES)[:10]  # those that need nothing but the cause
HALFWAY_ROWS = 130
LAG_DECAY = {"linear": 1.4, "nonlinear": 2.5, "variance": 2.0}  # lag k has the weight k to minus this
FAR_SHARE = 0.03  # of a shape's weight, for the lags that reach a cycle back; half goes to the cycle's own
# A panel's units are short, so their shocks are poorly known and their long lags have few rows.
PANEL_VALUE, PANEL_DECAY = 5, 1.5
SHOCK_CLIP, VALUE_CLIP = 3, 3.5  # standard deviations


class Term(NamedTuple):
    shape: str
    causes: tuple[str, ...]

    @property
    def kind(self) -> Kind:
        return SHAPES[self.shape].kind


@dataclass(frozen=True)
class Terms:
    """A row for each term and a column for each step. The test shifts them by each lag."""

    labels: tuple[Term, ...]
    values: Floats  # centred, and 0 where the cause has a hole
    there: Bools

    @cached_property
    def in_spread(self) -> Bools:
        return np.array([term.kind == "variance" for term in self.labels])

    def of(self, shape: str, cause: str) -> Floats:
        return self.values[self.labels.index(Term(shape, (cause,)))]

    def without(self, steps: Bools) -> "Terms":
        there = self.there & ~steps
        return Terms(self.labels, _centred(self.values.copy(), there), there)


@kept_with_model
def bounded_value(model: OwnModel) -> Floats:
    return clipped(model.value + model.excess / model.adjusted_sd, VALUE_CLIP)


@kept_with_model
def own_terms(model: OwnModel) -> Terms:
    x, shock = bounded_value(model), clipped(filled(model.shock), SHOCK_CLIP)
    # Against the size that swings have at the time, or a burst that two series share would pass for a link.
    relative = clipped(model.value / model.rows.laid_out(model.bursts.scale, 1), VALUE_CLIP)
    shapes = {
        "shock": shock,
        "value": x,
        "recent": moving_average(x, 0.85 if model.differenced else 0.6),
        "level": filled(model.level) * model.differenced,  # which shows a pull between two levels that wander
        "surprise": np.sqrt(0.25 + shock**2),
        "bend": bend(x),
        "bump": gauss(1.5 * x),
        "saturation": _without(np.tanh(2 * x), x),
        "size": np.log1p(relative**2),
        "sign": np.tanh(relative),
    }
    has_value, has_shock = ~np.isnan(model.adjusted), ~np.isnan(model.shock)
    there = np.array([has_shock if shape in ("shock", "surprise") else has_value for shape in OWN_SHAPES])
    labels = tuple(Term(shape, (model.name,)) for shape in OWN_SHAPES)
    return Terms(labels, _centred(np.array([shapes[shape] for shape in OWN_SHAPES]), there), there)


def cause_terms(causes: Sequence[OwnModel], effect: OwnModel) -> Terms:
    y, parts = bounded_value(effect), [own_terms(cause) for cause in causes]
    for cause in causes:
        x, there = bounded_value(cause), own_terms(cause).there[[1, 1]]
        labels = (Term("gate", (cause.name,)), Term("switch", (cause.name,)))
        parts.append(Terms(labels, _centred(np.array([_without(f(y) * x, x) for f in (gauss, np.tanh)]), there), there))
    for a, b in combinations(causes, 2):
        there = own_terms(a).there[[1]] & own_terms(b).there[[1]]
        product = _centred((bounded_value(a) * bounded_value(b))[None], there)
        parts.append(Terms((Term("product", (a.name, b.name)),), product, there))
    every = tuple(label for part in parts for label in part.labels)
    return Terms(every, np.vstack([part.values for part in parts]), np.vstack([part.there for part in parts]))


def _centred(values: Floats, there: Bools) -> Floats:
    values *= there
    values -= (values.sum(axis=1) / np.maximum(there.sum(axis=1), 1))[:, None]
    values *= there
    return values


def _without(values: Floats, x: Floats) -> Floats:
    """Take out the part that is linear in the cause, which has a term of its own."""
    return values - x * (values @ x / (x @ x))


def prior_weights(labels: Sequence[Term], lags: Lags, rows: int, is_panel: bool = False) -> Floats:
    """The share of each lag (row) and term (column). They favour short lags, and never see the values."""
    length = rows**2 / (rows**2 + HALFWAY_ROWS**2)
    names = [term.shape for term in labels]
    shapes = [SHAPES[name] for name in names]
    weights = np.zeros((lags.most, len(labels)))
    weights[: lags.near] = np.arange(1.0, lags.near + 1)[:, None] ** [-LAG_DECAY[shape.kind] for shape in shapes]
    weights[1:, [shape.reach == "first" for shape in shapes]] = 0
    weights **= PANEL_DECAY if is_panel else 1
    weights /= weights.sum(axis=0)
    if lags.most > lags.near:
        far = FAR_SHARE / 2 * np.array([shape.reach == "all" for shape in shapes])
        weights[lags.near :] = far / (lags.most - lags.near)
        weights[-1] += far
    weights *= [(s.short + length * (s.long - s.short)) / names.count(n) for n, s in zip(names, shapes, strict=True)]
    if is_panel:
        weights[:, [name == "value" for name in names]] *= PANEL_VALUE
    return weights / weights.sum()
