"""Simulate a CHARN model (Dou 2021, equation 2), and the study of its section 4."""

from collections.abc import Callable

import numpy as np
from pydantic import Field, NonNegativeFloat

from forecause.errors import InputError
from forecause.numerics.arrays import Floats, gauss
from forecause.options import whole
from forecause.papers.dou.two_step import second_step_gain
from forecause.settings import Settings
from forecause.studies.study import Cells, Lengths, Study

CRITICAL_VALUE = -2 * np.log(0.05)  # of χ² with two degrees of freedom
RUNS_AT_ONCE = 20  # few enough to stay in the cache


class CharnModel(Settings):
    """X₁ = θ·(X₁′, g(X₁′), X₂′, g(X₁′)X₂′) + √(0.1 + εX₁′² + δX₂′²)·U₁, and X₂ = θ₂₁X₂′ + U₂."""

    epsilon: NonNegativeFloat
    delta: NonNegativeFloat
    theta: tuple[float, float, float, float]
    theta21: float

    def terms(self, effect: Floats, cause: Floats) -> list[Floats]:
        gate = gauss(effect)
        return [effect, gate, cause, gate * cause]

    def deviation(self, effect: Floats, cause: Floats) -> Floats:
        return np.sqrt(0.1 + self.epsilon * effect**2 + self.delta * cause**2)

    def mean(self, past: Floats) -> Floats:
        means = self.theta21 * past[0]
        means[:, 0] = np.dot(self.theta, self.terms(*past[0].T))
        return means

    def scale(self, past: Floats) -> Floats:
        scales = np.ones(past.shape[1:])
        scales[:, 0] = self.deviation(*past[0].T)
        return scales

    def statistics(self, paths: Floats, lengths: list[int]) -> Floats:
        """PT on the first so many steps of each path, as paths × lengths."""
        effect, cause = np.ascontiguousarray(paths.transpose(2, 0, 1))
        before = effect[:, :-1], cause[:, :-1]
        columns = np.stack([*self.terms(*before), effect[:, 1:]], axis=1)
        columns /= self.deviation(*before)[:, None]
        products = [np.vecdot(columns[:, None, :, : n - 1], columns[:, :, None, : n - 1]) for n in lengths]
        return second_step_gain(np.stack(products, axis=1), own=2)


class CharnRejections(Study):
    """Table 1: how often PT rejects at 5%, with the true variance as known weights and χ² as its reference."""

    models: dict[str, CharnModel] = Field(min_length=1)
    lengths: Lengths

    def simulate(self, rng: np.random.Generator, runs: int) -> Cells:
        for name, model in self.models.items():
            paths = simulate_charn(
                mean=model.mean, scale=model.scale, length=max(self.lengths), series=2, runs=runs, seed=rng
            )
            batches = np.split(paths, range(RUNS_AT_ONCE, runs, RUNS_AT_ONCE))
            statistics = np.concatenate([model.statistics(batch, self.lengths) for batch in batches])
            for n, values in zip(self.lengths, statistics.T, strict=True):
                yield {"model": name, "length": n}, values > CRITICAL_VALUE


def simulate_charn(
    *,
    mean: Callable[[Floats], Floats],
    scale: Callable[[Floats], Floats | float],
    length: int,
    series: int = 1,
    lags: int = 1,
    runs: int = 1,
    warm_up: int = 200,
    seed: int | np.random.Generator = 0,
) -> Floats:
    """Simulate the CHARN model X(t) = F(past) + H(past)·U(t), with standard normal U.

    Parameters
    ----------
    mean : callable
        F. It gets the past of all runs at once, as lags × runs × series with the latest step first, and returns
        runs × series.
    scale : callable
        H. It gets the same, and returns standard deviations that broadcast to runs × series, or matrices as
        runs × series × series.
    length : int
        The number of times in each run.
    series : int, default 1
        The number of series.
    lags : int, default 1
        How many past steps `mean` and `scale` get.
    runs : int, default 1
        The number of independent runs.
    warm_up : int, default 200
        How many steps are made and dropped first, starting from zeros.
    seed : int or numpy.random.Generator, default 0
        The source of the random draws.

    Returns
    -------
    ndarray
        Runs × times × series.

    Examples
    --------
    >>> simulate_charn(mean=lambda past: 0.5 * past[0], scale=lambda past: 1.0, length=100).shape
    (1, 100, 1)
    """
    lags, series = whole("lags", lags), whole("series", series)
    steps = whole("warm_up", warm_up, 0, 10**8) + whole("length", length, 1, 10**8)
    rng = np.random.default_rng(seed)
    values = np.zeros((lags + steps, whole("runs", runs, 1, 10**8), series))
    with np.errstate(over="ignore", invalid="ignore"):
        for t in range(lags, lags + steps):
            past = values[t - lags : t][::-1]
            shocks, size = rng.standard_normal((runs, series)), np.asarray(scale(past))
            values[t] = mean(past) + (np.einsum("rij,rj->ri", size, shocks) if size.ndim == 3 else size * shocks)
    if not np.isfinite(values).all():
        raise InputError("The simulated series explodes. Use a mean and scale that grow more slowly.")
    return values[-length:].transpose(1, 0, 2)
