"""Work by hand on one sample: its history, the result that it gives, and its file."""

from contextlib import suppress
from pathlib import Path

from planeops.amides import NAMED
from planeops.assignment.automatic.loop import assign
from planeops.assignment.manual.applying import applied, knowledge_of
from planeops.assignment.manual.carrying import carried
from planeops.assignment.manual.decisions import Decisions
from planeops.assignment.manual.probabilities import displaced, held_by
from planeops.assignment.manual.remaining import Remaining
from planeops.assignment.manual.rescaling import landmarks_of
from planeops.assignment.result import AssignedProtein
from planeops.assignment.sample import Sample
from planeops.errors import PlaneopsError, naming
from planeops.mapping.knowledge.knowledge import Knowledge
from planeops.mapping.mapper import DEFAULT_METHOD
from planeops.project.decisions import Decision, Enter
from planeops.project.result_file import read_result
from planeops.project.session_file import SessionFile
from planeops.project.session_format import DIGITS, VERSION, History, Work
from planeops.workers import Progress, silent

# ppm: wider than any protein's, so that only a typing error is refused.
POSSIBLE = {"CA": (35, 80), "CB": (5, 85), "C": (160, 195), "HA": (0, 8)}
REMEMBERED = 4  # tables whose spin systems are kept for undo; each takes about a second to score


class Workspace:
    """A method that cannot do as asked raises `PlaneopsError`, and has changed nothing."""

    def __init__(self, sample: Sample, file: SessionFile, saving: bool = True) -> None:
        self.sample, self.file, self._saving = sample, file, saving
        self.history, self._samples = History(), dict[object, Sample]()
        if file.work:
            with naming(file.path):
                work = carried(file.work, sample)
            self.history = work.history
            file.notices += work.notices
            if work.changed or file.work.version < VERSION:
                file.keep_original()
        none = Decisions.none(sample.dataset.sequence, sample.systems().amides)
        self._states, lapsed = none.replay(self.history.done)  # before any, and after each
        file.notices += lapsed
        self._saved = self.history
        self.result = applied(self.decisions, self._sample(self.decisions))
        self.remaining = Remaining(self.decisions, self.result)
        self.displaced: list[int] = []  # by the latest decision, until the user is told

    @property
    def decisions(self) -> Decisions:
        return self._states[-1]

    @property
    def unsaved(self) -> bool:
        return self._saving and self.history != self._saved

    def decide(self, decision: Decision) -> None:
        if (state := self.decisions.after(decision)) != self.decisions:
            self._record([*self._states, state], History((*self.history.done, decision)))

    def undo(self) -> Decision:
        if not self.history.done:
            raise PlaneopsError("There is nothing to undo.")
        *done, last = self.history.done
        self._record(self._states[:-1], History(tuple(done), (last, *self.history.undone)))
        self.displaced = []
        return last

    def redo(self) -> Decision:
        if not self.history.undone:
            raise PlaneopsError("There is nothing to redo.")
        first, *undone = self.history.undone
        states, lapsed = self.decisions.replay([first])
        self.file.notices += lapsed
        history = History((*self.history.done, first), tuple(undone))
        self._record([*self._states, states[-1]], history)
        return first

    def enter(self, residue: int, atom: str, ppm: float | None) -> None:
        """Set a chemical shift, or leave it out."""
        name = self.decisions.sequence.label(residue)
        if atom in ("H", "N"):
            now, k = self.result.residues[residue].shifts.get(atom), "HN".index(atom)
            ppm = ppm and ppm - self.decisions.amides.trosy[k]
            if now is None or ppm is None or not abs(ppm - now.ppm) < 2 * NAMED[k]:
                raise PlaneopsError(f"That is not {name}'s peak. To give it another, place that.")
        elif (name[0], atom) == ("G", "CB"):
            raise PlaneopsError("Glycine has no CB.")
        elif ppm is not None and not POSSIBLE[atom][0] <= ppm <= POSSIBLE[atom][1]:
            low, high = POSSIBLE[atom]
            raise PlaneopsError(f"No {atom} lies at {ppm:g} ppm. Give {low} to {high}.")
        self.decide(Enter(residue, atom, ppm and round(ppm, DIGITS)))

    def review(self, path: Path) -> None:
        """Take a result of `planeops assign` as the automatic assignment, unless it has been."""
        work = read_result(path, self.decisions.sequence, self.decisions.amides.trosy)
        found, notices = carried(work, self.sample), self.file.notices
        if not found.history.done:
            raise PlaneopsError(f"The amides of {path} are not those of these spectra.")
        notices += [f"{path.name}: {notice}" for notice in found.notices]
        state = self.decisions.after(proposal := found.history.done[0])
        if state.guesses == self.decisions.guesses:
            return
        if any(earlier.guesses == state.guesses for earlier in self._states):
            notices.append(f"Your work has gone on from {path}, and is left as it is.")
            return
        if self.decisions.guesses:
            notices.append(
                f"{path} takes the place of the automatic assignment that you had. Your own "
                "decisions stand, and Undo brings the other back."
            )
        history = History((*self.history.done, proposal), self.history.undone)
        self._record([*self._states, state], history)

    def assign_rest(
        self, method: str = DEFAULT_METHOD, progress: Progress = silent
    ) -> AssignedProtein:
        """The automatic assignment, bound by the decisions. It changes nothing here."""
        decisions, result = self.decisions, self.result
        sample = self.sample.with_amides(decisions.table(guessed=False))
        return assign(sample.knowing(knowledge_of(decisions, result)), method, progress)

    def would_displace(self, decision: Decision) -> list[int]:
        """Nothing, for a decision that would be refused, or that would add a root."""
        with suppress(PlaneopsError):
            later, sample = self.decisions.after(decision), self.result.sample
            if all(amide in sample.linker.evidence.index for amide in later.named):
                return displaced(self.result.assigned, held_by(later, sample.linker))
        return []

    def save(self) -> None:
        """If that fails, the work stays in memory, and the next decision tries again."""
        try:
            self.file.save(Work(self.history, self.decisions.sequence, landmarks_of(self.sample)))
            self._saved = self.history
        except PlaneopsError as error:
            self.file.notices.append(str(error))

    def _record(self, states: list[Decisions], history: History) -> None:
        result = applied(states[-1], self._sample(states[-1]))
        self.displaced = displaced(self.result.assigned, result.assigned)
        self._states, self.result, self.history = states, result, history
        self.remaining = Remaining(self.decisions, result)
        if self._saving:
            self.save()

    def _sample(self, decisions: Decisions) -> Sample:
        """With the roots that were added, which count as real, and without those refused."""
        table = decisions.table(guessed=True)
        vouched = tuple(a for a in table.backbone if decisions.is_added(a) or a in decisions.labels)
        if not vouched and not decisions.labels:
            return self.sample
        key = vouched, *((amide.id, amide.position, amide.kind) for amide in table)
        sample = self._samples.pop(key, None)
        sample = sample or self.sample.with_amides(table).knowing(Knowledge(amides=vouched))
        self._samples = dict([*self._samples.items(), (key, sample)][-REMEMBERED:])
        return sample
