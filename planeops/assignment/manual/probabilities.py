"""Each residue's amide and probability: the user's places, and the guesses that they leave.

A residue that the user placed has probability 1. A guess goes if its amide or its residue is
given to another. Two guesses that a link, or a rejected one, sets against each other share the
doubt. And where a guess has gone or lost in this way, the run of guesses to either side keeps
only the probability that it has on its own, until the rest is assigned again.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, takewhile

from planeops.amides import MAIN_CHAIN
from planeops.assignment.manual.decisions import Decisions
from planeops.assignment.result import MANUAL, SURE, AssignedResidue, Residues
from planeops.certainty import CONFIDENT, EVEN
from planeops.walk.linker import Linker
from planeops.walk.walking import fits

CONTRADICTED = 0.98  # no guess is surer than this, once a decision speaks against it or its rival


def held_by(decisions: Decisions, linker: Linker) -> Residues:
    """The residues that have an amide."""
    guesses = decisions.guesses.values()
    rows = {guess.amide: guess.amide for guess in guesses}  # these have their HSQC peaks
    placed = {
        n: AssignedResidue(n, rows.get(amide, amide), 1.0, MANUAL, "placed by hand")
        for amide, n in decisions.numbers.items()
    }
    found = _contested(decisions, dict(_standing(decisions)) | placed)
    lost = [g.number for g in guesses if g.probability > EVEN and not stands(g, found)]
    kept = {n: held for n, held in found.items() if n not in lost}
    for n, way in ((n, way) for n in lost for way in (-1, 1)):
        found |= _without(decisions, linker, kept, n, way)
    return dict(sorted(found.items()))


def stands(earlier: AssignedResidue, held: Residues) -> bool:
    """Whether a residue still has its amide, or none; and is as likely as it was, or sure."""
    now = held.get(earlier.number, AssignedResidue(earlier.number))
    return now.amide == earlier.amide and now.probability >= min(earlier.probability, CONFIDENT)


def displaced(earlier: Residues, later: Residues) -> list[int]:
    """The sure residues that have been left in doubt, or given another amide."""
    return [n for n, each in earlier.items() if each.status == SURE and not stands(each, later)]


def _standing(decisions: Decisions) -> Iterator[tuple[int, AssignedResidue]]:
    guessed = {(guess.amide, n) for n, guess in decisions.guesses.items()}
    # To confirm one of two residues on a root says nothing against the other.
    gone = {amide for amide, n in decisions.numbers.items() if (amide, n) not in guessed}
    gone |= {amide for amide, label in decisions.labels.items() if label.kind != MAIN_CHAIN}
    for n, guess in decisions.guesses.items():
        if guess.amide and guess.amide not in gone and (guess.amide, n) not in decisions.forbidden:
            withdrawn = (guess.amide, n) in decisions.bound
            yield n, _at_most(guess, EVEN, "you had placed it") if withdrawn else guess


def _contested(decisions: Decisions, held: Residues) -> Residues:
    """Of two that cannot both be right, each has its probability given that not both are."""
    found = dict(held)
    for pair in _conflicts(decisions, held):
        for one, other in pair, pair[::-1]:
            if one.source != MANUAL:
                p, q = (min(each.probability, CONTRADICTED) for each in (one, other))
                left = 0.0 if other.source == MANUAL else p * (1 - q) / (1 - p * q)
                found[one.number] = _at_most(found[one.number], left, "your links differ")
    return found


def _conflicts(decisions: Decisions, held: Residues) -> Iterator[tuple[AssignedResidue, ...]]:
    places = defaultdict(list)
    for n, guess in held.items():
        places[guess.amide].append(guess)
        if (last := held.get(n - 1)) and last.amide and guess.amide:
            relinked = decisions.neighbour(last.amide, "c") not in (None, guess.amide)
            relinked |= decisions.neighbour(guess.amide, "n") not in (None, last.amide)
            if relinked or (last.amide, guess.amide) in decisions.rejected:
                yield last, guess
    for first, second in decisions.links.items():
        pairs = [(one, other) for one in places[first] for other in places[second]]
        if all(other.number != one.number + 1 for one, other in pairs):
            yield from pairs


def _without(decisions: Decisions, linker: Linker, held: Residues, lost: int, way: int) -> Residues:
    """The run of guesses on one side of a lost one, as sure as they are without it."""

    def goes_on(n: int) -> bool:
        guess = decisions.guesses.get(n)
        same = guess is not None and n in held and held[n].amide == guess.amide
        return same and held[n].probability > EVEN

    run = [held[n] for n in sorted(takewhile(goes_on, count(lost + way, way)))]
    if not run or any(guess.source == MANUAL for guess in run):
        return {}
    places = fits(linker, [guess.amide for guess in run])
    alone = sum(fit.probability for fit in places if fit.first == run[0].number)
    why = f"it rested on {decisions.sequence.label(lost)}"
    return {guess.number: _at_most(guess, alone, why) for guess in run}


def _at_most(guess: AssignedResidue, probability: float, why: str) -> AssignedResidue:
    if guess.probability <= probability:
        return guess
    remark = why if probability < CONFIDENT else guess.remark
    return replace(guess, probability=round(probability, 4), remark=remark)
