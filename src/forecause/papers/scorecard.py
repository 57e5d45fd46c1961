"""Each printed number beside ours.

One rule sets every tolerance: half a unit in the last printed digit, plus, for a simulated number, three
standard errors of the difference between the paper's runs and ours. A number that misses it as the paper
describes its method, but meets it on the config's other reading of that paper, is "explained".
"""

import math
from collections.abc import Mapping
from typing import Any

from forecause.analysis.documents import Document
from forecause.papers.bai import tables as bai
from forecause.papers.catalogue import Key, Value, catalogue, printed_numbers
from forecause.papers.dou import tables as dou
from forecause.papers.okabe import tables as okabe

COLUMNS = ("paper", "item", "quantity", "printed", "reproduced", "tolerance", "status", "note", "other_reading")
STANDARD_ERRORS = 3
READERS = dou.SCORED | bai.SCORED | okabe.SCORED


def tolerance(printed: str, printed_runs: int, ours: Value) -> float:
    rounding = 0.5 * 10.0 ** -len(printed.partition(".")[2])
    if not ours.runs:
        return rounding
    pooled = (float(printed) * printed_runs + ours.mean * ours.runs) / (printed_runs + ours.runs)
    sd = math.sqrt(pooled * (1 - pooled)) if ours.sd is None else ours.sd
    return rounding + STANDARD_ERRORS * sd * math.sqrt(1 / printed_runs + 1 / ours.runs)


def scorecard(variants: Mapping[str, bool], documents: Mapping[str, Document]) -> list[dict[str, Any]]:
    """`variants` says, for each paper to score, whether the config departs from it."""
    ours: dict[Key, Value] = {}
    others: dict[Key, Value] = {}
    for paper in (paper for paper, is_variant in variants.items() if not is_variant):
        for name in catalogue()[paper].results_among(documents):
            if name in READERS and "problem" not in documents[name]:
                values = others if name == catalogue()[paper].other_reading else ours
                values |= {(paper, item, quantity): value for item, quantity, value in READERS[name](documents[name])}
    return [
        _row(printed, ours.get(key), others.get(key), variants[key[0]])
        for key, printed in printed_numbers().items()
        if key[0] in variants
    ]


def _row(printed: dict[str, str], ours: Value | None, other: Value | None, is_variant: bool) -> dict[str, Any]:
    row = dict.fromkeys(COLUMNS, "") | {key: printed[key] for key in COLUMNS[:4]}
    if ours is None:
        reason = "The config departs from the paper's." if is_variant else "Its test or its data is missing."
        return row | {"status": "not-run", "note": reason}
    allowed = tolerance(row["printed"], int(printed["runs"] or 0), ours)

    def agrees(value: Value | None) -> bool:
        return value is not None and abs(value.mean - float(printed["printed"])) <= allowed

    row |= {"reproduced": f"{ours.mean:.6g}", "tolerance": f"{allowed:.4g}"}
    row["other_reading"] = f"{other.mean:.6g}" if other else ""
    if agrees(ours):
        return row | {"status": "reproduced"}
    note = catalogue()[row["paper"]].reasons.get(printed["why"], "No cause is known.")
    return row | {"status": "explained" if agrees(other) else "differs", "note": note}
