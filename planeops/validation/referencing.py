"""Referencing offsets, fitted together with each residue's secondary structure.

A mean difference from random coil would take a helical protein for a mis-referenced one. But
structure moves CA and CB apart, and an offset moves them alike, so a joint fit can tell.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from planeops.protein.coil import ATOMS
from planeops.protein.expected import TAILS, Expected
from planeops.protein.shifts import ShiftList

# The atoms that share a reference. Carbonyls come from spectra of their own, so may differ.
GROUPS = {"H": ("H", "HA"), "N": ("N",), "CA/CB": ("CA", "CB"), "C'": ("C",)}
# Offsets that well-referenced proteins seldom reach; temperature and fold move H and N too.
TOLERATED_PPM = {"H": 0.25, "N": 1.5, "CA/CB": 0.5, "C'": 0.7}
CARBONYL_PPM = 165.0
ROUNDS = 30


@dataclass(frozen=True)
class Offset:
    """How much too high the shifts of a group of nuclei read."""

    nuclei: str
    ppm: float
    error: float

    @property
    def significant(self) -> bool:
        return abs(self.ppm) > max(TOLERATED_PPM[self.nuclei], 4 * self.error)

    @property
    def advice(self) -> str:
        like_deuterium = self.nuclei == "CA/CB" and -1.5 < self.ppm < 0
        return (
            f"The {self.nuclei} shifts read {abs(self.ppm):.2f} ppm too "
            f"{'high' if self.ppm > 0 else 'low'}, which the checks allow for. Check the "
            f"referencing{', and whether the protein is deuterated' if like_deuterium else ''}."
        )


def fit_offsets(shifts: ShiftList, expected: Expected) -> tuple[Offset, ...]:
    """Maximum likelihood, by expectation and maximisation from the median difference."""
    gaps = shifts.array(ATOMS)[expected.residue] - expected.centre
    seen = np.isfinite(gaps)
    member = np.array([[atom in group for group in GROUPS.values()] for atom in ATOMS], float)
    present = seen.any(axis=0) @ member > 0
    if not present.any():
        return ()
    member, gaps = member[:, present], np.nan_to_num(gaps)
    both = seen[:, :, None] & seen[:, None]
    scale = np.where(both, expected.scale, np.eye(len(ATOMS)))
    precision, count = np.linalg.inv(scale) * both, seen.sum(axis=1)
    prior = expected.weight / np.sqrt(np.linalg.det(scale))

    offsets = np.array([np.median(gaps[seen & (column > 0)]) for column in member.T])
    for _ in range(ROUNDS):
        left = gaps - member @ offsets
        distance = np.einsum("ka,kab,kb->k", left, precision, left)
        share = prior * (1 + distance / TAILS) ** (-(TAILS + count) / 2)
        share /= np.bincount(expected.residue, share)[expected.residue]
        weighted = (share * (TAILS + count) / (TAILS + distance))[:, None, None] * precision
        covariance = np.linalg.inv(member.T @ weighted.sum(axis=0) @ member)
        offsets = covariance @ member.T @ np.einsum("kab,kb->a", weighted, gaps)
    names, errors = np.array(list(GROUPS))[present].tolist(), np.sqrt(np.diag(covariance)).tolist()
    return tuple(map(Offset, names, offsets.tolist(), errors))


def rereferenced(shifts: ShiftList, offsets: Iterable[Offset]) -> ShiftList:
    """Without the significant offsets."""
    wrong = {offset.nuclei: offset.ppm for offset in offsets if offset.significant}
    ppm = {key: x - wrong.get(nuclei_of(key[1], x), 0) for key, x in shifts.ppm.items()}
    return replace(shifts, ppm=ppm)


def nuclei_of(atom: str, ppm: float) -> str:
    """The group whose reference a shift shares. Side chains follow the backbone."""
    if atom[0] != "C":
        return atom[0]
    return "C'" if ppm > CARBONYL_PPM else "CA/CB"
