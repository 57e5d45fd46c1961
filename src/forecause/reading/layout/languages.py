"""Put a table's dates into English and plain digits, which is what a single cell is read in."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from functools import lru_cache
from typing import Protocol, TypeVar

from forecause.errors import InputError
from forecause.reading.layout.kinds import kind_of
from forecause.reading.times.date_text import time_parts
from forecause.reading.times.month_names import (
    GAP,
    MONTHS,
    MOST_SHARED,
    as_written,
    fullest,
    in_english,
    plain,
    words_in,
)
from forecause.reading.values.numbers import decimal_marks

SEARCHED = 20  # rows for times across, and columns for times down
MOST_SHAPES = 200  # twelve months by seven weekdays by two halves of the day
BUDDHIST_LEAD = 543
_BUDDHIST_YEAR = re.compile(r"(?<!\d)(?<!:\d\d\.)2[45]\d\d(?!\d)")  # and not a fraction of a second
_WORD, _THAI = re.compile(r"[^\W\d_]{2,}"), re.compile("[ก-๙]")
# A clock written with points must follow a whole date, and no dash, after which it could be a second date.
_CLOCK = re.compile(
    r"(?:\b([ap]m) +)?(?:(?<![\d.])(\d\d?) *: *(\d\d?)(?: *: *(\d\d?(?:\.\d+)?))?"
    r"|(?<=[^-–\s]) +(\d\d?)\.(\d\d)(?:\.(\d\d))?(?![.\d]))"
    r"[ :.]*(?:([ap]m)\b)?[ .?]*((?:[a-z]{1,4} *)?[+-]\d\d?(?::?\d\d)?$|[a-z]{1,4}$)?"
)

Item = TypeVar("Item")


class HasRows(Protocol):
    @property
    def rows(self) -> list[list[str]]: ...


def translate_dates(grid: HasRows, notes: list[str] | None = None) -> None:
    rows, notes = grid.rows, [] if notes is None else notes
    thai = any(_THAI.search(cell) for row in rows[:SEARCHED] for cell in row[:SEARCHED])
    sample = _sample(rows)
    for k in range(SEARCHED):
        cells = [row[k] for row in sample if len(row) > k]
        if _has_foreign_dates(cells, max(2, len(cells) // 3), thai):
            having = [row for row in rows if len(row) > k]
            for row, cell in zip(having, _translated([row[k] for row in having], notes), strict=True):
                row[k] = cell
    for row in rows[:SEARCHED]:
        if _has_foreign_dates(_sample(row), 3, thai):
            row[:] = _translated(row, notes)


def foreign_dates(cells: Collection[str]) -> set[str]:
    """Those that are dates, but only once they are translated."""
    unread = [cell for cell in cells if _may_be_date(cell) and kind_of(cell) == "text"]
    locale = next(iter(_readings(unread)))
    return {cell for cell in unread if _english(cell, locale)}


def _sample(items: list[Item]) -> list[Item]:
    """With some neighbours, as even steps may meet the same month every time."""
    return items[: -SEARCHED : len(items) // SEARCHED + 1] + items[-SEARCHED:]


def _may_be_date(cell: str) -> bool:
    """By its numbers alone, which needs no language."""
    if not 4 < len(cell) < 120 or re.search(r"[\t;|]|\d{5}|(?<![\d.])\d{3}(?!\d)", cell):
        return False
    numbers, words = list(map(len, re.findall(r"\d+", cell))), _WORD.findall(cell)
    return numbers.count(4) == 1 or (4 not in numbers and 2 in numbers and (len(numbers) > 2 or len(words) <= 1))


def _has_foreign_dates(cells: list[str], fewest: int, thai: bool) -> bool:
    alike = defaultdict(list)  # so that a title with a year in it does not count among plain dates
    for cell in filter(_may_be_date, cells):
        if kind_of(cell) != "number":
            alike[len(re.findall(r"\d+", cell)), bool(re.search(r"[^\W\d_TZ]", cell))].append(cell)
    dates = max(alike.values(), key=len, default=[])
    # A year such as 2561 may be a climate model's, if it is written first and nothing is in Thai.
    buddhist = all(_BUDDHIST_YEAR.search(plain(cell), 0 if thai else 1) for cell in dates)
    return len(dates) >= fewest and (buddhist or not all(map(time_parts, dates)))


def _translated(cells: list[str], notes: list[str]) -> list[str]:
    dates = [cell for cell in dict.fromkeys(cells) if _may_be_date(cell) and not decimal_marks(cell)]
    locale = _settled(_readings(dates), notes)
    english = {cell: text for cell in dates if (text := _english(cell, locale))}
    if len({text[:3] for text in english.values()}) < 2 and all(len(text) < 7 for text in english.values()):
        return cells  # one short word, as in 'set 10' and 'set 11', is more likely a label
    if locale == "th" and (short := [cell for cell, text in english.items() if not re.search(r"\d{4}", text)]):
        raise InputError(f"The year in {short[0]!r} may be of the Buddhist era or not. Write years with four digits.")
    buddhist = [cell for cell, text in english.items() if _BUDDHIST_YEAR.search(text)]
    if buddhist and (locale == "th" or (not locale and len(buddhist) == len(english))):
        notes.append(f"The year in {buddhist[0]!r} was taken to be of the Buddhist era, {BUDDHIST_LEAD} years ahead.")
        english |= {c: _BUDDHIST_YEAR.sub(lambda y: str(int(y[0]) - BUDDHIST_LEAD), english[c], 1) for c in buddhist}
    return [english.get(cell, cell) for cell in cells]


def _readings(cells: Sequence[str]) -> dict[str, dict[str, str]]:
    """One cell of each wording, in the languages that read the most of them. Digits alone have the language ''."""
    worded = list({re.sub(r"\d+", "0", cell): cell for cell in cells if any(map(str.isalpha, cell))}.values())[
        :MOST_SHAPES
    ]
    if all(map(time_parts, worded)):
        return {"": {}}

    def is_sure(_: str, found: dict[str, str]) -> bool:
        months = {word for text in found.values() for word in words_in(text) if word in MONTHS}
        return len(found) == len(worded) and not 0 < len(months) <= MOST_SHARED

    best = fullest(lambda locale: {cell: text for cell in worded if (text := _english(cell, locale))}, is_sure)
    return best if any(best.values()) else {"": {}}


def _settled(readings: dict[str, dict[str, str]], notes: list[str]) -> str:
    """The language. Where two make different dates of a cell, its punctuation may tell them apart."""
    first = next(iter(readings))
    for cell in readings[first]:
        texts = {locale: found[cell] for locale, found in readings.items() if cell in found}
        if len(set(texts.values())) > 1:
            fits = {locale: _fit(cell, text, locale) for locale, text in texts.items()}
            best = [locale for locale in texts if fits[locale] == max(fits.values())]
            doubt = f"{cell!r} is {' or '.join(map(repr, dict.fromkeys(texts.values())))}, depending on its language."
            if len({texts[locale] for locale in best}) > 1:
                raise InputError(f"{doubt} Write dates like 2020-01-31.")
            notes.append(f"{doubt} By its punctuation, it was read as {texts[best[0]]!r}.")
            return best[0]
    return first


def _fit(cell: str, english: str, locale: str) -> int:
    """For how many characters a cell follows the language's own way to write that date."""
    parts = time_parts(english)
    try:
        forms = as_written(date(*parts.fields), bool(parts.months), locale) if parts else []
    except ValueError:
        return -1  # that month has no such day
    return max((len(form) for form in forms if plain(cell).lstrip("0").startswith(form)), default=0)


