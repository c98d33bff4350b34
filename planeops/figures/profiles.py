"""Measured values along the sequence."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from planeops.certainty import CONFIDENT
from planeops.figures.look import blank_figure, boxes, stamped
from planeops.palette import BLUE, DOUBT, GREY, INK, PURPLE
from planeops.series.known import label
from planeops.series.profile import AlongSequence

ROW_INCHES, FRAME_INCHES = 2.3, 0.7
PALE, LOST = "#F0C48C", "#EBD3E1"
HEADROOM = 1.18  # over the highest sure value
MOST_NAMED, NAME_GAP = 8, 0.035  # the highest bars, and the share of the axis between two names


def profiles_figure(profiles: Sequence[AlongSequence], shown: bool = False) -> Figure:
    """One above another. A doubtful value that is off the scale gets an arrow."""
    figure = blank_figure(FRAME_INCHES + ROW_INCHES * len(profiles), shown, arranged=True)
    axes = figure.subplots(len(profiles), sharex=True, squeeze=False)[:, 0]
    keys = dict[str, Artist]()
    for ax, profile in zip(axes, profiles, strict=True):
        _draw(ax, profile)
        keys |= {text: key for key, text in zip(*ax.get_legend_handles_labels(), strict=True)}
    axes[0].legend(keys.values(), keys, loc=(0, 1.02), ncols=6, frameon=False, fontsize=8)
    axes[-1].xaxis.set_major_locator(MaxNLocator(14, integer=True, steps=[1, 2, 5, 10]))
    axes[-1].set_xlabel("residue")
    return stamped(figure, any(profile.simulated for profile in profiles))


def _draw(ax: Axes, profile: AlongSequence) -> None:
    numbers, rows = np.array(list(profile.residues)), profile.residues.values()
    value, sd, chance = np.array([(x.value, x.sd, x.probability) for x in rows]).T
    known, remarks = np.isfinite(value), np.array([x.remark for x in rows])
    sure = known & (chance >= CONFIDENT)
    scale = value[sure] if sure.any() else np.r_[value[known], 0]
    low, high = HEADROOM * min(scale.min(), 0), HEADROOM * max(scale.max(), 0) or 1
    ax.set(xlim=(numbers[0] - 1.5, numbers[-1] + 1.5), ylim=(low - 0.05 * (high - low), high))

    lost = ~known & (chance > 0)
    for these, colour, text, tops in (
        (sure, BLUE, "sure", value),
        (known & ~sure, PALE, "doubtful", value),
        (lost, LOST, "lost on the way", np.full(len(value), high)),
    ):
        if these.any():
            corners = [(n - 0.42, n + 0.42, 0, y) for n, y in np.c_[numbers, tops][these].tolist()]
            boxes(ax, corners, [colour] * len(corners))
            ax.plot([], [], "s", color=colour, label=text)
    ax.vlines(numbers[known], (value - sd)[known], (value + sd)[known], INK, lw=0.5, zorder=3)
    foot = low - 0.025 * (high - low)
    for these, marker, colour, text, height in (
        (~known & ~lost, "x", GREY, "no peak", foot),
        (known & (remarks != ""), ".", PURPLE, "has a remark", foot),
        (known & (value > high), "^", DOUBT, "off the scale", 0.97 * high),
    ):
        if these.any():
            ax.plot(numbers[these], [height] * these.sum(), marker, c=colour, ms=3.5, label=text)
    if profile.name == "perturbation":
        _name_highest(ax, profile, NAME_GAP * np.ptp(numbers))
    ax.axhline(0, color=INK, lw=0.5)
    ax.set_ylabel(profile.title)
    ax.spines[["top", "right"]].set_visible(False)


def _name_highest(ax: Axes, profile: AlongSequence, gap: float) -> None:
    sure, named = profile.sure(), list[int]()
    for n in sorted(sure, key=sure.__getitem__, reverse=True)[:MOST_NAMED]:
        if all(abs(n - other) > gap for other in named):
            top = n, sure[n] + np.nan_to_num(profile.residues[n].sd)
            text = label(profile.sequence, n)
            ax.annotate(text, top, (0, 2), textcoords="offset points", ha="center", size=7)
            named.append(n)
