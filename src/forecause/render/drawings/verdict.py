"""The verdict's response, its evidence by lag and kind, and the shape of a link that is no straight line."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecause.analysis.documents import Document
from forecause.render.drawings.response import curves, with_sizes
from forecause.render.drawings.style import BLUE, COLOURS, GREY, MARKERS, page, styled, wrapped
from forecause.render.drawings.units import unit_slopes
from forecause.render.listings.results import direction
from forecause.words.finding import KIND_WORDS
from forecause.words.plain import p_equals

SMALLEST_SHOWN = 1e-12
# What the horizontal axis holds, for the terms that are not a function of the cause's value.
AXIS_WORDS = {
    **dict.fromkeys(("innovation", "shock", "surprise"), "Surprise in "),
    "recent": "Recent mean of ",
    "level": "Level of ",
}


@styled
def verdict_figure(results: list[Document]) -> Figure:
    layouts = [_layout(result) for result in results]
    heights = [0.45 + sum(layout.values()) for layout in layouts]
    figure = page(sum(heights))
    parts = figure.subfigures(len(results), squeeze=False, height_ratios=heights)[:, 0]
    for part, result, layout in zip(parts, results, layouts, strict=True):
        part.suptitle(title_of(result), x=0.01, ha="left")
        axes = part.subplot_mosaic(";".join(layout), height_ratios=list(layout.values()))
        _evidence(axes["E"], result, is_wide="EE" in layout)
        if "R" in axes:
            curves(axes["R"], axes["T"], result["response"], is_timed=result["delay"] is not None)
        if "S" in axes:
            (_levels if result.get("levels") else _shape)(axes["S"], result)
        if "U" in axes:
            pair = (result.get("response") or {}).get("pair") or (
                result["strongest"]["cause"][0],
                result["strongest"]["effect"],
            )
            unit_slopes(axes["U"], result.get("response") or result, *pair)
    return figure


def title_of(result: Document) -> str:
    found = "mixed" if result.get("conclusion") == "mixed" else "no link found"
    if result["detected"]:
        found = KIND_WORDS[result["kind"]] + f", lag {result['lag']}" * (not result.get("response"))
    found += ", on too few swings" * result.get("few_swings", False)
    head = f"{wrapped(direction(result), 55)}: {found} ({p_equals(result['pvalue'])})"
    return with_sizes(head, result)


def _layout(result: Document) -> dict[str, float]:
    """The rows of axes, each with its height. Releases before 0.3 stored no response."""
    rows = {"ES": 2.6}
    if result.get("response"):
        rows = {"RT": 2.4} | ({"EE": 1.5} if result["kind"] in ("linear", None) else {"ES": 2.4})
    return rows | ({"UU": 2.7} if result.get("unit_slopes") else {})


def _evidence(axes: Axes, result: Document, is_wide: bool) -> None:
    lags, tallest = np.arange(1, result["max_lag"] + 1), 3.0
    for position, (kind, words) in enumerate(KIND_WORDS.items()):
        pvalues = [max(cell["pvalue"], SMALLEST_SHOWN) for cell in result["evidence"] if cell["kind"] == kind]
        heights = -np.log10(pvalues)
        axes.bar(lags + 0.27 * (position - 1), heights, 0.27, color=COLOURS[position], label=words.capitalize())
        tallest = max(tallest, heights.max())
    axes.axhline(-np.log10(0.05), color=GREY, linestyle=":", label="p = 0.05 for one bar alone")
    axes.set(title="Evidence by lag and kind", xlabel="Lag", ylabel="−log₁₀ p", ylim=(0, 1.35 * tallest))
    axes.set_xlim(0.4, lags[-1] + 0.6)
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    axes.legend(
        loc="upper center",
        ncols=4 if is_wide else 2,
        fontsize=6.5,
        columnspacing=0.8,
        handlelength=1.2,
        borderaxespad=0,
    )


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
    of = "Change in " if lead.get("in_changes") else AXIS_WORDS.get(lead.get("term"), "")
    axes.set(
        title="Shape of the link" if result["detected"] else "Strongest pattern, within chance",
        xlabel=wrapped(f"{of}{lead['cause'][0]} at lag {lead['lag']} (sd)", 50),
        ylabel=wrapped(f"Shift in {what}{lead['effect']} (sd)", 32),
    )
    axes.margins(y=0.25)
    axes.legend(loc="upper center", ncols=2, fontsize=6.5, columnspacing=0.8, borderaxespad=0)


def _levels(axes: Axes, result: Document) -> None:
    levels, words = result["levels"], result["response"]["wording"]
    in_percent = words["effect_in_percent"]
    total, low, high = (100 * np.expm1(levels[key]) if in_percent else levels[key] for key in ("total", "low", "high"))
    label = f"{1 - result['alpha']:.0%} interval, for each level"
    axes.fill_between(levels["level"], low, high, color=BLUE, alpha=0.18, linewidth=0, label=label)
    axes.plot(levels["level"], total, color=BLUE)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set(
        title="The total, against the cause's level",
        xlabel=wrapped(levels["name"].rstrip(","), 50),
        ylabel=wrapped(f"Change in {words['effect']}{' (%)' * in_percent}", 32),
    )
    axes.legend(fontsize=6.5)
