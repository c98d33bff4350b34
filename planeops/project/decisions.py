"""What a user can decide, as it is stored: amides by their H and N, residues by their numbers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from planeops.amides import (
    MAIN_CHAIN,
    MINOR_FORM,
    SAME_POSITION,
    SPECTRA,
    UNEXPLAINED,
    Amides,
    Position,
    at,
)
from planeops.protein.sequence import Sequence

PEAK_KINDS = (MAIN_CHAIN, MINOR_FORM, "side chain", "artefact", UNEXPLAINED)


@dataclass(frozen=True)
class Accept:
    """Each amide is the neighbour of the one before it, toward the "n" or the "c" terminus."""

    amides: tuple[Position, ...]
    toward: str


@dataclass(frozen=True)
class Reject:
    amide: Position
    candidate: Position
    toward: str


@dataclass(frozen=True)
class Place:
    """An amide is a residue's, and the rest of its stretch follows."""

    amide: Position
    residue: int


@dataclass(frozen=True)
class Forbid:
    amide: Position
    residue: int


@dataclass(frozen=True)
class Adjust:
    """One line of a step: where it was dragged to, if anywhere, and whether its plane is used."""

    amide: Position
    toward: str
    atom: str
    ppm: float | None
    used: bool


@dataclass(frozen=True)
class Enter:
    """A residue's shift, as typed; None leaves it out."""

    residue: int
    atom: str
    ppm: float | None


@dataclass(frozen=True)
class Label:
    """What a peak of the HSQC is. To call any position "backbone" adds a root there."""

    amide: Position
    kind: str  # one of PEAK_KINDS
    residue: int | None = None  # whose minor form or side chain it is
    share: float = 0.0  # a minor form's height, over its residue's


@dataclass(frozen=True)
class Clear:
    """Forget all that was decided about an amide."""

    amide: Position


@dataclass(frozen=True)
class Guess:
    """What is held of one residue."""

    residue: int
    amide: Position | None
    probability: float
    shifts: Mapping[str, float] = field(default_factory=dict)  # by atom, where the peaks lie
    runners_up: tuple[tuple[Position, float], ...] = ()
    remark: str = ""


@dataclass(frozen=True)
class Propose:
    """An automatic assignment, which holds wherever the user has not decided otherwise."""

    guesses: tuple[Guess, ...]
    labels: tuple[Label, ...] = ()


Decision = Accept | Reject | Place | Forbid | Adjust | Enter | Label | Clear | Propose


def unexplained(peaks: Iterable[Position]) -> list[Label]:
    """One label for the peaks that share an amide."""
    found = Amides()
    for peak in peaks:
        if not found.find(peak, SAME_POSITION):
            found = found.adding([peak], SPECTRA)
    return [Label(amide.position, UNEXPLAINED) for amide in found]


def described(decision: Decision, sequence: Sequence) -> str:
    match decision:
        case Accept(amides):
            return f"linking {at(amides[0])} to {at(amides[-1])}"
        case Reject(amide, candidate):
            return f"rejecting the link of {at(amide)} to {at(candidate)}"
        case Place(amide, residue):
            return f"placing {at(amide)} at {sequence.label(residue)}"
        case Forbid(amide, residue):
            return f"ruling out {sequence.label(residue)} for {at(amide)}"
        case Adjust(amide, _, atom):
            return f"changing the {atom} line at {at(amide)}"
        case Enter(residue, atom):
            return f"typing the {atom} of {sequence.label(residue)}"
        case Label(amide, kind):
            return f"labelling {at(amide)} as {kind}"
        case Clear(amide):
            return f"clearing {at(amide)}"
        case Propose():
            return "the automatic assignment"
