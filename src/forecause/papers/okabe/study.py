"""The simulations of Okabe and Inoue (1994), sections 4 and 6."""

from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import Field

from forecause.numerics.arrays import Floats
from forecause.papers.okabe.causality import causality_function
from forecause.papers.okabe.forms import arctan_form
from forecause.papers.okabe.langevin import from_partial_correlations, from_white_noise
from forecause.papers.okabe.stationarity import pass_rates, passes
from forecause.studies.study import Cells, Length, Study


def _uniform_noise(rng: np.random.Generator, runs: int, length: int) -> Floats:
    return rng.uniform(-np.sqrt(3), np.sqrt(3), (runs, length))


def _autoregression(rng: np.random.Generator, runs: int, length: int, deltas: list[float]) -> Floats:
    data = from_partial_correlations(1, np.array(deltas))
    return from_white_noise(_uniform_noise(rng, runs, length)[..., None], data)[..., 0]


def _dynamics(y: Floats) -> dict[int, Floats]:
    """Z₁ to Z₅ (4.23). They are five steps shorter than `y`."""
    now, three_back, five_back = y[:, 5:], y[:, 2:-3], y[:, :-5]
    return {1: now, 2: now**2, 3: now**3, 4: three_back - 2 * five_back, 5: three_back - 2 * five_back**2}


def _stationary(*series: Floats) -> Floats:
    return passes(pass_rates(np.stack(series, axis=-1))).astype(float)


class StationarityRates(Study):
    """Tables 4.1 to 4.3: how often Test(S) passes series built from an AR process and from an MA(3)."""

    block_runs = 250

    length: Annotated[int, Field(ge=40, le=400)]
    deltas: list[float]

    def simulate(self, rng: np.random.Generator, runs: int) -> Cells:
        z = _dynamics(_autoregression(rng, runs, self.length + 5, self.deltas))
        for j, k in combinations(z, 2):
            yield {"table": "4.1", "series": f"Z{j}, Z{k}"}, _stationary(z[j], z[k])
        for j, k in combinations((2, 3, 5), 2):
            yield {"table": "4.2", "series": f"Z{j}, Z{k}"}, _stationary(arctan_form(z[j], 1), arctan_form(z[k], 1))

        noise, time = _uniform_noise(rng, runs, self.length + 3), np.arange(self.length)
        average = 7 * noise[:, 2:] - 3 * noise[:, 1:-1] - 5 * noise[:, :-2]
        level, change = average[:, 1:], np.diff(average)
        singles = [level, level**2, time * level, change, change**2, time * change]
        for j, series in enumerate([*zip(singles), (level, level**2), (change, change**2)], 1):
            yield {"table": "4.3", "series": f"Z{j}"}, _stationary(*series)


class CausalityExamples(Study):
    """Figures 6.1 to 6.4: causality functions of one draw, or with more runs their average."""

    length: Length
    deltas: list[float]
    other_deltas: list[float]
    surrogates: int = Field(999, ge=19)

    def simulate(self, rng: np.random.Generator, runs: int) -> Cells:
        first, second = (_autoregression(rng, runs, self.length, d) for d in (self.deltas, self.other_deltas))
        z = {f"Z{j}": series for j, series in _dynamics(first).items()} | {"AR(2)": first, "AR(3)": second}
        curves = {
            "6.1": [("AR(2)", ["AR(3)"]), ("AR(3)", ["AR(2)"])],
            "6.2": [("Z4", ["Z1"]), ("Z4", ["Z1", "Z2"])],
            "6.3": [("Z5", ["Z1"]), ("Z5", ["Z1", "Z2"])],
            "6.4": [("Z5", ["Z1"]), ("Z5", ["Z1", "Z3"])],
        }
        for figure, pairs in curves.items():
            for effect, causes in pairs:
                cause = np.stack([z[name] for name in causes], axis=-1)
                found = [
                    causality_function(cause=x, effect=y, surrogates=self.surrogates, seed=self.seed).to_dict()
                    for x, y in zip(cause, z[effect], strict=True)
                ]
                curve = {"figure": figure, "cause": " and ".join(causes), "effect": effect}
                for part in ("values", "band"):
                    for n, values in enumerate(np.transpose([each[part] for each in found])):
                        yield {**curve, "part": part, "n": n}, values
