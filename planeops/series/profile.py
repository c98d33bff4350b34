"""One measured value for each residue."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite, nan

from planeops.certainty import CONFIDENT
from planeops.protein.sequence import Sequence


@dataclass(frozen=True)
class Measured:
    value: float  # NaN if there is none; the remark then says why
    sd: float = nan
    probability: float = 0.0  # that the peaks which it rests on are this residue's
    remark: str = ""

    @property
    def sure(self) -> bool:
        return isfinite(self.value) and self.probability >= CONFIDENT


@dataclass(frozen=True, repr=False)
class AlongSequence:
    name: str  # of its column
    title: str  # with its unit
    sequence: Sequence
    residues: Mapping[int, Measured]  # all whose amides were known
    simulated: bool = False

    def sure(self) -> dict[int, float]:
        """The values that have a probability of 0.9 or more, by residue."""
        return {n: each.value for n, each in self.residues.items() if each.sure}
