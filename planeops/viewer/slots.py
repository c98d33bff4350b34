"""Which strips of a session stand side by side: a root's candidates, or its neighbours."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count, takewhile

from planeops import Root
from planeops.figures.strip_layout import Slot, slots_of
from planeops.mapping.model.evidence import CONFIDENT
from planeops.project.decisions import Amide
from planeops.viewer.session import Session, amide_of


def candidates(session: Session, most: int) -> list[Slot]:
    """The root, and on the side that it walks to the best; the chosen one is always among them."""
    if not session.here:
        return []
    first, slots = (
        max(0, session.chosen - most + 2),
        [Slot(name(session, session.here), session.here)],
    )
    for k, each in list(enumerate(session.candidates))[first : first + most - 1]:
        rank = "✕" if session.is_rejected(each) else f"{k + 1}:"
        slots.append(
            Slot(f"{rank} {name(session, amide_of(each), '')}".strip(": "), amide_of(each))
        )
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
        is_assigned = session.decided.assigned.__contains__
        run = [n for way in (-1, 1) for n in takewhile(is_assigned, count(residue + way, way))]
        return residues(session, sorted([residue, *run]))
    slots, linker = [], session.decided.sample.linker
    for amide in session.stretch:
        own = linker.hypothesis(Root(*amide)).own if session.is_root(amide) else {}
        slots.append(Slot(name(session, amide), amide, {a: x.ppm for a, x in own.items()}))
    return slots


def residues(session: Session, numbers: Iterable[int]) -> list[Slot]:
    assigned, numbers = session.decided.assigned, list(numbers)
    slots = slots_of(
        session.decided.shown, {n: g.probability for n, g in assigned.items()}, numbers
    )
    pairs = zip(numbers, slots, strict=True)
    return [replace(s, amide=assigned[n].amide) if n in assigned else s for n, s in pairs]


def name(session: Session, amide: Amide, otherwise: str = "root") -> str:
    if not (held := session.decided.holders.get(amide)):
        return otherwise
    return session.data.sequence.label(held.residue) + "?" * (held.probability < CONFIDENT)


def _in_hand(session: Session) -> int | None:
    return session.residue if session.here else session.reviewed
