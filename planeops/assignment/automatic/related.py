"""Assign by the known shifts of the same protein, where no links can.

Without experiments that link residues, the matcher places every spin system. It does so first by H
and N, which tells how far the carbons have moved too, and then with each pair weighed by

    p(the carbons that the amide shows | this residue and the one before) / p(the same | any)

With any experiments, it then offers the peaks that only the HSQC shows to the residues left blank.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from planeops.amides import HSQC, MAIN_CHAIN, WRITTEN, Amides, at
from planeops.arrays import Floats, Indices
from planeops.assignment.result import AssignedResidue, Residues, amide_shifts
from planeops.assignment.sample import Sample
from planeops.certainty import CONFIDENT, WORTH_NAMING
from planeops.mapping.knowledge.knowledge import expected_with
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import SEQUENTIAL, Evidence
from planeops.mapping.model.fits import Fits
from planeops.mapping.model.scores import BLANK, CB, States, score
from planeops.peaks.table import PeakTable
from planeops.protein.alignment import transferred
from planeops.protein.coil import ATOMS
from planeops.protein.expected import Expected
from planeops.protein.guidance import RELATED_SD, with_related
from planeops.series.picks import Picks
from planeops.series.transfer import Transfer, transfer
from planeops.spectra.noise import spread
from planeops.systems.from_hsqc import picks_of
from planeops.systems.linkable import unlinkable
from planeops.systems.spin_systems import SpinSystems

FEWEST = 5  # known amides, to fit their moves on
PRIOR_GAPS = 5.0  # what RELATED_SD counts for, against a carbon's measured moves
NEVER = -60.0  # log odds of a pair that is ruled out
NOTABLE_OFFSET = np.array([0.03, 0.3])  # ppm of H and N: the usual move of a single amide
UNRECOGNISED = 0.5  # the most belief in any residue, if the whole may be a coincidence
CARBONS = np.isin(ATOMS, SEQUENTIAL)


@dataclass(frozen=True, eq=False)
class Related:
    """The known shifts, on the sample's sequence."""

    sample: Sample
    ppm: Floats  # (residue, atom)
    residues: Indices  # those that have a known amide, and may show it

    @classmethod
    def of(cls, sample: Sample) -> "Related | None":
        """None without known amides."""
        if not (shifts := sample.knowledge.related):
            return None
        sequence = sample.dataset.sequence
        ppm = transferred(shifts, sequence).array(ATOMS)
        known = np.isfinite(ppm[:, :2]).all(axis=1) & np.isin(sequence.numbers, sample.labelled)
        return cls(sample, ppm, np.flatnonzero(known)) if known.sum() >= FEWEST else None

    @property
    def alone(self) -> bool:
        """Whether there is nothing else to assign by."""
        return bool(unlinkable(self.sample.experiments))

    def mapped(self, systems: SpinSystems) -> tuple[Assignment, tuple[str, ...]]:
        """With warnings."""
        evidence, picks = self.sample.evidence, _picks(systems)
        states, stated = States.of(evidence.systems), _stated(evidence)[self.residues]
        found = self._transfer(picks, stated, thorough=not systems.spectra)
        offsets, sd = self._carbon_moves(states, found)
        expected = with_related(self._unrelated, self.ppm + offsets, sd)
        odds = _carbon_odds(states, expected, self._unrelated)
        pairs = states.by_system(odds)
        if np.isfinite([states.own, states.before])[..., CARBONS].any():
            bias = stated + np.log(pairs[self.residues])
            found = replace(self._transfer(picks, bias, start=found), lead=found.lead)
        held, chosen = 0 * pairs, np.full(len(pairs), BLANK)
        held[self.residues], chosen[self.residues] = found.chances, found.peak
        for residue, system in evidence.fixed.items():
            held[residue], chosen[residue] = np.arange(len(picks)) == system, system
        occupancy = odds * (held / pairs)[:, states.system]
        chain = np.argmax(occupancy * (states.system == chosen[:, None]), axis=1)
        evidence = replace(evidence, expected=expected)
        chain = np.where(chosen == BLANK, BLANK, chain)
        mapped = Assignment(evidence, score(evidence), occupancy, given=chain)
        if not found.recognised:
            return replace(mapped, credence=UNRECOGNISED), (
                "The amides do not clearly match the related shifts, and no experiment links "
                "residues. Are the shifts of this protein, under like conditions, and are the "
                "spectra's axes right? Nothing is assigned with confidence.",
            )
        h, n = found.moves.offset
        offset = (
            f"The amides lie {h:+.3f} ppm in H and {n:+.2f} in N from the related shifts, as by "
            "referencing, temperature or TROSY. The shifts given are those of the spectra."
        )
        return mapped, (offset,) if (np.abs([h, n]) > NOTABLE_OFFSET).any() else ()

    def remarks(self, mapped: Assignment) -> dict[int, str]:
        """By residue number, for those in doubt whose peak has no rival to name."""
        first, found = self.sample.dataset.sequence.first, {}
        for number in self.sample.labelled:
            k = number - first
            rivalled = mapped.runners_up(k) and mapped.held[k].sum() >= 1 / 2
            if mapped.probability[k] >= CONFIDENT or rivalled:
                continue
            if k not in self.residues:
                found[number] = "the related shifts have no amide for it"
            elif mapped.systems[k] == BLANK:
                found[number] = f"no free peak lies near its related shifts, {at(self.ppm[k, :2])}"
            else:
                found[number] = "its peak may be another residue's, or its own may be missing"
        return found

    def with_lone_peaks(
        self, residues: Residues, amides: Amides, mapped: Assignment, lone: Picks
    ) -> tuple[Residues, Amides]:
        """A residue's probability is that of its having no spin system, times the matcher's.

        The residues that have an amide keep it, and show how far their neighbours may have moved.
        """
        first, residues = self.sample.dataset.sequence.first, dict(residues)
        rows = [residues[first + k] for k in self.residues.tolist()]
        blank = (1 - mapped.held.sum(axis=1)[self.residues]).clip(0)
        holding = np.array([row.probability for row in rows]) > blank
        if holding.all() or not len(lone) or mapped.credence < 1:
            return residues, amides
        own = [amides.seen(amides.shifts(r.amide)) for r in compress(rows, holding) if r.amide]
        picks = lone.joined(np.reshape(own, (-1, 2)))
        bias = np.full((len(rows), len(picks)), NEVER)
        bias[~holding, : len(lone)] = bias[holding, np.arange(len(lone), len(picks))] = 0
        # The share of absent amides that is fitted to all would force a peak on the blank ones.
        found = self._transfer(picks, bias, absent=np.where(holding, 0, 1 / 2))
        chances = found.probability * blank * ~holding
        for row, peak, chance in zip(rows, found.peak, chances.tolist(), strict=True):
            if chance > max(row.probability, WORTH_NAMING):
                if not amides.find(position := picks.ppm[peak], WRITTEN):
                    amides = amides.adding([position], HSQC)
                amide = amides.find(position, WRITTEN)
                assert amide
                gap = self.ppm[row.number - first, 1] - amide.N
                folds = round(gap / amides.width) if amides.window else 0
                amides = amides.updated([amide := replace(amide, kind=MAIN_CHAIN, folds=folds)])
                shifts = {a: s for a, s in row.shifts.items() if not row.amide}
                shifts |= amide_shifts(amides.shifts(amide), chance)
                remark = "only the HSQC shows it, and only the related shifts place it"
                remark += f"; its peak is aliased, to N {amide.N:.2f}" if folds else ""
                residues[row.number] = AssignedResidue(
                    row.number, amide, chance, remark=remark, shifts=shifts
                )
        return residues, amides

    @cached_property
    def _unrelated(self) -> Expected:
        data, knowledge = self.sample.dataset, replace(self.sample.knowledge, related=None)
        return expected_with(data.sequence, data.conditions, data.disordered, knowledge)

    def _transfer(
        self,
        picks: Picks,
        bias: Floats,
        start: Transfer | None = None,
        absent: Floats | None = None,
        thorough: bool = True,
    ) -> Transfer:
        known, moves = self.ppm[self.residues, :2], start.moves if start else None
        return transfer(self.residues.astype(float), known, picks, bias, absent, moves, thorough)

    def _carbon_moves(self, states: States, found: Transfer) -> tuple[Floats, Floats]:
        """By ATOMS: the offsets from the known shifts, and the scale of what remains."""
        likely = found.probability > 1 / 2
        residues, rows = self.residues[likely], states.starts[found.peak[likely]]
        own, before = states.own[rows], states.before[rows]
        gaps = np.vstack([own - self.ppm[residues], before - self.ppm[residues - 1]])
        offsets, sd = np.r_[found.moves.offset, np.zeros(len(ATOMS) - 2)], RELATED_SD.copy()
        for k in np.flatnonzero(CARBONS & (np.isfinite(gaps).sum(axis=0) >= FEWEST)):
            seen = gaps[np.isfinite(gaps[:, k]), k]
            offsets[k] = np.median(seen)
            squares = len(seen) * spread(seen - offsets[k]) ** 2 + PRIOR_GAPS * sd[k] ** 2
            sd[k] = np.sqrt(squares / (len(seen) + PRIOR_GAPS))
        return offsets, sd


