"""What the reproduction of Bai et al. (2017) shows. Every number and every verdict comes from the results."""

from collections.abc import Iterator

from forecause.papers.catalogue import Analyses, gaps
from forecause.render.listings.formats import Table


def of_paper(_: Analyses, scores: Table) -> Iterator[str]:
    for name, words in (("new", "new estimates"), ("all-pairs", "all-pairs estimates")):
        rows = [row for row in scores if row["quantity"].startswith(name) and "error" not in row["quantity"]]
        reasons = {row["note"] for row in rows if row["status"] == "differs"}
        agree = sum(row["status"] == "reproduced" for row in rows)
        yield " ".join([f"In Table 1, {agree} of the {len(rows)} {words} reproduce.", *reasons])
    yield from gaps(scores, "Table 2", "table-2")
