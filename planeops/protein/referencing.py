"""Referencing offsets, fitted together with each residue's secondary structure.

A mean difference from random coil would take a helical protein for a mis-referenced one. But
structure moves CA and CB apart, and an offset moves them alike, so a joint fit can tell. Without
CB it cannot, and only an offset that no structure could fake is significant.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from planeops.arrays import Floats, Indices
from planeops.protein.coil import ATOMS
from planeops.protein.expected import TAILS, Expected
from planeops.protein.shifts import ShiftList

# The atoms that share a reference. Carbonyls come from spectra of their own, so may differ.
GROUPS = {"H": ("H", "HA"), "N": ("N",), "CA/CB": ("CA", "CB"), "C'": ("C",)}
# Offsets that well-referenced proteins seldom reach; temperature and fold move H and N too.
TOLERATED_PPM = {"H": 0.25, "N": 1.5, "CA/CB": 0.5, "C'": 0.7}
ANY_STRUCTURE = 3.5  # ppm: not even a protein that is all helix moves its CA or C' so far
CARBONYL_PPM = 165.0
ROUNDS = 30
# Both were chosen on the benchmark.
STATE_ROUNDS = 6
STATE_PRIOR = 15.0  # residues that the usual shares of the states count for


@dataclass(frozen=True)
class Offset:
    """How much too high the shifts of a group of nuclei read."""

    nuclei: str
    ppm: float
    error: float
    told: bool = True  # from structure

    @property
    def significant(self) -> bool:
        tolerated = TOLERATED_PPM[self.nuclei] if self.told else ANY_STRUCTURE
        return abs(self.ppm) > max(tolerated, 4 * self.error)

    @property
    def advice(self) -> str:
        like_deuterium = self.nuclei == "CA/CB" and -1.5 < self.ppm < 0
        return (
            f"The {self.nuclei} shifts read {abs(self.ppm):.2f} ppm too "
            f"{'high' if self.ppm > 0 else 'low'}, which the checks allow for. Check the "
            f"referencing{', and whether the protein is deuterated' if like_deuterium else ''}."
        )


def fit_offsets(shifts: ShiftList, expected: Expected) -> tuple[Offset, ...]:
    """Maximum likelihood, by expectation and maximisation from the median difference."""
    gaps = shifts.array(ATOMS)[expected.residue] - expected.centre
    seen = np.isfinite(gaps)
    member = np.array([[atom in group for group in GROUPS.values()] for atom in ATOMS], float)
    present = seen.any(axis=0) @ member > 0
    if not present.any():
        return ()
    member, gaps = member[:, present], np.nan_to_num(gaps)
    both = seen[:, :, None] & seen[:, None]
    scale = np.where(both, expected.scale, np.eye(len(ATOMS)))
    precision, count = np.linalg.inv(scale) * both, seen.sum(axis=1)
    heights, states = expected.share / np.sqrt(np.linalg.det(scale)), expected.states
    known = np.unique(expected.residue[count > 0])

    offsets = np.array([np.median(gaps[seen & (column > 0)]) for column in member.T])
    for _ in range(ROUNDS):
        left = gaps - member @ offsets
        distance = np.einsum("ka,kab,kb->k", left, precision, left)
        density = heights * (1 + distance / TAILS) ** (-(TAILS + count) / 2)
        states = fitted_states(expected, density, known)
        share = density * states[expected.residue, expected.state]
        share /= np.bincount(expected.residue, share)[expected.residue]
        weighted = (share * (TAILS + count) / (TAILS + distance))[:, None, None] * precision
        covariance = np.linalg.inv(member.T @ weighted.sum(axis=0) @ member)
        offsets = covariance @ member.T @ np.einsum("kab,kb->a", weighted, gaps)
    names, errors = np.array(list(GROUPS))[present].tolist(), np.sqrt(np.diag(covariance)).tolist()
    with_cb = bool(seen[:, [ATOMS.index(atom) for atom in GROUPS["CA/CB"]]].all(axis=1).any())
    told = [with_cb or name in ("H", "N") for name in names]
    return tuple(map(Offset, names, offsets.tolist(), errors, told))


def fitted_states(expected: Expected, density: Floats, known: Indices) -> Floats:
    """(residue, state): the priors, each state's scaled to suit the `known` residues.

    `density` has each component's, for its residue's shifts and with its share.
    """
    states = prior = expected.states
    fit = np.full_like(prior, 1e-300)
    np.add.at(fit, (expected.residue, expected.state), density)
    for _ in range(STATE_ROUNDS):
        belief = (states * fit)[known]
        wanted = (1 / (belief.sum(axis=1) + 1e-300)) @ belief + STATE_PRIOR * prior.mean(axis=0)
        states = states * wanted / (states[known].sum(axis=0) + STATE_PRIOR * states.mean(axis=0))
        states /= states.sum(axis=1, keepdims=True)
    return states


def rereferenced(shifts: ShiftList, offsets: Iterable[Offset]) -> ShiftList:
    """Without the significant offsets."""
    wrong = {offset.nuclei: offset.ppm for offset in offsets if offset.significant}
    ppm = {key: x - wrong.get(nuclei_of(key[1], x), 0) for key, x in shifts.ppm.items()}
    return replace(shifts, ppm=ppm)


def nuclei_of(atom: str, ppm: float) -> str:
    """The group whose reference a shift shares. Side chains follow the backbone."""
    if atom[0] != "C":
        return atom[0]
    return "C'" if ppm > CARBONYL_PPM else "CA/CB"
