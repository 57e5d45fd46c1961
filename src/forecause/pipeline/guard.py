"""The output folder: one run in it at a time, room to write, and nothing left of an earlier run's failures."""

import os
import sys
from functools import cache
from pathlib import Path
from typing import NoReturn

from filelock import BaseFileLock, FileLock, Timeout

from forecause.analysis.documents import problem_in
from forecause.files import remove_drafts, write_failure, write_whole


def stop(message: object, status: int) -> NoReturn:
    print(f"forecause: {message}", file=sys.stderr)
    sys.exit(status)


def anchor_mirror() -> None:
    """Make FORECAUSE_DATA_MIRROR absolute. After Snakemake's --directory, only PWD knows where it was meant from."""
    if mirror := os.environ.get("FORECAUSE_DATA_MIRROR"):
        folder = Path(mirror) if Path(mirror).exists() else Path(os.environ.get("PWD", ""), mirror)
        os.environ["FORECAUSE_DATA_MIRROR"] = str(folder.resolve())


def take_folder(folder: Path) -> None:
    hold_folder(folder)
    for part in ("results", "figures", "data/downloads"):
        remove_drafts(folder / part)
    check_writable(folder)


def write_error(folder: Path) -> OSError | None:
    try:
        write_whole(folder / ".probe", bytes(100_000))
        (folder / ".probe").unlink(missing_ok=True)
    except OSError as error:
        return OSError(error.errno, error.strerror, str(folder))
    return None


def check_writable(folder: Path) -> None:
    for part in ("results", "figures", ".snakemake"):
        if error := write_error(folder / part):
            stop(write_failure(error), 1)


@cache  # which also keeps the lock alive
def hold_folder(folder: Path) -> BaseFileLock:
    """Unlike Snakemake's own lock, this one ends with the process, so a killed run needs no unlocking."""
    lock = FileLock(folder / ".snakemake" / "forecause.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        stop(f"Another run is using {folder}. Wait for it to end, or choose another folder.", 1)
    except OSError as error:
        stop(write_failure(error), 1)
    return lock


def failures(paths: list[str]) -> list[Path]:
    """The outputs that only record a problem. Once they are removed, their jobs run again."""
    return [path for path in map(Path, paths) if path.exists() and problem_in(path)]
