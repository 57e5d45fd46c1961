"""The Dumitrescu–Hurlin test: the mean of a panel's linear Granger tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from forecause.errors import InputError
from forecause.methods import stationary
from forecause.methods.limits import within_row_limit
from forecause.methods.result import CausalityResult, plain
from forecause.numerics.arrays import Data, Floats, Ints, filled, standardized
from forecause.numerics.regression import added_basis, basis, f_pvalue, partialled
from forecause.numerics.threads import one_blas_thread
from forecause.options import whole
from forecause.samples.panels import Unit, gather_units, is_panel, usable_units
from forecause.samples.refusals import refuse_exact_fit, refuse_too_large
from forecause.samples.rows import lost_rows
from forecause.samples.sample import require_rows
from forecause.words import tests as words

FEWEST_SPARE = 5  # degrees of freedom, for a unit's F to have a variance
FEW_UNITS = 5  # fewer leave the mean of their statistics far from normal
CROWDED = 0.25  # √units over rows, at which the bias of short units' tests starts to show in Z̃
MOST_COMPARED = 200  # units, whose errors are correlated pair by pair
TRENDING = 5  # over the rows, is how far below 1 the autocorrelation of a random walk lies
MOST_CHECKED = 7  # units, which are checked for trends and cycles
SHARED_Z, SHARED_SIZE = 3, 0.2  # shocks count as shared at this z; those of mixed sign must correlate this much too


@dataclass(frozen=True)
class UnitTest:
    unit: Any
    rows: int
    wald: float
    pvalue: float


@dataclass(frozen=True)
class _Fitted:
    test: UnitTest
    df: tuple[int, int]
    errors: Floats  # standardised
    times: Ints
    lost: int


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DumitrescuHurlinResult(CausalityResult):
    """`statistic` is Z̃, and `pvalue` is two-sided, as in R's plm. `cd` is Pesaran's z for shocks that units share."""

    lags: int
    w_bar: float
    z_bar: float
    cd: float
    unit_tests: tuple[UnitTest, ...]

    @property
    def units(self) -> pd.DataFrame:
        """A row for each unit: its `rows`, its `wald` statistic and the `pvalue` of its own F test."""
        return pd.DataFrame(plain(self.unit_tests)).set_index("unit")

    @property
    def summary(self) -> str:
        is_found = self.pvalue <= 0.05 and self.statistic > 0
        claim = self.claim_holding(f"in {'some' if is_found else 'any'} of the {len(self.unit_tests):,} units")
        statistics = {"W̄": self.w_bar, "Z̄": self.z_bar, "Z̃": self.statistic}
        return words.of_test("The Dumitrescu–Hurlin test", claim, is_found, statistics, self.pvalue, self.nobs)


@within_row_limit
@one_blas_thread
def dh_test(*, cause: Data, effect: Data, lags: int, controls: Data = None) -> DumitrescuHurlinResult:
    """Test whether lags of `cause` improve an autoregression of `effect` in some units of a panel.

    Each unit has its own regression and its own Wald statistic. Z̃ is the sum of those statistics, standardised by the
    mean and variance that each has for its own number of rows, so units may differ in length. The units should be
    stationary and independent of each other.

    Parameters
    ----------
    cause, effect : Series or DataFrame
        The series whose past may help, and the one series to predict, indexed by unit and then time.
    lags : int
        How many lags of each series enter each unit's model.
    controls : Series or DataFrame, optional
        Other series whose lags enter the models, with or without the cause.

    Returns
    -------
    DumitrescuHurlinResult
        With `w_bar` (W̄), `z_bar` (Z̄), `statistic` (Z̃) and its two-sided `pvalue`. `units` is a table of each unit's
        own test, and `cd` is Pesaran's statistic for shocks that the units share.

    References
    ----------
    Dumitrescu, E.-I. and Hurlin, C. (2012). Economic Modelling 29, 1450–1460.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 600))
    >>> index = pd.MultiIndex.from_product([range(20), range(30)])
    >>> dh_test(cause=pd.Series(x, index), effect=pd.Series(0.4 * np.roll(x, 1) + noise, index), lags=1).pvalue < 0.001
    True
    """
    lags = whole("lags", lags)
    if not is_panel(cause, effect):
        raise InputError(
            "The Dumitrescu–Hurlin test needs a panel. Index the series by unit and time, or for a file name the "
            "column of units with unit. For a single unit, use the linear test."
        )
    units, notes = gather_units(cause, effect, controls)
    sample = units[0].sample
    if len(sample.effect) > 1:
        raise InputError("The Dumitrescu–Hurlin test takes one effect. Run it for each in turn.")
    fits = usable_units(units, lambda unit: _fitted(unit, lags), notes)
    if len(fits) < 2:
        raise InputError(" ".join(["The Dumitrescu–Hurlin test needs at least two units.", *notes]))

    walds, (added, spare) = np.array([fit.test.wald for fit in fits]), np.array([fit.df for fit in fits], float).T
    means = added * spare / (spare - 2)
    variances = 2 * added * spare**2 * (added + spare - 2) / ((spare - 2) ** 2 * (spare - 4))
    statistic = float((walds - means).sum() / np.sqrt(variances.sum()))
    used, cd = sum(fit.test.rows for fit in fits), _cross_dependence(fits)
    return DumitrescuHurlinResult(
        method="dh",
        cause=sample.cause.names,
        effect=sample.effect.names,
        controls=sample.controls.names,
        statistic=statistic,
        pvalue=float(2 * special.ndtr(-abs(statistic))),
        nobs=used,
        lags=lags,
        w_bar=float(walds.mean()),
        z_bar=float((walds - added).sum() / np.sqrt(2 * added.sum())),
        cd=cd,
        unit_tests=tuple(fit.test for fit in fits),
        warnings=(
            *notes,
            *lost_rows(sum(fit.lost for fit in fits), used),
            *_series_warnings(units, fits, statistic, cd),
        ),
    )


def _fitted(unit: Unit, lags: int) -> _Fitted:
    sample, window = unit.sample, range(1, lags + 1)
    rows, terms = sample.rows(lags), 1 + lags * len(sample.columns())
    require_rows(len(rows), terms + FEWEST_SPARE, f"a unit's model, after its {lags} lag(s),")
    refuse_too_large(len(rows), terms)
    known = standardized(np.hstack([sample.effect.values, sample.controls.values]))
    own = basis(np.column_stack([np.ones(len(rows)), rows.lagged(known, window)]))
    added = added_basis(rows.lagged(standardized(sample.cause.values), window), own)
    without = partialled(rows.past(known[:, 0]), own)
    errors = partialled(without, added)
    refuse_exact_fit(sample.effect.names, rows.past(known[:, 0]), errors)
    if not added.shape[1]:
        raise InputError("The past of the cause repeats the other series: nothing to test.")
    df = added.shape[1], len(rows) - own.shape[1] - added.shape[1]
    f, pvalue = f_pvalue(float(without @ without), float(errors @ errors), *df)
    test = UnitTest(unit.name, len(rows), float(df[0] * f), pvalue)
    return _Fitted(test, df, errors / errors.std(), rows.past(unit.times), rows.lost)


def _cross_dependence(fits: list[_Fitted]) -> float:
    """Pesaran's CD, from the sum of the errors at each time, so that it needs no table of pairs."""
    times, errors = np.concatenate([fit.times for fit in fits]), np.concatenate([fit.errors for fit in fits])
    counts, sums = np.bincount(times), np.bincount(times, errors)
    return float((sums @ sums - errors @ errors) / np.sqrt(max(2 * int(counts @ (counts - 1)), 1)))


