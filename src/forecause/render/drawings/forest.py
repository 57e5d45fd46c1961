"""A forest plot: a row for each variant, with its total and its p-value."""

from itertools import groupby

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from forecause.analysis.documents import Document
from forecause.records import Wording
from forecause.render.drawings.style import BLUE, GREY, ORANGE, page, shortened, styled, wrapped
from forecause.render.listings.results import direction
from forecause.words.amounts import as_told, measure, span
from forecause.words.plain import pvalue_text
from forecause.words.variants import GROUPS, remark

ROW_HEIGHT = 0.165  # inches
SMALLEST_PVALUE = 1e-4  # that is drawn in its place
FENCE = 3  # times the width of the first interval; a total further out would flatten all the others
# The label, colour and filling of a mark, by the variant's outcome.
MARKS = {
    "stands": ("The conclusion stands", BLUE, BLUE),
    **dict.fromkeys(("falls", "other sign", "rests on"), ("It does not", ORANGE, ORANGE)),
    "fewer rows": ("Too few rows to show it", BLUE, "white"),
    "not counted": ("Not counted", GREY, GREY),
}


@styled
def robustness_figure(results: list[Document]) -> Figure:
    [result] = results
    rows = [_drawable(each, result["placebos"]) for each in result["variants"]]
    rows = [each | {"check": GROUPS[each["check"]], "wording": result["wording"]} for each in rows]
    marks = [("", "black", "black"), *(MARKS.get(row["outcome"]) for row in rows[1:])]
    title = f"{direction(result)}. Does the finding hold up?"
    figure = _forest(rows, marks, f"{title} {result['finding']['answer']}", result["alpha"])
    shown = [mark for mark in dict.fromkeys(MARKS.values()) if mark in marks]
    handles = [Line2D([], [], ls="", marker="o", color=edge, mfc=face, label=label) for label, edge, face in shown]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    if rows[0]["total"] is not None:
        figure.axes[1].axvline(as_told(Wording(**result["wording"]), rows[0]["total"]), color=GREY, lw=0.6, ls="--")
    return figure


@styled
def comparison_figure(results: list[Document]) -> Figure:
    """If few rows have a comparable total, none is drawn."""
    [result] = results
    rows = [_drawable(row) for row in result["variants"]]
    if 3 * sum(row["total"] is not None for row in rows) < len(rows):
        rows = [row | {"total": None} for row in rows]
    marks = [("", BLUE, "white" if (row["pvalue"] or 0) > 0.05 else BLUE) for row in rows]
    directions = {direction(row) for row in rows if row["cause"]}
    title = ": ".join(filter(None, [*directions] * (len(directions) == 1) + [result["title"]]))
    return _forest(rows, list(marks), title, 0.05, result["measure"])


def _drawable(row: Document, placebos: Document | None = None) -> Document:
    return row | {"remark": remark(row, placebos), "total": row["total"] if row["comparable"] else None}


def _forest(
    rows: list[Document], marks: list[tuple[str, str, str] | None], title: str, alpha: float, label: str | None = None
) -> Figure:
    places, headings, place = [], {}, 0.0
    for group, members in groupby(rows, lambda row: row["check"]):
        headings[place := place + 0.4] = group
        place += bool(group)
        for _ in members:
            places.append(place)
            place += 1
    has_sizes = any(row["total"] is not None for row in rows)
    figure = page(1.15 + 0.25 * has_sizes + ROW_HEIGHT * place)
    widths = [2.5, *[2.0] * has_sizes, 1.3 if has_sizes else 3.0, 1.75 if has_sizes else 1.0]
    names, *sizes, evidence, numbers = figure.subplots(1, len(widths), sharey=True, width_ratios=widths)
    figure.suptitle(wrapped(title, 95), x=0.01, ha="left")
    names.set(ylim=(place - 0.3, -0.9), yticks=[])
    names.set_axis_off()
    for at, heading in headings.items():
        names.text(0, at, shortened(heading, 42), va="center", fontsize=8, color=BLUE)
    table = pd.DataFrame(rows, places).assign(mark=marks)
    for at, row in zip(places, rows, strict=True):
        colour = GREY if row["outcome"] == "not run" else "black"
        names.text(0.04 * bool(row["check"]), at, shortened(row["choice"], 47), va="center", fontsize=7, color=colour)
    for axes in (*sizes, evidence):
        axes.spines["left"].set_visible(False)
        for at in places[::2]:
            axes.axhspan(at - 0.5, at + 0.5, color=GREY, alpha=0.06, linewidth=0)
    if has_sizes:
        _totals(sizes[0], table, label)
    _pvalues(evidence, table[table["pvalue"].notna()], alpha)
    _numbers(numbers, dict(zip(places, rows, strict=True)), has_sizes)
    return figure


