"""What a user can decide. Amides go by their H and N in ppm, and residues by their numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from planeops.mapping.knowledge.statements import Amide


@dataclass(frozen=True)
class Accept:
    """Each amide is the neighbour of the one before it, toward the "n" or the "c" terminus."""

    amides: tuple[Amide, ...]
    toward: str


@dataclass(frozen=True)
class Reject:
    amide: Amide
    candidate: Amide
    toward: str


@dataclass(frozen=True)
class Place:
    """An amide is a residue's, and the rest of its stretch follows."""

    amide: Amide
    residue: int


@dataclass(frozen=True)
class Forbid:
    amide: Amide
    residue: int


@dataclass(frozen=True)
class Adjust:
    """One line of a step: where it was dragged to, if anywhere, and whether its plane is used."""

    amide: Amide
    toward: str
    atom: str
    ppm: float | None
    used: bool


@dataclass(frozen=True)
class Clear:
    """Forget all that was decided about an amide."""

    amide: Amide


@dataclass(frozen=True)
class Guess:
    """What is held of one residue."""

    residue: int
    amide: Amide | None
    probability: float
    carbons: Mapping[str, float] = field(default_factory=dict)
    runners_up: tuple[tuple[Amide, float], ...] = ()
    remark: str = ""


@dataclass(frozen=True)
class Propose:
    """An automatic assignment, which holds wherever the user has not decided otherwise."""

    guesses: tuple[Guess, ...]


Decision = Accept | Reject | Place | Forbid | Adjust | Clear | Propose
