"""Anchors: residues that can be found without a walk, because their dipeptide is unique.

The paper multiplies X's (i+1) spectrum by Y's (i) spectrum, and names three ways to fail. Here
the windows follow each residue's own neighbours and have tails, so a shift is never outside them;
amides are weighed by fit, not height, so weak ones count; and an amide's two residues are told
apart by spectrum, not by a NOT, so a pair of one type stays. Each amide is also wanted by the
sequence's other dipeptides, which removes most of what doubt is left. No link is used.
"""

from collections import Counter
from dataclasses import dataclass

from planeops.amides import Root, at
from planeops.certainty import CONFIDENT
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.scores import BLANK
from planeops.protein.sequence import UNKNOWN, Sequence

FOUND = 0.3  # probability below which an anchor has no position


@dataclass(frozen=True)
class Anchor:
    residue: int  # the number of the dipeptide's second residue
    dipeptide: str  # such as "LD", or "LDP" before a proline
    root: Root | None
    probability: float
    reason: str  # why there is no position, or why it is doubtful

    @property
    def label(self) -> str:
        """Such as "(L)D283", as the paper writes it."""
        before, own, *proline = list(self.dipeptide)
        return f"({before}){own}{self.residue}" + ("(P)" if proline else "")


def unique_dipeptides(sequence: Sequence) -> dict[int, str]:
    """By the second residue's number. A following proline makes a dipeptide another one."""
    found = {
        n: sequence.aa(n - 1) + sequence.aa(n) + ("P" if sequence.aa(n + 1) == "P" else "")
        for n in sequence.numbers[1:]
    }
    counts = Counter(found.values())
    return {n: d for n, d in found.items() if counts[d] == 1 and d[1] != "P" and UNKNOWN not in d}


def find_anchors(mapped: Assignment) -> tuple[Anchor, ...]:
    """From a mapping that has used no link."""
    pairs = unique_dipeptides(mapped.evidence.sequence).items()
    return tuple(_anchor(mapped, number, dipeptide) for number, dipeptide in pairs)


def _anchor(mapped: Assignment, number: int, dipeptide: str) -> Anchor:
    residue, systems = number - mapped.evidence.sequence.first, mapped.evidence.systems
    chance, rivals = float(mapped.probability[residue]), mapped.runners_up(residue, 1)
    if mapped.held[residue].sum() < 0.5:
        reason = "no free amide has the carbon shifts of both residues"
    elif rivals:
        rival = systems[rivals[0][0]]
        reason = f"the amide at {at(rival.amide)} also fits ({rivals[0][1]:.2f})"
    else:
        reason = "the amide also fits another dipeptide"
    if chance < FOUND or mapped.systems[residue] == BLANK:
        return Anchor(number, dipeptide, None, 0.0, reason)
    system = systems[mapped.systems[residue]]
    doubt = reason if chance < CONFIDENT else ""
    return Anchor(number, dipeptide, Root(system.H, system.N), chance, doubt)
