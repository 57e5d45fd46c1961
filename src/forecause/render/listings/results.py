"""The tests of an analysis."""

from typing import Any

from forecause.analysis.documents import Document, both_ways, with_companion
from forecause.methods.registry import METHODS
from forecause.methods.tables import COMMON_COLUMNS, LONG_TABLES, main_row, main_rows, rows_of
from forecause.render.listings.formats import Table
from forecause.words.plain import listed, pvalue_text


def own_table(document: Document, name: str) -> Table:
    """One of those that `table_names` lists."""
    results = document["results"]
    if document["kind"] == "scan":
        return rows_of(results["scan"])
    if name != "table":
        directions = both_ways(document, name.removeprefix("table-"))
        is_long = directions[0]["method"] in LONG_TABLES
        return (
            rows_of(*with_companion(document, directions[0]))
            if is_long
            else [row for result in directions for row in main_rows(result)]
        )
    if len({result["method"] for result in results.values()}) == 1:
        return [{"test": label} | row for label, result in results.items() for row in main_rows(result)]
    rows = {label: main_row(result) for label, result in results.items()}
    return [{"test": label} | {key: row.get(key) for key in COMMON_COLUMNS} for label, row in rows.items()]


def units_table(result: Document) -> Table:
    return [row for row in main_rows(result) if row.get("unit") is not None] if result["method"] != "scan" else []


def direction(result: Document) -> str:
    return f"{listed(result['cause'])} → {listed(result['effect'])}"


def settings_text(result: Document) -> str:
    shown = METHODS[result["method"]].shown
    return ", ".join(_setting(key, result[key]) for key in shown if result.get(key) or result.get(key) is False)


def _setting(key: str, value: Any) -> str:
    words = key.replace("_", " ")
    if isinstance(value, bool):
        return words if value else f"not {words}"
    if isinstance(value, list):
        value = listed([str(item) for item in value])
    return f"{words} {round(value, 3) if isinstance(value, float) else value}"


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
                    "Statistic": f"{result['statistic']:.3f}" if "statistic" in result else "",
                    "Rows": result["nobs"],
                    "Settings": settings_text(result),
                }
            )
    return rows
