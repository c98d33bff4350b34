"""Some lines of a 3D file, held in memory.

A trace or a strip runs across every plane of a file, so to read them one by one is slow, and to
hold the whole file takes its size. All that are wanted are read at once instead.
"""

from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Indices, Values
from planeops.spectra.spectrum import Points

NOT_HELD = -1


@runtime_checkable
class OnDisk(Points, Protocol):
    def lines(self, axis: int, at: Indices) -> Values:
        """(line, point): along an axis, at rows of points on the other two."""


@dataclass(frozen=True, eq=False)
class Excerpt:
    """The same points as the file, which is read for any that are not held."""

    points: OnDisk
    axis: int
    rows: Indices  # of `held`, over the other two axes
    held: Values

    @classmethod
    def of(cls, points: Points, axis: int, wanted: NDArray[np.bool_]) -> Points:
        """`wanted` runs over the other two axes."""
        if isinstance(points, Excerpt) and (points.rows[wanted] == NOT_HELD).any():
            points = points.points
        if not isinstance(points, OnDisk):
            return points
        rows = np.where(wanted, wanted.cumsum().reshape(wanted.shape) - 1, NOT_HELD)
        return cls(points, axis, rows, points.lines(axis, np.argwhere(wanted)))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.points.shape

    def __getitem__(self, key: tuple[slice, ...], /) -> NDArray[Any]:
        rows = self.rows[key[: self.axis] + key[self.axis + 1 :]]
        if rows.min(initial=0) == NOT_HELD:
            return self.points[key]
        return np.ascontiguousarray(np.moveaxis(self.held[rows][..., key[self.axis]], 2, self.axis))
