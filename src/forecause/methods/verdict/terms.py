"""The ways in which a cause may act on an effect, and the share of the test that each gets."""

from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeAlias

import numpy as np

from forecause.methods.adjust import Adjusted
from forecause.methods.arrays import Floats, gauss, standardized

Kind: TypeAlias = Literal["linear", "nonlinear", "variance"]
KINDS: tuple[Kind, ...] = ("linear", "nonlinear", "variance")

# Each kind gets about a third. Within a kind, the smoother shapes get more.
SHAPES: dict[str, tuple[Kind, float]] = {
    "slope": ("linear", 0.30),
    "level": ("linear", 0.10),
    "bend": ("nonlinear", 0.16),
    "bump": ("nonlinear", 0.03),
    "saturation": ("nonlinear", 0.03),
    "gate": ("nonlinear", 0.16),
    "switch": ("nonlinear", 0.08),
    "product": ("nonlinear", 0.16),
    "size": ("variance", 0.18),
    "sign": ("variance", 0.06),
}


@dataclass(frozen=True)
class Term:
    shape: str
    causes: tuple[str, ...]
    values: Floats  # at every time; the test shifts it by each lag

    @property
    def kind(self) -> Kind:
        return SHAPES[self.shape][0]


def bend(values: Floats) -> Floats:
    """Like x² near zero and like |x| far from it, so that one outlier cannot carry a test."""
    return np.sqrt(1 + values**2)


def moving_average(values: Floats, memory: float) -> Floats:
    """An exponentially weighted mean of the past and present, down the rows of a centred series."""
    total, shift, weight = (1 - memory) * values, 1, memory
    while weight > 1e-6 and shift < len(values):  # each pass doubles the span covered
        total[shift:] += weight * total[:-shift]
        shift, weight = 2 * shift, weight**2
    return total


def cause_terms(causes: list[Adjusted], effect: Adjusted) -> list[Term]:
    y = standardized(effect.values)
    calm, side = gauss(y), np.tanh(y)
    scaled = {cause.name: standardized(cause.values) for cause in causes}
    terms = []
    for cause in causes:
        x = scaled[cause.name]
        shapes = {
            "slope": x,
            "bend": bend(x),
            "bump": gauss(1.5 * x),
            "saturation": _without(np.tanh(2 * x), x),
            "gate": _without(calm * x, x),
            "switch": _without(side * x, x),
            "size": np.log1p(x**2),
            "sign": np.tanh(x),
        }
        if cause.level is not None:
            # The level against its own recent mean: stationary, yet it shows a pull between two levels.
            shapes["level"] = moving_average(x, 0.85)
        terms += [Term(shape, (cause.name,), values) for shape, values in shapes.items()]
    terms += [Term("product", (a, b), scaled[a] * scaled[b]) for a, b in combinations(scaled, 2)]
    return terms


def _without(values: Floats, x: Floats) -> Floats:
    """Take out the part that is linear in the cause, which has a term of its own."""
    rest = values - x * np.mean(values * x)
    return rest if rest.var() > 1e-12 else np.zeros_like(rest)  # a two-valued cause leaves only rounding


def prior_weights(terms: list[Term], max_lag: int) -> Floats:
    """The share of each lag (row) and term (column). They favour short lags, and never see the data."""
    shapes = [term.shape for term in terms]
    by_term = np.array([SHAPES[shape][1] / shapes.count(shape) for shape in shapes])
    weights = np.outer(np.arange(1, max_lag + 1) ** -1.5, by_term)
    weights[1:, [shape == "level" for shape in shapes]] = 0
    return weights / weights.sum()
