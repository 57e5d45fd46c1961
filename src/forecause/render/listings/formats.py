"""A table as CSV, Excel, Markdown and LaTeX. In each, users' text stays text.

CSV and Excel keep every digit and the fields' names. Markdown and LaTeX are rounded and headed for a reader.
"""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeAlias

from forecause.files import write_whole
from forecause.methods.registry import METHODS
from forecause.render.listings.latex import tabular
from forecause.words.plain import pvalue_text

Table: TypeAlias = list[dict[str, Any]]  # rows; one may lack a column that another has

_HEADINGS = {"nobs": "Rows", "w_bar": "W̄", "z_bar": "Z̄", "delta_aic": "ΔAIC", "df_residual": "Residual df"}
_HEADINGS |= {f"rate_{letter}": f"({letter.upper()})" for letter in "mvo"}
_HEADINGS |= {"aic": "AIC", "aicc": "AICc", "bic": "BIC", "cd": "CD"}


def _cells(table: Table) -> list[list[Any]]:
    """The first row is the header."""
    columns = list(dict.fromkeys(key for row in table for key in row))
    cells = ([row.get(key) for key in columns] for row in table)
    return [columns, *(["; ".join(cell) if isinstance(cell, list) else cell for cell in row] for row in cells)]


def for_reading(table: Table) -> list[dict[str, str]]:
    """With words for headings, rounded numbers, and no column that holds no value."""
    columns, *rows = _cells(table)
    kept = [k for k in range(len(columns)) if any(row[k] is not None for row in rows)]
    return [{_heading(columns[k]): _rounded(columns[k], row[k]) for k in kept} for row in rows]


def _heading(key: str) -> str:
    if key in _HEADINGS or not re.fullmatch("[a-z_]{3,}", key):
        return _HEADINGS.get(key, key)
    words = re.sub("([pq])value", r"\1-value", key.replace("_", " "))
    return words if words[1] == "-" else words.capitalize()


def _rounded(key: str, cell: Any) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        if key.endswith(("pvalue", "qvalue")):
            return pvalue_text(cell)
        return f"{cell:.0f}" if 1000 <= abs(cell) < 1e15 else f"{cell:.4g}"
    if key == "method" and cell in METHODS:
        return METHODS[cell].title
    return "" if cell is None else str(cell)


def _inert(cell: Any) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    text = "" if cell is None else str(cell)
    is_number = re.fullmatch(r"[+-]?[\d.]+(?:e[+-]?\d+)?", text)
    return f"'{text}" if text.lstrip(" ")[:1] in tuple("=+-@\t\r") and not is_number else text


def as_csv(table: Table) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_inert(cell) for cell in row] for row in _cells(table))
    return text.getvalue()


def as_workbook(table: Table) -> bytes:
    from openpyxl import Workbook  # which is slow to import
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    workbook, content = Workbook(), io.BytesIO()
    sheet = workbook.worksheets[0]
    for row, values in enumerate(_cells(table), 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, str):  # left to itself, openpyxl makes a formula of =x and an error of #N/A
                sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", value)).data_type = "s"
            elif isinstance(value, float) and math.isfinite(value):  # of a number it writes 16 digits, one too few
                sheet.cell(row, column, repr(float(value))).data_type = "n"
            else:
                sheet.cell(row, column, value)
    sheet.freeze_panes = "A2"
    workbook.save(content)
    return content.getvalue()


def as_markdown(table: Table) -> str:
    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(re.sub(r"([\\`*_\[\]<>|&$~])", r"\\\1", " ".join(c.split())) for c in cells) + " |\n"

    header, *rows = _cells(for_reading(table))
    return "".join(map(line, [header, ["---"] * len(header), *rows]))


def as_latex(table: Table) -> str:
    """A single row with many columns is set upright, or it would run off the page."""
    grid = _cells(for_reading(table))
    return tabular([list(pair) for pair in zip(*grid, strict=True)] if len(table) == 1 and len(grid[0]) > 5 else grid)


FORMATS: dict[str, Callable[[Table], str | bytes]] = {
    ".csv": as_csv,
    ".tex": as_latex,
    ".xlsx": as_workbook,
    ".md": as_markdown,
}


def write_table(table: Table, paths: Iterable[Path | str], printed: Table | None = None) -> None:
    """Write the table to each path, in the format that its suffix names. A reader may get a `printed` one instead."""
    for path in paths:
        suffix = Path(path).suffix.lower()
        write_whole(path, FORMATS[suffix](printed if printed and suffix in (".tex", ".md") else table))
