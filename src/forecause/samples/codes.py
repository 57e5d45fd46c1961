"""Spot the numbers that publishers write where there is no value, such as −99.99."""

from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecause.numerics.arrays import Bools, Data, Floats, Ints

# Every run of nines, with the point anywhere. Files stored in single precision hold −99.98999786 for −99.99.
_NINES = {
    float(stored): code
    for digits in range(2, 11)
    for places in range(min(digits, 4) + 1)
    for code in (sign * (10**digits - 1) / 10**places for sign in (1, -1))
    if code >= 99 or code < 0
    for stored in (code, np.float32(code) if places and digits < 8 else code)
}
_SORTED = np.array(sorted(_NINES))
_SETTLED = "settled_codes"

FEW_LEVELS = 10
MOST_CODES = 3  # at each end of the values
NEAR = 0.3  # of a code's size: a pressure of 999.9 beside one of 1005 is a value, however steady the rest
OFF = 0.25  # of the range of the rest: a wider gap than the largest value of a series usually leaves
FAR = 3  # ranges of the rest, beyond which even a single 99 is no measurement
SMALL_SCALE = 4  # whole numbers from −1 up to this are a rating or a sign


class Code(NamedTuple):
    value: float
    cells: int
    sure: bool  # or else it could be a value


def _are_nines(values: Floats) -> Bools:
    return _SORTED.take(_SORTED.searchsorted(values), mode="clip") == values


def find_codes(values: Floats) -> list[Code]:
    """The codes among the values of one series, which may hold NaN.

    Any number can be one, if it repeats and stands apart from the rest. Nines need less of either.
    """
    levels, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    nines = _are_nines(levels)
    suspect = nines | (levels == -1)
    for end in (np.flatnonzero(~nines), np.flatnonzero(~nines)[::-1]):
        suspect[_beyond_a_gap(levels, counts, end)] = True
    if not suspect.any():
        return []
    found = zip(levels[suspect].tolist(), counts[suspect].tolist(), strict=True)
    rest = np.repeat(levels[~suspect], counts[~suspect])
    if not len(rest):
        return [Code(value, cells, True) for value, cells in found if value <= -99.9 and value in _NINES]
    judged = ((_by_nines if value in _NINES else _by_distance)(value, cells, rest) for value, cells in found)
    return [code for code in judged if code]


def _beyond_a_gap(levels: Floats, counts: Ints, order: Ints) -> Ints:
    """Of the first few levels in this order, those before the widest gap, if each repeats or looks made up."""
    end = order[: min(MOST_CODES, len(order) - 3) + 1] if len(order) > 3 else order[:0]
    few = len(list(takewhile(lambda k: levels[k] and (counts[k] > 1 or _looks_made_up(levels[k])), end[:-1])))
    if not few:
        return end[:0]
    gaps = np.abs(np.diff(levels[end[: few + 1]]))
    apart = gaps > np.abs(levels[end[1 : few + 1]] - levels[order[-1]])
    return end[: (np.flatnonzero(apart)[-1] if apart.any() else gaps.argmax()) + 1]


def _looks_made_up(value: float) -> bool:
    """Round like −200, one digit over and over like −888, or at the limit of a type of number like −32768."""
    size = abs(value)
    digits = f"{size:.6e}".partition("e")[0].replace(".", "").rstrip("0")
    at_limit = size > 1e19 or (size > 250 and any(np.log2(size + k) % 8 in (0, 7) for k in (0, 1)))
    return at_limit or (size >= 7 and len(set(digits)) == 1)


def _by_distance(value: float, cells: int, rest: Floats) -> Code | None:
    low, high = float(rest[0]), float(rest[-1])
    gap, spread, made_up = max(low - value, value - high), high - low, _looks_made_up(value)
    if value == -1 and (gap <= FAR * spread or low >= 0):
        return Code(value, cells, False) if low >= 0 and (high > SMALL_SCALE or (rest % 1).any()) else None
    if gap <= NEAR * abs(value):
        return None
    # A high number that repeats may be a cap or a budget, and a low one near the rest a rate that was held.
    wrong_sign, far = value < 0 <= low, gap > FAR * spread
    if cells == 1:
        odd = gap > FAR * FAR * spread or (far and value < 0) or (wrong_sign and value <= -9)
        return Code(value, 1, False) if made_up and odd else None
    if made_up and value < 0 and (gap > spread or wrong_sign):
        measured = len(np.unique(rest)) > FEW_LEVELS  # and not a set of round steps, with −100 as the largest
        return Code(value, cells, (value < -99 and (far or (cells > 2 and measured))) or (far and cells > 2))
    if far or (cells > 2 and ((made_up and gap > spread) or (wrong_sign and value <= -9))):
        return Code(value, cells, abs(value) > 1e19 or (value < -99 and gap > FAR * FAR * spread))
    return None


def _by_nines(value: float, cells: int, rest: Floats) -> Code | None:
    code, low, high = _NINES[value], float(rest[0]), float(rest[-1])
    gap, spread, long = max(low - value, value - high), high - low, abs(code) > 99
    if gap <= NEAR * abs(value):
        # Close to the values, a code shows only by being the lowest of all, or by its repeats.
        if not long or 0 < code < 9999:
            return None
        piled = cells >= 3 and (np.abs(rest - value) < abs(value) / 20).sum() < cells
        return Code(value, cells, False) if piled or value < min(low, 0) else None
    apart, off = gap > spread or value < 0 <= low, gap > OFF * spread
    if long:
        sure, doubtful = apart or (off and (cells > 1 or value < 0)), off or cells > 2
        if value < low and value > 0:  # a series that once stood at 999 and grew
            sure, doubtful = gap > spread and cells > 1, gap > spread
    else:  # which a measurement hits by chance more easily
        apart &= value < 0 or value > high
        sure = apart and (cells > 1 or code == -99 or (code == 99 and gap > FAR * spread))
        doubtful = apart or (off and cells > 2 and value < 0)
    return Code(value, cells, sure) if sure or doubtful else None


def settled(table: pd.DataFrame) -> pd.DataFrame:
    """Mark a table from the reader, which has spoken of its codes or was told that there are none.

    pandas hands `attrs` on to the table's columns. Only the codes that it holds now are marked.
    """
    values = table.to_numpy(float)
    found = {code.value for column in values.T for code in find_codes(column)}
    if codes := sorted({*found, *values[_are_nines(values)].tolist()}):
        table.attrs[_SETTLED] = codes
    return table


def code_warnings(columns: Iterable[tuple[str, Floats]], given: Iterable[Data] = ()) -> list[str]:
    """A warning for each code that a test would take as data, unless it is settled in what was `given`."""
    known = {code for data in given for code in getattr(data, "attrs", {}).get(_SETTLED, ())}
    return [
        f"Column {name!r} holds {code.value:.10g} in {code.cells:,} row(s), which "
        f"{'looks like' if code.sure else 'may be'} a code for no value. "
        "If it is, put NaN in its place, or name it in missing when the file is read."
        for name, values in columns
        for code in find_codes(values)
        if code.value not in known
    ]
