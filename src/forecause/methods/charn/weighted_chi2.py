"""The tail of a weighted sum of independent χ²₁ variables, which is the limit in Dou's Lemma 1."""

import numpy as np

from forecause.methods.numerics.arrays import Floats


def weighted_chi2_tail(value: float, weights: Floats) -> float:
    """P(Σ wᵢχ²₁ > value), by inverting the moment generating function.

    The contour leaves the real axis at the saddle point and leans to the right, where the integrand dies
    out without oscillating. That keeps the relative error small far into the tail.

    >>> round(weighted_chi2_tail(5.991464547, np.ones(2)), 9)
    0.05
    """
    if weights.max(initial=0) <= 0 or value <= 1e-12 * weights.max():
        return 1.0
    value, weights = value / weights.max(), weights[weights > 0] / weights.max()

    def log_integrand(s: Floats) -> Floats:
        return -0.5 * np.log(1 - 2 * np.outer(s, weights)).sum(axis=1) - s * value - np.log(s)

    candidates = 0.5 / (1 + np.exp(-np.linspace(-9, 16, 126)))
    saddle = candidates[np.argmin(log_integrand(candidates))]
    step = 0.08
    offsets = min(saddle, 0.5 - saddle) * np.exp(np.arange(-22, 22, step) + 3j * np.pi / 8)
    offsets = offsets[offsets.real * value < 200 + 50 * len(weights)]
    tail = step * np.sum(np.exp(log_integrand(saddle + offsets)) * offsets).imag / np.pi
    return float(np.clip(tail, 0, 1))
