"""A scan's links as arrows between its series."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any
from unicodedata import east_asian_width

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from forecause.analysis.documents import Document
from forecause.numerics.arrays import Floats
from forecause.render.drawings.layout import places, routes
from forecause.render.drawings.style import BLUE, GREEN, GREY, ORANGE, WIDTH, page, shortened, wrapped
from forecause.render.listings.scans import SIGN_MARKS

# A label says the sign too, so the figure still reads when it is printed in grey.
SIGNS = {1: (BLUE, "Positive (+)"), -1: (ORANGE, "Negative (−)"), None: (GREY, "No single sign")}
KINDS: dict[str, tuple[Any, str]] = {
    "linear": ("-", "Linear"),
    "nonlinear": ((0, (4, 1.6)), "Nonlinear"),
    "variance": ((0, (1, 1.4)), "In the variance"),
}
LETTER, LINE, PADDING = 0.0085, 0.0175, 0.11  # inches; the first two for each point of the font's size
LONGEST_NAME = 60
MOST_ALONE = 8  # series that are drawn under a hidden driver when no pair has a link
CLEAR_LOADING = 0.4  # of a driver's largest
DRIVER_ROOM, FAINT = 0.75, "#C8C8C8"
TALLEST = 6.8  # inches
MARGIN = 0.3  # inches around the nodes, for arrows that bend outward


def network_figure(
    graph: Any,
    title: str,
    together: Sequence[Document] = (),
    undrawn: int = 0,
    factors: Sequence[dict[str, float]] = (),
) -> Figure:
    """`together` are the pairs that are linked within a row. A hidden driver is a box above the series."""
    lines = [(pair["cause"], pair["effect"]) for pair in together]
    names = [name for name in graph if graph.degree(name) or any(name in line for line in lines)] or list(graph)[
        :MOST_ALONE
    ]
    alone = ", ".join(shortened(name, 30) for name in graph if name not in names)
    size = 8 if len(names) <= 15 else 7
    labels = [_label(name) for name in names]
    boxes = np.array([_box(label, size) for label in labels])
    edges = [(names.index(cause), names.index(effect)) for cause, effect in (*graph.edges, *lines)]
    points = places(edges or list(pairwise(range(len(names)))), boxes, np.array([WIDTH, TALLEST]) - 2 * MARGIN)

    low, high = (points - boxes / 2).min(axis=0) - MARGIN, (points + boxes / 2).max(axis=0) + MARGIN
    high[1] += DRIVER_ROOM * bool(factors)
    width, height = max(high[0] - low[0], WIDTH * 0.8), high[1] - low[1]
    notes = [f"No link found: {alone}"] * bool(alone) + [f"{undrawn:,} weaker links within a row are not drawn"] * bool(
        undrawn
    )
    note = "\n".join(wrapped(each, int(width * 15)) for each in notes)
    figure = page(height + 0.85 + 0.14 * len(note.splitlines()), width + 0.1)
    figure.suptitle(title)
    axes = figure.subplots()
    middle = (low[0] + high[0]) / 2
    axes.set(
        xlim=(middle - width / 2, middle + width / 2), ylim=(low[1], high[1]), aspect="equal", xticks=[], yticks=[]
    )
    axes.set_frame_on(False)
    axes.set_xlabel(note, color=GREY)

    nodes = [_node(axes, *each, size) for each in zip(labels, points, boxes, strict=True)]
    links = [link for _, _, link in graph.edges(data=True)]
    for (a, b), link, route in zip(edges, [*links, *together], routes(edges, points, boxes), strict=True):
        ends = {"posA": points[a], "posB": points[b], "patchA": nodes[a], "patchB": nodes[b]}
        if any(link is pair for pair in together):
            colour, mark = GREEN, f"{link['same_row']:+.2f}".replace("-", "−")
            _arrow(axes, ends, route.bend, colour, "-", has_head=False)
        else:
            # A bare 1 would pass for one of the arrow's dashes.
            colour = SIGNS[link.get("sign")][0]
            mark = f"{link['lag']}{SIGN_MARKS[link['sign']]}" if "sign" in link else f"lag {link['lag']}"
            _arrow(axes, ends, route.bend, colour, KINDS[link["kind"]][0])
        ground = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none"}
        axes.annotate(
            mark, tuple(route.label), color=colour, size=size - 1, ha="center", va="center", bbox=ground, zorder=2
        )
    for number, loadings in enumerate(factors):
        centre = np.array([middle + width * ((number + 0.5) / len(factors) - 0.5), high[1] - DRIVER_ROOM / 3])
        label = "Hidden driver" + f" {number + 1}" * (len(factors) > 1)
        driver = _node(axes, label, centre, np.array(_box(label, size)), size)
        driver.set(linestyle="--", facecolor="white")
        clear = CLEAR_LOADING * max(map(abs, loadings.values()))
        for point, node in ((points[k], nodes[k]) for k, name in enumerate(names) if abs(loadings[name]) >= clear):
            ends = {"posA": centre, "posB": point, "patchA": driver, "patchB": node}
            axes.add_patch(
                FancyArrowPatch(**ends, arrowstyle="-|>,head_length=4,head_width=1.5", color=FAINT, lw=0.5, zorder=0)
            )
    _legend(figure, links, bool(together))
    return figure


def _label(name: str) -> str:
    """Broken at spaces only, into about three lines at most."""
    name = shortened(name, LONGEST_NAME)
    return textwrap.fill(name, max(14, len(name) // 3 + 3), break_long_words=False, break_on_hyphens=False) or name


def _box(label: str, size: float) -> tuple[float, float]:
    lines = label.splitlines() or [""]
    letters = max(sum(_width(letter) for letter in line) for line in lines)
    return max(letters, 2) * LETTER * size + PADDING, len(lines) * LINE * size + PADDING


def _width(letter: str) -> float:
    return 1.7 if east_asian_width(letter) in "WF" else 1.2 if letter.isupper() or letter in "mw" else 1


def _node(axes: Axes, label: str, centre: Floats, box: Floats, size: float) -> FancyBboxPatch:
    corner, rounded = tuple(centre - box / 2), "round,pad=0,rounding_size=0.06"
    patch = FancyBboxPatch(corner, box[0], box[1], boxstyle=rounded, fc="#F4F4F4", ec="#333333", lw=0.7, zorder=3)
    axes.add_patch(patch)
    axes.annotate(label, tuple(centre), size=size, ha="center", va="center", zorder=4)
    return patch


def _arrow(axes: Axes, ends: dict[str, Any], bend: float, colour: str, dashes: Any, has_head: bool = True) -> None:
    """The head is drawn apart from the line, or its outline would be dashed too."""
    shared: dict[str, Any] = {
        **ends,
        "connectionstyle": f"arc3,rad={bend}",
        "color": colour,
        "shrinkA": 1,
        "clip_on": False,
    }
    axes.add_patch(
        FancyArrowPatch(arrowstyle="-", shrinkB=6 if has_head else 1, ls=dashes, lw=1.1, capstyle="butt", **shared)
    )
    if has_head:
        head = "-|>,head_length=7,head_width=2.6"
        axes.add_patch(FancyArrowPatch(arrowstyle=head, shrinkB=1, lw=0, zorder=2.5, **shared))


def _legend(figure: Figure, links: list[dict[str, Any]], has_lines: bool) -> None:
    signs, kinds = {link.get("sign") for link in links}, {link["kind"] for link in links}
    if signs == {None}:  # as in a scan that was stored before signs were
        signs.clear()
    keys = [Line2D([], [], color=colour, lw=3, label=text) for sign, (colour, text) in SIGNS.items() if sign in signs]
    keys += [Line2D([], [], color="black", ls=ls, label=text) for kind, (ls, text) in KINDS.items() if kind in kinds]
    keys += [Line2D([], [], color=GREEN, label="Correlation within a row")] * has_lines
    if keys:
        title = "The number on an arrow is its lag" if links else None
        figure.legend(
            handles=keys, loc="outside lower center", ncols=len(keys), title=title, columnspacing=1, fontsize=7
        )
