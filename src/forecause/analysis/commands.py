"""A command to paste, which reads the data just as a result did."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from forecause.analysis.documents import Document
from forecause.errors import shell_word
from forecause.reading.options import OTHER_COLUMNS, Reading, Shaping

NO_FLAG = ("url", "bundled", "shift_years")


def forecast_command(data: Document, options: Mapping[str, Any], paths: Sequence[str]) -> str | None:
    """None if only a config can say how the files are read. With no `paths`, it is for the files' own folder."""
    readings = [{key: own[key] for key in (*Reading.model_fields, *NO_FLAG) if key in own} for own in data["reading"]]
    if any(each != readings[0] or each.keys() & NO_FLAG for each in readings):
        return None
    shaping = {
        key: data["settings"][key] for key in Shaping.model_fields if key in data["settings"] and key != "columns"
    }
    words = ["forecause", "forecast", *(paths or data["files"])]
    for key, value in {**options, **readings[0], **shaping}.items():
        flag = f"--{key.replace('_', '-')}"
        if isinstance(value, bool):
            words.append(flag if value else flag.replace("--", "--no-"))
        else:
            words += [word for each in _values(key, "none" if value is None else value) for word in (flag, each)]
    return " ".join(map(shell_word, words))


def _values(key: str, value: Any) -> Iterator[str]:
    """One for each time that the flag is given."""
    if isinstance(value, dict):
        for name, own in value.items():
            yield from (f"{name}=" * (name != OTHER_COLUMNS) + each for each in _values(key, own))
    elif key == "transform":
        yield ",".join(value) or "none"
    else:
        yield from map(str, value if isinstance(value, list) else [value])
