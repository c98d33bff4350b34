"""Spin systems made straight from a shift list, to try the mapper on a known answer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from planeops.arrays import Indices
from planeops.errors import PlaneopsError
from planeops.mapping.model.evidence import SEQUENTIAL, Evidence, Shift, ShiftHypothesis, SpinSystem
from planeops.mapping.model.scores import BLANK
from planeops.protein.expected import expect
from planeops.protein.shifts import ShiftList

# Largest difference in ppm between two amides' values of one shift, as in well-resolved spectra.
SCATTER = {"CA": 0.15, "CB": 0.15, "C": 0.1}


@dataclass(frozen=True, eq=False)
class Planted:
    evidence: Evidence
    answer: Indices  # for each residue its spin system, or BLANK


def spin_systems(
    shifts: ShiftList, rng: np.random.Generator, scatter: Mapping[str, float] = SCATTER
) -> dict[int, SpinSystem]:
    """By residue number. Each sees the atoms in `scatter`, those before it off by up to so much."""
    if not scatter or not all(atom in SEQUENTIAL and most > 0 for atom, most in scatter.items()):
        raise PlaneopsError(
            f"The scatter {dict(scatter)} cannot be simulated. "
            f"Give a positive number of ppm for one or more of {', '.join(SEQUENTIAL)}."
        )

    def seen(residue: int, scattered: bool) -> dict[str, Shift]:
        # A uniform error has a variance of most**2 / 3, which the two ends of a link share.
        return {
            atom: Shift(ppm + scattered * rng.uniform(-most, most), most / np.sqrt(6))
            for atom, most in scatter.items()
            if (ppm := shifts.get(residue, atom)) is not None
        }

    systems = {}
    for number in shifts.sequence.numbers[1:]:
        proton, nitrogen = shifts.get(number, "H"), shifts.get(number, "N")
        if proton is not None and nitrogen is not None and shifts.sequence.aa(number) != "P":
            sides = seen(number, False), seen(number - 1, True)
            hypothesis = (
                ShiftHypothesis(*sides)
                if "CB" in scatter
                else ShiftHypothesis(*sides, cb_missed=(1, 1))
            )
            systems[number] = SpinSystem(proton, nitrogen, (hypothesis,))
    return systems


def plant(
    shifts: ShiftList,
    rng: np.random.Generator,
    scatter: Mapping[str, float] = SCATTER,
    missing: float = 0.0,
    extras: Iterable[SpinSystem] = (),
) -> Planted:
    """A protein's spin systems less a `missing` share of them, shuffled with the `extras`.

    >>> from planeops.protein.expected import draw_shifts
    >>> from planeops.protein.sequence import Sequence
    >>> rng = np.random.default_rng(0)
    >>> planted = plant(draw_shifts(Sequence("MAPGT"), rng, disordered=True), rng)
    >>> (planted.answer != BLANK).tolist()
    [False, True, False, True, True]
    """
    if not 0 <= missing < 1:
        raise PlaneopsError(f"A share of {missing} cannot be missing. Give one from 0 to under 1.")
    own = spin_systems(shifts, rng, scatter)
    kept = rng.permutation(np.array(list(own), int))[round(missing * len(own)) :]
    systems = [*(own[number] for number in kept), *extras]
    order = rng.permutation(len(systems))
    answer = np.full(len(shifts.sequence), BLANK)
    answer[kept - shifts.sequence.first] = np.argsort(order)[: len(kept)]
    shuffled = tuple(systems[k] for k in order)
    return Planted(Evidence(shifts.sequence, expect(shifts.sequence), shuffled), answer)
