"""The clear maxima of a spectrum that have no fitted peak: each is a peak, or gets a reason.

In the crowded part of a plane, where lines of unequal widths overlap, the fit can do without a weak
peak by widening its neighbours. A maximum there stands as a peak, which is not fitted, unless the
spectrum shows what else it is. So does one that the fit's own misfit nearby has kept out. In a cube
lines seldom crowd, and the fit has the last word.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices
from planeops.peaks.local_noise import ShapeError, ridges, ripples
from planeops.peaks.model import Model
from planeops.peaks.parameters import Parameters
from planeops.peaks.points import nearest, sections
from planeops.peaks.search import SIGNIFICANT
from planeops.peaks.table import CLEAR

END = "at an end of the detected axis"
RIDGE = "no higher than the ridge or baseline that it lies on"
WIGGLE = "a wiggle, with the other sign beside it"
FLANK = "on the flank of other peaks"

# Chosen on recorded HSQCs. In line widths:
SAME_TOP = 0.4  # within which a maximum is a fitted peak's
APART = 0.5  # and within which it is a higher maximum's
TROUGH = 0.15  # of a maximum: a point so far below zero within a line width marks a wiggle
BEYOND_RIDGE = 3.0  # deviations of a ridge, which a maximum must add to the highest line under it


@dataclass(frozen=True, eq=False)
class Maxima:
    """A row each, the highest first."""

    ppm: Floats
    height: Floats  # in the file's units, with what other peaks add there
    significance: Floats  # of what the fitted peaks leave of it
    doubt: NDArray[np.str_]  # why it is no peak; empty if it is one


def unfitted_maxima(model: Model, reported: Parameters) -> Maxima:
    cube = model.cube
    places, tops = cube.maxima[:, :3], cube.maxima[:, 3]
    alone = _gaps(places, tops, reported.position, reported.height, model.widths) > SAME_TOP
    places, tops = places[alone], tops[alone]
    signs, points = np.sign(tops), nearest(places, cube.values)
    height, left = cube.values[points] * signs, model.residual[points] * signs
    beside = [sections(cube.values, places, k, x.offsets(1)) for k, x in enumerate(model.lines)]
    lowest = (np.hstack(beside) * signs[:, None]).min(axis=1)
    ridge, misfit = ridges(model, places), ShapeError.measured(model).at(model, places)
    significance = np.maximum(left, 0) / np.hypot(ridge, misfit)
    standing = np.zeros(len(places), bool)
    if cube.values.shape[2] == 1:
        # The spectrum is high all around it, the fit is poor there, and no one line explains it.
        own = height - _highest_line(model, points, signs)
        crowded = (lowest > SIGNIFICANT) & (own > np.maximum(CLEAR, BEYOND_RIDGE * ridge))
        crowded &= ripples(model, places) > 1
        standing = crowded | (significance > SIGNIFICANT)
    reasons = {
        END: ~model.inside(places),
        RIDGE: height < SIGNIFICANT * ridge,
        WIGGLE: lowest < -TROUGH * np.abs(tops),
        FLANK: ~standing,
    }
    doubt = np.select(list(reasons.values()), list(reasons), "")
    (peaks,) = np.nonzero(doubt == "")
    tree = scipy.spatial.KDTree(places[peaks] / model.widths)
    pairs = tree.query_pairs(APART, output_type="ndarray")
    doubt[peaks[pairs[:, 1]]] = FLANK
    heights = model.in_file(model.new_peaks(tops, places, ridge))[0]
    return Maxima(cube.ppm(places), heights, significance, doubt)


def _highest_line(model: Model, points: tuple[Indices, ...], signs: Floats) -> Floats:
    """The most that any one fitted peak adds at each point."""
    lines = [line[:, k] for line, k in zip(model.drawn(model.peaks), points, strict=True)]
    return (np.outer(model.peaks.height, signs) * np.prod(lines, axis=0)).max(axis=0, initial=0)


def _gaps(places: Floats, tops: Floats, peaks: Floats, heights: Floats, widths: Floats) -> Floats:
    """From each place to the nearest peak of its sign, in line widths."""
    these, those = (np.c_[x / widths, np.sign(h)] for x, h in ((places, tops), (peaks, heights)))
    return scipy.spatial.KDTree(those).query(these)[0]
