"""A z statistic for each term and lag: a t test, made more cautious wherever its assumptions visibly fail."""

from typing import NamedTuple

import numpy as np

from forecause.methods.numerics.arrays import Floats, Ints
from forecause.methods.own.fit import Fit
from forecause.methods.verdict.pair import Pair

NOISE = 1.5  # standard errors; an inflation of the variance that is no larger than this is left out
SHORT_LAGS = (1, 2, 3, 4)
ECHO_REACH = 60  # lags, at which a clear autocorrelation of the errors is allowed for too
# Between two persistent series a t statistic is too wide, as in a Dickey–Fuller test. Its variance is up to
# 1 + WANDER, and each series halves the excess when its memory fits FORGOTTEN times into the record.
WANDER, FORGOTTEN = 1.9, 20


class Sums(NamedTuple):
    """Over the rows, for a cleared term a and the pulls e. Those of several units add up."""

    ae: Floats
    aa: Floats
    aaee: Floats
    aaae: Floats
    aaa: Floats
    aaaa: Floats
    inflated: Floats  # aa, times what autocorrelation and persistence add to the variance
    rows: Floats
    ee: Floats  # which is the degrees of freedom
    eee: Floats
    eeee: Floats


def sums_of(pair: Pair, in_spread: bool, lags: Ints, terms: Ints, keep: list[Floats] | None = None) -> Floats:
    """The fields of `Sums` as rows. The cleared terms themselves are added to `keep`."""
    fit = pair.sizes if in_spread else pair.fit
    e, sums = fit.pulls, np.zeros((len(Sums._fields), len(lags)))
    for part, a in pair.cleared(in_spread, lags, terms):
        aa = a * a
        sums[:6] += (
            a @ e[part],
            aa.sum(axis=1),
            aa @ e[part] ** 2,
            (aa * a) @ e[part],
            np.vecdot(aa, a),
            np.vecdot(aa, aa),
        )
        if keep is not None:
            keep.append(a)
    sums[6] = sums[1] * _inflation(pair, fit, 0 if in_spread else pair.effect.mean.persistence)[terms]
    sums[7:] = np.array([len(e), e @ e, e**2 @ e, e**2 @ e**2])[:, None]
    return sums


def z_scores(totals: Floats) -> Floats:
    """0 where nothing is left of a term. `totals` has the fields of `Sums` along its first axis."""
    s = Sums(*totals)
    usable = (s.aa > 0) & (s.ee > 2.5)
    aa, ee = np.where(usable, s.aa, 1), np.where(usable, s.ee, 3)
    slope, variance = s.ae / aa, ee / s.rows
    explained = np.minimum(s.ae * slope / ee, 1 - 1e-12)
    z = np.sqrt((1.5 - ee) * np.log1p(-explained))  # Wallace's normal equivalent of t

    # The sandwich's ratio to the plain variance, from the errors that the term leaves.
    ratio = (s.aaee - 2 * slope * s.aaae + slope**2 * s.aaaa) / (aa * variance * (1 - explained))
    chance = np.maximum(s.aaaa / aa**2 - 1 / s.rows, 0) * np.maximum(s.eeee / (ee * variance) - 1, 0)
    z /= np.sqrt((1 + beyond_noise(ratio - 1, chance)) * np.maximum(s.inflated / aa, 1))

    # Skewed terms and errors, such as rare events, give the score a long tail. Wilson and Hilferty's root undoes it.
    skew = np.maximum(np.sign(s.ae) * s.aaa / aa**1.5 * s.eee / (ee * np.sqrt(variance)), 1e-6)
    return np.minimum(z, 6 / skew * (np.cbrt(1 + skew * z / 2) - 1) + skew / 6) * np.sign(s.ae) * usable


def beyond_noise(excess: Floats, variance: Floats) -> Floats:
    """A positive estimate, shrunk as James and Stein would. A noisy allowance costs short series their power."""
    excess = np.maximum(excess, 1e-12)
    return np.maximum(excess - NOISE**2 * variance / excess, 0)


def _inflation(pair: Pair, fit: Fit, persistence: float) -> Floats:
    """For each term, 1 + 2Σρₐ(k)ρₑ(k) as Bartlett has it, times the allowance for persistence."""
    values, rows = pair.terms.values, len(fit.pulls)
    lags, of_errors = fit.autocorrelations((*SHORT_LAGS, *pair.effect.mean.periods), ECHO_REACH)
    sizes = np.maximum(np.vecdot(values, values), 1e-300)
    of_terms = np.array([np.vecdot(values[:, lag:], values[:, :-lag]) for lag in lags]) / sizes
    inflation = 1 + beyond_noise(2 * of_errors @ of_terms, 4 * np.square(of_terms).sum(axis=0) / rows / NOISE**2)

    def memory(correlation: Floats | float) -> Floats:
        correlation = np.minimum(np.maximum(correlation, 0), 1)
        return np.asarray(correlation**2 / (1 + rows * (1 - correlation) / FORGOTTEN))

    return inflation * (1 + WANDER * memory(of_terms[0]) * memory(persistence))
