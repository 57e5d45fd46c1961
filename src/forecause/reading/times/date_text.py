"""One cell's text as the parts of a date and time."""

import re
import unicodedata
from datetime import date, timedelta
from typing import NamedTuple

from forecause.reading.times.month_names import MONTHS, words_in

ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018}
ERAS |= dict(zip("mtshr", ERAS.values(), strict=True))
ZONES = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "jst": 9}
ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_CLOCK = re.compile(
    r"(?:[t\s,_]+|(?<=日))(\d\d?)[:時](?:(\d\d?)分?(?::?(\d\d(?:\.\d+)?)秒?)?)?\s*(?:([ap])\.?m\.?)?"
    rf"\s*({'|'.join(ZONES)})?\s*(?:([+-])(\d\d?):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*|\s*\((?:.{1,3}|[a-z]{2}st|[^()]+(?:time|zeit))\)"
)
_UNTIL = re.compile(r"\s*(?:[-–—~〜/]|\b(?:to|until|bis|au?|al)\b)\s*")
_ERA = "|".join(ERAS)
_EAST_ASIAN = re.compile(
    rf"({_ERA})?(\d{{1,4}}|元)[年년]度?\s*(?:(\d\d?)[月월]份?\s*(?:(\d\d?)[日일])?|第?([1-4])(?:四半期|季度|분기))?"
)
ERA_YEAR = re.compile(r"([SHR])(\d\d?)(?:[./](\d\d?))?")  # which could as well be a label
_PARTS_OF_YEAR = {"m": 1, "q": 3, "s": 6, "h": 6, "a": 12}  # their lengths in months


class Parts(NamedTuple):
    fields: tuple[int, int, int]  # year, month, day; or as written when `ordered` is False
    ordered: bool = True
    seconds: float = 0
    offset: float | None = None  # of the zone, in seconds
    months: int = 0  # the length of the period that it names, if that is a month or more
    week: int | None = None  # of the year; the column decides how weeks are numbered
    is_range: bool = False  # and these are the parts of its start


def time_parts(cell: str) -> Parts | None:
    """None unless the cell has the shape of a date. Bare numbers do not: their column decides."""
    if not 4 < len(cell) < 80:
        return None
    text = unicodedata.normalize("NFKC", cell).lower()
    return _moment(text) or _range(text)


def _range(text: str) -> Parts | None:
    """From one time to another. The end may be a clock time alone, and the start may leave its year to the end."""
    for mark in _UNTIL.finditer(text) if len(text) > 11 and re.search(r"\d\d", text) else ():
        left, right = text[: mark.start()], text[mark.end() :]
        start, end = _moment(left), _moment(right)
        year = re.search(r"(?<=\s)[12]\d{3}$", right) if not re.search(r"\d{4}", left) else None
        if year and (end or re.fullmatch(r"\d\d?,? \d{4}", right)) and (start := _named_month(f"{left} {year[0]}")):
            before = bool(end and start.fields > end.fields)
            return start._replace(fields=(start.fields[0] - before, *start.fields[1:]), is_range=True)
        if start and (end or (_CLOCK.search(left) and _CLOCK.fullmatch(f" {right}"))):
            return start._replace(is_range=True)
    return None


def _moment(text: str) -> Parts | None:
    text = _WEEKDAY.sub("", text)
    text = re.sub(r"^([12]\d{3})(\d\d)(\d\d)(?:[t :_]|(?=\d\d:))(\d\d?):?(\d\d)", r"\1-\2-\3 \4:\5", text)
    clock = _CLOCK.search(text)
    parts = _date_parts(text[: clock.start()] if clock else text)
    if parts is None or clock is None:
        return parts
    hour, minute, second, half, zone, sign, zone_hour, zone_minute = clock.groups()
    if int(hour) > 24 or int(minute or 0) > 59:
        return None
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    offset = ZONES[zone] * 3600 if zone else None
    if sign:
        offset = int(f"{sign}1") * (int(zone_hour) * 3600 + int(zone_minute or 0) * 60)
    return parts._replace(seconds=hours * 3600 + int(minute or 0) * 60 + float(second or 0), offset=offset)


