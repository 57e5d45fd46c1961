"""The tests of an analysis."""

from typing import Any

from forecause.analysis.documents import Document, both_ways, with_companion
from forecause.methods.registry import METHODS
from forecause.methods.tables import COMMON_COLUMNS, LONG_TABLES, main_row, main_rows, rows_of
from forecause.records import Wording
from forecause.render.listings.formats import Table, for_reading
from forecause.words.amounts import figure, span
from forecause.words.plain import listed, p_equals, pvalue_text

SIZES = ("pvalue", "total", "low", "high", "delay", "nobs", "horizon")


def own_table(document: Document, name: str) -> Table:
    """One of those that `table_names` lists."""
    results = document["results"]
    if document["kind"] == "scan":
        return rows_of(results["scan"])
    if document["kind"] == "comparison":
        names = {"group": "check", "label": "choice"} | {key: key for key in (*SIZES, "note")}
        return [
            {name: None if row[key] == "" else row[key] for name, key in names.items()}
            for row in results["comparison"]["variants"]
        ]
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
    return [
        {"test": label}
        | {key: row.get(key) for key in COMMON_COLUMNS}
        | ({"adjusted": not METHODS[row["method"]].adjusts} if document.get("adjustments") else {})
        for label, row in rows.items()
    ]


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


def tests_table(results: dict[str, Document], adjusted: bool = False) -> Table:
    """A row for each result that has a p-value. Some tests may have had `adjusted` series."""
    return [
        {
            "Test": METHODS[result["method"]].title,
            "Direction": direction(result),
            "p-value": pvalue_text(result["pvalue"]),
            "Statistic": f"{result['statistic']:.3f}" if "statistic" in result else "",
            "Rows": result["nobs"],
            **({"Series": _series_of(result)} if adjusted else {}),
            "Settings": settings_text(result),
        }
        for result in results.values()
        if result.get("pvalue") is not None
    ]


def _series_of(result: Document) -> str:
    if plain := result.get("as_given"):
        numbers = f"{plain['statistic']:.3f} on {plain['nobs']} rows ({p_equals(plain['pvalue'])})"
        return f"adjusted. As given, and as on the command line: {numbers}"
    return "as given" if METHODS[result["method"]].adjusts else "adjusted"


def variants_table(result: Document) -> Table:
    """For a reader, with each total in the words of its finding."""

    def cells(row: Document) -> dict[str, Any]:
        wording = (row if "wording" in row else result)["wording"]
        size = figure(Wording(**wording), row["total"], (row["low"], row["high"])) if row["total"] is not None else None
        named = {"Variant": row["choice"], "p-value": None if row["pvalue"] is None else pvalue_text(row["pvalue"])}
        delay = row["delay"] and span(wording["step"], row["delay"])
        outcome = None if row["outcome"] == "not counted" else row["outcome"]
        return named | {
            "Total": size,
            "Delay": delay,
            "Rows": row["nobs"],
            "Outcome": outcome,
            "Note": row["note"] or None,
        }

    return for_reading(list(map(cells, result["variants"])))


def terminal_table(document: Document) -> Table:
    """What follows the finding of a single method. That of a forecast holds its own table."""
    [result, *_] = document["results"].values()
    if result["method"] == "robustness":
        rows = [
            row | {"Outcome": f"not run: {row['Note']}"} if row.get("Outcome") == "not run" else row
            for row in variants_table(result)
        ]
        return [{key: cell for key, cell in row.items() if key != "Note"} for row in rows]
    return [] if METHODS[result["method"]].ragged else tests_table(document["results"])
