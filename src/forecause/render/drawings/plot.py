"""Every figure, by its result or its name."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from forecause.analysis.documents import Document, both_ways, with_companion
from forecause.errors import InputError
from forecause.methods.registry import METHODS, imported
from forecause.methods.result import Result
from forecause.methods.scans.scan import scan_to_dict
from forecause.reading.prepare import table_from_dict
from forecause.render.drawings.series import series_figure
from forecause.render.write_up import is_lead, lead_results

_DRAWINGS = {name: method.drawing for name, method in METHODS.items()}
_DRAWINGS |= {"scan": "scan:scan_figure", "comparison": "forest:comparison_figure"}


def _drawn(results: list[Document]) -> Figure:
    """The figure of one result, or of a test's two directions."""
    figure: Figure = imported(_DRAWINGS[results[0]["method"]], "render.drawings.")(results)
    return figure


def plot(result: Any) -> Figure:
    """Draw the figure of a result.

    Parameters
    ----------
    result : result, DataFrame or dict
        What any test, `scan` or `select_model` returned, or its `to_dict()`. Of a whole file from `load_result`,
        the main result is drawn.

    Returns
    -------
    matplotlib.figure.Figure
        Write it with `savefig`. It is not known to pyplot, so it opens no window and need not be closed.

    Examples
    --------
    >>> import numpy as np
    >>> from forecause import linear_test
    >>> x, y = np.random.default_rng(0).standard_normal((2, 200))
    >>> plot(linear_test(cause=x, effect=y, lags=2)).axes[0].get_xlabel()
    'Statistic, F'
    """
    if isinstance(result, dict) and "results" in result:
        return _drawn(with_companion(result, lead_results(result)[0]))
    stored = _stored(result)
    if stored.get("method") not in _DRAWINGS:
        raise InputError("plot takes the result of a test, of scan or of select_model, or one that was stored.")
    return _drawn([stored])


def _stored(result: Any) -> Document:
    if isinstance(result, Result):
        return result.to_dict()
    if isinstance(result, dict):
        return result
    if isinstance(result, pd.DataFrame) and {"terms", "delta_aic"} <= set(result):
        return {"method": "selection", "models": len(result), "leading": result.head(5).to_dict("records")}
    is_scan = isinstance(result, pd.DataFrame) and "max_lag" in result.attrs and "qvalue" in result
    return scan_to_dict(result) if is_scan else {}


def figure_named(owner: str, name: str, documents: Mapping[str, Document]) -> Figure:
    """A figure of an analysis or a scan."""
    document = documents[owner]
    if name == "series":
        cause, effect, controls = (document["settings"][role] for role in ("cause", "effect", "controls"))
        table = table_from_dict(document["data"]["prepared"])
        pairs = [(y, x) for x in (*cause, *controls) for y in effect]
        return series_figure(table[list(dict.fromkeys([*effect, *cause, *table]))], pairs=pairs)
    first, *reverse = both_ways(document, name)
    return _drawn([*with_companion(document, first), *reverse * (not is_lead(first))])
