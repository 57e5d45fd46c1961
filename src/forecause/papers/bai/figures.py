"""The power curves of Bai et al. (2017)."""

from collections.abc import Callable
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from forecause.analysis.documents import Needs
from forecause.papers.bai.tables import bai_quantity
from forecause.papers.catalogue import printed_numbers
from forecause.render.drawings.style import COLOURS, GREY, MARKERS, page, styled


@styled
def _power(needs: Needs) -> Figure:
    """A panel for each offset, since the curves of two offsets can lie on each other."""
    cells = pd.DataFrame(needs[0][0]["cells"])
    printed = (printed_numbers().get(("bai2017", "table-2", bai_quantity(cell)), {}) for cell in needs[0][0]["cells"])
    cells["printed"] = [float(row.get("printed", "nan")) for row in printed]
    shape = cells["length"].nunique(), cells["offset"].nunique()
    figure = page(0.6 + 2.1 * shape[0])
    grid = figure.subplots(*shape, sharey=True, squeeze=False)
    for axes, ((length, offset), panel) in zip(grid.flat, cells.groupby(["length", "offset"]), strict=True):
        for (radius, curve), colour, marker in zip(panel.groupby("radius"), cycle(COLOURS), cycle(MARKERS)):
            axes.plot(curve["beta"], curve["mean"], color=colour, label=f"e = {radius:g}, ours")
            look: dict[str, Any] = {"color": colour, "fillstyle": "none", "markersize": 4.5}
            axes.plot(curve["beta"], curve["printed"], marker, label=f"e = {radius:g}, printed", **look)
        axes.axhline(0.05, color=GREY, linestyle=":", label="5% level")
        axes.set(title=f"T = {length}, offset l = {offset}", xlabel="Strength of the link, β", ylim=(0, 1.04))
    for axes in grid[:, 0]:
        axes.set_ylabel("Rejection rate")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


FIGURES: dict[str, Callable[[Needs], Figure]] = {"figure-power": _power}
