"""The numbers that describe fitted peaks: a height, and the terms of a line on each axis."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices
from planeops.peaks.lines import COUPLING, DECAY, POSITION, TERMS

HEIGHT, COUNT = 0, 1 + 3 * TERMS


def columns(term: int) -> slice:
    """Of one term, for the three axes."""
    return slice(1 + 3 * term, 4 + 3 * term)


def row(height: float, *terms: Floats | float) -> Floats:
    """From a number, or one for each axis, for every term."""
    return np.r_[height, *(np.broadcast_to(term, 3) for term in terms)]


@dataclass(frozen=True, eq=False)
class Parameters:
    """A row a peak. Positions are in points."""

    value: Floats  # (peak, COUNT)
    noise: Floats  # what the peak must stand out from, in units of the cube's noise

    def __len__(self) -> int:
        return len(self.value)

    def __getitem__(self, rows: NDArray[np.bool_] | Indices) -> "Parameters":
        return Parameters(*(getattr(self, f.name)[rows] for f in fields(self)))

    def __add__(self, other: "Parameters") -> "Parameters":
        names = (f.name for f in fields(self))
        return Parameters(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))

    @property
    def height(self) -> Floats:
        return self.value[:, HEIGHT]

    @property
    def position(self) -> Floats:
        return self.value[:, columns(POSITION)]

    @property
    def decay(self) -> Floats:
        return self.value[:, columns(DECAY)]

    @property
    def coupling(self) -> Floats:
        return self.value[:, columns(COUPLING)]

    def terms(self, axis: int) -> Floats:
        """(peak, term): their lines on one axis."""
        return self.value[:, 1 + axis :: 3]

    def strongest(self, count: int) -> "Parameters":
        return self[np.argsort(-np.abs(self.height))[:count]]
