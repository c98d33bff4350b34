"""How one spectrum's peaks behave: their heights, scatter and gaps. Learnt from the data.

    log height = level of the transfer + strength of the amide + Student(spread)
    P(no peak) = P(height under the floor) + P(height over it) * absent

Clutter is what a peak may be other than an amide's: a maximum of the noise, a small artefact
beside a strong peak, or a truncation wiggle.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy.special import ndtr

from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.strips import SAME_AMIDE
from planeops.densities import student_t
from planeops.peaks.table import PeakTable, typical_height
from planeops.spectra.experiments import WEAK
from planeops.systems.roots import SCATTER

# All were chosen on the benchmark.
FAINT = 2.8  # significance down to which a root's own trace is searched
LISTED_FAINT = 5.0  # height of the weakest peaks that a list is taken to hold
ARTEFACTS = 0.03  # peaks for each amide that are neither noise nor backbone
WIGGLES = 0.1  # that pass for peaks, for each strong peak
WIGGLE_HEIGHT, WIGGLE_REACH = 0.15, 3.0  # at most: as a share of that peak, and in line widths
HEIGHT_TAILS = 5  # degrees of freedom
PRIOR_PEAKS = 8  # what the starting values count for, against the peaks measured
# To start from. Pairs are for a spectrum, or a transfer, with weak peaks and without.
FIRST_LEVEL = 1.4, 1.1  # the strong peaks' height over the typical one
FIRST_ABSENT, FIRST_SPREAD = (0.25, 0.05), 0.5
THIRD_SCATTER = 0.03, 0.04  # ppm, and line widths more; the mapper refits it from the links
PROTON_SCATTER = 0.01  # ppm
# Bounds on what is learnt.
LEAST_SPREAD, ABSENT_RANGE, MOST_HEIGHT_ERROR = 0.2, (0.01, 0.9), 0.7
FLOOR_BLUR = 1.2, 0.4  # of the log height at which a peak is lost: in spreads, and beyond those
# A scatter is large enough once this quantile of the gaps is this many errors, as a Gaussian's.
QUANTILE, QUANTILE_ERRORS = 0.7, 1.1
SCATTERS = 1.1 ** np.arange(45)  # that are tried, over the least
NOISE_MAXIMA = 0.4, 1.1  # for each cubed line width; and their scale, in significance
BESIDE = 8, 0.5  # how many neighbours an artefact may belong to, and within how many line widths
ARTEFACT_HEIGHTS = 0.2, 4.0  # their density is 1 / (a + b * height over the neighbour's)
UNSIZED = 0.4  # that height, in a list without heights
INNER = 0.02, 0.98  # quantiles of the third shift, between which artefacts lie
WIGGLE_TRACE = 0.25  # line widths of H and N from its peak


@dataclass(frozen=True, eq=False)
class PeakStatistics:
    """The first three have an entry for each of the experiment's transfers."""

    level: Floats  # log height for an amide of typical strength
    spread: Floats  # of the log height
    absent: Floats  # chance that a peak is missing, although it should have shown
    scatter: Floats  # of H, N and the third shift, beyond the fit's own errors
    floor: float  # height below which a peak goes unseen

    @classmethod
    def guessed(cls, picked: PickedSpectrum) -> "PeakStatistics":
        peaks = picked.peaks
        relative = np.abs([transfer.height for transfer in picked.experiment.transfers])
        weak = relative <= WEAK
        level = np.log(relative * typical_height(peaks) * FIRST_LEVEL[not weak.any()])
        amide = np.maximum(SCATTER, picked.displaced * SAME_AMIDE)
        scatter = np.r_[amide, THIRD_SCATTER[0] + THIRD_SCATTER[1] * peaks.width[2]]
        if picked.experiment.nucleus == "1H":
            scatter[2] = PROTON_SCATTER
        floor = FAINT * float(np.median(peaks.height_sd)) if picked.residual else LISTED_FAINT
        spread, absent = np.full(len(weak), FIRST_SPREAD), np.where(weak, *FIRST_ABSENT)
        return cls(level, spread, absent, scatter, floor)

    def height_density(self, transfer: int, gap: Floats, relative_sd: Floats) -> Floats:
        """Of a log height that is `gap` from the expected one."""
        sd = np.hypot(self.spread[transfer], np.minimum(relative_sd, MOST_HEIGHT_ERROR))
        return student_t(gap, sd, HEIGHT_TAILS)

    def too_weak(self, transfer: int, strength: Floats) -> Floats:
        """The chance that an amide's peak is lost in the noise."""
        margin = np.log(self.floor) - self.level[transfer] - strength
        return ndtr(margin / np.hypot(FLOOR_BLUR[0] * self.spread[transfer], FLOOR_BLUR[1]))

    def missed(self, transfer: int, strength: Floats) -> Floats:
        weak = self.too_weak(transfer, strength)
        return weak + (1 - weak) * self.absent[transfer]

    def updated(
        self, transfer: int, gaps: Floats, errors: Floats, unseen: Floats
    ) -> "PeakStatistics":
        """After seeing log heights `gaps` from the expected, and which clear peaks were absent."""
        level, spread, absent = self.level.copy(), self.spread.copy(), self.absent.copy()
        if len(gaps) > PRIOR_PEAKS:
            level[transfer] += np.median(gaps)
            spread[transfer] = excess(gaps - np.median(gaps), errors, LEAST_SPREAD)
        share = (unseen.sum() + PRIOR_PEAKS * absent[transfer]) / (len(unseen) + PRIOR_PEAKS)
        absent[transfer] = np.clip(share, *ABSENT_RANGE)
        return replace(self, level=level, spread=spread, absent=absent)


