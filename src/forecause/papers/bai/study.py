"""The simulations of Bai et al. (2017), sections 3 and 4."""

from itertools import product
from typing import Annotated

import numpy as np
from pydantic import Field, PositiveFloat

from forecause.numerics.arrays import standardized
from forecause.papers.bai.all_pairs import neighbour_counts
from forecause.papers.bai.embedding import CAUSE, LEAD, OWN, Embedding, layout_of
from forecause.papers.bai.fixed_offset import indicators, resampled_gaps
from forecause.studies.study import Cells, Length, Lengths, Radii, Study


class BaiEstimates(Study):
    """Table 1: both estimates of C₄, for two unstandardised MA(1) effects at offset 1."""

    lengths: Lengths
    radii: Radii

    def simulate(self, rng: np.random.Generator, runs: int) -> Cells:
        layout = layout_of([1, 1], [1, 1], [1])
        for length, radius in product(self.lengths, self.radii):
            estimates = np.empty((2, runs))
            for run in range(runs):
                shocks = rng.standard_normal((3, length + 1))  # C₄ does not look at the third, the cause
                embedding = Embedding(shocks[:, 1:] + shocks[:, :-1], layout)
                counts = neighbour_counts(embedding, radius)[1][3]
                estimates[:, run] = indicators(embedding, 1, radius)[3].mean(), counts.mean() / (len(counts) - 1)
            for estimator, values in zip(("new", "all-pairs"), estimates, strict=True):
                yield {"length": length, "radius": radius, "estimator": estimator}, values


class BaiPower(Study):
    """Table 2: how often the new test rejects at 5% on X = β·Y₁′·Y₂′ + noise, with a bootstrap variance."""

    betas: dict[Length, Annotated[list[float], Field(min_length=1)]] = Field(min_length=1)  # by length
    offsets: list[Annotated[int, Field(ge=1, le=15)]] = Field(min_length=1)
    radii: Radii
    noise_sd: PositiveFloat = 0.1
    draws: int = Field(100, ge=10, le=10_000)

    def simulate(self, rng: np.random.Generator, runs: int) -> Cells:
        for length, betas in self.betas.items():
            # One table holds the two causes and then the effect for each β, so the causes are compared only once.
            layouts = np.array(
                [[(LEAD, row, 1), (OWN, row, 0), (CAUSE, 0, 0), (CAUSE, 1, 0)] for row in range(2, 2 + len(betas))]
            )
            scores = np.empty((len(betas), len(self.offsets), len(self.radii), runs))
            for run in range(runs):
                causes, noise = rng.standard_normal((2, length + 1)), self.noise_sd * rng.standard_normal(length)
                times = rng.integers(length, size=(1 + self.draws, length), dtype=np.uint32)
                times[0] = np.arange(length)  # the sample itself, then its resamples
                effects = np.outer(betas, causes[0, :-1] * causes[1, :-1]) + noise
                series = standardized(np.vstack([causes[:, 1:], effects]), axis=1).astype(np.float32)  # twice as quick
                gaps = resampled_gaps(series, layouts, times, self.offsets, self.radii)
                spread = np.nanstd if np.isnan(gaps.sum()) else np.std
                scores[..., run] = gaps[..., 0] / spread(gaps[..., 1:], axis=-1, ddof=1)
            cells = product(betas, self.offsets, self.radii)
            for (beta, offset, radius), z in zip(cells, scores.reshape(-1, runs), strict=True):
                yield {"length": length, "beta": beta, "radius": radius, "offset": offset}, np.abs(z) > 1.959964
