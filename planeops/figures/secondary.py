"""Secondary shifts along the sequence, above the chemical shift index."""

from collections.abc import Collection

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from planeops.figures.look import blank_figure, boxes
from planeops.palette import GREEN, GREY, PALE_DOUBT, PURPLE
from planeops.protein.shifts import ShiftList
from planeops.validation.secondary import HELICAL_PPM, secondary_shifts, shift_index

ROW_INCHES = 0.95
FOOT_INCHES = 0.5


def secondary_figure(shifts: ShiftList, doubtful: Collection[int] = ()) -> Figure:
    """Bars are purple where they vote for a helix, and green for a strand. Doubt is shaded."""
    rows = [(f"{a} (ppm)", gaps, HELICAL_PPM[a]) for a, gaps in secondary_shifts(shifts).items()]
    rows.append(("index", shift_index(shifts), 1.0))
    height = len(rows) * ROW_INCHES + FOOT_INCHES
    figure = blank_figure(height)
    frame = {"left": 0.08, "right": 0.99, "top": 1 - 0.15 / height, "bottom": FOOT_INCHES / height}
    axes = figure.subplots(len(rows), squeeze=False, gridspec_kw=frame)[:, 0]
    numbers = np.array(shifts.sequence.numbers)
    for ax, (name, values, helical) in zip(axes, rows, strict=True):
        known = np.isfinite(values)
        bars = [(n - 0.42, n + 0.42, 0.0, v) for n, v in np.c_[numbers, values][known]]
        votes = values[known] / helical
        # A wild shift runs off the scale rather than flatten the rest.
        reach = abs(helical) * np.clip(1.1 * np.abs(votes).max(initial=0), 1.3, 14)
        shades = [(n - 0.5, n + 0.5, -reach, reach) for n in doubtful]
        boxes(ax, shades, [PALE_DOUBT] * len(shades))
        boxes(ax, bars, [PURPLE if v >= 1 else GREEN if v <= -1 else GREY for v in votes])
        ax.axhline(0, color=GREY, linewidth=0.6)
        ax.set(xlim=(numbers[0] - 1, numbers[-1] + 1), ylim=(-reach, reach), xticks=[])
        ax.yaxis.set_major_locator(MaxNLocator(4, symmetric=True, steps=[1, 2, 5, 10]))
        ax.set_ylabel(name, size=9)
        ax.yaxis.set_label_coords(-0.055, 0.5)
        ax.tick_params(labelsize=8)
        ax.spines[["top", "right", "bottom"]].set_visible(False)
    axes[-1].set_yticks([-1, 1], ["strand", "helix"])
    axes[-1].xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
    axes[-1].spines["bottom"].set_visible(True)
    axes[-1].set_xlabel("residue", size=9)
    return figure
