"""The tests of an analysis."""

from typing import Any

from forecause.analysis.documents import Document, both_ways, with_companion
from forecause.methods.registry import METHODS
from forecause.methods.tables import COMMON_COLUMNS, LONG_TABLES, main_row, main_rows, rows_of
from forecause.records import Wording
from forecause.render.listings.formats import Table, for_reading
from forecause.words.amounts import figure, span
from forecause.words.plain import listed, p_equals, pvalue_text
from forecause.words.variants import remark

SIZES = ("pvalue", "total", "low", "high", "delay", "nobs", "horizon")


def own_table(document: Document, name: str) -> Table:
    """One of those that `table_names` lists."""
    results = document["results"]
    if document["kind"] == "scan":
        return rows_of(results["scan"])
    if document["kind"] == "comparison":
        names = {"group": "check", "label": "choice"} | {key: key for key in (*SIZES, "note", "comparable")}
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


def variants_table(result: Document, with_notes: bool = False) -> Table:
    """For a reader, with each total as its finding tells it. Without the notes, a few words stand for each."""

    def cells(row: Document) -> dict[str, Any]:
        wording, has_total = (row if "wording" in row else result)["wording"], row["total"] is not None
        outcome = row["outcome"] * (row["outcome"] != "not counted")
        brief = row["note"] if outcome == "not run" else remark(row, result.get("placebos"))
        return {
            "Group": row["check"] or None if result["method"] == "comparison" else None,
            "Variant": row["choice"],
            "p-value": None if row["pvalue"] is None else pvalue_text(row["pvalue"]),
            "Total": figure(Wording(**wording), row["total"], (row["low"], row["high"])) if has_total else None,
            "Delay": row["delay"] and span(wording["step"], row["delay"]),
            "Rows": row["nobs"],
            "Outcome": ": ".join(filter(None, [outcome, brief * (not with_notes)])) or None,
            "Note": row["note"] * with_notes or None,
        }

    return for_reading(list(map(cells, result["variants"])))


def for_print(result: Document | None) -> Table | None:
    """The table for a paper, where that is not just the rounded one."""
    return variants_table(result) if result and "variants" in result else None


def terminal_table(document: Document) -> Table:
    """What follows the finding of a single method. That of a forecast holds its own table."""
    [result, *_] = document["results"].values()
    return for_print(result) or ([] if METHODS[result["method"]].ragged else tests_table(document["results"]))
