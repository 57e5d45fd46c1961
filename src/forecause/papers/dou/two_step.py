"""PT's two fits, and its reference distributions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from forecause.numerics.arrays import Floats, batch_sizes, monte_carlo_pvalue
from forecause.numerics.regression import basis, hc2_residuals, partialled, products_of

BATCH_CELLS = 200_000


@dataclass(frozen=True)
class TwoStep:
    """Both fits after whitening, which turns them into one regression with a row for each time and effect."""

    factor: Floats  # of the covariance, which undoes the whitening
    own: Floats
    added: Floats
    errors: Floats  # of the first step

    @cached_property
    def statistic(self) -> float:
        return float(second_step_gain(products_of([*self.added.T, self.errors]), own=0))

    @property
    def df(self) -> int:
        return self.added.shape[1]

    @property
    def chi2_pvalue(self) -> float:
        return float(special.chdtrc(self.df, self.statistic)) if self.df else 1.0

    def scores(self) -> Floats:
        """Each time's contribution to the score, with the first step's estimation allowed for."""
        effects = self.factor.shape[1]
        terms = partialled(self.added, self.own) * hc2_residuals(self.errors, self.own)[:, None]
        return terms.reshape(len(terms) // effects, effects, self.df).sum(axis=1)

    def pvalues(self) -> dict[str, float]:
        overlap, scores = self.own.T @ self.added, self.scores()
        covariances = {"lemma": np.eye(self.df) - overlap.T @ overlap, "sandwich": scores.T @ scores}
        tails = {k: weighted_chi2_tail(self.statistic, np.linalg.eigvalsh(c)) for k, c in covariances.items()}
        return {"chi2": self.chi2_pvalue, **tails}

    def wild_bootstrap(self, draws: int, rng: np.random.Generator) -> float:
        """Flip the sign of each time's errors at random, and repeat both steps with the same terms."""
        scores = self.scores()
        sizes = batch_sizes(draws, BATCH_CELLS // len(scores))
        flipped = (rng.choice([-1.0, 1.0], (size, len(scores))) @ scores for size in sizes)
        reached = sum(int((np.vecdot(each, each) >= self.statistic).sum()) for each in flipped)
        return monte_carlo_pvalue(reached, draws)

    def residuals(self) -> list[Floats]:
        both = (self.errors, partialled(self.errors, self.added))
        return [(self.factor @ errors.reshape(-1, self.factor.shape[1], 1))[..., 0] for errors in both]


def second_step_gain(products: Floats, own: int) -> Floats:
    """PT, from the cross-products of `own` terms, the added terms and the response, all whitened.

    Further axes in front are a batch.
    """
    products = products + 1e-300 * np.eye(products.shape[-1])  # a term that is all zeros adds nothing
    first, second, response = slice(own), slice(own, -1), slice(-1, None)
    fit = np.linalg.solve(products[..., first, first], products[..., first, response])
    score = products[..., second, response] - products[..., second, first] @ fit
    return np.asarray((score * np.linalg.solve(products[..., second, second], score)).sum(axis=(-2, -1)))


def two_step(response: Floats, own: Floats, added: Floats, covariance: Floats) -> TwoStep:
    """Generalised least squares on the `own` terms, then on the `added` ones with the first fit held."""
    single = response.shape[1] == 1  # LAPACK is slow on thousands of 1×1 matrices
    factor = np.sqrt(covariance) if single else np.linalg.cholesky(covariance)
    whitener = 1 / factor if single else np.linalg.inv(factor)

    def stacked(design: Floats) -> Floats:
        return basis((whitener[..., None] * design[:, None, None, :]).reshape(response.size, -1), overwrite=True)

    own_span = stacked(own)
    return TwoStep(
        factor, own_span, stacked(added), partialled((whitener * response[:, None, :]).sum(axis=2).ravel(), own_span)
    )


def weighted_chi2_tail(value: float, weights: Floats) -> float:
    """P(Σ wᵢχ²₁ > value), by inverting the moment generating function.

    The contour leaves the real axis at the saddle point and leans to the right, where the integrand dies
    out without oscillating. That keeps the relative error small far into the tail.

    >>> round(weighted_chi2_tail(5.991464547, np.ones(2)), 9)
    0.05
    """
    if weights.max(initial=0) <= 0 or value <= 1e-12 * weights.max():
        return 1.0
    value, weights = value / weights.max(), weights[weights > 0] / weights.max()

    def log_integrand(s: Floats) -> Floats:
        return -0.5 * np.log(1 - 2 * np.outer(s, weights)).sum(axis=1) - s * value - np.log(s)

    candidates = 0.5 / (1 + np.exp(-np.linspace(-9, 16, 126)))
    saddle = candidates[np.argmin(log_integrand(candidates))]
    step = 0.08
    offsets = min(saddle, 0.5 - saddle) * np.exp(np.arange(-22, 22, step) + 3j * np.pi / 8)
    offsets = offsets[offsets.real * value < 200 + 50 * len(weights)]
    tail = step * np.sum(np.exp(log_integrand(saddle + offsets)) * offsets).imag / np.pi
    return float(np.clip(tail, 0, 1))
