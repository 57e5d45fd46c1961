"""The simulation of Dou (2021), section 4."""

import numpy as np
from pydantic import Field, NonNegativeFloat

from forecause.config.settings import Settings
from forecause.methods.charn.simulate import simulate_charn
from forecause.methods.charn.two_step import two_step
from forecause.methods.numerics.arrays import Floats, gauss
from forecause.studies.study import Cells, Lengths, Study


class CharnModel(Settings):
    """X₁ = θ·(X₁′, g(X₁′), X₂′, g(X₁′)X₂′) + √(0.1 + εX₁′² + δX₂′²)·U₁, and X₂ = θ₂₁X₂′ + U₂."""

    epsilon: NonNegativeFloat
    delta: NonNegativeFloat
    theta: tuple[float, float, float, float]
    theta21: float

    def terms(self, state: Floats) -> Floats:
        effect, cause = state[..., 0], state[..., 1]
        return np.stack([effect, gauss(effect), cause, gauss(effect) * cause], axis=-1)

    def variance(self, state: Floats) -> Floats:
        return 0.1 + state**2 @ [self.epsilon, self.delta]

    def mean(self, past: Floats) -> Floats:
        return np.column_stack([self.terms(past[0]) @ self.theta, self.theta21 * past[0, :, 1]])

    def scale(self, past: Floats) -> Floats:
        return np.column_stack([np.sqrt(self.variance(past[0])), np.ones(past.shape[1])])


class CharnRejections(Study):
    """Table 1: how often PT rejects at 5%, with the true variance as known weights and χ² as its reference."""

    models: dict[str, CharnModel] = Field(min_length=1)
    lengths: Lengths

    def simulate(self, rng: np.random.Generator, runs: int) -> Cells:
        for name, model in self.models.items():
            paths = simulate_charn(
                mean=model.mean, scale=model.scale, length=max(self.lengths), series=2, runs=runs, seed=rng
            )
            terms, variances = model.terms(paths), model.variance(paths)[..., None, None]
            for n in self.lengths:
                pvalues = [
                    two_step(path[1:n, :1], z[: n - 1, :2], z[: n - 1, 2:], w[: n - 1]).chi2_pvalue
                    for path, z, w in zip(paths, terms, variances, strict=True)
                ]
                yield {"model": name, "length": n}, np.array(pvalues) < 0.05
