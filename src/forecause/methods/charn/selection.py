"""The search over terms and lags by AIC (Dou 2021, section 5)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from forecause.errors import InputError
from forecause.methods.adjust import stationarity_warnings
from forecause.methods.arrays import Data, Floats, Ints, gauss, lagged
from forecause.methods.charn.terms import in_model_units, unit_warnings
from forecause.methods.correlations import residual_pvalues
from forecause.methods.options import MAX_LAG, whole
from forecause.methods.regression import (
    basis,
    cleared,
    nested_rss,
    refuse_exact_fit,
    refuse_spikes,
    require_room,
    triangle_of,
)
from forecause.methods.result import listed
from forecause.methods.sample import Sample, gather
from forecause.methods.threads import one_blas_thread

MAX_MODELS = 200_000
MAX_WORK = 3e11  # floating-point steps, which is about a minute


@dataclass(frozen=True)
class Candidates:
    """Every term at every lag, on the rows that the largest lag leaves."""

    names: list[str]  # the first is the effect's own linear term
    of_cause: list[bool]
    lags: list[int]
    intercept: bool
    design: Floats  # the intercept, then the terms at lag 1, at lag 2, …, and last the response
    warnings: tuple[str, ...]

    def columns(self, terms: Sequence[int], lags: int) -> Ints:
        by_lag = int(self.intercept) + len(self.names) * np.arange(lags)[:, None] + np.asarray(terms)
        return np.concatenate([np.arange(int(self.intercept)), by_lag.ravel()])


@one_blas_thread
def select_model(
    *,
    cause: Data,
    effect: Data,
    lags: int | Sequence[int],
    controls: Data = None,
    gate_order: Sequence[str] | None = None,
    intercept: bool = True,
    standardize: bool = True,
) -> pd.DataFrame:
    """Every candidate model of one effect, ranked by AIC = n(log(2π·RSS/n) + 1) + 2k.

    The terms are x and g(x) for each series, and g(a)·b for each pair in which a comes before b in
    `gate_order` (by default the effect, the controls, the causes). A candidate is a subset that holds the
    effect's own lags, with each term at lags 1…P. `lags` lists the P to try; a number stands for 1 up to it.
    k counts the variance too. The residuals are tested for whiteness and for normality, the latter also
    without the terms of the cause (H0). `attrs` holds `warnings`.

    >>> x, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> len(select_model(cause=x, effect=0.5 * np.roll(x, 1) + noise, lags=3))
    48
    """
    return ranked(candidates_of(gather(cause, effect, controls), lags, gate_order, intercept, standardize))


def candidates_of(
    sample: Sample,
    lags: int | Sequence[int],
    gate_order: Sequence[str] | None,
    intercept: bool,
    standardize: bool,
) -> Candidates:
    if len(sample.effect) > 1:
        raise InputError("The model search takes one effect. Pass the others as controls.")
    if isinstance(lags, Iterable) and not isinstance(lags, str):
        tried = sorted({whole("lags", lag) for _, lag in zip(range(MAX_LAG + 1), lags, strict=False)})
    else:
        tried = list(range(1, whole("lags", lags) + 1))
    if not tried:
        raise InputError("lags is empty. List the lags to try.")
    series = {name: in_model_units(values, standardize) for name, values in sample.columns()}
    order = list(series if gate_order is None else gate_order)
    if sorted(order) != sorted(series):
        raise InputError(f"gate_order must name each of {listed(list(series))} once.")

    pairs = list(combinations(order, 2))
    count = 2 * len(series) + len(pairs)
    subsets, widest = 2 ** (count - 1), count * tried[-1] + int(intercept)
    if subsets * len(tried) > MAX_MODELS or subsets * widest * (widest**2 / 2 + len(sample) * len(tried)) > MAX_WORK:
        raise InputError(
            f"A search of {subsets * len(tried):,} models with up to {widest} terms is past the limit of "
            f"{MAX_MODELS:,} models, or about a minute's work. Use fewer series or lags."
        )
    require_room(len(sample), tried[-1], widest)
    refuse_spikes(sample.cause.columns() + sample.effect.columns())

    terms: list[tuple[str, tuple[str, ...], Floats]] = [(name, (name,), values) for name, values in series.items()]
    terms += [(f"g({name})", (name,), gauss(values)) for name, values in series.items()]
    terms += [(f"g({a})·{b}", (a, b), gauss(series[a]) * series[b]) for a, b in pairs]
    response = terms[0][2][tried[-1] :]
    past_terms = lagged(np.column_stack([term[2] for term in terms]), range(1, tried[-1] + 1), tried[-1])
    design = np.column_stack([np.ones((len(response), int(intercept))), past_terms, response])
    of_cause = [any(name in sample.cause.names for name in term[1]) for term in terms]
    refuse_exact_fit(sample.effect.names, response, cleared(response, basis(design[:, :-1])))
    warnings = sample.notes + unit_warnings(sample, standardize) + stationarity_warnings(sample)
    return Candidates([term[0] for term in terms], of_cause, tried, intercept, np.asfortranarray(design), warnings)


def ranked(candidates: Candidates) -> pd.DataFrame:
    # One triangular factor stands for all the rows, as a Gram matrix would, without squaring the condition.
    factor = triangle_of(candidates.design)
    fits = {}
    for chosen in product((False, True), repeat=len(candidates.names) - 1):
        terms = (0, *np.flatnonzero([False, *chosen]).tolist())
        fits[terms] = _fits_by_lag(candidates, factor, terms)

    rows = []
    for terms, fit in fits.items():
        without_cause = tuple(term for term in terms if not candidates.of_cause[term])
        names = tuple(candidates.names[term] for term in terms)
        by_lag = zip(candidates.lags, *fit, fits[without_cause][2], strict=True)
        rows += [(names, terms != without_cause, *figures) for figures in by_lag]
    checks = ["normality_pvalue", "whiteness_pvalue", "normality_h0_pvalue"]
    table = pd.DataFrame(rows, columns=["terms", "has_cause", "lags", "parameters", "rss", *checks])
    n, k = len(candidates.design), table["parameters"]
    misfit = n * (np.log(2 * np.pi * table["rss"] / n) + 1)
    table = table.assign(aic=misfit + 2 * k, aicc=misfit + 2 * k * n / (n - k - 1), bic=misfit + k * np.log(n))
    table = table.sort_values("aic", kind="stable", ignore_index=True)
    table = table.assign(rank=table.index + 1, delta_aic=table["aic"] - table["aic"][0], nobs=n)
    table = table[
        ["rank", "lags", "terms", "has_cause", "aic", "delta_aic", "aicc", "bic", "parameters", "rss", "nobs", *checks]
    ]
    table.attrs["warnings"] = candidates.warnings
    return table


def _fits_by_lag(candidates: Candidates, factor: Floats, terms: Sequence[int]) -> tuple[Ints, Floats, Floats, Floats]:
    """k, the RSS and the residuals' p-values at each P. Ordered by lag, these fits are nested in one factor."""
    columns = candidates.columns(terms, candidates.lags[-1])
    ends = columns[int(candidates.intercept) + len(terms) * np.array(candidates.lags) - 1]
    while True:
        triangle = triangle_of(factor[:, [*columns, -1]])
        repeats = np.abs(np.diag(triangle)[:-1]) <= 1e-9 * np.linalg.norm(factor[:, columns], axis=0)
        if not repeats.any():
            break
        columns = columns[~repeats]
    sizes = np.searchsorted(columns, ends, side="right")
    in_fit = np.arange(len(columns))[:, None] < sizes
    coefficients = solve_triangular(triangle[:-1, :-1], triangle[:-1, -1:] * in_fit, check_finite=False)
    residuals = candidates.design[:, -1] - coefficients.T @ candidates.design[:, columns].T
    return sizes + 1, nested_rss(triangle)[sizes], *residual_pvalues(residuals)
