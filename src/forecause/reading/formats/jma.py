"""Yearly figures from the Japan Meteorological Agency's monthly tables: its web page, or a JSON copy of it."""

import json
import re
from html import unescape

from forecause.errors import InputError
from forecause.reading.formats.cells import Grid


def yearly_grid(content: bytes) -> Grid:
    """The columns Year and Annual. A value marked ')' is usable, and one marked ']' is not."""
    text = content.decode("utf-8", errors="replace")
    yearly = _from_json(text) if text.lstrip().startswith("{") else _from_page(text)
    if not yearly:
        raise InputError("There is no table of yearly figures in it. Check the station number.")
    usable = {year: re.fullmatch(r"\s*(-?\d+(?:\.\d+)?)\s*\)?\s*", str(value)) for year, value in yearly.items()}
    rows = [["Year", "Annual"], *([year, found[1]] for year, found in usable.items() if found)]
    return Grid(rows, list(range(1, len(rows) + 1)), ",")


def _from_json(text: str) -> dict[str, str]:
    try:
        return dict(json.loads(text)["data"]["Annual"])
    except (ValueError, LookupError, TypeError):
        return {}


def _from_page(text: str) -> dict[str, str]:
    table = re.search(r"<table[^>]*data2_s.*?</table>", text, re.DOTALL | re.IGNORECASE)
    rows = [
        [unescape(re.sub(r"<[^>]*>", "", cell)).strip() for cell in re.split(r"(?i)<t[dh]\b[^>]*>", row)[1:]]
        for row in re.split(r"(?i)<tr\b", table[0] if table else "")
    ]
    return {row[0]: row[-1] for row in rows if len(row) == 14 and row[0].isdigit()}
