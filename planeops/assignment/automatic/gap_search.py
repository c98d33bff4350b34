"""Look for a missing amide in the product of the planes that its neighbours predict.

Each plane is what the fit left over, filtered with the spectrum's own line shapes, plus those
fitted peaks that match. Six planes at three times the noise together make a certain amide.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from planeops.amides import SAME_POSITION
from planeops.arrays import Floats, Values
from planeops.calibration.picked import PickedSpectrum
from planeops.peaks.residual import Residual
from planeops.spectra.noise import spread
from planeops.systems.association import Association
from planeops.systems.faint import OWN_NOISE

# All were chosen on the benchmark.
PLANE_HEIGHT = 1.8  # in noise units: where a plane begins to speak for an amide, not against
PLANE_CEILING = 5.0  # beyond this it says no more, so that strong amides do not dominate
PRODUCT_HEIGHT = 3.5  # the log product at which a new root is tried
HINTS = 8  # maxima of each plane at which the product is taken
AROUND = np.mgrid[-1:2, -1:2].reshape(2, -1)  # a point and its neighbours
FINER = 2  # points of a filtered plane to one of the fit's
PREDICTION_ERROR = 0.2  # line widths


class GapSearch:
    def __init__(self, association: Association) -> None:
        self._sources = [
            (finder, transfer.atom, association.slots.index((transfer.atom, transfer.offset)))
            for finder in (_Finder(ownership.picked) for ownership in association.spectra.values())
            for transfer in finder.picked.experiment.transfers
            if finder.picked.experiment.shows(transfer.atom, transfer.offset)
        ]

    def amides(self, shifts: Floats) -> Floats:
        """The best two places, as H and N, given a residue's predicted shift for each slot."""
        wanted = [(f, atom, shifts[k]) for f, atom, k in self._sources if np.isfinite(shifts[k])]
        if len(wanted) < 2:
            return np.zeros((0, 2))
        planes = [finder.plane(atom, shift) for finder, atom, shift in wanted]
        places = np.vstack([plane.hints() for plane in planes])
        heights = np.clip([plane.heights(places) for plane in planes], 0, PLANE_CEILING)
        product, best = (heights - PLANE_HEIGHT).sum(axis=0), []
        for _ in range(2):
            if product.max(initial=0) > PRODUCT_HEIGHT:
                best.append(places[product.argmax()])
                product[(np.abs(places - best[-1]) < SAME_POSITION).all(axis=1)] = 0
        return np.reshape(best, (-1, 2))


@dataclass(frozen=True, eq=False)
class _Plane:
    picked: PickedSpectrum  # with only the peaks near the plane
    shift: float
    values: Values | None  # in noise units, wanted peaks positive; None for a list

    def hints(self) -> Floats:
        """Where it has a peak or a hint of one: the product is high nowhere else."""
        picked, peaks = self.picked, self.picked.peaks
        fitted = peaks.ppm[np.abs(peaks.ppm[:, 2] - self.shift) < peaks.width[2] / 2, :2]
        if self.values is None or picked.residual is None:
            return fitted
        high = np.argwhere(self.values[1:-1, 1:-1] > PLANE_HEIGHT) + 1
        around = self.values[high[:, :1] + AROUND[0], high[:, 1:] + AROUND[1]]
        tops = high[self.values[tuple(high.T)] >= around.max(axis=1)]
        tops = tops[np.argsort(-self.values[tuple(tops.T)])[:HINTS]]
        ppm = picked.residual.cube.ppm(np.pad(tops / FINER, ((0, 0), (0, 1))))
        return np.vstack([fitted, (ppm + picked.calibration.offset)[:, :2]])

    def heights(self, places: Floats) -> Floats:
        """A fitted peak counts as far as it matches, so not if it lies beside the plane."""
        picked, peaks = self.picked, self.picked.peaks
        sd = np.hypot(peaks.sd, PREDICTION_ERROR * peaks.width)
        misfit = ((picked.gaps(places)[0] / sd[:, :2]) ** 2).sum(axis=2)
        misfit += ((peaks.ppm[:, 2] - self.shift) / sd[:, 2]) ** 2
        heights = np.exp(-misfit / 2) * np.minimum(peaks.significance, PLANE_CEILING)
        fitted = heights.max(axis=1, initial=0)
        if self.values is None or picked.residual is None:
            return fitted
        points = picked.points(places)
        return np.maximum(fitted, ndimage.map_coordinates(self.values, FINER * points.T, order=1))


@dataclass(frozen=True, eq=False)
class _Finder:
    picked: PickedSpectrum

    def plane(self, atom: str, shift: float) -> _Plane:
        picked, peaks = self.picked, self.picked.peaks
        near = np.abs(peaks.ppm[:, 2] - shift) < peaks.width[2]
        nearby = replace(picked, recorded=picked.recorded[near])
        if picked.residual is None or picked.source is None:
            return _Plane(nearby, shift, None)
        sign = replace(picked.source, calibration=picked.calibration).sign(atom, shift)
        ppm = picked.aliased(np.array(shift), axis=2) - picked.calibration.offset[2]
        return _Plane(nearby, shift, sign * self._filtered(picked.residual, float(ppm)))

    def _filtered(self, residual: Residual, ppm: float) -> Values:
        point = residual.cube.points(np.array([0, 0, ppm]))[2]
        plane = self._lines[0] @ residual.plane(point) @ self._lines[1].T
        # A row through a strong amide's ridge, or near water, is noisier than the rest.
        rows = spread(plane)
        return plane / (np.maximum(np.median(rows), OWN_NOISE * rows)[:, None] + 1e-30)

    @cached_property
    def _lines(self) -> list[Values]:
        """For H and N, (position, point)."""
        residual = self.picked.residual
        assert residual
        sizes = enumerate(residual.cube.values.shape[:2])
        return [residual.shapes(k, np.arange(FINER * size) / FINER) for k, size in sizes]
