"""Intervals, and bands that hold for all lags at once, from posterior draws."""

import numpy as np

from forecause.methods.response.fit import ResponseFit
from forecause.numerics.arrays import Floats, Ints
from forecause.numerics.regression import symmetric_root

REPAID = 0.5  # a running total that ends below this share of its peak


def robust_draws(fit: ResponseFit, rng: np.random.Generator, count: int) -> Floats:
    """Posterior draws, spread further wherever a sandwich finds more variance than the model does."""
    posterior = fit.posterior
    draws = posterior.draws(rng, count)
    root = symmetric_root(np.cov(draws.T) / posterior.variance)
    model = allowed = root @ posterior.gram @ root
    for meat in _meats(fit):
        values, vectors = np.linalg.eigh(root @ meat @ root / posterior.variance - allowed)
        allowed = allowed + vectors * values.clip(0) @ vectors.T
    spread = np.sqrt(posterior.variance) * symmetric_root(allowed - model, size=1) @ root
    more = rng.standard_normal((count // 2, len(root))) @ spread + fit.pooled.sampling_errors(rng, count // 2)
    return np.asarray(draws + np.vstack([more, -more]))


def _meats(fit: ResponseFit) -> list[Floats]:
    """By time, and for a panel also by unit."""
    pool = fit.pooled
    own = np.pad(np.negative(pool.own_responses(fit.posterior.mean)), ((0, 0), (0, 1)), constant_values=1)
    by_unit = pool.weights[:, None] * np.einsum("uwv,uv->uw", pool.by_unit[:, :-1], own)
    return [fit.meat(), by_unit.T @ by_unit][: len(own)]


def margins(estimate: Floats, draws: Floats, alpha: float) -> Floats:
    """The half-widths of a sup-t band (Montiel Olea and Plagborg-Møller 2019), which holds 1 − α of the draws whole."""
    errors = np.abs(draws - estimate)
    # Each lag is scaled by its eighth moment. By the second, one lag with heavy tails would widen all the others.
    largest = errors.max(axis=0) + 1e-300
    sizes = largest * np.mean(np.square(np.square(np.square(errors / largest))), axis=0) ** (1 / 8)
    return np.asarray(sizes * np.quantile((errors / (sizes + 1e-300)).max(axis=1), 1 - alpha))


def interval(estimate: float, draws: Floats | Ints, alpha: float) -> tuple[float, float]:
    """The central 1 − α of the draws, stretched to the estimate if it must be."""
    low, high = np.quantile(draws, [alpha / 2, 1 - alpha / 2], method="nearest").tolist()
    return min(low, estimate), max(high, estimate)


def delays(paths: Floats) -> Ints:
    """For each path, the lag by which half of what comes after lag 0 has arrived; or half the peak, if it is repaid."""
    running = np.cumsum(paths[:, 1:], axis=1)
    # The peak that is repaid is that of the whole path, which the later part's fall may outsize.
    whole_path, rows = paths[:, :1] + running, np.arange(len(paths))
    top = whole_path[rows, at := np.abs(whole_path).argmax(axis=1)]
    is_repaid = (whole_path[:, -1] * np.sign(top) < REPAID * np.abs(top)) & (np.abs(top) > np.abs(paths[:, 0]))
    peaks = running[rows, np.where(is_repaid, at, np.abs(running).argmax(axis=1))][:, None]
    shares = running / np.where(peaks, peaks, 1)
    whole = np.where(shares[:, -1:] < REPAID, 1, shares[:, -1:])
    return np.asarray(1 + (shares >= whole / 2).argmax(axis=1))
