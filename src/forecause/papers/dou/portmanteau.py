"""The two-step portmanteau test, PT (Dou 2021, equation 7), and what it returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import special

from forecause.errors import InputError
from forecause.methods.limits import within_row_limit
from forecause.methods.result import CausalityResult
from forecause.methods.stationary import stationarity_warnings
from forecause.model.cycles import Season, cycles_of
from forecause.numerics.arrays import Data, Floats
from forecause.numerics.threads import one_blas_thread
from forecause.options import MAX_DRAWS, checked_seed, one_of, whole
from forecause.papers.dou.candidates import CRITERIA, candidates_of, terms_of
from forecause.papers.dou.diagnostics import Diagnostics, diagnose
from forecause.papers.dou.model import Model, chosen_model, error_covariance, given_model
from forecause.papers.dou.search import search_and_test
from forecause.papers.dou.terms import CAUSE_FAMILIES, OWN_FAMILIES, checked_families, fixed_terms, unit_warnings
from forecause.papers.dou.two_step import TwoStep, two_step
from forecause.samples.refusals import RARE_EVENTS, are_rare_events
from forecause.samples.sample import gather
from forecause.words.plain import listed, p_equals

REFERENCES = ("sandwich", "lemma", "chi2", "bootstrap")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CharnResult(CausalityResult):
    """Residuals have a column for each effect. H0 is the model without the cause, and H1 the one with it."""

    title = "The CHARN portmanteau test"
    symbol = "PT"

    lags: int
    df: int
    variance: str
    reference: str
    season: tuple[str, ...]  # the cycles among the own terms
    pvalues: dict[str, float]  # by reference distribution
    critical_value: float  # of χ², at 5%
    residuals_h0: Floats
    residuals_h1: Floats
    diagnostics_h0: tuple[Diagnostics, ...]
    diagnostics_h1: tuple[Diagnostics, ...]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SelectedResult(CharnResult):
    """PT on the winner of a search. Only `pvalue` is adjusted for it: `pvalues` take the model as given."""

    select: str
    searched_lags: tuple[int, ...]
    models: int  # how many were searched
    terms: tuple[str, ...]  # the winner's, each at lags 1 to `lags`
    naive_pvalue: float  # as if the model had been chosen before the data was seen
    draws: int

    @property
    def summary(self) -> str:
        picked = (
            f"Of {self.models:,} models, {CRITERIA[self.select]} picks {', '.join(self.terms)} up to lag {self.lags}"
        )
        if not self.df:
            return f"{super().summary} {picked}, which leaves out {listed(self.cause)}."
        unadjusted = p_equals(self.naive_pvalue)
        return f"{super().summary} {picked}. The p-value is adjusted for that search; without that, {unadjusted}."


@within_row_limit
@one_blas_thread
def charn_test(
    *,
    cause: Data,
    effect: Data,
    lags: int | Sequence[int],
    controls: Data = None,
    own_terms: Sequence[str] | None = None,
    cause_terms: Sequence[str] | None = None,
    intercept: bool = True,
    standardize: bool = True,
    variance: Any = "constant",
    reference: Literal["sandwich", "lemma", "chi2", "bootstrap"] | None = None,
    season: Season = None,
    select: Literal["aic", "aicc", "bic"] | None = None,
    gate_order: Sequence[str] | None = None,
    draws: int = 1999,
    seed: int = 0,
) -> CharnResult:
    """Test whether terms of `cause` explain what a nonlinear autoregression of `effect` leaves over.

    This is Dou's two-step portmanteau test. The effect's own terms are fitted and held fixed, and the cause's terms are
    fitted to the residuals e₀, which leaves e₁. The statistic is PT = Σ(e₀² − e₁²)/W, where W is the errors' variance.
    With g(v) = exp(−v²/2), a "linear" term is x, a "gauss" term is g(x), and a "gated" term is g(effect)·x.

    Parameters
    ----------
    cause, effect : array, Series or DataFrame
        The series whose past may help, and the series to predict. Several columns are tested as a group.
    lags : int or sequence of int
        Each term enters at lags 1 to this. With `select`, the largest lag to try, or a list of those to try.
    controls : array, Series or DataFrame, optional
        Other series whose lags enter the model, with or without the cause.
    own_terms : sequence of {"linear", "gauss"}, optional
        The terms of the effect and the controls; by default both. With `select`, this narrows the search.
    cause_terms : sequence of {"linear", "gauss", "gated"}, optional
        The terms of the cause; by default linear and gated. With `select`, this narrows the search.
    intercept : bool, default True
        Whether the model has a constant.
    standardize : bool, default True
        Whether each series is first brought to mean 0 and variance 1.
    variance : {"constant", "arch"}, float or array, default "constant"
        W: the mean square of e₀, a fitted ARCH model, or a known variance in the effect's own units. An array has a
        row for each time.
    reference : {"sandwich", "lemma", "chi2", "bootstrap"}, optional
        The distribution that gives the p-value. "chi2" is the paper's, and "lemma" is the weighted sum of χ² of its
        Lemma 1. "sandwich", the default, takes those weights from a covariance that allows for changing variance.
        "bootstrap" is a wild bootstrap, and the default with `select`.
    season : "auto" or int, optional
        Adds the cycles that the dates imply, or one of this many rows, to the own terms.
    select : {"aic", "aicc", "bic"}, optional
        Search the models of `select_model` by this criterion, and test the best. The p-value is adjusted for the
        search, by repeating it on effects that are drawn with no link.
    gate_order : sequence of str, optional
        With `select`, as in `select_model`.
    draws : int, default 1999
        The number of bootstrap draws.
    seed : int, default 0
        The seed of the random draws.

    Returns
    -------
    CharnResult
        With `statistic` (PT), `df`, `pvalue`, the `pvalues` under each reference, and both models' residuals. With
        `select` it also has the best model's `terms` and `lags`, and the `naive_pvalue`, which ignores the search.

    References
    ----------
    Dou, X. (2021). Causality for CHARN models.

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> charn_test(cause=x, effect=0.5 * np.roll(x, 1) + noise, lags=1).df
    2
    >>> charn_test(cause=x, effect=0.5 * np.roll(x, 1) + noise, lags=3, select="bic").terms
    ('effect', 'cause')
    """
    draws, seed = whole("draws", draws, 19, MAX_DRAWS), checked_seed(seed)
    if reference is None:  # beside a search's bootstrap, another bootstrap shows what the search alone costs
        reference = "bootstrap" if select else "sandwich"
    one_of("reference", reference, REFERENCES)
    _check_search(select, gate_order, variance)
    usual_own, usual_cause = (CAUSE_FAMILIES, CAUSE_FAMILIES) if select else (OWN_FAMILIES, ("linear", "gated"))
    own_terms = checked_families("own_terms", own_terms, usual_own, usual_own)
    cause_terms = checked_families("cause_terms", cause_terms, CAUSE_FAMILIES, usual_cause)
    sample = gather(cause, effect, controls, holes=True)
    cycles = cycles_of(sample.clock, season)
    fixed = fixed_terms(sample, intercept, cycles)
    if select:
        terms = terms_of(sample, gate_order, standardize, own_terms, cause_terms)
        candidates = candidates_of(sample, terms, lags, fixed)
        choice, searched_pvalue = search_and_test(candidates, select, draws, seed)
        model = chosen_model(candidates, choice)
    else:
        model = given_model(sample, whole("lags", lags), own_terms, cause_terms, fixed, standardize)

    fit = two_step(model.response, model.own, model.added, error_covariance(variance, sample, model, standardize))
    pvalues = fit.pvalues()
    if reference == "bootstrap":
        pvalues["bootstrap"] = fit.wild_bootstrap(draws, np.random.default_rng(seed))
    rare = reference in ("sandwich", "bootstrap") and are_rare_events(sample.cause.values, sample.effect.values)
    if rare:
        pvalues[reference] = max(pvalues[reference], pvalues["lemma"])
    found: dict[str, Any] = {
        **_of_the_fit(fit, model),
        "cause": sample.cause.names,
        "effect": sample.effect.names,
        "controls": sample.controls.names,
        "variance": variance if isinstance(variance, str) else "known",
        "reference": reference,
        "season": tuple(cycle.name for cycle in cycles),
        "pvalues": pvalues,
        "warnings": sample.notes
        + model.rows.notes
        + ((RARE_EVENTS,) if rare else ())
        + _assumption_warnings(fit, reference)
        + unit_warnings(sample, standardize)
        + stationarity_warnings(sample, season),
    }
    if not select:
        return CharnResult(**found, pvalue=pvalues[reference])
    return SelectedResult(
        **found,
        pvalue=max(searched_pvalue, pvalues[reference]),
        naive_pvalue=pvalues[reference],
        select=select,
        searched_lags=tuple(candidates.lags),
        models=len(candidates),
        terms=tuple(terms[term].name for term in choice.terms),
        draws=draws,
    )


def _check_search(select: str | None, gate_order: Sequence[str] | None, variance: Any) -> None:
    if select is None:
        if gate_order is not None:
            raise InputError("gate_order orders the terms of a search. Give select too, or leave it out.")
        return
    one_of("select", select, CRITERIA)
    if not isinstance(variance, str) or variance != "constant":
        raise InputError(
            "select fits every model with a constant variance, and its p-value allows for a changing one. "
            "Leave out variance, or select."
        )


def _of_the_fit(fit: TwoStep, model: Model) -> dict[str, Any]:
    without, with_cause = fit.residuals()
    return {
        "method": "charn",
        "statistic": fit.statistic,
        "nobs": len(model.rows),
        "lags": model.lags,
        "df": fit.df,
        "critical_value": float(special.chdtri(fit.df, 0.05)) if fit.df else 0.0,
        "residuals_h0": without,
        "residuals_h1": with_cause,
        "diagnostics_h0": tuple(diagnose(column) for column in without.T),
        "diagnostics_h1": tuple(diagnose(column) for column in with_cause.T),
    }


def _assumption_warnings(fit: TwoStep, reference: str) -> tuple[str, ...]:
    found = []
    if reference in ("chi2", "lemma"):
        found.append(
            f"The {reference} p-value raises false alarms when the variance changes in a way that the model "
            "does not hold. The sandwich p-value allows for that."
        )
    ratio = np.square(fit.errors).mean()
    if abs(np.log(ratio)) > 0.2 + 4 * np.sqrt(2 / len(fit.errors)):
        found.append(f"The residuals' variance is {ratio:.2g} times the variance given, so PT is off by that factor.")
    return tuple(found)
