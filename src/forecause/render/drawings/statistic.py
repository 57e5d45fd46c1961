"""The figures of the tests whose result is a few numbers, each set beside what it is judged against."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from forecause.analysis.documents import Document
from forecause.methods.registry import METHODS
from forecause.render.drawings.style import BLUE, GREY, NARROW, ORANGE, page, shortened, styled, wrapped
from forecause.render.listings.results import direction
from forecause.words.plain import p_equals

LEVEL = 0.05
MOST_NAMED = 50  # units


@styled
def statistic_figure(results: list[Document]) -> Figure:
    figure = page(2.6 * len(results), NARROW)
    for axes, result in zip(figure.subplots(len(results), squeeze=False)[:, 0], results, strict=True):
        _under_the_null(axes, result)
        axes.set_title(_title(result))
    return figure


def _title(result: Document) -> str:
    return f"{METHODS[result['method']].title} ({p_equals(result['pvalue'])})\n{wrapped(direction(result), 55)}"


def _null_distribution(result: Document) -> tuple[str, Any, bool]:
    """The statistic's symbol, its distribution with no link, and whether the test is two-sided."""
    if result["method"] == "linear":
        terms, residual = result["df"]
        return "F", stats.chi2(terms, scale=1 / terms) if result["robust"] else stats.f(terms, residual), False
    return "z", stats.norm(), result["method"] == "bai"


def _under_the_null(axes: Axes, result: Document) -> None:
    symbol, distribution, two_sided = _null_distribution(result)
    observed, critical = result["statistic"], distribution.isf(LEVEL / (1 + two_sided))
    grid = np.linspace(distribution.ppf(0.0002), distribution.isf(0.0002), 400)
    density = distribution.pdf(grid)
    rejected = (np.abs(grid) if two_sided else grid) >= critical
    axes.plot(grid, density, color=GREY, label="Distribution with no link")
    axes.fill_between(grid, density, where=rejected, color=GREY, alpha=0.35, lw=0, label=f"Rejects at {LEVEL:.0%}")
    axes.axvline(observed, color=ORANGE, linewidth=1.6, label=f"Observed: {observed:.2f}")
    axes.set(xlabel=f"Statistic, {symbol}", ylabel="Density", ylim=(0, 1.1 * min(density.max(), 2)))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22), ncols=3, columnspacing=1, fontsize=7)


@styled
def unit_tests_figure(results: list[Document]) -> Figure:
    figure = page(3.2 * len(results))
    for axes, result in zip(figure.subplots(len(results), squeeze=False)[:, 0], results, strict=True):
        units = sorted(result["unit_tests"], key=lambda unit: unit["wald"])
        walds, rejects = (np.array([unit[key] for unit in units]) for key in ("wald", "pvalue"))
        rejects, places = rejects <= LEVEL, np.arange(1, len(units) + 1)
        for chosen, colour, label in ((rejects, BLUE, "Own p ≤ 0.05"), (~rejects, GREY, "Own p > 0.05")):
            axes.plot(places[chosen], walds[chosen], "o", color=colour, label=f"{label} ({chosen.sum():,})")
        axes.axhline(result["w_bar"], color=ORANGE, label=f"Mean of the units: {result['w_bar']:.2f}")
        null = result["lags"] * len(result["cause"])
        axes.axhline(null, color="black", ls=":", label=f"Mean of long units with no link: {null}")
        axes.set(title=_title(result), ylabel="Wald statistic", xlabel="Units, in order of their statistic")
        axes.legend(loc="upper left")
        if len(units) <= MOST_NAMED:
            names = [shortened(str(unit["unit"]), 20) for unit in units]
            axes.set_xticks(places, names, rotation=60, ha="right", rotation_mode="anchor", fontsize=6.5)
    return figure
