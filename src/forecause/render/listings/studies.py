"""The rates of a simulation study."""

from collections.abc import Callable
from typing import Any

from forecause.analysis.documents import Document
from forecause.render.listings.formats import Table


def pivot(
    cells: list[Document], row: Callable[[Document], dict[str, Any]], column: Callable[[Document], str], digits: int
) -> Table:
    columns = dict.fromkeys(map(column, cells), "")
    rows: dict[str, dict[str, Any]] = {}
    for cell in cells:
        rows.setdefault(str(row(cell)), row(cell) | columns)[column(cell)] = f"{cell['mean']:.{digits}f}"
    return list(rows.values())


def answered_cells(calibration: Document) -> list[Document]:
    """Without the rates of a test that refused most runs. Naming is counted among detections, however few."""
    settings = calibration["settings"]
    return [c for c in calibration["cells"] if c["runs"] >= settings["runs"] / 2 or c["test"] not in settings["tests"]]


def study_table(study: Document) -> Table:
    if study["settings"]["design"] != "calibration":
        return list(study["cells"])

    def process(cell: Document) -> dict[str, Any]:
        return {"T": cell["length"], "Process": cell["process"], "Link": "yes" if cell["linked"] else "no"}

    return pivot(answered_cells(study), process, lambda cell: cell["test"], 3)
