"""What a user can state of an amide."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from planeops.amides import Amide, Position, at
from planeops.errors import PlaneopsError
from planeops.protein.sequence import AMINO_ACIDS, UNKNOWN, Sequence

Named = Position | Amide  # users give H and N, and `knowledge.located` finds the row


@dataclass(frozen=True)
class Placement:
    residue: int  # its number
    amide: Named

    def __str__(self) -> str:
        return f"assignment of {at(self.amide)} to residue {self.residue}"


@dataclass(frozen=True)
class Link:
    first: Named
    second: Named  # of the next residue toward the C terminus

    def __str__(self) -> str:
        return f"link from {at(self.first)} to {at(self.second)}"


@dataclass(frozen=True)
class SeenShift:
    """A shift that the user read at an amide: of its own residue (0), or the one before (-1)."""

    amide: Named
    offset: int
    atom: str
    ppm: float


@dataclass(frozen=True)
class ResidueType:
    """The types, in one-letter codes, that an amide's residue and the one before it may have."""

    amide: Named
    own: str = AMINO_ACIDS
    before: str = AMINO_ACIDS
    listed: bool = False  # one of a list's peaks, which need not all be those of spin systems

    def __post_init__(self) -> None:
        if not all(types and set(types) <= set(AMINO_ACIDS) for types in (self.own, self.before)):
            raise PlaneopsError(
                f"The type of {at(self.amide)} is {self.own!r} after {self.before!r}. "
                'Give at least one one-letter code in capitals, such as "LV".'
            )

    def __str__(self) -> str:
        after = "" if set(self.before) == set(AMINO_ACIDS) else f" after {_spelt(self.before)}"
        return f"type of {at(self.amide)} as {_spelt(self.own)}{after}"

    def fits(self, sequence: Sequence) -> np.ndarray:
        """For each residue, whether it could be this amide's."""
        letters = np.array([UNKNOWN, *sequence.letters])
        own, before = (np.isin(letters, [*types, UNKNOWN]) for types in (self.own, self.before))
        return own[1:] & before[:-1]


def _spelt(types: str) -> str:
    others = sorted(set(AMINO_ACIDS) - set(types))
    if len(others) >= len(types):
        return "/".join(types)
    return f"anything but {'/'.join(others)}" if others else "anything"


def amides_in(statement: Any) -> dict[str, Any]:
    """By the names of their fields."""
    return {key: x for key, x in vars(statement).items() if key in ("amide", "first", "second")}
