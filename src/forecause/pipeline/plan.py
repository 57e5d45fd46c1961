"""What a config asks for, as the files that the workflow's rules make."""

import fnmatch
import hashlib
import math
import os
import re
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from forecause.analysis.documents import REVERSE, figure_names, problem_in, read_document, table_names
from forecause.config.load import FIGURE_FORMATS, PAPERS_CONFIG, VARIANT, Config, checked_config, read_config
from forecause.config.swaps import overlaid
from forecause.errors import InputError, located
from forecause.files import PACKAGE, WORKFLOW
from forecause.methods.registry import METHODS
from forecause.methods.scans.cost import seconds_for
from forecause.papers.catalogue import BEYOND, catalogue
from forecause.reading.sources.addresses import sealed
from forecause.reading.sources.fetch import local_path
from forecause.words.finding import SIDE_BY_SIDE, question_of, scan_question

JOB_SECONDS = 30  # of a scan's share
TABLE_SUFFIXES = ("csv", "md", "tex")
RECEIPT = "results/_work/fetch/{dataset}.json"
PREPARED = "results/_work/prepare/{name}.json"
SHARE = "results/_work/shares/{name}/{share}-of-{shares}.json"
RESULT = "results/{name}/result.json"
FIGURE = "figures/{folder}/{figure}.{form}"
TABLE = "results/{folder}/{table}"  # and a suffix
SCORECARD = "results/scorecard.csv"
GRAPH = "results/{name}/graph.graphml"
REPORT = "results/report.html"
FINDINGS = "results/_work/findings.txt"

# Snakemake does not see imports, so a digest of the library stands among a rule's params. These are the files that a
# stage never imports. To list those, and not the others, covers a new module from the start.
_UNUSED = ("workflow/*", "cli/*", "pipeline/[!j]*")  # of pipeline/, the scripts import only jobs.py
_OF_PAPERS = ("papers/*/figures.py", "papers/*/tables.py", "papers/*/findings.py")
_SHOWING = ("render/drawings/*", "render/*.html", "render/report.py", *_OF_PAPERS)
_SCORING = ("papers/presentation.py", "papers/scorecard.py")
_STUDIES = ("studies/*", "papers/*/study.py", "config/*")
STAGE_SKIPS = {
    "prepare": (*_UNUSED, *_STUDIES, "render/*", "papers/*"),
    "analyse": (*_UNUSED, *_SHOWING, *_SCORING, *_STUDIES),  # a result keeps its methods paragraphs
    "simulate": (*_UNUSED, *_OF_PAPERS, *_SCORING, "render/*"),
    "render": (*_UNUSED, "papers/*/study.py", "config/*"),
}
CODE_SUFFIXES = (".py", ".html", ".txt", ".bib")


def stage_code(stage: str) -> list[Path]:
    files = (path for path in sorted(PACKAGE.rglob("*")) if path.suffix in CODE_SUFFIXES)
    skipped = re.compile("|".join(map(fnmatch.translate, STAGE_SKIPS[stage])))
    return [path for path in files if not skipped.match(path.relative_to(PACKAGE).as_posix())]


@cache
def code_digest(stage: str) -> str:
    paths = stage_code(stage)
    if stage == "render":
        paths += [WORKFLOW / "data" / "papers.yaml", WORKFLOW / "data" / "printed.csv"]
    digest = hashlib.sha256(str([version(package) for package in ("numpy", "pandas", "scipy")]).encode())
    for path in paths:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def any_of(names: Iterable[str]) -> str:
    """A wildcard constraint that matches these names, and nothing if there are none."""
    return "|".join(map(re.escape, names)) or "(?!)"


@dataclass(frozen=True)
class ReportEntry:
    """Of a figure or a table, in Snakemake's own report."""

    part: str
    title: str
    caption: str


