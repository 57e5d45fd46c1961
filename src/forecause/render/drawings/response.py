"""A response with its band, and its running total."""

import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from forecause.analysis.documents import Document
from forecause.records import Wording
from forecause.render.drawings.style import BLUE, GREY, ORANGE, page, styled, wrapped
from forecause.render.drawings.units import unit_slopes
from forecause.words.amounts import impulse

MOST_PAIRS = 6
MOST_MARKERS = 40
TITLE_WIDTH = 95


@styled
def response_figure(results: list[Document]) -> Figure:
    pairs = [each for result in results for each in (result, *result["others"])][:MOST_PAIRS]
    is_panel = bool(pairs[0]["unit_slopes"])
    figure = page((5.4 if is_panel else 3.05) * len(pairs))
    for part, response in zip(figure.subfigures(len(pairs), squeeze=False)[:, 0], pairs, strict=True):
        part.suptitle(with_sizes(wrapped(" → ".join(response["pair"]), TITLE_WIDTH), response), x=0.01, ha="left")
        axes = part.subplot_mosaic("RT;UU" if is_panel else "RT")
        curves(axes["R"], axes["T"], response)
        if is_panel:
            unit_slopes(axes["U"], response, *response["pair"])
    return figure


def with_sizes(head: str, result: Document) -> str:
    """A title, and under it the finding's numbers. If they need two lines, the delay starts the second."""
    sizes = result.get("finding", {}).get("title", "")
    lines = re.split(r" (?=Delay: )", sizes) if len(sizes) > TITLE_WIDTH else [sizes]
    return "\n".join([head, *(wrapped(line, TITLE_WIDTH) for line in lines if line)])


def curves(by_lag: Axes, running: Axes, response: Document, is_timed: bool = True) -> None:
    curve, words = response["by_lag"], response["wording"]
    length, unit = words["step"]
    lags = length * np.arange(response["horizon"] + 1)
    # Percent of the effect, to first order, and for 1% of a cause in logarithms.
    scale = (100 if words["effect_in_percent"] else 1) / (100 if words["cause_in_percent"] else 1)
    rise = impulse(Wording(**words))
    titles = (
        f"After a rise of {rise}, for one {unit if length == 1 else 'row'}",
        "Running total: after a lasting rise",
    )
    if response["to"] == "shock":
        titles = f"After a surprise of {rise}", "Running total" + ": the change in the level" * words["of_changes"]
    keys = ("estimate", "low", "high"), ("cumulative", "cumulative_low", "cumulative_high")
    for axes, title, names in zip((by_lag, running), titles, keys, strict=True):
        estimate, low, high = (scale * np.array(curve[name]) for name in names)
        band = f"{1 - response['alpha']:.0%} band, for all lags at once"
        axes.fill_between(lags, low, high, color=BLUE, alpha=0.18, linewidth=0, label=band)
        axes.plot(lags, estimate, "o-" if len(lags) <= MOST_MARKERS else "-", color=BLUE, markersize=2.5)
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.set(title=wrapped(title, 52), xlabel=f"{unit.capitalize()}s later")
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 3, 5, 6, 10]))
        axes.margins(x=0.02, y=0.12)
    by_lag.set_ylabel(wrapped(f"Change in {words['effect']}{' (%)' * words['effect_in_percent']}", 32))
    by_lag.legend(fontsize=6.5)
    if is_timed and response["comes_later"]:
        half = running.axvline(length * response["delay"], color=ORANGE, linestyle=":")
        what = "the peak" if response["repaid"] else "the later part"
        running.legend([half], [f"Half of {what} has come"], fontsize=6.5)
