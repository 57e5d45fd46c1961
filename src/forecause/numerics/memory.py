"""How much memory a process may use, and the limits that follow from it."""

import os
import sys
from contextlib import suppress
from pathlib import Path

USUAL_GB = 4
CONTAINER = Path("/sys/fs/cgroup/memory.max")


def gigabytes() -> int:
    """Windows needs no bound: it refuses memory that it lacks, where others kill the process later."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    caps = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    with suppress(OSError, ValueError):  # there is no container, or its cap is "max"
        caps.append(int(CONTAINER.read_text(encoding="ascii")))
    return min(cap for cap in caps if cap > 0) // 10**9


def with_this_memory(limit: int) -> int:
    """A limit that is set for 4 GB, and grows in proportion if there is more."""
    return limit * max(gigabytes(), USUAL_GB) // USUAL_GB
