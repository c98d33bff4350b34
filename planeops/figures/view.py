"""A view of the window's planes, drawn again as a figure for print."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from planeops.arrays import Floats
from planeops.figures.look import outline
from planeops.figures.outlines import FLOOR, Layer
from planeops.palette import INK
from planeops.planes.drawing.contours import draw_contours, key
from planeops.planes.drawing.framing import cropped
from planeops.planes.drawing.labelled import draw_labelled
from planeops.planes.drawing.paper import new_figure

LUMA = np.array([0.299, 0.587, 0.114])  # how light red, green and blue print, by ITU-R BT.601
LIGHTEST = 0.47  # that of the grey below a product


def view_figure(
    layers: Sequence[Layer],
    titles: Sequence[str],
    window: Floats,
    labels: Mapping[tuple[float, float], str],
) -> Figure:
    """`titles` are those of x and y. A position whose label is empty gets a dot."""

    def paint(ax: Axes) -> list[Artist]:
        for each in layers:
            if each.plane is None:
                outline(ax, each.lines, _printable(each.colour))
            elif len(each.lines[0]):
                plane, lowest = cropped(each.plane, ax), max(each.lowest, FLOOR * each.plane.noise)
                draw_contours(
                    ax, plane, _printable(each.colour), lowest, each.sign, most=each.count
                )
        dots = np.reshape([place for place, text in labels.items() if not text], (-1, 2))
        ax.scatter(dots[:, 0], dots[:, 1], 3, INK, lw=0, zorder=4)
        return [key(each.title, _printable(each.colour)) for each in layers if each.title]

    figure, named = new_figure(), [(text, place) for place, text in labels.items() if text]
    draw_labelled(figure.subplots(), paint, window, named, axes=titles)
    return figure


def _printable(colour: str) -> str:
    """The window's pale lines would vanish on paper."""
    rgb = np.array(to_rgb(colour))
    return to_hex(rgb * LIGHTEST / max(rgb @ LUMA, LIGHTEST))
