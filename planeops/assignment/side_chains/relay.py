"""One side-chain spectrum's peaks, shared out among the amides.

A peak p near an amide r is that amide's with odds that rest, as for the backbone, on how far it
lies from it in H and N, against every other explanation: noise, a stray peak, a rival amide.

    gain(r, p) = density(r, p) / (clutter(p) + sum over other amides s of demand(s, p)) + cover

An amide's demand is at first that of any residue, and later what naming its strip has shown it to
need. `cover` lets two amides that overlap both have an atom under one peak.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planeops.amides import Amide
from planeops.arrays import Floats, Indices
from planeops.assignment.side_chains.response import Response
from planeops.calibration.picked import PickedSpectrum
from planeops.densities import student_bell, student_t
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import SpinSystem
from planeops.peaks.table import CLEAR, PeakTable, typical_height
from planeops.protein.side_chains import Group
from planeops.systems.faint import faint_peaks
from planeops.systems.ownership import ROOT_TAILS
from planeops.systems.peak_statistics import excess, noise_maxima

ALIPHATIC = {"C": (5.0, 80.0), "H": (-2.0, 6.5)}  # ppm
# The rest are chosen on the benchmark.
SCATTER = 0.005, 0.05  # ppm of H and N between a peak and its amide, until it is measured
LEAST_SCATTER = 0.002, 0.02
STRIP_REACH = 1.0  # line widths from an amide, beyond which a peak is not its own
OVERLAP = 0.4  # line widths within which one amide's peak can cover another's
STRAYS = 0.15  # peaks on a strip that are none of its atoms, until they are counted
PRIOR_STRIPS = 10  # what that figure counts for, against the strips at hand
ARTEFACTS = 0.02  # peaks off all strips, in each area of one line's widths in H and N
PEAKS_AN_AMIDE = 3.0  # that one is taken to have, before its residue is known
HEIGHT_SD = 1.0  # of the log height of a peak of which nothing is known
NH2_STRENGTH = -1.0  # log: delays that suit an NH mostly suppress it
SUREST_CLAIM = 0.999
FEWEST_CLAIMS = 20  # from which the scatter is measured


@dataclass(frozen=True, eq=False)
class Owners:
    """All that may have peaks, whether assigned or not."""

    ppm: Floats  # (amide, 2): H and N
    strength: Floats  # log, against the typical amide
    presence: Floats  # the probability of being an amide at all

    @classmethod
    def of(
        cls,
        systems: Sequence[SpinSystem],
        others: Sequence[Amide],
        mapped: Assignment | None = None,
    ) -> "Owners":
        """The spin systems keep their indices, and the side chains' amides follow them."""
        presence = 1 - np.array([system.extra for system in systems])
        if mapped:
            presence = np.maximum(mapped.held.sum(axis=0), mapped.scores.standing)
        return cls(
            np.array([(s.H, s.N) for s in systems] + [(root.H, root.N) for root in others]),
            np.array([s.strength or 0.0 for s in systems] + [NH2_STRENGTH] * len(others)),
            np.r_[presence, np.ones(len(others))],
        )


