"""The model that PT tests: its mean, given or picked by a search, and the variance of its errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecause.errors import InputError
from forecause.numerics.arrays import Floats
from forecause.numerics.regression import added_basis, basis, partialled
from forecause.options import one_of
from forecause.papers.dou.candidates import SearchSpace
from forecause.papers.dou.search import Choice
from forecause.papers.dou.terms import family_terms, in_model_units
from forecause.samples.refusals import refuse_exact_fit, refuse_spikes, require_room
from forecause.samples.rows import Clock, Rows
from forecause.samples.sample import Sample
from forecause.words.plain import listed


@dataclass(frozen=True)
class Model:
    lags: int
    rows: Rows
    response: Floats  # a column for each effect
    own: Floats  # orthonormal columns, as are those of the cause
    added: Floats


def given_model(
    sample: Sample, lags: int, own_terms: Sequence[str], cause_terms: Sequence[str], fixed: Floats, standardize: bool
) -> Model:
    x, y, z = (in_model_units(g.values, standardize) for g in (sample.cause, sample.effect, sample.controls))
    own_now, cause_now = family_terms(own_terms, np.hstack([y, z]), y), family_terms(cause_terms, x, y)
    rows, window = sample.rows(lags), range(1, lags + 1)
    width = lags * (own_now.shape[1] + cause_now.shape[1]) + fixed.shape[1]
    require_room(rows.spanned, lags, width, copies=y.shape[1] ** 2)
    refuse_spikes(sample.cause.columns() + sample.effect.columns())
    own = basis(np.hstack([rows.lagged(own_now, window), rows.past(fixed)]))
    added = basis(rows.lagged(cause_now, window))
    response, new = rows.past(y), added_basis(added, own)
    refuse_exact_fit(sample.effect.names, response, partialled(partialled(response, own), new))
    if not new.shape[1]:
        raise InputError(
            f"The terms of {listed(sample.cause.names)} are zero or repeat the other terms, so there is "
            "nothing to test. Standardise the series, or choose other cause_terms."
        )
    return Model(lags, rows, response, own, added)


def chosen_model(candidates: SearchSpace, choice: Choice) -> Model:
    """On the rows of the search. It may have no terms of the cause."""
    own, added = (basis(candidates.design[:, columns]) for columns in choice.columns(candidates))
    return Model(choice.lags, candidates.rows, candidates.design[:, -1:], own, added)


def error_covariance(variance: Any, sample: Sample, model: Model, standardize: bool) -> Floats:
    """The `variance` option of `charn_test`, as matrices in the model's units."""
    effects = len(sample.effect)
    if not isinstance(variance, str):
        units = np.nanstd(sample.effect.values, axis=0) if standardize else np.ones(effects)
        return known_covariance(variance, sample.clock, model.rows, effects) / np.outer(units, units)
    residuals = partialled(model.response, model.own)
    if one_of("variance", variance, ("constant", "arch")) == "constant":
        return constant_covariance(residuals)
    series = [in_model_units(group.values, standardize) for group in (sample.effect, sample.controls, sample.cause)]
    return arch_covariance(residuals, model.rows.lagged(np.hstack(series) ** 2, range(1, model.lags + 1)))


def known_covariance(variance: Any, clock: Clock, rows: Rows, effects: int) -> Floats:
    """A covariance matrix for each fitted row, or one for all of them."""
    try:
        given = np.asarray(variance, dtype=float)
    except (TypeError, ValueError):
        raise InputError("variance must be 'constant', 'arch', a number or an array of numbers.") from None
    if given.ndim == 0:
        given = given.reshape(1)
    elif len(given) == len(clock.index):
        given = rows.past(clock.laid_out(given))
    elif len(given) != len(rows):
        raise InputError(
            f"variance has {len(given)} rows. Give one for each of the {len(clock.index)} rows of the effect."
        )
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
