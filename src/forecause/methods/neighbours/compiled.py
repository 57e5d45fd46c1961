"""Compile kernels once, wherever the package is installed."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Any:
    """Compile with numba, which caches beside the source or, failing that, in the user's cache folder."""
    try:
        return numba.njit(function, cache=True, nogil=True)
    except RuntimeError:  # neither can be written, as in some containers
        numba.config.CACHE_DIR = _private_folder()
        return numba.njit(function, cache=True, nogil=True)


def _private_folder() -> str:
    # The cache holds code, so a folder that someone else could write to will not do.
    folder = Path(tempfile.gettempdir(), f"forecause-kernels-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    return str(folder) if status.st_uid == os.getuid() and not status.st_mode & 0o022 else tempfile.mkdtemp()
