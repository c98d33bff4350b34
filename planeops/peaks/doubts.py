"""Which fitted peaks a spectroscopist would not pick.

The fitter explains all that stands out from the noise. In a strong recorded spectrum that includes
what an imperfect line shape, baseline or receiver leaves around each true peak. An assignment
weighs such peaks against the other spectra; for one spectrum alone, these rules set them aside.

>>> places = np.array([[50.0, 20, 0], [90, 40, 0], [80, 20, 0]])  # in line widths
>>> doubts(places, np.array([900, 800, -9.0]), np.array([99, 99, 9.0]), np.zeros(3, bool))
['', '', 'on the ridge of a stronger peak']
"""

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.spectra.noise import spread

RIDGE = "on the ridge of a stronger peak"
FLANK = "on the flank of a stronger peak"
EDGE = "in a streak at the spectrum's edge"
OTHER_SIGN = "weak, and of the other sign"
FAINT = "far weaker than the main peaks"

# Measured on recorded HSQCs and HNCOs:
RIDGE_HEIGHT = 0.04  # of a peak: ridges and quadrature images along its lines reach 2.5%
T1_NOISE = 0.15  # of a peak: the highest humps of the noise in its column, which are marginal
FLANK_HEIGHT = 0.4  # of the bound on a peak's line and wiggles: what its misfit stays under
BEYOND_MISFIT = 25.0  # significance that neither reaches
STREAK = 3  # peaks in a row
MINORITY = 0.1  # of all height: a sign with less is that of wiggles, or of a few aliased peaks
BEYOND_WIGGLE = 10.0  # significance below which a peak is marginal
MAIN = 5.0  # the main peaks' heights are within this factor of their median
OUTLYING = 2.0  # deviations of their log height, below which a peak is faint
FAINT_HEIGHT = 0.3  # of their median: NH2 groups in an HNCO reach a quarter
SAME_STRIP = 0.3  # line widths, within which the peaks of one amide agree
FAINT_CLASS = 0.1  # of the main peaks' number; fewer faint ones are no class apart


def doubts(
    places: Floats, heights: Floats, significance: Floats, at_edge: NDArray[np.bool_]
) -> list[str]:
    """For each peak, why it is in doubt; empty if it is not. `places` are in line widths."""
    sizes, signs = np.abs(heights), np.sign(heights)
    minority = signs * heights.sum() < (2 * MINORITY - 1) * sizes.sum()
    found = [""] * len(heights)
    for k, size in enumerate(sizes):
        gaps, stronger = np.abs(places - places[k]), sizes > size
        in_line, misfit = (gaps > 1).sum(axis=1) <= 1, significance[k] < BEYOND_MISFIT
        marginal = significance[k] < BEYOND_WIGGLE
        # Along a strip, a clear weak peak is more often an NOE than a ridge.
        ridges = RIDGE_HEIGHT * sizes[in_line & ((gaps[:, 2] <= 1) | marginal)]
        ridges = np.r_[ridges, T1_NOISE * sizes[(gaps[:, [0, 2]] <= 1).all(axis=1) & marginal]]
        flanks = sizes[stronger] / np.maximum(2 * gaps[stronger], 1).prod(axis=1)
        if misfit and size < ridges.max():
            found[k] = RIDGE
        elif misfit and size < FLANK_HEIGHT * flanks.max(initial=0):
            found[k] = FLANK
        elif at_edge[k] and (at_edge & in_line & (gaps[:, 0] > 1)).sum() >= STREAK - 1:
            found[k] = EDGE
        elif minority[k] and marginal:
            found[k] = OTHER_SIGN
    if places[:, 2].any():
        for k in _faint(places, sizes * [not doubt for doubt in found], significance):
            found[k] = FAINT
    return found


def _faint(places: Floats, sizes: Floats, significance: Floats) -> list[int]:
    """Side chains, minor forms and a reconstruction's spikes, where they are a class apart.

    A weak peak in the strip of a strong one is none of those, but sequential or an NOE. Where most
    are such, all stay. So do all of an HSQC, since a weak amide may show nowhere else.
    """
    logs = np.log(np.sort(sizes[sizes > 0]))
    if not len(logs):
        return []
    main = logs[len(logs) // 2 :]
    for _ in range(3):  # it settles at once
        main = logs[np.abs(logs - main[len(main) // 2]) < np.log(MAIN)]
    centre = np.median(main)
    least = np.exp(centre + min(-OUTLYING * spread(main - centre), np.log(FAINT_HEIGHT)))
    strips = places[sizes >= least, :2]
    weak = np.flatnonzero((sizes > 0) & (sizes < least))
    apart = np.array([np.abs(strips - places[k, :2]).max(axis=1).min() for k in weak]) > SAME_STRIP
    if apart.sum() <= max(FAINT_CLASS * len(strips), (~apart).sum()):
        return []
    return weak[apart | (significance[weak] < BEYOND_WIGGLE)].tolist()
