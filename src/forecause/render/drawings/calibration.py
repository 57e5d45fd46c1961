"""False alarms and power, by test."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from forecause.analysis.documents import Document
from forecause.render.drawings.style import BLUE, GREY, ORANGE, page, styled
from forecause.render.listings.studies import answered_cells
from forecause.studies.calibration import FAMILIES

GROUPS = {"real": "Real pairs", "awkward": "Awkward pairs", "shared": "Shared backgrounds", "panels": "Panels"}
GROUPS |= dict.fromkeys(("slow", "counts", "smooth"), "Slow, counted or smooth")
GROUP_OF = {case: title for family, title in GROUPS.items() for case in FAMILIES[family]}


@styled
def calibration_figure(*studies: Document) -> Figure:
    """A dot for each case, so that a test's weak spots show beside its average."""
    rates = [cell for study in studies for cell in answered_cells(study) if cell["test"] in study["settings"]["tests"]]
    titles = [GROUP_OF.get(cell["process"], f"Simulated, T = {cell['length']:,}") for cell in rates]
    groups = dict(list(pd.DataFrame(rates).groupby(np.array(titles), sort=False)))
    heights = [cells["test"].nunique() for cells in groups.values()]
    figure = page(0.5 + 0.52 * len(groups) + 0.16 * sum(heights))
    grid = figure.subplots(len(groups), 2, sharey="row", squeeze=False, height_ratios=heights)
    for (alarms, power), (title, cells) in zip(grid, groups.items(), strict=True):
        rows, tests = cells["test"].factorize()
        for axes, linked, colour, what in ((alarms, False, ORANGE, "false alarms"), (power, True, BLUE, "power")):
            shown = (cells["linked"] == linked).to_numpy()
            axes.plot(cells["mean"][shown], rows[shown], "o", color=colour, alpha=0.55, mew=0, ms=5, clip_on=False)
            axes.axvline(0.05, color=GREY, linestyle=":")
            axes.set(title=f"{title}: {what}", xlim=(0, 1), ylim=(len(tests) - 0.4, -0.6))
        alarms.set_yticks(range(len(tests)), tests)
        alarms.set_xscale("function", functions=(lambda rate: np.sqrt(np.abs(rate)), np.square))
        alarms.set_xticks(ticks := [0, 0.01, 0.05, 0.1, 0.25, 0.5, 1], [f"{tick:g}" for tick in ticks])
    grid[-1, 0].set_xlabel("Rejection rate, square-root scale.\nEach dot is a case with no link.")
    grid[-1, 1].set_xlabel("Rejection rate.\nEach dot is a case with a link.")
    return figure
