"""Minor forms: weak copies of an amide, as beside a cis proline or in a modified fraction.

density = MINOR_FORMS * Student(log of how much weaker) * product of Student(each shift's gap)
"""

import numpy as np

from planeops.arrays import Floats
from planeops.densities import student_t
from planeops.mapping.model.evidence import SpinSystem

# All were chosen on the benchmark.
MINOR_FORMS = 0.06  # for each amide
# How far a minor form's shifts lie from its parent's, by ATOMS, in ppm.
SHIFT_SD = np.array([0.1, 0.7, 0.3, 0.3, 0.3, 0.05])
FARTHEST = 10.0  # of those, in H or N
WEAKER, WEAKER_SD, LEAST_WEAKER = 2.0, 0.5, 0.8  # log of how many times weaker it is
STRENGTH_SD = 0.7  # of the log height of main forms, and so of the chance of one being as weak
TAILS = 6  # degrees of freedom


def minor_density(systems: tuple[SpinSystem, ...], shifts: Floats, unmatched: Floats) -> Floats:
    """(system, parent): the density of minor forms of the parent that look like the system.

    `shifts` is (system, own and before, atom). Where the parent lacks one, `unmatched` stands in.
    """
    strength = np.array([system.strength for system in systems], float)
    system, parent = np.nonzero(strength - strength[:, None] > LEAST_WEAKER)
    near = (np.abs(shifts[system, 0, :2] - shifts[parent, 0, :2]) < FARTHEST * SHIFT_SD[:2]).all(1)
    system, parent = system[near], parent[near]
    as_weak = student_t(strength[parent] - strength[system] - WEAKER, WEAKER_SD, TAILS)
    as_weak /= student_t(np.minimum(strength[system], 0), STRENGTH_SD, TAILS)
    fits = student_t(shifts[system] - shifts[parent], SHIFT_SD, TAILS)
    fits = np.where(np.isnan(shifts[system]), 1, np.where(np.isnan(fits), unmatched, fits))
    density = np.zeros((len(systems),) * 2)
    density[system, parent] = MINOR_FORMS * as_weak * fits.prod(axis=(1, 2))
    return density
