"""Spot the numbers that publishers write where there is no value, such as −99.99."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecause.methods.numerics.arrays import Bools, Data, Floats

_WHOLE = [10.0**digits - 1 for digits in range(3, 11)]
_BROKEN = [99.9, 99.99, 99.999, 99.9999, 999.9, 999.99, 999.999, 9999.9, 9999.99, 9999.999, 99999.9, 99999.99]
_LONG_NINES = [sign * code for code in (*_WHOLE, *_BROKEN) for sign in (1, -1)]
_SHORT_NINES = [99, -99, -9.9, -9.99, -9.999]  # which a measurement hits by chance more easily
_OTHERS = [-1, -9, -777, -888, -6999, -7777, -8888, -32767, -32768, 32767, 65535, 1e20, -1e30, 9.96921e36]

# Files stored in single precision hold −99.98999786 for −99.99.
_CODES = {
    float(stored): code
    for code in (*_LONG_NINES, *_SHORT_NINES, *_OTHERS)
    for stored in (code, np.float32(code) if code % 1 or abs(code) > 1e19 else code)
}
_SORTED = np.array(sorted(_CODES))
_SETTLED = "settled_codes"

NEAR = 0.3  # of a code's size: a pressure of 999.9 beside one of 1005 is a value, however steady the rest
OFF = 0.25  # of the range of the rest: a wider gap than the largest value of a series usually leaves
FAR = 3  # ranges of the rest, beyond which even a single 99 is no measurement
SMALL_SCALE = 4  # whole numbers from −1 up to this are a rating or a sign


class Code(NamedTuple):
    value: float
    cells: int
    sure: bool  # or else it could be a value


def _are_suspect(values: Floats) -> Bools:
    return _SORTED.take(_SORTED.searchsorted(values), mode="clip") == values


def find_codes(values: Floats) -> list[Code]:
    """The codes among the values of one series, which may hold NaN."""
    suspect = _are_suspect(values)
    if not suspect.any():
        return []
    rest = values[~suspect & np.isfinite(values)]
    suspects, counts = np.unique(values[suspect], return_counts=True)
    if not len(rest):
        return [Code(float(v), int(n), True) for v, n in zip(suspects, counts, strict=True) if v <= -99.9]
    judged = (_judged(float(value), int(cells), rest) for value, cells in zip(suspects, counts, strict=True))
    return [code for code in judged if code]


def _judged(value: float, cells: int, rest: Floats) -> Code | None:
    code, low, high = _CODES[value], float(rest.min()), float(rest.max())
    gap, spread = max(low - value, value - high), high - low
    if gap <= NEAR * abs(value):
        # Close to the values, a code shows only by being the lowest of all, or by its repeats.
        if code not in _LONG_NINES or 0 < code < 9999:
            return None
        piled = cells >= 3 and (np.abs(rest - value) < abs(value) / 20).sum() < cells
        return Code(value, cells, False) if piled or value < min(low, 0) else None
    apart, off = gap > spread or value < 0 <= low, gap > OFF * spread
    if code in _LONG_NINES:
        sure, doubtful = apart or (off and (cells > 1 or value < 0)), off or cells > 2
        if value < low and value > 0:  # a series that once stood at 999 and grew
            sure, doubtful = gap > spread and cells > 1, gap > spread
    elif code in _SHORT_NINES:
        apart &= value < 0 or value > high
        sure, doubtful = apart and (cells > 1 or code == -99 or (code == 99 and gap > FAR * spread)), apart
    elif code == -1:
        sure, doubtful = False, low >= 0 and (high > SMALL_SCALE or bool((rest % 1).any()))
    else:
        sure, doubtful = False, apart
    return Code(value, cells, sure) if sure or doubtful else None


def settled(table: pd.DataFrame) -> pd.DataFrame:
    """Mark a table from the reader, which has spoken of its codes or was told that there are none.

    pandas hands `attrs` on to the table's columns. Only the codes that it holds now are marked.
    """
    values = table.to_numpy(float)
    if codes := np.unique(values[_are_suspect(values)]).tolist():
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
