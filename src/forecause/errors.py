"""The error that users see, and help with wording it."""

import re
import shlex
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

OUT_OF_MEMORY = (
    "There is not enough memory. Use fewer series or lags, or fewer rows: set frequency and aggregate for a coarser "
    "step, or start and end for a part. If the file itself is too large to read, keep only the columns that you need."
)


class InputError(ValueError):
    """The data or settings cannot be analysed. The message names the cause and what to do."""

    def __init__(self, message: object) -> None:
        super().__init__(without_secrets(str(message)))  # it may quote an address that was put under the wrong key


class NoSuchColumn(InputError):
    def __init__(self, message: object, column: str = "") -> None:
        super().__init__(message)
        self.column = column

    @classmethod
    def among(cls, column: str, choices: Iterable[str]) -> "NoSuchColumn":
        return cls(f"There is no column {column!r}. {suggest(column, choices)}", column)


class TooFewRows(InputError):
    pass


class Unavailable(Exception):
    """Data cannot be had just now. The message says what was tried, and how to supply it."""


def public(url: str) -> str:
    """The address without what may be secret: its user and password, the values in its query, and its fragment."""
    place, mark, query = url.partition("#")[0].partition("?")
    place = re.sub(";[^/]*", "", re.sub("(:/+)[^/]*@", r"\1***@", place, count=1))
    return place + mark + "&".join(re.sub("^([^=]*=(?=[^=]))?.+", r"\1***", part) for part in query.split("&"))


def without_secrets(text: str) -> str:
    return re.sub(r"""(?i)\b(https?|s?ftp):/\S*[^\s'".,:)\]}]""", lambda found: public(found[0]), text)


def shell_word(text: str) -> str:
    """Quoted so that advice can be pasted. Windows's cmd knows no single quotes."""
    quoted = shlex.quote(text)
    return f'"{text}"' if sys.platform == "win32" and quoted != text else quoted


def suggest(wrong: object, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists the choices when none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(str(wrong).casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    shown = [repr(choice) for choice in by_folded.values()]
    if not shown:
        return "There is none to choose from."
    return f"Choose from {', '.join(shown[:16])}{', …' if len(shown) > 16 else '.'}"


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file's name or a config key in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (without_secrets(f"{place}: {error}"),)  # so it keeps its type and its fields
        raise
