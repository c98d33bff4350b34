"""Between decisions and outcomes: an outcome as a proposal, and decisions as an outcome."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from planeops.assignment import automatic
from planeops.assignment.decided import Decided
from planeops.assignment.leftovers import Leftover, MinorForm, leftovers
from planeops.assignment.outcome import Outcome, Residue
from planeops.assignment.side_chains.stage import SideChains, assign_side_chains
from planeops.errors import PlaneopsError
from planeops.mapping.mapper import DEFAULT_METHOD
from planeops.mapping.model.assignment import SAME_POSITION
from planeops.mapping.model.scores import BLANK
from planeops.project.decisions import MINOR_FORM, UNEXPLAINED, Amide, Guess, Label, Propose
from planeops.project.session_format import DIGITS
from planeops.protein.coil import ATOMS
from planeops.protein.shifts import BACKBONE, Atom, ShiftList
from planeops.systems.roots import Root
from planeops.workers import Progress, silent


def assign_rest(
    decided: Decided, method: str = DEFAULT_METHOD, progress: Progress = silent
) -> Outcome:
    sample = decided.roots.for_mapping(decided.ledger)
    return automatic.assign(sample.knowing(decided.knowledge()), method, progress)


def proposal(outcome: Outcome) -> Propose:
    """To the digits that are stored, so that it reads back the same."""
    shifts = outcome.mapped.shifts().by_residue()
    for n, residue in outcome.residues.items():
        if residue.root and residue.root in outcome.hsqc_places:
            shifts[n] |= dict(zip("HN", outcome.hsqc_places[residue.root], strict=True))
    guesses = (
        Guess(
            n,
            _amide(residue.root) if residue.root else None,
            round(residue.probability, DIGITS),
            {atom: round(ppm, DIGITS) for atom, ppm in shifts[n].items() if atom in ATOMS},
            tuple((_amide(root), round(chance, DIGITS)) for root, chance in residue.runners_up),
            residue.remark,
        )
        for n, residue in outcome.residues.items()
    )
    minor = (
        Label(_amide(form.root), MINOR_FORM, form.parent, round(form.share, DIGITS))
        for form in outcome.minor_forms
    )
    return Propose(tuple(guesses), (*minor, *unexplained([_amide(p) for p in outcome.unexplained])))


def unexplained(amides: list[Amide]) -> list[Label]:
    """One label for the peaks that share an amide."""
    found: list[Amide] = []
    for amide in amides:
        found += [amide] * (not _among(amide, found))
    return [Label(amide, UNEXPLAINED) for amide in found]


def finish(
    decided: Decided, anew: bool = False, method: str = DEFAULT_METHOD, progress: Progress = silent
) -> "Finished":
    """With `anew`, the rest is assigned first. Otherwise the mapper only finds the peaks."""
    try:
        outcome = assign_rest(decided, method, progress)
    except PlaneopsError:
        if anew:
            raise
        # Decisions that the mapper cannot meet must not keep the user from their own work.
        outcome = automatic.assign(decided.roots.sample, method, progress)
    if anew:
        decided = replace(decided, ledger=decided.ledger.after(proposal(outcome)))
    shares = [
        min(1, decided.probability(n) / max(each.probability, 1e-9))
        if each.root and (held := decided.assigned.get(n)) and _on(held, each.root, decided)
        else 0.0
        for n, each in outcome.residues.items()
    ]
    mapped = replace(outcome.mapped, occupancy=outcome.mapped.occupancy * np.c_[shares])
    given: dict[str, Any] = {
        each.name: getattr(outcome, each.name) for each in fields(outcome) if each.init
    }
    given["mapped"] = mapped
    return Finished(**given, decided=decided)


@dataclass(frozen=True, eq=False)
class Finished(Outcome):
    """Its residues and shifts are the decided ones; `mapped` is blank wherever it differed."""

    decided: Decided = field(kw_only=True)

    @cached_property
    def residues(self) -> Mapping[int, Residue]:
        decided, sequence, found = self.decided, self.sample.dataset.sequence, {}
        for n in sequence.numbers:
            held = decided.assigned.get(n) or Guess(n, None, 0.0)
            rivals = tuple((Root(*amide), chance) for amide, chance in held.runners_up)
            root = Root(*held.amide) if held.amide else None
            found[n] = Residue(n, sequence.aa(n), root, held.probability, rivals, decided.remark(n))
        return found

    @cached_property
    def minor_forms(self) -> tuple[MinorForm, ...]:
        forms = (
            MinorForm(Root(*amide), label.residue, label.share)
            for amide, label in self.decided.labels.items()
            if label.kind == MINOR_FORM and label.residue is not None
        )
        return tuple(sorted(forms, key=lambda form: form.parent))

    @cached_property
    def unexplained(self) -> tuple[Leftover, ...]:
        named = [a for a, label in self.decided.labels.items() if label.kind != UNEXPLAINED]
        peaks = leftovers(self.systems, self.mapped)
        return tuple(peak for peak in peaks if not _among(_amide(peak), named))

    @cached_property
    def moved(self) -> set[Atom]:
        """The atoms whose peaks are not where `mapped` has them."""
        first = self.sample.dataset.sequence.first
        unmapped = (n for n in self.decided.assigned if self.mapped.systems[n - first] == BLANK)
        return {*self.decided.set_by_hand(), *((n, "H") for n in unmapped)}

    @cached_property
    def side_chains(self) -> SideChains:
        found = assign_side_chains(self.systems, self.mapped, self.sample.progress)
        return found.corrected(self.decided.set_by_hand())

    def positions(self, least: float = 0) -> ShiftList:
        return self.decided.on_roots(self.in_hsqc(least))

    def in_hsqc(self, least: float = 0) -> ShiftList:
        """Side chains are named anew from the amides, and change nothing that the window shows."""
        shown = self.decided.positions(least)
        whole = self.side_chains.added_to(shown, least)
        by_hand = {key for key in self.decided.set_by_hand(least) if key[1] == "HA"}
        ppm = {k: x for k, x in whole.ppm.items() if k[1] not in BACKBONE and k not in by_hand}
        ppm |= {k: x for k, x in shown.ppm.items() if k[1] in BACKBONE or k in by_hand}
        return replace(whole, ppm=ppm)


def _on(held: Guess, root: Root, decided: Decided) -> bool:
    return bool(held.amide and _among(decided.ledger.snap(_amide(root)), [held.amide]))


def _among(amide: Amide, others: list[Amide]) -> bool:
    return bool((np.abs(np.reshape(others, (-1, 2)) - amide) < SAME_POSITION).all(axis=1).any())


def _amide(peak: Root | Leftover) -> Amide:
    return round(peak.H, DIGITS), round(peak.N, DIGITS)
