"""The sheet of type-selective HSQCs, and the anchors on the HSQC."""

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np
from matplotlib.figure import Figure

from planeops.amides import position_of
from planeops.arrays import Floats
from planeops.figures.hsqc import draw_labels
from planeops.figures.look import frame_on
from planeops.figures.palette import DOUBT
from planeops.mapping.model.evidence import CONFIDENT
from planeops.planes.contours import draw_over
from planeops.planes.levels import BLUE
from planeops.planes.plane import Plane
from planeops.walk.anchors import Anchor

COLUMNS = 5
ANCHOR_INCHES = np.array([9.0, 7.5])
ANCHOR_AXES = (0.08, 0.08, 0.9, 0.87)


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
    sure = sum(a.probability >= CONFIDENT for a in anchors.values())
    ax.set_title(f"Anchors: {sure} of {len(anchors)} unique dipeptides are sure (blue)", size=10)
    found = [(label, a.root, a.probability >= CONFIDENT) for label, a in anchors.items() if a.root]
    places = np.reshape([position_of(root) for _, root, _ in found], (-1, 2))
    ax.scatter(places[:, 0], places[:, 1], 9, [BLUE if x else DOUBT for *_, x in found], zorder=3)
    texts = [label if is_sure else f"{label}?" for label, _, is_sure in found]
    window = np.transpose([ax.get_xlim(), ax.get_ylim()])
    draw_labels(ax, places, texts, window, 72 * ANCHOR_INCHES * ANCHOR_AXES[2:])
    return figure
