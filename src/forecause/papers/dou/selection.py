"""The search over terms and lags by AIC (Dou 2021, section 5): every model, or the leading ones as a result."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from forecause.errors import InputError
from forecause.methods.limits import within_row_limit
from forecause.methods.result import Result
from forecause.methods.stationary import stationarity_warnings
from forecause.numerics.arrays import Data, Floats, Ints
from forecause.numerics.regression import nested_rss, triangle_of
from forecause.numerics.threads import one_blas_thread
from forecause.papers.dou.candidates import CRITERIA, SearchSpace, candidates_of, penalty, terms_of
from forecause.papers.dou.diagnostics import residual_pvalues
from forecause.papers.dou.terms import fixed_terms, unit_warnings
from forecause.samples.sample import Sample, gather
from forecause.words.plain import listed


@within_row_limit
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
    """Rank linear and nonlinear models of `effect` by AIC = n(log(2π·RSS/n) + 1) + 2k.

    With g(v) = exp(−v²/2), the terms are x and g(x) for each series, and g(a)·b for each pair of series. A model is any
    subset of them that holds the effect's own lags, with each term at lags 1 to P. k counts the variance too.

    Parameters
    ----------
    cause : array, Series or DataFrame
        The series whose past may help. Several columns are tested as a group.
    effect : array or Series
        The series to predict.
    lags : int or sequence of int
        The largest P to try, or a list of those to try.
    controls : array, Series or DataFrame, optional
        Other series whose terms are searched too.
    gate_order : sequence of str, optional
        The names of all the series. A pair has the term g(a)·b if a comes before b. By default the effect comes first,
        then the controls, then the causes.
    intercept : bool, default True
        Whether every model has a constant.
    standardize : bool, default True
        Whether each series is first brought to mean 0 and variance 1.

    Returns
    -------
    DataFrame
        A row for each model, best first, with its `lags`, `terms`, `has_cause`, `aic`, `aicc` and `bic`, and the
        p-values of tests of its residuals for whiteness and normality. `normality_h0_pvalue` is for the same model
        without the cause. `attrs["warnings"]` holds any warnings.

    References
    ----------
    Dou, X. (2021). Causality for CHARN models, section 5.

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> len(select_model(cause=x, effect=0.5 * np.roll(x, 1) + noise, lags=3))
    48
    """
    return ranking_of(gather(cause, effect, controls, holes=True), lags, gate_order, intercept, standardize)[1]


def ranking_of(
    sample: Sample, lags: int | Sequence[int], gate_order: Sequence[str] | None, intercept: bool, standardize: bool
) -> tuple[SearchSpace, pd.DataFrame]:
    terms, fixed = terms_of(sample, gate_order, standardize), fixed_terms(sample, intercept)
    candidates = candidates_of(sample, terms, lags, fixed)
    table = _ranked(candidates)
    table.attrs["warnings"] = (
        sample.notes + candidates.rows.notes + unit_warnings(sample, standardize) + stationarity_warnings(sample)
    )
    return candidates, table


def _ranked(candidates: SearchSpace) -> pd.DataFrame:
    # One triangular factor stands for all the rows, as a Gram matrix would, without squaring the condition.
    factor = triangle_of(candidates.design)
    fits = {terms: _fits_by_lag(candidates, factor, terms) for terms in candidates.subsets()}

    rows = []
    for terms, fit in fits.items():
        without_cause = candidates.without_cause(terms)
        names = tuple(candidates.terms[term].name for term in terms)
        by_lag = zip(candidates.lags, *fit, fits[without_cause][2], strict=True)
        rows += [(names, terms != without_cause, *figures) for figures in by_lag]
    checks = ["normality_pvalue", "whiteness_pvalue", "normality_h0_pvalue"]
    table = pd.DataFrame(rows, columns=["terms", "has_cause", "lags", "parameters", "rss", *checks])
    n = len(candidates.design)
    misfit = n * (np.log(2 * np.pi * table["rss"] / n) + 1)
    table = table.assign(**{name: misfit + penalty(name, table["parameters"].to_numpy(), n) for name in CRITERIA})
    table = table.sort_values("aic", kind="stable", ignore_index=True)
    table = table.assign(rank=table.index + 1, delta_aic=table["aic"] - table["aic"][0], nobs=n)
    return table[
        ["rank", "lags", "terms", "has_cause", "aic", "delta_aic", "aicc", "bic", "parameters", "rss", "nobs", *checks]
    ]


def _fits_by_lag(candidates: SearchSpace, factor: Floats, terms: Sequence[int]) -> tuple[Ints, Floats, Floats, Floats]:
    """k, the RSS and the residuals' p-values at each P."""
    columns, sizes, triangle = candidates.nested(factor, terms)
    in_fit = np.arange(len(columns))[:, None] < sizes
    coefficients = solve_triangular(triangle[:-1, :-1], triangle[:-1, -1:] * in_fit, check_finite=False)
    residuals = candidates.design[:, -1] - coefficients.T @ candidates.design[:, columns].T
    return sizes + 1, nested_rss(triangle)[sizes], *residual_pvalues(residuals)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SelectionResult(Result):
    cause: tuple[str, ...]
    effect: tuple[str, ...]
    terms: tuple[str, ...]
    searched_lags: tuple[int, ...]
    models: int
    leading: tuple[dict[str, Any], ...]
    compared: dict[str, Any] | None

    @property
    def summary(self) -> str:
        best = self.leading[0]
        return (
            f"Of {self.models:,} models of {self.effect[0]}, AIC prefers {', '.join(best['terms'])} up to lag "
            f"{best['lags']}, which {'holds' if best['has_cause'] else 'leaves out'} {listed(self.cause)}."
        )


@within_row_limit
@one_blas_thread
def summarize_selection(
    *,
    cause: Data,
    effect: Data,
    lags: int | Sequence[int],
    controls: Data = None,
    gate_order: Sequence[str] | None = None,
    intercept: bool = True,
    standardize: bool = True,
    compare_lags: int | None = None,
    compare_own_terms: Sequence[str] = ("linear",),
    compare_cause_terms: Sequence[str] = (),
) -> SelectionResult:
    """The five leading models of `select_model`, and how a model that was chosen otherwise compares."""
    sample = gather(cause, effect, controls, holes=True)
    candidates, ranking = ranking_of(sample, lags, gate_order, intercept, standardize)
    for criterion in ("aicc", "bic"):
        ranking[f"rank_{criterion}"] = ranking[criterion].rank(method="min").astype(int)

    compared = None
    if compare_lags is not None:
        own = sample.effect.names[0]
        spelling = {"linear": "{1}", "gauss": "g({1})", "gated": "g({0})·{1}"}
        wanted = {spelling.get(family, family).format(own, own) for family in compare_own_terms}
        wanted |= {spelling.get(f, f).format(own, name) for f in compare_cause_terms for name in sample.cause.names}
        match = ranking[(ranking["lags"] == compare_lags) & (ranking["terms"].map(set) == wanted)]
        if match.empty:
            raise InputError(f"The model to compare, {sorted(wanted)} at lag {compare_lags}, is not a candidate.")
        compared = match.to_dict("records")[0]
    return SelectionResult(
        method="selection",
        cause=sample.cause.names,
        effect=sample.effect.names,
        nobs=len(candidates.design),
        terms=tuple(term.name for term in candidates.terms),
        searched_lags=tuple(candidates.lags),
        models=len(ranking),
        leading=tuple(ranking.head(5).to_dict("records")),
        compared=compared,
        warnings=ranking.attrs["warnings"],
    )
