"""Which of one 3D spectrum's peaks could be which root's. This is where a peak is given to a root.

The odds that a peak is one of a root's transfers, rather than anything else, are

    density(H and N, from the root) * fit(height, given the root's strength) * fit(sign)
    ------------------------------------------------------------------------------------
                      clutter + the other roots' demand for it

The density is Student's, with the fit's errors and the scatter between spectra. A root's demand
grows with the probability that its hypotheses (`hypotheses.py`) use the peak, so the odds and the
hypotheses are fitted in turns (`association.py`). Only roots and peaks that lie close are paired.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import expit

from planeops.arrays import Floats, Indices, ranges, sums_by
from planeops.calibration.picked import Pairs, PickedSpectrum
from planeops.densities import student_bell
from planeops.peaks.table import PeakTable
from planeops.planes.source import is_glycine_ca
from planeops.spectra.experiments import WEAK
from planeops.systems.hypotheses import NearbyPeak, View
from planeops.systems.peak_statistics import PeakStatistics, clutter
from planeops.systems.roots import SEEN

Priors = Mapping[str, Callable[[Floats], Floats]]  # by atom, the density of its shift

# All were chosen on the benchmark.
WRONG_SIGN, GLYCINE_WRONG_SIGN = 0.002, 0.02  # chance of the opposite sign to an atom's
EITHER_SIGN = 0.5  # a shift beyond the third axis's window shows within it, perhaps inverted
LEAST_ALIASED = 0.01  # of the odds of a peak's likeliest shift, for another to be tried
ROOT_TAILS = 4  # degrees of freedom of a peak's distance from its root
PEAK_REACH = 6.0  # scatters, or a line width if that is more, within which a peak may be a root's
NEAR = 0.1  # nearness from which a peak tells a new root's strength
UNSIZED_FIT = 0.4  # stands for the density of a log height, in a list without heights
MOST_NEARBY = 7  # for a root, from one transfer of one spectrum
LEAST_LOG_ODDS = -12.0  # of a peak that is offered to a root, with its shift's prior
RARE_SHIFT = 2e-4  # density added to each atom's prior, for side chains and oddities
FIRM_CLAIM = 100.0  # odds from which a root presses its claim in full
INSISTING = 0.8  # probability of a claim that only one root may keep
OVERLAP = 0.45  # line widths of H and N within which one amide's peak can cover another's
COVERING = -0.25, 0.2  # centre and width of the log height, over that expected, that can hide it
CANCELLING = 0.2  # how well a peak of the other sign hides one


def overlap(gaps: Floats, widths: Floats) -> Floats:
    """Near 1 where lines so far apart in H and N merge, and 0 where they do not."""
    return np.exp(-(np.linalg.norm(gaps / (OVERLAP * widths), axis=-1) ** 3))


@dataclass(frozen=True, eq=False)
class Ownership:
    """Arrays have an entry for each of `pairs`, unless they say otherwise."""

    picked: PickedSpectrum
    statistics: PeakStatistics
    amides: Floats
    demand: sparse.csr_array  # (root, peak): a density that rivals the other roots'

    @classmethod
    def open(cls, picked: PickedSpectrum, amides: Floats) -> "Ownership":
        demand = sparse.csr_array((len(amides), len(picked.peaks)))
        return cls(picked, PeakStatistics.guessed(picked), amides, demand)

    @property
    def peaks(self) -> PeakTable:
        return self.picked.peaks

    def at(self, amides: Floats) -> "Ownership":
        """With the roots moved, and perhaps more of them at the end."""
        return replace(self, amides=amides, demand=self._grown(len(amides), len(self.peaks)))

    def with_peaks(self, more: PeakTable) -> "Ownership":
        picked = replace(self.picked, recorded=self.picked.recorded + more)
        return replace(self, picked=picked, demand=self._grown(len(self.amides), len(picked.peaks)))

    def demanding(self, demand: Floats) -> "Ownership":
        return replace(self, demand=self.table(demand))

    def table(self, values: Floats) -> sparse.csr_array:
        """(root, peak)."""
        return sparse.csr_array((values, self.pairs[:2]), self.demand.shape)

    def pair(self, root: Indices, peak: Indices) -> Indices:
        """The places of these among `pairs`."""
        size = len(self.peaks)
        return np.searchsorted(self.pairs.amide * size + self.pairs.peak, root * size + peak)

    @cached_property
    def pairs(self) -> Pairs:
        reach = np.maximum(self.peaks.width[:2], PEAK_REACH * self.statistics.scatter[:2])
        return self.picked.pairs(self.amides, reach)

    @cached_property
    def sd(self) -> Floats:
        """(peak, 3): with the scatter between spectra."""
        return np.hypot(self.peaks.sd, self.statistics.scatter)

    @cached_property
    def nearness(self) -> Floats:
        """From 1 on the root down to 0."""
        return student_bell(self.pairs.gaps / self.sd[self.pairs.peak, :2], ROOT_TAILS)

    def owned(self, root: int, peak: int) -> float:
        """That a peak is a root's, by position alone. It is 1 where its shift tells too.

        A carbonyl hardly tells its residue's type, so two overlapping amides may have each other's.
        In a displaced spectrum all the peaks of an amide have moved together.
        """
        return self._owned.get((root, peak), 1.0)

    @cached_property
    def _owned(self) -> dict[tuple[int, int], float]:
        if not self.picked.displaced and self.picked.experiment.atoms != {"C"}:
            return {}
        roots, peaks, gaps, _ = self.pairs
        owned = self.nearness / np.bincount(peaks, self.nearness)[peaks]
        if not self.picked.displaced:
            starts, stops = (np.searchsorted(roots, roots, side) for side in ("left", "right"))
            own, other = np.arange(len(roots)).repeat(stops - starts), ranges(starts, stops)
            heights, near = self.peaks.height[peaks], overlap(gaps, self.peaks.width[:2])
            shares = np.fmin(np.abs(heights[other] / heights[own]), 1)
            choices = sums_by(own, near[other] * shares**2, len(roots))
            owned = np.maximum(owned, 1 / np.maximum(choices, 1))
        pairs = zip(roots.tolist(), peaks.tolist(), strict=True)
        return dict(zip(pairs, owned.tolist(), strict=True))

    @cached_property
    def density(self) -> Floats:
        return self.nearness / (2 * np.pi * self.sd[self.pairs.peak, :2].prod(axis=1))

    @cached_property
    def demanded(self) -> Floats:
        root, peak = self.pairs[:2]
        return self.demand[root, peak] if len(root) else np.zeros(0)

    @cached_property
    def rivals(self) -> Floats:
        """The density of every explanation for the peak other than this root."""
        others = np.maximum(self.demand.sum(axis=0)[self.pairs.peak] - self.demanded, 0)
        return clutter(self.peaks, self.statistics)[self.pairs.peak] + others

    def claimed(self, claims: Floats) -> "Ownership":
        """After the roots have read their peaks, and used each with these probabilities."""
        odds = claims / np.maximum(1 - claims, 1e-6)
        # A root with a fair alternative presses no claim. Otherwise two overlapping roots would
        # talk each other, round by round, into certainty about which peaks are whose.
        demand = self.rivals * odds**2 / (odds + FIRM_CLAIM)
        demand = np.sqrt(demand * np.where(self.demanded > 0, self.demanded, demand))
        # Of two that insist on one peak, one must have it, or each would leave it to the other.
        insisting = np.flatnonzero(claims > INSISTING)
        distance = -np.round(np.log(self.nearness[insisting] + 1e-9) / 2)
        insisting = insisting[np.argsort(distance, kind="stable")]
        nearest = np.unique(self.pairs.peak[insisting], return_index=True)[1]
        demand[np.delete(insisting, nearest)] = 0
        return self.demanding(demand)

    def strengths(self) -> Floats:
        """(root,): a first guess at its strength, from the highest peak near it."""
        if np.isnan(self.peaks.height).all():
            return np.zeros(len(self.amides))
        heights = np.nan_to_num(np.abs(self.peaks.height))[self.pairs.peak]
        top = np.full(len(self.amides), self.statistics.floor)
        np.maximum.at(top, self.pairs.amide, heights * (self.nearness > NEAR))
        return np.log(top) - self.statistics.level.max()

    def unclaimed_strengths(self) -> Floats:
        """(root,): as `strengths`, from peaks that no root demands; NaN where there is none."""
        free = self.demand.sum(axis=0) < clutter(self.peaks, self.statistics)
        rows = (free & (self.peaks.significance > SEEN))[self.pairs.peak] & (self.nearness > NEAR)
        top = np.full(len(self.amides), np.nan)
        np.fmax.at(top, self.pairs.amide[rows], np.abs(self.peaks.height[self.pairs.peak[rows]]))
        return np.log(top) - self.statistics.level.max()

    def height_gaps(self, transfer: Indices | int, peak: Indices, strength: Floats) -> Floats:
        """Log heights less those expected; NaN in a list without heights."""
        return np.log(np.abs(self.peaks.height[peak])) - self.statistics.level[transfer] - strength

    def views(self, k: int, strength: Floats, priors: Priors, first_bit: int) -> list[View]:
        """For each root, the peaks that could be its signal of transfer `k`."""
        experiment, statistics = self.picked.experiment, self.statistics
        transfer, (root, peak, gaps, signs) = experiment.transfers[k], self.pairs
        place = np.arange(len(root)) - np.searchsorted(root, root)  # among the root's near peaks
        rows, ppm, aliased = self._unaliased(priors[transfer.atom], self.peaks.ppm[peak, 2])
        if transfer.glycine_only:
            rows, ppm, aliased = (x[is_glycine_ca(ppm)] for x in (rows, ppm, aliased))
        root, peak, place = root[rows], peak[rows], place[rows]
        found = self.peaks[peak]
        gap, sized = self.height_gaps(k, peak, strength[root]), np.isfinite(found.height)
        height_fit = statistics.height_density(k, gap, np.abs(found.height_sd / found.height))
        sign_fit = self._sign_fit(transfer.atom, ppm, found.height * signs[rows])
        sign_fit = np.where(aliased, EITHER_SIGN, np.where(sized, sign_fit, 1))
        fit = np.where(sized, height_fit, UNSIZED_FIT) * sign_fit
        fit *= 1 - statistics.absent[k] * (not transfer.glycine_only)
        gain = np.log(self.density[rows] * fit / self.rivals[rows])
        cover = overlap(gaps[rows], found.width[:2]) * np.maximum(sign_fit, CANCELLING)
        cover *= expit((np.nan_to_num(gap) - COVERING[0]) / COVERING[1])

        unseen = self._outside() | transfer.glycine_only
        missed = np.where(unseen, 1, statistics.missed(k, strength))
        weak, width = abs(transfer.height) <= WEAK, float(found.width[2])
        views = [View(experiment.name, k, weak, width, chance) for chance in missed.tolist()]
        log_prior = np.log(priors[transfer.atom](ppm) + RARE_SHIFT)
        log_odds = np.maximum(gain, np.log(cover + 1e-9)) + log_prior
        order = np.argsort(-log_odds)[: (log_odds > LEAST_LOG_ODDS).sum()]
        bits = 1 << (first_bit + place).astype(object)
        columns = peak, bits, ppm, self.sd[peak, 2] ** 2, gain, cover, log_prior
        offered = map(NearbyPeak, *(column[order].tolist() for column in columns))
        for r, nearby in zip(root[order].tolist(), offered, strict=True):
            if len(views[r].nearby) < MOST_NEARBY:
                views[r].nearby.append(nearby)
        return views

    def _grown(self, roots: int, peaks: int) -> sparse.csr_array:
        demand = self.demand.copy()
        demand.resize((roots, peaks))
        return demand

    def _outside(self) -> NDArray[np.bool_]:
        """The roots that the spectrum's window leaves out."""
        places = np.column_stack([self.amides[:, 0], self.picked.aliased(self.amides[:, 1])])
        low, high = np.transpose([self.picked.window(k) for k in range(2)])
        return ((places < low) | (places > high)).any(axis=1)

    def _unaliased(
        self, prior: Callable[[Floats], Floats], ppm: Floats
    ) -> tuple[Indices, Floats, NDArray[np.bool_]]:
        """Each peak's likely shifts: where it is, or a window's width away if it was aliased.

        Gives for each the peak's index, the shift, and whether that means aliasing.
        """
        if self.picked.residual is None:
            return np.arange(len(ppm)), ppm, np.zeros(len(ppm), bool)
        trials = ppm + np.ptp(self.picked.window(2)) * np.array([[0], [-1], [1]])
        odds = prior(trials)
        odds[0] += RARE_SHIFT
        trial, rows = np.nonzero((odds > LEAST_ALIASED * odds.max(axis=0)) & (odds >= RARE_SHIFT))
        return rows, trials[trial, rows], trial > 0

    def _sign_fit(self, atom: str, ppm: Floats, height: Floats) -> Floats:
        signed = self.picked.experiment.signed
        glycine = (atom == "CA") & is_glycine_ca(ppm)
        glycine &= signed or self.picked.calibration.glycine_sign < 0
        usual = -1 if signed and atom == "CB" else 1
        wanted = np.where(glycine, self.picked.calibration.glycine_sign, usual)
        return np.where(height * wanted > 0, 1, np.where(glycine, GLYCINE_WRONG_SIGN, WRONG_SIGN))
