"""The causality function of Test(CS) (Okabe and Inoue 1994, sections 5 and 6), with a chance band."""

from dataclasses import dataclass

import numpy as np

from forecause.errors import InputError
from forecause.methods.limits import within_row_limit
from forecause.methods.result import CausalityResult
from forecause.methods.stationary import stationarity_warnings
from forecause.numerics.arrays import Data, Floats, batch_sizes, monte_carlo_pvalue, standardized
from forecause.numerics.threads import one_blas_thread
from forecause.options import MAX_DRAWS, checked_seed, whole
from forecause.papers.okabe.forms import Form, in_form, reliable_lags
from forecause.papers.okabe.langevin import covariances, langevin_data, solved
from forecause.samples.sample import gather
from forecause.words.plain import listed, p_equals

ASSOCIATION = (
    "This measures association, not Granger causality: it counts the cause at the same time, and ignores "
    "the effect's own past."
)
BATCH_CELLS = 5_000_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CausalityFunction(CausalityResult):
    """`values` is Cₙ for n = 0…M, and `statistic` the last of them. 95% of surrogates lie under `band`."""

    pvalue: float | None  # type: ignore[assignment]  # None without surrogates, as in the paper
    values: Floats
    band: Floats | None
    degree: int
    form: str
    surrogates: int

    @property
    def summary(self) -> str:
        link = f"{listed(self.effect)} is associated with the present and past of {listed(self.cause)}"
        size = f"C = {self.statistic:.3f} at n = {len(self.values) - 1}"
        if self.pvalue is None:
            return f"Test(CS) measures how far {link}: {size}."
        finding = "finds" if self.pvalue <= 0.05 else "finds no"
        return f"Test(CS) {finding} evidence, at the 5% level, that {link} ({size}, {p_equals(self.pvalue)})."


@within_row_limit
@one_blas_thread
def causality_function(
    *, cause: Data, effect: Data, degree: int = 1, form: Form = "raw", surrogates: int = 999, seed: int = 0
) -> CausalityFunction:
    """Measure how much of `effect` the present and past of `cause` can rebuild: Okabe and Inoue's Test(CS).

    Cₙ is the multiple correlation of the effect with the cause now and over the last n steps. It measures association,
    not Granger causality. It grows with n by chance alone, so it is set against surrogate causes, which have the same
    spectrum and random phases.

    Parameters
    ----------
    cause : array, Series or DataFrame
        The series that may rebuild the effect, with no missing values. Several columns are a group.
    effect : array or Series
        The series to rebuild.
    degree : int, default 1
        The powers of each standardised cause up to this are used too.
    form : {"raw", "arctan", "log"}, default "raw"
        Take the series as they are, as the arctangents of their standardised values, or as logarithms.
    surrogates : int, default 999
        How many surrogate causes to draw. With 0 this is the paper's curve, with no band and no p-value.
    seed : int, default 0
        The seed of the random draws.

    Returns
    -------
    CausalityFunction
        `values` is Cₙ from n = 0, and 95% of the surrogates lie under `band`. `statistic` and `pvalue` are for the
        last n.

    References
    ----------
    Okabe, Y. and Inoue, A. (1994). Nagoya Mathematical Journal 134, 1–28, equations 5.12 and 6.3.

    Examples
    --------
    >>> import numpy as np
    >>> x = np.random.default_rng(0).standard_normal(200)
    >>> causality_function(cause=x, effect=np.roll(x, 3), surrogates=99).pvalue
    0.01
    """
    degree, surrogates = whole("degree", degree, 1, 10), whole("surrogates", surrogates, 0, MAX_DRAWS)
    rng = np.random.default_rng(checked_seed(seed))
    sample = gather(cause, effect)
    if len(sample.effect) > 1:
        raise InputError("Test(CS) takes one effect. Run it for each in turn.")
    dimension = degree * len(sample.cause)
    lags = reliable_lags(len(sample), dimension + 1)
    x, y = in_form(sample.cause, form, sample.index), in_form(sample.effect, form, sample.index)
    for name, series in sample.cause.columns():
        if len(np.unique(series)) <= degree:
            raise InputError(f"Column {name!r} takes too few distinct values for degree {degree}. Lower it.")
    values = causality_curve(x, y, degree, lags)

    band, pvalue = None, None
    if surrogates:
        sizes = batch_sizes(surrogates, BATCH_CELLS // (len(x) * dimension + (lags * dimension) ** 2))
        chance = np.concatenate([causality_curve(_random_phases(x, n, rng), y, degree, lags) for n in sizes])
        band = np.quantile(chance, 0.95, axis=0)
        pvalue = monte_carlo_pvalue(int(np.sum(chance[:, -1] >= values[-1])), surrogates)
    return CausalityFunction(
        method="cs",
        cause=sample.cause.names,
        effect=sample.effect.names,
        statistic=float(values[-1]),
        pvalue=pvalue,
        nobs=len(sample),
        values=values,
        band=band,
        degree=degree,
        form=form,
        surrogates=surrogates,
        warnings=(ASSOCIATION, *sample.notes, *stationarity_warnings(sample)),
    )


def causality_curve(cause: Floats, effect: Floats, degree: int, lags: int) -> Floats:
    """C₀…C_lags for one cause or a batch of them.

    The sum in (5.9) projects on the forward forces. The backward forces span the same space, and with them
    each Cₙ² is the last one plus a single term.
    """
    powers = standardized(np.concatenate([cause**power for power in range(1, degree + 1)], axis=-1), axis=-2)
    joint = covariances(np.concatenate([powers, np.broadcast_to(effect, (*powers.shape[:-1], 1))], axis=-1), lags)
    data, cross = langevin_data(joint[..., :-1, :-1]), joint[..., -1, :-1]
    gains = []
    for n, (gamma, variance) in enumerate(zip(data.gamma_backward, data.variance_backward, strict=True)):
        shared = cross[..., n, :] + np.einsum("...kij,...kj->...i", gamma, cross[..., :n, :])
        gains.append((shared * solved(variance, shared[..., None])[..., 0]).sum(axis=-1))
    return np.sqrt(np.cumsum(np.stack(gains, axis=-1), axis=-1))


def _random_phases(series: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Copies with the same spectra and cross-spectra, and no tie to anything else."""
    spectrum = np.fft.rfft(series, axis=0)
    turns = np.exp(2j * np.pi * rng.random((count, len(spectrum), 1)))
    if len(series) % 2 == 0:
        turns[:, -1] = np.sign(turns[:, -1].real)  # the highest frequency has only a sign
    return np.fft.irfft(spectrum * turns, len(series), axis=1)
