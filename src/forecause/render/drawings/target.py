"""The causes of one target, in order of their evidence."""

import numpy as np
from matplotlib.figure import Figure

from forecause.analysis.documents import Document
from forecause.render.drawings.style import BLUE, GREY, page, shortened, wrapped
from forecause.render.listings.scans import ranked

MOST_ROWS = 40
SMALLEST_QVALUE = 1e-8  # that is drawn in its place


def target_figure(result: Document) -> Figure:
    pairs, [effect] = ranked(result)[:MOST_ROWS], result["effects"]
    figure = page(1.35 + 0.17 * len(pairs))
    evidence, totals, delays = figure.subplots(1, 3, sharey=True, width_ratios=[1, 1.3, 0.8])
    title = f"What helps to predict {shortened(effect, 60)}{', given the others that matter' * result['direct']}?"
    leading = sum(ours is theirs for ours, theirs in zip(pairs, result["pairs"], strict=False))
    if leading < len(result["pairs"]):
        title += f" The leading {leading} of {len(result['pairs']):,} series"
        title += f", and {len(pairs) - leading} whose link went away" * (leading < len(pairs))
    figure.suptitle(wrapped(title, 95), x=0.01, ha="left")
    for row, pair in enumerate(pairs):
        colour, qvalue = BLUE if pair["detected"] else GREY, pair["qvalue"]
        mark = {"color": colour, "mfc": colour if pair["detected"] else "white"}
        evidence.plot(max(qvalue, SMALLEST_QVALUE), row, "o" if qvalue >= SMALLEST_QVALUE else ">", **mark)
        if pair["total_sd"] is not None:
            totals.plot([0, pair["total_sd"]], [row, row], "-o", markevery=[1], linewidth=0.7, **mark)
        if pair["delay"] is not None:
            delays.plot(pair["delay"], row, "o", **mark)
        note = "in the variance" if pair["kind"] == "variance" else f"unclear; best lag {pair['lag']}"
        note *= pair["detected"] and pair["delay"] is None
        note = f"explained by {shortened(pair['explained_by'], 16)}" if pair.get("explained_by") else note
        delays.text(0.03, row, note, transform=delays.get_yaxis_transform(), va="center", size=6, c=GREY)
        for axes in figure.axes if row % 2 == 0 else ():
            axes.axhspan(row - 0.5, row + 0.5, color=GREY, alpha=0.06, linewidth=0)
    evidence.set_yticks(np.arange(len(pairs)), [shortened(pair["cause"], 32) for pair in pairs], size=7)
    evidence.set(xscale="log", xlim=(1.5, SMALLEST_QVALUE / 3), ylim=(len(pairs) - 0.5, -0.5))
    evidence.set_xticks([1, result["alpha"], 1e-4, 1e-7], ["1", f"{result['alpha']:g}", "10⁻⁴", "10⁻⁷"])
    evidence.set(title="Evidence", xlabel="q-value")
    evidence.axvline(result["alpha"], color="black", linewidth=0.7, linestyle=":")
    evidence.minorticks_off()
    totals.axvline(0, color="black", linewidth=0.6)
    totals.set(title="Total", xlabel="Standard deviations, for a lasting rise of one")
    delays.set(title="Delay", xlabel="Rows", xlim=(0, 1.1 * max(2, *(pair["delay"] or 0 for pair in pairs))))
    delays.locator_params("x", nbins=5, integer=True)
    for axes in figure.axes:
        axes.axhline(leading - 0.5, color=GREY, linewidth=0.6 * (leading < len(pairs)))
        axes.tick_params(axis="y", length=0)
    return figure
