"""Sources and datasets, as the config describes them."""

import hashlib
import re
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath
from typing import Annotated, Any
from urllib.parse import unquote, urlsplit

import numpy as np
import pandas as pd
from pydantic import AfterValidator, Field, PositiveFloat, model_validator

from forecause.errors import InputError, public
from forecause.reading.options import Reading, Shaping
from forecause.reading.shaping.panel import calendar_of, is_panel, times_of
from forecause.reading.sources.addresses import check_address
from forecause.reading.values.durations import is_duration, seconds_in
from forecause.settings import ONE_OR_MORE, fingerprint

FOR_ALL_FILES = {"missing", "where", "unit"}  # keys of a file that may also stand beside `source` or `join`


class Source(Reading):
    """One file: where it is, and how to read it."""

    path: str | None = None
    url: Annotated[list[Annotated[str, AfterValidator(check_address)]], ONE_OR_MORE] = []
    bundled: str | None = None
    file: str | None = None  # its name in the mirror folder, if not the last part of the first url
    checksum: str | dict[str, str] | None = None
    timeout: PositiveFloat = 120
    credit: str | None = None
    shift_years: Annotated[int, Field(ge=-1000, le=1000)] = 0  # to set one period beside another

    def places(self) -> list[str]:
        return [key for key in ("path", "url", "bundled") if getattr(self, key)]

    @model_validator(mode="after")
    def _one_place(self) -> "Source":
        if len(self.places()) != 1:
            raise InputError(
                f"Say where the data is with one key: path or url, not {' and '.join(self.places()) or 'none'}."
            )
        if re.match("(?i)(https?|s?ftp):[/\\\\]", self.path or ""):
            raise InputError("This is an address, not a path. Download the file, or give it as url in a config.")
        return self

    @property
    def filename(self) -> str:
        given = self.file or self.path or self.bundled or unquote(urlsplit(public(self.url[0])).path)
        return PurePosixPath(given.replace("\\", "/")).name.strip(".") or "download"

    def redated(self, table: pd.DataFrame) -> pd.DataFrame:
        if not self.shift_years:
            return table
        if not (isinstance(table.index, pd.DatetimeIndex) and table.index.is_month_start.all()):
            raise InputError("shift_years needs a single unit's yearly, quarterly or monthly rows.")
        return table.set_axis(table.index + pd.DateOffset(years=self.shift_years))


class Dataset(Shaping, Source):
    """A source's own keys, or `source`, or `join`; then the dates and transforms to apply."""

    source: str | None = None
    join: list[str | Source] = []

    def places(self) -> list[str]:
        return super().places() + [key for key in ("source", "join") if getattr(self, key)]

    @model_validator(mode="after")
    def _reading_keys_belong_to_files(self) -> "Dataset":
        stray = sorted(self.model_fields_set & Source.model_fields.keys() - FOR_ALL_FILES)
        if stray and (self.source or self.join):
            raise InputError(f"{stray[0]} describes one file, so it belongs in that file's entry.")
        return self

    @classmethod
    def of_files(cls, paths: Sequence[Path], options: dict[str, Any]) -> "Dataset":
        """Files that all take the same options, as on the command line."""
        reading = Reading.checked({key: value for key, value in options.items() if key in Reading.model_fields})
        shaping = {key: value for key, value in options.items() if key not in Reading.model_fields}
        return cls.checked(
            {"join": [Source.checked({"path": str(path), **reading.given()}) for path in paths], **shaping}
        )

    def resolved(self, sources: dict[str, Source]) -> "Dataset":
        """The same dataset in one form: with every file written out under `join`."""
        own = {key: value for key, value in self.given().items() if key in Source.model_fields}
        rest = {key: value for key, value in self.given().items() if key not in (*own, "source", "join")}
        parts = [sources[part] if isinstance(part, str) else part for part in self.join or filter(None, [self.source])]
        return Dataset(join=[Source(**own | part.given()) for part in parts] or [Source(**own)], **rest)

    def with_urls(self, change: Callable[[str], str]) -> "Dataset":
        files = [file.model_copy(update={"url": list(map(change, file.url))}) for file in self.files]
        return self.resolved({}).model_copy(update={"join": files})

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
        times = calendar_of(table.index)
        try:
            if isinstance(times, pd.DatetimeIndex):
                kept = times[times.slice_indexer(self.start, self.end)]
            else:
                kept = times[(times >= _number(self.start or "-inf")) & (times <= _number(self.end or "inf"))]
        except (TypeError, ValueError, KeyError):
            raise InputError(
                f"start and end must be times like those in the data, not {self.start} and {self.end}."
            ) from None
        if not len(kept) and len(table):
            raise InputError(f"No row lies between start and end. The data runs from {times[0]} to {times[-1]}.")
        return table[times_of(table.index).isin(kept)]


def _number(time: str) -> float:
    return seconds_in(time) if is_duration(time) else float(time)


def checksum(table: pd.DataFrame) -> str:
    """SHA-256 of the series themselves, so that the form of the file and the order of its columns do not matter."""
    index = times_of(table.index)
    times = index.as_unit("us").asi8 if index.dtype.kind == "M" else index.to_numpy()
    units = "\n".join(map(str, table.index.get_level_values(0))).encode() if is_panel(table) else b""
    values = (table[name].to_numpy("<f8") + 0.0 for name in table)
    series = sorted(np.where(np.isnan(each), np.nan, each).tobytes() for each in values)  # NaN has many forms
    return hashlib.sha256(b"".join([units, times.astype("<f8").tobytes(), *series])).hexdigest()
