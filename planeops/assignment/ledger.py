"""What a list of decisions adds up to: stretches, their places, and the guesses around them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from planeops.assignment.study import Study
from planeops.errors import PlaneopsError
from planeops.mapping.knowledge.knowledge import Knowledge
from planeops.mapping.knowledge.statements import Link, Placement, at
from planeops.mapping.model.assignment import SAME_POSITION
from planeops.project.decisions import (
    Accept,
    Adjust,
    Amide,
    Clear,
    Decision,
    Forbid,
    Guess,
    Place,
    Propose,
    Reject,
)
from planeops.protein.sequence import Sequence
from planeops.systems.roots import Root

Pair = tuple[Amide, Amide]  # in the sequence's order


def root_at(study: Study, amide: Amide) -> Root | None:
    """The root that a stored position means. Unlike `Data.root`, it never takes a neighbour."""
    seen = amide[0], study.as_seen(amide[1])
    distances = np.linalg.norm((study.linker.amides - seen) / SAME_POSITION, axis=1)
    return study.linker.root(int(distances.argmin())) if distances.min() < 0.7 else None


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
    lines: Mapping[tuple[Amide, str, str], Adjust] = field(default_factory=dict)
    guesses: Mapping[int, Guess] = field(default_factory=dict)

    @classmethod
    def blank(cls, study: Study) -> "Ledger":
        @cache
        def find(amide: Amide) -> Amide | None:
            root = root_at(study, amide)
            return (root.H, root.N) if root else None

        return cls(study.dataset.sequence, find)

    def snap(self, amide: Amide) -> Amide:
        """Without a root there, the position itself, to the digits that are stored."""
        return self.find(amide) or (round(amide[0], 4), round(amide[1], 4))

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
    def assigned(self) -> dict[int, Guess]:
        """By residue: the user's amides, and the guesses that they leave standing."""
        found = {}
        # To confirm one of two residues on a root says nothing against the other.
        confirmed = {
            g.amide for n, g in self.guesses.items() if (g.amide, n) in self.numbers.items()
        }
        moved = self.numbers.keys() - confirmed
        for n, guess in self.guesses.items():
            amide, before = guess.amide, self.guesses.get(n - 1)
            if not amide or amide in moved or (amide, n) in self.forbidden:
                continue
            parted = before and (before.amide, amide) in self.rejected
            relinked = before and self.neighbour(amide, "n") not in (None, before.amide)
            if parted or relinked:
                guess = replace(guess, probability=0.0, remark="your links say otherwise")
            found[n] = guess
        return found | {n: Guess(n, amide, 1.0) for amide, n in self.numbers.items()}

    @cached_property
    def labels(self) -> dict[Amide, Guess]:
        """`assigned` by amide. Of two residues on one root, the user's, or else the likelier."""
        ranked = sorted(self.assigned.values(), key=lambda guess: guess.probability)
        ranked += [self.assigned[n] for n in self.numbers.values()]
        return {guess.amide: guess for guess in ranked if guess.amide}

    def knowledge(self) -> Knowledge:
        """For `planeops.assign`, which can be told only of amides that lie on a root."""

        def placements(these: Iterable[tuple[Amide, int]]) -> tuple[Placement, ...]:
            return tuple(Placement(n, amide) for amide, n in sorted(these) if self.find(amide))

        def links(these: Iterable[Pair]) -> tuple[Link, ...]:
            return tuple(Link(*ends) for ends in sorted(these) if all(map(self.find, ends)))

        return Knowledge(
            fixed=placements(self.numbers.items()),
            forbidden=placements(self.forbidden),
            fixed_links=links(self.links.items()),
            forbidden_links=links(self.rejected),
        )

    def rootless(self) -> list[str]:
        """A warning for each amide that `knowledge` has to leave out."""
        amides = sorted({*self.numbers, *self.links, *self._backward})
        return [
            f"No root lies at {at(amide)}, so the automatic assignment is not bound by it."
            for amide in amides
            if not self.find(amide)
        ]

    @cached_property
    def _backward(self) -> dict[Amide, Amide]:
        return {second: first for first, second in self.links.items()}

    def _with(self, decision: Decision) -> "Ledger":
        if isinstance(decision, Propose):
            guesses = (replace(g, amide=g.amide and self.snap(g.amide)) for g in decision.guesses)
            return replace(self, guesses={guess.residue: guess for guess in guesses})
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
            case Adjust(_, toward, atom):
                return replace(self, lines={**self.lines, (amide, toward, atom): decision})
            case Clear():
                return replace(
                    self,
                    links=dict(link for link in self.links.items() if amide not in link),
                    rejected=frozenset(ends for ends in self.rejected if amide not in ends),
                    pins={other: n for other, n in self.numbers.items() if other != amide},
                    forbidden=frozenset(ban for ban in self.forbidden if ban[0] != amide),
                    lines={key: line for key, line in self.lines.items() if key[0] != amide},
                )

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
