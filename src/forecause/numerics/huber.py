"""A weighted regression that a few large errors cannot sway."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecause.numerics.arrays import Floats, clipped, robust_deviation
from forecause.numerics.regression import added_basis, basis, partialled, side_by_side


@dataclass(frozen=True)
class Fit:
    """Least squares and one step toward Huber's estimate. Its errors and orthonormal columns are times the weights."""

    weights: Floats
    span: Floats
    errors: Floats
    clip: float  # in standard deviations

    @classmethod
    def of(cls, response: Floats, design: Floats, weights: Floats, clip: float, outliers: Floats | float = 0) -> "Fit":
        """`design` is overwritten. The `outliers` count as error, but do not move the least squares."""
        design *= weights[:, None]
        span = basis(design, overwrite=True)
        return cls(weights, span, partialled(response * weights, span) + outliers * weights, clip)._stepped()

    @property
    def degrees(self) -> int:
        """The residual degrees of freedom."""
        return len(self.errors) - self.span.shape[1]

    @cached_property
    def psi(self) -> Floats:
        """Huber's ψ residuals, against which terms are scored. Their squares add up to the degrees of freedom."""
        psi = self.partialled(self._clipped)
        return psi * np.sqrt(max(self.degrees, 0) / (psi @ psi + 1e-300))

    def partialled(self, values: Floats) -> Floats:
        return partialled(values, self.span)

    def joined_by(self, columns: Sequence[Floats], outliers: Floats | float = 0) -> "Fit":
        """With more columns. As in `of`, the `outliers` among the errors do not move their least squares."""
        if not len(columns):
            return self
        added = added_basis(side_by_side(columns) * self.weights[:, None], self.span)
        errors = partialled(self.errors - outliers * self.weights, added) + outliers * self.weights
        return Fit(self.weights, np.hstack([self.span, added]), errors, self.clip)._stepped()

    def refitted(self, response: Floats) -> "Fit":
        """The same columns, for another response."""
        return Fit(self.weights, self.span, self.partialled(response * self.weights), self.clip)._stepped()

    @property
    def _clipped(self) -> Floats:
        size = robust_deviation(clipped(self.errors, 2 * self.clip * robust_deviation(self.errors)))
        return clipped(self.errors, self.clip * size)

    def _stepped(self) -> "Fit":
        psi = self._clipped
        return Fit(self.weights, self.span, self.errors - psi + self.partialled(psi), self.clip)
