"""The two-step portmanteau test, PT (Dou 2021, equation 7)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import special

from forecause.errors import InputError
from forecause.methods.adjust import stationarity_warnings
from forecause.methods.arrays import Data, Floats, lagged
from forecause.methods.charn.terms import (
    CAUSE_FAMILIES,
    OWN_FAMILIES,
    checked_families,
    family_terms,
    in_model_units,
    unit_warnings,
)
from forecause.methods.charn.two_step import TwoStep, two_step
from forecause.methods.charn.variance import arch_covariance, constant_covariance, known_covariance
from forecause.methods.correlations import Diagnostics, diagnose
from forecause.methods.cycles import Season, cycles_of
from forecause.methods.options import MAX_DRAWS, checked_seed, one_of, whole
from forecause.methods.regression import (
    RARE_EVENTS,
    added_basis,
    are_rare_events,
    basis,
    cleared,
    refuse_exact_fit,
    refuse_spikes,
    require_room,
)
from forecause.methods.result import CausalityResult, listed
from forecause.methods.sample import gather
from forecause.methods.threads import one_blas_thread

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


@one_blas_thread
def charn_test(
    *,
    cause: Data,
    effect: Data,
    lags: int,
    controls: Data = None,
    own_terms: Sequence[str] = ("linear", "gauss"),
    cause_terms: Sequence[str] = ("linear", "gated"),
    intercept: bool = True,
    standardize: bool = True,
    variance: Any = "constant",
    reference: Literal["sandwich", "lemma", "chi2", "bootstrap"] = "sandwich",
    season: Season = None,
    draws: int = 1999,
    seed: int = 0,
) -> CharnResult:
    """Fit the effect's own terms, hold them fixed, and measure what the cause's terms add.

    PT = Σ(e₀² − e₁²)/W, where W is the `variance` of the errors: "constant" (RSS₀/n), "arch" (fitted), or
    known, as a number or an array with a row for each time, in the effect's own units.

    The p-value comes from the `reference`: "chi2" is the paper's, "lemma" is the weighted sum of χ² of its
    Lemma 1, and "sandwich" takes those weights from a covariance that allows for changing variance.
    "bootstrap" is a wild bootstrap of `draws` draws. `season` adds a calendar cycle to the own terms.

    >>> x, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> charn_test(cause=x, effect=0.5 * np.roll(x, 1) + noise, lags=1).df
    2
    """
    lags, draws, seed = whole("lags", lags), whole("draws", draws, 19, MAX_DRAWS), checked_seed(seed)
    one_of("reference", reference, REFERENCES)
    own_terms = checked_families("own_terms", own_terms, OWN_FAMILIES)
    cause_terms = checked_families("cause_terms", cause_terms, CAUSE_FAMILIES)
    sample = gather(cause, effect, controls)
    x, y, z = (in_model_units(g.values, standardize) for g in (sample.cause, sample.effect, sample.controls))

    own_now, cause_now = family_terms(own_terms, np.hstack([y, z]), y), family_terms(cause_terms, x, y)
    cycles = cycles_of(sample.clock, season)
    fixed = [np.ones((len(y), int(intercept or bool(cycles)))), *(cycle.terms for cycle in cycles)]
    width = lags * (own_now.shape[1] + cause_now.shape[1]) + sum(part.shape[1] for part in fixed)
    require_room(len(sample), lags, width, copies=y.shape[1] ** 2)
    refuse_spikes(sample.cause.columns() + sample.effect.columns())
    window = range(1, lags + 1)
    own = basis(np.hstack([lagged(own_now, window, lags), np.hstack(fixed)[lags:]]))
    added = basis(lagged(cause_now, window, lags))
    response = y[lags:]
    ordinary, new = cleared(response, own), added_basis(added, own)
    refuse_exact_fit(sample.effect.names, response, cleared(ordinary, new))
    if not new.shape[1]:
        raise InputError(
            f"The terms of {listed(sample.cause.names)} are zero or repeat the other terms, so there is "
            "nothing to test. Standardise the series, or choose other cause_terms."
        )

    if not isinstance(variance, str):
        units = sample.effect.values.std(axis=0) if standardize else np.ones(y.shape[1])
        covariance = known_covariance(variance, len(y), lags, y.shape[1]) / np.outer(units, units)
    elif one_of("variance", variance, ("constant", "arch")) == "arch":
        covariance = arch_covariance(ordinary, lagged(np.hstack([y, z, x]) ** 2, window, lags))
    else:
        covariance = constant_covariance(ordinary)

    fit = two_step(response, own, added, covariance)
    pvalues = fit.pvalues()
    if reference == "bootstrap":
        pvalues["bootstrap"] = fit.wild_bootstrap(draws, np.random.default_rng(seed))
    rare = reference in ("sandwich", "bootstrap") and are_rare_events(sample.cause.values, sample.effect.values)
    if rare:
        pvalues[reference] = max(pvalues[reference], pvalues["lemma"])
    residuals = fit.residuals()
    return CharnResult(
        method="charn",
        cause=sample.cause.names,
        effect=sample.effect.names,
        controls=sample.controls.names,
        statistic=fit.statistic,
        pvalue=pvalues[reference],
        nobs=len(response),
        lags=lags,
        df=fit.df,
        variance=variance if isinstance(variance, str) else "known",
        reference=reference,
        season=tuple(cycle.name for cycle in cycles),
        pvalues=pvalues,
        critical_value=float(special.chdtri(fit.df, 0.05)),
        residuals_h0=residuals[0],
        residuals_h1=residuals[1],
        diagnostics_h0=tuple(diagnose(column) for column in residuals[0].T),
        diagnostics_h1=tuple(diagnose(column) for column in residuals[1].T),
        warnings=sample.notes
        + ((RARE_EVENTS,) if rare else ())
        + _assumption_warnings(fit, reference)
        + unit_warnings(sample, standardize)
        + stationarity_warnings(sample, season),
    )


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
