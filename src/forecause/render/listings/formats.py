"""A table of text as CSV, Markdown and LaTeX. In each, users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from forecause.files import write_whole
from forecause.render.listings.latex import tabular

Table: TypeAlias = list[dict[str, Any]]  # rows with the same keys


def _grid(table: Table) -> list[list[str]]:
    return [list(table[0]), *([_text(cell) for cell in row.values()] for row in table)]


def _text(cell: Any) -> str:
    if isinstance(cell, list):
        return "; ".join(cell)
    return "" if cell is None else str(cell)


def _inert(cell: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    is_number = re.fullmatch(r"[+-]?[\d.]+(?:e[+-]?\d+)?", cell)
    return f"'{cell}" if cell.lstrip(" ")[:1] in tuple("=+-@\t\r") and not is_number else cell


def as_csv(table: Table) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in _grid(table))
    return text.getvalue()


def as_markdown(table: Table) -> str:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(c.split())) for c in cells) + " |\n"

    header, *rows = _grid(table)
    return "".join(map(line, [header, ["---"] * len(header), *rows]))


def as_latex(table: Table) -> str:
    return tabular(_grid(table))


FORMATS = {".csv": as_csv, ".md": as_markdown, ".tex": as_latex}


def write_table(table: Table, paths: Iterable[Path | str]) -> None:
    """Write the table to each path, in the format that its suffix names."""
    for path in paths:
        write_whole(path, FORMATS[Path(path).suffix](table))