def _date_parts(text: str) -> Parts | None:
    if found := re.fullmatch(r"(\d{4})[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?", text):
        return Parts((int(found[1]), int(found[2]), int(found[3])))
    if found := re.fullmatch(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", text):
        return Parts((int(found[1]), int(found[2]), int(found[3])), ordered=False)
    if found := re.fullmatch(r"(?P<y>\d{4})[-/ :.]?(?P<part>[mqsha])y?(?P<n>\d\d?)", text) or re.fullmatch(
        r"(?P<part>[sh])(?P<n>[12])[-/ ](?P<y>\d{4})", re.sub(r"^([12])([sh])[-/ ]?", r"\2\1 ", text)
    ):
        months = _PARTS_OF_YEAR[found["part"]]
        before = months * (int(found["n"]) - 1)
        if before == 12:  # a thirteenth month or a third half is the year's average
            return Parts((int(found["y"]), 1, 1), months=12)
        return Parts((int(found["y"]), before + 1, 1), months=months)
    if found := re.fullmatch(r"(?P<y>\d{4})(?:[-/]|\. )(?P<m>\d\d?)", text) or re.fullmatch(
        r"(?P<m>\d\d?)[-/](?P<y>\d{4})", text
    ):
        return Parts((int(found["y"]), int(found["m"]), 1), months=1)
    if found := re.fullmatch(r"(?P<y>\d{4}):(?P<q>[1-4])", text) or re.fullmatch(
        r"(?=q|\dq)q?(?P<q>[1-4])q?[-/ ]?(?P<y>\d{4}|\d\d)", text
    ):
        return Parts((int(found["y"]), 3 * int(found["q"]) - 2, 1), months=3)
    if found := re.fullmatch(r"((?:19|20)\d\d)-([0-3]\d\d)", text):
        return day_of_year(int(found[1]), int(found[2]))
    if found := re.fullmatch(r"(\d{4})[-/ ]?(?:w|kw|wk) ?(\d\d?)", text):
        return Parts((int(found[1]), 1, 1), week=int(found[2]))
    if found := re.fullmatch(r"fy ?(\d{4})|(\d{4})[-/–]\d{4}|(\d{4})–\d\d", text):
        return Parts((int(found[1] or found[2] or found[3]), 1, 1), months=12)
    if found := _EAST_ASIAN.fullmatch(
        re.sub(rf"^({_ERA}) ?(\d\d?|元)[-/.](\d\d?)[-/.](\d\d?)$", r"\1\2年\3月\4日", text)
    ):
        era, year, month, day, quarter = found.groups()
        months = 0 if day else 1 if month else 3 if quarter else 12
        month = 3 * int(quarter) - 2 if quarter else int(month or 1)
        return Parts((ERAS.get(era, 0) + int(year.replace("元", "1")), month, int(day or 1)), months=months)
    return _named_month(text)


def day_of_year(year: int, day: int) -> Parts | None:
    found = date(year, 1, 1) + timedelta(day - 1)
    return Parts((year, found.month, found.day)) if found.year == year else None


def _named_month(text: str) -> Parts | None:
    words, numbers = words_in(text), re.findall(r"\d+", text)
    if len(words) != 1 or words[0] not in MONTHS or len(numbers) not in (1, 2):
        return None
    if len(numbers) == 1 and len(numbers[0]) < 4 and text[0].isdigit():
        return None  # 01-Jan is a day with no year
    year = numbers.pop(0 if len(numbers[0]) == 4 else -1)
    if len(year) not in (2, 4) or any(len(day) > 2 for day in numbers):
        return None
    return Parts((int(year), MONTHS[words[0]], int(numbers[0]) if numbers else 1), months=0 if numbers else 1)
