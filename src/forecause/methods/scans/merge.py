"""Put a scan's pairs together: control the false discovery rate, and give each link that is found its size."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.methods.scans.columns import first_sentence
from forecause.methods.scans.links import Row
from forecause.methods.scans.scanner import Scanner
from forecause.numerics.arrays import Floats
from forecause.words.scans import lost_pairs, opposite_signs

SIZED = 20  # of one effect's causes, whether or not they are links
NAMING = {"kind": "string", "lag": "Int64", "sign": "Int64", "term": "string"}
SIZES = {"delay": "Int64", "total": "float", "total_sd": "float"}


def merged(
    by_effect: Sequence[tuple[list[Row], list[list[str]]]],
    scanner: Scanner,
    sizes_of: Callable[[list[Row]], Iterable[Row]] | None = None,
) -> pd.DataFrame:
    """The whole scan, from what `pairs_of` gave for each piece. It does not depend on their order."""
    attrs, failures = scanner.attributes(), sorted(failure for _, failed in by_effect for failure in failed)
    rows = sorted((row for own, _ in by_effect for row in own), key=lambda r: (r["pvalue"], r["cause"], r["effect"]))
    if not rows:
        why = "{} → {}: {}".format(*failures[0]) if failures else "The only cause is also the only effect."
        raise InputError(f"No pair of columns can be tested. {why}")
    if failures:
        attrs["warnings"].append(lost_pairs([(x, y) for x, y, _ in failures], first_sentence(failures[0][2])))

    qvalues = qvalues_of(np.array([row["pvalue"] for row in rows]))
    rows = [row | {"detected": bool(q <= attrs["alpha"])} for row, q in zip(rows, qvalues, strict=True)]
    leading = SIZED * (len(scanner.effects) == 1)
    links = [row for rank, row in enumerate(rows) if (row["detected"] or rank < leading) and row["kind"] != "variance"]
    for link, size in zip(links, sizes_of(links) if sizes_of else map(scanner.size_of, links), strict=True):
        link |= size

    columns = ["cause", "effect", "pvalue", "qvalue", "detected", "kind", "lag", "sign", *SIZES, "term", "nobs"]
    columns += [*["given", "pairwise_pvalue", "explained_by"] * scanner.direct, "same_row", "same_row_pvalue"]
    table = pd.DataFrame(rows, columns=columns).astype(NAMING | SIZES | {"same_row": "float"}).assign(qvalue=qvalues)
    table[list(NAMING)] = table[list(NAMING)].where(table["detected"])
    table["same_row_qvalue"] = _same_row_qvalues(table, table.pop("same_row_pvalue"))
    if scanner.direct:
        gone = (qvalues_of(table["pairwise_pvalue"].to_numpy()) <= attrs["alpha"]) & ~table["detected"]
        table["explained_by"] = table["explained_by"].astype("string").where(gone)
        table["given"] = table["given"].map(tuple)
    table.attrs = attrs | {"warnings": [*attrs["warnings"], *_opposite_signs(table)]}
    return table


def _same_row_qvalues(table: pd.DataFrame, pvalues: pd.Series) -> pd.Series:
    """The two orders of a pair are one test."""
    pairs = pd.Series([tuple(sorted(pair)) for pair in zip(table["cause"], table["effect"], strict=True)])
    pvalues = pvalues.astype(float).groupby(pairs).first().dropna()
    return pairs.map(dict(zip(pvalues.index, qvalues_of(pvalues.to_numpy()), strict=True))).astype(float)


def qvalues_of(pvalues: Floats) -> Floats:
    """Benjamini and Hochberg's. SciPy has them too, but importing its `stats` takes longer than a small scan."""
    order, qvalues = np.argsort(pvalues)[::-1], np.empty(len(pvalues))
    qvalues[order] = np.minimum.accumulate(pvalues[order] * (len(pvalues) / np.arange(len(pvalues), 0, -1)))
    return qvalues


def _opposite_signs(pairs: pd.DataFrame) -> list[str]:
    opposite = pairs[(pairs["sign"] * pairs["total"] < 0).fillna(False)]
    return [opposite_signs(list(zip(opposite["cause"], opposite["effect"], strict=True)))] * (not opposite.empty)
