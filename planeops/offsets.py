"""The offset between two sets of positions: the commonest gap from one of these to one of those.

>>> ours = np.array([[8.1, 120.0], [7.5, 110.0], [9.0, 126.0]])
>>> commonest(ours, ours + (0.1, -0.5), np.array([0.01, 0.1])).round(2).tolist()
[[0.1, -0.5]]
"""

import numpy as np
import scipy

from planeops.arrays import Floats

# H and N. TROSY moves a peak by 0.08 and 0.8 ppm at 600 MHz; a missed water reference by 0.3.
LARGEST_OFFSET = np.array([0.45, 3.5])
# The rest were chosen on the benchmark.
BINS = 3  # to a tolerance
BLUR = 2.0, 8.0  # bins: of a cluster, and of its background
CLIMB = 20, 4.0  # steps, and tolerances within which gaps pull


def commonest(
    ours: Floats, theirs: Floats, scale: Floats, limit: Floats = LARGEST_OFFSET, count: int = 1
) -> Floats:
    """(count, axis): the centres of the sharpest clusters of gaps, above their background."""
    first, second = np.nonzero(np.abs(theirs[:, :1] - ours[:, 0]) < limit[0])
    gaps = theirs[first] - ours[second]
    if not len(gaps := gaps[(np.abs(gaps) < limit).all(axis=1)]):
        return np.zeros((1, len(scale)))
    steps = zip(limit, scale / BINS, strict=True)
    counts = np.histogramdd(gaps, [np.arange(-end, end + step, step) for end, step in steps])[0]
    sharp = np.subtract(*(scipy.ndimage.gaussian_filter(counts, blur) for blur in BLUR))
    tops = sharp == scipy.ndimage.maximum_filter(sharp, BINS**2)
    centres = (np.argwhere(tops)[np.argsort(-sharp[tops])[:count]] + 0.5) * scale / BINS - limit
    return np.array([centred(centre, gaps, scale, np.ones(len(gaps))) for centre in centres])


def centred(centre: Floats, gaps: Floats, scale: Floats, weights: Floats) -> Floats:
    """Climb to the middle of the cluster that lies within about `scale` of a first guess."""
    near = (np.abs(gaps - centre) < CLIMB[1] * scale).all(axis=1)
    gaps, weights = gaps[near], weights[near]
    for _ in range(CLIMB[0] if near.any() else 0):
        pull = weights * np.exp(-2 * (((gaps - centre) / scale) ** 2).sum(axis=1)) + 1e-300
        centre = pull @ gaps / pull.sum()
    return centre
