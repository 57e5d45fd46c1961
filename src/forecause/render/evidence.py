"""The figures of an analysis: its series, and the evidence of the tests that have something to show."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from forecause.documents import Document
from forecause.errors import InputError
from forecause.methods.result import listed, p_equals
from forecause.methods.scans.scan import scan_to_dict
from forecause.methods.verdict.result import KIND_WORDS
from forecause.render import panels
from forecause.render.style import COLOURS, GREY, MARKERS, page, styled, wrapped
from forecause.render.tables import direction

SMALLEST_SHOWN = 1e-12
MOST_SERIES = 8


@styled
def series_figure(table: pd.DataFrame, label: str = "Value") -> Figure:
    """Each series on the left, and the cross-correlations of the pairs on the right."""
    table = table.iloc[:, :MOST_SERIES]
    pairs = list(combinations(table, 2))[: len(table.columns)]
    figure = page(0.3 + 1.7 * len(table.columns))
    grid = figure.add_gridspec(len(table.columns), 2, width_ratios=[1.25, 1])
    for row, (name, values) in enumerate(table.items()):
        panels.series(figure.add_subplot(grid[row, 0]), values, name, label)
    for row, pair in enumerate(pairs):
        panels.cross_correlation(figure.add_subplot(grid[row if len(pairs) > 1 else slice(None), 1]), table[list(pair)])
    panels.band_legend(figure.axes[-1])
    return figure


@styled
def verdict_figure(results: list[Document]) -> Figure:
    figure = page(2.9 * len(results))
    for part, result in zip(figure.subfigures(len(results), squeeze=False)[:, 0], results, strict=True):
        found = f"{KIND_WORDS[result['kind']]}, lag {result['lag']}" if result["detected"] else "no link found"
        part.suptitle(f"{wrapped(direction(result), 55)}: {found} ({p_equals(result['pvalue'])})", x=0.01, ha="left")
        left, right = part.subplots(1, 2)
        _evidence(left, result)
        _shape(right, result)
    return figure


def _evidence(axes: Axes, result: Document) -> None:
    lags, tallest = np.arange(1, result["max_lag"] + 1), 3.0
    for position, (kind, words) in enumerate(KIND_WORDS.items()):
        pvalues = [max(cell["pvalue"], SMALLEST_SHOWN) for cell in result["evidence"] if cell["kind"] == kind]
        heights = -np.log10(pvalues)
        axes.bar(lags + 0.27 * (position - 1), heights, 0.27, color=COLOURS[position], label=words.capitalize())
        tallest = max(tallest, heights.max())
    axes.axhline(-np.log10(0.05), color=GREY, linestyle=":", label="p = 0.05 for one bar alone")
    axes.set(title="Evidence by lag and kind", xlabel="Lag", ylabel="−log₁₀ p", ylim=(0, 1.35 * tallest))
    axes.set_xticks(lags[:: len(lags) // 13 + 1])
    axes.legend(loc="upper center", ncols=2, fontsize=6.5, columnspacing=0.8, handlelength=1.2, borderaxespad=0)


def _shape(axes: Axes, result: Document) -> None:
    lead = result["strongest"]
    for position, curve in enumerate(lead["curves"]):
        colour, errors = COLOURS[position], 1.96 * np.array(curve["standard_error"])
        label = " " + wrapped(curve["label"], 30)  # matplotlib hides a label that starts with an underscore
        axes.errorbar(
            curve["cause"], curve["observed"], errors, fmt=MARKERS[position], color=colour, elinewidth=0.6, label=label
        )
        axes.plot(curve["cause"], curve["fitted"], color=colour)
    axes.plot([], [], color=GREY, label="Fitted")
    axes.axhline(0, color=GREY, linewidth=0.6)
    what = "the size of errors in " if lead["kind"] == "variance" else ""
    axes.set(
        title="Shape of the link" if result["detected"] else "Strongest pattern, within chance",
        xlabel=wrapped(f"{lead['cause'][0]} at lag {lead['lag']} (sd)", 50),
        ylabel=wrapped(f"Shift in {what}{lead['effect']} (sd)", 32),
    )
    axes.margins(y=0.25)
    axes.legend(loc="upper center", ncols=2, fontsize=6.5, columnspacing=0.8, borderaxespad=0)


@styled
def residuals_figure(results: list[Document]) -> Figure:
    """The first effect's residuals without the cause and with it."""
    result = results[0]
    figure = page(6.2)
    grid = figure.add_gridspec(3, 4, height_ratios=[1, 0.9, 1.3])
    for left, key, words in ((0, "residuals_h0", "H0, without"), (2, "residuals_h1", "H1, with")):
        residuals, half = np.array(result[key])[:, 0], slice(left, left + 2)
        title = f"{result['effect'][0]} under {words} {listed(result['cause'])}"
        top = figure.add_subplot(grid[0, half], sharey=figure.axes[0] if left else None)
        panels.series(top, pd.Series(residuals, result["lags"] + 1 + np.arange(len(residuals))), title, "Residual")
        panels.memory(figure.add_subplot(grid[1, left]), figure.add_subplot(grid[1, left + 1]), residuals)
        panels.quantiles(figure.add_subplot(grid[2, half]), residuals)
    panels.band_legend(figure.axes[1])
    return figure


