"""The figures of Test(S) and Test(CS), and those of Okabe and Inoue (1994)."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecause.analysis.documents import Document, Needs, both_ways
from forecause.papers.okabe.stationarity import THRESHOLDS
from forecause.reading.prepare import table_from_dict
from forecause.render.drawings.style import BLUE, COLOURS, GREY, MARKERS, NARROW, ORANGE, page, styled, wrapped
from forecause.render.listings.results import direction
from forecause.words.plain import listed, p_equals

HALF_A_LEGEND = 38  # letters
EXAMPLES = {
    "6.1": ("Two independent series", "AR(2) and AR(3) are simulated autoregressions, and neither drives the other."),
    "6.2": ("A linear link", "Z1 is a simulated AR(2), Z2 = Z1², and Z4(t) = Z1(t − 3) − 2 Z1(t − 5)."),
    "6.3": ("A link through a square", "Z1 is a simulated AR(2), Z2 = Z1², and Z5(t) = Z1(t − 3) − 2 Z1(t − 5)²."),
    "6.4": (
        "A link through a square, sought with a cube",
        "Z1 is a simulated AR(2), Z3 = Z1³, and Z5(t) = Z1(t − 3) − 2 Z1(t − 5)².",
    ),
}


@styled
def causality_figure(results: list[Document], title: str = "", note: str = "") -> Figure:
    figure = page(3.8, 6)
    axes = figure.subplots()
    _curves(axes, results)
    axes.set_title(wrapped(note, 105), fontsize=7.5, color=GREY)
    if title:
        figure.suptitle(wrapped(title, 75), x=0.08, horizontalalignment="left")
    return figure


def _curves(axes: Axes, results: Sequence[Document]) -> None:
    for position, result in enumerate(results):
        colour, steps = COLOURS[position], range(len(result["values"]))
        label = wrapped(direction(result), 48)
        if result.get("pvalue") is not None:
            label += f" ({p_equals(result['pvalue'])})"
        marker = MARKERS[position]
        axes.plot(
            steps, result["values"], color=colour, marker=marker, markevery=len(steps) // 30 + 1, label=f" {label}"
        )
        if result["band"] is not None:
            axes.plot(steps, result["band"], ":", color=colour)
    if any(result["band"] is not None for result in results):
        axes.plot([], [], ":", color=GREY, label=" 95% of unrelated causes stay below")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Steps back, n", ylabel="Causality function, Cₙ", ylim=(0, 1.02))
    longest = max(len(line) for label in axes.get_legend_handles_labels()[1] for line in label.splitlines())
    axes.figure.legend(loc="outside lower center", ncols=2 if longest <= HALF_A_LEGEND else 1)


@styled
def rates_figure(results: list[Document]) -> Figure:
    result, figure = results[0], page(2.8, NARROW)
    axes = figure.subplots()
    colours = [BLUE if rate > needed else ORANGE for rate, needed in zip(result["rates"], THRESHOLDS, strict=True)]
    bars = axes.bar(["Mean (M)", "Variance (V)", "Orthogonality (O)"], result["rates"], 0.5, color=colours)
    axes.bar_label(bars, fmt="%.3f", label_type="center", color="white")
    axes.hlines(THRESHOLDS, np.arange(3) - 0.35, np.arange(3) + 0.35, color="black", ls=":", label="Share needed")
    finding = "accepts" if result["stationary"] else "rejects"
    title = wrapped(f"Test(S) {finding} weak stationarity of {listed(result['series'])}", 60)
    axes.set(title=title, ylabel="Share of windows that pass", ylim=(0, 1))
    figure.legend(loc="outside lower right")
    return figure


def _example(needs: Needs, number: str) -> Figure:
    cells = pd.DataFrame(needs[0][0]["cells"]).query("figure == @number")
    curves = [
        {"cause": [cause], "effect": [effect], **curve.groupby("part")["mean"].agg(list)}
        for (cause, effect), curve in cells.groupby(["cause", "effect"], sort=False)
    ]
    title, note = EXAMPLES[number]
    if number == "6.1" and any(curve["values"][-1] > curve["band"][-1] for curve in curves):
        note += " A curve crosses its dotted line here by chance, as about one in twenty does."
    return causality_figure(curves, title, note)


def _data(needs: Needs) -> Figure:
    results = [r for document, label in needs for r in both_ways(document, label) if r["method"] == "cs"]
    data, settings = needs[0][0]["data"], needs[0][0]["settings"]
    times = table_from_dict(data["prepared"]).index
    years = f", {times[0].year} to {times[-1].year}" if isinstance(times, pd.DatetimeIndex) else ""
    title = f"{listed([*settings['cause'], *settings['effect']])}{years}, in {results[0]['form']} form"
    sources = data["credits"] if len(data["credits"]) == len(data["files"]) else data["files"]  # they name the station
    return causality_figure(results, title, f"Source: {'; '.join(dict.fromkeys(sources))}")


FIGURES: dict[str, Callable[[Needs], Figure]] = {
    **{f"figure-6.{k}": partial(_example, number=f"6.{k}") for k in range(1, 5)},
    **{f"figure-7.{k}": _data for k in range(1, 8)},
}
