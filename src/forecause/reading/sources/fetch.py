"""Get a dataset's files: from the mirror folder, a checked earlier download, each address, or a bundled extract."""

import hashlib
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from forecause.errors import InputError, Unavailable, located, public
from forecause.files import WORKFLOW, flag, write_whole
from forecause.reading.dataset import Dataset, Source, checksum
from forecause.reading.formats.decode import read_bytes
from forecause.reading.load import company_of
from forecause.reading.parse import parse_table
from forecause.reading.shaping.define import Definitions
from forecause.reading.sources.addresses import unsealed, without_password
from forecause.settings import fingerprint

EARLIER = "the earlier download"
MIRROR = "the mirror folder"
EXTRACTS = WORKFLOW / "data" / "extracts"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Fetched:
    path: Path
    origin: Literal["local", "bundled", "extract", "mirror", "network", "earlier"]
    address: str | None = None  # the one that answered, without its secrets

    def provenance(self, source: Source, dataset: Dataset) -> dict[str, Any]:
        """For `result.json`, so with no path and no time."""
        digest = None
        with suppress(OSError), self.path.open("rb") as file:  # to report an unreadable file is the reader's job
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        return {
            "origin": self.origin,
            "addresses": [self.address] if self.address else [public(url) for url in source.url],
            "sha256": digest,
            "checked": dataset.expected_checksum(source) is not None,
            "credit": source.credit,
        }


def local_path(source: Source, folder: Path) -> Path | None:
    """The file on this machine that the source comes from, if any. `folder` is the config's."""
    if source.path:
        return folder / Path(source.path).expanduser()
    if source.bundled:
        return WORKFLOW / "data" / source.bundled
    mirror = os.environ.get("FORECAUSE_DATA_MIRROR")
    return Path(mirror, source.filename) if mirror and Path(mirror, source.filename).exists() else None


def fetch(
    source: Source, dataset: Dataset, folder: Path, downloads: Path, notes: list[str], is_last_try: bool = True
) -> Fetched:
    """A file that holds the source's series, checked against its checksum."""
    local = local_path(source, folder)
    if local and not source.url:
        if dataset.expected_checksum(source):
            with located(source.filename):
                _verified(read_bytes(local), source, dataset)
        log.info(f"Took {source.filename} from {local}")
        return Fetched(local, "bundled" if source.bundled else "local")

    urls = [without_password(unsealed(url)) for url in source.url]
    kept = downloads / f"{fingerprint(urls)}-{source.filename[-100:]}"
    label = kept.with_name(f"{kept.name}.origin")  # so that a later run still knows where the copy came from
    failures = []
    for place, get in _places(source, dataset, local, kept):
        try:
            content = get()
            _verified(content, source, dataset)
        except (Unavailable, InputError) as error:
            failures.append(f"{place}: {str(error).rstrip('.')}")
            log.info(f"Tried {failures[-1]}")
            continue
        log.info(f"Took {source.filename} from {place}, and kept it as {kept}")
        if place != EARLIER:
            write_whole(kept, content)
            write_whole(label, place)
        elif failures:
            notes.append(f"{source.filename} could not be fetched again, so an earlier download was used.")
        if not label.exists():  # an older release kept it
            return Fetched(kept, "earlier")
        first = label.read_text(encoding="utf-8")
        return Fetched(kept, "mirror") if first == MIRROR else Fetched(kept, "network", first)
    if is_last_try and (extract := _extract(source, dataset)):
        notes.append(f"{source.filename} could not be fetched, so the extract that is bundled with Forecause was used.")
        log.info(notes[-1])
        return Fetched(extract, "extract")
    raise Unavailable(
        f"{source.filename} could not be had. Tried {'; '.join(failures)}. To supply it, put the file under "
        "that name in a folder, name the folder in FORECAUSE_DATA_MIRROR, and run again."
    )


def _places(
    source: Source, dataset: Dataset, mirror: Path | None, kept: Path
) -> Iterator[tuple[str, Callable[[], bytes]]]:
    earlier = [(EARLIER, lambda: read_bytes(kept))] if kept.exists() else []
    pinned = dataset.expected_checksum(source) is not None  # without a checksum, newer data is preferred
    if mirror:
        yield MIRROR, lambda: read_bytes(mirror)
    if pinned:
        yield from earlier
    for url in source.url:
        yield public(url), partial(_download, unsealed(url), source.timeout)
    if not pinned:
        yield from earlier


def _download(url: str, timeout: float) -> bytes:
    if flag("OFFLINE"):
        raise Unavailable("FORECAUSE_OFFLINE forbids the network")
    from forecause.reading.sources.download import download

    return download(url, timeout)


def _extract(source: Source, dataset: Dataset) -> Path | None:
    """The bundled part of this very file, if it spans the dataset's dates and passes the same check as a download."""
    path = EXTRACTS / f"extract-of-{source.filename}"
    if not (dataset.start and dataset.end and path.is_file()):
        return None
    try:
        years = _verified(read_bytes(path), source, dataset).index.year
        return path if years[0] <= int(dataset.start[:4]) and int(dataset.end[:4]) <= years[-1] else None
    except ValueError:
        return None


def _verified(content: bytes, source: Source, dataset: Dataset) -> pd.DataFrame:
    expected = dataset.expected_checksum(source)
    wanted = (
        (None if dataset.stack else Definitions(dataset.define).to_read(dataset.columns) or None) if expected else []
    )
    table = source.redated(parse_table(content, source, wanted, [], company_of(source, dataset)).table)
    if expected and (found := checksum(dataset.within_dates(table))) != expected:
        raise InputError(
            f"Its series have the checksum {found}, not {expected}, so it was revised or is damaged. "
            "If it is meant to be other data, set the source's checksum to null."
        )
    return table
