"""A link's slope over time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from forecause.analysis.documents import Document
from forecause.render.drawings.parts import times_of
from forecause.render.drawings.style import BLUE, GREY, ORANGE, page, styled, wrapped
from forecause.render.listings.results import direction
from forecause.words.plain import p_equals


@styled
def timeline_figure(results: list[Document]) -> Figure:
    figure = page(3.2 * len(results))
    for axes, result in zip(figure.subplots(len(results), squeeze=False)[:, 0], results, strict=True):
        _course(axes, result)
    return figure


def _course(axes: Axes, result: Document) -> None:
    course = result["course"]
    times, slopes, low, high = times_of(course["times"]), *(np.array(course[key]) for key in ("slopes", "low", "high"))
    for part in np.split(np.arange(len(times)), course["resumes"]):
        (line,) = axes.plot(times[part], slopes[part], color=BLUE)
        band = axes.fill_between(times[part], low[part], high[part], color=BLUE, alpha=0.2, linewidth=0)
    line.set_label(f"Slope in a window of {course['window']:,} rows")
    band.set_label(f"{100 * (1 - result['alpha']):g}% band for the whole record")
    if result["detected"] and result["span"]:
        first, last = times_of(result["stretch"])
        axes.axvspan(first, last, color=ORANGE, alpha=0.12, linewidth=0, zorder=0, label="Strongest stretch")
    axes.axhline(0, color=GREY, linewidth=0.6)
    found = f"{p_equals(result['pvalue'])} for a link in some stretch, {p_equals(result['change_pvalue'])} for a change"
    cause, effect = result.get("slope_of", (result["lead_cause"], result["effect"][0]))
    axes.set_title(f"{wrapped(direction(result), 45)}: {found}", pad=18)
    axes.set(
        xlabel="Date" if times.dtype.kind == "M" else "Time",
        ylabel=wrapped(f"Change in {effect} {result['delay']} later, for one unit of {cause}", 36),
    )
    axes.margins(x=0.01, y=0.08)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, fontsize=7, borderaxespad=0, borderpad=0.2)
