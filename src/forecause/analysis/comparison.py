"""Results of any analyses, set side by side as the rows of one table and one figure."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from forecause.analysis.documents import Document, result_document
from forecause.errors import suggest
from forecause.methods.registry import METHODS
from forecause.methods.result import plain
from forecause.records import Variant, Wording, is_timed
from forecause.settings import Settings
from forecause.words.amounts import measure, span
from forecause.words.variants import not_run

MOST_ROWS = 100


class Pointer(NamedTuple):
    """A config writes it as analysis, analysis/test or analysis/test/reference."""

    group: str
    label: str
    analysis: str
    test: str = ""  # the main one, if it is empty
    reference: str = ""  # among the `pvalues` of a test that has several


class Comparison(Settings):
    """`rows` is a list of tests, or has a test for each label, or has such labels under a heading for each group."""

    rows: Annotated[list[str] | dict[str, str | dict[str, str]], Field(min_length=1, max_length=MOST_ROWS)]
    title: str | None = None

    @property
    def pointers(self) -> list[Pointer]:
        rows = dict.fromkeys(self.rows, "") if isinstance(self.rows, list) else self.rows
        return [Pointer(group, label, *key.split("/", 2)) for group, label, key in _flattened(rows)]

    @property
    def analyses(self) -> list[str]:
        return list(dict.fromkeys(each.analysis for each in self.pointers))


def _flattened(rows: Mapping[str, Any], group: str = "") -> Iterator[tuple[str, str, str]]:
    for label, entry in rows.items():
        yield from _flattened(entry, label) if isinstance(entry, dict) else [(group, label, entry or label)]


def comparison_document(name: str, comparison: Comparison, documents: Mapping[str, Document]) -> Document:
    """The content of its `result.json`. A total is `comparable` if it measures what most of them do."""
    rows = [_row(pointer, documents.get(pointer.analysis, {})) for pointer in comparison.pointers]
    notes = Counter(row["note"] for row in rows if row["wording"])
    usual = max(notes, key=notes.__getitem__, default=None)
    rows = [row | {"comparable": row["note"] == usual or not row["wording"]} for row in rows]
    result = {"method": "comparison", "measure": usual, "title": comparison.title, "variants": rows}
    return result_document("comparison", name, settings=comparison.given(), results={"comparison": result})


def _row(pointer: Pointer, document: Document) -> Document:
    results, names = document.get("results", {}), (pointer.group, pointer.label)
    leads = (label for label, result in results.items() if METHODS[result["method"]].leads)
    label = pointer.test or next(leads, next(iter(results), ""))
    if label not in results:
        reason = document.get("problem", {}).get("message") or document.get("skipped", {}).get(label)
        return _stored(not_run(*names, reason or "The config has no such test."))
    result = results[label].get("verdict", results[label])
    pvalues = result["pvalues"] if isinstance(result.get("pvalues"), dict) else {}
    if pointer.reference and pointer.reference not in pvalues:
        note = f"It has no reference {pointer.reference!r}. {suggest(pointer.reference, pvalues) * bool(pvalues)}"
        return _stored(Variant(*names, outcome="not run", note=note.strip()))
    row = Variant(*names, pvalues.get(pointer.reference, result.get("pvalue")), nobs=result.get("nobs"))
    if not (size := result if result["method"] == "response" else result.get("response")):
        is_blank = row.pvalue is None
        return _stored(not_run(*names, "It has no p-value and no total.") if is_blank else row, result)
    (low, high), words = size["total_interval"], Wording(**size["wording"])
    delay = size["delay"] if is_timed(size["comes_later"], result.get("conclusion")) else None
    is_part = size["unfinished"] or size["mostly_beyond"] or size["to"] == "shock"
    note = measure(words, size["to"]) + f", within {span(words.step, size['horizon'])}" * is_part
    note += f" (rows of {span(words.step, 1)}; {1 - size['alpha']:.0%})"
    row = replace(row, total=size["total"], low=low, high=high, delay=delay, horizon=size["horizon"], note=note)
    return _stored(row, result, words)


def _stored(row: Variant, result: Document | None = None, words: Wording | None = None) -> Document:
    roles = {role: (result or {}).get(role, []) for role in ("cause", "effect")}
    return dict(plain(row), **roles, wording=plain(words))
