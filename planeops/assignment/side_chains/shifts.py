"""From a strip's namings to its shifts, each with the probability that it is right.

A shift is right if an atom of its group lies within TOLERANCE of it, and both of a pair are right
only if each has an atom of its own. No shift is given without a peak.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from planeops.arrays import Floats
from planeops.assignment.side_chains.naming import Namings
from planeops.assignment.side_chains.strip import SHIFT_SCATTER
from planeops.certainty import CONFIDENT
from planeops.protein.side_chains import Group

TOLERANCE = {"C": 0.5, "H": 0.05}  # ppm
DRAWS = 500
SUREST = 1 - 1 / DRAWS  # no more can be told from so many
WORTH_NAMING = 0.2  # least probability of a best guess
# The power to which a shift's odds are raised. Real data hold faults that the model lacks: without
# this, claims between 0.9 and 0.99 were 5 points too sure on spectra drawn from real lists.
TRUST = 0.9
RIVAL = 0.1  # probability from which another atom is named as a peak's owner
BY_HAND, UNSURE = "set by hand", "it may lie beside this peak, or have none"


@dataclass(frozen=True)
class SideChainShift:
    """A methyl's protons are one atom, such as HG2 of Ile. Pairs are not stereospecific."""

    residue: int
    atom: str
    ppm: float
    probability: float
    remark: str = ""  # why it is doubtful


def shifts_of(residue: int, namings: Namings) -> Iterator[SideChainShift]:
    strip, draws, owners = namings.strip, namings.draws(DRAWS), namings.owners
    names = np.array([group.name for group in strip.groups])
    for k, group in enumerate(strip.groups):
        peaks = np.flatnonzero(owners[:, k] > RIVAL)
        own = draws[:, strip.members[:, k]]
        found = _likeliest(own, strip.ppm[peaks], strip.element)
        for atom, (ppm, chance, best) in zip(group.atoms, sorted(found), strict=False):
            rivals = names[(owners[peaks[best]] > RIVAL) & (names != group.name)]
            remark = f"its peak may be {' or '.join(rivals)}" if len(rivals) else UNSURE
            yield SideChainShift(residue, atom, ppm, chance, remark if chance < CONFIDENT else "")


def overruled(
    residue: int,
    groups: Iterable[Group],
    found: list[SideChainShift],
    by_hand: Mapping[str, float | None],
) -> Iterator[SideChainShift]:
    """A shift that the user sets takes the place of the nearest that was found for its group."""
    for group in groups:
        given = {atom: by_hand[atom] for atom in group.atoms if atom in by_hand}
        own = [shift for shift in found if shift.atom in group.atoms]
        for atom, ppm in given.items():
            if ppm is None:
                own = [shift for shift in own if shift.atom != atom]
                continue
            yield SideChainShift(residue, atom, ppm, 1.0, BY_HAND)
            if own:
                own.pop(int(np.argmin([abs(shift.ppm - ppm) for shift in own])))
        free = (atom for atom in group.atoms if atom not in given)
        yield from (replace(shift, atom=atom) for atom, shift in zip(free, own, strict=False))


def _likeliest(draws: Floats, peaks: Floats, element: str) -> Iterator[tuple[float, float, int]]:
    """For each of a group's atoms in turn: a shift, its probability, and the peak that gives it."""
    draws, tolerance, taken = draws.copy(), TOLERANCE[element], list[tuple[float, float]]()
    for _ in draws.T if len(peaks) else ():
        gaps = draws - peaks[:, None, None]  # (peak, draw, atom)
        near = np.abs(gaps) < tolerance
        # Other spectra, and the atoms that share the peak, move the shift off its top.
        moves = np.where(near, gaps, 0).sum(axis=(1, 2)) / np.maximum(near.sum(axis=(1, 2)), 1)
        shifts = peaks + moves
        for top, shift in taken:  # two atoms under one peak, of whichever spectrum, have one shift
            shifts[np.abs(peaks - top) < SHIFT_SCATTER[element]] = shift
        gaps = np.abs(draws - shifts[:, None, None])
        hits = gaps.min(axis=2) < tolerance
        best = int(hits.sum(axis=1).argmax())
        if (share := float(hits[best].mean())) < WORTH_NAMING:
            return
        trusted = share**TRUST / (share**TRUST + (1 - share) ** TRUST)
        yield float(shifts[best]), min(trusted, SUREST), best
        taken.append((peaks[best], shifts[best]))
        draws[hits[best], gaps[best, hits[best]].argmin(axis=1)] = np.inf
