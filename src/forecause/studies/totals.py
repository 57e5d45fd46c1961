"""Add up the blocks of a study."""

import math
from typing import Any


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
