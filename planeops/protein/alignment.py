"""Carry shifts over to another construct of a protein, by aligning the two sequences.

>>> shifts = ShiftList(Sequence("GSHMQIFVKTLTG"), {(5, "CA"): 55.1})
>>> transferred(shifts, Sequence("MQIFVKTLTGK", first=101)).ppm
{(102, 'CA'): 55.1}
"""

from itertools import pairwise

import numpy as np

from planeops.errors import PlaneopsError
from planeops.protein.sequence import UNKNOWN, Sequence
from planeops.protein.shifts import ShiftList

MATCH, MISMATCH = 2, -1  # a stretch gains while over a third of it is identical
LEAST_SCORE = 10  # five residues in a row: unrelated sequences of a hundred seldom share as many
LEAST_IDENTITY = 0.3  # of the shorter sequence, for two to count as related


def transferred(shifts: ShiftList, sequence: Sequence) -> ShiftList:
    """The shifts of the residues that both sequences have, under the numbers of `sequence`."""
    other = shifts.sequence
    named = [number for number in other.numbers if other.aa(number) != UNKNOWN]
    if all(other.aa(number) == sequence.aa(number) for number in named):
        pairs = {number: number for number in other.numbers if number in sequence.numbers}
    else:
        pairs = {
            other.first + one: sequence.first + two
            for one, two in aligned(other.letters, sequence.letters)
            if other.letters[one] in (sequence.letters[two], UNKNOWN)
        }
    shared = len(pairs.keys() & named)
    if shared < LEAST_IDENTITY * min(len(named), len(sequence)):
        raise PlaneopsError(
            f"the sequence of {other.name} has only {shared} residues in common with that of "
            f"{sequence.name}. Give shifts of the same protein, or of a close relative."
        )
    ppm = {(pairs[n], atom): value for (n, atom), value in shifts.ppm.items() if n in pairs}
    return ShiftList(sequence, ppm)


def renumbering(old: Sequence, new: Sequence) -> dict[int, int]:
    """The new number of each old residue that is still there, if only as another type.

    >>> renumbering(Sequence("MQIFVKTLTG"), Sequence("GMQIFAKTLTG", first=100))[5]
    105
    """
    one, other = old.letters, new.letters
    pairs = list(enumerate(range(len(one)))) if one == other else aligned(one, other)
    if not pairs or len(pairs) < LEAST_IDENTITY * min(len(one), len(other)):
        raise PlaneopsError("it is of another protein: the two sequences have little in common.")
    found = dict(pairs)
    # Between and beyond the aligned stretches, as many residues on each side are substitutions.
    for (a, b), (c, d) in pairwise([(-1, -1), *pairs, (len(one), len(other))]):
        if c - a == d - b:
            found |= {k: k + b - a for k in range(a + 1, c)}
    return {old.first + k: new.first + found[k] for k in sorted(found)}


def aligned(one: str, other: str) -> list[tuple[int, int]]:
    """Pairs of indices: the best stretch without gaps, then the same on either side of it."""
    score, start, other_start, length = _best_stretch(one, other)
    if score < LEAST_SCORE:
        return []
    end, other_end = start + length, other_start + length
    return [
        *aligned(one[:start], other[:other_start]),
        *zip(range(start, end), range(other_start, other_end), strict=True),
        *((end + a, other_end + b) for a, b in aligned(one[end:], other[other_end:])),
    ]


def _best_stretch(one: str, other: str) -> tuple[int, int, int, int]:
    """Its score, its start in each sequence, and its length."""
    letters = np.array(list(other), str)
    scores, lengths = np.zeros((2, len(other) + 1), int)
    best = (0, 0, 0, 0)
    for end, aa in enumerate(one, 1):
        gain = np.where(letters == aa, MATCH, MISMATCH) * ((letters != UNKNOWN) & (aa != UNKNOWN))
        scores[1:] = np.maximum(scores[:-1] + gain, 0)
        lengths[1:] = (lengths[:-1] + 1) * (scores[1:] > 0)
        top = int(scores.argmax())
        if scores[top] > best[0]:
            length = int(lengths[top])
            best = (int(scores[top]), end - length, top - length, length)
    return best
