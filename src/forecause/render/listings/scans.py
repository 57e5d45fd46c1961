"""The pairs of a scan."""

from forecause.documents import Document
from forecause.methods.result import pvalue_text
from forecause.render.listings.formats import Table


def scan_table(scan: Document, most: int) -> Table:
    return [
        {
            "Cause": pair["cause"],
            "Effect": pair["effect"],
            "p-value": pvalue_text(pair["pvalue"]),
            "q-value": pvalue_text(pair["qvalue"]),
            "Link": f"{pair['kind']}, lag {pair['lag']}" if pair["detected"] else "none found",
        }
        for pair in scan["pairs"][:most]
    ]
