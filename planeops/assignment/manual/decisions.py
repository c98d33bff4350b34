"""What a list of decisions adds up to: stretches, their places, and the shifts set by hand.

A decision is stored with positions. Here it enters, and each position becomes a row of the table.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from planeops.amides import (
    GAP_SEARCH,
    MAIN_CHAIN,
    REFITTED,
    SAME_ROOT,
    SPECTRA,
    USER,
    WRITTEN,
    Amide,
    Amides,
    Position,
    at,
)
from planeops.arrays import Floats
from planeops.assignment.result import AssignedResidue, AssignedShift
from planeops.errors import PlaneopsError
from planeops.project.decisions import (
    Accept,
    Adjust,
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
from planeops.project.session_format import stored
from planeops.protein.sequence import Sequence

Pair = tuple[Amide, Amide]  # in the sequence's order


def pair(amide: Amide, neighbour: Amide, toward: str) -> Pair:
    return (amide, neighbour) if toward == "c" else (neighbour, amide)


@dataclass(frozen=True)
class Decisions:
    sequence: Sequence
    roots: Amides = field(compare=False)  # as the spectra alone give them
    amides: Amides = field(compare=False)  # and with all that any decision has named
    links: Mapping[Amide, Amide] = field(default_factory=dict)  # toward the C terminus
    rejected: frozenset[Pair] = frozenset()
    pins: Mapping[Amide, int] = field(default_factory=dict)
    forbidden: frozenset[tuple[Amide, int]] = frozenset()
    shifts: tuple[tuple[Amide | None, Adjust | Enter], ...] = ()  # the latest last
    labels: Mapping[Amide, Label] = field(default_factory=dict)
    # The latest automatic assignment, and the places that it was bound to.
    guesses: Mapping[int, AssignedResidue] = field(default_factory=dict)
    guessed_labels: Mapping[Amide, Label] = field(default_factory=dict)
    bound: frozenset[tuple[Amide, int]] = frozenset()

    @classmethod
    def none(cls, sequence: Sequence, roots: Amides) -> "Decisions":
        roots = roots.updated(replace(root, hsqc=None, folds=0) for root in roots)
        return cls(sequence, roots, roots)

    @cached_property
    def lines(self) -> dict[tuple[Amide, str, str], Adjust]:
        """By amide, direction and atom."""
        return {(a, s.toward, s.atom): s for a, s in self.shifts if a and isinstance(s, Adjust)}

    @cached_property
    def named(self) -> frozenset[Amide]:
        """The amides that the user linked or placed."""
        return frozenset((*self.pins, *self.links, *self._backward))

    def find(self, position: Position, within: Floats = SAME_ROOT) -> Amide | None:
        """That which was added at this very position, or else the root that lies there."""
        return self.amides.find(position, WRITTEN) or self.roots.find(position, within)

    def is_added(self, amide: Amide) -> bool:
        """Whether the spectra alone do not give it as the backbone's."""
        return amide.id not in self.roots.backbone.rows

    def table(self, guessed: bool) -> Amides:
        """The roots, of the kinds that the user gave them, and the backbone amides that were added;
        if `guessed`, also those that the automatic assignment found in its gaps.
        """
        found = (guess.amide for guess in self.guesses.values() if guessed and guess.amide)
        kinds = dict.fromkeys([*found, *self.named], MAIN_CHAIN)
        kinds |= {amide: label.kind for amide, label in self.labels.items()}
        return self.roots.updated(
            replace(self.amides[amide.id], kind=kind)
            for amide, kind in sorted(kinds.items())
            if kind == MAIN_CHAIN or amide.id in self.roots.rows
        )

    def replay(self, decisions: Iterable[Decision]) -> tuple[list["Decisions"], list[str]]:
        """The state now and after each decision; and why any no longer holds."""
        states, lapsed = [self], []
        for decision in decisions:
            try:
                states.append(states[-1].after(decision))
            except PlaneopsError as error:
                states.append(states[-1])
                lapsed.append(f"A saved decision no longer holds, and is passed over: {error}")
        return states, lapsed

    def after(self, decision: Decision) -> "Decisions":
        """Raises if the decision contradicts the sequence or another placed stretch."""
        new = self._with(decision)
        new.numbers  # noqa: B018
        for amide, label in new.labels.items():
            if label.kind != MAIN_CHAIN and amide in new.named:
                raise PlaneopsError(f"You labelled {at(amide)} as {label.kind}. Clear it first.")
        return new

    def allows(self, amide: Amide, residue: int) -> bool:
        """Whether its stretch can be placed so, without going back on another decision."""
        try:
            self.after(Place(amide.position, residue))
        except PlaneopsError:
            return False
        return (amide, residue) not in self.forbidden

    def neighbour(self, amide: Amide, toward: str) -> Amide | None:
        return (self.links if toward == "c" else self._backward).get(amide)

    def welcomes(self, amide: Amide, candidate: Amide, toward: str) -> bool:
        """Whether a link can be made, without going back on another decision."""
        taken = self.neighbour(candidate, "c" if toward == "n" else "n") not in (None, amide)
        if taken or pair(amide, candidate, toward) in self.rejected:
            return False
        try:
            self.after(Accept((amide.position, candidate.position), toward))
        except PlaneopsError:
            return False
        return True

    def overrules(self, amide: Amide, candidate: Amide, toward: str) -> bool:
        """Whether the user has decided anything that speaks against the program's step."""
        if linked := self.neighbour(amide, toward):
            return linked != candidate
        adjusted = any(key[:2] == (amide, toward) for key in self.lines)
        return adjusted or not self.welcomes(amide, candidate, toward)

    def stretch(self, amide: Amide) -> list[Amide]:
        """All that are linked to an amide, from the N end."""
        while amide in self._backward:
            amide = self._backward[amide]
        found = [amide]
        while found[-1] in self.links:
            found.append(self.links[found[-1]])
        return found

    @cached_property
    def numbers(self) -> dict[Amide, int]:
        """The residue of each amide that the user placed, or linked to a placed one."""
        numbers: dict[Amide, int] = {}
        holders: dict[int, Amide] = {}
        for pinned, residue in self.pins.items():
            if numbers.get(pinned) == residue:
                continue
            stretch = self.stretch(pinned)
            for number, amide in enumerate(stretch, residue - stretch.index(pinned)):
                label = self.sequence.label(number)
                if number not in self.sequence.numbers:
                    raise PlaneopsError("The stretch would run past the end of the sequence.")
                if self.sequence.aa(number) == "P":
                    raise PlaneopsError(f"The stretch would run over {label}, which has no amide.")
                if (held := numbers.setdefault(amide, number)) != number:
                    other = self.sequence.label(held)
                    raise PlaneopsError(f"{at(amide)} cannot be {other} and {label}. Clear one.")
                if (holder := holders.setdefault(number, amide)) != amide:
                    raise PlaneopsError(f"{label} already has {at(holder)}. Clear that first.")
                if (amide, number) in self.forbidden:
                    raise PlaneopsError(f"You ruled out {at(amide)} for {label}. Clear it first.")
        for first, second in self.rejected:
            if first in numbers and holders.get(numbers[first] + 1) == second:
                raise PlaneopsError(
                    f"{at(first)} and {at(second)} cannot be both neighbours in the sequence and "
                    "a rejected link. Clear one of them."
                )
        return numbers

    @cached_property
    def _backward(self) -> dict[Amide, Amide]:
        return {second: first for first, second in self.links.items()}

    def _with(self, decision: Decision) -> "Decisions":
        match decision:
            case Propose():
                return self._proposed(decision)
            case Enter():
                return replace(self, shifts=(*self.shifts, (None, decision)))
            case Accept(positions, toward):
                self, amides = self._entered(positions, USER)
                for ends in pairwise(amides):
                    self = self._linked(*pair(*ends, toward))
                return self
            case Reject(here, candidate, toward):
                self, (amide, other) = self._entered([here, candidate], USER)
                ends = pair(amide, other, toward)
                links = dict(link for link in self.links.items() if link != ends)
                return replace(self, links=links, rejected=self.rejected | {ends})
        adds_root = isinstance(decision, Label) and decision.kind == MAIN_CHAIN
        self, (amide,) = self._entered([decision.amide], USER, REFITTED if adds_root else SAME_ROOT)
        match decision:
            case Place(_, residue):
                pins: Mapping[Amide, int] = {**self._pins_beside(amide), amide: residue}
                return replace(self, pins=pins, forbidden=self.forbidden - {(amide, residue)})
            case Forbid(_, residue):
                pins = self._pins_beside(amide) if self.numbers.get(amide) == residue else self.pins
                return replace(self, pins=pins, forbidden=self.forbidden | {(amide, residue)})
            case Adjust():
                line = replace(decision, amide=amide.position)
                return replace(self, shifts=(*self.shifts, (amide, line)))
            case Label():
                labels = {**self.labels, amide: replace(decision, amide=amide.position)}
                return replace(self if adds_root else self._cleared(amide), labels=labels)
            case Clear():
                return self._cleared(amide)

    def _entered(
        self, positions: Iterable[Position], origin: str, within: Floats = SAME_ROOT
    ) -> tuple["Decisions", list[Amide]]:
        """The amide at each position. Where there is none, one is added, to the stored digits."""
        found = []
        for position in positions:
            if not (amide := self.find(position, within)):
                place = stored(self.amides.seen(position))
                self = replace(self, amides=self.amides.adding([place], origin))
                *_, amide = self.amides
            found.append(amide)
        return self, found

    def _proposed(self, proposal: Propose) -> "Decisions":
        """Of two guesses beside one root, the farther gets an amide of its own."""
        places = [guess.amide for guess in proposal.guesses if guess.amide]
        taken = {root for place in places if (root := self.roots.find(place, REFITTED))}
        apart = [place for place in places if self.roots.find(place, SAME_ROOT) in taken]
        self = self._entered(apart, GAP_SEARCH, REFITTED)[0]
        guesses = {}
        for guess in proposal.guesses:
            self, guesses[guess.residue] = self._guess(guess)
        self, amides = self._entered([label.amide for label in proposal.labels], SPECTRA)
        labels = dict(zip(amides, proposal.labels, strict=True))
        bound = frozenset(self.numbers.items())
        return replace(self, guesses=guesses, guessed_labels=labels, bound=bound)

    def _guess(self, guess: Guess) -> tuple["Decisions", AssignedResidue]:
        """Its H and N stay as they were given."""
        amide, ppm = None, dict(guess.shifts)
        if guess.amide:
            self, (amide,) = self._entered([guess.amide], GAP_SEARCH)
            ppm = dict(zip("HN", guess.amide, strict=True)) | ppm
            width = self.amides.width
            folds = round((ppm["N"] - amide.N) / width) if width else 0
            amide = replace(amide, hsqc=(ppm["H"], ppm["N"] - folds * width), folds=folds)
        self, rivals = self._entered([place for place, _ in guess.runners_up], GAP_SEARCH)
        return self, AssignedResidue(
            guess.residue,
            amide,
            guess.probability,
            remark=guess.remark,
            runners_up=tuple(zip(rivals, (p for _, p in guess.runners_up), strict=True)),
            shifts={atom: AssignedShift(x, guess.probability) for atom, x in ppm.items()},
        )

    def _cleared(self, amide: Amide) -> "Decisions":
        return replace(
            self,
            links=dict(link for link in self.links.items() if amide not in link),
            rejected=frozenset(ends for ends in self.rejected if amide not in ends),
            pins={other: n for other, n in self.numbers.items() if other != amide},
            forbidden=frozenset(ban for ban in self.forbidden if ban[0] != amide),
            shifts=tuple(each for each in self.shifts if each[0] != amide),
            labels={other: each for other, each in self.labels.items() if other != amide},
        )

    def _linked(self, first: Amide, second: Amide) -> "Decisions":
        """The new link takes the place of any other at either end."""
        links = {a: b for a, b in self.links.items() if a != first and b != second}
        if first in replace(self, links=links).stretch(second):
            raise PlaneopsError(f"{at(first)} and {at(second)} are in one stretch already.")
        rejected = self.rejected - {(first, second)}
        return replace(self, links=links | {first: second}, rejected=rejected)

    def _pins_beside(self, amide: Amide) -> Mapping[Amide, int]:
        stretch = set(self.stretch(amide))
        return {other: n for other, n in self.pins.items() if other not in stretch}
