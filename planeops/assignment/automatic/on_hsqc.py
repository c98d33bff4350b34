"""Each amide's place in the HSQC, which was often recorded at another pH or temperature.

The roots of the 3D spectra are the known amides, which the matcher finds among the HSQC's peaks.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planeops.amides import HSQC, SAME_POSITION, Amides, at, position_of
from planeops.arrays import Floats
from planeops.certainty import CONFIDENT
from planeops.mapping.model.assignment import Assignment
from planeops.peaks.table import CLEAR
from planeops.series.moves import UNRELATED, Moves
from planeops.series.picks import Picks
from planeops.series.transfer import transfer
from planeops.systems.from_hsqc import picks_of
from planeops.systems.spin_systems import SpinSystems

UNPLACED = 0.5  # what a root counts for, if it is no residue's; chosen on the benchmark
SETTLED = 0.5  # peaks that change owner in a round of the matcher; rounded, that is none
NOTABLE = 0.05  # share of moved amides from which the user is told


class OnHsqc(NamedTuple):
    mapped: Assignment  # its probabilities allow for doubt about which peak is a residue's
    amides: Amides  # with those peaks
    remarks: dict[int, str]  # by residue number
    warnings: tuple[str, ...] = ()
    lone: Picks | None = None  # the peaks that are no root's


def on_hsqc(mapped: Assignment, systems: SpinSystems, table: Amides) -> OnHsqc:
    hsqc, amides = systems.data.picked_spectra.get("hsqc"), mapped.evidence.positions
    table = table.updated(replace(amide, hsqc=None) for amide in table)
    if hsqc is None or not systems.spectra:
        return OnHsqc(mapped, table, {})
    picks = picks_of(hsqc, CLEAR)
    gaps, chances = _matches(mapped, systems, picks)
    moved, remarks, trust = [], {}, np.ones(len(mapped.chain))
    for residue in np.flatnonzero(mapped.probability > 0).tolist():
        k, number = mapped.systems[residue], mapped.evidence.sequence.first + residue
        # An amide that has no peak stays where it is.
        likely = np.flatnonzero(chances[k])
        ways = np.vstack([gaps[k, likely], (0, 0)])
        shares = np.r_[chances[k, likely], 1 - chances[k].sum()]
        support = (np.abs(ways[:, None] - ways) < SAME_POSITION).all(axis=2) @ shares
        gap = ways[np.argmax(support + shares / 2)]
        in_3d = f"it lies at {at(amides[k])} in the 3D spectra"
        if (np.abs(gap) > SAME_POSITION / 2).any():
            amide = table[mapped.evidence.systems[k].id]
            moved.append(replace(amide, hsqc=position_of(amides[k] + gap)))
            remarks[number] = in_3d
        if support.max() < CONFIDENT and residue not in mapped.evidence.fixed:
            trust[residue] = support.max()
            remarks[number] = f"{in_3d}, but where in the HSQC is unsure"
    warning = (
        f"{len(moved)} amides lie elsewhere in the HSQC than in the 3D spectra, as after a change "
        "of pH or temperature. The shifts given for them are the HSQC's."
    )
    notable = len(moved) > NOTABLE * np.count_nonzero(mapped.probability)
    mapped, lone = replace(mapped, located=mapped.located * trust), picks[chances.sum(0) < 1 / 2]
    return OnHsqc(mapped, table.updated(moved), remarks, (warning,) if notable else (), lone)


def _matches(mapped: Assignment, systems: SpinSystems, picks: Picks) -> tuple[Floats, Floats]:
    """(root, peak): the gap and its probability. The side chains' roots follow the backbone's."""
    others = np.reshape([a.position for a in systems.side_chains if a.origin != HSQC], (-1, 2))
    roots, placed = np.vstack([mapped.evidence.positions, others]), mapped.held.sum(axis=0)
    # A root that has no place may be noise, or the very HSQC peak that a moved amide has left.
    real = np.r_[np.maximum(placed, UNPLACED * mapped.scores.standing), np.ones(len(others))]
    absent = np.where(real > CONFIDENT, np.nan, (1 - real).clip(max=0.999))
    # Single amides move with the pH, so the neighbours are not asked.
    numbers = np.where(real > 1 / 2, UNRELATED * np.arange(len(real)), np.nan)
    start = Moves.within_a_sample()
    found = transfer(numbers, roots, picks, absent=absent, start=start, settled=SETTLED)
    gaps = picks.ppm - roots[:, None]
    gaps -= picks.folds(gaps)
    # One that another's peak covers is where the 3D spectra have it.
    shared = found.chances.sum(axis=0) - found.chances > 1 / 2
    covered = shared & (np.abs(gaps) < picks.width).all(axis=2)
    return gaps, found.chances - covered * found.beside
