"""Calibration only suspects. A correction is kept if the assignment is clearly better with it.

Odds against "a typical protein" cannot allow for the protein not being typical. So the corrections
of each subject, such as the carbonyl axes, are tried: the sample is calibrated and mapped with them
and without. Each residue then scores, times its probability,

    log p(shifts that its amide shows | their residues) / p(the same | any residues)
    + 1 for each shift that links it to the residue before + each spectrum's share of its peaks

and the residues' gains must sum to CLEARLY times what gains of random sign would.

The carbon reference is judged last, on the assigned shifts.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from planeops.arrays import Floats
from planeops.calibration.dataset import Dataset, Fitted, calibrated
from planeops.calibration.picked import PickedSpectrum
from planeops.calibration.strips import SAME_AMIDE
from planeops.certainty import CONFIDENT
from planeops.mapping.knowledge.knowledge import Knowledge, expected_with
from planeops.mapping.mapper import map_roughly
from planeops.mapping.model.adaptation import referenced
from planeops.mapping.model.assignment import SAME_SHIFT, Assignment
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.mapping.model.fits import ANYWHERE, FOREIGN, fit
from planeops.protein.coil import ATOMS
from planeops.protein.referencing import fit_offsets
from planeops.protein.sequence import STAND_IN
from planeops.spectra.experiments import WEAK
from planeops.systems.from_peaks import from_peaks
from planeops.systems.linkable import shows_carbons, unlinkable
from planeops.workers import Progress, silent

STEP = "Trying the corrections"
CLEARLY = 2.5  # standard deviations
FEWEST_SURE = 10  # residues, by which a reference is judged


def confirmed(fitted: Fitted, knowledge: Knowledge, progress: Progress = silent) -> Dataset:
    """Calibrated, with the corrections that an assignment bears out, and a word on the others."""

    @cache
    def without(barred: frozenset[str]) -> _Trial:
        return _Trial(calibrated(fitted, barred, progress), knowledge, progress)

    def at_most(subjects: frozenset[str], barred: frozenset[str]) -> _Trial:
        """No other correction may stand in for one that is barred."""
        others = without(barred).subjects - subjects
        return at_most(subjects, barred | others) if others else without(barred)

    barred, notes, warnings = frozenset[str](), list[str](), list[str]()
    while subjects := (trial := without(barred)).subjects:
        options = [frozenset([each]) for each in sorted(subjects)]
        options += [subjects] if len(subjects) > 1 else []
        gains = {each: trial.gain_over(at_most(subjects, barred | each)) for each in options}
        # One false correction can hide the worth of the true ones, so the worst goes first.
        worst = min(gains, key=gains.__getitem__)
        if gains[worst] > CLEARLY:
            break
        dropped = [each for each in trial.data.findings if each.subject in worst]
        if gains[worst] < -CLEARLY:
            notes += (each.refuted() for each in dropped)
        else:
            warnings += (each.unconfirmed(tried=bool(trial.mapped)) for each in dropped)
        barred |= worst
    data = trial.referenced(suspect=bool(barred))
    findings = (
        replace(f, confirmed=f.subject in subjects and bool(trial.mapped)) for f in data.findings
    )
    notes, warnings = [*data.notes, *notes], [*data.warnings, *warnings]
    return replace(data, findings=tuple(findings), notes=tuple(notes), warnings=tuple(warnings))


def _significance(gains: Floats) -> float:
    """Their sum, in standard deviations of a sum with random signs."""
    return float(gains.sum() / np.sqrt(gains @ gains + 1))


@dataclass(frozen=True, eq=False)
class _Trial:
    data: Dataset
    knowledge: Knowledge
    progress: Progress

    @cached_property
    def assignable(self) -> bool:
        experiments = [picked.experiment for picked in self.data.picked_spectra.values()]
        by_related = bool(self.knowledge.related) and shows_carbons(experiments)
        linked = by_related or not unlinkable(experiments)
        return linked and self.data.sequence is not STAND_IN

    @cached_property
    def subjects(self) -> frozenset[str]:
        """With nothing to assign, a correction stands only if another spectrum shows it."""
        tried = (f for f in self.data.findings if self.assignable or f.by_proteins)
        return frozenset(each.subject for each in tried if each.subject)

    @cached_property
    def mapped(self) -> Assignment | None:
        """Without the user's statements, whose positions suit only one of the calibrations."""
        if not self.assignable:
            return None
        self.progress(STEP, 0.5)
        data = self.data
        expected = expected_with(data.sequence, data.conditions, data.disordered, self.knowledge)
        return map_roughly(referenced(replace(from_peaks(data).evidence, expected=expected)))

    def gain_over(self, other: "_Trial") -> float:
        return _significance(self._scores - other._scores) if self.mapped else 0.0

    def referenced(self, suspect: bool) -> Dataset:
        """Unassigned shifts tell the reference only if no name or axis is `suspect`."""
        data, errors = self.data, self.data.carbon_errors
        if data.settings.carbon_correction is not None or not data.carbon_offsets:
            return data
        if self.mapped and (self.mapped.probability >= CONFIDENT).sum() >= FEWEST_SURE:
            offsets = fit_offsets(self.mapped.shifts(CONFIDENT), data.expected)
            left = {each.nuclei: each.ppm for each in offsets}
            errors = {k: left[k] - data.carbon_offsets.get(k, 0) for k in errors if k in left}
            return data.rereferenced(errors, structure_known=True)
        return data.rereferenced({} if suspect else errors, structure_known=False)

    @cached_property
    def _scores(self) -> Floats:
        """(residue,)"""
        if not (mapped := self.mapped):
            return np.zeros(len(self.data.sequence))
        states, expected = mapped.scores.states, mapped.evidence.expected
        own, before = states.own[mapped.chain], states.before[mapped.chain]
        rows, scores = np.arange(len(own)), np.zeros(len(own))
        pooled = [expected.pooled(atom) for atom in ATOMS]
        for shifts, residue in (own, rows), (before, rows - 1):
            anyone = np.transpose([density(x) for density, x in zip(pooled, shifts.T, strict=True)])
            anyone = np.where(np.isnan(shifts), 1, anyone + FOREIGN * (ANYWHERE - anyone))
            scores += np.log(fit(expected, shifts)[residue, rows] / anyone.prod(axis=1))
        same = np.abs(before - np.roll(own, 1, axis=0)) < [SAME_SHIFT.get(a, 0) for a in ATOMS]
        scores += same.sum(axis=1) * np.roll(mapped.probability, 1)
        for picked in self.data.picked_spectra.values():
            scores += _shown(picked, own, before)
        return scores * mapped.probability


def _shown(picked: PickedSpectrum, own: Floats, before: Floats) -> Floats:
    """(residue,): the share of its amide's strong peaks that a spectrum has."""
    residue, peak = picked.pairs(own[:, :2], 2 * SAME_AMIDE)[:2]
    found = []
    for t in picked.experiment.transfers:
        if t.atom in SEQUENTIAL and abs(t.height) > WEAK and not t.glycine_only:
            ppm = (before if t.offset else own)[residue, ATOMS.index(t.atom)]
            gaps = picked.peaks.ppm[peak, 2] - picked.aliased(ppm, axis=2)
            found.append(residue[np.abs(gaps) < SAME_SHIFT[t.atom]])
    return np.mean([np.isin(np.arange(len(own)), each) for each in found or [residue]], axis=0)
