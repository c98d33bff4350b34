"""Two shift lists of one protein: their offsets, their differences, and stretches that moved."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from difflib import SequenceMatcher
from itertools import groupby
from math import nan
from pathlib import Path

import numpy as np

from planeops.errors import PlaneopsError
from planeops.files import write_csv
from planeops.protein.atoms import branches, pair_of
from planeops.protein.referencing import nuclei_of
from planeops.protein.sequence import UNKNOWN, Sequence
from planeops.protein.shifts import BACKBONE, Atom, ShiftList

# How well two measurements of one sample agree, by element.
TOLERANCE_PPM = {"H": 0.05, "N": 0.5, "C": 0.5}
FEWEST_SHARED = 2  # backbone shifts by which a spin system is known again
SAME_PROTEIN = 0.5  # least share of identical residues where the sequences overlap


@dataclass(frozen=True)
class Difference:
    residue: int
    atom: str
    first: float
    second: float
    excess: float  # second less first, beyond the offset


@dataclass(frozen=True)
class Move:
    """The spin systems of the first list's `residues` are `step` places on in the second."""

    residues: range
    step: int
    exchanged: bool  # whether those that were there came here


@dataclass(frozen=True)
class Comparison:
    """Residues have the first list's numbers."""

    renumbering: int  # the second list's numbers less the first's
    offsets: Mapping[str, float]  # median of second less first, by group of nuclei
    shared: int
    only_first: tuple[Atom, ...]
    only_second: tuple[Atom, ...]
    differences: tuple[Difference, ...]
    moves: tuple[Move, ...]
    every: tuple[Difference, ...]  # of each atom in either list, with NaN for what is missing

    def save(self, path: Path, sequence: Sequence) -> None:
        """A table with a row for each atom. `sequence` is the first list's."""
        status = {(each.residue, each.atom): "differs" for each in self.differences}
        status |= dict.fromkeys(self.only_first, "only in A")
        status |= dict.fromkeys(self.only_second, "only in B")
        rows = (
            (n, sequence.aa(n), atom, a, b, b - a, excess, status.get((n, atom), "agrees"))
            for n, atom, a, b, excess in map(astuple, self.every)
        )
        write_csv(path, ["residue", "aa", "atom", "A", "B", "B-A", "beyond_offset", "status"], rows)


def compare(first: ShiftList, second: ShiftList, tolerance: float = 1.0) -> Comparison:
    """`tolerance` scales `TOLERANCE_PPM`. Prochiral partners may be named either way round."""
    renumbering = _renumbering(first.sequence, second.sequence)
    ours = _sorted_pairs(first)
    theirs = {(n - renumbering, atom): ppm for (n, atom), ppm in _sorted_pairs(second).items()}
    shared = sorted(ours.keys() & theirs.keys())
    if not shared:
        raise PlaneopsError("The lists have no atom in common. Compare two lists of one protein.")
    gaps: dict[str, list[float]] = {}
    for key in shared:
        gaps.setdefault(nuclei_of(key[1], ours[key]), []).append(theirs[key] - ours[key])
    offsets = {nuclei: float(np.median(values)) for nuclei, values in sorted(gaps.items())}
    level = {key: x - offsets.get(nuclei_of(key[1], x), 0) for key, x in theirs.items()}
    every = tuple(
        Difference(*key, a := ours.get(key, nan), theirs.get(key, nan), level.get(key, nan) - a)
        for key in sorted(ours | theirs)
    )
    differences = tuple(
        each
        for each in every
        if abs(each.excess) > tolerance * TOLERANCE_PPM.get(each.atom[0], 0.5)
    )
    only_first = tuple(sorted(ours.keys() - theirs.keys()))
    only_second = tuple(sorted(theirs.keys() - ours.keys()))
    moves = _moves(first, ShiftList(first.sequence, level), tolerance)
    return Comparison(
        renumbering, offsets, len(shared), only_first, only_second, differences, moves, every
    )


def _renumbering(first: Sequence, second: Sequence) -> int:
    """None, unless the sequences agree better along their longest common stretch."""

    def agreement(step: int) -> tuple[int, int]:
        pairs = [(first.aa(n), second.aa(n + step)) for n in first.numbers]
        same = [a == b for a, b in pairs if UNKNOWN not in (a, b)]
        return sum(same), len(same)

    matcher = SequenceMatcher(None, first.letters, second.letters.replace(UNKNOWN, "?"), False)
    common = matcher.find_longest_match()
    step = max(0, second.first + common.b - first.first - common.a, key=lambda s: agreement(s)[0])
    same, overlap = agreement(step)
    if same <= SAME_PROTEIN * overlap:
        raise PlaneopsError("The sequences do not match. Compare two lists of one protein.")
    return step


def _sorted_pairs(shifts: ShiftList) -> dict[Atom, float]:
    """The shifts, with the lower of each prochiral pair first, and glycine's HA as a mean."""
    ppm = dict(shifts.ppm)
    for residue, found in shifts.by_residue().items():
        aa = shifts.sequence.aa(residue)
        if aa == "G" and (mean := shifts.get(residue, "HA")) is not None:
            ppm.pop((residue, "HA2"), None), ppm.pop((residue, "HA3"), None)
            ppm[residue, "HA"] = mean
            continue
        for stem in {atom[:size] for atom in found for size in (2, 3)}:
            pair = branches(aa, stem)
            if not (pair and pair_of(aa, pair[0])):
                continue
            one, other = ([a for a in sorted(found) if a.startswith(name)] for name in pair)
            if len(one) == len(other) > 0 and ppm[residue, one[0]] > ppm[residue, other[0]]:
                for a, b in zip(one, other, strict=True):
                    ppm[residue, a], ppm[residue, b] = ppm[residue, b], ppm[residue, a]
    return ppm


def _moves(first: ShiftList, second: ShiftList, tolerance: float) -> tuple[Move, ...]:
    scale = tolerance * np.array([TOLERANCE_PPM[atom[0]] for atom in BACKBONE])
    ours, theirs = first.array() / scale, second.array() / scale
    steps = {}
    for index, row in enumerate(ours):
        gaps = np.abs(theirs - row)
        count = np.isfinite(gaps).sum(axis=1)
        matches = ~(gaps > 1).any(axis=1) & (count >= FEWEST_SHARED)
        # A place that the first list fills with the same shifts explains them already.
        matches &= ~np.isfinite(ours - theirs).any(axis=1) | (np.abs(ours - theirs) > 1).any(axis=1)
        stays = count[index] > 0 and not (gaps[index] > 1).any()
        if matches.any() and not stays:
            closeness = np.where(matches, count - np.nansum(gaps, axis=1), -np.inf)
            steps[first.sequence.first + index] = int(closeness.argmax()) - index
    moves = []
    for (_, step), run in groupby(enumerate(steps), lambda p: (p[1] - p[0], steps[p[1]])):
        numbers = [number for _, number in run]
        exchanged = all(steps.get(number + step) == -step for number in numbers)
        if step > 0 or not exchanged:
            moves.append(Move(range(numbers[0], numbers[-1] + 1), step, exchanged))
    return tuple(moves)