def _correlate_either_way(fits: list[_Fitted]) -> bool:
    """Whether pairs of units share shocks with signs that differ, which cancel in CD."""
    errors = np.zeros((len(fits), 1 + max(int(fit.times.max()) for fit in fits)))
    for row, fit in zip(errors, fits, strict=True):
        row[fit.times] = fit.errors
    pairs, there = np.triu_indices(len(fits), 1), 1.0 * (errors != 0)
    products, chance, shared = ((each @ each.T)[pairs] for each in (errors, errors**2, there))
    excess = np.sum(products**2 - chance)
    return bool(excess > max(SHARED_Z * np.sqrt(2 * chance @ chance), SHARED_SIZE**2 * shared @ (shared - 1)))


def _is_unsteady(unit: Unit) -> bool:
    """A short unit cannot prove a trend or a unit root, so it is enough that it is as persistent as one."""
    sample = unit.sample
    centred = filled(standardized(sample.effect.values[:, 0]))
    if centred[1:] @ centred[:-1] > (1 - TRENDING / len(sample)) * (centred @ centred):
        return True
    return len(sample) >= stationary.FEWEST_CHECKED and bool(stationary.stationarity_warnings(sample))


def _series_warnings(units: list[Unit], fits: list[_Fitted], statistic: float, cd: float) -> list[str]:
    rows = np.mean([fit.test.rows for fit in fits])
    checked = units[:MOST_CHECKED]
    unsteady = sum(map(_is_unsteady, checked))
    shared = abs(cd) > SHARED_Z or _correlate_either_way(fits[:MOST_COMPARED])
    doubts = {
        words.SHARED_SHOCKS: shared,
        words.UNSTEADY_UNITS: 2 * unsteady > len(checked),
        words.SHORT_UNITS: np.sqrt(len(fits)) > CROWDED * rows,
        words.ROUGH_FOR_UNITS: len(fits) < FEW_UNITS,
        words.BELOW_CHANCE: statistic < special.ndtri(0.025),
    }
    return [text.format(cd=cd, units=len(fits), rows=rows) for text, applies in doubts.items() if applies]
