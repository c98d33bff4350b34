"""A first, rough grouping of one spectrum's peaks by amide, which needs no other spectrum."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.peaks.table import CLEAR, PeakTable, typical_height

# Chosen on the benchmark, and on the recorded HNCOs for their wiggles.
MOST_AMIDES = 150  # more only take time
MOST_PEAKS = 6  # of an amide
SAME_STRIP = 0.3  # line widths of H and N
LEAST_SHARE = 0.1  # of the amide's top; below it lie wiggles
LEAST_AMIDE = 0.2  # of the typical height; below it lie minor forms and artefacts
STRONG_SHARE = 0.5  # of the amide's top; an HNCACB's peaks of the residue before are mostly weaker
SAME_AMIDE = np.array([0.012, 0.12])  # ppm of H and N between two spectra
ONE_STRIP = 1.5 * SAME_AMIDE  # the same, between two spectra


@dataclass(frozen=True, eq=False)
class Strips:
    """Arrays are (amide, peak), the highest first, and NaN where an amide has no more."""

    amides: Floats  # (amide, 2): H and N
    ppm: Floats  # on the third axis
    height: Floats  # over the noise; NaN throughout for a list without heights, or with signs

    @classmethod
    def of(cls, peaks: PeakTable) -> "Strips":
        size = np.nan_to_num(np.abs(peaks.height), nan=1)
        order = np.argsort(-size, kind="stable")
        peaks, size = peaks[order], size[order]
        places = peaks.ppm[:, :2] / np.maximum(SAME_STRIP * peaks.width[:2], SAME_AMIDE / 2)
        tops = peaks.significance > min(CLEAR, np.median(peaks.significance) - 1e-9)
        tops &= size > LEAST_AMIDE * typical_height(peaks)
        free, groups = np.ones(len(peaks), bool), []
        tree = scipy.spatial.KDTree(places)
        nearby = tree.query_ball_point(places[tops], 1, np.inf, return_sorted=True)
        for top, near in zip(np.flatnonzero(tops), nearby, strict=True):
            if free[top]:
                rows = [k for k in near if free[k] and size[k] > LEAST_SHARE * size[top]]
                groups.append((rows + [-1] * MOST_PEAKS)[:MOST_PEAKS])
                free[near] = False
        table = np.array(groups, int).reshape(-1, MOST_PEAKS)
        ppm, height = np.where(table < 0, np.nan, [peaks.ppm[table, 2], peaks.height[table]])
        if len(np.unique(size)) == 1:  # signs alone tell no strong peak from a weak one
            height[:] = np.nan
        return cls(peaks.ppm[table[:, 0], :2], ppm, height)

    def __len__(self) -> int:
        return len(self.amides)

    @cached_property
    def sample(self) -> "Strips":
        """At most MOST_AMIDES, of all strengths."""
        rows = np.linspace(0, len(self) - 1, min(len(self), MOST_AMIDES)).astype(int)
        return Strips(self.amides[rows], self.ppm[rows], self.height[rows])

    @cached_property
    def strong(self) -> NDArray[np.bool_]:
        """Without heights, all peaks count as strong."""
        size = np.abs(self.height)
        return np.isfinite(self.ppm) & ~(size < STRONG_SHARE * size[:, :1])

    def nearest(self, amides: Floats) -> NDArray[np.intp]:
        """For each position its amide here, or len(self) if there is none."""
        reach = 2 * SAME_AMIDE
        tree = scipy.spatial.KDTree(self.amides / reach)
        return tree.query(amides / reach, distance_upper_bound=1)[1]
