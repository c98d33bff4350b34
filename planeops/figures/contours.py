"""What the assignment's figures take from the toolkit's contour plots, and add to them."""

import numpy as np
from matplotlib.axes import Axes

from planeops.arrays import Floats
from planeops.planes.contours import (
    BLUE,
    GREEN,
    GREY,
    SAVING,
    VERMILION,
    axis_label,
    draw,
    draw_over,
    frame,
    lowest_level,
    save_figure,
)

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "SAVING",
    "VERMILION",
    "axis_label",
    "draw",
    "draw_over",
    "frame",
    "frame_on",
    "lowest_level",
    "save_figure",
]

MARGIN, LEAST_MARGIN_PPM = 0.06, (0.03, 0.3)  # by eye


def frame_on(ax: Axes, amides: Floats) -> None:
    """Zoom to rows of H and N, which leaves the side chains of a disordered protein out."""
    margin = MARGIN * np.ptp(amides, axis=0) + LEAST_MARGIN_PPM
    high, low = amides.max(axis=0) + margin, amides.min(axis=0) - margin
    ax.set(xlim=(high[0], low[0]), ylim=(high[1], low[1]))
