"""The peaks of one HSQC, from a spectrum or a list, and how often such peaks are strays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from planeops.amides import NH2_H, NH2_N
from planeops.arrays import Floats, Indices
from planeops.densities import student_bell
from planeops.peaks.result import Fitted
from planeops.peaks.search import SIGNIFICANT
from planeops.peaks.table import LISTED_ERROR, TRUE_RANGE, PeakTable, typical_height
from planeops.spectra.noise import spread

NEIGHBOURHOOD, NEIGHBOURHOOD_TAILS = np.array([0.3, 2.5]), 4  # ppm: over which densities change
HEIGHT_BAND = 0.3  # log height within which peaks are of about one strength
PRIOR_PEAKS = 2.0  # strays, or amides, that are taken to be like all peaks
COVERED = 0.35  # line widths, by which the chance of hiding under an equal peak falls off
UNRESOLVED = 0.7  # line widths: the fitter's lists have hardly any pairs that are closer
OTHER_KIND = 0.03  # how like each other peaks are, if just one is paired or negative
TWIN_GAIN = 1.7  # how much higher two amides make a peak than one, as they seldom coincide
TWIN_ODDS = 0.1, 5.0  # the least and most that a height says of there being two
SAME_NH2 = 0.1, 2.0  # line widths of N, and the factor of height, between an NH2's two peaks
UNFITTED = 0.15  # line widths: the error of a maximum's position
LEAST_SPLIT = 0.15  # ppm between its protons


@dataclass(frozen=True, eq=False)
class Picks:
    """Positions are H and N, in ppm."""

    ppm: Floats
    sd: Floats
    height: Floats  # in the file's units; NaN if a list gives none
    strength: Floats  # log height against the typical amide's; zero if a list gives none
    width: Floats  # of a typical line, at half height
    faintest: float  # the strength below which no peak is found
    window: tuple[float, float] | None = None  # of N, if amides from beyond it may show within it

    @classmethod
    def of(
        cls, peaks: PeakTable, heights: Floats, window: tuple[float, float] | None = None
    ) -> "Picks":
        typical = typical_height(peaks) if len(peaks) else 1.0
        strength = np.nan_to_num(np.log(np.abs(peaks.height) / typical))
        faintest = min(float(np.log(SIGNIFICANT / typical)), -np.log(TRUE_RANGE))
        ppm, sd, width = peaks.ppm[:, :2], peaks.sd[:, :2], peaks.width[:2]
        return cls(ppm, sd, heights, strength, width, faintest, window)

    @classmethod
    def fitted(cls, fitted: Fitted) -> "Picks":
        """With the maxima that stand as peaks in a crowd, although the fit has none there."""
        peaks, heights = fitted.peaks[fitted.reported], fitted.heights[fitted.reported]
        maxima, standing = fitted.maxima, fitted.maxima.doubt == ""
        if len(peaks) and standing.any():
            tops, ones = maxima.height[standing], np.ones(standing.sum())
            sd, unit = np.outer(ones, UNFITTED * peaks.width), np.median(heights / peaks.height)
            rest = ones, maxima.significance[standing], 0 * ones, peaks.width
            peaks += PeakTable(maxima.ppm[standing], sd, tops / unit, *rest)
            heights = np.r_[heights, tops]
        return cls.of(peaks, heights, fitted.residual.cube.axes[1].limits)

    def __len__(self) -> int:
        return len(self.ppm)

    def __getitem__(self, rows: Indices | NDArray[np.bool_]) -> "Picks":
        columns = ("ppm", "sd", "height", "strength")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def joined(self, ppm: Floats) -> "Picks":
        """With a typical peak at each of these positions."""
        ones, sd = np.ones(len(ppm)), np.outer(np.ones(len(ppm)), LISTED_ERROR[:2] * self.width)
        height, strength = np.r_[self.height, np.nan * ones], np.r_[self.strength, 0 * ones]
        ppm, sd = np.vstack([self.ppm, ppm]), np.vstack([self.sd, sd])
        return replace(self, ppm=ppm, sd=sd, height=height, strength=strength)

    def nearest(self, places: Floats) -> Indices:
        return self._tree.query(places / self.width)[1]

    def folds(self, gaps: Floats) -> Floats:
        """(..., 2): the whole window widths in gaps of H and N, in ppm."""
        width = np.ptp(self.window) if self.window else np.inf
        return np.nan_to_num(np.rint(gaps / [np.inf, width])) * [0, np.nan_to_num(width, posinf=0)]

    def strays(self, owned: Floats) -> Floats:
        """(peak,): per square ppm, the density there of peaks like it that are no row's.

        It is measured on the other peaks, given the probability that each is `owned`. So side
        chains, minor forms and amides that the rows lack are allowed for as far as they occur.
        """
        kind, stray = self.paired + 2 * (self.height < 0), np.clip(1 - owned, 0, 1)
        same = np.where(kind[:, None] == kind, 1, OTHER_KIND)
        density = _share(same * self._nearness, stray) * (stray.sum() - stray + PRIOR_PEAKS)
        alike = same * self._alike(0.0)
        return density * _share(alike, stray) / _share(same, stray) / _share(alike, 1 - stray)

    def hiding(self, owned: Floats) -> Floats:
        """(peak,): the area, in square ppm, in which a second amide would go unnoticed under it.

        It is halved, because the matcher counts either of the two as the peak's owner.
        """
        two, one = (_share(self._alike(gain), owned) for gain in (np.log(TWIN_GAIN), 0.0))
        return np.pi * COVERED**2 * self.width.prod() * np.clip(two / one, *TWIN_ODDS)

    @cached_property
    def doubled(self) -> Floats:
        """(peak,): the odds that a second peak lies within it, by how crowded it is there."""
        return np.pi * UNRESOLVED**2 * self.width.prod() * self._nearness.sum(axis=1)

    @cached_property
    def suspect(self) -> NDArray[np.bool_]:
        """(peak,): whether it looks like no backbone amide's main peak."""
        return self.paired | (self.strength < -np.log(TRUE_RANGE))

    @cached_property
    def paired(self) -> NDArray[np.bool_]:
        """(peak,): whether it has a partner, as each proton of an NH2 has."""
        h, n = self.ppm.T
        inside = (h > NH2_H[0]) & (h < NH2_H[1]) & (n > NH2_N[0]) & (n < NH2_N[1])
        level = (
            np.abs(n[:, None] - n) < SAME_NH2[0] * self.width[1] + self.sd[:, 1:] + self.sd[:, 1]
        )
        alike = np.abs(self.strength[:, None] - self.strength) < np.log(SAME_NH2[1])
        return inside & (level & alike & inside & (np.abs(h[:, None] - h) > LEAST_SPLIT)).any(
            axis=1
        )

    @cached_property
    def variety(self) -> float:
        """The spread of the amides' strengths."""
        return max(HEIGHT_BAND, float(spread(self.strength[self.strength > -np.log(TRUE_RANGE)])))

    @cached_property
    def _tree(self) -> "scipy.spatial.KDTree":
        return scipy.spatial.KDTree(self.ppm / self.width, leafsize=8)

    @cached_property
    def _nearness(self) -> Floats:
        bell = student_bell((self.ppm[:, None] - self.ppm) / NEIGHBOURHOOD, NEIGHBOURHOOD_TAILS)
        return bell / (2 * np.pi * NEIGHBOURHOOD.prod())

    def _alike(self, gain: float) -> Floats:
        """(peak, other): how nearly it has the other's strength, plus `gain`."""
        gaps = (self.strength[:, None] - self.strength - gain) / HEIGHT_BAND
        return np.exp(-(gaps**2) / 2)


def _share(alike: Floats, members: Floats) -> Floats:
    """(peak,): how like it the other members of a class are."""
    total = alike @ members - alike.diagonal() * members + PRIOR_PEAKS * alike.mean(axis=1)
    return total / (members.sum() - members + PRIOR_PEAKS)
