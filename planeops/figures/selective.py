"""The sheet of type-selective HSQCs, and the anchors on the HSQC."""

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np
from matplotlib.figure import Figure

from planeops.arrays import Floats
from planeops.figures.labels import place_labels
from planeops.figures.look import frame_on
from planeops.figures.palette import INK
from planeops.mapping.model.evidence import CONFIDENT
from planeops.planes.contours import draw_over
from planeops.planes.levels import BLUE, VERMILION
from planeops.planes.plane import Plane
from planeops.walk.anchors import Anchor

COLUMNS = 5
ANCHOR_INCHES = np.array([9.0, 7.5])
ANCHOR_AXES = (0.08, 0.08, 0.9, 0.87)
LABEL_POINTS = 7.5


def type_sheet(planes: Sequence[Plane], hsqc: Plane, amides: Floats) -> Figure:
    rows = ceil(len(planes) / COLUMNS)
    columns = ceil(len(planes) / rows)
    figure = Figure((3 * columns + 0.5, 2.8 * rows + 0.6), layout="constrained")
    axes = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for ax, plane in zip(axes, planes, strict=False):
        draw_over(ax, plane, hsqc, levels=2)
        frame_on(ax, amides)
        ax.set_title(plane.title, size=10)
        ax.label_outer()
    for k in range(len(planes), len(axes)):
        axes[k].remove()
        axes[k - columns].tick_params(labelbottom=True)
    figure.suptitle("Residue-type-selective HSQCs")
    return figure


def anchors_figure(anchors: Mapping[str, Anchor], hsqc: Plane, amides: Floats) -> Figure:
    """`anchors` are by their labels."""
    figure = Figure(tuple(ANCHOR_INCHES))
    ax = figure.add_axes(ANCHOR_AXES)
    draw_over(ax, None, hsqc)
    frame_on(ax, amides)
    found = {label: (a.root.H, a.root.N, a.probability) for label, a in anchors.items() if a.root}
    sure = sum(a.probability >= CONFIDENT for a in anchors.values())
    ax.set_title(
        f"Anchors: {sure} of {len(anchors)} unique dipeptides are sure (blue); doubtful in orange",
        size=10,
    )
    if not found:
        return figure
    table, frame = np.array(list(found.values())), 72 * ANCHOR_INCHES * ANCHOR_AXES[2:]
    points = ax.transLimits.transform(table[:, :2]) * frame
    sizes = np.array([(0.6 * LABEL_POINTS * len(label), 1.1 * LABEL_POINTS) for label in found])
    for label, row, centre in zip(
        found, table, place_labels(points, sizes, frame, points[:0]), strict=True
    ):
        colour = BLUE if row[2] >= CONFIDENT else VERMILION
        ax.plot(*row[:2], "o", color=colour, ms=3)
        line = {"arrowstyle": "-", "color": INK, "lw": 0.3, "shrinkA": 0, "shrinkB": 1}
        ax.annotate(
            label,
            row[:2],
            centre / frame,
            textcoords="axes fraction",
            size=LABEL_POINTS,
            color=colour,
            ha="center",
            va="center",
            arrowprops=line,
            bbox={"pad": 0, "alpha": 0},
        )
    return figure
