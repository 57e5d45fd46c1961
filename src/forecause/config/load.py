"""The config file: load it, and check all of it before any job starts."""

import logging
from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

import yaml
from pydantic import BeforeValidator, model_validator

from forecause.analysis.comparison import Comparison
from forecause.analysis.documents import REVERSE
from forecause.analysis.entries import Analysis, Scan
from forecause.config.additions import Beyond, Name, left_standing, with_searches, without_extras
from forecause.config.designs import study_of
from forecause.config.swaps import swapped
from forecause.errors import InputError, located, suggest
from forecause.files import WORKFLOW
from forecause.options import one_of
from forecause.papers.catalogue import catalogue
from forecause.reading.dataset import Dataset, Source
from forecause.reading.formats.decode import MAX_NESTING, decode, read_bytes
from forecause.settings import Settings, as_list, fingerprint
from forecause.studies.study import Study

PAPERS_CONFIG = WORKFLOW / "config.yaml"
VARIANT = "-variant"
MAX_ENTRIES = 1_000_000

FigureFormat = Literal["png", "pdf", "svg"]
FIGURE_FORMATS = get_args(FigureFormat)


class Config(Settings):
    sources: dict[str, Source] = {}
    datasets: dict[Name, Dataset] = {}
    analyses: dict[Name, Analysis] = {}
    scans: dict[Name, Scan] = {}
    comparisons: dict[Name, Comparison] = {}
    studies: dict[Name, Annotated[Study, BeforeValidator(study_of)]] = {}
    papers: dict[str, str | None] = {}
    beyond: Beyond = Beyond()
    figure_formats: Annotated[list[FigureFormat], BeforeValidator(as_list)] = []  # besides PNG, which the report holds

    @model_validator(mode="after")
    def _is_sound(self) -> "Config":
        self._check_names()
        self._check_folders()
        self._check_papers()
        return self

    def _check_names(self) -> None:
        if not (self.analyses or self.scans or self.studies):
            raise InputError("There is nothing to do. Add an entry under analyses; `forecause init FILE` writes one.")
        for name, dataset in self.datasets.items():
            for source in (dataset.source, *dataset.join):
                if isinstance(source, str):
                    _require(f"datasets.{name}", "source", source, self.sources)
        for section, entries in (("analyses", self.analyses), ("scans", self.scans)):
            for name, entry in entries.items():
                _require(f"{section}.{name}.dataset", "dataset", entry.dataset, self.datasets)
                if listed := self.datasets[entry.dataset].columns:
                    for column in [
                        *entry.columns,
                        *entry.controls,
                        *getattr(entry, "causes", ()),
                        *getattr(entry, "effects", ()),
                    ]:
                        _require(f"{section}.{name}", f"entry in datasets.{entry.dataset}.columns", column, listed)

    def _check_folders(self) -> None:
        taken = {"all", "report.html", "scorecard.csv", *catalogue()}
        for name in (*self.analyses, *self.scans, *self.comparisons, *self.studies):
            if name.casefold() in taken or name.casefold().endswith(VARIANT):
                raise InputError(f"The name {name!r} is already taken, and each needs a folder of its own.")
            taken.add(name.casefold())

    def _check_case(self) -> None:
        _distinct("datasets", self.datasets)
        _distinct("analyses", self.analyses)  # by now with those under `beyond`
        for name, analysis in self.analyses.items():
            _distinct(f"analyses.{name}.tests", ["series", *analysis.steps])  # each names a figure

    def _check_comparisons(self) -> None:
        for name, comparison in self.comparisons.items():
            for pointer in comparison.pointers:
                _require(key := f"comparisons.{name}.rows", "analysis", pointer.analysis, self.analyses)
                if pointer.test:
                    _require(key, "test", pointer.test.removesuffix(REVERSE), self.analyses[pointer.analysis].steps)

    def _check_papers(self) -> None:
        steps = [f"{name}/{label}" for name, analysis in self.analyses.items() for label in analysis.steps]
        for paper in self.papers:
            _require("papers", "paper", paper, catalogue())
            for need in catalogue()[paper].needs:
                if need not in (*self.analyses, *self.studies, *steps):
                    raise InputError(f"papers.{paper}: It needs {need!r}. Restore that entry, or remove the paper.")

    def with_additions(self) -> "Config":
        """With the entries under `beyond` as ordinary ones, and a PT on the winner of each search of a paper."""
        datasets, analyses = self.beyond.entries()
        analyses = with_searches(self.analyses, self.datasets, self.papers) | analyses
        needless = {catalogue()[paper].other_reading for paper in self.papers if self.is_variant(paper)}
        analyses = {name: analysis for name, analysis in analyses.items() if name not in needless}
        config = self.model_copy(update={"datasets": self.datasets | datasets, "analyses": analyses})
        config._check_names()
        config._check_case()
        config._check_comparisons()
        return config

    def dataset(self, name: str) -> Dataset:
        return self.datasets[name].resolved(self.sources)

    def fingerprint_of(self, paper: str) -> str:
        """Stands for all that decides a paper's numbers: not where its files are, nor how many runs are made."""
        parts = []
        for name in catalogue()[paper].results:
            if name in self.studies:
                parts.append(self.studies[name].given(without=("runs", "runs_per_job", "seed")))
                continue
            dataset = self.dataset(self.analyses[name].dataset)
            files = [_identity(source, dataset) for source in dataset.files]
            analysis = without_extras(paper, name, self.analyses[name])
            parts += [analysis.given(without=("title", "seed")), dataset.given(("join",)), {"files": files}]
        return fingerprint(parts)

    def is_variant(self, paper: str) -> bool:
        return self.papers[paper] != self.fingerprint_of(paper)


