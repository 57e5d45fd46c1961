"""A link's slope over time, with a band that holds over the whole record."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from forecause.methods.scoring.pair import Pair
from forecause.methods.scoring.terms import Term
from forecause.methods.timeline.search import TINY, Bins
from forecause.methods.timeline.steady import Key, joined, windows_of
from forecause.numerics.arrays import Floats, clipped, filled, robust_deviation

MOST_POINTS = 200
WINDOWS = 4  # in the record
FEWEST_IN_WINDOW = 40  # rows
FAR = 4  # standard deviations, at which an error is clipped
LONG_HOLE = 0.03  # of the record


@dataclass(frozen=True)
class Course:
    """At each of `times`, the slope in a window of `window` rows, which counts those near its middle most."""

    times: tuple[Any, ...]
    slopes: Floats
    low: Floats
    high: Floats
    window: int
    resumes: tuple[int, ...]  # the points that come after a long hole


@dataclass(frozen=True)
class Partial:
    """The cause at one lag and the effect, with the rest of the steady model partialled out. 0 on rows left out."""

    x: Floats
    y: Floats
    scale: float  # of a slope, to the data's units
    shrinkage: float  # of the errors' variance, by the fit

    @classmethod
    def of(cls, pair: Pair, term: Term, steady: dict[Key, Floats]) -> "Partial":
        """A window stands for the cause's whole past, so its other lags are not held."""
        rows, cause, lag = pair.rows, pair.cause(term.label.causes[0]), term.lag
        if term.window is None:
            held = [
                c for (name, form, at), c in steady.items() if name != cause.name or (at != lag and form != "window")
            ]
            usable = ~(pair.spoiled(cause, lag) | rows.past(np.isnan(cause.adjusted), lag)) & (rows.steps >= lag)
            values = rows.past(filled(cause.adjusted) + cause.outliers * ~pair.strays(cause, lag)[0], lag)
        else:
            held = [column for (name, _, _), column in steady.items() if name != cause.name]
            usable, values = rows.past(pair.effect.outliers) == 0, rows.past(windows_of(cause)[term.window])
        fit = joined(pair, held)
        x = fit.partialled(values * fit.weights * usable) * usable
        return cls(x, fit.errors * usable, pair.effect.unit / cause.unit, max(fit.degrees - 1, 1) / len(x))

    def slope(self, part: slice) -> float:
        return float(self.scale * (self.x[part] @ self.y[part]) / (self.x[part] @ self.x[part] + TINY))


def course_of(pair: Pair, partial: Partial, alpha: float) -> Course:
    x, y, rows = partial.x, partial.y, len(partial.x)
    bins, window = Bins(rows, -(-rows // MOST_POINTS)), max(FEWEST_IN_WINDOW, rows // WINDOWS)
    middles = (bins.edges[:-1] + bins.edges[1:] - 1) // 2
    kernel = np.maximum(1 - ((middles[:, None] - middles) / (window / 2)) ** 2, 0)

    def binned(values: Floats) -> Floats:
        return np.add.reduceat(values, bins.edges[:-1])

    def by_row(values: Floats) -> Floats:
        return np.repeat(values, np.diff(bins.edges))

    sizes = kernel @ binned(x**2) + TINY
    slopes = kernel @ binned(x * y) / sizes
    left = y - by_row(slopes) * x
    errors = clipped(left, FAR * robust_deviation(left))
    slopes = kernel @ binned(x * (by_row(slopes) * x + errors)) / sizes
    leverage = np.minimum(x**2 / by_row(sizes), 0.9)
    squares = (errors / (1 - leverage)) ** 2 / partial.shrinkage
    # The larger of the sandwich and the plain variance, since a window has few rows for a sandwich.
    plain = kernel**2 @ binned(x**2) * (kernel @ binned(squares)) / (kernel @ np.diff(bins.edges))
    spread = np.sqrt(np.maximum(kernel**2 @ binned(x**2 * squares), plain) + TINY)
    margin = _widest(kernel * np.sqrt(binned(x**2)), alpha) * spread / sizes

    steps, clock = pair.rows.steps[middles], pair.effect.frame.clock
    skipped = np.diff(steps) - np.diff(middles)
    return Course(
        tuple(clock.index[np.searchsorted(clock.steps, steps)].tolist()),
        partial.scale * slopes,
        partial.scale * (slopes - margin),
        partial.scale * (slopes + margin),
        window,
        tuple((1 + np.flatnonzero(skipped > LONG_HOLE * len(clock))).tolist()),
    )


def _widest(loadings: Floats, alpha: float) -> float:
    """The z that a curve with these loadings on white noise passes somewhere with chance `alpha` (Rice's formula)."""
    directions = loadings / (np.linalg.norm(loadings, axis=1, keepdims=True) + TINY)
    length, z = np.linalg.norm(np.diff(directions, axis=0), axis=1).sum(), np.linspace(10, 0, 1001)
    return float(np.interp(alpha, 2 * special.ndtr(-z) + length / np.pi * np.exp(-(z**2) / 2), z))
