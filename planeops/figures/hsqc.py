"""The report's HSQC, with the verdict of the checks at each amide, and its centre enlarged."""

from collections.abc import Collection

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from planeops.arrays import Floats
from planeops.figures.look import STATUS_COLOURS, STATUS_MARKERS, blank_figure
from planeops.palette import DOUBT
from planeops.planes.drawing.contours import draw_below
from planeops.planes.drawing.framing import cropped, crowded_centre, window_around, within
from planeops.planes.drawing.labelled import Paint, Places, draw_labelled, places_of
from planeops.planes.drawing.paper import points_of
from planeops.planes.levels import level_for
from planeops.planes.plane import Plane
from planeops.protein.shifts import ShiftList
from planeops.validation import Validation

HEIGHT_INCHES = 7.9
AXES = (0.06, 0.06, 0.93, 0.875)  # left, bottom, width and height, as shares of the figure
UNFLAGGED = "consistent", "uncertain"  # that the checks pass a doubtful amide is no reassurance


def with_centre(
    name: str, paint: Paint, labels: Places, window: Floats, shown: bool = False
) -> dict[str, Figure]:
    """A page-wide figure; and if it is crowded and not `shown`, another named `name`-centre."""
    figures = {name: blank_figure(HEIGHT_INCHES, shown)}
    ax = figures[name].add_axes(AXES)
    centre = None if shown else crowded_centre(places_of(labels), window, points_of(ax))
    draw_labelled(ax, paint, window, labels, boxed=centre)
    if centre is not None:
        inside = zip(labels.items(), within(places_of(labels), centre), strict=True)
        ax = figures.setdefault(f"{name}-centre", blank_figure(HEIGHT_INCHES)).add_axes(AXES)
        draw_labelled(ax, paint, window_around(centre), dict(x for x, kept in inside if kept))
    return figures


def hsqc_figures(
    shifts: ShiftList,
    validation: Validation,
    plane: Plane | None = None,
    doubtful: Collection[int] = (),
) -> dict[str, Figure]:
    """The figure "hsqc", and "hsqc-centre" if it is crowded. Without a plane they show dots."""
    amides = shifts.array(("H", "N"))
    known = np.isfinite(amides).all(axis=1)
    if not known.any():
        return {}
    residues, amides = np.array(shifts.sequence.numbers)[known].tolist(), amides[known]
    statuses, unsure = np.array([*map(validation.status, residues)]), np.isin(residues, [*doubtful])

    def paint(ax: Axes) -> list[Artist]:
        if plane is not None:
            draw_below(ax, cropped(plane, ax), level_for(plane, amides))
        keys: list[Artist] = []
        if unsure.any():
            (h, n), text = amides[unsure].T, "doubtful (?)"
            keys.append(ax.scatter(h, n, 42, "none", ec=DOUBT, lw=0.9, label=text, zorder=3))
        for status, colour in STATUS_COLOURS.items():
            if (chosen := (statuses == status) & ~(unsure & (status in UNFLAGGED))).any():
                size, marker = 7 if status == "consistent" else 26, STATUS_MARKERS[status]
                h, n = amides[chosen].T
                keys.append(
                    ax.scatter(h, n, size, colour, marker=marker, label=status, lw=0, zorder=3)
                )
        return keys

    names = (shifts.sequence.label(n) + ("?" if n in doubtful else "") for n in residues)
    return with_centre("hsqc", paint, dict(zip(names, amides, strict=True)), window_around(amides))