def _english(cell: str, locale: str) -> str | None:
    """None unless every word of the cell belongs to a date in this language."""
    text = in_english(plain(cell), locale) if locale else plain(cell)
    if not cell[0].isdigit() and re.fullmatch(r" +\d\d?[-/.]\d{4}", text):
        return None  # R1-2018 is no month, though the Poles write r beside a year
    # The Spanish mar is March, or else Tuesday.
    return _dated(text) or (_dated(re.sub(r"[a-z]+\?", "", text, count=1)) if "?" in text else None)


def _dated(text: str) -> str | None:
    if day := ":" not in text and _day(text):
        return day
    for found in _CLOCK.finditer(text.strip()):
        before, *clock, after, zone = found.groups()
        rest = f"{found.string[: found.start()]} {found.string[found.end() :]}"
        if day := _day(rest.replace("utc", "")):
            time = ":".join(f"{part:0>2}" for part in clock if part)
            whole = " ".join(filter(None, [day, time, after or before, "utc" if "utc" in rest else zone]))
            if zone and zone[0] == "-" and f" {zone}" not in text:  # as it stood, for it may end a range
                whole = whole.replace(" -", "-")
            return whole if (parts := time_parts(whole)) and not parts.months else None
    return None


@lru_cache(maxsize=64)  # the hours of a day come together
def _day(text: str) -> str | None:
    text = re.sub(rf"^{GAP}+|(?<=[a-z])\?|{GAP}+$", "", text)
    if found := re.fullmatch(r"(\d{4}|\d\d?)[-/.] ?(\d{4}|\d\d?)(?:[-/.] ?(\d+))?", text):
        day = re.sub(r"(?<= )\d$", r"0\g<0>", text) if found[3] else f"{found[1]:0>2}-{found[2]:0>2}"
    else:
        day = " ".join(re.findall(rf"\d+|(?:(?!{GAP})\D)+", text))
        if not re.fullmatch(r"(\d+ ){0,2}[a-z]{3}( \d+){0,2}", day):
            return None
    return day if (parts := time_parts(day)) and (parts.fields[1] <= 12 or not parts.ordered) else None
