"""The one result. The automatic assignment gives it, and so do the user's decisions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from planeops.amides import (
    HSQC,
    MINOR_FORM,
    UNEXPLAINED,
    Amide,
    Amides,
    Position,
    Root,
    position_of,
)
from planeops.assignment.leftovers import Leftover, MinorForm, leftovers
from planeops.assignment.sample import Sample
from planeops.assignment.shift_errors import shift_errors
from planeops.assignment.side_chains.stage import SideChains, assign_side_chains
from planeops.certainty import CONFIDENT, SHOWN
from planeops.errors import PlaneopsError
from planeops.mapping.mapper import DEFAULT_METHOD
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import SEQUENTIAL
from planeops.mapping.model.scores import BLANK
from planeops.planes.source import Source
from planeops.project.decisions import Label
from planeops.protein.shifts import BACKBONE, Atom, ShiftList
from planeops.systems.hypotheses import Use
from planeops.systems.spin_systems import SpinSystems

AUTOMATIC, MANUAL = "automatic", "manual"
SURE, DOUBTFUL, UNASSIGNED = "sure", "doubtful", "unassigned"


class AssignedShift(NamedTuple):
    ppm: float  # on the spectra's scale. H and N are those of the HSQC, unaliased.
    probability: float  # of the amides that show it


@dataclass(frozen=True)
class AssignedResidue:
    number: int
    amide: Amide | None = None  # the best guess, however unsure
    probability: float = 0.0
    source: str = AUTOMATIC
    remark: str = ""  # for people
    runners_up: tuple[tuple[Amide, float], ...] = ()
    shifts: Mapping[str, AssignedShift] = field(default_factory=dict)  # by atom
    peaks: tuple[Use, ...] = ()  # of its amide

    @property
    def status(self) -> str:
        return SURE if self.probability >= CONFIDENT else DOUBTFUL if self.amide else UNASSIGNED


Residues = dict[int, AssignedResidue]  # by number


@dataclass(frozen=True, eq=False)
class AssignedProtein:
    sample: Sample
    systems: SpinSystems
    amides: Amides
    mapped: Assignment  # the same residues, with the weights of their hypotheses
    residues: Residues  # all of the sequence
    labels: Mapping[Amide, Label]  # of the peaks that are no residue's main amide
    method: str = DEFAULT_METHOD
    warnings: tuple[str, ...] = ()
    # The shifts that the user set, or left out. It is None unless decisions were applied.
    by_hand: Mapping[Atom, float | None] | None = None
    by_hand_labels: Mapping[Amide, Label] = field(default_factory=dict)

    @cached_property
    def assigned(self) -> Residues:
        """The residues that have an amide."""
        return {n: residue for n, residue in self.residues.items() if residue.amide}

    @cached_property
    def holders(self) -> dict[Amide, AssignedResidue]:
        """Of two residues on one amide, the user's, or else the likelier."""
        ranked = sorted(self.residues.values(), key=lambda r: (r.source == MANUAL, r.probability))
        return {residue.amide: residue for residue in ranked if residue.amide}

    @cached_property
    def doubtful(self) -> list[int]:
        """The residues that should have an amide, and have no sure one."""
        return [n for n in self.sample.labelled if self.residues[n].status != SURE]

    @cached_property
    def minor_forms(self) -> tuple[MinorForm, ...]:
        forms = (
            MinorForm(Root(*amide.position), label.residue, label.share)
            for amide, label in self.labels.items()
            if label.kind == MINOR_FORM and label.residue is not None
        )
        return tuple(sorted(forms, key=lambda form: form.parent))

    @cached_property
    def unexplained(self) -> tuple[Leftover, ...]:
        uses = (use for r in self.residues.values() if r.probability > 0.5 for use in r.peaks)
        labelled = (amide for amide, label in self.labels.items() if label.kind != UNEXPLAINED)
        others = (a for a in self.systems.side_chains if a.origin != HSQC and a.kind != UNEXPLAINED)
        return leftovers(self.systems, uses, self.amides.only([*labelled, *others]))

    @cached_property
    def named_side_chains(self) -> SideChains:
        """As the spectra alone have them. This takes some seconds."""
        return assign_side_chains(self.systems, self.mapped, self.sample.progress)

    @cached_property
    def side_chains(self) -> SideChains:
        return self.named_side_chains.corrected(self.by_hand or {})

    @cached_property
    def spectra(self) -> dict[str, Source]:
        """With the strips of its amides in memory, which is all that checks and figures need."""
        amides = self.on_roots(self.backbone()).array(("H", "N"))
        return {name: each.around(amides) for name, each in self.sample.dataset.spectra.items()}

    def backbone(self, least: float = 0) -> ShiftList:
        """The residues' shifts that have at least this probability."""
        if not 0 <= least <= 1:
            raise PlaneopsError(f"The least probability is {least:g}. Give one from 0 to 1.")
        shifts = (((n, a), s) for n, r in self.residues.items() for a, s in r.shifts.items())
        ppm = {atom: shift.ppm for atom, shift in shifts if shift.probability >= least}
        return ShiftList(self.sample.dataset.sequence, ppm)

    def in_hsqc(self, least: float = 0) -> ShiftList:
        """With the side chains. They add no CA or CB to a backbone that the user has decided."""
        backbone = self.backbone(least)
        whole = self.side_chains.added_to(backbone, least)
        if self.by_hand is None:
            return whole
        added = {k: x for k, x in whole.ppm.items() if k[1] not in BACKBONE}
        shown = {k: x for k, x in backbone.ppm.items() if k[1] in BACKBONE or k in self.by_hand}
        return replace(whole, ppm=added | shown)

    def shifts(self, least: float = 0) -> ShiftList:
        """As they are exported."""
        shifts = self.sample.dataset.chemical_shifts(self.in_hsqc(least))
        return replace(shifts, errors={a: x for a, x in self.errors.items() if a in shifts.ppm})

    @cached_property
    def errors(self) -> dict[Atom, float]:
        """Of the shifts that were measured, and not set by hand."""
        uses = {n: residue.peaks for n, residue in self.residues.items()}
        found = shift_errors(self.on_roots(self.in_hsqc()), uses, self.systems, self.side_chains)
        return {atom: error for atom, error in found.items() if atom not in (self.by_hand or {})}

    def hsqc_labels(self, least: float = SHOWN) -> dict[str, Position]:
        """Where the HSQC shows each amide, by its name. That of a doubtful one ends in "?"."""
        label, seen = self.sample.dataset.sequence.label, self.amides.seen
        return {
            label(n) + ("" if r.status == SURE else "?"): seen((r.shifts["H"][0], r.shifts["N"][0]))
            for n, r in self.assigned.items()
            if r.probability >= least
        }

    def on_roots(self, shifts: ShiftList) -> ShiftList:
        """With each amide where the 3D spectra have it."""
        ppm = dict(shifts.ppm)
        for n, residue in self.residues.items():
            if residue.amide and (n, "H") in ppm:
                ppm[n, "H"], ppm[n, "N"] = position_of(self.amides.root(residue.amide))
        return replace(shifts, ppm=ppm)


