"""What could fake a peak at a place: the noise, a ridge, or the misfit of a strong line.

In units of the cube's noise, a peak must stand out from s, where

    s^2 = ridge^2 + sum_k (a_k error_k)^2

`ridge` is the spread of the residual on the lines through the place, and at least 1. `error_k` is
the share of peak k's height a_k by which its line may be wrong there. Both are measured.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from planeops.arrays import Floats, Values
from planeops.peaks.measuring import BEST_SECTION, SHAPE_PEAKS
from planeops.peaks.model import Model
from planeops.peaks.points import AROUND, nearest, sections
from planeops.spectra.noise import spread

PLACES = 128  # compared with all peaks at a time, so that memory does not grow as their square
BY_CHANCE = 0.87  # discounts the spread of one line of points, which is uncertain by a tenth
BEYOND_NOISE = 2.0  # deviations from which a point of the residual shows a misfit

# Chosen on recorded HSQCs and HNCOs:
BESIDE = 6.0  # line widths to either side, in which the wiggles of linear prediction show
FEW_POINTS = 1.6  # the spread that so few points of noise can have by chance
SHAPE_ERROR = 0.008, 0.04  # least and most, as a share of a peak's height
GHOST_MARGIN = 1.5  # over the median misfit at one distance from the strong peaks
# Chosen on the benchmark:
ERROR_PEAKS, ERROR_QUANTILE, ERROR_FACTOR = 30, 0.25, 2.0  # see `ShapeError.measured`


def ridges(model: Model, places: Floats) -> Floats:
    """The spread of the residual along all of an indirect axis: t1 noise, and water."""
    levels = [
        BY_CHANCE * spread(sections(model.residual, places, axis, np.arange(size)))
        for axis, size in enumerate(model.residual.shape)
        if axis and size > 1
    ]
    return np.max(levels, axis=0, initial=1.0)


def ripples(model: Model, places: Floats) -> Floats:
    """As `ridges`, but only beside each place, and along the proton axis too."""
    levels = [
        spread(sections(model.residual, places, axis, line.offsets(BESIDE)))
        for axis, line in enumerate(model.lines)
        if line.size > 1
    ]
    level = np.max(levels, axis=0)
    return np.clip(1 + 2 * (level - FEW_POINTS), 1, np.maximum(level, 1))  # without a step


@dataclass(frozen=True, eq=False)
class ShapeError:
    """The line model's own error, as a share of a peak's height."""

    core: float  # at the peak; it falls off as `_bounds` does
    floor: float  # all along each axis, since the lines were measured in noise
    ghosts: tuple[Values, ...]  # along each indirect axis, by the points from the peak

    @classmethod
    def measured(cls, model: Model) -> "ShapeError":
        """From the residual around the strongest peaks, beyond the noise.

        The best-fitted of them tell, since the others may only have neighbours yet to be found.
        """
        peaks, residual = model.peaks.strongest(ERROR_PEAKS), model.residual
        if not len(peaks):
            return cls(0.0, 0.0, ())
        heights, around = np.abs(peaks.height), AROUND * np.maximum(1, model.widths / 2)
        power = (residual[nearest(peaks.position + around[:, None], residual)] ** 2).mean(axis=0)
        shares = np.sqrt(np.maximum(power - 1, 0)) / heights
        # A second peak within a line may be its misfit. Were that not counted, each such peak would
        # lower the error, and let the next one in.
        tree = scipy.spatial.KDTree(model.peaks.position / model.widths)
        gaps = tree.query(peaks.position / model.widths, 2)[0]
        shares[gaps[:, 1] < 1] = SHAPE_ERROR[1]
        core = float(np.clip(ERROR_FACTOR * np.quantile(shares, ERROR_QUANTILE), *SHAPE_ERROR))
        sections_used = np.abs(model.peaks.strongest(SHAPE_PEAKS).height)
        floor = float(((sections_used**-2 + BEST_SECTION**2) ** -1).sum() ** -0.5)
        # Such as the images that a receiver or a phase cycle leaves, half a window away.
        ghosts = []
        for axis in 1, 2:
            misfit = sections(residual, peaks.position, axis, np.arange(residual.shape[axis]))
            excess = np.sqrt(np.maximum(misfit**2 - BEYOND_NOISE**2, 0)) / heights[:, None]
            typical = GHOST_MARGIN * np.median(excess, axis=0)
            ghosts.append(np.maximum(typical, floor).astype(np.float32))
        return cls(core, floor, tuple(ghosts))

    def at(self, model: Model, places: Floats, own: bool = False) -> Floats:
        """Of all the model's peaks together. `own`: the places are theirs, and each is left out."""
        peaks, power = model.peaks, np.zeros(len(places))
        squares, widths = (peaks.height**2).astype(np.float32), model.widths_of(peaks)
        for first in range(0, len(places) if len(peaks) else 0, PLACES):
            gaps = _gaps(places[first : first + PLACES], peaks.position)
            h, n, x = _bounds(gaps, widths)
            along_n, along_x = (
                ghost.take(np.rint(gap).astype(int), mode="wrap")
                for ghost, gap in zip(self.ghosts, gaps[1:], strict=True)
            )
            shares = np.maximum(self.core * h, self.floor) * n * x
            shares = np.maximum(shares, h * np.maximum(along_n * x, along_x * n))
            if own:
                np.fill_diagonal(shares[:, first:], 0)
            power[first : first + PLACES] = np.square(shares, out=shares) @ squares
        return np.sqrt(power)


def wiggles_of_higher(places: Floats, tops: Values, widths: Floats) -> Values:
    """A bound at each place on the line and wiggles of any peak before it."""
    highest = np.zeros(len(places), np.float32)
    for first in range(0, len(places), PLACES):
        these, those = slice(first, first + PLACES), slice(first + PLACES)
        shares = _bounds(_gaps(places[these], places[those]), widths).prod(axis=0)
        highest[these] = (np.tril(shares, first - 1) * tops[those]).max(axis=1)
    return highest


def _gaps(places: Floats, peaks: Floats) -> Values:
    """(axis, place, peak)."""
    these, those = (np.ascontiguousarray(each.T, np.float32) for each in (places, peaks))
    return these[:, :, None] - those[:, None]


def _bounds(gaps: Values, widths: Floats) -> Values:
    """On a peak's line and its wiggles along each axis, as a share of its height."""
    halves = (np.atleast_2d(widths).T[:, None] / 2).astype(np.float32)
    return np.divide(halves, np.maximum(np.abs(gaps), halves), dtype=np.float32)
