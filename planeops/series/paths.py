"""The ways in which an amide may go through a series.

A path leads from a peak of the first spectrum to one of a later, its end, in one regime of
exchange. If that is not the last spectrum, the amide is lost after it.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices
from planeops.series.course import BROADENED, FAST, REGIMES, SLOW, Course
from planeops.series.moves import Moves
from planeops.series.picks import Picks

APART = 0.7  # line widths: a shorter move looks alike in every regime
LEAST_REACHED = 0.1  # progress: little is known of a move that has hardly begun
SAME_PLACE = 0.3  # line widths
ENDS, EARLY_ENDS = 40, 3  # peaks that are tried as a track's end: of the last spectrum, and others
OLD_PEAK = 3.0  # times as far as a new one, for choosing those: a far move ends on a new peak
FADED = -0.3  # log height: a peak that has lost less is not in slow exchange
# Of a track's paths: to the last spectrum, by regime; of being lost; and slow ones to a new peak.
KEPT = 10, 5, 10, 4, 14


@dataclass(frozen=True, eq=False)
class Paths:
    """A line a path."""

    row: Indices
    start: Indices  # a peak of the first spectrum
    last: Indices  # the spectrum of its end
    end: Indices  # a peak of that
    regime: Indices

    def __getitem__(self, lines: Indices | NDArray[np.bool_]) -> "Paths":
        return Paths(*(getattr(self, f.name)[lines] for f in fields(self)))

    def __len__(self) -> int:
        return len(self.row)

    def best(self, score: Floats, new: NDArray[np.bool_]) -> "Paths":
        """Of each kind by itself, since a path through more peaks, or through others', promises
        more than it keeps. `new` is by peak of the last spectrum.
        """
        kind = np.where(self.last < self.last.max(), len(REGIMES), self.regime)
        kind[kind == SLOW] = np.where(new[self.end[kind == SLOW]], len(REGIMES) + 1, SLOW)
        group = self.row * len(KEPT) + kind
        order = np.lexsort((-score, group))
        rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
        return self[order[rank < np.array(KEPT)[kind[order]]]]


def possible(starts: Indices, spectra: list[Picks], course: Course, lost: bool = True) -> Paths:
    """From each start to near peaks of the last spectrum, and if it may be `lost`, of all."""
    final, origin, lines = len(spectra) - 1, spectra[0][starts], []
    for k in range(1 if lost else final, final + 1):
        picks, new = spectra[k], is_new(spectra, k, course)
        gaps = picks.ppm - course.drift[k] - origin.ppm[:, None]
        distances = np.linalg.norm(gaps / [1, Moves.typical().ratio], axis=2)
        ends = np.argsort(distances * np.where(new, 1, OLD_PEAK), axis=1)
        ends = ends[:, : ENDS if k == final else EARLY_ENDS]
        row, end = np.arange(len(starts)).repeat(ends.shape[1]), ends.ravel()
        allowed = {FAST: np.ones(len(row), bool)}
        if k == final > 1:
            lengths = np.linalg.norm(gaps / picks.width, axis=2)
            remaining = picks.strength[lengths.argmin(axis=1)] - origin.strength - course.gain[k]
            faded = (lengths.min(axis=1) > SAME_PLACE) | (remaining < FADED)
            allowed[BROADENED] = lengths[row, end] > APART
            either = np.logical_or if picks.strength.any() else np.logical_and
            allowed[SLOW] = allowed[BROADENED] & either(faded[row], new[end])
        for regime, these in allowed.items():
            lines.append(np.array([row, starts[row], 0 * row + k, end, 0 * row + regime])[:, these])
        if k < final and course.progress[k] > LEAST_REACHED:  # a far move, by how it begins
            onward = origin.ppm[row] + gaps[row, end] / course.progress[k] + course.drift[final]
            ends = spectra[final].nearest(onward)
            lines.append(np.array([row, starts[row], 0 * row + final, ends, 0 * row + FAST]))
    return Paths(*np.unique(np.hstack(lines), axis=1))


def is_new(spectra: list[Picks], k: int, course: Course) -> NDArray[np.bool_]:
    """(peak of spectrum k,): whether the first spectrum has none there."""
    before = spectra[k].ppm - course.drift[k]
    gaps = spectra[0].ppm[spectra[0].nearest(before)] - before
    return np.linalg.norm(gaps / spectra[k].width, axis=1) > SAME_PLACE
