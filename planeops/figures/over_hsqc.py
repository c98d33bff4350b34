"""Pictures over the HSQC: an assignment, a sheet of planes, and anchors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil
from string import ascii_lowercase

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from planeops.amides import position_of
from planeops.arrays import Floats
from planeops.certainty import CONFIDENT
from planeops.palette import BLUE, DOUBT
from planeops.planes.drawing.contours import draw_below
from planeops.planes.drawing.framing import Limits, cropped, unlimited
from planeops.planes.drawing.labelled import Places, draw_labelled
from planeops.planes.drawing.paper import INCHES, Inches, checked_size, new_figure
from planeops.planes.drawing.plot import Assigned, Overlay, plot
from planeops.planes.drawing.spacing import Levels
from planeops.planes.plane import Plane
from planeops.walk.anchors import Anchor

COLUMNS = 5
PANEL_INCHES = 2.3, 3.0  # the least width of a panel, and its height
HSQC_INCHES, HSQC_LABELS = (7.0, 7.5), 180  # with more labels, it is drawn larger


@dataclass(frozen=True)
class Look:
    """The HSQC with the backbone's amides, and the arguments of `planeops.figure`."""

    hsqc: Plane
    amides: Floats
    labels: Places | Assigned | None
    levels: Levels
    size: Inches | None
    inset: bool
    limits: Limits

    def overlay(self, *planes: Plane) -> Overlay:
        return Overlay([*planes, self.hsqc], self.levels, amides=self.amides)

    def figure(self, usual: Inches = INCHES) -> Figure:
        return new_figure(checked_size(self.size, usual))


def assigned_figure(look: Look) -> Figure:
    overlay, labels = look.overlay().labelled(look.labels, selecting=False)
    scale = max(len(labels) / HSQC_LABELS, 1) ** 0.5
    figure = look.figure((scale * HSQC_INCHES[0], scale * HSQC_INCHES[1]))
    plot(figure.subplots(), overlay, labels, look.limits, "", look.inset)
    return figure


def sheet_figure(planes: Sequence[Plane], look: Look) -> Figure:
    """Each plane over the HSQC. Several are lettered."""
    rows = 2 if len(planes) == 4 else ceil(len(planes) / COLUMNS)
    columns = ceil(len(planes) / rows)
    usual = max(INCHES[0], PANEL_INCHES[0] * columns), PANEL_INCHES[1] * rows + 0.5
    figure = look.figure(usual if planes[1:] else INCHES)
    axes = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for k, (ax, plane) in enumerate(zip(axes, planes, strict=False)):
        overlay, labels = look.overlay(plane).labelled(look.labels, selecting=True)
        if not planes[1:]:
            plot(ax, overlay, labels, look.limits, "", look.inset)
            break
        overlay = replace(overlay, with_legend=False)
        plot(ax, overlay, labels, look.limits, _lettered(planes, k), inset=False)
        ax.set_title(ascii_lowercase[k : k + 1], loc="left", size=10, weight="bold", pad=5)
        ax.label_outer()
    for k in range(len(planes), len(axes)):
        axes[k].remove()
        axes[k - columns].tick_params(labelbottom=True)
    return figure


def _lettered(planes: Sequence[Plane], k: int) -> str:
    """The title of a product of the planes before it is told by their letters."""
    product = k > 1 and planes[k].title == " & ".join(plane.title for plane in planes[:k])
    return " & ".join(ascii_lowercase[:k]) if product else planes[k].title


def anchors_figure(anchors: Sequence[Anchor], look: Look) -> Figure:
    found = [(a.label, position_of(a.root), a.probability >= CONFIDENT) for a in anchors if a.root]
    overlay, figure = look.overlay(), look.figure()

    def paint(ax: Axes) -> list[Artist]:
        draw_below(ax, cropped(look.hsqc, ax), overlay.top_levels)
        keys: list[Artist] = []
        for sure, colour, word in (True, BLUE, "sure"), (False, DOUBT, "doubtful"):
            if places := [place for _, place, is_sure in found if is_sure == sure]:
                text = f"{word}: {len(places)} of {len(anchors)} unique dipeptides"
                h, n = np.transpose(places)
                keys.append(ax.scatter(h, n, 9, colour, lw=0, label=text, zorder=3))
        return keys

    labels = {label if sure else f"{label}?": place for label, place, sure in found}
    window = overlay.window({}, look.limits)
    draw_labelled(
        figure.subplots(),
        paint,
        window,
        labels,
        inset=look.inset,
        may_grow=unlimited(look.hsqc, look.limits),
    )
    return figure
