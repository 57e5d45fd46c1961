"""The curves of Test(CS)."""

from matplotlib.figure import Figure

from forecause.analysis.documents import Document
from forecause.render.drawings import parts
from forecause.render.drawings.style import page, styled


@styled
def causality_figure(results: list[Document], title: str = "") -> Figure:
    figure = page(3.8, 6)
    axes = figure.subplots()
    parts.causality_curves(axes, results)
    axes.set_title(title)
    return figure
