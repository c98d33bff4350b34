"""Which of one 3D spectrum's peaks could be which root's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats, Indices
from planeops.calibration.picked import PickedSpectrum
from planeops.peaks.table import PeakTable
from planeops.planes.source import is_glycine_ca
from planeops.spectra.experiments import WEAK
from planeops.systems.peak_statistics import PeakStatistics, clutter
from planeops.systems.readings import NearbyPeak, View

Priors = Mapping[str, Callable[[Floats], Floats]]  # by atom, the density of its shift

WRONG_SIGN = 0.002  # chance that a peak has the opposite sign to its atom's
ALIASED = 0.2  # odds that a shift beyond the third axis's window shows within it
ROOT_TAILS = 4  # degrees of freedom of a peak's distance from its root
MOST_NEARBY = 7  # for a root, from one transfer of one spectrum
LEAST_LOG_ODDS = -12.0  # log odds of an offer, with its shift's prior
RARE_SHIFT = 2e-4  # density added to each atom's prior, for side chains and oddities
FIRM_CLAIM = 100.0  # odds
OVERLAP = 0.45  # line widths of H and N within which one amide's peak can cover another's


@dataclass(frozen=True, eq=False)
class Ownership:
    """Arrays are (root, peak)."""

    picked: PickedSpectrum
    statistics: PeakStatistics
    amides: Floats
    demand: Floats  # how much a root wants a peak, as a density that rivals the other roots'

    @classmethod
    def open(cls, picked: PickedSpectrum, amides: Floats) -> "Ownership":
        demand = np.zeros((len(amides), len(picked.peaks)))
        return cls(picked, PeakStatistics.guessed(picked), amides, demand)

    @property
    def peaks(self) -> PeakTable:
        return self.picked.peaks

    def at(self, amides: Floats) -> "Ownership":
        """With the roots moved, and perhaps more of them at the end."""
        more = ((0, len(amides) - len(self.amides)), (0, 0))
        return replace(self, amides=amides, demand=np.pad(self.demand, more))

    def with_peaks(self, more: PeakTable) -> "Ownership":
        picked = replace(self.picked, recorded=self.picked.recorded + more)
        return replace(self, picked=picked, demand=np.pad(self.demand, ((0, 0), (0, len(more)))))

    @cached_property
    def gaps(self) -> tuple[Floats, Floats]:
        return self.picked.gaps(self.amides)

    @cached_property
    def sd(self) -> Floats:
        """(peak, 3): with the scatter between spectra."""
        return np.hypot(self.peaks.sd, self.statistics.scatter)

    @cached_property
    def nearness(self) -> Floats:
        """From 1 on the root to 0 a line width or more from it."""
        gaps = self.gaps[0]
        reach = np.maximum(self.peaks.width[:2], 6 * self.statistics.scatter[:2])
        root, peak = np.nonzero(
            (np.abs(gaps[..., 0]) < reach[0]) & (np.abs(gaps[..., 1]) < reach[1])
        )
        distance = ((gaps[root, peak] / self.sd[peak, :2]) ** 2).sum(axis=1)
        near = np.zeros(self.demand.shape)
        near[root, peak] = (1 + distance / ROOT_TAILS) ** (-(ROOT_TAILS + 2) / 2)
        return near

    @property
    def density(self) -> Floats:
        return self.nearness / (2 * np.pi * self.sd[:, :2].prod(axis=1))

    @cached_property
    def rivals(self) -> Floats:
        """The density of every explanation for a peak other than this root."""
        others = np.maximum(self.demand.sum(axis=0) - self.demand, 0)
        return clutter(self.peaks, self.statistics) + others

    def claimed(self, claims: Floats) -> "Ownership":
        """After the roots have read their peaks, and used each with these probabilities."""
        odds = claims / np.maximum(1 - claims, 1e-6)
        # A root with a fair alternative presses no claim. Otherwise two overlapping roots would
        # talk each other, round by round, into certainty about which peaks are whose.
        demand = self.rivals * odds**2 / (odds + FIRM_CLAIM)
        demand = np.sqrt(demand * np.where(self.demand > 0, self.demand, demand))
        # Of two that insist on one peak, one must have it, or each would leave it to the other.
        firm = np.where(claims > 0.8, np.round(np.log(self.nearness + 1e-9) / 2), -np.inf)
        yielding = (claims > 0.8) & (np.arange(len(claims))[:, None] != firm.argmax(axis=0))
        return replace(self, demand=np.where(yielding, 0, demand))

    def strengths(self) -> Floats:
        """A first guess at each root's strength, from the highest peak near it."""
        heights = np.abs(self.peaks.height)
        if np.isnan(heights).all():
            return np.zeros(len(self.amides))
        top = np.where(self.nearness > 0.1, np.nan_to_num(heights), 0).max(axis=1)
        return np.log(np.maximum(top, self.statistics.floor)) - self.statistics.level.max()

    def height_gaps(self, transfer: Indices | int, peak: Indices, strength: Floats) -> Floats:
        """Log heights less those expected; NaN in a list without heights."""
        return np.log(np.abs(self.peaks.height[peak])) - self.statistics.level[transfer] - strength

    def views(self, k: int, strength: Floats, priors: Priors, first_bit: int) -> list[View]:
        """For each root, the peaks that could be its signal of transfer `k`."""
        experiment, statistics = self.picked.experiment, self.statistics
        transfer, (root, peak) = experiment.transfers[k], np.nonzero(self.nearness)
        place = np.arange(len(root)) - np.searchsorted(root, root)  # among the root's near peaks
        rows, ppm, aliased = self._unfolded(priors[transfer.atom], self.peaks.ppm[peak, 2])
        if transfer.glycine_only:
            rows, ppm, aliased = (x[is_glycine_ca(ppm)] for x in (rows, ppm, aliased))
        root, peak, place = root[rows], peak[rows], place[rows]
        found, (gaps, signs) = self.peaks[peak], self.gaps
        gap, sized = self.height_gaps(k, peak, strength[root]), np.isfinite(found.height)
        height_fit = statistics.height_density(k, gap, np.abs(found.height_sd / found.height))
        sign_fit = self._sign_fit(transfer.atom, ppm, found.height * signs[root, peak])
        sign_fit = np.where(aliased, ALIASED / 2, np.where(sized, sign_fit, 1))
        fit = (
            np.where(sized, height_fit, 0.4)
            * sign_fit
            * (1 - statistics.absent[k] * (not transfer.glycine_only))
        )
        gain = np.log(self.density[root, peak] * fit / self.rivals[root, peak])
        cover = np.exp(
            -(((gaps[root, peak] / (OVERLAP * found.width[:2])) ** 2).sum(axis=1) ** 1.5)
        )
        cover *= np.maximum(sign_fit, 0.2) / (1 + np.exp(-(np.nan_to_num(gap) + 0.25) / 0.2))

        missed = np.where(
            self._outside() | transfer.glycine_only, 1, statistics.missed(k, strength)
        )
        weak, width = abs(transfer.height) <= WEAK, float(found.width[2])
        views = [View(experiment.name, k, weak, width, chance) for chance in missed.tolist()]
        log_prior = np.log(priors[transfer.atom](ppm) + RARE_SHIFT)
        log_odds = np.maximum(gain, np.log(cover + 1e-9)) + log_prior
        order = np.argsort(-log_odds)[: (log_odds > LEAST_LOG_ODDS).sum()]
        columns = root, peak, place, ppm, self.sd[peak, 2] ** 2, gain, cover, log_prior
        for r, p, bit, *rest in zip(*(column[order].tolist() for column in columns), strict=True):
            if len(views[r].nearby) < MOST_NEARBY:
                views[r].nearby.append(NearbyPeak(p, 1 << (first_bit + bit), *rest))
        return views

    def _outside(self) -> NDArray[np.bool_]:
        """The roots that the spectrum's window leaves out."""
        places = np.column_stack([self.amides[:, 0], self.picked.folded(self.amides[:, 1])])
        low, high = np.transpose([self.picked.window(k) for k in range(2)])
        return ((places < low) | (places > high)).any(axis=1)

    def _unfolded(
        self, prior: Callable[[Floats], Floats], ppm: Floats
    ) -> tuple[Indices, Floats, NDArray[np.bool_]]:
        """Each peak's likely shifts: where it is, or a window's width away if it was aliased.

        Gives for each the peak's index, the shift, and whether that means aliasing.
        """
        if self.picked.residual is None:
            return np.arange(len(ppm)), ppm, np.zeros(len(ppm), bool)
        trials = ppm + np.ptp(self.picked.window(2)) * np.array([[0], [-1], [1]])
        odds = prior(trials) * [[1], [ALIASED], [ALIASED]]
        odds[0] += RARE_SHIFT
        trial, rows = np.nonzero((odds > 0.01 * odds.max(axis=0)) & (odds >= RARE_SHIFT))
        return rows, trials[trial, rows], trial > 0

    def _sign_fit(self, atom: str, ppm: Floats, height: Floats) -> Floats:
        signed = self.picked.experiment.signed
        glycine = (atom == "CA") & is_glycine_ca(ppm)
        glycine &= signed or self.picked.calibration.glycine_sign < 0
        usual = -1 if signed and atom == "CB" else 1
        wanted = np.where(glycine, self.picked.calibration.glycine_sign, usual)
        return np.where(height * wanted > 0, 1, np.where(glycine, 10 * WRONG_SIGN, WRONG_SIGN))
