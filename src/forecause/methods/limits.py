"""How many rows each method takes. With a few series and the usual lags, that many fit in about 4 GB."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from forecause.errors import InputError, TooFewRows
from forecause.numerics.memory import with_this_memory
from forecause.samples.panels import gather_units
from forecause.samples.refusals import refuse_sparse

Outcome = TypeVar("Outcome")
Arguments = ParamSpec("Arguments")

MAX_ROWS = {
    **dict.fromkeys(["verdict", "response", "timeline", "scan", "charn_test"], 2_000_000),
    **dict.fromkeys(["forecast", "backtest"], 500_000),
    "robustness": 250_000,
    **dict.fromkeys(["linear_test", "spectral_test", "dh_test", "select_model", "summarize_selection"], 5_000_000),
    **dict.fromkeys(["bai_test", "bwz_test", "dp_test"], 5_000_000),
    **dict.fromkeys(["stationarity_test", "causality_function"], 20_000),  # their time is the limit
}
ROWS_IN_4_GB = {"verdict": 1_250_000, "timeline": 700_000, "scan": 700_000, "spectral_test": 4_000_000}  # if fewer


def most_rows(function: str) -> int:
    return min(MAX_ROWS[function], with_this_memory(ROWS_IN_4_GB.get(function, MAX_ROWS[function])))


def check_rows(function: str, rows: int, about: bool = False) -> None:
    if rows > (limit := most_rows(function)):
        raise InputError(
            f"There are {'about ' * about}{rows:,} rows, and this method takes at most {limit:,}"
            f"{' with this much memory' * (limit < MAX_ROWS[function])}. When the file is read, set frequency and "
            "aggregate to bring dated rows to a coarser step, or start and end to use a part."
        )


def within_row_limit(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Refuse too many rows before any work is done. If there are too few since a series is sparse, say that."""
    limit = ROWS_IN_4_GB.get(function.__name__, MAX_ROWS[function.__name__])

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Outcome:
        given = [*args[:1], *(kwargs[role] for role in ("cause", "effect", "data", "table") if role in kwargs)]
        check_rows(function.__name__, min((_rows(data, limit) for data in given if data is not None), default=0))
        try:
            return function(*args, **kwargs)
        except TooFewRows:
            if kwargs.get("cause") is not None:
                first = gather_units(kwargs["cause"], kwargs["effect"], kwargs.get("controls"))[0][0].sample
                refuse_sparse(first.clock, first.columns())
            raise

    return checked


def _rows(data: Any, limit: int) -> int:
    """Blank rows do not count. What has no rows is left for the method to refuse."""
    try:
        rows = len(data)
        return rows if rows <= limit else int(pd.notna(np.asarray(data)).reshape(rows, -1).any(axis=1).sum())
    except (TypeError, ValueError):
        return 0
