"""Links that are slow, spread out or counted, and unrelated pairs that make a single swing."""

from collections.abc import Callable

import numpy as np
from scipy import special

from forecause.numerics.arrays import Floats
from forecause.samples.rows import shifted
from forecause.studies.cases.awkward import Generator, Pair, Recipe, as_pair, autoregression
from forecause.studies.cases.processes import WARM_UP

KNOWN_T = 8  # the t statistic that someone who knew the lag weights would see
NOISE_MEMORY = 0.6
LAGS = np.arange(61)


def gamma_delay(mean: float, shape: float) -> Floats:
    """The share of an effect that comes at each lag."""
    return np.diff(special.gammainc(shape, np.maximum(np.arange(len(LAGS) + 1) - 0.5, 0) * shape / mean))


LAG_WEIGHTS = {
    "hump": gamma_delay(14, 6),
    "spike": 1.0 * (LAGS == 9),
    "decay": 0.8**LAGS * (LAGS > 0),
    "flat": 1.0 * ((LAGS > 0) & (LAGS <= 12)),
    "at-once": 0.5**LAGS,
    "repaid": np.select([LAGS == 0, LAGS <= 2, LAGS <= 10], [0, 1, -0.25]),
}


def distributed_lag(rng: Generator, length: int, weights: Floats, memory: float) -> tuple[Pair, Floats]:
    """A pair whose cause is an AR(1) with this `memory`, and its true response at each lag."""
    a, b = rng.standard_normal((2, WARM_UP + length))
    x = autoregression(a, memory)
    signal = np.convolve(x, weights)[: len(x)]
    whitened = (signal - NOISE_MEMORY * shifted(signal, 1))[WARM_UP:]
    size = KNOWN_T / (whitened.std() * np.sqrt(length))
    return as_pair([x[WARM_UP:], (size * signal + autoregression(b, NOISE_MEMORY))[WARM_UP:]]), size * weights


def _slow(weights: Floats, memory: float) -> Recipe:
    return Recipe(lambda rng, length: distributed_lag(rng, length, weights, memory)[0], link=("linear", None))


def _long_delay(rng: Generator, length: int) -> Pair:
    a, b = rng.standard_normal((2, WARM_UP + length))
    x = autoregression(a, 0.9)
    return as_pair([x[WARM_UP:], autoregression(0.6 * shifted(x, 10) + b, 0.3)[WARM_UP:]])


def _step_test(rng: Generator, length: int) -> Pair:
    x = rng.uniform(0, 100, length).repeat(rng.integers(20, 41, length))[: WARM_UP + length]
    y = autoregression(autoregression(0.002 * shifted(x, 4), 0.98), 0.8)
    return as_pair([x[WARM_UP:], y[WARM_UP:] + 0.2 * rng.standard_normal(length)])


def _cases_to_deaths(rng: Generator, length: int) -> Pair:
    shocks, a = rng.standard_normal((2, WARM_UP + length))
    cases = rng.poisson(2000 * np.exp(autoregression(autoregression(0.015 * shocks, 0.97), 0.85) + 0.1 * a))
    deaths = rng.poisson(0.02 * np.convolve(cases, gamma_delay(18, 9))[: len(cases)])
    return as_pair([cases[WARM_UP:], deaths[WARM_UP:]])


def _slow_through(shape: Callable[[Floats], Floats], size: float, memory: float) -> Recipe:
    """The hump, on a `shape` of a cause with this `memory`."""

    def make(rng: Generator, length: int) -> Pair:
        a, b = rng.standard_normal((2, WARM_UP + length))
        x = autoregression(a, memory)
        return as_pair([x[WARM_UP:], (size * np.convolve(shape(x), LAG_WEIGHTS["hump"])[: len(x)] + b)[WARM_UP:]])

    return Recipe(make, link=("linear" if memory == 1 else "nonlinear", None))


def _spikes(rng: Generator, length: int, chance: float = 0.25) -> Pair:
    x = rng.random(length) < 0.05
    return as_pair([1.0 * x, 1.0 * (rng.random(length) < np.where(shifted(x, 2), chance, 0.05))])


def _sparse_counts(rng: Generator, length: int, added: float = 0.3) -> Pair:
    swings = 0.5 * autoregression(rng.standard_normal((2, WARM_UP + length)), 0.8)[:, WARM_UP:]
    rates = 0.15 * np.exp(swings)
    x = rng.poisson(rates[0])
    return as_pair([x, rng.poisson(rates[1] + added * shifted(x, 2))])


def _waves(rng: Generator, length: int) -> Floats:
    peaks, widths = rng.uniform(52, 98, (2, 1)), rng.uniform(15, 25, (2, 1))
    return 1.0 * rng.poisson(3 + 500 / np.cosh((np.arange(length) - peaks) / widths) ** 2)


def _running_totals(rng: Generator, length: int) -> Floats:
    return _waves(rng, length).cumsum(axis=1)


def _s_curves(rng: Generator, length: int) -> Floats:
    middles, widths = rng.uniform(18, 42, (2, 1)), rng.uniform(3, 9, (2, 1))
    return 5 + 100 * special.expit((np.arange(length) - middles) / widths) + rng.standard_normal((2, length))


def _one_swing(make: Callable[[Generator, int], Floats], rows: int, logarithm: bool) -> Recipe:
    def pair(rng: Generator, length: int) -> Pair:
        series = make(rng, length)
        return as_pair(np.log(np.maximum(series, 0.5)) if logarithm else series)

    return Recipe(pair, rows, warning="too few swings")


def _seven_day_means(rng: Generator, length: int) -> Pair:
    """Tested backwards: it is the effect that leads the cause."""
    a, b = rng.standard_normal((2, WARM_UP + length))
    x = autoregression(a, 0.5)
    y = autoregression(0.5 * shifted(x, 3) + b, 0.5)
    return as_pair([np.convolve(series, np.ones(7) / 7, "valid")[-length:] for series in (y, x)])


SLOW = {
    **{f"{name}-{memory}": _slow(weights, memory) for name, weights in LAG_WEIGHTS.items() for memory in (0.3, 0.9)},
    "hump-of-changes": _slow_through(lambda x: x - shifted(x, 1), 2, 1),
    "curved-hump": _slow_through(np.abs, 3, 0.3),
    "long-delay": Recipe(_long_delay, 365, ("linear", 10)),
    "step-test": Recipe(_step_test, 200, ("linear", None)),
    "cases-to-deaths": Recipe(_cases_to_deaths, 365, ("linear", None)),
}
COUNTS = {
    "spikes": Recipe(_spikes, 1000, ("linear", 2)),
    "sparse-counts": Recipe(_sparse_counts, 365, ("linear", 2)),
    "spikes-unrelated": Recipe(lambda rng, length: _spikes(rng, length, chance=0.05), 1000),
    "sparse-counts-unrelated": Recipe(lambda rng, length: _sparse_counts(rng, length, added=0), 365),
}
_SWINGS = {"one-wave": (_waves, 150), "running-totals": (_running_totals, 150), "s-curves": (_s_curves, 60)}
SMOOTH = {
    **{name + "-log" * log: _one_swing(*swing, log) for name, swing in _SWINGS.items() for log in (False, True)},
    "seven-day-means": Recipe(_seven_day_means, warning="moving average"),
}
