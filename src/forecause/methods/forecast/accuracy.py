"""How forecasts with the cause did against those without it, and whether that is more than chance."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import fft, special

from forecause.numerics.arrays import Floats
from forecause.records import Period

CLEAR_CHANGE = 1.224  # the 10% point of a Brownian bridge's largest swing
SHORTEST_PERIOD = 0.1  # of the origins


def losses_of(forecasts: pd.DataFrame, is_chance: bool) -> pd.DataFrame:
    """A chance is tested on squared errors, since absolute ones would reward rounding it to 0 or 1."""
    errors, others = (forecasts["actual"] - forecasts[column] for column in ("forecast", "without"))
    power = 2 if is_chance else 1
    slack = 1e-12 * forecasts["actual"].abs()  # a count often lies on an end of its interval
    return forecasts[["origin", "step"]].assign(
        error=errors.abs(),
        error_without=others.abs(),
        squared_error=errors**2,
        squared_error_without=others**2,
        saved=others.abs() ** power - errors.abs() ** power,
        adjusted=others**2 - errors**2 + (errors - others) ** 2,  # Clark and West (2007)
        coverage=forecasts["actual"].between(forecasts["low"] - slack, forecasts["high"] + slack),
    )


def scores_of(losses: pd.DataFrame, steps: int) -> dict[str, Any]:
    """Each origin is one observation, however many steps and units it has. Its errors span so many `steps`."""
    means, by_origin = losses.drop(columns="origin").mean(), losses.groupby("origin")[["saved", "adjusted"]].sum()
    return {
        "error": float(means["error"]),
        "error_without": float(means["error_without"]),
        "gain": gain_of(losses),
        "pvalue": pvalue_above_zero(by_origin["saved"].to_numpy(), steps),
        "clark_west": pvalue_above_zero(by_origin["adjusted"].to_numpy(), steps),
    } | {name: float(means[name]) for name in ("coverage", "squared_error", "squared_error_without")}


def by_step(losses: pd.DataFrame) -> pd.DataFrame:
    scores = {step: scores_of(own, int(str(step))) for step, own in losses.groupby("step")}
    return pd.DataFrame.from_dict(scores, "index").rename_axis("step")


def gain_of(losses: pd.DataFrame) -> float:
    without = losses["error_without"].sum()
    return float(1 - losses["error"].sum() / without) if without else 0.0


def over_time(losses: pd.DataFrame) -> pd.DataFrame:
    """By origin. The running `gain` is the error saved so far, as a share of all the error without the cause."""
    sums = losses.groupby("origin")[["error", "error_without"]].sum()
    gain = (sums["error_without"] - sums["error"]).cumsum() / (sums["error_without"].sum() or 1)
    return losses.groupby("origin")[["error", "error_without"]].mean().assign(gain=gain)


def periods_of(losses: pd.DataFrame, steps: int) -> tuple[tuple[Period, Period], bool]:
    """Before and after the origin at which the gain seems most to change, and whether that is more than chance."""
    sums = losses.groupby("origin")[["error", "error_without"]].sum()
    surplus = (sums["error_without"] * (1 - gain_of(losses)) - sums["error"]).to_numpy()
    swings, margin = np.abs(surplus.cumsum()), int(SHORTEST_PERIOD * len(sums))
    cut = 1 + margin + int(swings[margin : -1 - margin].argmax()) if len(sums) > 1 else 1
    changes = bool(swings[cut - 1] > CLEAR_CHANGE * np.sqrt(len(sums) * _long_run_variance(surplus, steps)[0]) > 0)
    before, after = (
        Period(own.index[0], own.index[-1], gain_of(own))
        for own in (sums.iloc[:cut], sums.iloc[min(cut, len(sums) - 1) :])
    )
    return (before, after), changes


def pvalue_above_zero(series: Floats, steps: int) -> float:
    """Diebold and Mariano's test, one-sided, of a mean of 0."""
    series = series / (np.abs(series).max() or 1)  # squared errors are squared again
    variance, degrees = _long_run_variance(series, steps)
    return float(special.stdtr(degrees, -series.mean() * np.sqrt(len(series) / variance))) if variance else 1.0


def _long_run_variance(series: Floats, steps: int) -> tuple[float, int]:
    """From the slowest cosines, and their number (Lazarus, Lewis, Stock and Watson 2018).

    Errors that span so many `steps` overlap, and would cancel in a cosine whose period is under four times that.
    """
    count = max(min(int(0.4 * len(series) ** (2 / 3) + 1e-9), len(series) // (2 * steps)), 1)
    return float(np.sum(fft.dct(series, norm="ortho")[1 : count + 1] ** 2)) / count, count
