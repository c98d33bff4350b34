"""Peaks in ppm, whether fitted to a spectrum or read from a list."""

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices

# A typical list's line widths in ppm, and its errors as a share of them: a list states neither.
LISTED_WIDTH = {"H": 0.04, "N": 0.5, "carbonyl": 0.3, "13C": 0.9, "15N": 0.6, "1H": 0.08}
LISTED_ERROR = np.array([0.03, 0.03, 0.06])
LISTED_WEAKEST = 6.0  # the significance given to a list's weakest peaks
UNSIZED = 20.0  # and to those of a list without heights
CLEAR = 7.0  # significance from which a peak is beyond doubt
CARBONYL_PPM = 150.0  # no aliphatic carbon, nitrogen or proton is above it
# From a list's weakest peaks to its strongest tenth. Real lists span fivefold or more; in one that
# spans less than this, hardly a peak would be CLEAR.
LEAST_SPAN, STRONGEST_SHARE = 1.25, 0.1
# Chosen on the benchmark:
WEAKEST_SHARE = 0.03  # of a list's peaks, which count as its weakest
SURELY_TRUE = 25  # the peak of this rank is no artefact, in a spectrum of any protein
TRUE_RANGE = 5.0  # true peaks are at most so many times lower than their median


@dataclass(frozen=True, eq=False)
class PeakTable:
    """A row a peak. Columns are the amide's H, its N, and the third axis (zero in 2D)."""

    ppm: Floats
    sd: Floats
    height: Floats  # over the noise; NaN if a list gives none
    height_sd: Floats
    significance: Floats
    decay: Floats  # of the proton line; see `Line`
    width: Floats  # (3,): of a typical line, at half height

    @classmethod
    def listed(cls, ppm: Floats, heights: Floats, nucleus: str | None) -> "PeakTable":
        """`ppm` has columns H, N and, for a 3D list, the axis of `nucleus`."""
        ppm = np.hstack([ppm, np.zeros((len(ppm), 3 - ppm.shape[1]))])
        known, height_sd = np.isfinite(heights) & (heights != 0), 1.0
        if are_sizes(heights):
            heights = heights * LISTED_WEAKEST / np.quantile(np.abs(heights[known]), WEAKEST_SHARE)
        elif (heights < 0).any() and (heights > 0).any():  # signs alone
            heights, height_sd = np.sign(heights) * UNSIZED, UNSIZED
        else:
            known[:] = False
        heights = np.where(known, heights, np.nan)
        significance = np.where(known, np.maximum(np.abs(heights), LISTED_WEAKEST), UNSIZED)
        ones = np.ones(len(ppm))
        return cls(ppm, ppm, heights, height_sd * ones, significance, 0 * ones, ones).listed_at(
            ppm, nucleus
        )

    def listed_at(self, ppm: Floats, nucleus: str | None) -> "PeakTable":
        """At these positions, with the widths and errors that lists typically have there."""
        third = "carbonyl" if np.median(ppm[:, 2]) > CARBONYL_PPM else nucleus or "13C"
        width = np.array([LISTED_WIDTH[name] for name in ("H", "N", third)])
        return replace(self, ppm=ppm, sd=np.tile(LISTED_ERROR * width, (len(ppm), 1)), width=width)

    def __len__(self) -> int:
        return len(self.ppm)

    def __getitem__(self, rows: NDArray[np.bool_] | Indices) -> "PeakTable":
        return replace(self, **{name: getattr(self, name)[rows] for name in _COLUMNS})

    def __add__(self, other: "PeakTable") -> "PeakTable":
        joined = {n: np.concatenate([getattr(self, n), getattr(other, n)]) for n in _COLUMNS}
        return replace(self, **joined)


_COLUMNS = [field.name for field in fields(PeakTable) if field.name != "width"]


def are_sizes(heights: Floats) -> bool:
    """Whether a list's heights tell weak peaks from strong ones. Placeholders are all alike."""
    sizes = np.abs(heights[np.isfinite(heights) & (heights != 0)])
    if len(np.unique(sizes)) <= len(heights) / 2:
        return False
    weak, strong = np.quantile(sizes, [WEAKEST_SHARE, 1 - STRONGEST_SHARE])
    return bool(strong > LEAST_SPAN * weak)


def typical_height(peaks: PeakTable) -> float:
    """The median of the true peaks: of those within TRUE_RANGE of it, or stronger."""
    heights = np.abs(np.nan_to_num(peaks.height, nan=1))
    ranked = np.sort(heights)[::-1]
    typical = ranked[min(len(ranked) // 2, SURELY_TRUE)]
    for _ in range(10):  # it converges in a few
        typical = np.median(heights[heights > typical / TRUE_RANGE])
    return float(typical)
