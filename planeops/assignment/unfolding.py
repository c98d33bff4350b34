"""Aliased amides that no spectrum shows in their true place: only their type gives them away."""

from dataclasses import replace

import numpy as np

from planeops.mapping.model.assignment import Assignment
from planeops.mapping.model.evidence import CONFIDENT
from planeops.mapping.model.scores import BLANK
from planeops.protein.coil import ATOMS
from planeops.systems.spin_systems import SpinSystems

ALIASED_ODDS = 0.3  # that a window was chosen so narrow as to alias an amide beyond it
WIDE = 30.0  # ppm: a window meant to hold all amides. An odd N in it gets only a remark.


def unfolded(mapped: Assignment, found: SpinSystems) -> tuple[Assignment, dict[int, str]]:
    """With each N a window's width away if that suits its residue better; and remarks on those.

    A list states no window. The span of its nitrogens stands in, but only for a remark.
    """
    if any(picked.calibration.unalias_to for picked in found.data.picked_spectra.values()) and (
        not found.nitrogen_window
    ):
        return mapped, {}
    window = found.nitrogen_window or [system.N for system in mapped.evidence.systems]
    evidence, residues = mapped.evidence, np.flatnonzero(mapped.chain != BLANK)
    moves = np.ptp(window) * np.array([0, -1, 1])
    shifts, nitrogen = mapped.scores.states.own[mapped.chain[residues]], np.array(ATOMS) == "N"
    densities = (evidence.expected.density(shifts + move * nitrogen) for move in moves)
    odds = np.array([each[residues, np.arange(len(residues))] for each in densities]).T
    odds = odds * (1, ALIASED_ODDS, ALIASED_ODDS) + (1e-300, 0, 0)
    systems, trust, remarks = list(evidence.systems), np.ones(len(mapped.chain)), {}
    for residue, chances in zip(residues.tolist(), odds / odds.sum(1, keepdims=True), strict=True):
        if chances[0] > CONFIDENT:
            continue
        k, number = mapped.systems[residue], evidence.sequence.first + residue
        seen, move = systems[k].N, float(moves[1 + chances[1:].argmax()])
        remarks[number] = f"its peak may be aliased, from N {seen + move:.2f}"
        if not found.nitrogen_window:
            remarks[number] += " or beyond"
        elif moves[-1] < WIDE:
            trust[residue] = chances.max()
            if chances.argmax():
                systems[k] = replace(systems[k], N=seen + move)
                remarks[number] = f"its peak is aliased, to N {seen:.2f}"
    evidence = replace(evidence, systems=tuple(systems))
    return replace(mapped, evidence=evidence).doubted(trust), remarks
