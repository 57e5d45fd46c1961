"""From a file to its text, and the limits on its size."""

import codecs
import re
from pathlib import Path

from forecause.errors import InputError

MAX_BYTES = 200_000_000
MAX_CELLS = 30_000_000
MAX_COLUMNS = 5_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is over the limit of {MAX_BYTES // 10**6} MB, unpacked. Keep only the columns you need."
        )


def check_cells(cells: int, columns: int = 0) -> None:
    if cells > MAX_CELLS or columns > MAX_COLUMNS:
        raise InputError(
            f"The table is over the limit of {MAX_COLUMNS:,} columns or {MAX_CELLS:,} cells. Keep only what you need."
        )


def read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError("This is not a file." if path.exists() else "There is no such file. Check the path.")
        check_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from None


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = encoding or _encoding_of(content, notes)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Try utf-8, cp1252 or shift_jis.") from None
    except UnicodeError:
        raise InputError(f"The file is not {encoding} text. Save it as CSV or Excel, or set encoding.") from None
    if "\0" in text:
        raise InputError("The file is not text. Save it as CSV or Excel.")
    return text.replace("\ufeff", "").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_of(content: bytes, notes: list[str]) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        encoding, name = ("cp932", "Shift_JIS") if _is_japanese(content) else ("cp1252", "Windows-1252")
        notes.append(f"The file is not UTF-8, and was read as {name}. If names look wrong, set encoding.")
        return encoding
    return "utf-8"


def _is_japanese(content: bytes) -> bool:
    """Western text often decodes as Shift_JIS too, but into rare characters in the middle of Latin words."""
    try:
        runs = re.findall(r"([A-Za-z]?)([^\0-\x7f]+)", content.decode("cp932")[:100_000])
    except UnicodeDecodeError:
        return False
    common = sum(b"\x81" <= run[0].encode("cp932") < b"\x99" and (not letter or len(run) > 1) for letter, run in runs)
    return common > len(runs) / 2