def _picks(systems: SpinSystems) -> Picks:
    """A peak for each spin system."""
    rows, amides = systems.evidence.systems, systems.amides
    if not systems.spectra and all(amides[row.id].origin == HSQC for row in rows):
        picks = picks_of(systems.data.picked_spectra["hsqc"])
        if np.array_equal(picks.ppm, systems.evidence.positions):
            return picks
    heights = np.exp(np.array([row.strength for row in rows], float))
    return Picks.of(
        PeakTable.listed(systems.evidence.positions, heights, None), heights, amides.window
    )


def _stated(evidence: Evidence) -> Floats:
    """(residue, system): the log odds that the user's knowledge gives."""
    bias = np.zeros((len(evidence.sequence), len(evidence.systems)))
    bias += 0 if evidence.bias is None else evidence.bias
    for residue, system in evidence.fixed.items():
        bias[residue], bias[:, system] = NEVER, NEVER
    for pair in evidence.fixed.items():
        bias[pair] = -NEVER / 2
    return bias.clip(NEVER)


def _carbon_odds(states: States, expected: Expected, unrelated: Expected) -> Floats:
    """(residue, state): over a spin system's states, they sum to its carbons' likelihood ratio."""
    sides = np.where(CARBONS, [states.own, states.before], np.nan)
    missed = np.where(np.isnan(sides[..., CB]), states.cb_missed.T, 1)

    def fits(each: Expected) -> list[Floats]:
        pairs = zip(sides, missed, strict=True)
        return [Fits.of(each, side[None], cb).whole().astype(float) for side, cb in pairs]

    (own, before), (any_own, any_before) = fits(expected), fits(unrelated)
    anyone = states.by_system(states.weight * any_own[-1] * any_before[-1])
    odds = states.weight * own[:-1] * np.roll(before[:-1], 1, axis=0) / anyone[states.system]
    return odds + 1e-30
