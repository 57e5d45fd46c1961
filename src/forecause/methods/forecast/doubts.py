"""What makes a forecast, or its record, doubtful."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from forecause.methods.forecast.forecaster import Forecaster
from forecause.methods.forecast.scaled import Scaled
from forecause.methods.forecast.task import Task
from forecause.numerics.arrays import Floats, present
from forecause.words import forecasts as words
from forecause.words.plain import moment

FAR_OUTSIDE = 1  # times the range of the record
USELESS_WIDTH = 5  # likewise
FEW_ORIGINS = 0.02  # a share that should not hold half of the errors


def of_forecast(fitted: Forecaster, paths: list[Floats]) -> list[str]:
    """Each kind is told of the first unit that has it."""
    found: dict[object, list[str]] = {}
    for unit, path in zip(fitted.units, paths, strict=True):
        name = unit[0].history.name
        for kind, text in [*_of_path(unit[0], path), *(doubt for each in unit for doubt in _of_series(each))]:
            found.setdefault(kind, []).append(text if name is None else f"In {name}: {text}")
    return [texts[0] + f" So too in {len(texts) - 1:,} more." * (len(texts) > 1) for texts in found.values()]


def of_holes(task: Task) -> list[str]:
    rows = 0
    for own in task.histories:
        steps = np.arange(len(own.clock))
        rows += int(np.any([np.isnan(each.given[steps]) & (steps < each.end) for each in own.series], axis=0).sum())
    return [words.holes(rows)] * bool(rows)


def of_backtest(losses: pd.DataFrame) -> list[str]:
    sums = losses.groupby("origin")["error"].sum().sort_values(ascending=False, kind="stable")
    few = max(int(FEW_ORIGINS * len(sums)), 2)
    return [words.few_origins(few, moment(sums.index[0]))] * bool(
        len(sums) > 10 * few and sums.iloc[:few].sum() > sums.sum() / 2
    )


def _of_path(effect: Scaled, path: Floats) -> Iterator[tuple[object, str]]:
    seen, name = present(effect.series.given), effect.series.name
    if _is_far_outside(path[0], seen):
        yield "far", words.far_outside(name, seen.min(), seen.max())
    elif (path[2] - path[1]).max() > USELESS_WIDTH * np.ptp(seen):
        yield "wide", words.too_wide(name)
    if effect.background.idle.stretches[-1]:
        yield "idle", words.standing_still(name)


def _of_series(each: Scaled) -> Iterator[tuple[object, str]]:
    given, name = each.series.given, each.series.name
    for step in np.flatnonzero(each.doubtful)[:1].tolist():
        yield ("outlier", name), words.late_outlier(name, given[step], each.history.clock.place(step))
    if not np.ptp(present(given[: each.rows])):
        yield ("constant", name), words.constant(name)
    if each.lead > 0 and _is_far_outside(present(given[each.rows :]), present(given[: each.rows])):
        yield ("plan", name), words.far_plan(name)


def _is_far_outside(values: Floats, seen: Floats) -> bool:
    return bool((np.maximum(values - seen.max(), seen.min() - values) > FAR_OUTSIDE * np.ptp(seen)).any())
