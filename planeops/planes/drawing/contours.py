"""A plane's contours on matplotlib's axes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from planeops.palette import BELOW
from planeops.planes.drawing.paper import literal, points_of
from planeops.planes.drawing.spacing import FEW, THIN, WIDTH, Levels, spaced
from planeops.planes.grid import Grid
from planeops.planes.levels import LEVELS


def draw_contours(
    ax: Axes,
    plane: Grid,
    colour: str,
    levels: Levels = None,
    sign: int = 1,
    width: float = WIDTH,
    most: int = LEVELS,
) -> None:
    """Of the peaks with the plane's own sign, or with `sign` -1 of the others. Set limits first."""
    if grid := spaced(plane, points_of(ax) / np.abs(ax.viewLim.size), levels, sign, width, most):
        ax.contour(*grid, colors=colour, linewidths=width)


def draw_below(ax: Axes, plane: Grid, levels: Levels, colour: str = BELOW) -> None:
    """A spectrum that marks or another plane lie over: in a few thin lines."""
    draw_contours(ax, plane, colour, levels, width=THIN, most=FEW)


def key(title: str, colour: str, style: str = "-") -> Line2D:
    """For the legend."""
    return Line2D([], [], color=colour, ls=style, lw=1.2, label=literal(title))
