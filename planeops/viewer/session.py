"""Where the user stands in the walk, and what a key or a click means there."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from planeops import Candidate, Data, Fit, PlaneopsError, Root, Step
from planeops.amides import MAIN_CHAIN, MINOR_FORM, NO_ID, SAME_ROOT, WRITTEN, Amide, Position, at
from planeops.api.data import sample_of
from planeops.assignment.manual.decisions import Decisions, pair
from planeops.assignment.manual.places import root_place, root_residues, stretch_fits
from planeops.assignment.manual.stepping import FIRST_LINES, centred, step_from, walked
from planeops.assignment.manual.workspace import Workspace
from planeops.assignment.result import SURE, AssignedProtein
from planeops.certainty import SHOWN
from planeops.project.decisions import (
    Accept,
    Adjust,
    Clear,
    Decision,
    Enter,
    Forbid,
    Label,
    Place,
    Propose,
    Reject,
)
from planeops.project.session_file import SessionFile
from planeops.protein.sequence import index_of
from planeops.walk.steps import amide_of


class Session:
    """A method that cannot do as asked raises `PlaneopsError`, and has changed nothing."""

    def __init__(self, data: Data, file: SessionFile, saving: bool = True) -> None:
        sample_of(data).check_linkable()
        self.data, self.work = data, Workspace(sample_of(data), file, saving)
        self.here: Amide | None = None
        self._clicked: Position = 0.0, 0.0  # the position that led here
        self.toward = "n"
        self.reviewed: int | None = None  # the residue that the user came here for
        self.offered: int | None = None  # the residue that the current root was offered as
        self._meant: int | None = None  # that which it is meant for, of two that share it
        self.seen: set[int | Position] = set()  # the residues and peaks that the user has been to
        self._weighed: tuple[Decision, ...] = ()  # those done, at the last automatic assignment
        self._jumped = data.sequence.first  # the review goes on from here
        self.step: Step | None = None
        self.candidates: list[Candidate] = []  # the step's, with the rejected ones last
        self.chosen = 0
        self.fits: tuple[Fit, ...] = ()  # of the stretch that `here` is in
        self.stopped = ""  # why the last walk ended, in words
        own = [each for each in self.work.history.done if not isinstance(each, Propose | Enter)]
        self._return_to(own[-1] if own else None)

    @property
    def decisions(self) -> Decisions:
        return self.work.decisions

    @property
    def result(self) -> AssignedProtein:
        return self.work.result

    @property
    def roots(self) -> list[Amide]:
        """The backbone's, with those that were added."""
        return list(self.result.sample.linker.roots)

    @property
    def candidate(self) -> Candidate | None:
        return self.candidates[self.chosen] if self.candidates else None

    @property
    def stretch(self) -> list[Amide]:
        return self.decisions.stretch(self.here) if self.here else []

    @property
    def residue(self) -> int | None:
        """That of the current root, as placed or guessed; of two guesses, the one come for."""
        held = self.result.holders.get(self.here) if self.here else None
        sought = None if self._meant is None else self.result.assigned.get(self._meant)
        if sought and sought.amide == self.here and self.here not in self.decisions.numbers:
            held = sought
        return held.number if held else None

    @property
    def in_hand(self) -> int | None:
        """The residue that the user came for, or else stands on."""
        return self.residue if self.reviewed is None else self.reviewed

    @property
    def beyond(self) -> int | None:
        """The residue that a step from the current root's leads to."""
        own = self.step.residue if self.step and self.step.residue is not None else self.residue
        return None if own is None else own + (1 if self.toward == "c" else -1)

    @property
    def faces_gap(self) -> bool:
        """Whether the user came for the residue beyond, which can have an amide."""
        return self.beyond is not None and self.reviewed == self.beyond in self.result.doubtful

    @property
    def places(self) -> dict[int, float]:
        """The residues that the current root may be, and that no other amide surely is."""
        if not self.here:
            return {}
        return root_residues(self.result, self.stretch, self.here, self.residue, self.fits)

    @property
    def target(self) -> int | None:
        """The residue that `place` would give the current root: that offered, or the likeliest."""
        places, taken = self.places, (self._within(fit) for fit in self.fits)
        options = self.offered, *sorted(places, key=lambda n: -places[n]), *taken
        ruled_out = {None, *(n for amide, n in self.decisions.forbidden if amide == self.here)}
        return next((n for n in options if n not in ruled_out), None)

    @property
    def has_news(self) -> bool:
        """Whether anything was decided since the rest was last assigned."""
        done = self.work.history.done
        return bool(done) and done != self._weighed and not isinstance(done[-1], Propose)

    def is_root(self, amide: Amide) -> bool:
        return amide in self.result.sample.linker.evidence.index

    def is_rejected(self, candidate: Candidate) -> bool:
        return pair(self._here(), amide_of(candidate), self.toward) in self.decisions.rejected

    def name(self, amide: Amide, otherwise: str = "") -> str:
        """Of its residue, with a question mark if that is doubtful. A mere guess gives none."""
        if (label := self.result.labels.get(amide)) and label.residue is not None:
            return f"{self.data.sequence.label(label.residue)} {label.kind.split()[0]}"
        if not (held := self.result.holders.get(amide)) or held.probability < SHOWN:
            return otherwise
        return self.data.sequence.label(held.number) + ("" if held.status == SURE else "?")

    def line(self, atom: str) -> Adjust:
        """Where an atom's line is in the current step, and whether its plane is used."""
        assert self.step
        own = self.decisions.lines.get((self._here(), self.toward, atom))
        ppm = own.ppm if own and own.ppm is not None else self.step.proposed.get(atom)
        ppm = self.step.shifts.get(atom, ppm)
        return Adjust(self._here().position, self.toward, atom, ppm, atom in self.step.shifts)

    # Looking around.

    def visit(self, position: Position, offered: int | None = None) -> None:
        """Go to a root or to any position, perhaps as a candidate for a residue."""
        self.reviewed = self.offered = self._meant = offered
        self._clicked = position
        self._look(self._find(position), self.toward)

    def reverse(self) -> None:
        toward = "c" if self.toward == "n" else "n"
        if self.here:
            self._look(self.here, toward)
        self.toward = toward

    def choose(self, index: int) -> None:
        self.chosen = max(0, min(index, len(self.candidates) - 1))

    def drag(self, atom: str, ppm: float) -> None:
        """Show the step for a line that is still held. `adjust` makes that a decision."""
        self._look(self._here(), self.toward, {atom: ppm})

    def jump(self, residue: int, side: int | None = None) -> None:
        """To a residue's amide; if it has none, or from a `side`, to a neighbour's, facing it."""
        assigned, self._jumped = self.result.assigned, residue
        sides = [each for each in ((residue + 1, "n"), (residue - 1, "c")) if each[0] in assigned]
        sides.sort(key=lambda each: (each[0] != side, assigned[each[0]].status != SURE))
        self.reviewed, self.offered, self._meant = residue, None, None
        self.seen.add(residue)
        for n, toward in sides if side is not None else ((residue, self.toward), *sides):
            if n in assigned and (amide := assigned[n].amide):
                self._meant = n
                self._look(amide, toward)
                return
        self.here, self.step, self.candidates, self.fits = None, None, [], ()

    def next_doubtful(self) -> None:
        if not self.decisions.guesses:
            raise PlaneopsError(
                "There is nothing to review yet. Assign the rest, or open a result."
            )
        if not (doubts := self.work.remaining.doubts):
            raise PlaneopsError("No residue is in doubt.")
        residue = next((n for n in doubts if n > self._jumped), min(doubts))
        self.jump(residue, doubts[residue])

    def next_unclaimed(self) -> None:
        """The strongest that the user has not been to; after all, they start again."""
        if not (places := [each.position for each in self.work.remaining.unclaimed]):
            raise PlaneopsError("No peak or spin system is unclaimed.")
        if self.seen >= set(places):
            self.seen -= set(places)
        self.visit(place := next(place for place in places if place not in self.seen))
        self.seen.add(place)

    # Deciding.

    def accept(self, position: Position | None = None) -> None:
        """Link to an amide, by default the chosen candidate, and step on to it."""
        here, there = self._here(), self._find(position) if position else self._there()
        beyond = self.beyond if self.step and self.step.residue is not None else None
        if self.decisions.neighbour(here, self.toward) == there:
            self.visit(there.position)
        else:
            self.decide(Accept((here.position, there.position), self.toward))
        # The user's link says more than what the automatic assignment made of that amide.
        if beyond is not None and self.decisions.allows(self._here(), beyond):
            self.offered = self._meant = beyond

    def accept_hidden(self) -> None:
        """Link to a second amide under the chosen candidate, which keeps its own residue."""
        here, meant, there = self._here(), self._meant, self._there()
        if self.decisions.is_added(there):
            raise PlaneopsError(f"{at(there)} is an added root. Add another beside it by hand.")
        self.decide(Label(hidden := centred(self.work.sample, there.position), MAIN_CHAIN))
        self.visit(here.position, meant)
        self.accept(hidden)

    def reject(self) -> None:
        self.decide(Reject(self._here().position, self._there().position, self.toward))

    def walk_on(self) -> str:
        """Accept links while they are sure, as one decision. Returns the walk's ending."""
        here, toward = self._here(), self.toward
        if not self.is_root(here):
            raise PlaneopsError("There is no root here. Add one, or accept a candidate first.")
        amides, ending, self.stopped = walked(
            self.decisions, self.result, here, toward, self.places
        )
        links = Accept(tuple(amide.position for amide in amides), toward)
        if self.decisions.after(links).links == self.decisions.links:
            self.visit(amides[-1].position)
        else:
            self.decide(links)
        return ending

    def adjust(self, atom: str, ppm: float) -> None:
        self.drag(atom, ppm)
        self.decide(Adjust(self._here().position, self.toward, atom, round(ppm, 3), True))

    def switch(self, atom: str) -> None:
        """Leave an atom's plane out of the product, or take it in."""
        own = self.decisions.lines.get((self._here(), self.toward, atom))
        line = self.line(atom)
        if not line.used:
            self.drag(atom, FIRST_LINES[atom] if line.ppm is None else line.ppm)
        self.decide(replace(line, ppm=own.ppm if own else None, used=not line.used))

    def enter(self, residue: int, atom: str, ppm: float | None) -> None:
        self.work.enter(residue, atom, ppm)
        self._return_to(None)

    def place(self, where: int | Fit | None = None) -> None:
        """Give the current root a residue, or its stretch a fit; by default the `target`."""
        residue = self._within(where) if isinstance(where, Fit) else where
        self.decide(Place(self._here().position, self._target() if residue is None else residue))

    def forbid(self) -> None:
        self.decide(Forbid(self._here().position, self._target()))

    def clear(self) -> None:
        self.decide(Clear(self._here().position))

    def add_root(self) -> None:
        """At the middle of the peaks where the user clicked; on a root, a second amide under it."""
        here, offered = self._here(), self.offered
        if here in self.roots and self.decisions.is_added(here):
            raise PlaneopsError(f"{at(here)} is an added root already.")
        position = here.position  # of an amide that is known, but taken for something else
        if here.id == NO_ID or (here in self.roots and here not in self.result.labels):
            clicked = self._clicked if self._find(self._clicked).position == position else position
            position = centred(self.work.sample, clicked)
        self.decide(Label(position, MAIN_CHAIN))
        self.offered = self._meant = offered

    def label(self, kind: str, residue: int | None = None) -> None:
        """Call the current peak something other than a residue's main amide."""
        here, share = self._here(), 0.0
        if residue is not None:
            index_of(self.data.sequence, residue)
        parent = None if residue is None else self.result.residues[residue].amide
        if kind == MINOR_FORM and parent:
            h, n = np.array([here.position, parent.position]).T
            own, main = np.abs(self.data.hsqc.sample(n, h))
            share = round(float(own / main), 2) if main else 0.0
        self.decide(Label(here.position, kind, residue, share))

    def review(self, path: Path) -> None:
        self.work.review(path)
        self._return_to(None)

    def decide(self, decision: Decision) -> None:
        self.work.decide(decision)
        if isinstance(decision, Propose):
            self._weighed = self.work.history.done
            self.seen -= {amide.position for amide in self.decisions.named}  # they may fit now
        self._return_to(decision)

    def undo(self) -> None:
        self._return_to(self.work.undo(), 0)

    def redo(self) -> None:
        self._return_to(self.work.redo())

    def _find(self, position: Position) -> Amide:
        """A root, an added one too, or a peak that is labelled; or else the bare position."""
        shown = *self.decisions.roots, *self.result.sample.linker.amides, *self.result.labels
        found = self.decisions.amides.find(position, WRITTEN)
        found = found or self.decisions.amides.only(shown).find(position, SAME_ROOT)
        return found or Amide(NO_ID, *position)

    def _return_to(self, decision: Decision | None, end: int = -1) -> None:
        """Stand where a decision was made; for links, at their start (0) or their end (-1)."""
        here = stood = self._find(self.here.position) if self.here else None
        if decision and not isinstance(decision, Propose | Enter):
            position = decision.amides[end] if isinstance(decision, Accept) else decision.amide
            here = self.decisions.find(position) or Amide(NO_ID, *position)
        if here != stood:
            self.reviewed = self.offered = self._meant = None
        if here:
            try:
                self._look(here, getattr(decision, "toward", self.toward))
            except PlaneopsError:  # the spectra may have been cropped since
                self.here, self.step, self.candidates, self.fits = None, None, [], ()

    def _look(self, here: Amide, toward: str, held: dict[str, float] | None = None) -> None:
        """The neighbour that is linked or assigned is the chosen candidate, whatever its rank."""
        before = self.here, self.fits
        self.here, self.fits = here, self._fits(here)
        try:
            place = root_place(self.decisions, self.result, here, toward, self.places)
            step = step_from(self.decisions, self.result, here, toward, place, held or {})
        except PlaneopsError:
            self.here, self.fits = before
            raise
        self.toward, self.step = toward, step
        self.seen.add(here.position)
        beside = self.result.assigned.get(self.beyond) if self.beyond is not None else None
        sure = beside.amide if beside and beside.status == SURE else None
        neighbour, found = self.decisions.neighbour(here, toward) or sure, list(step.candidates)
        if neighbour and neighbour != here and neighbour not in map(amide_of, found):
            found.append(Candidate(Root(*neighbour.position), 0.0, 0.0, 0.0, {}, neighbour))
        self.candidates = sorted(found, key=self.is_rejected)
        ranks = {amide_of(c): k for k, c in enumerate(self.candidates) if not self.is_rejected(c)}
        self.chosen = ranks.get(neighbour, 0) if neighbour else 0

    def _fits(self, here: Amide) -> tuple[Fit, ...]:
        """Those still open. A lone root's types add nothing to a sure assignment of it."""
        held = self.result.holders.get(here)
        if len(self.decisions.stretch(here)) == 1 and held and held.status == SURE:
            return ()
        return stretch_fits(self.decisions, self.result, here)

    def _within(self, fit: Fit) -> int:
        return fit.first + self.stretch.index(self._here())

    def _here(self) -> Amide:
        if not self.here:
            raise PlaneopsError("Click a peak of the HSQC first.")
        return self.here

    def _there(self) -> Amide:
        if not self.candidate:
            raise PlaneopsError("There is no candidate. Move or switch off a line, or reverse.")
        return amide_of(self.candidate)

    def _target(self) -> int:
        if self.target is None:
            raise PlaneopsError("No place fits. Shift-click a residue to put this root there.")
        return self.target
