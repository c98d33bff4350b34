"""How one spectrum's peaks behave: their heights, scatter and gaps. Learnt from the data."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr

from planeops.arrays import Floats
from planeops.calibration.picked import PickedSpectrum
from planeops.peaks.table import PeakTable, typical_height
from planeops.spectra.experiments import WEAK
from planeops.systems.roots import SCATTER

FAINT = 2.8  # significance down to which a root's own trace is searched
LISTED_FAINT = 5.0  # height of the weakest peaks that a list is taken to hold
ARTEFACTS = 0.03  # peaks for each amide that are neither noise nor backbone
WIGGLES = 0.1  # that pass for peaks, for each strong peak
WIGGLE_HEIGHT, WIGGLE_REACH = 0.15, 2.0  # at most: as a share of that peak, and in line widths
HEIGHT_TAILS = 5  # degrees of freedom
PRIOR_PEAKS = 8  # what the starting values count for, against the peaks measured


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
        level = np.log(relative * typical_height(peaks) * (1.4 if weak.any() else 1.1))
        scatter = np.r_[SCATTER, 0.03 + 0.04 * peaks.width[2]]
        if picked.experiment.nucleus == "1H":
            scatter[2] = 0.01
        floor = FAINT * float(np.median(peaks.height_sd)) if picked.residual else LISTED_FAINT
        return cls(level, np.full(len(weak), 0.5), np.where(weak, 0.25, 0.05), scatter, floor)

    def height_density(self, transfer: int, gap: Floats, relative_sd: Floats) -> Floats:
        """Of a log height that is `gap` from the expected one."""
        sd = np.hypot(self.spread[transfer], np.minimum(relative_sd, 0.7))
        return 0.38 / sd * (1 + (gap / sd) ** 2 / HEIGHT_TAILS) ** (-(HEIGHT_TAILS + 1) / 2)

    def too_weak(self, transfer: int, strength: Floats) -> Floats:
        """The chance that an amide's peak is lost in the noise."""
        margin = np.log(self.floor) - self.level[transfer] - strength
        return ndtr(margin / np.hypot(1.2 * self.spread[transfer], 0.4))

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
            spread[transfer] = excess(gaps - np.median(gaps), errors, 0.2)
        share = (unseen.sum() + PRIOR_PEAKS * absent[transfer]) / (len(unseen) + PRIOR_PEAKS)
        absent[transfer] = np.clip(share, 0.01, 0.9)
        return replace(self, level=level, spread=spread, absent=absent)


def excess(gaps: Floats, errors: Floats, least: float) -> float:
    """The scatter that, added to their stated errors, makes the gaps as large as they are."""
    trials = least * 1.1 ** np.arange(45)
    typical = np.quantile(np.abs(gaps) / np.hypot.outer(trials, errors), 0.7, axis=1)
    return float(trials[min((typical > 1.1).sum(), len(trials) - 1)])


def clutter(peaks: PeakTable, statistics: PeakStatistics) -> Floats:
    """The density of peaks like each that are noise or artefacts, per ppm cubed and log height."""
    z = np.minimum(peaks.significance, 30)
    noise = 0.4 * z**2 * np.exp(-((z / 1.1) ** 2) / 2) / peaks.width[2]
    # Artefacts, such as wiggles, are small beside the typical peak or beside a strong neighbour.
    heights, amides = np.nan_to_num(np.abs(peaks.height)), peaks.ppm[:, :2] / peaks.width[:2]
    beside = KDTree(amides).query(amides, min(8, len(amides)), distance_upper_bound=0.5)[1]
    usual = np.maximum(
        np.r_[heights, 0][beside].reshape(len(heights), -1).max(axis=1),
        np.exp(statistics.level.max()),
    )
    relative = np.where(heights > 0, heights / usual, 0.4)
    artefacts = (
        ARTEFACTS / (0.2 + 4 * relative) / np.ptp(np.quantile(peaks.ppm[:, 2], [0.02, 0.98]))
    )
    return (noise + artefacts) / peaks.width[:2].prod() + _wiggles(peaks, statistics)


def _wiggles(peaks: PeakTable, statistics: PeakStatistics) -> Floats:
    """A wiggle lies on its peak's own trace, close beside it, and has the opposite sign."""
    sd = np.hypot(peaks.sd[:, :2], statistics.scatter[:2])
    places = peaks.ppm / (peaks.width * (0.25, 0.25, WIGGLE_REACH))
    first, second = KDTree(places).query_pairs(1, np.inf, output_type="ndarray").T
    density = np.zeros(len(peaks))
    for small, large in (first, second), (second, first):
        ratio = peaks.height[small] / peaks.height[large]
        density[small[(ratio < 0) & (ratio > -WIGGLE_HEIGHT)]] = WIGGLES
    return density / (2 * WIGGLE_REACH * peaks.width[2] * 2 * np.pi * sd.prod(axis=1))
