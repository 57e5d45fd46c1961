"""What the papers print: their figures and tables, the results that each is made from, and their numbers."""

import csv
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import yaml

from forecause.analysis.comparison import Comparison
from forecause.analysis.documents import Document, Needs
from forecause.files import WORKFLOW
from forecause.settings import Names, Settings

BEYOND = "beyond+"  # starts the name of each entry under `beyond`; a user's names cannot hold a plus


class Item(Settings):
    needs: Names  # analyses and studies, by name; "name/label" for one test of an analysis
    caption: str
    title: str | None = None  # if the paper has no number for it
    extras: Names = []  # more tests, which a config may lack. No fingerprint covers them
    comparison: Comparison | None = None  # of such tests. Its figure leads the paper's findings

    @property
    def results(self) -> list[str]:
        return list(dict.fromkeys(need.split("/")[0] for need in self.needs))

    def results_among(self, names: Container[str]) -> list[str]:
        """Those that it needs, and those of its extras that are among `names`."""
        extra = [key.split("/")[0] for key in self.extras] + (self.comparison.analyses if self.comparison else [])
        return list(dict.fromkeys([*self.results, *(name for name in extra if name in names)]))

    def inputs(self, documents: Mapping[str, Document]) -> Needs:
        needs, extras = ([key.partition("/")[::2] for key in keys] for keys in (self.needs, self.extras))
        found = [(name, label) for name, label in extras if label in documents.get(name, {}).get("results", ())]
        return [(documents[name], label) for name, label in needs + found]


class Paper(Settings):
    title: str
    about: str
    figures: dict[str, Item]
    tables: dict[str, Item]
    searches: dict[str, str] = {}  # "name/label" of a PT to add, and of the selection whose winner it tests
    other_reading: str | None = None  # an analysis that tries to explain printed numbers; a variant goes without it
    reasons: dict[str, str]  # why a number may differ, by the key that printed.csv gives

    @property
    def items(self) -> dict[str, Item]:
        return self.figures | self.tables

    def title_of(self, key: str) -> str:
        return self.items[key].title or key.replace("-", " ").capitalize()

    @property
    def whole(self) -> Item:
        """All its figures and tables as one."""
        items = self.items.values()
        needs = list(dict.fromkeys(need for item in items for need in item.needs))
        return Item(needs=needs, extras=[key for item in items for key in item.extras], caption="")

    @property
    def needs(self) -> list[str]:
        return self.whole.needs

    @property
    def results(self) -> list[str]:
        return self.whole.results

    def results_among(self, names: Container[str]) -> list[str]:
        return self.whole.results_among(names)


@cache
def catalogue() -> dict[str, Paper]:
    entries = yaml.safe_load((WORKFLOW / "data" / "papers.yaml").read_bytes())
    return {name: Paper.checked(entry) for name, entry in entries.items()}


def results_in(needs: Needs) -> list[Document]:
    return [document["results"][label] for document, label in needs]


@dataclass(frozen=True)
class Value:
    mean: float
    runs: int = 0  # none if it is not simulated
    sd: float | None = None  # of one run; a rate's follows from the rate


Key = tuple[str, str, str]  # the paper, the item and the quantity
Values = Iterator[tuple[str, str, Value]]  # the item, the quantity, and our number
Analyses = Mapping[str, Document]  # by name, without those that could not be run


class Headline(str):
    """A finding that the report sets apart, above the others."""


@cache
def printed_numbers() -> dict[Key, dict[str, str]]:
    with (WORKFLOW / "data" / "printed.csv").open(encoding="utf-8") as file:
        return {(row["paper"], row["item"], row["quantity"]): row for row in csv.DictReader(file)}


def rate(cell: Document) -> Value:
    return Value(cell["mean"], cell["runs"])


def gaps(scores: list[Document], title: str, item: str) -> Iterator[str]:
    rows = [row for row in scores if row["item"].startswith(item) and row["status"] != "not-run"]
    if rows:
        gap = sum(abs(float(row["printed"]) - float(row["reproduced"])) for row in rows) / len(rows)
        agree = sum(row["status"] == "reproduced" for row in rows)
        yield f"In {title}, {agree} of {len(rows)} rates lie within simulation error, and the mean gap is {gap:.3f}."
