"""Finding the peaks of a plane or a spectrum."""

from collections.abc import Iterator

import numpy as np

from planeops.planes.found import Peak, Peaks
from planeops.planes.grid import DETECTABLE, Grid


def plane_peaks(plane: Grid, signs: tuple[int, ...], threshold: float | None, fit: bool) -> Peaks:
    found = [peak for sign in signs for peak in _maxima(plane, sign, threshold)]
    nuclei = {name: axis.nucleus for name, axis in zip(plane.names, plane.axes, strict=True)}
    return Peaks(found, nuclei, plane.title)


def _maxima(plane: Grid, sign: int, threshold: float | None) -> Iterator[Peak]:
    """Each at the top of a parabola through its three points along either axis."""
    from skimage.feature import peak_local_max

    heights = plane.levelled().values * sign
    top = max((plane.levelled().values * plane.sign).max(), 0)
    least = DETECTABLE * plane.noise if threshold is None else threshold * top
    padded = np.pad(plane.values * sign, 1, mode="edge")
    clear = np.where(heights > least, plane.values * sign, 0)
    # Two equal points side by side are one peak.
    options = {"min_distance": 2, "footprint": np.ones((3, 3)), "exclude_border": False}
    for row, column in peak_local_max(clear, threshold_abs=0, **options):
        lines = padded[row : row + 3, column + 1], padded[row + 1, column : column + 3]
        ppm = {}
        for name, axis, k, line in zip(plane.names, plane.axes, (row, column), lines, strict=True):
            between = (line[2] - line[0]) / (2 * (2 * line[1] - line[0] - line[2]) or np.inf)
            ppm[name] = float(axis.first_ppm + axis.step_ppm * (k + np.clip(between, -0.5, 0.5)))
        significance = float(heights[row, column] / plane.noise) if plane.noise else None
        yield Peak.at(ppm, float(plane.values[row, column]), significance=significance)
