"""Compile kernels once, and keep them outside the installed package."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from platformdirs import user_cache_path


def kernel(function: Callable[..., Any]) -> Any:
    theirs = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = theirs or _cache_folder()  # only for now, since the user's own code shares the setting
    try:
        return numba.njit(function, cache=True, nogil=True)
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def _cache_folder() -> str:
    """The user's cache folder, or where there is none to write in, as in some containers, a temporary one."""
    with suppress(OSError):
        return _writable(user_cache_path("forecause"))
    with suppress(OSError, AttributeError):
        folder = Path(_writable(Path(tempfile.gettempdir(), f"forecause-kernels-{os.getuid()}")))
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o022:  # it holds code, so it must be ours alone
            return str(folder)
    once = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, once, ignore_errors=True)
    return once


def _writable(folder: Path) -> str:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return str(folder)