def _identity(source: Source, dataset: Dataset) -> Any:
    """A file's checksum, or else its name. A user's file is not the bundled one for having its name."""
    known = dataset.expected_checksum(source) or source.filename
    if not source.bundled and (WORKFLOW / "data" / known).is_file():
        known = f"another {known}"
    return [known, source.shift_years] if source.shift_years else known


def _require(key: str, what: str, name: str, known: Any) -> None:
    if name not in known:
        raise InputError(f"{key}: There is no {what} {name!r}. {suggest(name, known)}")


def _distinct(key: str, names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(name.casefold(), name)) != name:
            raise InputError(
                f"{key}: {name!r} and {other!r} differ only in case, so they would share files on macOS and Windows. "
                f"Rename {name!r}."
            )


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, which YAML would let replace the first without a word, and endless nesting."""

    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self._depth, self._extents = 0, dict[yaml.Node, tuple[int, int]]()

    def compose_node(self, parent: Any, index: Any) -> Any:
        """A node's height and size count what its aliases stand for."""
        event, self._depth = self.peek_event(), self._depth + 1
        node: Any = super().compose_node(parent, index) if self._depth <= MAX_NESTING else None
        self._depth -= 1
        if node and not isinstance(event, yaml.AliasEvent):
            children = {"mapping": chain.from_iterable(node.value), "sequence": node.value}.get(node.id, ())
            below = [self._extents[child] for child in children]
            self._extents[node] = 1 + max((h for h, _ in below), default=0), 1 + sum(size for _, size in below)
        height, size = self._extents.get(node, (MAX_NESTING, 0))  # an alias within itself has none yet
        if self._depth + height > MAX_NESTING or size > MAX_ENTRIES:
            raise InputError(
                f"Line {event.start_mark.line + 1} goes beyond a config's limits: {MAX_NESTING} levels of nesting, and "
                f"{MAX_ENTRIES:,} entries with its aliases written out. Check its brackets, indents and aliases."
            )
        return node

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        keys = [str(key.value) for key, _ in node.value]
        for position, (key, _) in enumerate(node.value):
            if keys[position] in keys[:position]:
                raise InputError(f"Line {key.start_mark.line + 1} repeats the key {key.value!r}. Rename or remove one.")
        return node


def read_config(path: Path) -> dict[str, Any]:
    notes: list[str] = []
    with located(path.name):
        try:
            entries = yaml.load(decode(read_bytes(path), None, notes, "change its encoding to UTF-8"), _Loader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else "?"
            raise InputError(f"Line {line} is not valid YAML: {error.problem}. Check its indent and quotes.") from None
        except (yaml.YAMLError, ValueError) as error:
            raise InputError(str(error)) from None
        if not isinstance(entries, dict):
            raise InputError("A config needs the keys datasets and analyses. `forecause init FILE` writes one.")
    for note in notes:
        logging.getLogger(__name__).warning("%s: %s", path.name, note)
    return entries


def checked_config(entries: dict[str, Any]) -> Config:
    """`extends: papers` starts from the shipped config. Without it, a config stands alone."""
    entries = dict(entries)
    if "extends" in entries:
        one_of("extends", entries.pop("extends"), ["papers"])
        entries = swapped(left_standing(read_config(PAPERS_CONFIG), entries), entries)
    return Config.checked({key: value for key, value in entries.items() if value is not None}).with_additions()


def load_config(path: Path) -> Config:
    entries = read_config(path)
    with located(path.name):
        return checked_config(entries)
