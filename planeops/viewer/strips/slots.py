"""Which strips of a session stand side by side: a root's candidates, or its neighbours."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count, takewhile

from planeops.figures.strip_layout import Slot, slots_of
from planeops.viewer.session import Session
from planeops.walk.steps import amide_of


def candidates(session: Session, most: int) -> list[Slot]:
    """The root, and on the side that it walks to the best; the chosen one is always among them."""
    if not session.here:
        return []
    first = max(0, session.chosen - most + 2)
    slots = [Slot(session.name(session.here, "root"), session.here.position)]
    for k, each in list(enumerate(session.candidates))[first : first + most - 1]:
        rank, amide = "✕" if session.is_rejected(each) else f"{k + 1}:", amide_of(each)
        name = session.name(amide).rpartition(" ")[2]  # there is no room for whose minor form it is
        slots.append(Slot(f"{rank} {name}".strip(": "), amide.position))
    slots += [Slot("", None)] * (most - len(slots))
    return slots if session.toward == "c" else slots[::-1]


def neighbours(session: Session, most: int) -> list[Slot]:
    """Around the residue in hand, in sequence order; for a root without one, its stretch."""
    if (residue := _in_hand(session)) is None:
        slots = stretch(session)
        k = session.stretch.index(session.here) if session.here else 0
    else:
        numbers = session.data.sequence.numbers
        slots, k = residues(session, numbers), residue - numbers[0]
    first = max(0, min(k - most // 2, len(slots) - most))
    return slots[first : first + most]


def stretch(session: Session) -> list[Slot]:
    """The whole run of assigned residues that is in hand, or else the roots that are linked."""
    if (residue := _in_hand(session)) is not None:
        is_assigned = session.result.assigned.__contains__
        run = [n for way in (-1, 1) for n in takewhile(is_assigned, count(residue + way, way))]
        return residues(session, sorted([residue, *run]))
    slots, linker = [], session.result.sample.linker
    for amide in session.stretch:
        own = linker.hypothesis(amide).own if session.is_root(amide) else {}
        shifts = {atom: shift.ppm for atom, shift in own.items()}
        slots.append(Slot(session.name(amide, "root"), amide.position, shifts))
    return slots


def residues(session: Session, numbers: Iterable[int]) -> list[Slot]:
    result = session.result
    probability = {n: residue.probability for n, residue in result.assigned.items()}
    slots = slots_of(result.backbone(), probability, numbers := list(numbers))
    amides = (result.residues[n].amide for n in numbers)
    return [replace(s, amide=a.position) if a else s for s, a in zip(slots, amides, strict=True)]


def _in_hand(session: Session) -> int | None:
    return session.residue if session.here else session.reviewed