def residues_of(mapped: Assignment, amides: Amides, remarks: Mapping[int, str]) -> Residues:
    rows, residues = [amides[system.id] for system in mapped.evidence.systems], {}
    for k, n in enumerate(mapped.evidence.sequence.numbers):
        amide = None if mapped.systems[k] == BLANK else rows[mapped.systems[k]]
        chance = float(mapped.probability[k])
        shifts = amide_shifts(amides.shifts(amide), chance) if amide else {}
        shifts |= {a: AssignedShift(*found) for a in SEQUENTIAL if (found := mapped.shift(k, a))}
        rivals = tuple((rows[other], p) for other, p in mapped.runners_up(k))
        remark = remarks.get(n, "")
        residues[n] = AssignedResidue(n, amide, chance, AUTOMATIC, remark, rivals, shifts)
    return residues


def amide_shifts(position: Position, probability: float) -> dict[str, AssignedShift]:
    return {a: AssignedShift(ppm, probability) for a, ppm in zip("HN", position, strict=True)}


def with_peaks(
    residues: Residues, systems: SpinSystems, mapped: Assignment, by_hand: Collection[Atom] = ()
) -> Residues:
    """Each amide gets the peaks that show the shifts of residues i and i-1."""
    found = dict(residues)
    for n, state in zip(residues, mapped.chain.tolist(), strict=True):
        if state != BLANK:
            sides = (k for k in (0, -1) if n + k in residues)
            shifts = {(a, k): s.ppm for k in sides for a, s in residues[n + k].shifts.items()}
            final = {(atom, number - n) for number, atom in by_hand}
            found[n] = replace(residues[n], peaks=tuple(systems.peaks(state, shifts, final)))
    return found
