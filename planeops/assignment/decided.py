"""The assignment as it stands: the user's decisions, and the guesses that they leave standing.

The window, its export and `planeops assign --decisions` all read it here.

A residue that the user placed has probability 1. A guess goes if its amide or its residue is
given to another. Two guesses that a link, or a rejected one, sets against each other share the
doubt. And where a guess has gone or lost in this way, the run of guesses to either side keeps
only the probability that it has on its own, until the rest is assigned again.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from planeops.assignment.ledger import Ledger
from planeops.assignment.read_shifts import shows
from planeops.assignment.sample import Sample
from planeops.assignment.user_roots import UserRoots
from planeops.mapping.knowledge.knowledge import Knowledge
from planeops.mapping.knowledge.statements import Link, Placement, SeenShift, at
from planeops.mapping.model.evidence import CONFIDENT, SEQUENTIAL
from planeops.project.decisions import BACKBONE, Adjust, Amide, Enter, Guess, Label
from planeops.protein.shifts import Atom, ShiftList
from planeops.systems.roots import Root
from planeops.walk.walking import fits

BY_HAND = "placed by hand"
CONTRADICTED = 0.98  # no guess is surer than this, once a decision speaks against it or its rival
NARROWEST_WINDOW = 8.0  # ppm of N: a shift this far from its root was unfolded, not moved
EVEN = 0.5  # the probability of a guess that only a withdrawn decision had made sure


@dataclass(frozen=True, eq=False)
class Decided:
    ledger: Ledger
    roots: UserRoots

    @cached_property
    def sample(self) -> Sample:
        return self.roots.for_walking(self.ledger)

    @cached_property
    def assigned(self) -> dict[int, Guess]:
        """By residue, those that have an amide."""
        placed = {n: Guess(n, a, 1.0, remark=BY_HAND) for a, n in self.ledger.numbers.items()}
        found = self._contested(self._standing() | placed)
        lost = {g.residue: g for g in self.ledger.proposal.guesses if _is_lost(g, found)}
        kept = {n: held for n, held in found.items() if n not in lost}
        for guess in lost.values():
            found |= self._without(guess, kept, -1) | self._without(guess, kept, 1)
        return dict(sorted(found.items()))

    @cached_property
    def holders(self) -> dict[Amide, Guess]:
        """`assigned` by amide. Of two residues on one root, the user's, or else the likelier."""
        ranked = sorted(self.assigned.values(), key=lambda g: (g.remark == BY_HAND, g.probability))
        return {guess.amide: guess for guess in ranked if guess.amide}

    @cached_property
    def labels(self) -> dict[Amide, Label]:
        """Of the peaks that are no residue's main amide."""
        guessed = {e.amide: e for e in self.ledger.proposal.labels if e.amide not in self.holders}
        labels = guessed | dict(self.ledger.labels)
        return {
            a: e for a, e in labels.items() if e.kind != BACKBONE and a not in self.ledger.named
        }

    @cached_property
    def doubtful(self) -> list[int]:
        """The residues that should have an amide, and have no sure one."""
        sequence = self.ledger.sequence
        amides = (n for n in sequence.numbers[1:] if sequence.aa(n) != "P")
        return [n for n in amides if self.probability(n) < CONFIDENT]

    def probability(self, residue: int) -> float:
        return self.assigned[residue].probability if residue in self.assigned else 0.0

    def remark(self, residue: int) -> str:
        if held := self.assigned.get(residue):
            return held.remark
        guess = self.ledger.guesses.get(residue)
        return "" if not guess else "you took its amide away" if guess.amide else guess.remark

    def displaced(self, later: "Decided") -> list[Guess]:
        """The sure residues that a later state has left in doubt, or given another amide."""
        return [
            held
            for n, held in self.assigned.items()
            if held.probability >= CONFIDENT
            and (later.probability(n) < CONFIDENT or later.assigned[n].amide != held.amide)
        ]

    def set_by_hand(self, least: float = 0) -> dict[Atom, float | None]:
        """The latest that was typed, or dragged at an amide of at least this probability."""
        residues = defaultdict[Amide | None, list[int]](list)
        for n, held in self.assigned.items():
            residues[held.amide] += [n] * (held.probability >= least)
        found: dict[Atom, float | None] = {}
        for each in self.ledger.shifts:
            if isinstance(each, Enter):
                found[each.residue, each.atom] = each.ppm
            elif each in self._dragged:
                found |= {(n + _offset(each), each.atom): each.ppm for n in residues[each.amide]}
        return found

    @cached_property
    def shown(self) -> ShiftList:
        """The positions of all, however doubtful."""
        return self.positions()

    def positions(self, least: float = 0) -> ShiftList:
        """Of the amides that have at least this probability, each where the HSQC has it."""
        kept = {n: g.amide for n, g in self.assigned.items() if g.amide and g.probability >= least}
        guessed = {guess.amide: guess.shifts for guess in self.ledger.proposal.guesses}
        sequence, ppm = self.ledger.sequence, dict[Atom, float | None]()
        for n in sequence.numbers:
            if n in kept:
                own = self._guessed(n) == kept[n]
                given = self.ledger.guesses[n].shifts if own else guessed.get(kept[n], {})
                ppm |= {(n, a): given.get(a, x) for a, x in zip("HN", kept[n], strict=True)}
            for atom in self._given or SEQUENTIAL:
                ppm[n, atom] = self._ladder_shift(n, atom, kept.get(n), kept.get(n + 1))
        by_hand = self.set_by_hand(least).items()  # those of side chains are not shown here
        ppm |= {k: x for k, x in by_hand if k in ppm or k[1] in SEQUENTIAL}
        possible = (k for k in ppm if k[0] in sequence.numbers)
        possible = (k for k in possible if (sequence.aa(k[0]), k[1]) != ("G", "CB"))
        return ShiftList(sequence, {k: x for k in possible if (x := ppm[k]) is not None})

    def on_roots(self, positions: ShiftList) -> ShiftList:
        """With each amide where the 3D spectra have it, but for an aliased one's N."""
        ppm = dict(positions.ppm)
        for n, held in self.assigned.items():
            if held.amide and (n, "H") in ppm:
                ppm[n, "H"] = held.amide[0]
                ppm[n, "N"] = ppm[n, "N"] if _aliased(held.amide, ppm[n, "N"]) else held.amide[1]
        return replace(positions, ppm=ppm)

    def in_hsqc(self, amide: Amide) -> Amide:
        """Where a root's peak is to be seen in the HSQC."""
        if not (held := self.holders.get(amide)):
            return amide
        h, n = (self.shown.ppm[held.residue, atom] for atom in "HN")
        return h, amide[1] if _aliased(amide, n) else n

    def by_hand(self) -> Iterator[tuple[str, str]]:
        """What rests on the user's word, as rows of a subject and a text."""
        label, placed = self.ledger.sequence.label, sorted(self.ledger.numbers.values())
        if placed:
            yield "placed, and so given probability 1", ", ".join(map(label, placed))
        for (n, atom), ppm in self.set_by_hand().items():
            yield f"{label(n)} {atom}", "left out" if ppm is None else "set"
        for amide, each in self.ledger.labels.items():
            whose = "" if each.residue is None else f" of {label(each.residue)}"
            yield at(amide), "added as a root" if each.kind == BACKBONE else each.kind + whose

    def knowledge(self) -> Knowledge:
        """What binds the automatic assignment, on `roots.for_mapping`."""
        ledger = self.ledger

        def is_root(amide: Amide) -> bool:
            if label := ledger.labels.get(amide):
                return label.kind == BACKBONE
            return amide in ledger.named or bool(ledger.find(amide))

        return Knowledge(
            fixed=tuple(Placement(n, amide) for amide, n in sorted(ledger.numbers.items())),
            forbidden=tuple(Placement(n, a) for a, n in sorted(ledger.forbidden) if is_root(a)),
            fixed_links=tuple(Link(*ends) for ends in sorted(ledger.links.items())),
            forbidden_links=tuple(
                Link(*e) for e in sorted(ledger.rejected) if all(map(is_root, e))
            ),
            shifts=tuple(self._seen()),
        )

    def _seen(self) -> Iterator[SeenShift]:
        """A typed shift is that of the sure amides which show it."""
        for each in self.ledger.shifts:
            if each.ppm is None or each.atom not in SEQUENTIAL:
                continue
            if isinstance(each, Enter):
                for offset in 0, -1:
                    held = self.assigned.get(each.residue - offset)
                    if held and held.amide and held.probability >= CONFIDENT:
                        yield SeenShift(held.amide, offset, each.atom, each.ppm)
            elif each in self._dragged:
                yield SeenShift(each.amide, _offset(each), each.atom, each.ppm)

    @cached_property
    def _dragged(self) -> set[Adjust]:
        return {line for line in self.ledger.lines.values() if line.used and line.ppm is not None}

    @cached_property
    def _given(self) -> list[str]:
        """The ladders that the automatic assignment gave. Any other it had reason to withhold."""
        given = {atom for guess in self.ledger.proposal.guesses for atom in guess.shifts}
        return [atom for atom in SEQUENTIAL if atom in given]

    def _ladder_shift(
        self, n: int, atom: str, own: Amide | None, after: Amide | None
    ) -> float | None:
        """As guessed, while the amides that showed it stand; or else as today's show it."""
        guess = self.ledger.guesses.get(n) if self._given else None
        guessed = guess.shifts.get(atom) if guess else None
        witnesses = {offset: amide for offset, amide in ((0, own), (-1, after)) if amide}
        if not witnesses:
            return None
        # A doubtful neighbour lends no shift to a sure residue.
        if own and self.probability(n + 1) < min(CONFIDENT, self.probability(n)):
            witnesses.pop(-1, None)
        following = self.assigned.get(n + 1)
        if guess and (own, following and following.amide) == (guess.amide, self._guessed(n + 1)):
            return guessed
        if guessed is not None and shows(
            self.sample.linker, tuple(witnesses.items()), atom, guessed
        ):
            return guessed
        return self.roots.read_shift(self.sample.linker, tuple(witnesses.items()), n, atom)

    def _guessed(self, residue: int) -> Amide | None:
        return guess.amide if (guess := self.ledger.guesses.get(residue)) else None

    def _standing(self) -> dict[int, Guess]:
        ledger, found = self.ledger, {}
        # To confirm one of two residues on a root says nothing against the other.
        gone = {a for a, n in ledger.numbers.items() if self._guessed(n) != a}
        gone |= {amide for amide, label in ledger.labels.items() if label.kind != BACKBONE}
        for n, guess in ledger.guesses.items():
            if guess.amide and guess.amide not in gone and (guess.amide, n) not in ledger.forbidden:
                withdrawn = (guess.amide, n) in ledger.bound
                found[n] = _at_most(guess, EVEN, "you had placed it") if withdrawn else guess
        return found

    def _contested(self, held: dict[int, Guess]) -> dict[int, Guess]:
        """Of two that cannot both be right, each has its probability given that not both are."""
        found = dict(held)
        for pair in self._conflicts(held):
            for one, other in pair, pair[::-1]:
                if one.remark != BY_HAND:
                    p, q = (min(each.probability, CONTRADICTED) for each in (one, other))
                    left = 0.0 if other.remark == BY_HAND else p * (1 - q) / (1 - p * q)
                    found[one.residue] = _at_most(found[one.residue], left, "your links differ")
        return found

    def _conflicts(self, held: dict[int, Guess]) -> Iterator[tuple[Guess, Guess]]:
        ledger, places = self.ledger, defaultdict(list)
        for n, guess in held.items():
            places[guess.amide].append(guess)
            if (last := held.get(n - 1)) and last.amide and guess.amide:
                relinked = ledger.neighbour(last.amide, "c") not in (None, guess.amide)
                relinked |= ledger.neighbour(guess.amide, "n") not in (None, last.amide)
                if relinked or (last.amide, guess.amide) in ledger.rejected:
                    yield last, guess
        for first, second in ledger.links.items():
            pairs = [(one, other) for one in places[first] for other in places[second]]
            if all(other.residue != one.residue + 1 for one, other in pairs):
                yield from pairs

    def _without(self, lost: Guess, held: dict[int, Guess], way: int) -> dict[int, Guess]:
        """The run of guesses on one side of a lost one, as sure as they are without it."""

        def goes_on(n: int) -> bool:
            return n in held and held[n].amide == self._guessed(n) and held[n].probability > EVEN

        numbers = self.ledger.sequence.numbers
        onward = range(lost.residue + way, numbers[-1 if way > 0 else 0] + way, way)
        run = [held[n] for n in sorted(takewhile(goes_on, onward))]
        if not run or any(g.remark == BY_HAND for g in run):
            return {}
        places = fits(self.sample.linker, [Root(*guess.amide) for guess in run if guess.amide])
        alone = sum(fit.probability for fit in places if fit.first == run[0].residue)
        why = f"it rested on {self.ledger.sequence.label(lost.residue)}"
        return {guess.residue: _at_most(guess, alone, why) for guess in run}


def _is_lost(guess: Guess, assigned: dict[int, Guess]) -> bool:
    """Whether it was likely enough for others to rest on, and no longer is."""
    held = assigned.get(guess.residue)
    stands = held and held.amide == guess.amide
    left = held.probability if held and stands else 0
    return guess.probability > EVEN and left < min(guess.probability, CONFIDENT)


def _at_most(guess: Guess, probability: float, why: str) -> Guess:
    if guess.probability <= probability:
        return guess
    remark = why if probability < CONFIDENT else guess.remark
    return replace(guess, probability=round(probability, 4), remark=remark)


def _aliased(amide: Amide, n: float) -> bool:
    return abs(n - amide[1]) > NARROWEST_WINDOW


def _offset(line: Adjust) -> int:
    return -1 if line.toward == "n" else 0
