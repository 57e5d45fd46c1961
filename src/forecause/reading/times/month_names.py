"""The words that dates are written with. A whole column decides their language, as listopad is October or November."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from datetime import date
from functools import cache
from typing import TypeVar

_ENGLISH = "january february march april may june july august september october november december"
MONTHS = {name: k for k, full in enumerate(_ENGLISH.split(), 1) for name in (full, full[:3], full[:4])}
SHORT_MONTHS = {month: name for name, month in MONTHS.items() if len(name) == 3}
_ROMAN = {
    numeral: k
    for k, numeral in enumerate(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"], 1)
}
_LANGUAGES = "de fr es pt it nl ru pl tr uk cs sk hu ro sv da nb fi el bg hr sl sr et lv lt ca id vi th zh ko ar he"
LOCALES = ("en", *_LANGUAGES.split(), "de_AT", "es_PE", "sr_Latn", "ar_SY", "ja", "zh_Hant")
# Common in dates, but not in Babel's patterns.
_FILLERS = {"en": "st nd rd th of at", "de": "den um", "fr": "er le à", "es": "del a las", "pt": "às", "ca": "de"}
_FILLERS |= {"pl": "r roku", "ru": "год года в", "uk": "року о", "vi": "ngày lúc", "th": "พ.ศ. เวลา", "he": "ל"}
_FILLERS |= {"da": "kl", "nb": "kl", "sv": "den kl", "fi": "klo"}
MOST_WORDS = 30  # twelve months, some in two forms, and a heading
MOST_SHARED = 2  # months whose names mean other months in another language
GAP = r"[\s.,،/()_'’׳-]"

Found = TypeVar("Found")


def words_in(text: str) -> list[str]:
    """Those that could be a month's name, in an English date in lower case."""
    return re.findall(r"[^\0-@\[-`{-\x7f\s]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|\bof\b", "", text))


def plain(text: str) -> str:
    """Without capitals, accents or direction marks, and with ordinary digits and spaces."""
    text = unicodedata.normalize("NFKD", text).casefold().replace("ı", "i")
    text = unicodedata.normalize(
        "NFC", re.sub("[\u0300-\u036f\u061c\u200b-\u200f\u202a-\u202e\u2066-\u2069]", "", text)
    )
    return re.sub(r"(?![0-9])\d", lambda digit: str(int(digit[0])), text)


def months_among(words: Collection[str], fewest: int = 3) -> dict[str, int]:
    """The number of each word that is a month, in the language that knows most of them. None, if it knows too few."""
    distinct = set(words) - {""}
    if not fewest <= len(distinct) <= MOST_WORDS:
        return {}
    keys = {word: _key(plain(word)) for word in distinct if re.search(r"[^\W\d]", word)}
    if set(keys.values()) >= _ROMAN.keys():  # with fewer, they may be quarters
        return {word: _ROMAN[key] for word, key in keys.items() if key in _ROMAN}
    if len(keys) < fewest:
        return {}

    def known(locale: str) -> dict[str, int]:
        return {word: _months(locale)[key] for word, key in keys.items() if key in _months(locale)}

    def is_sure(locale: str, found: dict[str, int]) -> bool:
        months = len(set(found.values()))
        return months == 12 or (len(found) == len(keys) and (locale == "en" or months > MOST_SHARED))

    best, *others = fullest(known, is_sure).values()
    agreed = all(other.get(word, month) == month for other in others for word, month in best.items())
    return best if agreed and len(set(best.values())) >= fewest and 2 * len(best) >= min(len(keys), 20) else {}


def fullest(
    read: Callable[[str], dict[str, Found]], is_sure: Callable[[str, dict[str, Found]], bool]
) -> dict[str, dict[str, Found]]:
    """The readings of the languages that read the most. Each is slow to load, so a sure one ends the search."""
    readings = {}
    for locale in LOCALES:
        readings[locale] = found = read(locale)
        if is_sure(locale, found):
            return {locale: found}
    most = max(map(len, readings.values()))
    return {locale: found for locale, found in readings.items() if len(found) == most}


