"""What is left of a spectrum once its fitted peaks are subtracted, to look for weaker ones in."""

from dataclasses import dataclass, replace

import numpy as np

from planeops.arrays import Floats, Values
from planeops.peaks.cube import Cube
from planeops.peaks.lines import Line, at
from planeops.peaks.model import Model

# What is left out of a weighted sum holds about a hundredth of its weight.
LINE_REACH = 2.0  # line widths
LEAST_WEIGHT = 0.1  # of a line's top


@dataclass(frozen=True, eq=False)
class Residual:
    cube: Cube
    lines: tuple[Line, ...]

    @classmethod
    def of(cls, model: Model) -> "Residual":
        return cls(replace(model.cube, values=model.residual), tuple(map(Line.usual, model.lines)))

    def shapes(self, axis: int, points: Floats) -> Values:
        """(position, point): a typical line at each position."""
        return self.lines[axis].drawn(at(points))

    def traces(self, amides: Floats) -> Values:
        """(amide, point): along the third axis, at rows of H and N in points."""
        h, n = (self.shapes(k, amides[:, k]) for k in range(2))
        traces = np.zeros((len(amides), self.lines[2].size), np.float32)
        reach = LINE_REACH * self.lines[0].width
        for k, centre in enumerate(amides[:, 0]):
            span = slice(max(0, round(centre - reach)), max(0, round(centre + reach) + 1))
            traces[k] = h[k, span] @ (n[k] @ self.cube.values[span])
        return traces / ((h**2).sum(axis=1) * (n**2).sum(axis=1))[:, None]

    def plane(self, point: float) -> Values:
        """(H, N): the planes around a point of the third axis, weighted as a line there is."""
        line = self.shapes(2, np.array([point]))[0]
        near = np.flatnonzero(np.abs(line) > LEAST_WEIGHT)
        return self.cube.values[:, :, near] @ line[near]
