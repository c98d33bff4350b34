"""The levels and colours of contours, for whatever draws them. It needs no matplotlib."""

import numpy as np

from planeops.planes.grid import DETECTABLE, Grid

# From the palette of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, GREY = "#0072B2", "#D55E00", "#009E73", "#A8A8A8"
OVERLAID = BLUE, VERMILION, GREEN, "#CC79A7", "#E69F00", "#56B4E9", "#222222"
# The rest are chosen by eye, on recorded spectra.
LEVELS, LEVEL_RATIO = 9, 1.6
PRODUCT_FLOOR = 0.06  # of its top: the lowest contour of a plane that lies over another
WIGGLES = 0.1  # of a strong peak's height
STRONG = 0.97  # the quantile, among points above the noise, that stands for a strong peak


def lowest_level(plane: Grid) -> float:
    """Clear of the noise, and of the wiggles of a typical peak."""
    heights = np.abs(plane.levelled().values)
    signal = heights[heights > DETECTABLE * plane.noise]
    typical = np.quantile(signal, STRONG) if signal.size else 0
    return float(max(DETECTABLE * plane.noise, WIGGLES * typical, 1e-30))
