"""Checks on the options of a method, and the limits on their size."""

import math
from collections.abc import Callable, Collection
from numbers import Integral, Real
from typing import Any, TypeAlias

from forecause.errors import InputError, suggest

Progress: TypeAlias = Callable[[int, int], None]  # told how many pieces of work are done, and how many there are

MAX_LAG = 200
MAX_GROUP = 20
MAX_PANEL_ROWS, ROWS_FOR_A_UNIT = 600_000, 20  # in 4 GB, where a unit's own models take as much as so many more rows
MAX_DRAWS = 100_000
MAX_TERMS = 3_000
MAX_DESIGN_CELLS = 400_000_000


def whole(name: str, value: Any, least: int = 1, most: int = MAX_LAG) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)


def positive(name: str, value: Any, below: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < below:
        bound = f" and below {below:g}" if below < math.inf else ""
        raise InputError(f"{name} must be a number above 0{bound}, not {value!r}.")
    return float(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} cannot be {value!r}. {suggest(value, choices)}")
    return value


def check_switches(**switches: Any) -> None:
    for name, value in switches.items():
        if isinstance(value, str) or value not in (True, False):  # "no" would count as True
            raise InputError(f"{name} must be True or False, not {value!r}.")


def checked_seed(value: Any) -> int:
    return whole("seed", value, 0, 2**63)


def usual_lags(rows: int) -> int:
    """How far back to look when nobody says: 4 steps in 100 rows, 6 in 300, 10 in 1,000, at most 12."""
    return max(1, min(12, int(rows ** (1 / 3) + 1e-9), rows // 16))
