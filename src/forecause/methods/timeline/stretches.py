"""Search the stretches of a record in linear time."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from forecause.numerics.arrays import Floats, Ints


@lru_cache(maxsize=32)
def stretches(rows: int, shortest: int, longest: int, growth: float = 1.4, overlaps: int = 4) -> tuple[Ints, Ints]:
    """The first row of each stretch, and the row after its last. Any stretch lies close to one of these."""
    firsts, ends, width = [], [], float(shortest)
    while width < longest * growth:
        size = min(round(width), longest)
        firsts.append(np.append(np.arange(0, rows - size, max(1, size // overlaps)), rows - size))
        ends.append(firsts[-1] + size)
        width *= growth
    return np.concatenate(firsts), np.concatenate(ends)


def sharpened(merit: Callable[[Any, Any], Floats], first: int, end: int, rows: int, shortest: int) -> tuple[int, int]:
    """Move each end of a stretch in turn to where `merit(first, end)` is greatest."""
    for _ in range(2):
        firsts = np.arange(max(0, end - rows + 1), end - shortest + 1)
        first = int(firsts[merit(firsts, end).argmax()])
        ends = np.arange(first + shortest, min(rows, first + rows - 1) + 1)
        end = int(ends[merit(first, ends).argmax()])
    return first, end
