"""False alarms and power, by test."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from forecause.analysis.documents import Document
from forecause.render.drawings.style import BLUE, GREY, ORANGE, page, styled
from forecause.render.listings.studies import answered_cells


@styled
def calibration_figure(study: Document) -> Figure:
    """A dot for each process, so that a test's weak spots show beside its average."""
    cells = pd.DataFrame(answered_cells(study))
    tests = study["settings"]["tests"]
    cells = cells[cells["test"].isin(tests)].assign(row=lambda cells: cells["test"].map(tests.index))
    figure = page(0.5 + (0.7 + 0.17 * len(tests)) * cells["length"].nunique())
    grid = figure.subplots(cells["length"].nunique(), 2, sharey=True, squeeze=False)
    for (alarms, power), (length, at_length) in zip(grid, cells.groupby("length"), strict=True):
        for axes, linked, colour, what in ((alarms, False, ORANGE, "False alarms"), (power, True, BLUE, "Power")):
            shown = at_length[at_length["linked"] == linked]
            axes.plot(shown["mean"], shown["row"], "o", color=colour, alpha=0.55, mew=0, ms=5, clip_on=False)
            axes.axvline(0.05, color=GREY, linestyle=":")
            axes.set(title=f"{what}, T = {length}", xlim=(0, 1))
        alarms.set_xscale("function", functions=(lambda rate: np.sqrt(np.abs(rate)), np.square))
        alarms.set_xticks(ticks := [0, 0.01, 0.05, 0.1, 0.25, 0.5, 1], [f"{tick:g}" for tick in ticks])
    grid[0, 0].set_yticks(range(len(tests)), tests)
    grid[0, 0].invert_yaxis()
    grid[-1, 0].set_xlabel("Rejection rate, square-root scale.\nEach dot is a process with no link.")
    grid[-1, 1].set_xlabel("Rejection rate.\nEach dot is a process with a link.")
    return figure
