"""Assigned chemical shifts."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from planeops.protein.sequence import Sequence

BACKBONE = ("H", "N", "CA", "CB", "C")

Atom = tuple[int, str]  # residue number and IUPAC name


@dataclass(frozen=True)
class ShiftList:
    """Shifts in ppm by residue number and IUPAC atom name, such as `ppm[23, "CA"]`.

    >>> ShiftList(Sequence("AG"), {(2, "HA2"): 3.5, (2, "HA3"): 4.5}).get(2, "HA")
    4.0
    """

    sequence: Sequence
    ppm: Mapping[Atom, float] = field(default_factory=dict)
    ambiguous: frozenset[Atom] = frozenset()  # may be exchanged with their prochiral partners
    duplicates: tuple[tuple[Atom, float], ...] = ()  # a file's further values for an atom in `ppm`
    skipped: tuple[str, ...] = ()  # a file's spin systems that have no place in the sequence
    notes: tuple[str, ...] = field(default=(), compare=False)  # what else of a file is not used
    warnings: tuple[str, ...] = field(default=(), compare=False)  # and what may matter
    errors: Mapping[Atom, float] = field(default_factory=dict, compare=False)  # ppm, where known
    # Leu and Val of which it is not known which methyl carbon carries which protons.
    unpaired: frozenset[int] = frozenset()

    def get(self, residue: int, atom: str) -> float | None:
        """A shift, if known. Glycine's HA is the mean of its two."""
        if atom == "HA" and (residue, atom) not in self.ppm:
            pair = [self.ppm[residue, a] for a in ("HA2", "HA3") if (residue, a) in self.ppm]
            return sum(pair) / len(pair) if pair else None
        return self.ppm.get((residue, atom))

    def array(self, atoms: Collection[str] = BACKBONE) -> NDArray[np.float64]:
        """A row for each residue of the sequence and a column an atom; NaN where unknown."""
        rows = [[self.get(residue, atom) for atom in atoms] for residue in self.sequence.numbers]
        return np.array(rows, float).reshape(len(self.sequence), len(atoms))

    def by_residue(self) -> dict[int, dict[str, float]]:
        """Every residue of the sequence, with whatever shifts it has."""
        residues: dict[int, dict[str, float]] = {number: {} for number in self.sequence.numbers}
        for (residue, atom), ppm in self.ppm.items():
            residues[residue][atom] = ppm
        return residues

    def labels(self) -> dict[str, tuple[float, float]]:
        """The H and N of each amide, by a name such as "G47"."""
        amides = (n for n in self.sequence.numbers if {(n, "H"), (n, "N")} <= self.ppm.keys())
        return {self.sequence.label(n): (self.ppm[n, "H"], self.ppm[n, "N"]) for n in amides}

    def only(self, residues: Iterable[int]) -> "ShiftList":
        """The shifts of these residues, on the whole sequence."""
        kept = set(residues)
        return replace(self, ppm={key: ppm for key, ppm in self.ppm.items() if key[0] in kept})
