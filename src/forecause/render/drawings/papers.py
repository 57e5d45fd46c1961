"""The figures of the three papers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from forecause.analysis.documents import Needs, both_ways
from forecause.methods.result import listed
from forecause.methods.samples.sample import gather
from forecause.reading.prepare import table_from_dict
from forecause.render.drawings import parts
from forecause.render.drawings.causality import causality_figure
from forecause.render.drawings.residuals import residuals_figure
from forecause.render.drawings.series import series_figure
from forecause.render.drawings.style import COLOURS, GREY, MARKERS, page, styled


def _dou_series(needs: Needs, part: str) -> Figure:
    document = needs[0][0]
    settings = document["data"]["settings"]
    table = table_from_dict(document["data"][part])
    words = {"log": "log of", "diff": "change in", "sqrt": "root of", "arctan": "arctan of"}
    steps = settings.get("transform", []) if part == "prepared" else []
    label = " ".join([*(words[step] for step in reversed(steps)), "cases"]) if isinstance(steps, list) else "value"
    return series_figure(table[[name for name in settings.get("columns", table) if name in table]], label.capitalize())


@styled
def _dou_memory(needs: Needs) -> Figure:
    figure = page(4.2)
    for (acf, pacf), (document, _) in zip(figure.subplots(2, 2, sharey=True), needs, strict=True):
        name = document["settings"]["effect"][0]
        series = table_from_dict(document["data"]["prepared"])[name]
        parts.memory(acf, pacf, series.fillna(series.mean()).to_numpy(), name)
    parts.band_legend(figure.axes[0])
    return figure


def _null_residuals(needs: Needs) -> tuple[pd.Series, str]:
    document, label = needs[0]
    result = document["results"][label]
    table = table_from_dict(document["data"]["prepared"])
    sample = gather(*(table[result[role]] for role in ("cause", "effect", "controls")), holes=True)
    times = pd.Index([sample.clock.time(step) for step in sample.rows(result["lags"]).steps[-result["nobs"] :]])
    return pd.Series(np.array(result["residuals_h0"])[:, 0], times), f"{result['effect'][0]}, AR({result['lags']})"


@styled
def _dou_residuals(needs: Needs) -> Figure:
    residuals, title = _null_residuals(needs)
    figure = page(4.2)
    axes = figure.subplot_mosaic("AA;BC")
    parts.series(axes["A"], residuals, title, "Residual")
    parts.memory(axes["B"], axes["C"], residuals.to_numpy())
    parts.band_legend(axes["B"])
    return figure


@styled
def _dou_quantiles(needs: Needs) -> Figure:
    residuals, title = _null_residuals(needs)
    figure = page(3.4, 3.6)
    parts.quantiles(figure.subplots(), residuals.to_numpy())
    figure.axes[0].set_title(title)
    return figure


@styled
def _bai_power(needs: Needs) -> Figure:
    cells = pd.DataFrame(needs[0][0]["cells"])
    figure = page(0.6 + 2.1 * cells["length"].nunique())
    grid = figure.subplots(cells["length"].nunique(), cells["radius"].nunique(), sharey=True, squeeze=False)
    for axes, ((length, radius), panel) in zip(grid.flat, cells.groupby(["length", "radius"]), strict=True):
        for position, (offset, curve) in enumerate(panel.groupby("offset")):
            look: dict[str, Any] = {"marker": MARKERS[position % 6], "color": COLOURS[position % 6]}
            axes.plot(curve["beta"], curve["mean"], fillstyle="none", label=f"Offset l = {offset}", **look)
        axes.axhline(0.05, color=GREY, linestyle=":", label="5% level")
        axes.set(title=f"T = {length}, e = {radius:g}", xlabel="Strength of the link, β", ylabel="Rejection rate")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def _okabe_example(needs: Needs, number: str) -> Figure:
    cells = pd.DataFrame(needs[0][0]["cells"]).query("figure == @number")
    curves = [
        {"cause": [cause], "effect": [effect], **curve.groupby("part")["mean"].agg(list)}
        for (cause, effect), curve in cells.groupby(["cause", "effect"], sort=False)
    ]
    return causality_figure(curves, "Simulated series")


def _okabe_data(needs: Needs) -> Figure:
    results = [r for document, label in needs for r in both_ways(document, label) if r["method"] == "cs"]
    times = table_from_dict(needs[0][0]["data"]["prepared"]).index
    years = f", {times[0].year} to {times[-1].year}" if isinstance(times, pd.DatetimeIndex) else ""
    names = listed([*results[0]["cause"], *results[0]["effect"]])
    return causality_figure(results, f"{names}{years}, in {results[0]['form']} form")


PAPER_FIGURES: dict[str, dict[str, Callable[[Needs], Figure]]] = {
    "dou2021": {
        "figure-1": lambda needs: _dou_series(needs, "raw"),
        "figure-2": lambda needs: _dou_series(needs, "prepared"),
        "figure-3": _dou_memory,
        "figure-4": lambda needs: residuals_figure(both_ways(*needs[0])),
        "figure-5": _dou_residuals,
        "figure-6": _dou_quantiles,
    },
    "bai2017": {"figure-power": _bai_power},
    "okabe1994": {f"figure-6.{k}": partial(_okabe_example, number=f"6.{k}") for k in range(1, 5)}
    | {f"figure-7.{k}": _okabe_data for k in range(1, 8)},
}
