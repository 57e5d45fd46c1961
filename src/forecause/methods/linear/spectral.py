"""At what time scale a link holds: Geweke's measure and the Breitung–Candelon test, period by period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from forecause.errors import InputError
from forecause.methods.limits import within_row_limit
from forecause.methods.result import CausalityResult
from forecause.methods.stationary import stationarity_warnings
from forecause.numerics.arrays import Data, Floats, monte_carlo_pvalue, runs_of, standardized
from forecause.numerics.regression import added_basis, basis, leverage, partialled
from forecause.numerics.threads import one_blas_thread
from forecause.options import MAX_DRAWS, check_switches, checked_seed, positive, whole
from forecause.samples.refusals import RARE_EVENTS, are_rare_events, refuse_exact_fit, refuse_spikes, require_room
from forecause.samples.rows import Rows
from forecause.samples.sample import Sample, gather
from forecause.words.plain import listed
from forecause.words.tests import PERIODS_ALIKE, of_spectrum

LONGEST_PERIOD = 840  # rows; its whole fractions are the periods tried, and among them are 3 to 8, 10, 12 and 24
FEW_PERIODS = 20  # so few stand each for itself, and not for those between them
FEWEST_LAGS = 3  # for one period's test to differ from another's


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SpectralResult(CausalityResult):
    """`pvalue` is for a link at some period, and `statistic` is the F at `period`, where the evidence is strongest."""

    lags: int
    robust: bool
    periods: Floats  # in rows, shortest first
    strength: Floats  # Geweke's measure
    statistics: Floats
    pvalues: Floats  # each for its period alone
    adjusted_pvalues: Floats  # for testing all the periods
    period: float
    step: tuple[float, str]  # one row, in the calendar's units

    @property
    def summary(self) -> str:
        clear, lengths = self.adjusted_pvalues <= 0.05, self.periods * self.step[0]
        bands = lengths[clear, None] if len(lengths) <= FEW_PERIODS else lengths[runs_of(clear)]
        told = [] if self.lags < FEWEST_LAGS else None if clear.all() else bands.tolist()
        return of_spectrum(self.claim_holding("").rstrip(), self.pvalue, told, self.step[1])


@within_row_limit
@one_blas_thread
def spectral_test(
    *,
    cause: Data,
    effect: Data,
    lags: int,
    controls: Data = None,
    periods: Sequence[float] | None = None,
    robust: bool = True,
    draws: int = 4999,
    seed: int = 0,
) -> SpectralResult:
    """Test at which periods the lags of `cause` improve an autoregression of `effect`.

    With coefficients βₖ on the cause's lags, there is no link at the period 2π/ω if Σβₖcos(kω) = Σβₖsin(kω) = 0. Each
    period gets a Wald test of those two restrictions. The series should be stationary.

    Parameters
    ----------
    cause : array, Series or DataFrame
        The series whose past may help. Several columns are tested as a group.
    effect : array or Series
        The series to predict.
    lags : int
        How many lags of each series enter the model. It takes 3 or more to tell periods apart.
    controls : array, Series or DataFrame, optional
        Other series whose lags enter the model, with or without the cause.
    periods : sequence of float, optional
        The periods to test, in rows. By default they run from just over 2 to half the record, and at most 840.
    robust : bool, default True
        If true, the tests use the HC3 covariance. If false, they are textbook F tests.
    draws : int, default 4999
        The number of draws that adjust the p-values for the number of periods.
    seed : int, default 0
        The seed of the random draws.

    Returns
    -------
    SpectralResult
        `pvalue` is for a link at some period, and `period` is where the evidence is strongest. `strength` (Geweke's
        measure), `statistics`, `pvalues` and `adjusted_pvalues` have a value for each of `periods`.

    References
    ----------
    Breitung, J. and Candelon, B. (2006). Journal of Econometrics 132, 363–378.
    Geweke, J. (1982). Journal of the American Statistical Association 77, 304–313.

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 500))
    >>> found = spectral_test(cause=x, effect=np.roll(x, 1) + np.roll(x, 3) + noise, lags=3, periods=[4, 12])
    >>> (found.pvalues < 0.05).tolist()  # this filter stops a wave of four rows
    [False, True]
    """
    lags, draws = whole("lags", lags), whole("draws", draws, 19, MAX_DRAWS)
    check_switches(robust=robust)
    rng = np.random.default_rng(checked_seed(seed))
    sample = gather(cause, effect, controls, holes=True)
    if len(sample.effect) > 1:
        raise InputError("The spectral test takes one effect. Run it for each in turn.")
    rows = sample.rows(lags)
    require_room(rows.spanned, lags, 1 + lags * len(sample.columns()))
    refuse_spikes(sample.cause.columns() + sample.effect.columns())
    lengths = _periods(periods, len(sample.clock))
    waves = np.exp(-2j * np.pi * np.arange(1, lags + 1) / lengths[:, None])

    rare = robust and are_rare_events(sample.cause.values, sample.effect.values)
    slopes, covariances, spare = _fitted(sample, rows, lags)
    kinds = ["robust", "plain"] if rare else ["robust" if robust else "plain"]
    tests = [_tests(slopes, covariances[kind], waves, spare, draws, rng) for kind in kinds]
    statistics, pvalues, adjusted = max(tests, key=lambda test: test[2].min())
    strongest = int(np.argmax(pvalues <= pvalues.min() * (1 + 1e-6)))  # of equals the shortest, whatever the rounding
    same = PERIODS_ALIKE.format(lags=lags, fewest=FEWEST_LAGS)
    return SpectralResult(
        method="spectral",
        cause=sample.cause.names,
        effect=sample.effect.names,
        controls=sample.controls.names,
        statistic=float(statistics[strongest]),
        pvalue=float(adjusted.min()),
        nobs=len(rows),
        lags=lags,
        robust=bool(robust),
        periods=lengths,
        strength=_geweke(sample, lags, waves),
        statistics=statistics,
        pvalues=pvalues,
        adjusted_pvalues=adjusted,
        period=float(lengths[strongest]),
        step=sample.clock.step_length,
        warnings=(
            *sample.notes,
            *rows.notes,
            *[same] * (lags < FEWEST_LAGS),
            *[RARE_EVENTS] * rare,
            *stationarity_warnings(sample),
        ),
    )


def _periods(asked: Sequence[float] | None, rows: int) -> Floats:
    if asked is None:
        every = LONGEST_PERIOD / np.arange(LONGEST_PERIOD // 2 - 1, 0, -1)
        return every[every <= rows / 2]
    lengths = np.unique([positive("A period", each) for each in np.ravel(np.array(asked, dtype=object))])
    if not 0 < len(lengths) <= 10_000 or lengths[0] < 2:
        raise InputError("periods must list up to 10,000 lengths, each of 2 rows or more.")
    return lengths


def _fitted(sample: Sample, rows: Rows, lags: int) -> tuple[Floats, dict[str, Floats], int]:
    """The coefficients of the causes, ordered by lag, their covariances, and the degrees of freedom left."""
    known, window = standardized(np.hstack([sample.effect.values, sample.controls.values])), range(1, lags + 1)
    own = basis(np.column_stack([np.ones(len(rows)), rows.lagged(known, window)]))
    causes, response = rows.lagged(standardized(sample.cause.values), window), rows.past(known[:, 0])
    added = added_basis(causes, own)
    errors = partialled(partialled(response, own), added)
    refuse_exact_fit(sample.effect.names, response, errors)
    if added.shape[1] < causes.shape[1]:
        raise InputError(
            f"Some lags of {listed(sample.cause.names)} repeat each other or the other series, so periods cannot be "
            "told apart. Use fewer lags, or leave a series out."
        )
    influence, spare = np.linalg.solve(added.T @ causes, added.T), len(rows) - own.shape[1] - added.shape[1]
    spread = influence * errors / np.maximum(1 - leverage(own) - leverage(added), 0.05)
    covariances = {"robust": spread @ spread.T, "plain": influence @ influence.T * (errors @ errors) / spare}
    return influence @ response, covariances, spare


def _tests(
    slopes: Floats, covariance: Floats, waves: np.ndarray, spare: int, draws: int, rng: np.random.Generator
) -> tuple[Floats, Floats, Floats]:
    """Each period's F and p-value, and how often the smallest p-value of all is that small with no link."""
    lags = waves.shape[1]
    values, vectors = np.linalg.eigh(covariance)
    root = vectors * np.sqrt(np.maximum(values, 1e-14 * values[-1]))
    whitened, chance = np.linalg.solve(root, slopes), rng.standard_normal((len(slopes), draws))
    statistics, counts, largest = np.zeros(len(waves)), np.zeros(len(waves), int), dict[int, Floats]()
    for k, wave in enumerate(waves):
        # At a period of 2 the sines vanish, and with one lag they repeat the cosines.
        parts = [wave.real, wave.imag] if lags > 1 and np.abs(wave.imag).max() > 1e-9 else [np.sign(wave.real + 1e-9)]
        span = np.linalg.qr(root.T @ np.kron(parts, np.eye(len(slopes) // lags)).T)[0].T
        counts[k], statistics[k] = len(span), np.square(span @ whitened).mean()
        largest[len(span)] = np.maximum(largest.get(len(span), 0), np.square(span @ chance).sum(axis=0))
    pvalues = special.fdtrc(counts, spare, statistics)
    if (counts == len(slopes)).all():
        return statistics, pvalues, pvalues
    smallest = np.sort(np.min([special.chdtrc(count, each) for count, each in largest.items()], axis=0))
    adjusted = monte_carlo_pvalue(np.searchsorted(smallest, pvalues, side="right"), draws)
    return statistics, pvalues, np.clip(adjusted, pvalues, len(pvalues) * pvalues)  # Bonferroni's, past the draws


def _geweke(sample: Sample, lags: int, waves: np.ndarray) -> Floats:
    """The logarithm of the effect's spectrum over the part that its own shocks make. Controls count as given."""
    series = standardized(np.hstack([sample.effect.values, sample.cause.values]))
    controls, window, count = standardized(sample.controls.values), range(1, lags + 1), series.shape[1]
    rows = Rows.having([(series, range(lags + 1)), (controls, window)])
    design = np.column_stack([rows.lagged(series, window), rows.lagged(controls, window), np.ones(len(rows))])
    slopes = np.linalg.lstsq(design, rows.past(series), rcond=None)[0]
    errors = rows.past(series) - design @ slopes
    shocks = errors.T @ errors
    filters = np.eye(count) - np.einsum("pk,kji->pij", waves, slopes[: lags * count].reshape(lags, count, count))
    response = np.linalg.pinv(filters)[:, 0]
    whole_power = np.einsum("pi,ij,pj->p", response, shocks, response.conj()).real
    own_power = np.abs(response @ shocks[0]) ** 2 / shocks[0, 0]
    return np.log(np.maximum(whole_power / np.maximum(own_power, 1e-300), 1))
