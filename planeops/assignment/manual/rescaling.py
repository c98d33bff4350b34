"""How the ppm scales have moved since work was saved, by the roots that it kept as landmarks.

The commonest gap from a landmark to a root is taken as the offset of H and N, if it brings more
landmarks onto roots than chance would. Carbons and HA then follow from the shifts that the matched
roots show.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree
from scipy.special import bdtrc

from planeops.amides import Position
from planeops.arrays import Floats
from planeops.assignment.sample import Sample
from planeops.mapping.model.evidence import Shift
from planeops.offsets import commonest
from planeops.project.session_format import DIGITS, Landmark

REFERENCES = {"H": "H", "N": "N", "CA": "CA", "CB": "CA", "C": "C", "HA": "HA"}
# ppm by which a new fit moves a root or a shift. No smaller offset is worth a change.
LEAST_OFFSET = {"H": 0.003, "N": 0.03, "CA": 0.03, "C": 0.02, "HA": 0.005}
MATCHED = 2 * np.array([LEAST_OFFSET["H"], LEAST_OFFSET["N"]])
VOTERS = 40  # landmarks that suggest offsets; any one that still is a root suggests the right one
LEAST_SHARE = 0.5  # of the landmarks that must meet a root
# In units of MATCHED: the farthest that a root counts as met, the last digit that is stored, and
# the reach within which the roots' crowding is measured.
FARTHEST, DIGIT, CROWD = 2.0, 0.03, 20.0
BY_CHANCE, UNMOVED_BY_CHANCE = 0.002, 0.02  # that are accepted; spectra are mostly as they were


@dataclass(frozen=True)
class Rescaling:
    """`offsets` has the ppm to add, for the references that could be compared."""

    offsets: Mapping[str, float] = field(default_factory=dict)
    mirrored: bool = False  # nitrogen changes its sign first

    def __bool__(self) -> bool:
        return self.mirrored or any(self.offsets.values())

    def __str__(self) -> str:
        moves = [f"{a} by {x:+.3f} ppm" for a, x in self.offsets.items() if x]
        if self.mirrored:
            moves = [m for m in moves if m[0] != "N"]
            moves.append(f"N mirrored about {self.offsets['N'] / 2:.2f} ppm")
        return ", ".join(moves).replace("CA by", "CA and CB by").replace("C by", "C' by")

    def shift(self, atom: str, ppm: float) -> float:
        sign = -1 if self.mirrored and atom == "N" else 1
        return round(sign * ppm + self.offsets.get(REFERENCES[atom], 0), DIGITS)

    def amide(self, amide: Position) -> Position:
        return self.shift("H", amide[0]), self.shift("N", amide[1])


def landmarks_of(sample: Sample) -> tuple[Landmark, ...]:
    def shifts(seen: Mapping[str, Shift]) -> dict[str, float]:
        return {atom: seen[atom].ppm for atom in LEAST_OFFSET if atom in seen}

    systems = sample.systems().evidence.systems
    return tuple(Landmark((s.H, s.N), shifts(s.hypotheses[0].before)) for s in systems)


def rescaling(old: Sequence[Landmark], new: Sequence[Landmark]) -> Rescaling | None:
    """None if the old landmarks cannot be told among the new."""
    if not old:
        return Rescaling()
    before, tree = np.array([e.amide for e in old]), KDTree([e.amide / MATCHED for e in new])
    for mirrored in False, True:
        seen = before * (1, -1 if mirrored else 1) / MATCHED
        if (offset := _offset(seen, tree)) is None:
            continue
        distances, nearest = tree.query(seen + offset)
        matched = np.flatnonzero(distances < 1).tolist()
        pairs = [(old[k].shifts, new[nearest[k]].shifts) for k in matched]
        gaps = dict(zip("HN", ((tree.data[nearest] - seen)[matched] * MATCHED).T, strict=True))
        for atom in "CA", "C", "HA":
            gaps[atom] = [b[atom] - a[atom] for a, b in pairs if atom in a and atom in b]
        medians = {a: round(float(np.median(x)), DIGITS) for a, x in gaps.items() if len(x)}
        offsets = {a: x if abs(x) > LEAST_OFFSET[a] else 0.0 for a, x in medians.items()}
        return Rescaling(offsets, mirrored)
    return None


def _offset(seen: Floats, tree: KDTree) -> Floats | None:
    """In units of MATCHED."""
    voters = seen[:: -(-len(seen) // VOTERS)]
    there = np.sort(tree.query(voters, distance_upper_bound=FARTHEST)[0])
    unmoved = np.zeros(2) if _chance(there, tree) < UNMOVED_BY_CHANCE else None
    if unmoved is not None and np.median(there) < DIGIT:
        return unmoved
    middle = tree.data.mean(axis=0) - voters.mean(axis=0)  # a mirror's offset is large
    limit = np.ptp(tree.data, axis=0) / 2 + FARTHEST
    offset = middle + commonest(voters + middle, tree.data, np.ones(2), limit)[0]
    distances = np.sort(tree.query(voters + offset, distance_upper_bound=FARTHEST)[0])
    # One landmark meets a root by construction, so is no evidence; and any pair could have done.
    return offset if len(voters) * tree.n * _chance(distances[1:], tree) < BY_CHANCE else unmoved


def _chance(distances: Floats, tree: KDTree) -> float:
    """That most of some points, put anywhere among the roots, lie as near to one. Nearest first."""
    neighbours = (tree.count_neighbors(tree, CROWD) - tree.n + 1) / tree.n
    near = np.minimum(neighbours * (np.maximum(distances, DIGIT) / CROWD) ** 2, 1)
    counts = np.arange(1, len(distances) + 1)
    tails = bdtrc(counts - 1, len(distances), near)
    enough = (counts > LEAST_SHARE * len(distances) + 1) | (counts == len(distances))
    return float(tails[enough].min(initial=1))
