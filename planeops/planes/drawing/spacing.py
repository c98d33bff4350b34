"""A plane's contours, as far apart as they must be to stay lines on paper."""

from collections.abc import Sequence

import numpy as np
import scipy

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.planes.grid import Grid
from planeops.planes.levels import lowest_level

Levels = float | Sequence[float] | None  # the lowest height, or all of them

# All by eye.
WIDTH, THIN = 0.55, 0.4  # points: the lines of a plane, and of one that lies below another
FEW = 3  # contours of the latter
APART = 2.5  # line widths from one contour to the next
STEEP = 0.7  # the quantile of slopes that stands for a peak's narrower side
COARSE, MOST_POINTS = 2.5, 1e6  # points on paper, from which a contour has corners; and of a grid
RATIOS = 1.5, 8.0  # the least and the most, between two levels


def spaced(
    plane: Grid, scale: Floats, levels: Levels, sign: int, width: float, most: int
) -> tuple[Floats, Floats, Floats, Floats] | None:
    """The x, y, heights and levels to contour, if any. `scale` is points to a ppm of x and y."""
    if levels is not None and not (np.size(levels) and np.all(np.asarray(levels) > 0)):
        raise PlaneopsError("Give levels above zero. They are drawn for both signs.")
    heights = sign * plane.sign * plane.values
    chosen = np.unique(lowest_level(plane) if levels is None else levels)
    if heights.max() <= chosen[0] or min(heights.shape) < 2:
        return None
    steps = scale[::-1] * [abs(axis.step_ppm) for axis in plane.axes]  # between rows, and columns
    if not np.ndim(levels):  # type: ignore[arg-type]
        chosen = chosen * _ratio(steps, plane, chosen[0], APART * width) ** np.arange(most)
    return *_rounded(steps, plane, heights), chosen


def _rounded(steps: Floats, plane: Grid, heights: Floats) -> tuple[Floats, Floats, Floats]:
    """A coarse grid gets points between, by cubics that add no maximum."""
    ppm, finer = [axis.ppm for axis in plane.axes], np.clip(steps // COARSE + 1, 1, 4)
    if heights.size * finer.prod() > MOST_POINTS:
        return ppm[1], ppm[0], heights
    for k in np.flatnonzero(finer > 1).tolist():
        old = np.arange(len(ppm[k]))
        new = np.linspace(0, old[-1], old[-1] * int(finer[k]) + 1)
        with np.errstate(over="ignore"):  # the reciprocal of a slope that is all but zero
            heights = scipy.interpolate.PchipInterpolator(old, heights, k)(new)
        ppm[k] = np.interp(new, old, ppm[k])
    return ppm[1], ppm[0], heights


def _ratio(steps: Floats, plane: Grid, lowest: float, points: float) -> float:
    """By which a typical peak's flank rises over so many points on paper."""
    heights = np.abs(plane.values)
    slopes = np.hypot(*np.gradient(np.log(np.maximum(heights, lowest / 2)), *steps))
    steep = np.quantile(slopes[heights > lowest], STEEP)
    return float(np.exp(np.clip(points * steep, *np.log(RATIOS))))
