"""The amides that a series starts from, and the check that they are those of its first file."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.certainty import CONFIDENT
from planeops.errors import PlaneopsError
from planeops.notes import note
from planeops.protein.sequence import UNKNOWN, Sequence
from planeops.protein.shifts import ShiftList
from planeops.series.picks import Picks
from planeops.series.transfer import Transfer, transfer

NOTABLE_OFFSET = np.array([0.005, 0.05])  # ppm of H and N: more than lists are rounded by


@dataclass(frozen=True, eq=False)
class Known:
    sequence: Sequence
    numbers: Indices
    ppm: Floats  # (amide, 2)

    @classmethod
    def of(cls, shifts: ShiftList) -> "Known":
        ppm = shifts.array(("H", "N"))
        if not (whole := np.isfinite(ppm).all(axis=1)).any():
            raise PlaneopsError(f"{shifts.sequence.name} has no residue with both an H and an N.")
        return cls(shifts.sequence, np.array(shifts.sequence.numbers)[whole], ppm[whole])

    @cached_property
    def rows(self) -> dict[int, int]:
        return {number: row for row, number in enumerate(self.numbers.tolist())}

    def found_in(self, picks: Picks, name: str) -> Transfer:
        found = transfer(self.numbers.astype(float), self.ppm, picks)
        if not found.recognised:
            raise PlaneopsError(
                f"The shifts of {self.sequence.name} fit the peaks of {name} no better than by "
                "chance. Give shifts of this protein under like conditions, and check the "
                "spectrum's referencing and the direction of its axes."
            )
        if (np.abs(found.moves.offset) > NOTABLE_OFFSET).any():
            h, n = found.moves.offset
            note(f"{name} reads {h:+.3f} ppm in H and {n:+.2f} in N against the known shifts.")
        return found


def label(sequence: Sequence, residue: int, probability: float = 1.0) -> str:
    """As G7; as 7 if the type is not known; and as G7? if it is not sure."""
    return sequence.label(residue).removeprefix(UNKNOWN) + ("" if probability >= CONFIDENT else "?")
