"""What the mapper is given: spin systems, links between them, and what to expect of each residue.

Spectra, peak lists and the user's decisions all arrive in this one form.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from planeops.amides import NO_ID, Amide
from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.protein.coil import ATOMS
from planeops.protein.expected import Expected
from planeops.protein.sequence import Sequence

SEQUENTIAL = ("CA", "CB", "C", "HA")  # the atoms that two successive amides can both see

# Until the mapping tells; all three were chosen on the benchmark.
SEEN_ODDS = 10.0  # that a residue with an amide has a spin system
RUN_ENDS = 0.3  # the odds against each separate gap: unseen amides come in runs, as in tags
SUBSTITUTED = 5e-4  # chance that a residue is of another type than the sequence says
ALIASED_ODDS = 0.3  # that a window was chosen so narrow as to alias an amide beyond it
LARGEST = 2200  # residues, with as many spin systems: the most that `make bench` has mapped
STRENGTHS = np.linspace(-3, 2, 21)  # at which the share of strays is learnt
EXTRA_RANGE = 1e-4, 1 - 1e-9  # no spin system is certainly a stray, or certainly not


@dataclass(frozen=True)
class Shift:
    ppm: float
    sd: float
    owned: float = 1.0  # the probability that its peaks are this amide's, where only position tells


@dataclass(frozen=True)
class ShiftHypothesis:
    """What an amide's peaks may mean: the shifts of its `own` residue i and of i-1, by atom."""

    own: Mapping[str, Shift]
    before: Mapping[str, Shift]
    # The log probability of the peaks given these shifts, less a constant for the spin system.
    log_weight: float = 0.0
    # The chance that the CB of i, and of i-1, has no peak although the residue is no glycine.
    cb_missed: tuple[float, float] = (0.1, 0.1)


@dataclass(frozen=True)
class SpinSystem:
    """An amide and the hypotheses of its peaks, the likeliest first."""

    H: float
    N: float
    hypotheses: tuple[ShiftHypothesis, ...]
    extra: float = 0.02  # prior probability of being no residue's main backbone amide
    strength: float | None = None  # log height of its peaks, against the typical amide's
    # On the scale of the hypotheses' weights: that there is no amide here, and its peaks are noise
    # or other amides'.
    log_void: float = -np.inf
    id: int = NO_ID  # its amide's, in the amide table

    @property
    def amide(self) -> Amide:
        return Amide(self.id, self.H, self.N)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Spin systems are referred to by their index, and residues by theirs in the sequence."""

    sequence: Sequence
    expected: Expected
    systems: tuple[SpinSystem, ...]
    # Log likelihood ratios beyond what the shifts say; minus infinity forbids.
    links: Floats | None = None  # (system, the system after it)
    bias: Floats | None = None  # (residue, system)
    fixed: Mapping[int, int] = field(default_factory=dict)  # residue: system
    joined: tuple[tuple[int, int], ...] = ()  # (system, the system after it), for certain
    seen_odds: float = SEEN_ODDS
    run_ends: float = RUN_ENDS
    substituted: float = SUBSTITUTED
    # By ATOMS: what the links have shown of the two measurements of one shift. The second reads
    # `skew` ppm too high, and their typical variance is `spread` times that stated.
    skew: Floats = field(default_factory=lambda: np.zeros(len(ATOMS)))
    spread: Floats = field(default_factory=lambda: np.ones(len(ATOMS)))
    finest: Mapping[str, float] = field(default_factory=dict)  # by atom: the least error, in ppm
    # At STRENGTHS: how many times more strays the mapping has shown than the systems' priors say.
    strays: Floats = field(default_factory=lambda: np.ones(len(STRENGTHS)))
    aliasing: float = 0.0  # ppm: the nitrogen window's width, if it may alias amides unnoticed
    holders: Floats | None = None  # (residue, 2): H and N of the amides that are sure; or NaN

    @cached_property
    def positions(self) -> Floats:
        """(system, 2): H and N."""
        return np.reshape([(system.H, system.N) for system in self.systems], (-1, 2))

    @cached_property
    def index(self) -> dict[Amide, int]:
        """Of each amide's spin system."""
        return {system.amide: k for k, system in enumerate(self.systems)}

    def stray_odds(self) -> Floats:
        """(system,): how many strays of its strength there are for each residue."""
        extra = np.clip([system.extra for system in self.systems], *EXTRA_RANGE)
        strengths = [system.strength or 0 for system in self.systems]
        learnt = np.interp(strengths, STRENGTHS, self.strays)
        # What is known to be a side chain's says nothing of other amides, nor they of it.
        return extra / (1 - extra) * np.where(extra < 1 / 2, learnt, 1)


def check_size(residues: int, systems: int) -> None:
    """Time and memory grow with the product of the two."""
    if max(residues, systems) * systems > LARGEST**2:
        raise PlaneopsError(
            f"{residues:,} residues with {systems:,} spin systems are too many: the limit is "
            f"{LARGEST:,} of each. Give the sequence and the peaks of one chain or domain."
        )
