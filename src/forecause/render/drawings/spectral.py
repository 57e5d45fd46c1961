"""A link's strength and evidence, period by period."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from forecause.analysis.documents import Document
from forecause.methods.linear.spectral import FEW_PERIODS
from forecause.render.drawings.style import BLUE, GREY, ORANGE, page, styled, wrapped
from forecause.render.listings.results import direction
from forecause.words.plain import p_equals

SMALLEST_SHOWN = 1e-30


@styled
def spectral_figure(results: list[Document]) -> Figure:
    figure = page(2.9 * len(results))
    for part, result in zip(figure.subfigures(len(results), squeeze=False)[:, 0], results, strict=True):
        found = "a link at some period" if result["pvalue"] <= 0.05 else "no link found at any period"
        part.suptitle(f"{wrapped(direction(result), 55)}: {found} ({p_equals(result['pvalue'])})", x=0.01, ha="left")
        left, right = part.subplots(1, 2)
        _curve(left, result, np.array(result["strength"]))
        left.set(title="Strength", ylabel="Geweke's measure", ylim=(0, 1.1 * max(*result["strength"], 0.01)))
        _evidence(right, result)
    return figure


def _curve(axes: Axes, result: Document, values: np.ndarray) -> None:
    length, unit = result["step"]
    periods, clear = length * np.array(result["periods"]), np.array(result["adjusted_pvalues"]) <= 0.05
    style = "o" if len(periods) <= FEW_PERIODS else "-"
    axes.plot(periods, values, style, color=BLUE)
    if clear.any():
        label = "Clear, allowing for all periods"
        axes.plot(periods, np.where(clear, values, np.nan), style, color=ORANGE, linewidth=2.4, label=label)
    axes.set(xscale="log", xlabel=f"Period ({unit}s)")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _evidence(axes: Axes, result: Document) -> None:
    heights = -np.log10(np.maximum(result["pvalues"], SMALLEST_SHOWN))
    _curve(axes, result, heights)
    axes.axhline(-np.log10(0.05), color=GREY, linestyle=":", label="p = 0.05 for one period alone")
    axes.set(title=f"Evidence, up to lag {result['lags']}", ylabel="−log₁₀ p", ylim=(0, 1.3 * max(heights.max(), 2)))
    axes.legend(loc="upper right", fontsize=6.5, borderaxespad=0)
