"""The spectra of a series over each other, with a label and a track for each amide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from planeops.arrays import Floats
from planeops.figures.look import blank_figure, outline
from planeops.figures.outlines import contour_lines
from planeops.palette import BLUE, DOUBT, INK, ramp
from planeops.planes.drawing.contours import key
from planeops.planes.drawing.framing import cropped, crowded_centre, window_around, within
from planeops.planes.drawing.labelled import Paint, Places, draw_labelled, places_of
from planeops.planes.drawing.paper import points_of
from planeops.planes.levels import level_for
from planeops.planes.plane import Plane

MOST_DRAWN = 12  # spectra; more only hide each other
LEVELS, LEVELS_ALONE = 2, 6  # contours of each
LONGEST_NAME = 14
HEIGHT_INCHES = 7.9
AXES = 0.06, 0.06, 0.93, 0.875  # left, bottom, width and height, as shares of the figure


@dataclass(frozen=True, eq=False)
class Sheet:
    """One spectrum: a plane, or the H and N of a list's peaks."""

    name: str
    content: Plane | Floats


def overlay_figures(
    sheets: Sequence[Sheet], tracks: Mapping[str, Floats], shown: bool = False
) -> dict[str, Figure]:
    """The figure "overlay", and "overlay-centre" if it is crowded.

    `tracks` have H and N in each sheet, or NaN. A label that ends in "?" looks doubtful.
    """
    seen = {text: ppm[np.isfinite(ppm[:, 0])] for text, ppm in tracks.items()}
    seen = {text: ppm for text, ppm in seen.items() if len(ppm)}
    starts, amides = np.array([x[0] for x in seen.values()]), np.stack([*tracks.values()], axis=1)
    colours = ramp(len(sheets)) if len(sheets) > 1 else [BLUE]
    drawn = np.unique(np.linspace(0, len(sheets) - 1, MOST_DRAWN).round().astype(int)).tolist()

    def paint(ax: Axes) -> list[Artist]:
        for k in drawn:
            if isinstance(content := sheets[k].content, Plane):
                count, lowest = (
                    LEVELS if len(sheets) > 1 else LEVELS_ALONE,
                    level_for(content, amides[k]),
                )
                outline(ax, contour_lines(cropped(content, ax), lowest, count=count), colours[k])
            else:
                ax.scatter(content[:, 0], content[:, 1], 14, "none", edgecolors=colours[k], lw=0.8)
        for doubtful, colour, style in (False, INK, "-"), (True, DOUBT, (0, (2, 1.5))):
            lines = [ppm for text, ppm in seen.items() if text.endswith("?") == doubtful]
            ax.add_collection(LineCollection(lines, colors=colour, lw=0.8, ls=style, zorder=4))
        ax.scatter(starts[:, 0], starts[:, 1], 3, INK, lw=0, zorder=4)
        keys: list[Artist] = [key(_shortened(sheets[k].name), colours[k]) for k in drawn]
        return [*keys, key("? doubtful", DOUBT, ":")] if any("?" in x for x in seen) else keys

    window = window_around(np.vstack(list(seen.values())))
    return _with_centre(paint, dict(zip(seen, starts, strict=True)), window, shown)


def _with_centre(paint: Paint, labels: Places, window: Floats, shown: bool) -> dict[str, Figure]:
    """One that is `shown` can be zoomed, and needs no second."""
    figures = {"overlay": blank_figure(HEIGHT_INCHES, shown)}
    ax = figures["overlay"].add_axes(AXES)
    centre = None if shown else crowded_centre(places_of(labels), window, points_of(ax))
    draw_labelled(ax, paint, window, labels, boxed=centre)
    if centre is not None:
        inside = zip(labels.items(), within(places_of(labels), centre), strict=True)
        ax = figures.setdefault("overlay-centre", blank_figure(HEIGHT_INCHES)).add_axes(AXES)
        draw_labelled(ax, paint, window_around(centre), dict(x for x, kept in inside if kept))
    return figures


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"…{name[1 - LONGEST_NAME :]}"
