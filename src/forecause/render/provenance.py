"""Where a report's data came from, and which software made it."""

import platform
from collections.abc import Iterable
from importlib.metadata import version
from typing import Any

from forecause import __version__
from forecause.analysis.documents import Document

ORIGINS = {
    "local": "A local file",
    "bundled": "The copy that is bundled with Forecause",
    "extract": "Forecause's bundled extract of the file",
    "mirror": "A mirror folder",
    "network": "The network",
    "earlier": "A copy that an earlier run kept",
}


def datasets(documents: Iterable[Document]) -> list[dict[str, Any]]:
    """Each dataset with its files, and the checksum of the series that each analysis took from it."""
    found: dict[str, dict[str, Any]] = {}
    for document in (each for each in documents if "data" in each):
        name, data = document["settings"]["dataset"], document["data"]
        entry = found.setdefault(name, {"name": name, "files": _files(data), "checksums": {}})
        entry["checksums"].setdefault(data["checksum"], []).append(document["name"])
    return list(found.values())


def _files(data: Document) -> list[dict[str, Any]]:
    """A result of the command line, or of an earlier release, has only its files' names."""
    records = data.get("provenance") or [{}] * len(data["files"])
    return [
        record | {"name": name, "origin": ORIGINS.get(record.get("origin", ""))}
        for name, record in zip(data["files"], records, strict=True)
    ]


def versions(documents: Iterable[Document]) -> dict[str, list[str]]:
    """A stored result may have been computed with other software than draws it now."""
    computed = (f"{name} {number}" for each in documents for name, number in each.get("versions", {}).items())
    drawn = [f"{name} {version(name)}" for name in ("matplotlib", "snakemake")]
    return {
        "computed": list(dict.fromkeys(computed)),
        "drawn": [f"Forecause {__version__}", f"Python {platform.python_version()}", *drawn],
    }
