"""The figures of PT and of the model search, and those of Dou (2021)."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from forecause.analysis.documents import Document, Needs, both_ways
from forecause.numerics.arrays import Floats, standardized
from forecause.papers.dou.diagnostics import cross_correlations, partial_autocorrelations
from forecause.reading.prepare import table_from_dict
from forecause.render.drawings import parts
from forecause.render.drawings.series import series_figure
from forecause.render.drawings.style import BLUE, GREY, page, styled, wrapped
from forecause.samples.sample import gather
from forecause.words.plain import listed

MOST_POINTS = 20_000


@styled
def residuals_figure(results: list[Document], times: pd.Index | None = None) -> Figure:
    """The first effect's residuals without the cause and with it, on the same scales."""
    result = results[0]
    figure = page(6.2)
    grid = figure.add_gridspec(3, 4, height_ratios=[1, 0.9, 1.3])
    for left, key, words in ((0, "residuals_h0", "H0, without"), (2, "residuals_h1", "H1, with")):
        residuals, half = np.array(result[key])[:, 0], slice(left, left + 2)
        title = f"{result['effect'][0]} under {words} {listed(result['cause'])}"
        if left and not result["df"]:
            title = f"The same: the search left out {listed(result['cause'])}"
        top = figure.add_subplot(grid[0, half])
        rows = 1 + np.arange(len(residuals))
        parts.series(top, pd.Series(residuals, rows if times is None else times), title, "Residual")
        if times is None:
            top.set_xlabel("Fitted row")  # a hole has none
        _memory(figure.add_subplot(grid[1, left]), figure.add_subplot(grid[1, left + 1]), residuals)
        _quantiles(figure.add_subplot(grid[2, half]), residuals)
    for row in ([0, 4], [1, 2, 5, 6], [3, 7]):
        parts.share_scale([figure.axes[position] for position in row])
    parts.band_legend(figure.axes[1])
    return figure


@styled
def models_figure(results: list[Document]) -> Figure:
    models, figure = results[0]["leading"], page(3)
    axes = figure.subplots()
    for has_cause, colour, label in ((True, BLUE, "With the cause"), (False, GREY, "Without it")):
        if chosen := {k: model["delta_aic"] for k, model in enumerate(models) if model["has_cause"] == has_cause}:
            axes.plot(list(chosen.values()), list(chosen), "o", color=colour, ms=5, label=label)
    names = [f"{wrapped(', '.join(model['terms']), 55)}; lags to {model['lags']}" for model in models]
    axes.set_yticks(range(len(models)), names, fontsize=7)
    axes.set(xlabel="AIC above the best model's", ylim=(len(models) - 0.5, -0.5))
    axes.grid(axis="y", color="#DDDDDD")
    figure.suptitle(f"The leading models, of {results[0]['models']:,}")
    figure.legend(loc="outside lower right", ncols=2)
    return figure


def _memory(acf: Axes, pacf: Axes, values: Floats, title: str = "") -> None:
    lags, rows = range(1, parts.correlation_lags(len(values)) + 1), len(values)
    parts.correlogram(acf, lags, cross_correlations(values[:, None], lags[-1])[1:, 0, 0], rows, title, "ACF")
    parts.correlogram(pacf, lags, partial_autocorrelations(values, lags[-1]), rows, title, "PACF")


def _quantiles(axes: Axes, residuals: Floats) -> None:
    ranks = np.unique(np.linspace(0, len(residuals) - 1, min(len(residuals), MOST_POINTS)).astype(int))
    normal = [NormalDist().inv_cdf((rank + 0.5) / len(residuals)) for rank in ranks]
    axes.plot(normal, np.sort(standardized(residuals))[ranks], ".", color=BLUE, label="Residuals")
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8, label="Normal")
    axes.set(xlabel="Normal quantile", ylabel="Standardised residual")
    axes.legend(loc="upper left")


def _figure_of_series(needs: Needs, part: str) -> Figure:
    document = needs[0][0]
    settings = document["data"]["settings"]
    table = table_from_dict(document["data"][part])
    words = {"log": "log of", "diff": "change in", "sqrt": "root of", "arctan": "arctan of"}
    steps = settings.get("transform", []) if part == "prepared" else []
    label = " ".join([*(words[step] for step in reversed(steps)), "cases"]) if isinstance(steps, list) else "value"
    table = table[[name for name in settings.get("columns", table) if name in table]]
    figure = series_figure(table, label.capitalize())
    for axes in figure.axes[len(table.columns) :]:
        axes.set_ylim(min(axes.get_ylim()[0], -0.5), 1)  # one scale for Figures 1 and 2
    return figure


@styled
def _figure_3(needs: Needs) -> Figure:
    figure = page(4.2)
    for (acf, pacf), (document, _) in zip(figure.subplots(2, 2, sharey=True), needs, strict=True):
        name = document["settings"]["effect"][0]
        series = table_from_dict(document["data"]["prepared"])[name]
        _memory(acf, pacf, series.fillna(series.mean()).to_numpy(), name)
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
def _figure_5(needs: Needs) -> Figure:
    residuals, title = _null_residuals(needs)
    figure = page(4.2)
    axes = figure.subplot_mosaic("AA;BC")
    parts.series(axes["A"], residuals, title, "Residual")
    _memory(axes["B"], axes["C"], residuals.to_numpy())
    parts.band_legend(axes["B"])
    return figure


@styled
def _figure_6(needs: Needs) -> Figure:
    residuals, title = _null_residuals(needs)
    figure = page(3.4, 3.6)
    _quantiles(figure.subplots(), residuals.to_numpy())
    figure.axes[0].set_title(title)
    return figure


FIGURES: dict[str, Callable[[Needs], Figure]] = {
    "figure-1": lambda needs: _figure_of_series(needs, "raw"),
    "figure-2": lambda needs: _figure_of_series(needs, "prepared"),
    "figure-3": _figure_3,
    "figure-4": lambda needs: residuals_figure(both_ways(*needs[0]), _null_residuals(needs)[0].index),
    "figure-5": _figure_5,
    "figure-6": _figure_6,
}
