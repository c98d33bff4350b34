"""Secondary shifts along the sequence, above the chemical shift index."""

from collections.abc import Collection

import numpy as np

from planeops.figures.sketch import INCH, WIDTH_INCHES, Sketch, ticks
from planeops.palette import GREEN, GREY, INK, PALE_DOUBT, PURPLE
from planeops.protein.shifts import ShiftList
from planeops.validation.secondary import HELICAL_PPM, secondary_shifts, shift_index

ROW, BETWEEN, LEFT, RIGHT, FOOT = 0.8, 0.15, 0.8, 0.1, 0.5  # inches


def secondary_figure(shifts: ShiftList, doubtful: Collection[int] = ()) -> Sketch:
    """Bars are purple where they vote for a helix, and green for a strand. Doubt is shaded."""
    rows = [(f"{a} (ppm)", gaps, HELICAL_PPM[a]) for a, gaps in secondary_shifts(shifts).items()]
    rows.append(("index", shift_index(shifts), 1.0))
    sketch = Sketch(WIDTH_INCHES, len(rows) * (ROW + BETWEEN) + FOOT)
    numbers = np.array(shifts.sequence.numbers)
    first, last = numbers[0] - 1, numbers[-1] + 1
    for k, (name, values, helical) in enumerate(rows):
        known = np.isfinite(values)
        bars = [(n - 0.42, n + 0.42, 0.0, v) for n, v in np.c_[numbers, values][known]]
        votes = values[known] / helical
        # A wild shift runs off the scale rather than flatten the rest.
        reach = abs(helical) * np.clip(1.1 * np.abs(votes).max(initial=0), 1.3, 14)
        inches = LEFT, BETWEEN + k * (ROW + BETWEEN), WIDTH_INCHES - LEFT - RIGHT, ROW
        area = sketch.area([INCH * each for each in inches], (first, last), (-reach, reach))
        shades = [(n - 0.5, n + 0.5, -reach, reach) for n in doubtful]
        area.boxes(shades, [PALE_DOUBT] * len(shades))
        area.boxes(bars, [PURPLE if v >= 1 else GREEN if v <= -1 else GREY for v in votes])
        area.segments([((first, 0), (last, 0))], GREY, 0.6)
        area.segments([((first, -reach), (first, reach))], INK, 0.7)
        area.axis(1, {-1: "strand", 1: "helix"} if name == "index" else ticks(area.y, 5), name)
    area.segments([((first, -reach), (last, -reach))], INK, 0.7)
    area.axis(0, ticks(area.x, 12, whole=True), "residue")
    return sketch
