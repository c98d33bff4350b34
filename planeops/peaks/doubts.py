"""Which peaks a spectroscopist would not pick, though they stand out from all that is around them.

An assignment weighs such peaks against the other spectra; for one spectrum alone, these rules set
them aside.

>>> places = np.array([[50.0, 20, 0], [90, 40, 0], [80, 30, 0]])  # in line widths
>>> doubts(places, np.array([900, 800, -9.0]), np.array([99, 99, 9.0]), np.zeros(3, bool))
['', '', 'weak, and of the other sign']
"""

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.spectra.noise import spread

EDGE = "in a streak at the spectrum's edge"
OTHER_SIGN = "weak, and of the other sign"
FAINT = "far weaker than the main peaks"

# Measured on recorded HSQCs and HNCOs:
STREAK = 3  # peaks in a row
MINORITY = 0.1  # of all height: a sign with less is that of wiggles, or of a few aliased peaks
BEYOND_WIGGLE = 10.0  # significance below which a peak is marginal
MAIN = 5.0  # the main peaks' heights are within this factor of their median
OUTLYING = 1.85  # deviations of their log height, below which a peak is faint
FAINT_HEIGHT = 0.3  # of their median: NH2 groups in an HNCO reach a quarter
SAME_STRIP = 0.3  # line widths, within which the peaks of one amide agree
FAINT_CLASS = 0.1  # of the main peaks' number; fewer faint ones are no class apart


def doubts(
    places: Floats, heights: Floats, significance: Floats, at_edge: NDArray[np.bool_]
) -> list[str]:
    """For each peak, why it is in doubt; empty if it is not. `places` are in line widths."""
    sizes, signs = np.abs(heights), np.sign(heights)
    minority = signs * heights.sum() < (2 * MINORITY - 1) * sizes.sum()
    found = [OTHER_SIGN if weak else "" for weak in minority & (significance < BEYOND_WIGGLE)]
    for k in np.flatnonzero(at_edge).tolist():
        apart = np.abs(places[at_edge] - places[k]) > 1
        if (apart[:, 0] & ~apart[:, 1:].any(axis=1)).sum() >= STREAK - 1:
            found[k] = EDGE
    if places[:, 2].any():
        for k in _faint(places, sizes * [not doubt for doubt in found], significance):
            found[k] = FAINT
    return found


def _faint(places: Floats, sizes: Floats, significance: Floats) -> list[int]:
    """Side chains, minor forms and a reconstruction's spikes, where they are a class apart.

    A peak is weak by its height, or by how little it stands out from its local noise.
    A weak peak in the strip of a strong one is none of those, but sequential or an NOE. Where most
    are such, all stay. So do all of an HSQC, since a weak amide may show nowhere else.
    """
    logs = np.log(np.sort(sizes[(sizes > 0) & (significance > BEYOND_WIGGLE)]))
    if not len(logs):
        return []
    main = logs[len(logs) // 2 :]
    for _ in range(3):  # it converges at once
        main = logs[np.abs(logs - main[len(main) // 2]) < np.log(MAIN)]
    centre = np.median(main)
    least = np.exp(centre + min(-OUTLYING * spread(main - centre), np.log(FAINT_HEIGHT)))
    strips = places[sizes >= least, :2]
    usual = np.median(significance[sizes >= least])
    marginal = significance < min(BEYOND_WIGGLE, FAINT_HEIGHT * usual)
    weak = np.flatnonzero((sizes > 0) & ((sizes < least) | marginal))
    apart = np.array([np.abs(strips - places[k, :2]).max(axis=1).min() for k in weak]) > SAME_STRIP
    if apart.sum() <= max(FAINT_CLASS * len(strips), (~apart).sum()):
        return []
    return weak[apart | (significance[weak] < BEYOND_WIGGLE)].tolist()
