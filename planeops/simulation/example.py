"""Shifts to simulate from, and recording conditions that suit them."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from planeops.errors import PlaneopsError
from planeops.exchange.shift_lists import read_shifts, write_shifts
from planeops.protein.expected import draw_shifts
from planeops.protein.sequence import Sequence
from planeops.protein.sequence_file import read_sequence
from planeops.protein.shifts import Atom, ShiftList
from planeops.protein.side_chains import of_groups, statistics, with_groups
from planeops.simulation.folder import simulate
from planeops.spectra.experiments import CATALOGUE

UBIQUITIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG"
SHARP = {"widths_hz": {"H": 9.0, "N": 3.0, "C": 8.0}, "points": {"H": 256, "N": 128, "C": 192}}
USUAL = {"points": {"H": 384, "N": 96, "C": 160}}
# About what recorded HSQCs show: heights that span a hundredfold, and widths severalfold.
IMPERFECT = {
    "strength_spread": 0.9,
    "width_spreads": {"H": 0.4, "N": 0.4},
    "tails": 0.15,
    "phase_error": 8.0,
    "baseline": 0.03,
    "t1_noise": 0.003,
}


def example_shifts() -> ShiftList:
    return draw_shifts(Sequence(UBIQUITIN, name="ubiquitin"), np.random.default_rng(0), False)


def with_side_chains(shifts: ShiftList, seed: int = 0) -> ShiftList:
    """With aliphatic shifts drawn from the statistics, for each residue that has a CA."""
    rng, sequence = np.random.default_rng(seed), shifts.sequence
    drawn: dict[Atom, float] = {}
    for residue in sequence.numbers:
        if "CA" in (known := of_groups(shifts, residue)):
            own = statistics(sequence.aa(residue)).given(known).draw(rng)
            drawn |= {(residue, atom): ppm for atom, ppm in own.items()}
    # Glycine's HA stood for the mean of the two that it now has.
    kept = {key: x for key, x in shifts.ppm.items() if (key[1], sequence.aa(key[0])) != ("HA", "G")}
    return with_groups(replace(shifts, ppm=kept), drawn)


def lacks_side_chains(shifts: ShiftList, experiments: Iterable[str]) -> bool:
    """Whether an experiment would show side chains, of which the list has none."""
    wanted = any(CATALOGUE[name].relayed for name in experiments if name in CATALOGUE)
    return wanted and not any(re.match("HB|[CH][GD]", atom) for _, atom in shifts.ppm)


def shifts_from(path: Path, disordered: bool, seed: int) -> ShiftList:
    """A file's shifts; or, if it holds only a sequence, shifts drawn from the statistics."""
    try:
        return read_shifts(path)
    except PlaneopsError as no_list:
        try:
            sequence = read_sequence(path)
        except PlaneopsError as no_sequence:
            raise (no_sequence if path.suffix.lower() in (".fasta", ".seq") else no_list) from None
    return draw_shifts(sequence, np.random.default_rng(seed), disordered)


def simulate_sample(
    shifts: ShiftList, folder: Path, disordered: bool = False, **options: Any
) -> Path:
    """The spectra, with the shifts that were planted in a folder beside them."""
    simulate(shifts, folder, **(SHARP if disordered else USUAL) | options)
    write_shifts(shifts, folder / "planted" / "shifts.nef")
    return folder
