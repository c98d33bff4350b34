"""A plane's contours, as far apart as they must be to stay lines on paper."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from scipy.interpolate import PchipInterpolator

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.palette import BELOW
from planeops.planes.drawing.paper import literal, points_of
from planeops.planes.grid import Grid
from planeops.planes.levels import LEVELS, lowest_level

Levels = float | Sequence[float] | None  # the lowest height, or all of them

# All by eye.
WIDTH, THIN = 0.55, 0.4  # points: the lines of a plane, and of one that lies below another
FEW = 3  # contours of the latter
APART = 2.5  # line widths from one contour to the next
STEEP = 0.7  # the quantile of slopes that stands for a peak's narrower side
COARSE, MOST_POINTS = 2.5, 1e6  # points on paper, from which a contour has corners; and of a grid
RATIOS = 1.5, 8.0  # the least and the most, between two levels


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
    if levels is not None and not (np.size(levels) and np.all(np.asarray(levels) > 0)):
        raise PlaneopsError("Give levels above zero. They are drawn for both signs.")
    heights = sign * plane.sign * plane.values
    chosen = np.unique(lowest_level(plane) if levels is None else levels)
    if heights.max() <= chosen[0] or min(heights.shape) < 2:
        return
    if not np.ndim(levels):  # type: ignore[arg-type]
        chosen = chosen * _ratio(ax, plane, chosen[0], APART * width) ** np.arange(most)
    ax.contour(*_rounded(ax, plane, heights), chosen, colors=colour, linewidths=width)


def draw_below(ax: Axes, plane: Grid, levels: Levels, colour: str = BELOW) -> None:
    """A spectrum that marks or another plane lie over: in a few thin lines."""
    draw_contours(ax, plane, colour, levels, width=THIN, most=FEW)


def key(title: str, colour: str, style: str = "-") -> Line2D:
    """For the legend."""
    return Line2D([], [], color=colour, ls=style, lw=1.2, label=literal(title))


def _steps(ax: Axes, plane: Grid) -> Floats:
    """Points on paper, from row to row and from column to column."""
    scales = points_of(ax) / np.abs(ax.viewLim.size)
    return scales[::-1] * [abs(axis.step_ppm) for axis in plane.axes]


def _rounded(ax: Axes, plane: Grid, heights: Floats) -> tuple[Floats, Floats, Floats]:
    """x, y and heights. A coarse grid gets points between, by cubics that add no maximum."""
    ppm, finer = [axis.ppm for axis in plane.axes], np.clip(_steps(ax, plane) // COARSE + 1, 1, 4)
    if heights.size * finer.prod() > MOST_POINTS:
        return ppm[1], ppm[0], heights
    for k in np.flatnonzero(finer > 1).tolist():
        old = np.arange(len(ppm[k]))
        new = np.linspace(0, old[-1], old[-1] * int(finer[k]) + 1)
        with np.errstate(over="ignore"):  # the reciprocal of a slope that is all but zero
            ppm[k], heights = np.interp(new, old, ppm[k]), PchipInterpolator(old, heights, k)(new)
    return ppm[1], ppm[0], heights


def _ratio(ax: Axes, plane: Grid, lowest: float, points: float) -> float:
    """By which a typical peak's flank rises over so many points on paper."""
    heights, steps = np.abs(plane.values), _steps(ax, plane)
    slopes = np.hypot(*np.gradient(np.log(np.maximum(heights, lowest / 2)), *steps))
    steep = np.quantile(slopes[heights > lowest], STEEP)
    return float(np.exp(np.clip(points * steep, *np.log(RATIOS))))
