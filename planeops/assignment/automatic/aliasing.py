"""Aliased amides that no spectrum shows in their true place: only their type gives them away."""

from dataclasses import replace

import numpy as np

from planeops.amides import Amides
from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import CONFIDENT
from planeops.mapping.model.scores import BLANK
from planeops.protein.coil import ATOMS
from planeops.systems.spin_systems import SpinSystems

FOLDS = np.array([0, -1, 1])
ALIASED_ODDS = 0.3  # that a window was chosen so narrow as to alias an amide beyond it
WIDE = 30.0  # ppm: a window meant to hold all amides. An odd N in it gets only a remark.


def unaliased(mapped: Assignment, found: SpinSystems) -> tuple[Assignment, Amides, dict[int, str]]:
    """The table has an N a window's width away if that suits its residue better; and remarks.

    A list states no window. The span of its nitrogens stands in, but only for a remark.
    """
    evidence, residues = mapped.evidence, np.flatnonzero(mapped.chain != BLANK)
    amides = found.amides.updated(replace(amide, folds=0) for amide in found.amides)
    spectra = found.data.picked_spectra.values()
    if not amides.window and any(picked.calibration.unalias_to for picked in spectra):
        return mapped, amides, {}
    moves = (amides.width or np.ptp(evidence.positions[:, 1])) * FOLDS
    shifts, nitrogen = mapped.scores.states.own[mapped.chain[residues]], np.array(ATOMS) == "N"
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
        elif amides.width < WIDE:
            trust[residue] = chances.max()
            if folds := int(FOLDS[chances.argmax()]):
                amides = amides.updated([replace(amide, folds=folds)])
                remarks[number] = f"its peak is aliased, to N {amide.N:.2f}"
    return mapped.doubted(trust), amides, remarks
