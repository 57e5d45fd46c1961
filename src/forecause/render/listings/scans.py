"""The pairs of a scan: its links, those that went away given other series, and the rest."""

from typing import NamedTuple

from forecause.analysis.documents import Document
from forecause.methods.scans.merge import SIZED
from forecause.render.listings.formats import Table
from forecause.words.plain import pvalue_text

SIGN_MARKS = {1: " (+)", -1: " (−)", None: ""}
MOST_EXPLAINED = 10  # that a short list shows
ALIKE = 0.9  # of the most rows that a pair has; lags alone make pairs differ by a few


class Groups(NamedTuple):
    links: list[Document]
    explained: list[Document]
    rest: list[Document]


def grouped(scan: Document) -> Groups:
    others = [pair for pair in scan["pairs"] if not pair["detected"]]
    return Groups(
        [pair for pair in scan["pairs"] if pair["detected"]],
        sorted((pair for pair in others if pair.get("explained_by")), key=lambda pair: pair["pairwise_pvalue"]),
        [pair for pair in others if not pair.get("explained_by")],
    )


def is_for_a_target(scan: Document) -> bool:
    return len(scan.get("effects", ())) == 1


def ranked(scan: Document) -> list[Document]:
    """A target's links and other leading causes, and then the first of those that went away."""
    leading = [pair for rank, pair in enumerate(scan["pairs"]) if pair["detected"] or rank < SIZED]
    return leading + [pair for pair in grouped(scan).explained[:MOST_EXPLAINED] if pair not in leading]


def pairs_table(pairs: list[Document], for_a_target: bool = False) -> Table:
    """The rows are shown only if the pairs differ in them, and what was given only if anything was."""
    rows = [pair.get("nobs", 0) for pair in pairs]
    ragged = min(rows, default=0) < ALIKE * max(rows, default=0)
    conditional = any(pair.get("given") for pair in pairs)
    sized = any(pair.get("total") is not None for pair in pairs)
    return [
        {
            "Cause": pair["cause"],
            **({} if for_a_target else {"Effect": pair["effect"]}),
            "Link": _link(pair),
            **({"Delay": _cell(pair["delay"], "d"), "Total": _cell(pair["total"], ".3g")} if sized else {}),
            **({"In sd": _cell(pair["total_sd"], "z.2f")} if sized and for_a_target else {}),
            "p-value": pvalue_text(pair["pvalue"]),
            "q-value": pvalue_text(pair["qvalue"]),
            **({"Rows": pair["nobs"]} if ragged else {}),
            **({"Given": ", ".join(pair["given"])} if conditional else {}),
        }
        for pair in pairs
    ]


def same_row_links(scan: Document) -> list[Document]:
    """One order of each pair that is linked within a row, strongest first."""
    found = [pair for pair in scan["pairs"] if (q := pair.get("same_row_qvalue")) is not None and q <= scan["alpha"]]
    once = {
        frozenset((pair["cause"], pair["effect"])): pair
        for pair in sorted(found, key=lambda pair: pair["cause"], reverse=True)
    }
    return sorted(once.values(), key=lambda pair: -abs(pair["same_row"]))


def same_row_table(pairs: list[Document]) -> Table:
    return [
        {
            "Series": pair["cause"],
            "And": pair["effect"],
            "Correlation": f"{pair['same_row']:.2f}",
            "q-value": pvalue_text(pair["same_row_qvalue"]),
        }
        for pair in pairs
    ]


def _cell(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _link(pair: Document) -> str:
    if pair["detected"]:
        return f"{pair['kind']}{SIGN_MARKS[pair.get('sign')]}, lag {pair['lag']}"
    return f"explained by {pair['explained_by']}" if pair.get("explained_by") else "none found"