def in_english(text: str, locale: str) -> str:
    """A `plain` date with English for its month and half of the day, and without the words that add nothing."""
    pattern, meanings = _vocabulary(locale)
    return pattern.sub(lambda found: f" {meanings[_key(found[0])]} ", text)


def as_written(day: date, whole_month: bool, locale: str) -> list[str]:
    """The ways in which a language writes a date, made `plain`."""
    from babel.dates import format_date, format_skeleton

    if whole_month:
        return [plain(format_skeleton(form, day, locale=locale)) for form in ("yMMMM", "yMMM")]
    return [plain(format_date(day, form, locale)) for form in ("long", "medium")]


def _key(word: str) -> str:
    return re.sub(rf"{GAP}|(?<!\d)0(?=\d)", "", word)


@cache
def _month_names(locale: str) -> dict[str, int]:
    """In full, in short, and by their first three or four letters where no other month starts so."""
    if locale == "en":
        return MONTHS
    from babel.dates import get_month_names

    forms = [get_month_names(w, c, locale) for w in ("wide", "abbreviated") for c in ("format", "stand-alone")]
    names = {plain(name): month for form in forms for month, name in form.items() if not name.isdigit()}
    starts = {(name[:n], month) for name, month in names.items() for n in (3, 4) if name[:n].isalpha()}
    rivals = [start for start, _ in starts | MONTHS.items()]
    only = {start: month for start, month in starts if rivals.count(start) == 1}
    return only | names | ({"mrz": 3} if locale == "de" else {})


@cache
def _months(locale: str) -> dict[str, int]:
    return {_key(name): month for name, month in _month_names(locale).items()}


@cache
def _vocabulary(locale: str) -> tuple[re.Pattern[str], dict[str, str]]:
    """What finds the words of a language's dates, and what stands for each. One that may mean nothing ends in '?'."""
    from babel import Locale
    from babel.dates import tokenize_pattern

    def literals(forms: Iterable[object]) -> list[str]:
        tokens = (token for form in forms for token in tokenize_pattern(getattr(form, "pattern", str(form))))
        return [word for kind, text in tokens if kind == "chars" for word in str(text).split() if word != ":"]

    data, widths = Locale.parse(locale), ("wide", "abbreviated")
    skeletons = [form for name, form in data.datetime_skeletons.items() if re.fullmatch("G?y[ME]*d?", name)]
    idle = literals([*data.date_formats.values(), *skeletons]) + _FILLERS.get(locale[:2], "").split()
    idle += [name for days in data.days.values() for w in widths for name in (*days[w].values(), data.eras[w][1])]
    meant = dict.fromkeys(["h", *literals([*data.time_formats.values(), data.datetime_skeletons["H"]])], ":")
    meant |= {name: "utc" for width in ("short", "long") for name in data.time_zones["Etc/UTC"].get(width, {}).values()}
    meant |= {data.day_periods["format"][w].get(half, half): half for w in widths for half in ("am", "pm")}
    meant |= {name: SHORT_MONTHS[month] for name, month in _month_names(locale).items()}

    idle_keys = {_key(plain(word)) for word in idle}
    meanings = dict.fromkeys(idle_keys, "")
    meanings |= {key: meaning + "?" * (key in idle_keys) for w, meaning in meant.items() if (key := _key(plain(w)))}
    words = sorted(filter(_key, map(plain, {*idle, *meant})), key=lambda word: -len(_key(word)))
    forms = (f"{GAP}*".join(map(_form, re.findall(rf"\d+|(?:(?!{GAP})\D)+", word))) for word in words)
    # The scripts that have no capitals also join their words, or put a prefix on them.
    edge = "[a-zα-ωа-џ]"
    first = re.escape("".join({"0", *(_key(word)[0] for word in words)}))  # for speed
    return re.compile(rf"(?=[{first}])(?<!{edge})(?:{'|'.join(forms)})(?!{edge})"), meanings


def _form(part: str) -> str:
    return rf"(?<!\d)0?{part}(?!\d)" if part.isdigit() else re.escape(part)
