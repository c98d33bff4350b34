"""Carry saved work over to today's sequence and ppm scales, and say what that changed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from planeops.amides import SAME_POSITION, WRITTEN, Amides, Position, at
from planeops.assignment.manual.decisions import Decisions
from planeops.assignment.manual.rescaling import REFERENCES, Rescaling, landmarks_of, rescaling
from planeops.assignment.sample import Sample
from planeops.certainty import EVEN
from planeops.mapping.model.assignment import SAME_SHIFT
from planeops.project.decisions import Accept, Decision, Guess, Place, described
from planeops.project.session_format import History, Work
from planeops.protein.alignment import renumbering
from planeops.protein.sequence import Sequence


@dataclass(frozen=True)
class Carried:
    history: History
    notices: tuple[str, ...] = ()
    changed: bool = False  # whether it now says anything else than it did


def carried(work: Work, sample: Sample) -> Carried:
    """Raises if the work is another protein's."""
    sequence, history = sample.dataset.sequence, work.history
    numbers = renumbering(work.sequence, sequence)
    notices = _sequence_changes(work.sequence, sequence, numbers)
    if (scale := rescaling(work.landmarks, landmarks_of(sample))) is None:
        lost = [described(each, work.sequence) for each in history.done]
        notice = (
            "The saved amides cannot be found again among today's peaks. Have the spectra been "
            f"replaced, or processed again? Not carried over: {'; '.join(lost) or 'nothing'}."
        )
        return Carried(History(), (*notices, notice), True)
    if scale:
        notices.append(f"The spectra have been re-referenced, and the work follows: {scale}.")
    none = Decisions.none(sequence, sample.systems().amides)
    if notices:
        translation = _Translation(work.sequence, sequence, numbers, scale)
        history, lost = _translated(work, translation, none)
        if lost:
            notices.append(f"Not carried over: {'; '.join(lost)}.")
    decisions = none.replay(history.done)[0][-1]
    doubts = *_vanished(decisions, work, scale), *_off_their_peaks(decisions, sample, scale)
    return Carried(history, (*notices, *doubts), bool(notices))


@dataclass(frozen=True)
class _Translation:
    """Of any decision, by the names of its fields. Raises KeyError if its residue is gone."""

    old: Sequence
    new: Sequence
    numbers: Mapping[int, int]
    scale: Rescaling

    def __call__(self, each: Any) -> Any:
        scale, numbers = self.scale, self.numbers
        rules: dict[str, Callable[[Any], Any]] = {
            "amide": scale.amide,
            "candidate": scale.amide,
            "amides": lambda amides: tuple(map(scale.amide, amides)),
            "residue": numbers.__getitem__,
            "ppm": lambda ppm: scale.shift(each.atom, ppm),
            "shifts": lambda shifts: {atom: scale.shift(atom, x) for atom, x in shifts.items()},
            "runners_up": lambda rivals: tuple((scale.amide(amide), p) for amide, p in rivals),
            "guesses": lambda all_: tuple(self._guess(g) for g in all_ if g.residue in numbers),
            "labels": lambda all_: tuple(self(e) for e in all_ if e.residue in (None, *numbers)),
        }
        given = vars(each).items()
        return replace(each, **{k: rules[k](v) for k, v in given if k in rules and v is not None})

    def _guess(self, guess: Guess) -> Guess:
        """Its amide saw its own residue and the one before, so both must be as they were."""
        n, moved = guess.residue, self(guess)
        seen = (k for k in (n - 1, n) if k in self.old.numbers)
        if guess.amide and self.new.aa(moved.residue) == "P":
            return Guess(moved.residue, None, 0.0, remark="proline has no amide")
        if all(self.old.aa(k) == self.new.aa(moved.residue + k - n) for k in seen):
            return moved
        doubt = min(guess.probability, EVEN)
        return replace(moved, probability=doubt, remark="the sequence has changed here")


