"""Aliased amides that no spectrum shows in their true place: only their type gives them away."""

from dataclasses import replace

import numpy as np

from planeops.amides import Amides
from planeops.certainty import CONFIDENT
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import ALIASED_ODDS
from planeops.mapping.model.scores import BLANK
from planeops.protein.coil import ATOMS
from planeops.systems.spin_systems import SpinSystems

FOLDS = np.array([0, -1, 1])


def unaliased(mapped: Assignment, found: SpinSystems) -> tuple[Assignment, Amides, dict[int, str]]:
    """The table has an N a window's width away if that suits its residue better; and remarks.

    In a wide window it only remarks. So too for a list, whose nitrogens' span stands in for one.
    """
    evidence, residues = mapped.evidence, np.flatnonzero(mapped.chain != BLANK)
    amides = found.amides.updated(replace(amide, folds=0) for amide in found.amides)
    spectra = found.data.picked_spectra.values()
    if not amides.window and any(picked.calibration.unalias_to for picked in spectra):
        return mapped, amides, {}
    moves = (amides.width or np.ptp(evidence.positions[:, 1])) * FOLDS
    # Carbons are left out: with one that fits badly, any nitrogen would seem as good as another.
    shifts, nitrogen = mapped.scores.states.own[mapped.chain[residues]], np.array(ATOMS) == "N"
    shifts = np.where(np.isin(ATOMS, ("H", "N")), shifts, np.nan)
    densities = (evidence.expected.density(shifts + move * nitrogen) for move in moves)
    odds = np.array([each[residues, np.arange(len(residues))] for each in densities]).T
    odds = odds * (1, ALIASED_ODDS, ALIASED_ODDS) + (1e-300, 0, 0)
    trust, remarks = np.ones(len(mapped.chain)), {}
    for residue, chances in zip(residues.tolist(), odds / odds.sum(1, keepdims=True), strict=True):
        if chances[0] > CONFIDENT:
            continue
        amide = amides[evidence.systems[mapped.systems[residue]].id]
        number, move = evidence.sequence.first + residue, moves[1 + chances[1:].argmax()]
        remarks[number] = f"its peak may be aliased, from N {amide.N + move:.2f}"
        if not amides.window:
            remarks[number] += " or beyond"
        elif evidence.aliasing:
            trust[residue] = chances.max()
            if folds := int(FOLDS[chances.argmax()]):
                amides = amides.updated([replace(amide, folds=folds)])
                remarks[number] = f"its peak is aliased, to N {amide.N:.2f}"
    return replace(mapped, located=trust), amides, remarks
