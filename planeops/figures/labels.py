"""Put a label near each point of a scatter, clear of the other labels and points."""

import numpy as np
from numpy.typing import NDArray

from planeops.arrays import Floats

GAPS = (3.0, 7.0, 12.0, 18.0, 26.0, 36.0, 48.0, 64.0, 84.0)  # from a point to its label's edge
DIRECTIONS = 24
DOT = 2.5  # radius kept clear around a point
# Costs, against one for each unit of a leader's length.
COVERING, CROSSING = 1000.0, 15.0


def place_labels(
    points: Floats, sizes: Floats, frame: Floats, others: Floats, body: Floats | float = 0.0
) -> Floats:
    """The centre of each label, in the units of `points`, with the most crowded placed first.

    `sizes` are widths and heights, and `frame` those of the area. `others` are further points
    to keep clear of. `body` is half the width and height of the peak at each point.
    """
    angles = np.linspace(0, 2 * np.pi, DIRECTIONS, endpoint=False)
    ways = np.tile(np.c_[np.cos(angles), np.sin(angles)], (len(GAPS), 1))
    gaps = np.repeat(GAPS, DIRECTIONS)[:, None]
    lengths = np.linalg.norm(ways * (gaps + body), axis=1).round(6)
    dots = np.concatenate([points, others])
    centres = np.full_like(points, np.inf)
    leaders = np.full((len(points), 3, 2), np.inf)  # a few points along each
    along = np.array([0.25, 0.5, 0.75])[:, None]
    crowd = (np.linalg.norm(points[:, None] - dots, axis=2) < GAPS[4]).sum(axis=1)
    for k in np.argsort(-crowd, kind="stable"):
        half, reach = sizes[k] / 2, GAPS[-1] + 2 * sizes[k].max()
        options = points[k] + ways * gaps + np.clip(2 * ways, -1, 1) * half + ways * body
        paths = points[k] + along * (ways * (gaps + body))[:, None]
        near = np.abs(centres - points[k]).max(axis=1) < reach
        close = dots[np.abs(dots - points[k]).max(axis=1) < reach]
        covers = _hits(options, centres[near], half + sizes[near] / 2)
        covers += _hits(options, close, half + np.maximum(DOT, body))
        covers += ((options < half) | (options > frame - half)).any(axis=1)
        crosses = _hits(options, leaders[near].reshape(-1, 2), half)
        crossed = _hits(paths.reshape(-1, 2), centres[near], sizes[near] / 2)
        crosses += crossed.reshape(len(options), -1).sum(axis=1)
        best = (COVERING * covers + CROSSING * crosses + lengths).argmin()
        centres[k], leaders[k] = options[best], paths[best]
    return centres


def _hits(points: Floats, centres: Floats, halves: Floats) -> NDArray[np.int_]:
    """How many of the boxes each point lies in."""
    across = np.abs(points[:, :1] - centres[:, 0]) < halves[..., 0]
    return (across & (np.abs(points[:, 1:] - centres[:, 1]) < halves[..., 1])).sum(axis=1)
