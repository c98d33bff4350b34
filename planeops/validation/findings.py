"""What a check reports, and how strict the checks are."""

from dataclasses import asdict, dataclass
from typing import Literal

from planeops.errors import PlaneopsError

Status = Literal["consistent", "uncertain", "suspicious", "misassigned"]
STATUSES: tuple[Status, ...] = ("consistent", "uncertain", "suspicious", "misassigned")
FLAGGED = STATUSES[2:]


@dataclass(frozen=True)
class Finding:
    residue: int
    check: str  # "shift", "carbonyl", "name", "type", "order", "place", "segment" or "signal"
    status: Status
    reason: str


@dataclass(frozen=True)
class Thresholds:
    """The first six are those of Moseley, Sahota and Montelione (2004)."""

    shift: float = 0.001  # chi-square probability below which a shift is suspicious
    types: float = 0.999  # summed probability of the list of possible types
    order: float = 0.99  # least consistency of a rule of shift order
    linkage: int = 2  # matching shifts that join two residues into a segment
    ratio: float = 1000.0  # of a segment's likelihood to that at its best other place
    similarity: float = 0.5  # above which two stretches of sequence are alike
    misplaced: float = 0.5  # probability that a residue's shifts belong to another
    signal: float = 3.0  # least height of a peak, in standard deviations of the noise
    carbonyl: float = 0.005  # as `shift`, given the other shifts; chosen on the tuning entries

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            low, high = (1, 1e300) if name in ("linkage", "ratio", "signal") else (0, 1)
            if not low <= value <= high:
                wanted = "1 or more" if low else "a probability from 0 to 1"
                raise PlaneopsError(f"The threshold {name} is {value:g}. Give {wanted}.")


DEFAULTS = Thresholds()
