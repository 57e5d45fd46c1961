"""Name a table's columns from the rows of its header."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from forecause.reading.layout.kinds import TIME_NAMES, Kind, folded
from forecause.reading.times.date_text import time_parts

ASKEW = 2  # characters by which a word may miss the column that it names

# The label in the first cell of a header's row says whether the row names the series, or only describes them.
_ABOUT = re.compile(
    r"unit|multipl|decimals|source|note|comment|freq|release|update|einheit|dimension|format|type|collection"
    r"|^series (start|end)|^no\. |^(station|site|number|lat|lon|elevation|altitude|(time ?)?zone)|:$",
    re.IGNORECASE,
)
_NAMING = re.compile(r"(name|title|series|parameter|variable|quantity|messgröße|grandeur) ?:?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|%|°.?|deg.?|[kcm]?[mgsVW]|h?Pa|sec|yr|mo|dy|hr|mn|\w{1,3}/\w{1,3}")
_IDENTIFIER = re.compile(r"cdid|(series[ _]?)?(id|code|key)|mnemonic|symbol|ticker", re.IGNORECASE)


def column_names(headings: list[list[str]], kinds: list[Kind], notes: list[str]) -> list[tuple[str, tuple[str, ...]]]:
    """One row's names where they tell the columns apart, and otherwise the texts of several rows, joined."""
    if not headings:
        notes.append("No header was found, so the columns are called 'column 1', 'column 2' and so on.")
        return [(f"column {k + 1}", ()) for k in range(len(kinds))]
    numeric = [k for k, kind in enumerate(kinds) if kind == "number"]

    labels = [row[kinds.index("time") if "time" in kinds else 0] for row in headings]
    about = {at for at, label in enumerate(labels) if _only_describes(label, len(headings))}

    def merit(position: int) -> tuple[int, ...]:
        row = headings[position]
        filled = [row[k] for k in numeric if row[k]]
        return (
            len(filled) == len(numeric) and not any(map(time_parts, filled)),
            position not in about,
            any(folded(cell) in TIME_NAMES for cell in row),
            2 * sum(bool(_UNIT.fullmatch(cell)) for cell in filled) < len(filled),
            len(set(filled)),
            bool(_IDENTIFIER.fullmatch(row[0]) or _NAMING.fullmatch(row[0])),
            sum(map(bool, row[1:])),
            -sum(bool(_UNIT.fullmatch(cell)) for cell in filled),
            position,
        )

    main = max(range(len(headings)), key=merit)
    are_facts = _are_facts(labels, main, about) or _are_wider_than_table(headings, kinds)
    if "time" in kinds and are_facts and len({headings[main][k] for k in numeric} - {""}) < 2:
        notes.append("The lines above the table describe it, and name no column. For a name of your own, set rename.")
        stand_ins = {kinds.index("time"): "date"} | ({numeric[0]: "value"} if len(numeric) == 1 else {})
        return [(stand_ins.get(k, f"column {k + 1}"), tuple(row[k] for row in headings)) for k in range(len(kinds))]
    # A label merged over several columns is stored in the first of them. One above the time is a title.
    start = min(numeric[1:] if numeric[:1] == [0] else numeric, default=0)
    spread = [[*row[:start], *accumulate(row[start:], or_previous)] for row in headings[:-1]] + headings[-1:]
    used = [main]
    if len({headings[main][k] for k in numeric} - {""}) < len(numeric):
        varying = [at for at, row in enumerate(spread) if len({row[k] for k in numeric if k >= start}) > 1]
        used = sorted({main, *(at for at in varying if not _is_title(headings[at]) and at not in about)})

        def distinct(*more: int) -> int:
            return len({tuple(spread[at][k] for at in (*used, *more)) for k in numeric})

        # Of the rows that describe the columns, as few as tell them apart.
        while about and distinct(best := max(sorted(about), key=distinct)) > distinct():
            used = sorted({*used, best})
    # In three rows or more, names are as a rule wrapped, and a label is merged only where they need it to differ.
    own = [" ".join(" ".join(headings[at][k] for at in used).split()) for k in range(len(kinds))]
    clashes = Counter(own)

    names = []
    for k, kind in enumerate(kinds):
        parts = list(dict.fromkeys(" ".join(row[k].split()) for row in spread if row[k]))
        pairs = [f"{parts[0]} {part}" for part in parts[1:]]
        name = " ".join(headings[main][k].split())
        if kind == "number" and not (k < start and folded(name) in TIME_NAMES):
            wrapped = len(used) > 2 and clashes[own[k]] == 1
            name = own[k] if wrapped or used == [main] else " ".join(" ".join(spread[at][k] for at in used).split())
        names.append(
            (name or (parts[-1] if parts and kind != "blank" else ""), (*parts, " ".join(parts), own[k], *pairs))
        )
    repeats = Counter(name for name, _ in names)
    names = [
        (f"{name} ({k + 1})" if name and repeats[name] > 1 else name, also) for k, (name, also) in enumerate(names)
    ]
    if len(headings) > 1:
        notes.append("The header has several rows. To take the names from one of them, set header to its line.")
    return names


