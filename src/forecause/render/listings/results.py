"""The tests of an analysis."""

from forecause.documents import Document
from forecause.methods.registry import METHODS
from forecause.methods.result import listed, pvalue_text
from forecause.render.listings.formats import Table


def direction(result: Document) -> str:
    return f"{listed(result['cause'])} → {listed(result['effect'])}"


def settings_text(result: Document) -> str:
    shown = ("max_lag", "lags", "offset", "radius", "variance", "reference", "season", "form", "surrogates")
    values = {key: listed(value) if isinstance(value, list) else value for key in shown if (value := result.get(key))}
    return ", ".join(f"{k.replace('_', ' ')} {round(v, 3) if isinstance(v, float) else v}" for k, v in values.items())


def tests_table(results: dict[str, Document]) -> Table:
    """A row for each result that has a p-value."""
    rows = []
    for result in results.values():
        if result.get("pvalue") is not None:
            rows.append(
                {
                    "Test": METHODS[result["method"]].title,
                    "Direction": direction(result),
                    "p-value": pvalue_text(result["pvalue"]),
                    "Statistic": f"{result['statistic']:.3f}",
                    "Rows": result["nobs"],
                    "Settings": settings_text(result),
                }
            )
    return rows
