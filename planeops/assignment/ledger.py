"""What a list of decisions adds up to: stretches, their places, and the shifts set by hand."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.statements import at
from planeops.project.decisions import (
    BACKBONE,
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
from planeops.project.session_format import DIGITS
from planeops.protein.sequence import Sequence

Pair = tuple[Amide, Amide]  # in the sequence's order
APART = 0.005, 0.05  # ppm of H and N: more than fitting anew moves a root, a tenth of a line


def pair(amide: Amide, neighbour: Amide, toward: str) -> Pair:
    return (amide, neighbour) if toward == "c" else (neighbour, amide)


@dataclass(frozen=True)
class Ledger:
    """`find` gives today's root for a stored position, or None if there is none."""

    sequence: Sequence
    find: Callable[[Amide], Amide | None]
    links: Mapping[Amide, Amide] = field(default_factory=dict)  # toward the C terminus
    rejected: frozenset[Pair] = frozenset()
    pins: Mapping[Amide, int] = field(default_factory=dict)
    forbidden: frozenset[tuple[Amide, int]] = frozenset()
    shifts: tuple[Adjust | Enter, ...] = ()  # the latest last
    labels: Mapping[Amide, Label] = field(default_factory=dict)
    added: frozenset[Amide] = frozenset()  # roots that stand on their own, even beside another
    proposal: Propose = Propose(())  # noqa: RUF009
    bound: frozenset[tuple[Amide, int]] = frozenset()  # the places that the proposal was given

    @cached_property
    def guesses(self) -> dict[int, Guess]:
        return {guess.residue: guess for guess in self.proposal.guesses}

    @cached_property
    def lines(self) -> dict[tuple[Amide, str, str], Adjust]:
        """By amide, direction and atom."""
        return {(s.amide, s.toward, s.atom): s for s in self.shifts if isinstance(s, Adjust)}

    @cached_property
    def named(self) -> frozenset[Amide]:
        """The amides that the user linked or placed."""
        return frozenset((*self.pins, *self.links, *self._backward))

    def snap(self, amide: Amide) -> Amide:
        """To an added root, or to one that was found, or else to the digits that are stored."""
        stored = _stored(amide)
        return stored if stored in self.added else self.find(amide) or stored

    def is_added(self, amide: Amide) -> bool:
        """Whether it is no root of those that the spectra alone give."""
        return amide in self.added or not self.find(amide)

    def replay(self, decisions: Iterable[Decision]) -> tuple[list["Ledger"], list[str]]:
        """This ledger and that after each decision; and why any no longer holds."""
        ledgers, lapsed = [self], []
        for decision in decisions:
            try:
                ledgers.append(ledgers[-1].after(decision))
            except PlaneopsError as error:
                ledgers.append(ledgers[-1])
                lapsed.append(f"A saved decision no longer holds, and is passed over: {error}")
        return ledgers, lapsed

    def after(self, decision: Decision) -> "Ledger":
        """Raises if the decision contradicts the sequence or another placed stretch."""
        new = self._with(decision)
        new.numbers  # noqa: B018
        for amide, label in new.labels.items():
            if label.kind != BACKBONE and amide in new.named:
                raise PlaneopsError(f"You labelled {at(amide)} as {label.kind}. Clear it first.")
        return new

    def allows(self, amide: Amide, residue: int) -> bool:
        """Whether its stretch can be placed so, without going back on another decision."""
        try:
            self.after(Place(amide, residue))
        except PlaneopsError:
            return False
        return (amide, residue) not in self.forbidden

    def neighbour(self, amide: Amide, toward: str) -> Amide | None:
        return (self.links if toward == "c" else self._backward).get(amide)

    def overrules(self, amide: Amide, candidate: Amide, toward: str) -> bool:
        """Whether the user has decided anything that speaks against the program's step."""
        if linked := self.neighbour(amide, toward):
            return linked != candidate
        return (
            pair(amide, candidate, toward) in self.rejected
            or self.neighbour(candidate, "c" if toward == "n" else "n") is not None
            or any(key[:2] == (amide, toward) for key in self.lines)
        )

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

    def _with(self, decision: Decision) -> "Ledger":
        if isinstance(decision, Propose):
            return self._proposed(decision)
        if isinstance(decision, Label) and decision.kind == BACKBONE:
            apart = not _coincide(decision.amide, self.find(decision.amide))
            self = replace(
                self, added=self.added | {_stored(decision.amide)} if apart else self.added
            )
        if isinstance(decision, Enter):
            return replace(self, shifts=(*self.shifts, decision))
        if isinstance(decision, Accept):
            new = self
            for ends in pairwise(map(self.snap, decision.amides)):
                new = new._linked(*pair(*ends, decision.toward))
            return new
        amide = self.snap(decision.amide)
        match decision:
            case Reject(_, candidate, toward):
                ends = pair(amide, self.snap(candidate), toward)
                links = dict(link for link in self.links.items() if link != ends)
                return replace(self, links=links, rejected=self.rejected | {ends})
            case Place(_, residue):
                pins: Mapping[Amide, int] = {**self._pins_beside(amide), amide: residue}
                return replace(self, pins=pins, forbidden=self.forbidden - {(amide, residue)})
            case Forbid(_, residue):
                pins = self._pins_beside(amide) if self.numbers.get(amide) == residue else self.pins
                return replace(self, pins=pins, forbidden=self.forbidden | {(amide, residue)})
            case Adjust():
                return replace(self, shifts=(*self.shifts, replace(decision, amide=amide)))
            case Label(_, kind):
                new = self if kind == BACKBONE else self._with(Clear(amide))
                return replace(new, labels={**self.labels, amide: replace(decision, amide=amide)})
            case Clear():
                return replace(
                    self,
                    links=dict(link for link in self.links.items() if amide not in link),
                    rejected=frozenset(ends for ends in self.rejected if amide not in ends),
                    pins={other: n for other, n in self.numbers.items() if other != amide},
                    forbidden=frozenset(ban for ban in self.forbidden if ban[0] != amide),
                    shifts=tuple(s for s in self.shifts if getattr(s, "amide", None) != amide),
                    labels={other: each for other, each in self.labels.items() if other != amide},
                )

    def _proposed(self, proposal: Propose) -> "Ledger":
        """Of two amides on one root, the farther has a root of its own, if it lies apart."""
        amides = [guess.amide for guess in proposal.guesses if guess.amide]
        taken = {root for a in amides if (root := self.find(a)) and _coincide(a, root)}
        apart = (a for a in amides if (root := self.find(a)) in taken and not _coincide(a, root))
        new = replace(self, added=self.added | set(map(_stored, apart)))
        guesses = tuple(map(new._on_its_root, proposal.guesses))
        labels = tuple(replace(each, amide=new.snap(each.amide)) for each in proposal.labels)
        bound = frozenset(self.numbers.items())
        return replace(new, proposal=Propose(guesses, labels), bound=bound)

    def _on_its_root(self, guess: Guess) -> Guess:
        """Its own H and N stay as they were given."""
        if not guess.amide:
            return guess
        shifts = {**dict(zip("HN", guess.amide, strict=True)), **guess.shifts}
        # An added root keeps its H even if the assignment has unfolded its N.
        added = (a for a in self.named if a[0] == guess.amide[0] and self.is_added(a))
        return replace(guess, amide=next(added, self.snap(guess.amide)), shifts=shifts)

    def _linked(self, first: Amide, second: Amide) -> "Ledger":
        """The new link takes the place of any other at either end."""
        links = {a: b for a, b in self.links.items() if a != first and b != second}
        if first in replace(self, links=links).stretch(second):
            raise PlaneopsError(f"{at(first)} and {at(second)} are in one stretch already.")
        rejected = self.rejected - {(first, second)}
        return replace(self, links=links | {first: second}, rejected=rejected)

    def _pins_beside(self, amide: Amide) -> Mapping[Amide, int]:
        stretch = set(self.stretch(amide))
        return {other: n for other, n in self.pins.items() if other not in stretch}


def _stored(amide: Amide) -> Amide:
    return round(amide[0], DIGITS), round(amide[1], DIGITS)


def _coincide(amide: Amide, root: Amide | None) -> bool:
    return bool(
        root and all(abs(a - b) < gap for a, b, gap in zip(amide, root, APART, strict=True))
    )
