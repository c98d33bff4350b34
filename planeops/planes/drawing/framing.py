"""Which part of a plane is shown, and which part of that is enlarged.

A window is its corners in ppm, as the axes run: x and y at their high ends, then at their low ones.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from planeops.amides import BACKBONE_N, NH2_N
from planeops.arrays import Floats
from planeops.planes.grid import Grid, check_range
from planeops.planes.levels import lowest_level

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Limits = Mapping[str, tuple[float, float]]  # by the name of the axis

BACKBONE = np.array([[12.0, BACKBONE_N[1]], [5.5, BACKBONE_N[0]]])
NH2 = np.array([[7.75, NH2_N[1]], [5.5, NH2_N[0]]])  # where a disordered protein has only those
COIL = np.array([[9.0, BACKBONE_N[1]], [7.5, BACKBONE_N[0]]])  # and all its backbone's amides
MOSTLY = 0.7  # their least share of its peaks' area
# The rest are by eye.
FRAMED = 1.5  # times the lowest contour: what a window must include
MARGIN, LEAST_MARGIN = 0.06, np.array([0.05, 0.5])  # around amides: a share, and ppm
CROWD, CROWD_POINTS = 7, 28.0  # a peak with so many others that near has no room for its label
LARGEST_CENTRE = 0.5  # share of each axis


def window_around(amides: Floats, margin: float = MARGIN) -> Floats:
    room = np.maximum(margin * np.ptp(amides, axis=0), LEAST_MARGIN)
    return np.array([amides.max(axis=0) + room, amides.min(axis=0) - room])


def within(points: Floats, window: Floats) -> NDArray[np.bool_]:
    return ((points <= window[0]) & (points >= window[1])).all(axis=1)


def whole(plane: Grid) -> Floats:
    return np.array([axis.limits[::-1] for axis in plane.axes[::-1]]).T


def usual_window(planes: Sequence[Grid], marked: Floats) -> Floats:
    """Of amides, the backbone's peaks and what is `marked`. Of other planes, all."""
    top = planes[0]
    if top.names != ("N", "H"):
        ends = np.array([whole(plane) for plane in planes])
        return np.array([ends[:, 0].max(axis=0), ends[:, 1].min(axis=0)])
    *upper, lowest = (points[within(points, BACKBONE)] for points in map(_peak_points, planes))
    others = lowest[~within(lowest, NH2)]
    if len(others) > MOSTLY * len(lowest) and within(others, COIL).all():
        lowest = others
    if not len(peaks := np.vstack([*upper, lowest])):
        return whole(top)
    return window_around(np.vstack([peaks, marked[within(marked, whole(top))]]), MARGIN / 2)


def cropped(plane: Grid, ax: "Axes") -> Grid:
    """To what the axes show of it, which is quicker to draw and smaller to save."""
    return cropped_to(plane, np.transpose([ax.get_xlim(), ax.get_ylim()]))


def cropped_to(plane: Grid, window: Floats) -> Grid:
    ranges = zip(plane.names, plane.axes, map(tuple, window.T[::-1].tolist()), strict=True)
    return plane.region(**{name: ends for name, axis, ends in ranges if axis.meets(*sorted(ends))})


def limited(window: Floats, plane: Grid, limits: Limits) -> Floats:
    """With the limits that the user gave."""
    window = window.copy()
    for k, (axis, ends) in enumerate(zip(plane.axes, plane.by_axis(limits), strict=True)):
        if ends is not None:
            window[::-1, 1 - k] = check_range(axis, ends)
    return window


def unlimited(plane: Grid, limits: Limits) -> list[bool]:
    """Along x and y."""
    return [name not in limits for name in plane.names[::-1]]


def crowded_centre(places: Floats, window: Floats, points: Floats) -> Floats | None:
    """Where labels have no room, if the window is drawn so many `points` wide and high."""
    places = places[within(places, window)]
    spread = places / (window[0] - window[1]) * points
    neighbours = (np.linalg.norm(spread[:, None] - spread, axis=2) < CROWD_POINTS).sum(axis=1) - 1
    if len(crowd := places[neighbours >= CROWD]) <= CROWD:
        return None
    reach, middle = LARGEST_CENTRE / 2 * (window[0] - window[1]), np.median(crowd, axis=0)
    return np.clip(window_around(crowd, 0.1), middle - reach, middle + reach)


def _peak_points(plane: Grid) -> Floats:
    rows, columns = np.nonzero(np.abs(plane.levelled().values) > FRAMED * lowest_level(plane))
    return np.c_[plane.axes[1].ppm[columns], plane.axes[0].ppm[rows]]
