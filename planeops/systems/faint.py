"""Peaks too weak to be believed anywhere but on a root."""

import numpy as np

from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum
from planeops.peaks.search import SIGNIFICANT
from planeops.peaks.table import PeakTable
from planeops.systems.peak_statistics import FAINT

# All were chosen on the benchmark.
STEP = 0.25  # points, between the places on a trace that are tried
OWN_NOISE = 0.87  # of a trace's own spread, which counts as its noise if that is above the usual
AMIDE_ERROR = 0.25  # line widths: a faint peak's H and N are only its root's
SHIFT_ERROR = 0.65  # line widths, over the significance


def faint_peaks(picked: PickedSpectrum, amides: Floats) -> PeakTable:
    """The maxima of each root's trace, once all the fitted peaks are subtracted."""
    residual = picked.residual
    if residual is None:
        return picked.recorded[np.zeros(0, int)]
    points = picked.points(amides)
    points = points[(points[:, 0] > 0) & (points[:, 0] < residual.lines[0].size - 1)]
    if not len(points):
        return picked.recorded[np.zeros(0, int)]
    grid = np.arange(0, residual.lines[2].size, STEP)
    lines = residual.shapes(2, grid)
    heights = residual.traces(points) @ lines.T / (lines**2).sum(axis=1)
    own_noise = np.sqrt((heights**2).mean(axis=1))
    noise = np.maximum(np.median(own_noise), OWN_NOISE * own_noise) + 1e-12
    size = np.abs(heights) / noise[:, None]
    tops = (size >= np.roll(size, 1, axis=1)) & (size > np.roll(size, -1, axis=1))
    root, k = np.nonzero(tops & (size > FAINT))
    places, width = np.column_stack([points[root], grid[k]]), picked.recorded.width
    significance = np.minimum(size[root, k], SIGNIFICANT)
    sd = width * np.column_stack([np.full((len(k), 2), AMIDE_ERROR), SHIFT_ERROR / significance])
    ppm, decay = residual.cube.ppm(places), np.zeros(len(k))
    return PeakTable(ppm, sd, heights[root, k], noise[root], significance, decay, width)
