"""A carbonyl against what the rest of its residue, and its neighbours, lead one to expect.

Over all proteins a carbonyl's shift varies by 2 ppm, so one that is several ppm out passes the
BMRB's statistics. But given the residue's other shifts and the secondary structure around it, it
varies by about half of that, and by far less in a disordered chain. Each component of `Expected` is
a multivariate Student distribution, so one shift given the others has a Student distribution too.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import stdtr

from planeops.arrays import Floats
from planeops.protein.coil import ATOMS
from planeops.protein.expected import TAILS, Expected
from planeops.protein.shifts import ShiftList
from planeops.validation.findings import Finding

LEAST_GAP = 1.5  # ppm: sample conditions and a passing helix do as much; a round figure
LEAST_CONTEXT = 0.01  # no secondary structure is ruled out by the neighbours alone


def check_carbonyls(
    shifts: ShiftList, given: ShiftList, expected: Expected, context: Floats, least: float
) -> Iterator[Finding]:
    """`shifts` are corrected, and `given` as the user knows them."""
    observed, sequence = shifts.array(ATOMS), shifts.sequence
    gaps = observed[expected.residue] - expected.centre
    prior = expected.share * (context[expected.residue, expected.state] + LEAST_CONTEXT)
    gaps, tails, density = _given_the_rest(gaps, expected.scale, ATOMS.index("C"))
    weight = density * prior + 1e-300
    weight /= np.bincount(expected.residue, weight)[expected.residue]
    gap, tail = (np.bincount(expected.residue, weight * each) for each in (gaps, tails))
    for k in np.flatnonzero((2 * np.minimum(tail, 1 - tail) < least) & (abs(gap) > LEAST_GAP)):
        ppm = given.ppm[residue := sequence.first + int(k), "C"]
        reason = f"C {ppm:.2f} ppm (its other shifts and its neighbours suggest {ppm - gap[k]:.1f})"
        yield Finding(residue, "carbonyl", "suspicious", reason)


def _given_the_rest(gaps: Floats, scale: Floats, column: int) -> tuple[Floats, Floats, Floats]:
    """By component: one shift's gap and its distribution function, and the others' density."""
    seen = np.isfinite(gaps) & (np.arange(len(ATOMS)) != column)
    rest, both, count = np.where(seen, gaps, 0), seen[:, :, None] & seen[:, None], seen.sum(axis=1)
    among = np.where(both, scale, np.eye(len(ATOMS)))
    precision, across = np.linalg.inv(among) * both, scale[:, column]
    distance = np.einsum("ka,kab,kb->k", rest, precision, rest)
    gap = gaps[:, column] - np.einsum("ka,kab,kb->k", across, precision, rest)
    variance = scale[:, column, column] - np.einsum("ka,kab,kb->k", across, precision, across)
    sd = np.sqrt(variance * (TAILS + distance) / (TAILS + count))
    density = (1 + distance / TAILS) ** (-(TAILS + count) / 2) / np.sqrt(np.linalg.det(among))
    return gap, stdtr(TAILS + count, gap / sd), density
