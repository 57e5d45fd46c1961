"""Every figure, by its result or its name."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from forecause.analysis.documents import Document, both_ways
from forecause.config.papers import catalogue
from forecause.errors import InputError
from forecause.methods.registry import METHODS, imported
from forecause.methods.result import listed
from forecause.methods.scans.scan import scan_to_dict
from forecause.reading.prepare import table_from_dict
from forecause.render.drawings.papers import PAPER_FIGURES
from forecause.render.drawings.series import series_figure

_DRAWINGS = {name: method.drawing for name, method in METHODS.items() if method.drawing} | {"scan": "scan:scan_figure"}


def _drawn(results: list[Document]) -> Figure:
    """The figure of one result, or of a test's two directions."""
    figure: Figure = imported(f"render.drawings.{_DRAWINGS[results[0]['method']]}")(results)
    return figure


def plot(result: Any) -> Figure:
    """The matplotlib figure of a result, such as a verdict, a timeline or a scan."""
    if isinstance(result, pd.DataFrame):
        stored = scan_to_dict(result) if "max_lag" in result.attrs else {}
    else:
        stored = result if isinstance(result, dict) else result.to_dict()
    if stored.get("method") not in _DRAWINGS:
        raise InputError(f"Only the results of {listed(list(_DRAWINGS))} have a figure.")
    return _drawn([stored])


def figure_named(owner: str, name: str, documents: Mapping[str, Document]) -> Figure:
    """A figure of a paper, an analysis or a scan."""
    if owner in PAPER_FIGURES:
        return PAPER_FIGURES[owner][name](catalogue()[owner].figures[name].inputs(documents))
    document = documents[owner]
    if name == "series":
        return series_figure(table_from_dict(document["data"]["prepared"]))
    return _drawn(both_ways(document, name))
