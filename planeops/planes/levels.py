"""The levels of contours and the titles of axes, for whatever draws them, matplotlib or not."""

import numpy as np

from planeops.arrays import Floats
from planeops.planes.grid import DETECTABLE, Grid
from planeops.spectra.axis import Axis

# All are chosen by eye, on recorded spectra.
LEVELS, LEVEL_RATIO = 9, 1.6
PRODUCT_FLOOR = 0.06  # of its top: the lowest contour of a plane that lies over another
WIGGLES = 0.1  # of a strong peak's height
STRONG = 0.97  # the quantile, among points above the noise, that stands for a strong peak
WEAK, BELOW_WEAK = (
    0.25,
    0.4,
)  # a quantile of the amides' heights, and the lowest level against it

SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def lowest_level(plane: Grid) -> float:
    """Clear of the noise, and of the wiggles of a typical peak."""
    heights = np.abs(plane.levelled().values)
    signal = heights[heights > DETECTABLE * plane.noise]
    typical = np.quantile(signal, STRONG) if signal.size else 0
    return float(max(DETECTABLE * plane.noise, WIGGLES * typical, 1e-30))


def level_for(plane: Grid, amides: Floats) -> float:
    """Below most of these amides' peaks, if the plane has them. NaNs are left out."""
    h, n = amides[np.isfinite(amides[:, 0])].T
    weak = np.quantile(np.abs(plane.sample(n, h)), WEAK) if len(h) else 0.0
    if weak <= DETECTABLE * plane.noise:
        return lowest_level(plane)
    return float(max(BELOW_WEAK * weak, DETECTABLE * plane.noise))


def share_of_top(plane: Grid, share: float = PRODUCT_FLOOR) -> float:
    top = (plane.levelled().values * plane.sign).max()
    return float(max(DETECTABLE * plane.noise, share * top, 1e-30))


def axis_title(axis: Axis) -> str:
    if axis.is_pseudo:
        return "index"
    return f"{axis.nucleus.translate(SUPERSCRIPTS)} (ppm)" if axis.nucleus[:1].isdigit() else "ppm"
