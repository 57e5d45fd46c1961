"""Auto-, partial and cross-correlations, and a summary of a model's residuals."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from forecause.numerics.arrays import Floats, standardized
from forecause.papers.okabe.langevin import covariances, langevin_data


def cross_correlations(values: Floats, lags: int) -> Floats:
    """[k, i, j] is the correlation of series i with series j, k steps earlier."""
    return covariances(standardized(values), lags)


def partial_autocorrelations(series: Floats, lags: int) -> Floats:
    """At lags 1…`lags`. They are the KM₂O partial correlations δ₊, with the sign turned."""
    return -langevin_data(cross_correlations(series[:, None], lags)).delta_forward[:, 0, 0]


@dataclass(frozen=True)
class Diagnostics:
    mean: float
    sd: float
    normality_pvalue: float  # Jarque–Bera
    whiteness_pvalue: float  # Ljung–Box at 10 lags, with no allowance for the fitted terms


def diagnose(residuals: Floats) -> Diagnostics:
    normality, whiteness = residual_pvalues(residuals)
    return Diagnostics(float(residuals.mean()), float(residuals.std(ddof=1)), float(normality), float(whiteness))


def residual_pvalues(residuals: Floats) -> tuple[Floats, Floats]:
    """The p-values of `Diagnostics`, for one series or for each row of an array.

    SciPy's `jarque_bera` takes ten times as long, which a model search would feel, and half a second to import.
    """
    n, scaled = residuals.shape[-1], standardized(residuals, axis=-1)
    squares = scaled * scaled
    jarque_bera = np.vecdot(squares, scaled) ** 2 / (6 * n) + n * (np.vecdot(squares, squares) / n - 3) ** 2 / 24
    lags = range(1, min(10, n // 3) + 1)
    ljung_box = (n + 2) / n * sum(np.vecdot(scaled[..., k:], scaled[..., :-k]) ** 2 / (n - k) for k in lags)
    return special.chdtrc(2, jarque_bera), special.chdtrc(len(lags), ljung_box)
