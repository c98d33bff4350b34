"""Shifts that were predicted from a structure, or measured on another construct."""

from os import PathLike
from pathlib import Path

import numpy as np

from planeops.errors import PlaneopsError
from planeops.exchange.hsqc_lists import read_known
from planeops.notes import note, noting
from planeops.protein.alignment import transferred
from planeops.protein.coil import ATOMS, random_coil
from planeops.protein.sequence import UNKNOWN, Sequence, index_of
from planeops.protein.shifts import ShiftList

# ppm, by ATOMS: neither folding nor referencing takes the typical residue this far from coil.
FARTHEST = np.array([2.0, 10.0, 8.0, 8.0, 8.0, 1.5])


def read_predictions(
    path: str | PathLike[str],
    sequence: Sequence,
    *,
    chain: str | None = None,
    shift_list: str | None = None,
) -> ShiftList:
    """Read SHIFTX2's CSV, SPARTA+'s pred.tab, any shift list or a labelled HSQC list.

    It is aligned to `sequence`. One that names no residue types must be numbered like the sequence.
    """
    shifts = read_known(Path(path), chain, shift_list)
    with noting(path):
        if not shifts.sequence.letters.strip(UNKNOWN):
            shifts = _numbered_like(shifts, sequence)
        aligned = transferred(shifts, sequence)
        _check(aligned)
        if lost := len(shifts.ppm) - len(aligned.ppm):
            note(f"{lost} of its shifts are not used: the sequence lacks their residues.")
    return aligned


def _numbered_like(shifts: ShiftList, sequence: Sequence) -> ShiftList:
    for number, _ in shifts.ppm:
        index_of(sequence, number)
    return ShiftList(sequence, shifts.ppm)


def _check(shifts: ShiftList) -> None:
    gaps = np.abs(shifts.array(ATOMS) - random_coil(shifts.sequence))
    if np.isnan(gaps).all():
        raise PlaneopsError(f"it has no shift of {', '.join(ATOMS)}. Give backbone shifts.")
    for atom, column, farthest in zip(ATOMS, gaps.T, FARTHEST, strict=True):
        if (column > farthest).sum() > np.isfinite(column).sum() / 2:
            raise PlaneopsError(
                f"most of its {atom} shifts are over {farthest:g} ppm from random coil. Give "
                "shifts, not secondary shifts, and check the columns' titles."
            )
