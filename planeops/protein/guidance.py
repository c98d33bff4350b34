"""Narrow the expected shifts with what is known of the fold, or of a related assignment."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planeops.arrays import Floats
from planeops.protein.expected import STATES, Expected

STRUCTURES = {"helix": ("helix",), "strand": ("strand",), "coil": ("unfolded", "coil")}
RIGHT_STRUCTURE = 0.85  # about how often a prediction from the sequence is right
UNMOVED = 0.8  # share of residues taken to lie away from a mutation or a binding site
# ppm, by ATOMS: what a change of buffer or of a few kelvin does to the shifts of such a residue.
RELATED_SD = np.array([0.04, 0.3, 0.2, 0.2, 0.2, 0.04])


def with_structure(expected: Expected, structure: Mapping[int, str]) -> Expected:
    """`structure` gives one of STRUCTURES by the residue's index."""
    states = expected.states.copy()
    for residue, kind in structure.items():
        stated = np.isin(STATES, STRUCTURES[kind]) * (states[residue] + 1e-9)
        states[residue] += RIGHT_STRUCTURE * (stated / stated.sum() - states[residue])
    return replace(expected, states=states)


def with_related(expected: Expected, related: Floats, sd: Floats = RELATED_SD) -> Expected:
    """Most residues keep the `related` shifts, by residue and atom. Any one may have moved."""
    ppm = related[expected.residue]
    known = np.isfinite(ppm) & np.isfinite(expected.centre)
    narrowed = known.any(axis=1)
    scale = np.where(known[:, None] | known[:, :, None], np.diag(sd**2), expected.scale)
    residue = np.r_[expected.residue, expected.residue[narrowed]]
    order = np.argsort(residue, kind="stable")

    def both(moved: np.ndarray, unmoved: np.ndarray) -> np.ndarray:
        return np.concatenate([moved, unmoved[narrowed]])[order]

    return replace(
        expected,
        residue=residue[order],
        state=both(expected.state, expected.state),
        share=both(expected.share * (1 - UNMOVED * narrowed), expected.share * UNMOVED),
        centre=both(expected.centre, np.where(known, ppm, expected.centre)),
        scale=both(expected.scale, scale),
    )
