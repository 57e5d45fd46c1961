"""A forecast's fan, and a backtest's gain by step and over time."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecause.analysis.documents import Document
from forecause.render.drawings.parts import times_of
from forecause.render.drawings.style import BLUE, GREY, ORANGE, SKY, page, shortened, styled, wrapped
from forecause.words.plain import some

MOST_UNITS = 6


@styled
def forecast_figure(results: list[Document]) -> Figure:
    """Beside it stands the gain of a backtest, if one is among the results. A panel shows its first units."""
    result, backtests = results[0], [each for each in results if each["method"] == "backtest"]
    past, path = (pd.DataFrame({"unit": ""} | result[key]) for key in ("past", "path"))
    units = list(path["unit"].unique()[:MOST_UNITS])
    columns = 1 + (len(units) > 1)
    rows = -(-len(units) // columns)
    figure = page(1.6 + 1.5 * rows)
    grid = figure.add_gridspec(
        rows, columns + len(backtests), width_ratios=[2 / columns] * columns + [1] * len(backtests)
    )
    for number, unit in enumerate(units):
        axes = figure.add_subplot(grid[divmod(number, columns)])
        _fan(axes, result, past[past["unit"] == unit], path[path["unit"] == unit])
        axes.set_title(shortened(str(unit), 28) or result["finding"]["title"])
        if number % columns == 0:
            what = "Chance of " * (result["centre"] == "chance") + result["effect"][0]
            axes.set_ylabel(wrapped(what, 36 // columns))
    if len(units) > 1:
        shown = f", for the first {len(units)} of {result['units']:,} units" * (result["units"] > len(units))
        figure.suptitle(result["finding"]["title"] + shown)
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    for backtest in backtests:
        _gain_by_step(figure.add_subplot(grid[:, -1]), backtest)
    return figure


@styled
def backtest_figure(results: list[Document]) -> Figure:
    figure = page(2.8 * len(results))
    grid = figure.subplots(len(results), 2, squeeze=False, width_ratios=[1, 1.4])
    for (left, right), result in zip(grid, results, strict=True):
        _gain_by_step(left, result)
        _gain_over_time(right, result)
    return figure


def _fan(axes: Axes, result: Document, past: pd.DataFrame, path: pd.DataFrame) -> None:
    """The lines start at the last value, so that a forecast of one step is seen too."""
    before, last = times_of(past["time"].tolist()), past["actual"].iloc[-1]
    times = np.r_[before[-1:], times_of(path["time"].tolist())]
    forecast, low, high, without = (np.r_[last, path[key]] for key in ("forecast", "low", "high", "without"))
    is_chance = result["centre"] == "chance"
    axes.plot(before, past["actual"], "." if is_chance else "-", color="black", linewidth=0.8, label="Observed")
    drawn = slice(int(is_chance), None)
    axes.plot(times[drawn], forecast[drawn], "o-", color=BLUE, markersize=2, label="Forecast", zorder=3)
    if not is_chance:
        label = f"{100 * result['level']:g}% interval"
        axes.fill_between(times, low, high, color=BLUE, alpha=0.18, linewidth=0, label=label)
    if result["cause"]:
        label = f"Without {shortened(some(result['cause'], 3), 32)}"
        axes.plot(times[drawn], without[drawn], "--", color=ORANGE, marker="." * is_chance, label=label)
    axes.margins(x=0.02)
    if result["units"] > 1:
        axes.locator_params(axis="y", nbins=4)
        axes.tick_params(labelsize=6)


def _gain_by_step(axes: Axes, result: Document) -> None:
    table, (length, unit) = pd.DataFrame(result["by_horizon"]), result["step"]
    for is_clear, part in table.groupby(table["pvalue"] <= 0.05):
        colour, label = (BLUE, "p ≤ 0.05") if is_clear else (SKY, "p > 0.05")
        axes.bar(
            length * part["step"], part["gain"], 0.75 * length, color=colour, alpha=1 if is_clear else 0.5, label=label
        )
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    axes.set_xlim(0.4 * length, (result["horizon"] + 0.6) * length)
    axes.use_sticky_edges = False
    axes.set_ylim(top=axes.get_ylim()[1] + 0.15 * np.ptp(axes.get_ylim()))
    axes.legend(loc="upper left", ncols=2, fontsize=7, handlelength=1, columnspacing=1, borderaxespad=0.2)
    axes.set(title=wrapped(result["finding"]["title"], 36), xlabel=f"{unit.capitalize()}s ahead")
    _as_gain(axes, wrapped(f"Error saved by {some(result['cause'], 3)}", 36))


def _gain_over_time(axes: Axes, result: Document) -> None:
    origins = times_of(result["over_time"]["origin"])
    axes.plot(origins, result["over_time"]["gain"], color=BLUE)
    if result["gain_changes"]:
        axes.axvline(times_of([result["periods"][0]["last"]])[0], color=ORANGE, linestyle=":", label="A clear change")
        axes.legend(fontsize=7)
    axes.margins(x=0.01)
    axes.set(title="How that gain built up", xlabel="Origin")
    _as_gain(axes, "Saved so far, of all the error")


def _as_gain(axes: Axes, label: str) -> None:
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}%".replace("-", "−"))
    axes.set_ylabel(label)
