"""What a user can state of an amide, and which spin systems a position means."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.mapping.model.assignment import SAME_POSITION
from planeops.mapping.model.evidence import SpinSystem
from planeops.protein.sequence import AMINO_ACIDS, UNKNOWN, Sequence

Amide = tuple[float, float]  # H and N, in ppm

NEAR = {"H": 0.04, "N": 0.4}  # ppm: about a line width, by which a named amide may be off
TWINS = np.array([0.001, 0.01])  # ppm: the last digit that people write of a position


def at(amide: Amide) -> str:
    return f"{amide[0]:.3f}/{amide[1]:.2f}"


@dataclass(frozen=True)
class Placement:
    residue: int  # its number
    amide: Amide

    def __str__(self) -> str:
        return f"assignment of {at(self.amide)} to residue {self.residue}"


@dataclass(frozen=True)
class Link:
    first: Amide
    second: Amide  # of the next residue toward the C terminus

    def __str__(self) -> str:
        return f"link from {at(self.first)} to {at(self.second)}"


@dataclass(frozen=True)
class SeenShift:
    """A shift that the user read at an amide: of its own residue (0), or the one before (-1)."""

    amide: Amide
    offset: int
    atom: str
    ppm: float


@dataclass(frozen=True)
class ResidueType:
    """The types, in one-letter codes, that an amide's residue and the one before it may have."""

    amide: Amide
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
        after = f" after {_spelt(self.before)}" * (set(self.before) != set(AMINO_ACIDS))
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


class Positions:
    """Finds the spin systems at an amide's position."""

    def __init__(self, systems: tuple[SpinSystem, ...], tolerances: Mapping[str, float]) -> None:
        self.ppm = np.array([(system.H, system.N) for system in systems]).reshape(-1, 2)
        self.reach = np.array([tolerances.get(atom, ppm) for atom, ppm in NEAR.items()])

    def has(self, amide: Amide) -> bool:
        return bool((self._distances(amide) <= 1).any())

    def nearest(self, amide: Amide) -> list[int]:
        """The nearest spin system, and any others that share its very root."""
        return self._around(amide, TWINS)

    def overlapping(self, amide: Amide) -> list[int]:
        """The spin systems of the nearest HSQC peak, the nearest first."""
        return self._around(amide, SAME_POSITION)

    def _distances(self, amide: Amide) -> Floats:
        return np.hypot(*((self.ppm - amide) / self.reach).T)

    def _around(self, amide: Amide, within: Floats) -> list[int]:
        order = np.argsort(self._distances(amide), kind="stable")
        if not self.has(amide):
            hint = f"; the nearest is at {at(tuple(self.ppm[order[0]]))}" if len(order) else ""
            raise PlaneopsError(
                f"No spin system lies within {self.reach[0]:g} ppm in H and {self.reach[1]:g} in N "
                f"of the amide named as {at(amide)}{hint}. Give H and then N as the HSQC shows "
                "them, or widen the tolerances of H and N."
            )
        return order[(np.abs(self.ppm[order] - self.ppm[order[0]]) < within).all(axis=1)].tolist()
