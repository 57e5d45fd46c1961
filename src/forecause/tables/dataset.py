"""Sources and datasets, as the config describes them."""

import hashlib
import re
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal
from urllib.parse import unquote, urlsplit

import pandas as pd
from pydantic import BeforeValidator, PositiveFloat, model_validator

from forecause.errors import InputError
from forecause.settings import Names, fingerprint
from forecause.tables.gaps import Gaps
from forecause.tables.read import Reading


def _steps(value: Any) -> Any:
    return [step.strip() for step in value.split(",")] if isinstance(value, str) else value


def _moment(value: Any) -> str:
    """YAML makes a date of 2020-01-16, and a number of 1821."""
    if re.match(r"\d\d?[-/.]\d\d?[-/.]", str(value)):
        raise InputError(f"{value} could be read two ways. Write it year first, like 2020-03-01.")
    return str(value)


Steps = Annotated[list[Literal["log", "diff", "sqrt", "arctan"]], BeforeValidator(_steps)]
Moment = Annotated[str, BeforeValidator(_moment)]


class Source(Reading):
    """One file: where it is, and how to read it."""

    path: str | None = None
    url: Names = []
    bundled: str | None = None
    file: str | None = None  # its name in the mirror folder, if not the last part of the first url
    checksum: str | dict[str, str] | None = None
    timeout: PositiveFloat = 120
    credit: str | None = None

    def places(self) -> list[str]:
        return [key for key in ("path", "url", "bundled") if getattr(self, key)]

    @model_validator(mode="after")
    def _one_place(self) -> "Source":
        if len(self.places()) != 1:
            raise InputError(
                f"Say where the data is with one key: path or url, not {' and '.join(self.places()) or 'none'}."
            )
        for url in self.url:
            if urlsplit(url).scheme not in ("http", "https"):
                raise InputError(f"url must start with http:// or https://, not {url!r}. For a local file use path.")
        return self

    @property
    def filename(self) -> str:
        given = self.file or self.path or self.bundled or unquote(urlsplit(self.url[0]).path)
        return PurePosixPath(given.replace("\\", "/")).name.strip(".") or "download"


class Dataset(Source):
    """A source's own keys, or `source`, or `join`; then the dates and transforms to apply."""

    source: str | None = None
    join: list[str | Source] = []
    columns: Names = []
    start: Moment | None = None
    end: Moment | None = None
    gaps: Gaps = "refuse"
    zeros: float | None = None
    transform: Steps | dict[str, Steps] = []

    def places(self) -> list[str]:
        return super().places() + [key for key in ("source", "join") if getattr(self, key)]

    @model_validator(mode="after")
    def _reading_keys_belong_to_files(self) -> "Dataset":
        stray = sorted(self.model_fields_set & Source.model_fields.keys())
        if stray and (self.source or self.join):
            raise InputError(f"{stray[0]} describes one file, so it belongs in that file's entry.")
        return self

    def resolved(self, sources: dict[str, Source]) -> "Dataset":
        """The same dataset in one form: with every file written out under `join`."""
        own = {key: value for key, value in self.given().items() if key in Source.model_fields}
        rest = {key: value for key, value in self.given().items() if key not in (*own, "source", "join")}
        parts = self.join or [self.source or Source(**own)]
        return Dataset(join=[sources[part] if isinstance(part, str) else part for part in parts], **rest)

    @property
    def files(self) -> list[Source]:
        return [part for part in self.resolved({}).join if isinstance(part, Source)]

    @property
    def selection(self) -> str:
        """Stands for the columns and dates in use, so that a checksum can say what it was made for."""
        return fingerprint([sorted(self.columns), self.start, self.end])

    def expected_checksum(self, source: Source) -> str | None:
        return source.checksum.get(self.selection) if isinstance(source.checksum, dict) else source.checksum

    def within_dates(self, table: pd.DataFrame) -> pd.DataFrame:
        if self.start is None and self.end is None:
            return table
        try:
            if isinstance(table.index, pd.DatetimeIndex):
                kept = table.loc[self.start : self.end]
            else:
                kept = table[(table.index >= float(self.start or "-inf")) & (table.index <= float(self.end or "inf"))]
        except (TypeError, ValueError, KeyError):
            raise InputError(
                f"start and end must be times like those in the data, not {self.start} and {self.end}."
            ) from None
        if not len(kept) and len(table):
            raise InputError(
                f"No row lies between start and end. The data runs from {table.index[0]} to {table.index[-1]}."
            )
        return kept


def checksum(table: pd.DataFrame) -> str:
    """SHA-256 of the series themselves, so that the form of the file and the order of its columns do not matter."""
    times = table.index.as_unit("us").asi8 if table.index.dtype.kind == "M" else table.index.to_numpy()
    series = sorted((table[name].to_numpy("<f8") + 0.0).tobytes() for name in table)
    return hashlib.sha256(b"".join([times.astype("<f8").tobytes(), *series])).hexdigest()
