"""Which shifts a list lacks, and which amides overlap."""

from dataclasses import dataclass

import numpy as np

from planeops.protein.atoms import ATOMS_OF
from planeops.protein.shifts import Atom, ShiftList

KINDS = ("H", "N", "CA", "CB", "C", "HA", "side-chain H", "side-chain C", "side-chain N")
# Atoms that routine experiments do not show: exchanging protons, and those that bear no proton.
SELDOM_SEEN = {
    "C": "HG",
    "D": "CG HD2",
    "E": "CD HE2",
    "F": "CG",
    "H": "CG ND1 HD1 NE2 HE2",
    "K": "NZ HZ1 HZ2 HZ3",
    "N": "CG",
    "P": "N",
    "Q": "CD",
    "R": "CZ NH1 HH11 HH12 NH2 HH21 HH22",
    "S": "HG",
    "T": "HG1",
    "W": "CG CD2 CE2",
    "Y": "CG CZ HH",
}
OVERLAP_PPM = (0.02, 0.2)  # in H and N: about a line width


@dataclass(frozen=True)
class Completeness:
    kind: str
    assigned: int
    missing: tuple[Atom, ...]

    @property
    def share(self) -> float:
        return self.assigned / (self.assigned + len(self.missing))


def completeness(shifts: ShiftList) -> tuple[Completeness, ...]:
    """For each kind of atom of which the list has any."""
    sequence = shifts.sequence
    wanted: dict[str, list[Atom]] = {kind: [] for kind in KINDS}
    for residue in sequence.numbers:
        aa = sequence.aa(residue)
        unseen = SELDOM_SEEN.get(aa, "").split() + (["H", "N"] if residue == sequence.first else [])
        for atom in (*ATOMS_OF[aa][:4], "HA") if aa == "G" else ATOMS_OF[aa]:
            if atom not in unseen:
                wanted[atom if atom in KINDS else f"side-chain {atom[0]}"].append((residue, atom))
    missing = {k: tuple(a for a in atoms if shifts.get(*a) is None) for k, atoms in wanted.items()}
    counts = {kind: len(wanted[kind]) - len(missing[kind]) for kind in KINDS}
    return tuple(Completeness(kind, n, missing[kind]) for kind, n in counts.items() if n)


def overlaps(shifts: ShiftList) -> dict[int, list[int]]:
    """For each residue, the others whose amide gives the same HSQC peak."""
    amides = shifts.array(("H", "N")) / OVERLAP_PPM
    close = np.linalg.norm(amides[:, None] - amides, axis=2) < 1
    np.fill_diagonal(close, False)
    first = shifts.sequence.first
    return {first + k: (first + np.flatnonzero(row)).tolist() for k, row in enumerate(close)}
