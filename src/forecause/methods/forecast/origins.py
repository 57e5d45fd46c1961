"""Forecasts from past origins, each made from the rows that were known then."""

from collections.abc import Iterator
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from forecause.errors import InputError, TooFewRows
from forecause.methods.forecast.forecaster import Forecaster
from forecause.methods.forecast.history import History
from forecause.methods.forecast.task import FEWEST_ORIGINS, Task, fewest_before_an_origin
from forecause.model.frame import FEWEST_UNIT_ROWS
from forecause.numerics.arrays import Floats, Ints
from forecause.samples.alignment import position_of
from forecause.words.plain import moment

FIRST_SHARE = 0.25  # of the rows, before the first origin
GROWTH = 1.125  # of the rows from one fit to the next
MOST_EXTRA_FITS = 4  # between two of those
MOST_ORIGINS, MOST_FORECASTS = 1_000, 5_000  # times; and times in all units
VALUES = ("forecast", "low", "high", "without")


def forecasts_from(task: Task, start: Any) -> tuple[pd.DataFrame, Forecaster]:
    """A row for each origin and step that has an actual value, and the last fit."""
    times = _times(task)
    origins = _origins(task, times, start)
    moments, parts, extra = times.index.to_numpy(), list[pd.DataFrame](), 0
    due = np.union1d(_schedule(moments), origins[: not _is_auto(start)])
    at, fitted = due[due <= origins[0]][-1], None
    while at <= origins[-1]:
        until = due[due > at].min(initial=moments[-1] + 1)
        if forecaster := _fitted_at(task, at):
            fitted, extra = forecaster, 0 if at in due else extra + 1
            if extra < MOST_EXTRA_FITS and not task.is_panel:
                surprises = np.any([each.surprises for each in fitted.units[0]], axis=0)
                later = moments[moments >= (at + 1 + np.flatnonzero(surprises[at + 1 :])).min(initial=until)]
                until = later.min(initial=until)
            parts += _forecasts(fitted, origins[(origins >= at) & (origins < until)])
        at = until
    if not fitted or not parts:
        raise TooFewRows("No origin has enough rows of every series before it. Supply more rows, or a later start.")
    table = pd.concat(parts, ignore_index=True).dropna(subset="actual")
    table = table.sort_values(["number", "origin", "step"]).drop(columns="number").reset_index(drop=True)
    return table if task.is_panel else table.drop(columns="unit"), fitted


def _times(task: Task) -> pd.Series:
    """By its number, each time at which some unit has the effect."""
    each = [pd.Series(own.times.dates[own.origins], own.moments[own.origins]) for own in task.histories]
    return pd.concat(each).groupby(level=0).first()


def _schedule(moments: Ints) -> Ints:
    """When to fit anew. It does not depend on where the record ends, so later rows change no earlier forecast."""
    rows = np.ceil(FEWEST_UNIT_ROWS * GROWTH ** np.arange(200) - 1e-9)
    return np.unique(moments[rows[rows <= len(moments)].astype(int) - 1])


def _is_auto(start: Any) -> bool:
    return isinstance(start, str) and start == "auto"


def _origins(task: Task, times: pd.Series, start: Any) -> Ints:
    last = max(own.moments[max(len(own.clock) - 1 - task.horizon, 0)] for own in task.histories)
    usable = times[times.index <= last]
    behind = -min(min(own.leads.min() for own in task.histories), 0)
    latest = len(usable) - FEWEST_ORIGINS + 1
    earliest = min(fewest_before_an_origin(task.horizon, len(task.histories)) + behind, latest)
    rows = min(max(earliest, int(FIRST_SHARE * len(times))), latest) if _is_auto(start) else _rows_up_to(start, times)
    if not earliest <= rows <= latest:
        raise InputError(
            f"start cannot be {start!r}. With a horizon of {task.horizon}, the first origin can be from "
            f"{moment(times.iloc[earliest - 1])} to {moment(times.iloc[latest - 1])}."
        )
    origins = usable.index.to_numpy()[rows - 1 :]
    most = max(min(MOST_ORIGINS, MOST_FORECASTS // len(task.histories)), 100)
    return np.sort(np.r_[origins[0], np.random.default_rng(task.seed).permutation(origins[1:])[: most - 1]])


def _rows_up_to(start: Any, times: pd.Series) -> int:
    """It is a time, a share of the rows, or with dates a year or else a number of rows."""
    index = pd.Index(times)
    if isinstance(start, Real) and 0 < float(start) < 1:
        return round(float(start) * len(index))
    is_count = isinstance(start, Integral) and isinstance(index, pd.DatetimeIndex)
    if is_count and not index[0].year <= int(start) <= index[-1].year:
        return int(start)
    try:
        return position_of(start, index) + 1
    except (TypeError, ValueError):
        raise InputError(
            f"start must be a time such as {moment(index[len(index) // 2])}, or a share of the rows such as 0.5, "
            f"not {start!r}."
        ) from None


def _steps_at(history: History, moments: Ints) -> Ints:
    return history.origins[np.isin(history.moments[history.origins], moments)]


def _fitted_at(task: Task, at: int) -> Forecaster | None:
    ends = {own: int(own.origins[own.moments[own.origins] <= at].max(initial=0)) for own in task.histories}
    ready = {own: end for own, end in ends.items() if own.can_be_fitted(end)}
    return Forecaster(task, list(ready), list(ready.values())) if ready else None


def _forecasts(fitted: Forecaster, moments: Ints) -> Iterator[pd.DataFrame]:
    horizon = fitted.task.horizon
    for unit, own in enumerate(fitted.histories):
        origins = _steps_at(own, moments)
        if len(origins := origins[origins + horizon < len(own.clock)]):
            table = rows_of(own, origins, fitted.forecasts(unit, origins))
            yield table.assign(number=fitted.task.histories.index(own))


def rows_of(history: History, origins: Ints, values: Floats) -> pd.DataFrame:
    steps, since = np.tile(np.arange(1, history.horizon + 1), len(origins)), origins.repeat(history.horizon)
    dates = history.times.dates
    return pd.DataFrame(
        {"unit": history.name, "origin": dates[since], "step": steps, "time": dates[since + steps]}
        | {"actual": history.effect.given[since + steps]}
        | dict(zip(VALUES, values.reshape(len(VALUES), -1), strict=True))
    )
