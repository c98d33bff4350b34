"""From a strip's namings to its shifts, each with the probability that it is right.

A shift is right if an atom of its group lies within TOLERANCE of it, and both of a pair are right
only if each has an atom of its own. Only a peak's position is ever given.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planeops.arrays import Floats
from planeops.assignment.side_chains.naming import Namings
from planeops.protein.side_chains import Group

TOLERANCE = {"C": 0.5, "H": 0.05}  # ppm
DRAWS = 500
WORTH_NAMING = 0.2  # least probability of a best guess
RIVAL = 0.1  # probability from which another atom is named as a peak's owner


@dataclass(frozen=True)
class SideChainShift:
    """A methyl's protons are one atom, such as HG2 of Ile. Pairs are not stereospecific."""

    residue: int
    atom: str
    ppm: float
    probability: float
    remark: str = ""  # why it is doubtful


def shifts_of(residue: int, namings: Namings) -> Iterator[SideChainShift]:
    strip, share = namings.strip, namings.share
    draws, group_of = namings.draws(DRAWS), [g for g in strip.groups for _ in g.atoms]
    members = np.array([[each is group for group in strip.groups] for each in group_of])
    owners = np.tensordot(namings.weight.sum(axis=1), namings.under @ members, 1)  # (peak, group)
    for k, group in enumerate(strip.groups):
        peaks = np.flatnonzero(share[:, members[:, k]].sum(axis=1) > RIVAL)
        found = sorted(_likeliest(group, draws[:, members[:, k]], strip.ppm[peaks]))
        for atom, (ppm, probability, place) in zip(group.atoms, found, strict=False):
            own = owners[peaks[place]]
            rivals = [
                g.name
                for g, x in zip(strip.groups, own, strict=True)
                if g is not group and x > RIVAL
            ]
            remark = f"its peak may be {' or '.join(rivals)}" if rivals else ""
            yield SideChainShift(residue, atom, ppm, probability, remark)


def _likeliest(group: Group, draws: Floats, peaks: Floats) -> Iterator[tuple[float, float, int]]:
    """For each atom in turn: a shift, its probability, and which of the peaks gives it."""
    tolerance, draws = TOLERANCE[group.name[0]], draws.copy()
    for _ in group.atoms if len(peaks) else ():
        gaps = draws - peaks[:, None, None]  # (peak, draw, atom)
        near = np.abs(gaps) < tolerance
        # Other spectra, and the atoms that share the peak, move the shift off its top.
        ppm = peaks + np.where(near, gaps, 0).sum(axis=(1, 2)) / np.maximum(
            near.sum(axis=(1, 2)), 1
        )
        gaps = np.abs(draws - ppm[:, None, None])
        hits = gaps.min(axis=2) < tolerance
        best = int(hits.sum(axis=1).argmax())
        if hits[best].mean() < WORTH_NAMING:
            return
        yield float(ppm[best]), float(hits[best].mean()), best
        draws[hits[best], gaps[best, hits[best]].argmin(axis=1)] = np.inf
