"""Minor forms: weak copies of an amide, as beside a cis proline or in a modified fraction."""

import numpy as np

from planeops.arrays import Floats
from planeops.mapping.model.evidence import SpinSystem

MINOR_FORMS = 0.06  # for each amide
# How far a minor form's shifts lie from its parent's, by ATOMS, in ppm.
SHIFT_SD = np.array([0.1, 0.7, 0.3, 0.3, 0.3, 0.05])
WEAKER, WEAKER_SD = 2.0, 0.5  # log of how many times weaker it is
STRENGTH_SD = 0.7  # of the log height of main forms, and so of the chance of one being as weak


def minor_density(systems: tuple[SpinSystem, ...], shifts: Floats, unmatched: Floats) -> Floats:
    """(system, parent): the density of minor forms of the parent that look like the system.

    `shifts` is (system, own and before, atom). Where the parent lacks one, `unmatched` stands in.
    """
    strength = np.array([system.strength for system in systems], float)
    ratio = strength - strength[:, None]
    as_weak = (
        _student(ratio - WEAKER, WEAKER_SD)
        / _student(np.minimum(strength, 0), STRENGTH_SD)[:, None]
    )
    density = np.where(ratio > WEAKER / 2.5, MINOR_FORMS * as_weak, 0)
    system, parent = np.nonzero(density)
    fits = np.where(
        np.isnan(shifts[parent]), unmatched, _student(shifts[system] - shifts[parent], SHIFT_SD)
    )
    density[system, parent] *= np.where(np.isnan(shifts[system]), 1, fits).prod(axis=(1, 2))
    return density


def _student(gap: Floats, sd: Floats | float) -> Floats:
    return 0.383 / sd * (1 + (gap / sd) ** 2 / 6) ** -3.5
