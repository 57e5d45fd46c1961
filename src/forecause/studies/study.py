"""How a simulation study is cut into seeded blocks, and how they are added up."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, TypeAlias

import numpy as np
from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from forecause.numerics.arrays import Bools, Floats
from forecause.numerics.threads import one_blas_thread
from forecause.settings import Settings

Cells: TypeAlias = Iterator[tuple[dict[str, Any], Floats | Bools]]  # what a number is, and its value in each run
Length: TypeAlias = Annotated[int, Field(ge=40, le=20_000)]
Lengths: TypeAlias = Annotated[list[Length], Field(min_length=1)]
Radii: TypeAlias = Annotated[list[PositiveFloat], Field(min_length=1)]


class Study(Settings):
    """Runs are drawn in blocks of a fixed size, each with its own seed, so jobs can share them in any way."""

    block_runs: ClassVar[int] = 500

    design: str
    runs: Annotated[int, Field(ge=1, le=10_000_000)]
    runs_per_job: PositiveInt = 5_000
    seed: NonNegativeInt = 0
    on_request: bool = False  # built only when asked for by name

    def simulate(self, rng: np.random.Generator, runs: int) -> Cells:
        raise NotImplementedError

    @property
    def blocks(self) -> int:
        return math.ceil(self.runs / self.block_runs)

    @property
    def jobs(self) -> int:
        return min(self.blocks, math.ceil(self.runs / self.runs_per_job))

    @one_blas_thread
    def run_job(self, job: int) -> list[dict[str, Any]]:
        sums = []
        for block in range(job, self.blocks, self.jobs):
            runs = min(self.block_runs, self.runs - block * self.block_runs)
            for cell, values in self.simulate(np.random.default_rng([self.seed, block]), runs):
                values = np.asarray(values, dtype=float)
                sums.append({"cell": cell, "sums": [len(values), float(values.sum()), float(values @ values)]})
        return sums


def combined(jobs: list[list[dict[str, Any]]]) -> list[dict[str, Any]]:
    """Each cell's runs, mean and sd. The sums are exactly rounded, so their order makes no difference."""
    by_cell: dict[tuple[Any, ...], list[list[float]]] = {}
    for block in (block for job in jobs for block in job):
        by_cell.setdefault(tuple(block["cell"].items()), []).append(block["sums"])
    cells = []
    for cell, sums in by_cell.items():
        runs, total, squares = (math.fsum(column) for column in zip(*sums, strict=True))
        if runs:
            variance = max(squares - total**2 / runs, 0) / max(runs - 1, 1)
            cells.append({**dict(cell), "runs": int(runs), "mean": total / runs, "sd": math.sqrt(variance)})
    return cells