@dataclass(frozen=True)
class BuildPlan:
    config: Config
    folder: Path  # that paths in the config are relative to

    @classmethod
    def of(cls, files: list[Path], given: dict[str, Any]) -> "BuildPlan":
        """From the user's config files alone, or else the papers' config. `given` holds keys that override.

        Among them `configfile` names a file too. Unlike one under Snakemake's --configfile, it need not be UTF-8.
        """
        given = dict(given)
        files = [Path(given.pop("configfile")).absolute(), *files] if "configfile" in given else files
        files = files or ([] if given.keys() & {"datasets", "studies", "extends"} else [PAPERS_CONFIG])
        entries: dict[str, Any] = {}
        for file in files:
            entries = overlaid(entries, read_config(file))
        with located(files[-1].name if files else "config"):
            return cls(checked_config(overlaid(entries, given)), files[-1].parent if files else Path())

    @cached_property
    def variants(self) -> dict[str, bool]:
        return {paper: self.config.is_variant(paper) for paper in self.config.papers}

    @cached_property
    def folders(self) -> dict[str, str]:
        """The paper, analysis or scan whose figures go in each folder. A variant never takes a paper's."""
        folders = {
            name: name for name in (*self.variants, *self.config.analyses, *self.config.scans, *self.config.comparisons)
        }
        for paper in (paper for paper, is_variant in self.variants.items() if is_variant):
            for name in folders.keys() & {paper, *self.members(paper)}:
                folders[name + VARIANT] = folders.pop(name)
        return folders

    @property
    def vacated(self) -> list[str]:
        """The folders that a variant leaves to the paper."""
        return [owner for folder, owner in self.folders.items() if folder != owner]

    def members(self, *papers: str) -> list[str]:
        """The analyses and studies behind these papers."""
        return [name for paper in papers for name in catalogue()[paper].results_among(self.config.analyses)]

    @property
    def figure_formats(self) -> list[str]:
        return list(dict.fromkeys(["png", *self.config.figure_formats]))

    @property
    def names(self) -> list[str]:
        """The results of the default target."""
        studies = [name for name, study in self.config.studies.items() if not study.on_request]
        own = [*self.config.analyses, *self.config.scans, *self.config.comparisons, *studies]
        return list(dict.fromkeys([*own, *self.members(*self.variants)]))

    def dataset_name(self, name: str) -> str:
        return (self.config.analyses.get(name) or self.config.scans[name]).dataset

    def dataset(self, name: str) -> dict[str, Any]:
        return self.config.dataset(name).with_urls(sealed).given()

    def series(self, name: str) -> dict[str, Any]:
        """What `prepare` needs to know of the columns of an analysis or a scan."""
        if analysis := self.config.analyses.get(name):
            return analysis.to_read
        scan = self.config.scans[name]
        columns = scan.columns_to_read(self.config.datasets[scan.dataset].columns)
        return {"columns": columns, "known": scan.known, "pairwise": True}

    def local_files(self, dataset: str) -> list[Path]:
        return [path for source in self.config.dataset(dataset).files if (path := local_path(source, self.folder))]

    def stamps(self, dataset: str) -> list[str]:
        found = [path.stat() for path in self.local_files(dataset) if path.is_file()]
        return [f"{status.st_size} {status.st_mtime_ns}" for status in found]

    def scan_jobs(self, name: str, prepared: str) -> int:
        if problem_in(prepared):
            return 1
        table, scan = read_document(prepared)["prepared"], self.config.scans[name]
        columns = len(table["series"]) - len(scan.controls) - len(scan.known)
        units = len(set(table.get("unit", [None])))
        effects = len(scan.effects) or columns
        pairs = effects * (len(scan.causes) * (not scan.direct) or columns - 1)
        seconds = seconds_for(pairs, len(table["time"]), units, scan.direct)
        return max(
            1, min(effects, math.ceil(pairs / scan.pairs_per_job if scan.pairs_per_job else seconds / JOB_SECONDS))
        )

    def needs(self, folder: str, item: str) -> list[str]:
        """The results that a figure or table is made from."""
        owner = self.folders[folder]
        if owner not in self.variants:
            return [owner]
        items = catalogue()[owner].items
        return items[item].results_among(self.config.analyses) if item in items else []

    def figures(self, owners: Iterable[str], result_of: Callable[[str], str]) -> list[tuple[str, str]]:
        """The folder and name of each figure that can be drawn, now that the results are in."""
        return [
            (folder, figure)
            for folder, owner in self.folders.items()
            if owner in owners
            for figure in self._figures_of(owner, result_of)
            if not self.obstacle(folder, figure, result_of)
        ]

    def tables(self, owners: Iterable[str], result_of: Callable[[str], str]) -> list[str]:
        """The files of each table that can be written, and the graph that goes beside a scan's."""
        stems = [
            TABLE.format(folder=folder, table=table)
            for folder, owner in self.folders.items()
            if owner in owners
            for table in self._tables_of(owner, result_of)
            if not self.obstacle(folder, table, result_of)
        ]
        graphs = [GRAPH.format(name=name) for name in self.config.scans if f"results/{name}/table" in stems]
        return [f"{stem}.{suffix}" for stem in stems for suffix in TABLE_SUFFIXES] + graphs

    def obstacle(self, folder: str, item: str, result_of: Callable[[str], str]) -> str | None:
        """Why a figure or table cannot be made, if it cannot."""
        needs = self.needs(folder, item)
        problems = (problem_in(result_of(name)) for name in needs if name not in self.config.studies)
        return next((problem["message"] for problem in problems if problem), None if needs else "There is none such.")

    def files_of(self, folder: str) -> Iterator[tuple[str, str]]:
        """Each figure and table that may be written for this folder, with the path of each of its formats."""
        owner = self.folders[folder]
        if owner in self.variants:
            figures, tables = list(catalogue()[owner].figures), list(catalogue()[owner].tables)
        elif analysis := self.config.analyses.get(owner):
            figures = ["series", *analysis.steps, *(label + REVERSE for label in analysis.steps)]
            tables = ["table", *(f"table-{label}" for label in analysis.steps)]
        elif owner in self.config.comparisons:
            figures, tables = ["comparison"], ["table"]
        else:
            figures, tables = ["scan"], ["table"]
            yield "graph", GRAPH.format(name=owner)
        for item in figures:
            yield from ((item, FIGURE.format(folder=folder, figure=item, form=form)) for form in FIGURE_FORMATS)
        for item in tables:
            yield from ((item, f"{TABLE.format(folder=folder, table=item)}.{suffix}") for suffix in TABLE_SUFFIXES)

    def left_over(self, failed: Container[str]) -> list[Path]:
        """The figures and tables that are there, though a result that they are made from has `failed`."""
        return [
            Path(path)
            for folder in self.folders
            for item, path in self.files_of(folder)
            if Path(path).exists() and any(name in failed for name in self.needs(folder, item))
        ]

    def check_inputs(self, out: Path) -> None:
        """Refuse data that lies where a run in the folder `out` would write."""
        outputs = [REPORT, SCORECARD, *(RESULT.format(name=name) for name in (*self.names, *self.config.studies))]
        outputs += [path for folder in self.folders for _, path in self.files_of(folder)]
        outputs += [f"results/{name}/table.{suffix}" for name in self.config.studies for suffix in TABLE_SUFFIXES]
        paths = [*(out / path for path in outputs), *out.glob("results/_work/**/*"), *out.glob("results/_logs/**/*")]
        taken = [path for path in paths if path.is_file()]
        for name in self.config.datasets:
            for file in filter(os.path.isfile, self.local_files(name)):
                if clash := next(filter(file.samefile, taken), None):
                    raise InputError(
                        f"datasets.{name}: The run would write over your data in {clash.relative_to(out)}. "
                        "Move that file and change its path in the config, or run in another folder with --out."
                    )

    def description(self, folder: str, item: str) -> ReportEntry:
        owner = self.folders[folder]
        paper = next((each for each in self.variants if owner in (each, *self.members(each))), None)
        part = "Beyond the papers" if owner.startswith(BEYOND) else owner
        if paper:
            part = catalogue()[paper].title.partition(":")[0] + " (variant)" * self.variants[paper]
        if owner == paper and item in catalogue()[owner].items:
            entry = catalogue()[owner]
            caution = " The config departs from the paper's, whose data this describes." * self.variants[owner]
            return ReportEntry(part, entry.title_of(item), entry.items[item].caption + caution)
        if comparison := self.config.comparisons.get(owner):
            return ReportEntry(part, f"{owner}: {item}", comparison.title or SIDE_BY_SIDE)
        analysis = self.config.analyses.get(owner)
        scan = self.config.scans.get(owner)
        entry_title = (analysis or self.config.scans[owner]).title if owner != paper else None
        question = (
            question_of(analysis.cause, analysis.effect) if analysis else scan_question(scan.effects if scan else ())
        )
        how_to_read = analysis and item in analysis.steps and METHODS[analysis.steps[item].method].figure
        caption = f"{entry_title or question} {how_to_read or ''}"
        return ReportEntry(part, f"{owner.removeprefix(BEYOND)}: {item}", caption.strip())

    def _tables_of(self, owner: str, result_of: Callable[[str], str]) -> list[str]:
        if owner in self.variants:
            return list(catalogue()[owner].tables)
        if owner in self.members(*self.variants):
            return []  # the paper's tables hold its numbers
        return [] if problem_in(result_of(owner)) else table_names(read_document(result_of(owner)))

    def _figures_of(self, owner: str, result_of: Callable[[str], str]) -> list[str]:
        if owner in self.variants:
            return list(catalogue()[owner].figures)
        if owner in self.config.scans:
            return ["scan"]
        figures = figure_names(read_document(result_of(owner)))
        if owner.startswith(BEYOND):
            return [name for name in figures if name != "series" and not name.endswith(REVERSE)]
        of_paper = owner in self.members(*self.variants)
        return [name for name in figures if name == "verdict" or not of_paper]  # the paper's figures show the rest