def _translated(work: Work, translate: _Translation, none: Decisions) -> tuple[History, list[str]]:
    """A placed stretch is cut where residues have come or gone, and each part keeps its own."""
    placed = Decisions.none(work.sequence, Amides()).replay(work.history.done)[0][-1]
    moved = {amide: translate.numbers.get(n) for amide, n in placed.numbers.items()}
    numbers = {a: n for a, n in moved.items() if n is not None and translate.new.aa(n) != "P"}
    cuts = [
        (first, second)
        for first, second in placed.links.items()
        if first in moved and (first not in numbers or numbers.get(second) != numbers[first] + 1)
    ]
    lost = [f"the link from {at(first)} to {at(second)}" for first, second in cuts]

    def parts(links: Accept) -> Iterator[Accept]:
        def is_cut(ends: tuple[Position, Position]) -> bool:
            return tuple(map(placed.find, ends if links.toward == "c" else ends[::-1])) in cuts

        for run in (list(run) for cut, run in groupby(pairwise(links.amides), is_cut) if not cut):
            yield Accept((run[0][0], *(second for _, second in run)), links.toward)

    def each_of(decisions: Iterable[Decision]) -> Iterator[Decision]:
        for decision in decisions:
            try:
                kept = parts(decision) if isinstance(decision, Accept) else [decision]
                yield from map(translate, kept)
            except KeyError:
                lost.append(described(decision, work.sequence))

    done, undone = list(each_of(work.history.done)), tuple(each_of(work.history.undone))
    decisions = none.replay(done)[0][-1]
    for old, n in numbers.items():
        position = translate.scale.amide(old.position)
        if decisions.find(position) not in decisions.numbers:
            done.append(Place(position, n))
            decisions = decisions.replay(done[-1:])[0][-1]
    return History(tuple(done), undone), lost


def _sequence_changes(old: Sequence, new: Sequence, numbers: Mapping[int, int]) -> list[str]:
    changes = []
    for move, run in groupby(numbers, lambda n: numbers[n] - n):
        if move:
            first, last = (each := list(run))[0], each[-1]
            changes.append(f"{first} to {last} are now {first + move} to {last + move}")
    pairs = ((old.label(n), new.label(m)) for n, m in numbers.items())
    changes += [f"{was} is now {now}" for was, now in pairs if was[0] != now[0]]
    if gone := ", ".join(old.label(n) for n in old.numbers if n not in numbers):
        changes.append(f"gone: {gone}")
    if come := ", ".join(new.label(n) for n in sorted(set(new.numbers) - set(numbers.values()))):
        changes.append(f"new: {come}")
    said = f"The sequence has changed, and the work follows: {'; '.join(changes)}."
    return [said] if changes else []


def _vanished(decisions: Decisions, work: Work, scale: Rescaling) -> Iterator[str]:
    added = decisions.amides.only(filter(decisions.is_added, decisions.named))
    once = (added.find(scale.amide(landmark.amide), WRITTEN) for landmark in work.landmarks)
    if gone := ", ".join(at(amide) for amide in once if amide):
        yield f"No root is found today at {gone}. Your decisions there stand: check them."


def _off_their_peaks(decisions: Decisions, sample: Sample, scale: Rescaling) -> Iterator[str]:
    """Dragged lines, where nothing tells whether their axis has been re-referenced."""
    for (amide, _, atom), line in decisions.lines.items():
        if line.ppm is None or not line.used or REFERENCES[atom] in scale.offsets:
            continue
        spectra = sample.dataset.picked_spectra.values()
        peaks = [each.peaks.ppm for each in spectra if each.experiment.shows(atom)]
        gaps = np.abs(np.vstack([np.zeros((1, 3)), *peaks]) - (*amide.position, line.ppm))
        if not (gaps < (*SAME_POSITION, SAME_SHIFT[atom] / 2)).all(axis=1).any():
            yield (
                f"Your {atom} of {line.ppm:.2f} ppm at {at(amide)} lies on no peak, and cannot "
                "follow a new referencing. It stands as you set it: check it."
            )
