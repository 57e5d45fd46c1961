"""A z statistic for each term: a score test, referred to the degrees of freedom that the term's memory leaves."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from forecause import tuning
from forecause.methods.scoring.pair import Pair
from forecause.numerics.arrays import Floats, Ints

FARTHEST_TAIL = 30  # a z beyond which the normal tail underflows


class Sums(NamedTuple):
    """Over the rows, for a partialled term a and the ψ residuals e. Those of several units add up."""

    ae: Floats
    aa: Floats
    aaee: Floats
    aaae: Floats
    aaa: Floats
    aaaa: Floats
    bartlett: Floats  # aa × (1 + 2Σρₐρₑ)
    memory: Floats  # aa × what 2Σρₐ² exceeds that of white noise by
    rows: Floats
    ee: Floats  # which is the degrees of freedom
    eee: Floats


def sums_of(pair: Pair, terms: Ints, keep: list[Floats] | None = None) -> Floats:
    """The fields of `Sums` as rows. The partialled terms themselves are added to `keep`.

    The single lags of a shape differ only by a shift, so they all get the autocorrelations of the first.
    """
    e, sums, lags = pair.fit_for(terms).psi, np.zeros((len(Sums._fields), len(terms))), pair.effect.frame.lags.most
    _, firsts, source = np.unique(pair.plan.sources[terms], return_index=True, return_inverse=True)
    covariances = np.zeros((len(firsts) + 1, lags + 1))
    for part, a in pair.partialled(terms):
        own, power = e[part], a * a
        (aa, aaee), aaaa = np.array([np.ones(len(own)), own**2]) @ power.T, np.vecdot(power, power)
        power *= a
        sums[:6] += a @ own, aa, aaee, *np.array([own, np.ones(len(own))]) @ power.T, aaaa
        covariances += _autocovariances(np.vstack([a[firsts], own]), lags)
        if keep is not None:
            keep.append(a)
    correlations = covariances[:, 1:] / np.maximum(covariances[:, :1], 1e-300)
    of_terms, of_errors = correlations[:-1], correlations[-1]
    sums[6] = sums[1] * (1 + 2 * of_terms @ of_errors)[source]
    sums[7] = sums[1] * (2 * np.vecdot(of_terms, of_terms) - 2 * lags / len(e))[source]
    sums[8:] = np.array([len(e), e @ e, e**2 @ e])[:, None]
    return sums


def _autocovariances(series: Floats, lags: int) -> Floats:
    size = fft.next_fast_len(series.shape[1] + lags, real=True)
    spectrum = fft.rfft(series, size)
    return np.asarray((spectrum.real**2 + spectrum.imag**2) @ _cosines(size, lags))


@lru_cache(maxsize=16)
def _cosines(size: int, lags: int) -> Floats:
    """The inverse Fourier transform of a periodogram, at the first few lags alone."""
    frequencies = np.arange(size // 2 + 1)[:, None]
    return np.asarray(np.cos(2 * np.pi / size * frequencies * np.arange(lags + 1)) * (1 + (2 * frequencies % size > 0)))


def effective_degrees(totals: Floats) -> Floats:
    """A slow term makes few independent swings, however many rows it has."""
    s = Sums(*totals)
    return np.maximum(np.minimum(s.ee / (1 + tuning.MEMORY_COST * s.memory.clip(0) / s.aa.clip(1e-300)), s.ee - 1), 1)


def autocorrelation_factor(totals: Floats) -> Floats:
    s = Sums(*totals)
    return np.maximum(s.bartlett / s.aa.clip(1e-300), tuning.LEAST_BARTLETT) ** tuning.AUTOCORRELATION_WEIGHT


def variance_factor(totals: Floats, of_events: bool = False) -> Floats:
    """White's sandwich and Bartlett's variance, each over the plain one. Together they never make a test bolder.

    The variance `of_events` follows from their mean, so a sandwich would only blunt a real link.
    """
    s = Sums(*totals)
    slope = s.ae / s.aa.clip(1e-300)
    plain = s.aa * (s.ee - slope * s.ae) / s.rows
    sandwich = np.maximum(s.aaee - 2 * slope * s.aaae + slope**2 * s.aaaa, 0) / plain.clip(1e-12 * s.aa + 1e-300)
    return np.maximum(sandwich ** (tuning.SANDWICH_WEIGHT * (not of_events)) * autocorrelation_factor(totals), 1)


def z_scores(totals: Floats, factor: Floats) -> Floats:
    """0 where nothing is left of a term. `totals` has the fields of `Sums` along its first axis."""
    s = Sums(*totals)
    usable = (s.aa > 0) & (s.ee > 2.5)
    aa, ee, degrees = np.where(usable, s.aa, 1), np.where(usable, s.ee, 3), effective_degrees(totals)
    explained = np.minimum(s.ae**2 / (aa * ee), 1 - 1e-12)
    t_squared = (ee - 1) * explained / (1 - explained)
    z = np.sqrt((degrees - 0.5) * np.log1p(t_squared / degrees) / factor)  # Wallace's normal equivalent of t
    skewness = tuning.SKEWNESS_WEIGHT * np.abs(s.aaa / aa**1.5 * s.eee / ee**1.5) * np.sqrt(s.rows)
    return np.minimum(z, _unskewed(z, np.maximum(skewness, 1e-4))) * np.sign(s.ae) * usable


def _unskewed(z: Floats, skewness: Floats) -> Floats:
    """The normal z with the same two tails as a gamma law of this skewness has beyond ±z (Wilson and Hilferty)."""
    upper, lower = (6 / skewness * (np.cbrt(1 + skewness * end / 2) - 1) + skewness / 6 for end in (z, -z))
    tails = special.ndtr(-upper) + special.ndtr(lower) * (skewness * z < 2)
    return np.where(upper < FARTHEST_TAIL, -special.ndtri(np.clip(tails, 1e-300, 1) / 2), upper)
