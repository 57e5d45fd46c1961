"""The linear Granger test."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from forecause.errors import InputError
from forecause.methods.limits import within_row_limit
from forecause.methods.result import CausalityResult
from forecause.methods.stationary import stationarity_warnings
from forecause.numerics.arrays import Data, Floats, standardized
from forecause.numerics.regression import added_basis, basis, f_pvalue, hc2_residuals, partialled
from forecause.numerics.threads import one_blas_thread
from forecause.options import check_switches, whole
from forecause.samples.refusals import RARE_EVENTS, are_rare_events, refuse_exact_fit, refuse_spikes, require_room
from forecause.samples.sample import gather
from forecause.words.plain import listed
from forecause.words.tests import MANY_TERMS


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LinearResult(CausalityResult):
    title = "The linear test"
    symbol = "F"

    lags: int
    robust: bool
    df: tuple[int, int]

    @property
    def name(self) -> str:
        return "The robust linear test" if self.robust else "The textbook F test"


@within_row_limit
@one_blas_thread
def linear_test(*, cause: Data, effect: Data, lags: int, controls: Data = None, robust: bool = True) -> LinearResult:
    """Test whether lags of `cause` improve an autoregression of `effect`: the linear Granger test.

    The model is y(t) = c + Σ aₖ·y(t − k) + Σ bₖ·x(t − k) + e(t), and the null hypothesis is that every bₖ is 0.
    The series should be stationary.

    Parameters
    ----------
    cause, effect : array, Series or DataFrame
        The series whose past may help, and the series to predict. Several columns are tested as a group.
    lags : int
        How many lags of each series enter the model.
    controls : array, Series or DataFrame, optional
        Other series whose lags enter the model, with or without the cause.
    robust : bool, default True
        If true, a score test with the HC2 covariance, which holds when the errors' variance changes. If false, the
        textbook F test, or for several effects Rao's F for Wilks' Λ.

    Returns
    -------
    LinearResult
        With `statistic` (F, or for the robust test χ² over its degrees of freedom), `pvalue`, `df` and `nobs`.

    References
    ----------
    Granger, C. W. J. (1969). Econometrica 37, 424–438.

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> linear_test(cause=x, effect=0.5 * np.roll(x, 1) + noise, lags=2).pvalue < 0.001
    True
    """
    lags = whole("lags", lags)
    check_switches(robust=robust)
    sample = gather(cause, effect, controls, holes=True)
    effects, rows = len(sample.effect), sample.rows(lags)
    require_room(rows.spanned, lags, 1 + lags * (effects + len(sample.controls) + effects * len(sample.cause)))
    refuse_spikes(sample.cause.columns() + sample.effect.columns())

    known = standardized(np.hstack([sample.effect.values, sample.controls.values]))
    response = rows.past(known[:, :effects])
    window = range(1, lags + 1)
    own = basis(np.column_stack([np.ones(len(response)), rows.lagged(known, window)]))
    added = added_basis(rows.lagged(standardized(sample.cause.values), window), own)
    without = partialled(response, own)
    with_cause = partialled(without, added)
    refuse_exact_fit(sample.effect.names, response, with_cause)
    if not added.shape[1]:
        raise InputError(f"The past of {listed(sample.cause.names)} repeats the other series: nothing to test.")

    statistic, pvalue, df = _rao_f(without, with_cause, added.shape[1], len(response) - own.shape[1] - added.shape[1])
    warnings = sample.notes + rows.notes + stationarity_warnings(sample)
    if robust:
        spread = (added[:, :, None] * hc2_residuals(without, own)[:, None, :]).reshape(len(response), -1)
        score = (added.T @ without).ravel()
        chi2 = float(score @ np.linalg.lstsq(spread.T @ spread, score, rcond=None)[0])
        rare = are_rare_events(sample.cause.values, sample.effect.values)
        if not rare or special.chdtrc(df[0], chi2) > pvalue:
            statistic, pvalue = chi2 / df[0], float(special.chdtrc(df[0], chi2))
        if rare:
            warnings += (RARE_EVENTS,)
        if df[0] > len(response) / 10:
            warnings += (MANY_TERMS.format(terms=df[0], rows=len(response)),)
    return LinearResult(
        method="linear",
        cause=sample.cause.names,
        effect=sample.effect.names,
        controls=sample.controls.names,
        statistic=statistic,
        pvalue=pvalue,
        nobs=len(response),
        lags=lags,
        robust=bool(robust),
        df=df,
        warnings=warnings,
    )


def _rao_f(without: Floats, with_cause: Floats, added: int, spare: int) -> tuple[float, float, tuple[int, int]]:
    """With one effect, this is the ordinary F test."""
    effects = without.shape[1]
    squares = effects**2 + added**2 - 5
    root = np.sqrt((effects**2 * added**2 - 4) / squares) if squares > 0 else 1
    log_ratio = np.linalg.slogdet(without.T @ without)[1] - np.linalg.slogdet(with_cause.T @ with_cause)[1]
    df = (effects * added, round(root * (spare - (effects - added + 1) / 2) - effects * added / 2 + 1))
    return *f_pvalue(np.exp(log_ratio / root), 1, *df), df