def _only_describes(label: str, rows: int) -> bool:
    """Whether a row's label, above the times, says that the row holds facts such as units, and no names."""
    bare = label.removesuffix(":").strip()
    if folded(bare) in TIME_NAMES or _NAMING.fullmatch(bare) or _IDENTIFIER.fullmatch(bare):
        return False
    return bool(_ABOUT.search(label)) and (label != bare or (rows > 1 and not re.search(r"(?i)\b(date|time)$", label)))


def _are_facts(labels: list[str], main: int, about: set[int]) -> bool:
    """Whether even the best row is one of a list of 'key, value' lines. Below a header there may be a row of units."""
    if main in about:
        return labels[main].endswith(":") or len(labels) > 2
    is_header = not labels[main] or re.search("(?i)dat|time|zeit", labels[main]) or folded(labels[main]) in TIME_NAMES
    is_naming = _NAMING.fullmatch(labels[main]) or _IDENTIFIER.fullmatch(labels[main].removesuffix(":"))
    ends_in_facts = len(labels) - 1 in about and not re.search("(?i)unit|einheit", labels[-1])
    return len(labels) > 2 and ends_in_facts and not (is_header or is_naming)


def _are_wider_than_table(headings: list[list[str]], kinds: list[Kind]) -> bool:
    """Many lines that all reach past the last column are facts, such as 'site,river,Avon'."""
    return len(headings) > 5 and all(row[-1] for row in headings) and kinds[-1] == "blank"


def _is_title(row: list[str]) -> bool:
    """A lone sentence, or a few facts about the file, such as 'Source:' and its value."""
    filled = [cell for cell in row if cell]
    if len(filled) == 1:
        return len(filled[0].split()) > 4
    return sum(cell.endswith(":") for cell in filled) > 1


def is_stand_in(name: str) -> bool:
    """Whether this is what a column with no header is called."""
    return bool(re.fullmatch(r"column \d+", folded(name)))


def or_previous(previous: str, cell: str) -> str:
    return cell or previous


def by_position(headings: Sequence[str], body: Sequence[str]) -> list[list[str]]:
    """One row of names from lines set out with spaces, each word above its column; or none, if they are prose."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    rows = [[word.span() for word in re.finditer(r"\S+", line)] for line in body]
    alike = np.array([row for row in rows if len(row) == len(rows[0])])
    starts, ends = alike[:, :, 0].min(axis=0), alike[:, :, 1].max(axis=0)
    names: list[list[str]] = [[] for _ in starts]
    for line in headings:
        words = list(re.finditer(r"\S+(?: \S+)*", line))
        if not 1 < len(words) <= len(starts):
            continue
        left, right = np.array([word.span() for word in words]).T
        _, columns = linear_sum_assignment(np.subtract.outer(left + right, starts + ends) ** 2)
        if (np.maximum(starts[columns] - right, left - ends[columns]) <= ASKEW).all():
            for column, word in zip(columns, words, strict=True):
                names[column] += [] if word[0].startswith("(") else [word[0].lstrip("#")]
    return [[" ".join(words) for words in names]] if any(names) else []