@dataclass(frozen=True, eq=False)
class Relay:
    """Arrays have an entry for each pair of an amide and a peak near it, sorted by amide."""

    picked: PickedSpectrum
    amides: Owners
    peaks: PeakTable
    amide: Indices
    peak: Indices
    gaps: Floats  # (pair, 2): in H and N
    height: Floats  # over the typical peak's, with the sign that aliasing gave undone
    scatter: Floats
    wanted: Floats  # the amide's density of such peaks, per ppm and log height
    response: Response
    strays: float = STRAYS

    @classmethod
    def of(cls, picked: PickedSpectrum, amides: Owners, faint: bool = False) -> "Relay":
        """With `faint`, each amide's trace is searched for peaks that the fit passed over."""
        typical = typical_height(picked.peaks)
        if faint:
            picked = replace(picked, recorded=picked.recorded + faint_peaks(picked, amides.ppm))
        peaks, (low, high) = picked.peaks, ALIPHATIC[str(picked.experiment.nucleus)[-1]]
        pairs = picked.pairs(amides.ppm, STRIP_REACH * peaks.width[:2])
        third = peaks.ppm[pairs.peak, 2]
        amide, peak, gaps, signs = (column[(third > low) & (third < high)] for column in pairs)
        height = peaks.height[peak] * signs / typical
        sized = np.nan_to_num(np.log(np.abs(height)) - amides.strength[amide], nan=HEIGHT_SD)
        wanted = PEAKS_AN_AMIDE / (high - low) * 2 * student_t(sized, HEIGHT_SD, 4)
        wanted *= amides.presence[amide]
        scatter = np.array(SCATTER)
        response = Response.usual()
        return cls(picked, amides, peaks, amide, peak, gaps, height, scatter, wanted, response)

    @property
    def element(self) -> str:
        return str(self.picked.experiment.nucleus)[-1]

    @property
    def offset(self) -> int:
        """Of the residue that it shows, from the amide's."""
        return self.picked.experiment.relayed[0].offset

    def shows(self, group: Group) -> bool:
        atoms = self.picked.experiment.atoms
        return group.name[:2] in atoms or f"{group.name[0]}X" in atoms

    def strip(self, amide: int) -> Indices:
        """Its pairs."""
        return np.arange(*np.searchsorted(self.amide, [amide, amide + 1]))

    @cached_property
    def density(self) -> Floats:
        """Of the peak's H and N, if it is the amide's."""
        sd = np.hypot(self.peaks.sd[self.peak, :2], self.scatter)
        return student_bell(self.gaps / sd, ROOT_TAILS) / (2 * np.pi * sd.prod(axis=1))

    @cached_property
    def gain(self) -> Floats:
        """In ppm times log height: what the peak multiplies an atom's density by."""
        demand, width = self.density * self.wanted, self.peaks.width
        rivals = np.maximum(self._summed(demand) - demand, 0)
        cover = np.exp(-(np.linalg.norm(self.gaps / (OVERLAP * width[:2]), axis=1) ** 3))
        return (self.density + cover * width[2] * rivals) / (self._clutter + rivals)

    @cached_property
    def share(self) -> Floats:
        """The probability that the peak is this amide's, if it is any's."""
        stray = self._like_a_stray * self.amides.presence[self.amide]
        demand = self.density * (self.wanted + stray)
        return demand / (self._summed(demand) + ARTEFACTS * self._like_a_stray)

    def claimed(self, pairs: Indices, claims: Floats) -> "Relay":
        """After naming has used these pairs' peaks, each with some probability."""
        claims, wanted = np.minimum(claims, SUREST_CLAIM), self.wanted.copy()
        wanted[pairs] = claims / (1 - claims) / self.gain[pairs]
        sure, scatter = pairs[claims > 0.5], self.scatter
        if len(sure) > FEWEST_CLAIMS:
            errors = self.peaks.sd[self.peak[sure]]
            columns = zip(self.gaps[sure].T, errors.T, LEAST_SCATTER, strict=False)
            scatter = np.array([excess(*column) for column in columns])
        # The clear peaks that no atom takes, as far as noise and other amides do not explain them.
        left = (1 - claims) * (self.strays * self._like_a_stray * self.gain)[pairs]
        left = left[self.peaks.significance[self.peak[pairs]] > CLEAR].sum()
        strays = (left + PRIOR_STRIPS * STRAYS) / (len(set(self.amide[pairs])) + PRIOR_STRIPS)
        # Damped, or two overlapping amides would take turns at wanting a peak.
        return replace(self, wanted=np.sqrt(wanted * self.wanted), scatter=scatter, strays=strays)

    @cached_property
    def _like_a_stray(self) -> Floats:
        """The density of a stray's shift and log height: anywhere, and mostly weak."""
        size = np.nan_to_num(np.abs(self.height), nan=1)
        return 1 / (np.ptp(ALIPHATIC[self.element]) * (1 + 2 * size))

    @property
    def _clutter(self) -> Floats:
        """The density of peaks like this one that are no atom's."""
        width = self.peaks.width
        noise = noise_maxima(self.peaks.significance[self.peak]) / width.prod()
        on_strips = self._summed(self.density * self.amides.presence[self.amide])
        return noise + (self.strays * on_strips + ARTEFACTS / width[:2].prod()) * self._like_a_stray

    def _summed(self, values: Floats) -> Floats:
        """Over all pairs that have the same peak."""
        return np.bincount(self.peak, values).astype(float)[self.peak]
