"""How much the cause improves forecasts of rows that the model has not seen."""

from itertools import pairwise

import numpy as np

from forecause.methods.arrays import Floats, past
from forecause.methods.regression import row_blocks
from forecause.methods.verdict.evidence import MOST_LINKS, Link

FOLDS = 5


def held_out_gain(link: Link) -> float:
    """The share by which the cause lowers the squared error of forecasts of the second half of the rows.

    That half is forecast in five stretches. Each chooses its terms and lags, and fits them, on earlier rows
    alone. For a link in the variance the quantity forecast is the size of the error.
    """
    evidence, baseline = link.evidence, link.evidence.baseline
    fit = baseline.spread if link.kind == "variance" else baseline.mean
    weights = evidence.of_kind("variance") if link.kind == "variance" else evidence.of_kind("linear", "nonlinear")
    candidates = [past(evidence.terms[c].values, k + 1, baseline.start) for k, c in np.argwhere(weights)]

    response = np.abs(baseline.mean.residuals) / fit.weights if link.kind == "variance" else baseline.response

    def products(first: int, last: int) -> Floats:
        total = np.zeros((1, 1))
        for rows in row_blocks(first, last):
            block = np.vstack([fit.span[rows].T / fit.weights[rows], *(v[rows] for v in candidates), response[rows]])
            total = total + block @ block.T
        return total

    edges = np.linspace(len(response) / 2, len(response), FOLDS + 1).astype(int)
    seen = products(0, edges[0])
    errors = np.zeros(2)
    for first, last in pairwise(edges):
        unseen = products(first, last)
        for model, residual in enumerate(_forecasters(seen, fit.span.shape[1], weights[weights > 0], first)):
            errors[model] += residual @ unseen @ residual
        seen += unseen
    return float(1 - errors[1] / errors[0]) if errors[0] > 0 else 0.0


def _forecasters(products: Floats, own: int, shares: Floats, rows: int) -> tuple[Floats, Floats]:
    """The combinations of columns that give the forecast error without the cause, and with its best terms."""
    # A slight ridge keeps a direction that the early rows barely show from wrecking a forecast.
    ridge = 1e-3 * np.trace(products[:own, :own]) / own * np.eye(own)
    rest = np.eye(len(products))[:, own:]
    rest[:own] = -np.linalg.solve(products[:own, :own] + ridge, products[:own, own:])
    without = rest[:, -1].copy()
    floor = 1e-8 * np.diag(products)[own:-1]
    for count in range(MOST_LINKS):
        left = rest.T @ products @ rest
        sizes = np.diag(left)[:-1]
        drop = np.divide(left[:-1, -1] ** 2, sizes, out=np.zeros_like(sizes), where=sizes > floor)
        merit = rows * drop / max(left[-1, -1], 1e-300) + 2 * np.log(shares)
        best = int(np.argmax(merit))
        if not drop[best] or (count and merit[best] < np.log(rows)):
            break
        rest = rest - np.outer(rest[:, best], left[best] / left[best, best])
    return without, rest[:, -1]
