"""The forms in which Okabe and Inoue take a series (7.1 and 7.2), and how many lags they trust."""

import math
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.numerics.arrays import Floats, standardized
from forecause.options import one_of
from forecause.samples.sample import Group, require_rows
from forecause.samples.spacing import place

Form: TypeAlias = Literal["raw", "arctan", "log"]


def arctan_form(values: Floats, axis: int = 0) -> Floats:
    return np.arctan(standardized(values, axis))


def in_form(group: Group, form: Form, index: pd.Index) -> Floats:
    """The group's series in that form, standardised."""
    if one_of("form", form, ("raw", "arctan", "log")) == "log":
        if (group.values <= 0).any():
            row, column = np.argwhere(group.values <= 0)[0]
            raise InputError(
                f"Column {group.names[column]!r} is {group.values[row, column]:g} at {place(index, row)}, "
                "which has no logarithm. Use the raw or the arctan form."
            )
        return standardized(np.log(group.values))
    return standardized(arctan_form(group.values) if form == "arctan" else group.values)


def reliable_lags(rows: int, dimension: int) -> int:
    """M = ⌊3√T/d⌋ − 1 (4.5)."""
    require_rows(rows, max(20, dimension**2), f"a KM₂O test of {dimension} series")
    return math.isqrt(9 * rows) // dimension - 1
