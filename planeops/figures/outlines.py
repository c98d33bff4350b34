"""Contours as bare lines, which the window and the figures both draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from contourpy import LineType, contour_generator
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.palette import BLUE, VERMILION
from planeops.planes.grid import Grid
from planeops.planes.levels import LEVEL_RATIO, LEVELS

FLOOR = 2.5  # times the noise; below that, contours are so many that drawing stalls
MOVE = 1  # contourpy's and matplotlib's code for the first point of a line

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
    """What the window has drawn. For print, a `plane` is contoured again."""

    lines: Lines
    colour: str
    title: str = ""
    plane: Grid | None = None
    lowest: float = 0.0
    sign: int = 1
    count: int = LEVELS


def contour_lines(plane: Grid, lowest: float, sign: int = 1, count: int = LEVELS) -> Lines:
    """In ppm. Of the peaks with the plane's own sign, or with `sign` -1 of the others."""
    heights, (rows, columns) = plane.values * (sign * plane.sign), plane.axes
    levels = max(lowest, FLOOR * plane.noise, 1e-30) * LEVEL_RATIO ** np.arange(count)
    if min(heights.shape) < 2 or not len(levels := levels[levels < heights.max()]):
        return NO_LINES
    return lines_at(columns.ppm, rows.ppm, heights, levels)


def lines_at(x: Floats, y: Floats, heights: Floats, levels: Floats) -> Lines:
    """The lowest level comes first, and is below the highest point."""
    # Rows and columns that no contour crosses are left out, since most of a plane is empty.
    above = heights > levels[0]
    rows, columns = (
        np.flatnonzero(np.convolve(above.any(axis=k), np.ones(3))[1:-1]) for k in (1, 0)
    )
    grid = x[columns], y[rows], heights[rows[:, None], columns]
    lines = contour_generator(*grid, line_type=LineType.ChunkCombinedCode)
    found: list[Any] = [lines.lines(level) for level in levels]
    return joined([(points[0], codes[0]) for points, codes in found if points[0] is not None])


def joined(parts: list[Lines]) -> Lines:
    points, codes = map(np.concatenate, zip(NO_LINES, *parts, strict=True))
    return points, codes
