"""The series of an analysis, and their cross-correlations."""

from collections.abc import Sequence
from itertools import combinations

import pandas as pd
from matplotlib.figure import Figure

from forecause.render.drawings import parts
from forecause.render.drawings.style import page, styled

MOST_SERIES = 8


@styled
def series_figure(table: pd.DataFrame, label: str = "Value", pairs: Sequence[tuple[str, str]] = ()) -> Figure:
    """Each series on the left, and the cross-correlations of the `pairs`, or else of any, on the right."""
    table = table.iloc[:, :MOST_SERIES]
    pairs = [pair for pair in pairs or combinations(table, 2) if set(pair) <= set(table)][: len(table.columns)]
    figure = page(0.3 + 1.7 * len(table.columns))
    grid = figure.add_gridspec(len(table.columns), 2, width_ratios=[1.25, 1])
    for row, (name, values) in enumerate(table.items()):
        parts.series(figure.add_subplot(grid[row, 0 if pairs else slice(None)]), values, name, label)
    for row, pair in enumerate(pairs):
        parts.cross_correlation(figure.add_subplot(grid[row if len(pairs) > 1 else slice(None), 1]), table[list(pair)])
    if pairs:
        parts.share_scale(figure.axes[len(table.columns) :])
        parts.band_legend(figure.axes[-1])
    return figure
