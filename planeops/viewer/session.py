"""The state of the interactive walk: what was decided, and where the user stands."""

from contextlib import suppress
from dataclasses import replace

from planeops import Candidate, Data, Fit, PlaneopsError, Step
from planeops.api.data import study_of
from planeops.api.manual import step_at
from planeops.assignment.ledger import Ledger, pair
from planeops.mapping.model.evidence import CONFIDENT
from planeops.project.decisions import (
    Accept,
    Adjust,
    Amide,
    Clear,
    Decision,
    Forbid,
    Place,
    Propose,
    Reject,
)
from planeops.project.session_file import SessionFile
from planeops.project.session_format import History

# ppm: where a line first appears, if it is switched on where the traces show no peak.
FIRST_LINES = {"CA": 56.0, "CB": 33.0, "C": 176.0, "HA": 4.3}


class Session:
    """A method that cannot do as asked raises `PlaneopsError`, and has changed nothing."""

    def __init__(self, data: Data, file: SessionFile, saving: bool = True) -> None:
        self.data, self.file, self.history, self._saving = data, file, file.history, saving
        self._ledgers, lapsed = Ledger.blank(study_of(data)).replay(self.history.done)
        file.notices += lapsed
        self.here: Amide | None = None
        self.toward = "n"
        self.reviewed: int | None = None  # the residue that the user came here for
        self._offered: int | None = None  # the residue that the current root was offered as
        self._jumped = data.sequence.first  # the review goes on from here
        self.step: Step | None = None
        self.candidates: list[Candidate] = []  # the step's, with the rejected ones last
        self.chosen = 0
        self.fits: tuple[Fit, ...] = ()  # of the stretch that `here` is in
        own = [each for each in self.history.done if not isinstance(each, Propose)]
        self._return_to(own[-1] if own else None, -1)

    @property
    def ledger(self) -> Ledger:
        return self._ledgers[-1]

    @property
    def unsaved(self) -> bool:
        return self._saving and self.history != self.file.history

    @property
    def candidate(self) -> Candidate | None:
        return self.candidates[self.chosen] if self.candidates else None

    @property
    def stretch(self) -> list[Amide]:
        return self.ledger.stretch(self.here) if self.here else []

    @property
    def residue(self) -> int | None:
        """That of the current root, as placed or guessed; of two guesses, the one come for."""
        held = self.ledger.labels.get(self.here) if self.here else None
        sought = None if self._offered is None else self.ledger.assigned.get(self._offered)
        if sought and sought.amide == self.here and self.here not in self.ledger.numbers:
            held = sought
        return held.residue if held else None

    @property
    def beyond(self) -> int | None:
        """The residue that a step from the current root's leads to."""
        return None if self.residue is None else self.residue + (1 if self.toward == "c" else -1)

    @property
    def target(self) -> int | None:
        """The residue that `place` would give the current root."""
        fitting = (self._within(fit) for fit in self.fits)
        options = (n for n in (self._offered, self.residue, *fitting) if n is not None)
        return next((n for n in options if (self.here, n) not in self.ledger.forbidden), None)

    def is_rejected(self, candidate: Candidate) -> bool:
        return pair(self._here(), amide_of(candidate), self.toward) in self.ledger.rejected

    def line(self, atom: str) -> Adjust:
        """Where an atom's line is in the current step, and whether its plane is used."""
        assert self.step
        own = self.ledger.lines.get((self._here(), self.toward, atom))
        ppm = own.ppm if own and own.ppm is not None else self.step.proposed.get(atom)
        ppm = self.step.shifts.get(atom, ppm)
        return Adjust(self._here(), self.toward, atom, ppm, atom in self.step.shifts)

    # Looking around.

    def visit(self, amide: Amide, offered: int | None = None) -> None:
        """Go to a root or to any position, perhaps as a candidate for a residue."""
        self._look(self.ledger.snap(amide), self.toward)
        self.reviewed = self._offered = offered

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

    def jump(self, residue: int) -> None:
        """To a residue's amide; if it has none, to a neighbour's, facing the gap."""
        assigned, self._jumped = self.ledger.assigned, residue
        for n, toward in (residue, self.toward), (residue + 1, "n"), (residue - 1, "c"):
            if n in assigned and (amide := assigned[n].amide):
                self._look(amide, toward)
                self.reviewed, self._offered = residue, n
                return
        self.reviewed, self._offered = residue, None

    def doubtful(self) -> list[int]:
        """The residues that should have an amide, and have no sure one."""
        sequence, assigned = self.data.sequence, self.ledger.assigned
        amides = (n for n in sequence.numbers[1:] if sequence.aa(n) != "P")
        return [n for n in amides if n not in assigned or assigned[n].probability < CONFIDENT]

    def next_doubtful(self) -> None:
        if not self.ledger.guesses:
            raise PlaneopsError(
                "There is nothing to review yet. Assign the rest, or open a result."
            )
        if not (doubtful := self.doubtful()):
            raise PlaneopsError("No residue is in doubt.")
        self.jump(next((n for n in doubtful if n > self._jumped), doubtful[0]))

    # Deciding.

    def accept(self, amide: Amide | None = None) -> None:
        """Link to an amide, by default the chosen candidate, and step on to it."""
        here, there = self._here(), self.ledger.snap(amide) if amide else self._there()
        beyond = self.beyond
        if self.ledger.neighbour(here, self.toward) == there:
            self.visit(there)
        else:
            self.decide(Accept((here, there), self.toward))
        # The user's link says more than what the automatic assignment made of that amide.
        if beyond is not None and self.ledger.allows(there, beyond):
            self._offered = beyond

    def reject(self) -> None:
        self.decide(Reject(self._here(), self._there(), self.toward))

    def walk_on(self) -> str:
        """Accept links while they are sure, as one decision. Returns why the walk ended."""
        amides, ledger, toward = [self._here()], self.ledger, self.toward
        if not ledger.find(amides[0]):
            raise PlaneopsError("There is no root here. Accept a candidate first.")
        for walk in self.data.walking(amides[0], toward):
            if ending := walk.ending:
                break
            here, there = amides[-1], amide_of(walk.steps[-1].candidates[0])
            ending = "overruled"
            if ledger.overrules(here, there, toward):
                break
            try:
                ledger = ledger.after(Accept((here, there), toward))
            except PlaneopsError:
                break
            amides.append(there)
        if ledger.links == self.ledger.links:
            self.visit(amides[-1])
        else:
            self.decide(Accept(tuple(amides), toward))
        return ending

    def adjust(self, atom: str, ppm: float) -> None:
        self.drag(atom, ppm)
        self.decide(Adjust(self._here(), self.toward, atom, round(ppm, 3), True))

    def switch(self, atom: str) -> None:
        """Leave an atom's plane out of the product, or take it in."""
        own = self.ledger.lines.get((self._here(), self.toward, atom))
        line = self.line(atom)
        if not line.used:
            self.drag(atom, FIRST_LINES[atom] if line.ppm is None else line.ppm)
        self.decide(replace(line, ppm=own.ppm if own else None, used=not line.used))

    def place(self, where: int | Fit | None = None) -> None:
        """Give the current root a residue, or its stretch a fit; by default the `target`."""
        residue = self._within(where) if isinstance(where, Fit) else where
        self.decide(Place(self._here(), self._target() if residue is None else residue))

    def forbid(self) -> None:
        self.decide(Forbid(self._here(), self._target()))

    def clear(self) -> None:
        self.decide(Clear(self._here()))

    def decide(self, decision: Decision) -> None:
        if (ledger := self.ledger.after(decision)) != self.ledger:
            self._ledgers.append(ledger)
            self._record(History((*self.history.done, decision)))
        self._return_to(decision, -1)

    def undo(self) -> None:
        if not self.history.done:
            raise PlaneopsError("There is nothing to undo.")
        *done, last = self.history.done
        self._ledgers.pop()
        self._record(History(tuple(done), (last, *self.history.undone)))
        self._return_to(last, 0)

    def redo(self) -> None:
        if not self.history.undone:
            raise PlaneopsError("There is nothing to redo.")
        first, *undone = self.history.undone
        ledgers, lapsed = self.ledger.replay([first])
        self._ledgers.append(ledgers[-1])
        self.file.notices += lapsed
        self._record(History((*self.history.done, first), tuple(undone)))
        self._return_to(first, -1)

    def save(self) -> None:
        """If that fails, the work stays in memory, and the next decision tries again."""
        try:
            self.file.save(self.history)
        except PlaneopsError as error:
            self.file.notices.append(str(error))

    def _record(self, history: History) -> None:
        self.history = history
        if self._saving:
            self.save()

    def _return_to(self, decision: Decision | None, end: int) -> None:
        """Stand where a decision was made; for links, at their start (0) or their end (-1)."""
        here = self.here
        if decision and not isinstance(decision, Propose):
            amide = decision.amides[end] if isinstance(decision, Accept) else decision.amide
            here = self.ledger.snap(amide)
        if here != self.here:
            self.reviewed = self._offered = None
        if here:
            with suppress(PlaneopsError):  # the spectra may have been cropped since
                self._look(here, getattr(decision, "toward", self.toward))

    def _look(self, here: Amide, toward: str, held: dict[str, float] | None = None) -> None:
        step = self._step(here, toward, held)
        self.here, self.toward, self.step = here, toward, step
        self.candidates = sorted(step.candidates, key=self.is_rejected)
        linked = self.ledger.neighbour(here, toward)
        self.chosen = next((k for k, c in enumerate(self.candidates) if amide_of(c) == linked), 0)
        self.fits = self._fits(here)

    def _fits(self, here: Amide) -> tuple[Fit, ...]:
        """Those still open. A lone root's types add nothing to a sure assignment of it."""
        ledger, stretch = self.ledger, self.stretch
        held = ledger.labels.get(here)
        settled = len(stretch) == 1 and held and held.probability >= CONFIDENT
        if settled or not all(map(ledger.find, stretch)):
            return ()
        return tuple(f for f in self.data.fits(stretch) if ledger.allows(here, self._within(f)))

    def _step(self, here: Amide, toward: str, held: dict[str, float] | None) -> Step:
        lines = [each for key, each in self.ledger.lines.items() if key[:2] == (here, toward)]
        shifts = {line.atom: line.ppm if line.used else None for line in lines}
        if restored := [line.atom for line in lines if line.used and line.ppm is None]:
            proposed = step_at(self.data, here, toward, {}).proposed
            shifts |= {atom: proposed.get(atom, FIRST_LINES[atom]) for atom in restored}
        return step_at(self.data, here, toward, shifts | (held or {}))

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


def amide_of(candidate: Candidate) -> Amide:
    return candidate.root.H, candidate.root.N
