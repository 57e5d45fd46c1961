"""Every figure, by its result or its name."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from forecause.documents import Document, both_ways
from forecause.errors import InputError
from forecause.methods.result import listed
from forecause.methods.scans.scan import scan_to_dict
from forecause.papers import catalogue
from forecause.render.drawings.causality import causality_figure
from forecause.render.drawings.papers import PAPER_FIGURES
from forecause.render.drawings.residuals import residuals_figure
from forecause.render.drawings.scan import scan_figure
from forecause.render.drawings.series import series_figure
from forecause.render.drawings.verdict import verdict_figure
from forecause.tables.prepare import table_from_dict

DRAWINGS: dict[str, Callable[[list[Document]], Figure]] = {
    "verdict": verdict_figure,
    "charn": residuals_figure,
    "cs": causality_figure,
    "scan": scan_figure,
}


def plot(result: Any) -> Figure:
    """The matplotlib figure of a `verdict`, `charn_test`, `causality_function` or `scan`."""
    if isinstance(result, pd.DataFrame):
        stored = scan_to_dict(result) if "max_lag" in result.attrs else {}
    else:
        stored = result if isinstance(result, dict) else result.to_dict()
    if stored.get("method") not in DRAWINGS:
        raise InputError(f"Only the results of {listed(list(DRAWINGS))} have a figure.")
    return DRAWINGS[stored["method"]]([stored])


def figure_named(owner: str, name: str, documents: Mapping[str, Document]) -> Figure:
    """A figure of a paper, an analysis or a scan."""
    if owner in PAPER_FIGURES:
        return PAPER_FIGURES[owner][name](catalogue()[owner].figures[name].inputs(documents))
    document = documents[owner]
    if name == "series":
        return series_figure(table_from_dict(document["data"]["prepared"]))
    return DRAWINGS[document["results"][name]["method"]](both_ways(document, name))
