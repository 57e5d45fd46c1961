"""The forecast, and the backtest that says how much the cause adds to it."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from forecause.errors import InputError
from forecause.methods.forecast import accuracy, doubts
from forecause.methods.forecast.forecaster import Forecaster
from forecause.methods.forecast.history import History
from forecause.methods.forecast.origins import VALUES, forecasts_from, rows_of
from forecause.methods.forecast.result import Backtest, Forecast
from forecause.methods.forecast.task import Task
from forecause.methods.limits import within_row_limit
from forecause.model.allowances import allowances_of, over_units
from forecause.model.cycles import Season
from forecause.model.faults import series_warnings
from forecause.model.frame import Choices, Transforms
from forecause.numerics.arrays import Data
from forecause.numerics.threads import one_blas_thread
from forecause.samples.panels import usable_units
from forecause.samples.sample import is_nothing

PAST_HORIZONS, FEWEST_PAST_ROWS = 5, 36  # that are kept, for a figure


@within_row_limit
@one_blas_thread
def forecast(
    *,
    effect: Data,
    cause: Data = None,
    controls: Data = None,
    known: Data = None,
    horizon: int | Literal["auto"] = "auto",
    level: float = 0.8,
    seed: int = 0,
    season: Season = "auto",
    transform: Transforms | None = None,
    zeros: float | None = None,
    transforms: Transforms | None = None,
    stabilize: bool = True,
    outliers: bool = True,
    shifts: bool = True,
) -> Forecast:
    """Forecast `effect` at the times after its last value, with the help of `cause` and without it.

    The forecast is a mean of three plain models: the cause's own forecast passed through the `response`, a Bayesian
    vector autoregression (Litterman 1986), and the forecast without the cause. Their weights and the intervals come
    from past errors. With a (unit, time) index the data is a panel, and each unit gets a forecast.

    Parameters
    ----------
    effect : array, Series or DataFrame
        One series. Counts are never forecast below 0, and a series of 0 and 1 gets the chance of a 1.
    cause : array, Series or DataFrame, optional
        Values after the effect's last are taken as given. A cause that ends sooner is forecast from its own end.
    controls : array, Series or DataFrame, optional
        Series that the forecast without the cause has too.
    known : array, Series or DataFrame, optional
        Series that are known ahead, such as holidays. They need a value at every time that is forecast.
    horizon : int or "auto"
        How many steps ahead, up to a third of the rows and 200. "auto" is a twentieth of them, from 3 to 12.
    level : float
        The chance that an interval holds its value.
    seed : int
        It changes nothing, since a forecast draws nothing at random.
    season : "auto", int or None
        The cycles to allow for: those of the dates, one of so many rows, or none.
    transform : dict, optional
        Steps to apply to a series, of "log", "sqrt" and "diff", such as {"sales": ["log"]}. They are undone.
    zeros : float, optional
        The number that replaces 0 before those steps.
    transforms : dict, optional
        What was done to a series beforehand. That is not undone, and the series gets no further logarithm or root.
    stabilize, outliers, shifts : bool
        As in `verdict`, whose background the forecast shares.

    Returns
    -------
    Forecast
        Its `path` has a row for each time: the `forecast`, its `low` and `high` ends, and that `without` the cause.

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> x[-1] = 2
    >>> found = forecast(cause=x, effect=3 * np.roll(x, 2) + noise, horizon=2)
    >>> found.path.loc[301, ["forecast", "without"]].round().abs().tolist()
    [6.0, 0.0]
    """
    choices = Choices("auto", season, stabilize=stabilize, outliers=outliers, shifts=shifts)
    task = Task.of((cause, effect, controls, known), horizon, level, seed, choices, transform, zeros, transforms, False)
    histories = usable_units(task.histories, _ready, task.notes)
    ends = np.array([[own.effect.end] for own in histories])
    fitted = Forecaster(task, histories, ends[:, 0].tolist())
    paths = [fitted.forecasts(unit, end) for unit, end in enumerate(ends)]
    return Forecast(
        method="forecast",
        path=_by_time(task, map(rows_of, histories, ends, paths))[list(VALUES)],
        past=_by_time(task, map(_past, histories)),
        **_outlook(fitted, doubts.of_forecast(fitted, paths)),
    )


@within_row_limit
@one_blas_thread
def backtest(
    *,
    cause: Data,
    effect: Data,
    controls: Data = None,
    known: Data = None,
    horizon: int | Literal["auto"] = "auto",
    start: Any = "auto",
    level: float = 0.8,
    seed: int = 0,
    season: Season = "auto",
    transform: Transforms | None = None,
    zeros: float | None = None,
    transforms: Transforms | None = None,
    stabilize: bool = True,
    outliers: bool = True,
    shifts: bool = True,
) -> Backtest:
    """By how much would `cause` have improved past forecasts of `effect`, each made from the rows known then?

    The gain is 1 − error / error_without, of the mean absolute errors. Its p-value is Diebold and Mariano's (1995),
    one-sided, with the cosine-series variance of Lazarus, Lewis, Stock and Watson (2018).

    Parameters
    ----------
    cause, effect, controls, known : array, Series or DataFrame
        As in `forecast`. A series that ends before the effect, or after it, does so at every origin.
    horizon : int or "auto"
        How many steps ahead, up to a sixth of the rows and 200. "auto" is a twentieth of them, from 3 to 12.
    start : time, number or "auto"
        The first origin: a time, a share of the rows, or with dates a year or a number of rows. "auto" is a quarter.
    level, season, transform, zeros, transforms, stabilize, outliers, shifts
        As in `forecast`.
    seed : int
        Of the origins that are drawn where there are more than 1,000.

    Returns
    -------
    Backtest
        With the `gain` and its `pvalue`, both also `by_horizon`, the gain `over_time`, and all the `forecasts`.

    Examples
    --------
    >>> import numpy as np
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 300))
    >>> found = backtest(cause=x, effect=np.roll(x, 2) + noise, horizon=3)
    >>> (found.by_horizon.pvalue < 0.01).tolist()
    [True, True, False]
    """
    if is_nothing(cause):
        raise InputError("A backtest compares forecasts with a cause and without it, so it needs a cause.")
    choices = Choices("auto", season, stabilize=stabilize, outliers=outliers, shifts=shifts)
    task = Task.of((cause, effect, controls, known), horizon, level, seed, choices, transform, zeros, transforms, True)
    forecasts, fitted = forecasts_from(task, start)
    losses = accuracy.losses_of(forecasts, fitted.centre == "chance")
    periods, changes = accuracy.periods_of(losses, task.horizon)
    return Backtest(
        method="backtest",
        origins=forecasts["origin"].nunique(),
        periods=periods,
        gain_changes=changes,
        by_horizon=accuracy.by_step(losses),
        over_time=accuracy.over_time(losses),
        forecasts=forecasts,
        **_outlook(fitted, doubts.of_backtest(losses)) | accuracy.scores_of(losses, task.horizon),
    )


def _ready(history: History) -> History:
    history.require_known_future()
    if not history.can_be_fitted(history.effect.end):
        raise InputError("Too few rows are left after the transform, beside the holes. Leave out diff.")
    return history


def _past(history: History) -> pd.DataFrame:
    steps = history.origins[-max(PAST_HORIZONS * history.horizon, FEWEST_PAST_ROWS) :]
    return pd.DataFrame(
        {"unit": history.name, "time": history.times.dates[steps], "actual": history.effect.given[steps]}
    )


def _by_time(task: Task, tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(tables).set_index(["unit", "time"])
    return table if task.is_panel else table.droplevel("unit")


def _outlook(fitted: Forecaster, warnings: list[str]) -> dict[str, Any]:
    task, first = fitted.task, fitted.histories[0]
    series, has_cycles = [each for unit in fitted.units for each in unit], len(fitted.variants) > 1
    used = (each.background.having(each.cycles * has_cycles, False) for each in series)
    leads = np.median([own.leads for own in task.histories], axis=0).astype(int).tolist()
    return {role: getattr(task.sample, role).names for role in ("cause", "effect", "controls", "known")} | {
        "nobs": sum(len(own.origins) for own in task.histories),
        "horizon": task.horizon,
        "level": task.level,
        "seed": task.seed,
        "step": first.clock.step_length,
        "centre": fitted.centre,
        "leads": {each.name: lead for each, lead in zip(first.series, leads, strict=True) if lead},
        "undone": tuple(first.effect.steps),
        "units": len(fitted.histories),
        "background": over_units(found for each in used for found in allowances_of(each)),
        "warnings": (
            *dict.fromkeys(task.notes),
            *doubts.of_holes(task),
            *series_warnings([each.background for each in series]),
            *warnings,
        ),
    }
