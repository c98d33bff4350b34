"""A view of the window's planes, drawn again as a figure for print."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from planeops.arrays import Floats
from planeops.figures.hsqc import draw_labels
from planeops.figures.look import outline
from planeops.figures.outlines import Layer
from planeops.figures.palette import INK

INCHES = np.array([7.0, 6.5])  # two columns of a journal wide
AXES = (0.1, 0.085, 0.88, 0.85)


def view_figure(
    layers: Sequence[Layer],
    titles: Sequence[str],
    window: Floats,
    labels: Mapping[tuple[float, float], str],
) -> Figure:
    """`titles` are those of x and y, and `window` has their high ends, then their low ones."""
    figure = Figure(figsize=tuple(INCHES))
    ax = figure.add_axes(AXES, xlim=window[:, 0], ylim=window[:, 1])
    ax.set(xlabel=titles[0], ylabel=titles[1])
    for layer in layers:
        outline(ax, layer.lines, layer.colour)
    titled = [layer for layer in layers if layer.title]
    keys = [Line2D([], [], color=e.colour, label=e.title.replace("$", r"\$")) for e in titled]
    ax.legend(handles=keys, loc=(0, 1.005), ncols=3, frameon=False, fontsize=8)
    inside = {at: x for at, x in labels.items() if ((at < window[0]) & (at > window[1])).all()}
    if inside:
        points = np.array(list(inside))
        ax.scatter(points[:, 0], points[:, 1], 3, INK, lw=0, zorder=4)
        texts = np.array(list(inside.values()))
        named, frame = texts != "", 72 * INCHES * AXES[2:]
        draw_labels(ax, points[named], texts[named].tolist(), window, frame, points[~named])
    return figure
