"""The state of the interactive walk: what was decided, and where the user stands."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from planeops import Candidate, Data, Fit, PlaneopsError, Root, Step
from planeops.api.data import sample_of
from planeops.api.manual import read_result, reopened
from planeops.assignment.carrying import carried
from planeops.assignment.decided import Decided
from planeops.assignment.ledger import Ledger, pair
from planeops.assignment.read_shifts import shows
from planeops.assignment.rescaling import landmarks_of
from planeops.assignment.user_roots import SAME_ROOT, UserRoots
from planeops.mapping.knowledge.statements import NEAR, at
from planeops.mapping.model.assignment import SAME_SHIFT
from planeops.mapping.model.evidence import CONFIDENT
from planeops.project.decisions import (
    BACKBONE,
    MINOR_FORM,
    Accept,
    Adjust,
    Amide,
    Clear,
    Decision,
    Enter,
    Forbid,
    Guess,
    Label,
    Place,
    Propose,
    Reject,
)
from planeops.project.session_file import SessionFile
from planeops.project.session_format import History, Work
from planeops.systems.spin_systems import same_root
from planeops.walk import walking
from planeops.walk.steps import source_of

# ppm: where a line first appears, if it is switched on where the traces show no peak.
FIRST_LINES = {"CA": 56.0, "CB": 33.0, "C": 176.0, "HA": 4.3}
# ppm: wider than any protein's, so that only a slip of the hand is refused.
POSSIBLE = {"CA": (35, 80), "CB": (5, 85), "C": (160, 195), "HA": (0, 8)}
SNAP_WIDTHS = np.array([0.5, 0.5, 1.2])  # of a line in H, N and the third axis; by trying it


class Session:
    """A method that cannot do as asked raises `PlaneopsError`, and has changed nothing."""

    def __init__(self, data: Data, file: SessionFile, saving: bool = True) -> None:
        sample_of(data).check_linkable()
        self.data, self.file, self._saving = data, file, saving
        self._roots = UserRoots(sample_of(data))
        self.history, self._ledgers = reopened(file, self._roots)
        self._saved = self.history
        self.decided = Decided(self._ledgers[-1], self._roots)
        self.displaced: list[Guess] = []  # by the latest decision, until the user is told
        self.here: Amide | None = None
        self._clicked: Amide = 0.0, 0.0  # the position that led here
        self.toward = "n"
        self.reviewed: int | None = None  # the residue that the user came here for
        self._offered: int | None = None  # the residue that the current root was offered as
        self._jumped = data.sequence.first  # the review goes on from here
        self.step: Step | None = None
        self.candidates: list[Candidate] = []  # the step's, with the rejected ones last
        self.chosen = 0
        self.fits: tuple[Fit, ...] = ()  # of the stretch that `here` is in
        own = [each for each in self.history.done if not isinstance(each, Propose | Enter)]
        self._return_to(own[-1] if own else None, -1)

    @property
    def ledger(self) -> Ledger:
        return self.decided.ledger

    @property
    def unsaved(self) -> bool:
        return self._saving and self.history != self._saved

    @property
    def roots(self) -> list[Amide]:
        """The backbone's, with those that were added."""
        linker = self.decided.sample.linker
        return [(h, n) for h, n in linker.amides[linker.real].tolist()]

    @property
    def candidate(self) -> Candidate | None:
        return self.candidates[self.chosen] if self.candidates else None

    @property
    def stretch(self) -> list[Amide]:
        return self.ledger.stretch(self.here) if self.here else []

    @property
    def residue(self) -> int | None:
        """That of the current root, as placed or guessed; of two guesses, the one come for."""
        held = self.decided.holders.get(self.here) if self.here else None
        sought = None if self._offered is None else self.decided.assigned.get(self._offered)
        if sought and sought.amide == self.here and self.here not in self.ledger.numbers:
            held = sought
        return held.residue if held else None

    @property
    def beyond(self) -> int | None:
        """The residue that a step from the current root's leads to."""
        return None if self.residue is None else self.residue + (1 if self.toward == "c" else -1)

    @property
    def faces_gap(self) -> bool:
        """Whether the user came for the residue beyond, which can have an amide."""
        return self.beyond is not None and self.reviewed == self.beyond in self.decided.doubtful

    @property
    def target(self) -> int | None:
        """The residue that `place` would give the current root."""
        fitting = (self._within(fit) for fit in self.fits)
        options = (n for n in (self._offered, self.residue, *fitting) if n is not None)
        return next((n for n in options if (self.here, n) not in self.ledger.forbidden), None)

    def is_root(self, amide: Amide) -> bool:
        return bool(len(same_root(self.decided.sample.linker.amides, Root(*amide))))

    def is_rejected(self, candidate: Candidate) -> bool:
        return pair(self._here(), amide_of(candidate), self.toward) in self.ledger.rejected

    def line(self, atom: str) -> Adjust:
        """Where an atom's line is in the current step, and whether its plane is used."""
        assert self.step
        own = self.ledger.lines.get((self._here(), self.toward, atom))
        ppm = own.ppm if own and own.ppm is not None else self.step.proposed.get(atom)
        ppm = self.step.shifts.get(atom, ppm)
        return Adjust(self._here(), self.toward, atom, ppm, atom in self.step.shifts)

    def snapped(self, atom: str, ppm: float) -> float:
        """To the nearest peak of the current root, if one lies within a line's width."""
        sample, found = self.decided.sample, [(np.inf, np.inf, ppm)]
        for name, picked in sample.dataset.picked_spectra.items():
            if picked.experiment.shows(atom):
                ownership = sample.systems().spectra.get(name)
                peaks = ownership.peaks if ownership else picked.peaks
                gaps = np.abs(peaks.ppm - (*self._here(), ppm))
                gaps[:, 1] = np.abs(
                    picked.aliased(peaks.ppm[:, 1]) - picked.aliased(np.array(self._here()[1]))
                )
                for k in np.flatnonzero((gaps < SNAP_WIDTHS * peaks.width).all(axis=1)):
                    found.append((gaps[k, 2], peaks.sd[k, 2], float(peaks.ppm[k, 2])))
        # Of the spectra that show that peak, the one that places it best.
        same = (each for each in found if abs(each[2] - min(found)[2]) < SAME_SHIFT[atom] / 2)
        return min(same, key=lambda each: each[1])[2]

    def would_displace(self, decision: Decision) -> list[Guess]:
        """Nothing, for a decision that would be refused, or that would add a root."""
        with suppress(PlaneopsError):
            later = Decided(self.ledger.after(decision), self._roots)
            if later.sample is self.decided.sample:
                return self.decided.displaced(later)
        return []

    # Looking around.

    def visit(self, amide: Amide, offered: int | None = None) -> None:
        """Go to a root or to any position, perhaps as a candidate for a residue."""
        self.reviewed = self._offered = offered
        self._clicked = amide
        self._look(self._snap(amide), self.toward)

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
        assigned, self._jumped = self.decided.assigned, residue
        sides = [(residue + 1, "n"), (residue - 1, "c")]
        sides.sort(key=lambda side: self.decided.probability(side[0]) < CONFIDENT)
        self.reviewed, self._offered = residue, None
        for n, toward in (residue, self.toward), *sides:
            if n in assigned and (amide := assigned[n].amide):
                self._offered = n
                self._look(amide, toward)
                return
        self.here, self.step, self.candidates, self.fits = None, None, [], ()

    def next_doubtful(self) -> None:
        if not self.ledger.guesses:
            raise PlaneopsError(
                "There is nothing to review yet. Assign the rest, or open a result."
            )
        if not (doubtful := self.decided.doubtful):
            raise PlaneopsError("No residue is in doubt.")
        self.jump(next((n for n in doubtful if n > self._jumped), doubtful[0]))

    # Deciding.

    def accept(self, amide: Amide | None = None) -> None:
        """Link to an amide, by default the chosen candidate, and step on to it."""
        here, there = self._here(), self._snap(amide) if amide else self._there()
        beyond = self.beyond
        if self.ledger.neighbour(here, self.toward) == there:
            self.visit(there)
        else:
            self.decide(Accept((here, there), self.toward))
        # The user's link says more than what the automatic assignment made of that amide.
        if beyond is not None and self.ledger.allows(there, beyond):
            self._offered = beyond

    def accept_hidden(self) -> None:
        """Link to a second amide under the chosen candidate, which keeps its own residue."""
        here, offered, there = self._here(), self._offered, self._there()
        if self.ledger.is_added(there):
            raise PlaneopsError(f"{at(there)} is an added root. Add another beside it by hand.")
        self.decide(Label(hidden := self._roots.fitted(there), BACKBONE))
        self.visit(here, offered)
        self.accept(hidden)

    def reject(self) -> None:
        self.decide(Reject(self._here(), self._there(), self.toward))

    def walk_on(self) -> str:
        """Accept links while they are sure, as one decision. Returns why the walk ended."""
        amides, ledger, toward = [self._here()], self.ledger, self.toward
        if not self.is_root(amides[0]):
            raise PlaneopsError("There is no root here. Add one, or accept a candidate first.")
        linker = self.decided.sample.linker
        for walk in walking.walk(linker, self.data.spectra, Root(*amides[0]), toward):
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

    def enter(self, residue: int, atom: str, ppm: float | None) -> None:
        """Set a chemical shift, or leave it out."""
        name = self.data.sequence.label(residue)
        if atom in NEAR:
            shifts = self.decided.shown
            if (now := shifts.get(residue, atom)) is not None and ppm is not None:
                ppm -= self._roots.sample.dataset.trosy[0][atom == "N"]
            if now is None or ppm is None or not abs(ppm - now) < 2 * NEAR[atom]:
                raise PlaneopsError(f"That is not {name}'s peak. To give it another, place that.")
        elif (name[0], atom) == ("G", "CB"):
            raise PlaneopsError("Glycine has no CB.")
        elif ppm is not None and not POSSIBLE[atom][0] <= ppm <= POSSIBLE[atom][1]:
            raise PlaneopsError(
                "No {} lies at {:g} ppm. Give {} to {}.".format(atom, ppm, *POSSIBLE[atom])
            )
        self.decide(Enter(residue, atom, ppm and round(ppm, 4)))

    def place(self, where: int | Fit | None = None) -> None:
        """Give the current root a residue, or its stretch a fit; by default the `target`."""
        residue = self._within(where) if isinstance(where, Fit) else where
        self.decide(Place(self._here(), self._target() if residue is None else residue))

    def forbid(self) -> None:
        self.decide(Forbid(self._here(), self._target()))

    def clear(self) -> None:
        self.decide(Clear(self._here()))

    def add_root(self) -> None:
        """At the middle of the peaks where the user clicked; on a root, a second amide under it."""
        here, offered = self._here(), self._offered
        if here in self.decided.labels or (self.is_root(here) and here not in self.roots):
            self.decide(Label(here, BACKBONE))  # known, but taken for something else
        elif here in self.roots and self.ledger.is_added(here):
            raise PlaneopsError(f"{at(here)} is an added root already.")
        else:
            clicked = self._clicked if self._snap(self._clicked) == here else here
            self.decide(Label(self._roots.fitted(clicked), BACKBONE))
        self._offered = offered

    def label(self, kind: str, residue: int | None = None) -> None:
        """Call the current peak something other than a residue's main amide."""
        here, share = self._here(), 0.0
        if residue is not None and residue not in self.data.sequence.numbers:
            raise PlaneopsError(f"The sequence has no residue {residue}.")
        parent = None if residue is None else self.decided.assigned.get(residue)
        if kind == MINOR_FORM and parent and parent.amide:
            h, n = np.array([here, parent.amide]).T
            own, main = np.abs(self.data.hsqc.sample(n, h))
            share = round(float(own / main), 2) if main else 0.0
        self.decide(Label(here, kind, residue, share))

    def review(self, path: Path) -> None:
        """Take a result of `planeops assign` as the automatic assignment, unless it has been."""
        work = read_result(path, self.data.sequence, self._roots.sample.dataset.trosy[0])
        result = carried(work, self._roots)
        if not result.history.done:
            raise PlaneopsError(f"The amides of {path} are not those of these spectra.")
        self.file.notices += [f"{path.name}: {notice}" for notice in result.notices]
        ledger = self.ledger.after(proposal := result.history.done[0])
        if ledger.proposal == self.ledger.proposal:
            return
        if any(earlier.proposal == ledger.proposal for earlier in self._ledgers):
            self.file.notices.append(f"Your work has gone on from {path}, and is left as it is.")
            return
        if self.ledger.guesses:
            self.file.notices.append(
                f"{path} takes the place of the automatic assignment that you had. Your own "
                "decisions stand, and Undo brings the other back."
            )
        self._record([*self._ledgers, ledger], (*self.history.done, proposal), self.history.undone)
        self._return_to(None, -1)

    def decide(self, decision: Decision) -> None:
        if (ledger := self.ledger.after(decision)) != self.ledger:
            self._record([*self._ledgers, ledger], (*self.history.done, decision), ())
        self._return_to(decision, -1)

    def undo(self) -> None:
        if not self.history.done:
            raise PlaneopsError("There is nothing to undo.")
        *done, last = self.history.done
        self._record(self._ledgers[:-1], tuple(done), (last, *self.history.undone))
        self.displaced = []
        self._return_to(last, 0)

    def redo(self) -> None:
        if not self.history.undone:
            raise PlaneopsError("There is nothing to redo.")
        first, *undone = self.history.undone
        ledgers, lapsed = self.ledger.replay([first])
        self.file.notices += lapsed
        self._record([*self._ledgers, ledgers[-1]], (*self.history.done, first), tuple(undone))
        self._return_to(first, -1)

    def save(self) -> None:
        """If that fails, the work stays in memory, and the next decision tries again."""
        try:
            self.file.save(Work(self.history, self.data.sequence, landmarks_of(self._roots)))
            self._saved = self.history
        except PlaneopsError as error:
            self.file.notices.append(str(error))

    def _record(
        self, ledgers: list[Ledger], done: tuple[Decision, ...], undone: tuple[Decision, ...]
    ) -> None:
        later = Decided(ledgers[-1], self._roots)
        self.displaced = self.decided.displaced(later)
        self._ledgers, self.decided, self.history = ledgers, later, History(done, undone)
        if self._saving:
            self.save()

    def _snap(self, amide: Amide) -> Amide:
        """To a root, an added one too, or to a peak that is labelled."""
        known = np.reshape([*self.decided.sample.linker.amides, *self.decided.labels], (-1, 2))
        distances = np.linalg.norm((known - amide) / SAME_ROOT, axis=1)
        h, n = known[distances.argmin()].tolist() if distances.min() < 1 else amide
        return self.ledger.snap((h, n))

    def _return_to(self, decision: Decision | None, end: int) -> None:
        """Stand where a decision was made; for links, at their start (0) or their end (-1)."""
        here = self.here
        if decision and not isinstance(decision, Propose | Enter):
            amide = decision.amides[end] if isinstance(decision, Accept) else decision.amide
            here = self.ledger.snap(amide)
        if here != self.here:
            self.reviewed = self._offered = None
        if here:
            try:
                self._look(here, getattr(decision, "toward", self.toward))
            except PlaneopsError:  # the spectra may have been cropped since
                self.here, self.step, self.candidates, self.fits = None, None, [], ()

    def _look(self, here: Amide, toward: str, held: dict[str, float] | None = None) -> None:
        """The neighbour that is linked or assigned is the chosen candidate, whatever its rank."""
        step = self._step(here, toward, held or {})
        self.here, self.toward, self.step = here, toward, step
        beside = self.decided.assigned.get(self.beyond) if self.beyond is not None else None
        sure = beside.amide if beside and beside.probability >= CONFIDENT else None
        neighbour, found = self.ledger.neighbour(here, toward) or sure, list(step.candidates)
        if neighbour and neighbour != here and neighbour not in map(amide_of, found):
            found.append(Candidate(Root(*neighbour), 0.0, 0.0, 0.0, {}))
        self.candidates = sorted(found, key=self.is_rejected)
        ranks = {amide_of(c): k for k, c in enumerate(self.candidates) if not self.is_rejected(c)}
        self.chosen = ranks.get(neighbour, 0) if neighbour else 0
        self.fits = self._fits(here)

    def _fits(self, here: Amide) -> tuple[Fit, ...]:
        """Those still open. A lone root's types add nothing to a sure assignment of it."""
        stretch, held = self.stretch, self.decided.holders.get(here)
        settled = len(stretch) == 1 and held and held.probability >= CONFIDENT
        if settled or not all(map(self.is_root, stretch)):
            return ()
        fits = walking.fits(self.decided.sample.linker, [Root(*amide) for amide in stretch])
        return tuple(fit for fit in fits if self.ledger.allows(here, self._within(fit)))

    def _step(self, here: Amide, toward: str, held: dict[str, float]) -> Step:
        """From the root there, or else from the traces at that very position."""
        sample, spectra = self.decided.sample, self.data.spectra
        hypothesis = None if self.is_root(here) else sample.systems().probe(*here)
        root = Root(*here) if hypothesis or self.is_root(here) else self.data.root(*here)
        lines = [each for key, each in self.ledger.lines.items() if key[:2] == (here, toward)]
        shifts = {line.atom: line.ppm if line.used else None for line in lines}
        if restored := [line.atom for line in lines if line.used and line.ppm is None]:
            proposed = sample.linker.step(spectra, root, hypothesis, toward, {}).proposed
            shifts |= {atom: proposed.get(atom, FIRST_LINES[atom]) for atom in restored}
        off = {line.atom for line in lines if not line.used}
        shifts |= {a: ppm for a, ppm in self._set_for(here, toward).items() if a not in off}
        return sample.linker.step(spectra, root, hypothesis, toward, shifts | held)

    def _set_for(self, here: Amide, toward: str) -> dict[str, float]:
        """The shifts of a step that the table has otherwise than the root's likeliest hypothesis.

        They were typed, or dragged from either side, or else are of another of its hypotheses.
        """
        if not (holder := self.decided.holders.get(here)) or not self.is_root(here):
            return {}
        offset, linker, found = -(toward == "n"), self.decided.sample.linker, {}
        residue, hypothesis = holder.residue + offset, linker.hypothesis(Root(*here))
        by_hand = self.decided.set_by_hand()
        for atom in FIRST_LINES:
            ppm = self.decided.shown.ppm.get((residue, atom))
            source = source_of(self.data.spectra, atom, -1 - offset)
            if ppm is None or not source or ppm not in source.axes[2]:
                continue
            read = (hypothesis.before if offset else hypothesis.own).get(atom)
            other = not read or abs(read.ppm - ppm) > SAME_SHIFT[atom]
            if (residue, atom) in by_hand or (
                other and shows(linker, ((offset, here),), atom, ppm)
            ):
                found[atom] = ppm
        return found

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