def _totals(axes: Axes, table: pd.DataFrame, label: str | None) -> None:
    for at, text in table["remark"][table["remark"] != ""].items():
        backing = {"color": "white", "pad": 0.5}
        axes.text(
            0.98, at, text, transform=axes.get_yaxis_transform(), ha="right", va="center", size=6, c=GREY, bbox=backing
        )
    table = table[table["total"].notna()]
    words = Wording(**table["wording"].iloc[0])
    totals, lows, highs = (np.array([as_told(words, x) for x in table[key]]) for key in ("total", "low", "high"))
    reach = FENCE * (highs[0] - lows[0]) if label is None else np.inf
    near = totals[np.abs(totals - totals[0]) <= reach]
    left, right = min(0, np.quantile(lows, 0.1), lows[0], *near), max(0, np.quantile(highs, 0.9), highs[0], *near)
    left, right = np.add([left, right], np.multiply([-0.08, 0.08], right - left or 1))
    for at, total, low, high, (_, edge, face) in zip(table.index, totals, lows, highs, table["mark"], strict=True):
        axes.plot([low, high], [at, at], color=edge, linewidth=0.9, alpha=0.7)
        marker = "<" if total < left else ">" if total > right else "o"
        axes.plot(np.clip(total, left, right), at, marker, color=edge, mfc=face, clip_on=False, in_layout=False)
    axes.axvline(0, color="black", linewidth=0.6)
    axes.locator_params("x", nbins=5)
    axes.set(xlim=(left, right), title="Total, with its interval")
    axes.set_xlabel(wrapped(label or measure(words), 40), fontsize=7)


def _pvalues(axes: Axes, table: pd.DataFrame, alpha: float) -> None:
    for at, pvalue, (_, edge, face) in zip(table.index, table["pvalue"], table["mark"], strict=True):
        axes.plot(max(pvalue, SMALLEST_PVALUE), at, "o" if pvalue >= SMALLEST_PVALUE else ">", color=edge, mfc=face)
    axes.axvline(alpha, color="black", linewidth=0.7, linestyle=":")
    axes.set(xscale="log", xlim=(1.5, SMALLEST_PVALUE / 2), title="Evidence")
    axes.set_xticks([1, alpha, 0.001], ["1", f"{alpha:g}", "0.001"])
    axes.set_xlabel("p-value", fontsize=7)
    axes.minorticks_off()


def _numbers(axes: Axes, rows: dict[float, Document], has_delays: bool) -> None:
    def delay(row: Document) -> str:
        return "" if row["delay"] is None else span(row["wording"]["step"], row["delay"]).replace("working ", "")

    columns = {
        "p": lambda row: (
            "not run" * (row["outcome"] == "not run") if row["pvalue"] is None else pvalue_text(row["pvalue"])
        ),
        **({"Delay": delay} if has_delays else {}),
        "Rows": lambda row: f"{row['nobs']:,}" if row["nobs"] else "",
    }
    axes.set_axis_off()
    for x, (title, cell) in zip((0.26, 0.72, 1) if has_delays else (0.5, 1), columns.items(), strict=True):
        axes.text(x, 1, title, transform=axes.transAxes, ha="right", va="bottom", fontsize=8)
        for at, row in rows.items():
            axes.text(x, at, cell(row), ha="right", va="center", fontsize=7)
