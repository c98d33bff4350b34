"""Contours as bare lines, which the window and the figures both draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from contourpy import LineType, contour_generator
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.planes.grid import DETECTABLE, Grid
from planeops.planes.levels import BLUE, LEVEL_RATIO, LEVELS, VERMILION
from planeops.planes.plane import Plane
from planeops.spectra.axis import Axis

FLOOR = 2.5  # times the noise; below that, contours are so many that drawing stalls
WEAK, LOWEST = 0.25, 0.5  # the quantile of the amides' heights, and the lowest contour against it
MOVE = 1  # contourpy's and matplotlib's code for the first point of a line
SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")

Lines = tuple[Floats, NDArray[np.uint8]]  # points, and matplotlib's codes for them
NO_LINES: Lines = np.zeros((0, 2)), np.zeros(0, np.uint8)


@dataclass(frozen=True)
class Style:
    """How one spectrum is contoured."""

    positive: str = BLUE
    negative: str = VERMILION
    level: float = 1.0  # of the lowest contour, against the usual
    count: int = LEVELS

    @property
    def colours(self) -> tuple[str, str]:
        return self.positive, self.negative


@dataclass(frozen=True)
class Layer:
    lines: Lines
    colour: str
    title: str = ""


def contour_lines(plane: Grid, lowest: float, sign: int = 1, count: int = LEVELS) -> Lines:
    """In ppm. Of the peaks with the plane's own sign, or with `sign` -1 of the others."""
    heights, (rows, columns) = plane.values * (sign * plane.sign), plane.axes
    levels = max(lowest, FLOOR * plane.noise, 1e-30) * LEVEL_RATIO ** np.arange(count)
    if min(heights.shape) < 2 or not len(levels := levels[levels < heights.max()]):
        return NO_LINES
    # Rows and columns that no contour crosses are left out, since most of a plane is empty.
    above = heights > levels[0]
    y, x = (np.flatnonzero(np.convolve(above.any(axis=k), np.ones(3))[1:-1]) for k in (1, 0))
    grid = columns.ppm[x], rows.ppm[y], heights[np.ix_(y, x)]
    lines = contour_generator(*grid, line_type=LineType.ChunkCombinedCode)
    found: list[Any] = [lines.lines(level) for level in levels]
    return joined([(points[0], codes[0]) for points, codes in found if points[0] is not None])


def joined(parts: list[Lines]) -> Lines:
    points, codes = map(np.concatenate, zip(NO_LINES, *parts, strict=True))
    return points, codes


def axis_title(axis: Axis) -> str:
    return "index" if axis.is_pseudo else f"{axis.nucleus.translate(SUPERSCRIPTS)} (ppm)"


def lowest_contour(plane: Plane, amides: Floats) -> float:
    """Below most of these amides' peaks, so that diluted spectra look alike. NaNs are left out."""
    h, n = amides[np.isfinite(amides[:, 0])].T
    weak = np.quantile(np.abs(plane.sample(n, h)), WEAK) if len(h) else 0.0
    return float(max(LOWEST * weak, DETECTABLE * plane.noise))
