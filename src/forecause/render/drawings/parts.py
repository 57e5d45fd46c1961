"""Single panels, from which the figures are put together."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from forecause.numerics.arrays import Floats, present, standardized
from forecause.render.drawings.style import BLUE, GREY, wrapped
from forecause.samples.rows import Clock, shifted


def series(axes: Axes, values: pd.Series, title: str, label: str) -> None:
    axes.plot(values.index, values.to_numpy(), color=BLUE, linewidth=0.7, marker="." * values.hasnans, ms=1.5)
    axes.margins(x=0)  # or the next January may be the only tick that names a year
    axes.set(title=wrapped(title, 42), ylabel=label, xlabel=_time_label(values.index))


def _time_label(index: pd.Index) -> str:
    if not isinstance(index, pd.DatetimeIndex):
        return "Time"
    first, last = index.min().year, index.max().year
    return "Date" if first == last else f"Date, {first} to {last}"


def correlation_lags(rows: int) -> int:
    return max(1, min(int(10 * np.log10(rows)), rows // 3))


def correlogram(axes: Axes, lags: Sequence[int], values: Floats, rows: float, title: str, label: str) -> None:
    band = 1.96 / np.sqrt(rows)
    axes.axhspan(-band, band, color=GREY, alpha=0.2, linewidth=0, label="95% band for white noise")
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.vlines(lags, 0, values, color=BLUE, linewidth=1.4)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.set(title=wrapped(title, 38), xlabel="Lag", ylabel=label)


def share_scale(panels: Sequence[Axes]) -> None:
    limits = [limit for axes in panels for limit in axes.get_ylim()]
    for axes in panels:
        axes.set_ylim(min(limits), max(limits))


def band_legend(axes: Axes) -> None:
    axes.figure.legend(*axes.get_legend_handles_labels(), loc="outside lower right")


def cross_correlation(axes: Axes, pair: pd.DataFrame) -> None:
    """The usual estimate, with divisor T. Where there are holes, each lag takes the products that it has."""
    most, (now, other) = correlation_lags(len(pair)), Clock.of(pair.index).laid_out(standardized(pair.to_numpy())).T
    lags = range(-most, most + 1)
    products = (present(now * shifted(other, lag, np.nan)) for lag in lags)
    means, counts = np.array([(each.sum() / max(len(each), 1), len(each)) for each in products]).T
    title = f"{pair.columns[0]} (t) with {pair.columns[1]} (t − lag)"
    correlogram(axes, lags, means * (1 - np.abs(lags) / len(now)), counts.max(), title, "CCF")


def times_of(stored: list[Any]) -> Any:
    """Dates are drawn as the clock on the wall showed them, whatever their zone."""
    if isinstance(stored[0], str):
        return pd.DatetimeIndex([pd.Timestamp(time).tz_localize(None) for time in stored]).to_numpy()
    return np.array(stored)
