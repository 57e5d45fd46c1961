"""The three windows that neighbour tests compare: the effect's lead, its past, and the cause's past."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from forecause.errors import InputError
from forecause.numerics.arrays import Bools, Floats, Ints, long_run_variance, standardized
from forecause.options import whole
from forecause.samples.rows import Rows
from forecause.samples.sample import Sample, require_rows

Lengths: TypeAlias = int | Sequence[int]  # one for all series of a group, or one for each

LEAD, OWN, CAUSE = range(3)
MAX_COORDINATES = 64
FEWEST_POINTS = 20


@dataclass(frozen=True)
class Embedding:
    """Point t has the coordinates series[row, t + shift], for each (window, row, shift) of `layout`.

    A point that touches a hole is left out.
    """

    series: Floats  # the effects and then the causes, one in each row
    layout: Ints

    @property
    def span(self) -> int:
        """How many steps one point covers."""
        return int(self.layout[:, 2].max()) + 1

    @cached_property
    def rows(self) -> Rows:
        """The last step of each point."""
        return Rows.having((self.series[row], [self.span - 1 - shift]) for _, row, shift in self.layout)

    @property
    def points(self) -> int:
        return len(self.rows)

    @property
    def is_point(self) -> Bools:
        """For each t, whether its point is clear of holes."""
        return self.rows.laid_out(np.ones(self.points), 0)[self.span - 1 :] > 0

    def window(self, which: int) -> list[Floats]:
        """Its coordinates at every t, holes and all."""
        count = self.series.shape[1] - self.span + 1
        return [self.series[row, shift : shift + count] for w, row, shift in self.layout if w == which]

    def without_holes(self) -> "Embedding":
        """The same points side by side, for a count that does not depend on their times."""
        if not self.rows.lost:
            return self
        series = np.array([self.rows.past(self.series[row], self.span - 1 - shift) for _, row, shift in self.layout])
        return Embedding(series, np.array([(window, row, 0) for row, window in enumerate(self.layout[:, 0])]))


def layout_of(leads: Sequence[int], lags: Sequence[int], cause_lags: Sequence[int]) -> Ints:
    now = max(*lags, *cause_lags)
    return np.array(
        [(LEAD, row, now + k) for row, lead in enumerate(leads) for k in range(lead)]
        + [(OWN, row, now - k) for row, lag in enumerate(lags) for k in range(1, lag + 1)]
        + [(CAUSE, row, now - k) for row, lag in enumerate(cause_lags, len(lags)) for k in range(1, lag + 1)]
    )


def embed(sample: Sample, lags: Lengths, cause_lags: Lengths | None, lead: Lengths, standardize: bool) -> Embedding:
    own = _per_series("lags", lags, len(sample.effect))
    causes = _per_series("cause_lags", max(own) if cause_lags is None else cause_lags, len(sample.cause))
    layout = layout_of(_per_series("lead", lead, len(sample.effect)), own, causes)
    series = np.vstack([sample.effect.values.T, sample.cause.values.T])
    embedding = Embedding(np.ascontiguousarray(standardized(series, axis=1) if standardize else series), layout)
    require_rows(embedding.rows.spanned, embedding.span - 1 + FEWEST_POINTS, "a test with these lags and leads")
    if len(layout) > MAX_COORDINATES:
        raise InputError(
            f"The lags and leads of all series add up to {len(layout)}, and the limit is {MAX_COORDINATES}. "
            "Use fewer: long windows leave no neighbours."
        )
    return embedding


def _per_series(name: str, value: Any, count: int) -> list[int]:
    lengths = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value] * count
    if len(lengths) != count:
        raise InputError(f"{name} lists {len(lengths)} values for {count} series. Give one, or one for each.")
    return [whole(name, length) for length in lengths]


def variance_over_time(influence: Floats, there: Bools, bandwidth: int) -> float:
    """The long-run variance of values at the times that are `there`. A hole adds nothing, but keeps its length."""
    in_time = np.zeros(len(there))
    in_time[there] = influence
    return long_run_variance(in_time, bandwidth) * (len(there) / len(influence))


def ratio_gap(probabilities: Floats | Ints) -> Floats:
    """C₁/C₂ − C₃/C₄: how much the cause's past raises the chance of a similar lead. Counts will do too."""
    c1, c2, c3, c4 = probabilities
    return np.asarray(c1 / c2 - c3 / c4)


def ratio_gap_gradient(probabilities: Floats) -> Floats:
    c1, c2, c3, c4 = probabilities
    return np.array([1 / c2, -c1 / c2**2, -1 / c4, c3 / c4**2])


def require_contrast(probabilities: Floats, radius: float) -> None:
    c1, c2, c3, c4 = probabilities
    if c1 == 0:
        raise InputError(f"A radius of {radius:g} leaves no neighbours. Use a larger radius or fewer lags.")
    if c2 == c4 or c3 == c4:
        raise InputError(
            f"At a radius of {radius:g}, points with a similar past never differ in the "
            f"{'cause' if c2 == c4 else 'effect'}, so there is nothing to compare. Use a smaller radius, "
            "or remove trends first."
        )
