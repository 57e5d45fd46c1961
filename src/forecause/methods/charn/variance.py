"""The conditional variance of a CHARN model's errors: known, constant or fitted."""

from typing import Any

import numpy as np

from forecause.errors import InputError
from forecause.methods.arrays import Floats


def known_covariance(variance: Any, rows: int, lags: int, effects: int) -> Floats:
    """A covariance matrix for each fitted row, or one for all of them."""
    try:
        given = np.asarray(variance, dtype=float)
    except (TypeError, ValueError):
        raise InputError("variance must be 'constant', 'arch', a number or an array of numbers.") from None
    if given.ndim == 0:
        given = given.reshape(1)
    elif len(given) in (rows, rows - lags):
        given = given[-(rows - lags) :]
    else:
        raise InputError(f"variance has {len(given)} rows. Give one for each of the {rows} rows of the effect.")
    if given.shape[1:] in ((), (effects,)):
        given = given.reshape(len(given), -1, 1) * np.eye(effects)
    if given.shape[1:] != (effects, effects):
        raise InputError(f"Each row of variance must be a number, {effects} numbers or a {effects}×{effects} matrix.")
    if not np.isfinite(given).all() or np.linalg.eigvalsh(given).min() <= 0:
        raise InputError("variance must be positive and finite in every row.")
    return given


def constant_covariance(residuals: Floats) -> Floats:
    return (residuals.T @ residuals / len(residuals))[None]


def arch_covariance(residuals: Floats, squares: Floats) -> Floats:
    """W = ω + Σαₖ·squaresₖ with α ≥ 0 for each effect, by Gaussian quasi-likelihood, at constant correlation."""
    from scipy.optimize import nnls

    design = np.column_stack([np.ones(len(squares)), squares / squares.mean(axis=0)])
    scales = np.empty_like(residuals)
    for column, errors in enumerate(residuals.T**2):
        fitted = np.full(len(errors), errors.mean())
        for _ in range(50):  # Fisher scoring, in half steps since whole ones can oscillate
            coefficients = nnls(design / fitted[:, None], errors / fitted)[0]
            step = np.maximum(design @ coefficients, 0.01 * errors.mean()) - fitted
            fitted += step / 2
            if np.abs(step / fitted).max() < 1e-6:
                break
        scales[:, column] = np.sqrt(fitted)
    return scales[:, :, None] * constant_covariance(residuals / scales) * scales[:, None, :]
