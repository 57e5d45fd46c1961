"""The links that a scan found: as a graph, or where that would be a tangle as a matrix."""

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from forecause.analysis.documents import Document
from forecause.render.drawings.network import network_figure
from forecause.render.drawings.style import page, shortened, styled
from forecause.render.drawings.target import target_figure
from forecause.render.graph import scan_graph
from forecause.render.listings.scans import is_for_a_target, same_row_links

MOST_NODES, MOST_ARROWS = 30, 60  # a series with no link needs no node
MOST_LINES = 25
MOST_MARKED = 25  # series in a matrix whose cells hold text, and so are larger
MARKS = {1: "+", -1: "−"}


@styled
def scan_figure(results: list[Document]) -> Figure:
    if is_for_a_target(result := results[0]):
        return target_figure(result)
    graph = scan_graph(result)
    title = "Whose past helps to predict whom" + (", given the other series" if result.get("direct") else "")
    is_part = any(result.get(role, result["columns"]) != result["columns"] for role in ("causes", "effects"))
    title += ", in the pairs that were asked for" * is_part
    # A pairwise scan can have a link within a row for each pair, so only the strongest are drawn.
    together = same_row_links(result)
    drawn = together[: max(0, min(MOST_LINES, MOST_ARROWS - len(graph.edges)))]
    linked = {name for edge in graph.edges for name in edge} | {
        pair[role] for pair in drawn for role in ("cause", "effect")
    }
    factors = result.get("factors", []) if result.get("direct") else []
    if (linked or factors) and len(graph.edges) <= MOST_ARROWS and len(linked) <= MOST_NODES:
        return network_figure(graph, title, drawn, len(together) - len(drawn), factors)
    return _matrix_figure(result, title)


def _matrix_figure(result: Document, title: str) -> Figure:
    causes, effects = (list(result.get(role) or result["columns"]) for role in ("causes", "effects"))
    names = max(causes, effects, key=len)
    pairs = pd.DataFrame(result["pairs"])
    qvalues = pairs.pivot(index="cause", columns="effect", values="qvalue").reindex(index=causes, columns=effects)
    marked = len(names) <= MOST_MARKED
    side = min(3.2 + (0.3 if marked else 0.13) * len(names), 14)
    figure = page(side - 0.6, side + 0.8)
    axes = figure.subplots()
    bounds = [0, result["alpha"] / 50, result["alpha"] / 5, result["alpha"], 1.0001]
    shades = ListedColormap(["#08306B", "#0072B2", "#9ECAE1", "#F0F0F0"])
    across, down = (np.arange(len(each) + 1) - 0.5 for each in (effects, causes))
    gap = 0.5 if len(names) < 50 else 0
    image = axes.pcolormesh(across, down, qvalues, cmap=shades, norm=BoundaryNorm(bounds, 4), ec="white", lw=gap)
    bar = figure.colorbar(image, label="q-value", shrink=0.7)
    bar.set_ticks(bounds, labels=[f"{bound:.3g}" for bound in bounds])
    if marked:
        title += "\nL linear, N nonlinear, V variance; then the lag and the sign"
        for pair in pairs[pairs["detected"]].itertuples():
            place, colour = (effects.index(pair.effect), causes.index(pair.cause)), pair.qvalue < bounds[2]
            text = f"{pair.kind[0].upper()}{int(pair.lag)}{MARKS.get(getattr(pair, 'sign', 0), '')}"
            axes.text(*place, text, ha="center", va="center", color="white" if colour else "black", size=6.5)
    axes.set_xticks(*_ticks(effects), rotation=45 if marked else 90, ha="right", va="center", rotation_mode="anchor")
    axes.set_yticks(*_ticks(causes))
    axes.set(
        title=title,
        xlabel="Effect",
        ylabel="Cause",
        aspect="equal" if causes == effects else "auto",
        ylim=(down[-1], down[0]),
    )
    return figure


def _ticks(names: list[str]) -> tuple[range, list[str]]:
    shown = range(0, len(names), len(names) // 101 + 1)
    return shown, [shortened(names[k], 24) for k in shown]
