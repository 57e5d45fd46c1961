"""The response's posterior under the mixture prior, from cross-products alone."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from forecause.methods.response.prior import Family
from forecause.numerics.arrays import Floats

# A member's scale is the χ² that it expects of the link. The scales rise by equal factors, and are equally likely.
SMALLEST_SCALE, SCALE_STEP = 4, 3
LARGEST_SIGNAL = 1_000  # times the noise's variance, at which the scales end
SAME_ROW_SCALE = 10  # the least for a free lag 0; it is the χ² seen there if that is larger
TEMPERING = 0.5  # the power of the likelihood in choosing members for the draws. At 1 the bands cover too seldom
VAGUE_SCALE = 30  # for each window; at this scale the rough family is all but unrestricted


@dataclass(frozen=True)
class Fitted:
    """A family's members, each in the basis that makes it diagonal. The axes start: lag 0's state, variant, member."""

    family: Family
    deviations: Floats  # variant × member × shapes
    vectors: Floats  # … × shapes × directions
    scores: Floats  # … × directions
    variances: Floats  # … × scales × directions, over that of the noise
    rss: Floats  # … × scales
    log_likelihood: Floats  # … × scales

    @property
    def bases(self) -> Floats:
        return self.deviations[..., None] * self.vectors

    def log_weights(self, power: float = 1) -> Floats:
        return power * self.log_likelihood + self.family.log_weights[..., None]


class Posterior:
    """`products` are those of the cause's windows and, last, the effect, with all else partialled out.

    Lag 0 has two states: it is what the member makes it, or that plus a free coefficient.
    """

    def __init__(self, products: Floats, degrees: float, families: tuple[Family, ...], same_row: bool) -> None:
        self.gram, self.cross, self.degrees = products[:-1, :-1], products[:-1, -1], degrees
        total, size = products[-1, -1], max(self.gram[0, 0], 1e-300)
        explained, self._least_rss = self.cross[0] ** 2 / size, 1e-13 * total + 1e-300
        free = max(SAME_ROW_SCALE, degrees * explained / max(total - explained, self._least_rss))
        states = np.array([0, free][: 1 + same_row])
        self._free_variance = states / (1 + states) / size
        self._rss = np.maximum(total - self._free_variance * self.cross[0] ** 2, self._least_rss)
        self._log_states = -np.log1p(states) / 2
        steps = np.log(LARGEST_SIGNAL * degrees) / np.log(SCALE_STEP)
        self.scales = SMALLEST_SCALE * float(SCALE_STEP) ** np.arange(int(steps) + 1)

        self.fitted = [self._fitted(family) for family in families]
        weights, log_sum = _normalised([each.log_weights() for each in self.fitted])
        nothing_later = np.logaddexp.reduce(self._log_states - degrees / 2 * np.log(self._rss))
        self.log_bayes_factor = float(log_sum - np.log(len(self.scales)) - nothing_later)
        self.variance = sum(float(np.vdot(w, each.rss)) for w, each in zip(weights, self.fitted, strict=True)) / degrees
        self.mean = self._mean(weights)

    @property
    def explained(self) -> float:
        """The χ² of the mean response."""
        return float(self.mean @ self.gram @ self.mean / self.variance)

    def _fitted(self, family: Family) -> Fitted:
        shapes, free = family.shapes.transpose(0, 2, 1), self._free_variance[:, None, None]
        times_gram = (shapes.reshape(-1, len(self.gram)) @ self.gram).reshape(shapes.shape)
        grams, with_now = times_gram @ family.shapes, times_gram[:, :, 0]
        expected = family.deviations**2 @ grams.diagonal(axis1=1, axis2=2).T
        deviations = family.deviations[:, None] / np.sqrt(expected.clip(1e-12 * expected.max() + 1e-30))[..., None]
        grams = grams - free[..., None] * with_now[:, :, None] * with_now[:, None]
        grams = grams[:, None] * deviations[..., None] * deviations[..., None, :]
        values, vectors = np.linalg.eigh(grams) if grams.shape[-1] > 1 else (grams[..., 0], np.ones_like(grams))
        bases = deviations[..., None] * vectors
        scores = ((shapes @ self.cross - free * with_now * self.cross[0])[:, None, :, None] @ bases)[..., 0, :]
        growth = 1 + self.scales[:, None] * values.clip(0)[..., None, :]
        variances = self.scales[:, None] / growth
        rss = self._rss[:, None, None, None] - np.einsum("...sd,...d->...s", variances, scores**2)
        rss = rss.clip(self._least_rss)
        log_likelihood = (
            self._log_states[:, None, None, None] - (np.log(growth).sum(-1) + self.degrees * np.log(rss)) / 2
        )
        return Fitted(family, deviations, vectors, scores, variances, rss, log_likelihood)

    def _mean(self, weights: list[Floats]) -> Floats:
        by_state = np.zeros((len(self._rss), len(self.gram)))
        for weight, each in zip(weights, self.fitted, strict=True):
            directions = np.einsum("...s,...sd->...d", weight, each.variances) * each.scores
            coefficients = np.einsum("avmrd,avmd->amr", each.bases, directions)
            by_state += np.einsum("amr,mwr->aw", coefficients, each.family.shapes)
        shares = sum(weight.sum(axis=(1, 2, 3)) for weight in weights)
        by_state[:, 0] += self._free_variance * (shares * self.cross[0] - by_state @ self.gram[0])
        return np.asarray(by_state.sum(axis=0))

    def draws(self, rng: np.random.Generator, count: int) -> Floats:
        """Responses that the data allows, one in each row. The second half mirrors the errors of the first.

        As far as a link is in doubt they are all but unrestricted, since the prior alone would rule out a slow one.
        """
        rough, doubt = self.fitted[-1], special.expit(-self.log_bayes_factor)
        vague = np.zeros(rough.rss.shape)
        vague[-1, 0, -1, np.abs(np.log(self.scales / VAGUE_SCALE / len(self.gram))).argmin()] = doubt
        weights = [(1 - doubt) * each for each in _normalised([each.log_weights(TEMPERING) for each in self.fitted])[0]]
        weights[-1] += vague
        # Systematic sampling, which is less noisy than independent picks and leaves them in order.
        running = np.cumsum(np.concatenate([each.ravel() for each in weights]))
        picks = np.searchsorted(running, (np.arange(count // 2) + rng.random()) / (count // 2) * running[-1])
        firsts = np.cumsum([0, *(each.size for each in weights)])
        parts = zip(self.fitted, np.split(picks, np.searchsorted(picks, firsts[1:-1])), firsts, strict=False)
        means, errors = np.concatenate([self._drawn(each, own - first, rng) for each, own, first in parts], axis=1)
        return np.vstack([means + errors, means - errors])

    def _drawn(self, fitted: Fitted, picks: Floats, rng: np.random.Generator) -> Floats:
        """The mean of each pick, and a draw of its error."""
        at = np.unravel_index(picks.astype(int), fitted.rss.shape)
        noise = np.sqrt(fitted.rss[at] / rng.chisquare(self.degrees, len(picks)))
        variances = fitted.variances[at]
        means, sizes = variances * fitted.scores[at[:3]], noise[:, None] * np.sqrt(variances)
        normals = rng.standard_normal(variances.shape)
        draws = np.empty((2, len(picks), len(self.gram)))
        for first, count in zip(*np.unique(picks // len(self.scales), True, False, True)[1:], strict=True):
            state, variant, member = (axis[first] for axis in at[:3])
            own, vectors = slice(first, first + count), fitted.vectors[state, variant, member]
            # The normals belong to the shapes, not to the eigenvectors, whose signs and near-ties turn on rounding.
            coefficients = np.array([means[own], sizes[own] * (normals[own] @ vectors)]) @ vectors.T
            draws[:, own] = coefficients * fitted.deviations[variant, member] @ fitted.family.shapes[member].T
        free = self._free_variance[at[0]]
        draws[..., 0] -= free * (draws @ self.gram[0])
        draws[..., 0] += [free * self.cross[0], noise * np.sqrt(free) * rng.standard_normal(len(picks))]
        return draws


def _normalised(log_weights: list[Floats]) -> tuple[list[Floats], float]:
    """Weights that sum to 1 over all the families, and the logarithm of their sum before."""
    top = max(each.max() for each in log_weights)
    weights = [np.exp(each - top) for each in log_weights]
    total = sum(each.sum() for each in weights)
    return [each / total for each in weights], float(top + np.log(total))