@styled
def causality_figure(results: list[Document], title: str = "") -> Figure:
    figure = page(3.8, 6)
    axes = figure.subplots()
    panels.causality_curves(axes, results)
    axes.set_title(title)
    return figure


@styled
def scan_figure(results: list[Document]) -> Figure:
    result = results[0]
    names = result["columns"]
    pairs = pd.DataFrame(result["pairs"])
    qvalues = pairs.pivot(index="cause", columns="effect", values="qvalue").loc[names, names]
    side = min(3.2 + 0.3 * len(names), 14)
    figure = page(side - 0.6, side + 0.8)
    axes = figure.subplots()
    bounds = [0, result["alpha"] / 50, result["alpha"] / 5, result["alpha"], 1.0001]
    shades = ListedColormap(["#08306B", "#0072B2", "#9ECAE1", "#F0F0F0"])
    edges = np.arange(len(names) + 1) - 0.5
    gap = 0.5 if len(names) < 50 else 0
    image = axes.pcolormesh(edges, edges, qvalues, cmap=shades, norm=BoundaryNorm(bounds, 4), ec="white", lw=gap)
    bar = figure.colorbar(image, label="q-value", shrink=0.7)
    bar.set_ticks(bounds, labels=[f"{bound:.3g}" for bound in bounds])
    title = "Whose past helps to predict whom"
    if len(names) <= 25:
        title += "\nL linear, N nonlinear, V variance; then the lag"
        for pair in pairs[pairs["detected"]].itertuples():
            place, colour = (names.index(pair.effect), names.index(pair.cause)), pair.qvalue < bounds[2]
            text = f"{pair.kind[0].upper()}{int(pair.lag)}"
            axes.text(*place, text, ha="center", va="center", color="white" if colour else "black", size=7)
    shown = range(0, len(names), len(names) // 101 + 1)
    labels = [names[k] if len(names[k]) <= 24 else names[k][:23] + "…" for k in shown]
    axes.set_xticks(shown, labels, rotation=90 if len(names) > 25 else 45, ha="right", rotation_mode="anchor")
    axes.set_yticks(shown, labels)
    axes.set(title=title, xlabel="Effect", ylabel="Cause", aspect="equal", ylim=(edges[-1], edges[0]))
    return figure


DRAWINGS: dict[str, Callable[[list[Document]], Figure]] = {
    "verdict": verdict_figure,
    "charn": residuals_figure,
    "cs": causality_figure,
    "scan": scan_figure,
}


def plot(result: Any) -> Figure:
    """The matplotlib figure of a `verdict`, `charn_test`, `causality_function` or `scan`."""
    if isinstance(result, pd.DataFrame):
        stored = scan_to_dict(result) if "max_lag" in result.attrs else {}
    else:
        stored = result if isinstance(result, dict) else result.to_dict()
    if stored.get("method") not in DRAWINGS:
        raise InputError(f"Only the results of {listed(list(DRAWINGS))} have a figure.")
    return DRAWINGS[stored["method"]]([stored])
