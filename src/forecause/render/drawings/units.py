"""The slope of each unit of a panel."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from forecause.analysis.documents import Document
from forecause.render.drawings.style import BLUE, GREEN, GREY, ORANGE, shortened, wrapped

MOST_NAMED = 50
LONGEST_NAME = 16


def unit_slopes(axes: Axes, verdict: Document) -> None:
    """In order of slope, each with its interval."""
    units = pd.DataFrame(verdict["unit_slopes"]).dropna(subset="slope").sort_values("slope", ignore_index=True)
    if units.empty:
        axes.set_axis_off()
        return
    units.index += 1
    above, below, thickness = units["low"] > 0, units["high"] < 0, np.clip(150 / len(units), 0.3, 1.2)
    groups = {"Above 0": (above, BLUE), "Below 0": (below, ORANGE), "Not clear": (~above & ~below, GREY)}
    for label, (chosen, colour) in groups.items():
        if len(some := units[chosen]):
            axes.vlines(some.index, some["low"], some["high"], color=colour, linewidth=thickness, alpha=0.6)
            axes.plot(some["slope"], "o", color=colour, ms=1 + 2 * thickness, mew=0, label=f"{label} ({len(some):,})")
    axes.axhline(0, color="black", linewidth=0.6)
    if verdict["interval"]:
        axes.axhspan(*verdict["interval"], color=GREEN, alpha=0.25, linewidth=0, label="Mean slope")
    # Every slope is in view, but a few very wide intervals may run off the edge.
    low = min(units["low"].quantile(0.1 * (len(units) > 10)), units["slope"].min(), 0)
    high = max(units["high"].quantile(1 - 0.1 * (len(units) > 10)), units["slope"].max(), 0)
    lead = verdict["strongest"]
    axes.set(
        title=f"Each unit's slope at lag {verdict['lag'] or 1}, with its {1 - verdict['alpha']:.0%} interval",
        ylabel=wrapped(f"Change in {lead['effect']} for one more {lead['cause'][0]}", 32),
        ylim=(low - 0.1 * (high - low), high + 0.25 * (high - low)),
    )
    axes.margins(x=0.02)
    axes.legend(loc="upper left", ncols=4, fontsize=6.5, borderaxespad=0)
    if len(units) > MOST_NAMED:
        axes.set_xlabel("Units, in order of slope")
    else:
        names = [shortened(str(unit), LONGEST_NAME) for unit in units["unit"]]
        axes.set_xticks(units.index, names, rotation=60, ha="right", rotation_mode="anchor", fontsize=6.5)
