"""An inset that enlarges the crowded centre, in a corner that has no labelled peak."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from planeops.arrays import Floats
from planeops.planes.drawing.framing import crowded_centre, within

# All by eye. Shares are of the axes, from their lower left corner.
SHAPES = (0.46, 0.38), (0.36, 0.48), (0.58, 0.3)
EDGE = 0.015  # between an inset and the frame
TICKS = np.array([25.0, 13.0])  # points beside an inset, and above or below it
CLEARANCE = 6.0  # points between those and any peak
ENLARGED = 2.0, 2.3, 2.7, 3.2, 4.0  # times: the first at which its labels have room
LABEL_AREA = 750.0  # square points of an inset that each of its labels needs
GROWTHS = np.arange(0, 1.01, 0.05)  # by which the window may grow, to free a corner
SQUEEZES = 0.7, 1.0, 1.4  # of the part that is enlarged, against the inset's own shape


@dataclass(frozen=True, eq=False)
class Inset:
    window: Floats  # of the whole plane, with room for the inset
    bounds: tuple[float, float, float, float]  # left, bottom, width and height
    centre: Floats  # the window that it shows


def plan_inset(
    places: Floats, window: Floats, points: Floats, may_grow: Sequence[bool]
) -> Inset | None:
    """None, unless labels are crowded and a corner can be had.

    The axes measure so many `points`, and `may_grow` along x and y.
    """
    if (crowd := crowded_centre(places, window, points)) is None:
        return None
    places = places[within(places, window)]
    for growth, k, shape, corner in product(GROWTHS, (0, 1), SHAPES, np.ndindex(2, 2)):
        if growth and not may_grow[k]:
            continue
        grown, size = window.copy(), np.array(shape)
        grown[corner[k], k] += growth * np.ptp(window[:, k]) * (-1 if corner[k] else 1)
        origin = np.where(corner, 1 - EDGE - size, EDGE)
        shares = (places - grown[0]) / (grown[1] - grown[0])
        covered = np.abs(shares - origin - size / 2) < size / 2 + (TICKS + CLEARANCE) / points
        if not covered.all(axis=1).any():
            spans = (size / times * (grown[0] - grown[1]) for times in ENLARGED)
            for centre in (_fullest(places[within(places, crowd)], span) for span in spans):
                if within(places, centre).sum() <= np.prod(size * points) / LABEL_AREA:
                    break
            return Inset(grown, (*origin.tolist(), *shape), centre)
    return None


def _fullest(places: Floats, span: Floats) -> Floats:
    """The window of about this size that holds the most of them."""
    middles = np.stack(np.meshgrid(*np.linspace(places.min(0), places.max(0), 15).T), -1)
    halves = [span / 2 * (squeeze, 1 / squeeze) for squeeze in SQUEEZES]
    windows = [np.array([m + h, m - h]) for h in halves for m in middles.reshape(-1, 2)]
    held = places[max((within(places, window) for window in windows), key=np.count_nonzero)]
    return np.array([held.max(axis=0) + span / 25, held.min(axis=0) - span / 25])
