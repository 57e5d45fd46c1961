"""Which encoding a text has, when it is not Unicode.

A table may have only three words beyond ASCII. So each encoding's reading of them is priced by how seldom its letters
follow each other in a language that the encoding serves, going by the names in Babel's data. A cost is minus the
logarithm of a chance.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import chain, islice, pairwise
from operator import add

SAMPLED_WORDS, SAMPLED_LINES = 300, 20_000
RIVAL_WITHIN = 7.0

_WESTERN, _CENTRAL, _BALTIC = "fr de es pt it sv da fi nl ca is", "pl cs hu ro hr sl sk", "lt lv et"
# The cost of each encoding for being rare, and its languages.
_ENCODINGS = {
    "cp1252": (0, _WESTERN),
    "cp1250": (2, _CENTRAL),
    "cp1251": (0.5, "ru uk bg sr"),
    "cp932": (1, "ja"),
    "gb18030": (1, "zh"),
    "cp949": (1, "ko"),
    "cp950": (2, "zh_Hant"),
    "cp1254": (3, "tr"),
    "cp1253": (4, "el"),
    "cp1256": (3, "ar"),
    "cp1255": (4, "he"),
    "cp1257": (5, _BALTIC),
    "cp874": (3, "th"),
    "euc_jp": (3, "ja"),
    "iso8859_2": (4, _CENTRAL),
    "koi8_r": (3.5, "ru"),
    "cp866": (4, "ru"),
    "mac_roman": (5, _WESTERN),
}
# The bytes of the signs and everyday characters, which each national standard sets apart from the rare ones.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x87-\x98].",
    "cp949": rb"[\xa1-\xa3\xa7\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "euc_jp": rb"[\xa1-\xa5\xb0-\xcf].",
    "cp950": rb"[\xa1\xa2\xa4-\xc6].",
}
_USUAL_SIGNS, _RARE_SIGNS = "_°º‰µ²³€£’–\xa0（）：、℃％", "@[\\]^`{|}~¥§©®±×‘“”„«»…ª¿¡½—·№،"
_SIGNS = re.escape(_USUAL_SIGNS + _RARE_SIGNS)
_WORD = re.compile(rf"[^\0-?\x7f{_SIGNS}]+")
# Signs that stand where a letter would.
_MISPLACED = re.compile(
    rf"(?<=[^\W\d_])(?![\0-\x7f–’·\xa0（）：、])[{_SIGNS}](?=[^\W\d_])|[a-z][±¿¡§€‰]|©[a-z]|¡[CF]\b|[a-z]–[a-z]"
)
_LATIN = f"{_WESTERN} {_CENTRAL} {_BALTIC} tr".split()
_USUAL_SIGN, _AGAIN, _RARE_SIGN, _SLIP, _CAPITALS, _LOANWORD = 5.0, 2.0, 10.0, 7.0, 2.0, 4.0  # costs
_TRUSTED_AFTER = 70  # times that a run of letters was met, before what followed it counts for half


def likely_encodings(content: bytes) -> dict[str, str]:
    """The encodings that fit best, likeliest first, each with some words as it reads them. No two read them alike."""
    lines = list(islice((line for line in content.splitlines() if not line.isascii()), SAMPLED_LINES))
    words: dict[bytes, bytes] = {}  # by their letters, so that a column of prices counts as one word
    for line in lines:  # no encoding here has these bytes within a character
        found = (word for word in re.split(rb"[\0-/:-?]", line[:100_000]) if not word.isascii())
        words |= {word.translate(None, b"0123456789"): word for word in found}
        if len(words) > SAMPLED_WORDS:
            break
    sample, texts = b" ".join(list(words.values())[:SAMPLED_WORDS]), {}
    for encoding in _ENCODINGS:
        with suppress(UnicodeError):
            texts[encoding] = sample.decode(encoding)[:20_000]
    costs = {each: _cost(text, each) + _SLIP * _unclosed(lines, each) for each, text in texts.items()}
    best = [each for each in sorted(costs, key=costs.__getitem__) if costs[each] <= min(costs.values()) + RIVAL_WITHIN]
    firsts = {texts[encoding]: encoding for encoding in reversed(best)}
    return {encoding: texts[encoding] for encoding in best if encoding in firsts.values()}


def _unclosed(lines: list[bytes], encoding: str) -> bool:
    """An East Asian encoding may take a bracket for the second half of a character."""
    text = b"\n".join(line[:100_000] for line in lines[:20]).decode(encoding, "ignore")
    return text.count("[") != text.count("]") or text.count("{") != text.count("}")


def _cost(text: str, encoding: str) -> float:
    rarity, languages = _ENCODINGS[encoding]
    words = _WORD.findall(text)
    slips = len(_MISPLACED.findall(text))
    slips += sum(a.islower() and b.isupper() and not (a + b).isascii() for a, b in pairwise(text))
    cost = rarity + _SLIP * slips + _CAPITALS * any(word[1:] != word[1:].lower() for word in words)
    for sign, count in Counter(re.findall(f"[{_SIGNS}]", text)).items():
        cost += _USUAL_SIGN + _AGAIN * (count - 1) if sign in _USUAL_SIGNS else _RARE_SIGN * (count + 1) / 2
    if languages[:2] not in _LATIN:  # only in East Asia is it usual to change script within a word
        runs = re.findall("[A-Za-z]+|[^A-Za-z ]+", " ".join(words))
        if encoding in _EVERYDAY:
            cost += _LOANWORD * len(re.findall(r"[a-z](?=[^\0-\x7f])|[^\0-\x7f](?=[a-z])", " ".join(words)))
        else:
            cost += _SLIP * (len(runs) - len(words))
        cost += sum(_spelling(run, "en", encoding) for run in runs if run.isascii())
        words = [run for run in runs if not run.isascii()]
    # A word may be in another of the encoding's languages, as places are. The commoner languages are listed first.
    spellings = [[_spelling(word, language, encoding) for word in words] for language in languages.split()]
    borrowed = [min(each) + _LOANWORD for each in zip(*spellings, strict=True)]
    return cost + min(rank / 3 + sum(map(min, own, borrowed)) for rank, own in enumerate(spellings))


def _spelling(word: str, language: str, encoding: str) -> float:
    if len(word) == 1 and word.isascii():
        return 1.0  # a unit, as in °C
    counts, spaced = _counts(language), f"\0 {_lower(word)} "
    spelt = initials = 0.0
    for k, letter in enumerate(spaced[2:], 2):
        chance = counts[letter] / counts[""] + _least_chance(letter, language, encoding)
        initials -= math.log(chance)
        for before in (spaced[k - 1], spaced[k - 2 : k]):
            chance = (counts[before + letter] + _TRUSTED_AFTER * chance) / (counts[before] + _TRUSTED_AFTER)
        spelt -= math.log(chance)
    return min(spelt, initials) if word.isupper() and len(word) < 5 else spelt  # it may be an acronym


def _least_chance(letter: str, language: str, encoding: str) -> float:
    """Names, which are mostly foreign and have no grammar, lack some of a language's everyday letters."""
    if letter.isascii() or (language == "ja" and re.match("[ぁ-んｦ-ﾟ]", letter)):
        return 0.003
    if encoding not in _EVERYDAY:
        return 0.001 if _counts(language)[letter] > 2 else 1e-6
    everyday = re.fullmatch(_EVERYDAY[encoding], letter.encode(encoding, "replace"), re.DOTALL)
    return 1e-6 if not everyday else 4e-4 if language == "ko" else 2e-4


def _lower(text: str) -> str:
    return text.replace("İ", "i").lower()


@cache
def _counts(language: str) -> Counter[str]:
    """Of the runs of up to three letters, with a space for the edge of a word."""
    from babel import Locale

    data = Locale.parse(language)
    kinds = [data.languages, data.territories, data.currencies, data.unit_display_names, data.meta_zones]
    names = _lower(" ".join(_texts([*kinds, data.months, data.days])))
    if language == "ro":  # the old encodings have a cedilla for the comma below
        names = names.replace("ș", "ş").replace("ț", "ţ")
    text = f" {' '.join(set(_WORD.findall(names)))} "
    pairs = list(map(add, text, text[1:]))
    return Counter(chain(text, pairs, map(add, pairs, text[2:]), [""] * len(text)))


def _texts(nested: object) -> Iterator[str]:
    if isinstance(nested, str):
        yield nested
    elif isinstance(nested, Mapping | list):
        for each in nested.values() if isinstance(nested, Mapping) else nested:
            yield from _texts(each)
