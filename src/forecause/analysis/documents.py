"""The JSON files that jobs hand on, and that users keep: `result.json` above all."""

import json
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, TypeAlias

from forecause import __version__
from forecause.errors import InputError, located
from forecause.files import write_whole
from forecause.methods.registry import METHODS
from forecause.methods.tables import COMMON_COLUMNS, LONG_TABLES, ROLES

Document: TypeAlias = dict[str, Any]

# 1 had no holes or panels, 2 no responses or factors, 3 no findings, backgrounds or paragraphs, and 4 no local clocks,
# elapsed times or definitions. Every key since is optional, so none needs a migration.
FORMAT_VERSION = 5
REVERSE = "-reverse"
Needs: TypeAlias = list[tuple[Document, str]]  # result files, each with the label of a test in it, or ""


def result_document(kind: Literal["analysis", "scan", "study", "comparison"], name: str, **content: Any) -> Document:
    """It holds no time and no path, so the same input gives the same bytes."""
    versions = {"forecause": __version__} | {package: version(package) for package in ("numpy", "pandas", "scipy")}
    return {"format_version": FORMAT_VERSION, "kind": kind, "name": name, "versions": versions, **content}


def problem_document(kind: Literal["missing", "input", "fault"], message: str) -> Document:
    """Stands in for a job's output, so that the jobs that do not need it can go on."""
    return {"problem": {"kind": kind, "message": message}, "format_version": FORMAT_VERSION}


def problem_in(path: Path | str) -> dict[str, str] | None:
    """Looks at the first bytes only, since results can be large."""
    with Path(path).open("rb") as file:
        is_problem = b'"problem"' in file.read(16)
    return read_document(path)["problem"] if is_problem else None


def to_json(document: Any) -> str:
    text = json.dumps(document, ensure_ascii=False, allow_nan=False, indent=1)
    return re.sub(r'\n +(?=[-\d\]]|"\d{4}-\d\d-\d\d[^"]*",?\n)', "", text) + "\n"  # a series takes one line


def write_document(path: Path | str, document: Any) -> None:
    write_whole(path, to_json(document))


def read_document(path: Path | str) -> Any:
    return json.loads(Path(path).read_bytes())


def load_result(path: Path | str) -> Document:
    """Open a `result.json` that this or any earlier release wrote.

    Parameters
    ----------
    path : str or Path
        The file, such as results/ads/result.json.

    Returns
    -------
    dict
        `results` holds each test's result by its label, `settings` the analysis's entry in the config, `data` the
        series, and `versions` the software that computed it.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:  # `forecause run` writes the real ones
    ...     path = Path(folder, "result.json")
    ...     _ = path.write_text('{"format_version": 2, "results": {"verdict": {"pvalue": 0.02}}}')
    ...     load_result(path)["results"]["verdict"]["pvalue"]
    0.02
    """
    with located(Path(path).name):
        try:
            document = read_document(path)
            stored = int(document["format_version"])
        except (OSError, ValueError, LookupError, TypeError):
            raise InputError("This cannot be read as a result file of Forecause.") from None
        if stored > FORMAT_VERSION:
            raise InputError(f"It has format {stored}, and this release reads up to {FORMAT_VERSION}. Upgrade.")
        if "problem" in document:
            raise InputError(f"It holds no result: {document['problem']['message']}")
    return dict(document)


def both_ways(analysis: Document, label: str) -> list[Document]:
    """A test's result, and its result with cause and effect swapped if that was run."""
    return [analysis["results"][key] for key in (label, label + REVERSE) if key in analysis["results"]]


def with_companion(analysis: Document, result: Document) -> list[Document]:
    """A result, and any of the same series by the method that is shown `beside` it."""
    beside = result["method"] in METHODS and METHODS[result["method"]].beside
    others = (other for other in analysis["results"].values() if other["method"] == beside)
    return [
        result,
        *(other for other in others if all(other[role] == result[role] for role in ROLES if role in result)),
    ][:2]


def table_names(document: Document) -> list[str]:
    """The main table of an analysis or a scan, and one for each test that has more to say than fits in it."""
    if document.get("kind") == "comparison":
        return ["table"]
    methods = {label: result["method"] for label, result in document["results"].items() if not label.endswith(REVERSE)}
    is_mixed = len(set(methods.values())) > 1

    def has_more(name: str) -> bool:
        return name in LONG_TABLES or (is_mixed and not set(METHODS[name].reported) <= set(COMMON_COLUMNS))

    return ["table", *(f"table-{label}" for label, name in methods.items() if name != "scan" and has_more(name))]


def figure_names(document: Document) -> list[str]:
    """The figures that an analysis or a scan has."""
    if document.get("kind") != "analysis":
        return list(document.get("results", ()))
    methods = {label: METHODS[result["method"]] for label, result in document["results"].items()}
    series = [] if "unit" in document["data"]["prepared"] else ["series"]  # its correlations would cross units' ends
    return [*series, *(label for label, m in methods.items() if m.figure and (m.leads or not label.endswith(REVERSE)))]
