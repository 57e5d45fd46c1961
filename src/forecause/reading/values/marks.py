"""What publishers write in place of a number, or beside one."""

import re
from typing import NamedTuple

# In a column of numbers these stand for no value. Elsewhere they are words: M may be a sex, and x a name.
_NO_VALUE = re.compile(
    r"\*+|-{3,}|\.{4,}|_+|#+|\?|/+|[xX]+|MM?|[Nn]\.?[DdRr]\.?|[Nn]\.[Aa]|NaT|[Mm]issing|\((?:[A-Z]|NA|x)\)|\[[a-z]\]"
    r"|#[A-Z/0]+[!?]|: ?[a-z@]{1,4}"
    r"|(?i:no ?data|gap|lücke|fehlt|fehlwert|ausfall|k\. ?a\.?|lacune|manquant|s/d|sin datos?|sem dados|mancante|brak"
    r"|ontbreekt|saknas|mangler|puuttuu|нет данных|н/д|欠測|缺测)"
)
SWITCHES = {"true": "1", "false": "0", "on": "1", "off": "0"}
_ANSWERS = {"yes": "1", "no": "0", "y": "1", "n": "0"}  # which are also names, so they make no column numeric
_POWERS = {"K": 3, "k": 3, "M": 6, "mn": 6, "B": 9, "bn": 9, "T": 12}
_SIZE = re.compile(r"(.*\d)(?: ?([KMBT])|(k|mn|bn))")
# Eurostat's letters, but not bn, which may be billions. Other letters could be units, which must not be dropped.
_FLAG = re.compile(
    r"(.*\d)(?: (?!bn$)[bcdefinprsuz]{1,3}| ?[AEPRS]|[eprs]| ?[*†‡#]{1,3}| ?\([A-Za-z]{1,3}\)| ?\[[a-z]\])"
)
_BOUND = re.compile(r"([<>≤≥])=? ?(.*\d%?)")


class Marked(NamedTuple):
    number: str  # empty for no value
    factor: float
    meaning: str  # for a note: "'<1' was read as <meaning>"


def stands_for_nothing(cell: str) -> bool:
    return bool(_NO_VALUE.fullmatch(cell))


def is_word_for_number(cell: str) -> bool:
    return cell == "T" or stands_for_nothing(cell)


def marked(cell: str) -> Marked | None:
    """How to read a cell that is no plain number, in a column of numbers."""
    if stands_for_nothing(cell):
        return Marked("", 1, "no value")
    if cell.lower() in SWITCHES or cell.lower() in _ANSWERS:
        return Marked((SWITCHES | _ANSWERS)[cell.lower()], 1, "1 or 0, for yes or no")
    if cell in ("T", "Tr", "tr", "Trace", "trace"):
        return Marked("0", 1, "0, for a trace")
    return beside_number(cell)


def beside_number(cell: str) -> Marked | None:
    if len(cell) > 60:
        return None
    if found := _SIZE.fullmatch(cell):
        return Marked(found[1], 10 ** _POWERS[found[2] or found[3]], "thousands for K, millions for M, and so on")
    if found := _FLAG.fullmatch(cell):
        return Marked(found[1], 1, "the number without its flag")
    if found := _BOUND.fullmatch(cell):
        halved = found[1] in "<≤" and not found[2].startswith("-")
        return Marked(found[2], 0.5, "half the bound") if halved else Marked(found[2], 1, "the bound")
    return None