def excess(gaps: Floats, errors: Floats, least: float) -> float:
    """The scatter that, added to their stated errors, makes the gaps as large as they are."""
    trials = least * SCATTERS
    typical = np.quantile(np.abs(gaps) / np.hypot.outer(trials, errors), QUANTILE, axis=1)
    return float(trials[min((typical > QUANTILE_ERRORS).sum(), len(trials) - 1)])


def noise_maxima(significance: Floats) -> Floats:
    """Their density, for each cubed line width and log height."""
    count, scale = NOISE_MAXIMA
    return count * significance**2 * np.exp(-((significance / scale) ** 2) / 2)


def clutter(peaks: PeakTable, statistics: PeakStatistics) -> Floats:
    """The density of peaks like each that are noise or artefacts, per ppm cubed and log height."""
    noise = noise_maxima(peaks.significance) / peaks.width[2]
    # Artefacts, such as wiggles, are small beside the typical peak or beside a strong neighbour.
    heights, amides = np.nan_to_num(np.abs(peaks.height)), peaks.ppm[:, :2] / peaks.width[:2]
    count = min(BESIDE[0], len(amides))
    beside = scipy.spatial.KDTree(amides).query(amides, count, distance_upper_bound=BESIDE[1])[1]
    highest = np.r_[heights, 0][beside].reshape(len(heights), -1).max(axis=1)
    usual = np.maximum(highest, np.exp(statistics.level.max()))
    relative = np.where(heights > 0, heights / usual, UNSIZED)
    artefacts = ARTEFACTS / (ARTEFACT_HEIGHTS[0] + ARTEFACT_HEIGHTS[1] * relative)
    artefacts /= np.ptp(np.quantile(peaks.ppm[:, 2], INNER))
    return (noise + artefacts) / peaks.width[:2].prod() + _wiggles(peaks, statistics)


def _wiggles(peaks: PeakTable, statistics: PeakStatistics) -> Floats:
    """A wiggle lies on its peak's own trace, close beside it, and has the opposite sign."""
    sd = np.hypot(peaks.sd[:, :2], statistics.scatter[:2])
    places = peaks.ppm / (peaks.width * (WIGGLE_TRACE, WIGGLE_TRACE, WIGGLE_REACH))
    first, second = scipy.spatial.KDTree(places).query_pairs(1, np.inf, output_type="ndarray").T
    density = np.zeros(len(peaks))
    for small, large in (first, second), (second, first):
        ratio = peaks.height[small] / peaks.height[large]
        density[small[(ratio < 0) & (ratio > -WIGGLE_HEIGHT)]] = WIGGLES
    return density / (2 * WIGGLE_REACH * peaks.width[2] * 2 * np.pi * sd.prod(axis=1))
