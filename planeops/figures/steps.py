"""A step's product plane with the feedback of its traces, and a walk's strip plot."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.interpolate import CubicSpline

from planeops.amides import at
from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.figures.look import frame_on
from planeops.figures.palette import INK, ORANGE, PURPLE
from planeops.figures.strip_layout import Slot, rows_of
from planeops.figures.strips import NO_STRIPS, strips_figure
from planeops.planes.contours import draw_over
from planeops.planes.levels import BLUE, GREEN, GREY, VERMILION
from planeops.planes.plane import Plane
from planeops.planes.source import Source
from planeops.walk.steps import Step, Trace
from planeops.walk.walking import Walk

Traces = Mapping[str, tuple[Trace, Trace]]

RANK_COLOURS = (BLUE, VERMILION, PURPLE)
TRACE_PPM = {"CA": 2.5, "CB": 2.5, "C": 1.0, "HA": 0.3}  # to either side of the shift
ATOM_NAMES = {"CA": r"C$\alpha$", "CB": r"C$\beta$", "C": "C$'$", "HA": r"H$\alpha$"}


def step_figure(step: Step, hsqc: Plane, amides: Floats, traces: Sequence[Traces]) -> Figure:
    """`traces` are those of the leading candidates."""
    figure = Figure((12.5, 6), layout="constrained")
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=(1.15, 1))[0]
    plane = left.subplots()
    _product(plane, step, hsqc)
    frame_on(plane, amides)
    atoms = list(dict.fromkeys(atom for each in traces for atom in each))
    if not atoms:
        right.text(0.5, 0.5, "No candidate", ha="center", color=GREY, size=14)
        return figure
    rows = right.subfigures(len(RANK_COLOURS), 1)
    leading = zip(rows, traces, step.candidates, strict=False)
    for rank, (row, pairs, candidate) in enumerate(leading):
        row.suptitle(
            f"{rank + 1}.  {at(candidate.root)}    probability {candidate.probability:.2f}, "
            f"trace score {candidate.score:+.1f}, product height {candidate.height:.0%}",
            size=9.5,
            color=RANK_COLOURS[rank],
        )
        for ax, atom in zip(row.subplots(1, len(atoms), squeeze=False)[0], atoms, strict=True):
            _feedback(ax, atom, step.shifts[atom], pairs.get(atom, ()), RANK_COLOURS[rank])
    right.supxlabel(
        "The root's traces (black) under each candidate's, scaled to one height", size=9
    )
    return figure


def _product(ax: Axes, step: Step, hsqc: Plane) -> None:
    best = step.candidates[0].height if step.candidates else 1
    draw_over(ax, step.product, hsqc, floor=float(np.clip(best / 3, 0.005, 0.06)))
    handles = [Line2D([], [], c=GREY, label=hsqc.title), Line2D([], [], c=GREEN, label="product")]
    own = "root, and its own peak" if step.own_height > 0.1 else "root"
    handles += ax.plot(step.root.H, step.root.N, "s", mfc="none", color=INK, ms=11, label=own)
    for rank, (candidate, colour) in enumerate(zip(step.candidates, RANK_COLOURS, strict=False), 1):
        place = candidate.root.H, candidate.root.N
        ax.plot(*place, "o", mfc="none", color=colour, ms=13, mew=1.3)
        aside = (8, 6) if rank % 2 else (-14, 6)
        ax.annotate(str(rank), place, aside, textcoords="offset points", c=colour, weight="bold")
    hnn = [
        ax.axhline(n, c=ORANGE, lw=0.9, ls="--", label="HNN: i-1 or i+1") for n in step.nitrogens
    ]
    below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.1)}
    ax.legend(handles=handles + hnn[:1], ncols=4, fontsize=8, frameon=False, **below)
    shifts = "  AND  ".join(f"{ATOM_NAMES[atom]} {ppm:.2f}" for atom, ppm in step.shifts.items())
    ax.set_title(f"From {at(step.root)} toward {step.toward.upper()}:  {shifts}", size=10)


def _feedback(ax: Axes, atom: str, shift: float, pair: Sequence[Trace], colour: str) -> None:
    for trace, shade, width in zip(pair, (INK, colour), (1.0, 1.6), strict=False):
        # Never scaled beyond five times the noise, or noise would look like a peak.
        ppm = np.linspace(shift - TRACE_PPM[atom], shift + TRACE_PPM[atom], 200)
        order = np.argsort(trace.ppm)
        heights = CubicSpline(trace.ppm[order], trace.heights[order], extrapolate=False)(ppm)
        ax.plot(ppm, heights / np.nanmax(np.r_[heights, 5]), color=shade, lw=width)
    ax.axvline(shift, color=GREY, lw=0.6, ls=":")
    ax.set(xlim=(shift + TRACE_PPM[atom], shift - TRACE_PPM[atom]), ylim=(-0.35, 1.15), yticks=[])
    ax.text(0.03, 0.84, ATOM_NAMES[atom], transform=ax.transAxes, size=9)
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.tick_params(labelsize=8)


def walk_figure(walk: Walk, spectra: Mapping[str, Source], labels: Sequence[str]) -> Figure:
    """A slot a root, from the N end, with lines joining the shifts that link them."""
    if not (rows := rows_of(spectra)):
        raise PlaneopsError(NO_STRIPS)
    found = [step.proposed for step in walk.steps[:-1]]
    links = [*(found if walk.steps[0].toward == "c" else found[::-1]), {}]
    slots = zip(labels, walk.roots, links, strict=True)
    return strips_figure([Slot(label, (root.H, root.N), own) for label, root, own in slots], rows)
