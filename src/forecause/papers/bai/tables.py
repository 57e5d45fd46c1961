"""The tables of Bai et al. (2017), and our value of each number in them."""

import math
from collections.abc import Callable
from typing import Any

from forecause.analysis.documents import Document, Needs
from forecause.papers.catalogue import Value, Values, rate
from forecause.render.listings.formats import Table
from forecause.render.listings.studies import pivot


def true_c4(radius: float) -> float:
    """Bai's Table 1: each of the two series changes by an N(0, 2) amount in one step."""
    return math.erf(radius / 2) ** 2


def bai_quantity(cell: Document) -> str:
    return "T = {length}, beta = {beta:g}, e = {radius:g}, l = {offset}".format(**cell)


def _estimates(needs: Needs) -> Table:
    rows: dict[tuple[float, int], dict[str, Any]] = {}
    for cell in needs[0][0]["cells"]:
        truth, name = true_c4(cell["radius"]), cell["estimator"].capitalize()
        start = {"e": f"{cell['radius']:g}", "T": cell["length"], "True C₄": f"{truth:.4f}"}
        row = rows.setdefault((cell["radius"], cell["length"]), start)
        row |= {name: f"{cell['mean']:.4f}", f"{name}, error %": f"{100 * abs(cell['mean'] / truth - 1):.2f}"}
    return [rows[key] for key in sorted(rows)]


def _power(needs: Needs) -> Table:
    cells = sorted(needs[0][0]["cells"], key=lambda cell: (cell["radius"], cell["offset"]))
    return pivot(cells, lambda c: {"T": c["length"], "β": c["beta"]}, "e = {radius:g}, l = {offset}".format_map, 4)


def _scored_estimates(study: Document) -> Values:
    for cell in study["cells"]:
        truth, mean, runs, sd = true_c4(cell["radius"]), cell["mean"], cell["runs"], cell["sd"]
        name = f"{cell['estimator']} estimate, T = {cell['length']}, e = {cell['radius']:g}"
        yield "table-1", f"true C4, e = {cell['radius']:g}", Value(truth)
        yield "table-1", name, Value(mean, runs, sd)
        yield "table-1", f"{name}: error in %", Value(100 * abs(mean / truth - 1), runs, 100 * sd / truth)


def _scored_power(study: Document) -> Values:
    for cell in study["cells"]:
        yield "table-2", bai_quantity(cell), rate(cell)


TABLES: dict[str, Callable[[Needs], Table]] = {"table-1": _estimates, "table-2": _power}
# Our numbers for the scorecard, by the name of the result that holds them.
SCORED: dict[str, Callable[[Document], Values]] = {"bai-estimates": _scored_estimates, "bai-power": _scored_power}
