"""Side chains' strips, in print."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from planeops.figures.look import outline
from planeops.figures.side_chain_layout import LABELS, STRIPS, Panel
from planeops.palette import DOUBT, INK
from planeops.planes.drawing.paper import new_figure


def side_chain_strips(drawn: Sequence[Panel], titles: Sequence[str]) -> Figure:
    size = 0.7 + 1.15 * len(titles), 0.5 + 3.4 * len(drawn)
    figure = new_figure(size)
    for ax, panel in zip(figure.subplots(len(drawn), squeeze=False)[:, 0], drawn, strict=True):
        for lines, colour in panel.layers:
            outline(ax, lines, colour)
        ax.plot(*panel.peaks.T, "+", color=INK, ms=3, mew=0.5, zorder=4)
        for tag in panel.tags:
            colour, x = INK if tag.sure else DOUBT, tag.slot
            ax.plot([x + STRIPS, x + LABELS], [tag.ppm, tag.at], color=colour, lw=0.5)
            ax.text(x + LABELS, tag.at, tag.text, color=colour, size=7, va="center")
        ax.vlines(range(1, len(titles)), *panel.limits, "#CCCCCC", lw=0.5)
        ax.set_xticks(np.arange(len(titles)) + 0.5, titles, weight="bold")
        nucleus = "¹³C" if panel.element == "C" else "¹H"
        ax.set(xlim=(0, len(titles)), ylim=panel.limits[::-1], ylabel=f"{nucleus} (ppm)")
        ax.tick_params(labelsize=8, bottom=False)
        keys = [Patch(color=colour, label=title) for title, colour in panel.keys]
        ax.legend(handles=keys, ncols=3, loc=(0, 1), frameon=False, fontsize=7.5)
    return figure
