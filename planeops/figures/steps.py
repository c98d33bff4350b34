"""A step's product plane with the feedback of its traces, and a walk's strip plot."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from scipy.interpolate import CubicSpline

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.figures.contours import BLUE, GREEN, GREY, VERMILION, axis_label, draw_over, frame_on
from planeops.figures.look import INK, ORANGE, PURPLE
from planeops.figures.strips import draw_strip
from planeops.planes.plane import Plane
from planeops.planes.source import Source
from planeops.systems.roots import Root
from planeops.walk.steps import Step, Trace, source_of
from planeops.walk.walking import Walk

Traces = Mapping[str, tuple[Trace, Trace]]

RANK_COLOURS = (BLUE, VERMILION, PURPLE)
TRACE_PPM = {"CA": 2.5, "CB": 2.5, "C": 1.0, "HA": 0.3}  # to either side of the shift
ATOM_NAMES = {"CA": r"C$\alpha$", "CB": r"C$\beta$", "C": "C$'$", "HA": r"H$\alpha$"}
STRIP_PPM, STRIP_INCHES = 0.14, 0.55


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
    for rank, (row, pairs, candidate) in enumerate(
        zip(rows, traces, step.candidates, strict=False)
    ):
        row.suptitle(
            f"{rank + 1}.  {_position(candidate.root)}    probability {candidate.probability:.2f}, "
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
    handles = [
        Line2D([], [], color=GREY, label=hsqc.title),
        Line2D([], [], color=GREEN, label="product"),
    ]
    own = "root, and its own peak" if step.own_height > 0.1 else "root"
    handles += ax.plot(step.root.H, step.root.N, "s", mfc="none", color=INK, ms=11, label=own)
    for rank, (candidate, colour) in enumerate(zip(step.candidates, RANK_COLOURS, strict=False), 1):
        place = candidate.root.H, candidate.root.N
        ax.plot(*place, "o", mfc="none", color=colour, ms=13, mew=1.3)
        ax.annotate(
            str(rank),
            place,
            (8, 6) if rank % 2 else (-14, 6),
            textcoords="offset points",
            color=colour,
            weight="bold",
        )
    lines = [
        ax.axhline(n, color=ORANGE, lw=0.9, ls="--", label="HNN: i-1 or i+1")
        for n in step.nitrogens
    ]
    ax.legend(
        handles=handles + lines[:1],
        loc="upper center",
        bbox_to_anchor=(0.5, -0.1),
        ncols=4,
        fontsize=8,
        frameon=False,
    )
    shifts = "  AND  ".join(f"{ATOM_NAMES[atom]} {ppm:.2f}" for atom, ppm in step.shifts.items())
    ax.set_title(f"From {_position(step.root)} toward {step.toward.upper()}:  {shifts}", size=10)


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
    """A strip a root, from the N end, with lines joining the shifts that link them."""
    panels = {
        atoms: own
        for atoms in (("C",), ("CA", "CB"))
        if (own := source_of(spectra, atoms[-1], 0) or source_of(spectra, atoms[0], 0))
    }
    if not panels:
        raise PlaneopsError("Strips need an HNCACB, HNCA or HN(CA)CO as a spectrum. Add one.")
    figure = Figure((max(4.5, 1 + STRIP_INCHES * len(labels)), 7.5), layout="constrained")
    heights = [len(atoms) ** 2 for atoms in panels]
    axes = figure.subplots(len(panels), 1, sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    steps = walk.steps if walk.steps[0].toward == "c" else walk.steps[::-1]
    for ax, (atoms, own) in zip(axes, panels.items(), strict=True):
        before = source_of(spectra, atoms[-1], -1) or source_of(spectra, atoms[0], -1)
        shown = []
        for slot, step in enumerate(steps):
            middle, root = -slot * STRIP_PPM, step.root
            if before:
                draw_strip(ax, before, root.H, root.N, middle, STRIP_PPM, GREY)
            draw_strip(ax, own, root.H, root.N, middle, STRIP_PPM)
            other = middle + STRIP_PPM * (1 if step.toward == "n" else -1)
            for ppm in (step.proposed[atom] for atom in atoms if atom in step.proposed):
                shown.append(ppm)
                if step is not walk.steps[-1]:
                    ax.plot([middle, other], [ppm, ppm], color=INK, lw=0.7)
        margin = 3 * len(atoms) - 1.5
        low, high = (min(shown) - margin, max(shown) + margin) if shown else own.axes[2].limits
        ax.vlines((0.5 - np.arange(1, len(steps))) * STRIP_PPM, low, high, "#DDDDDD", lw=0.6)
        ax.set(xlim=(STRIP_PPM / 2, (0.5 - len(steps)) * STRIP_PPM), ylim=(high, low), xlabel="")
        ax.set_ylabel(axis_label(own.axes[2]))
        ax.set_title(
            own.experiment.title + (f", with {before.experiment.title} in grey" if before else ""),
            size=9,
        )
    names = [
        f"{label}\n{s.root.H:.2f}\n{s.root.N:.1f}" for label, s in zip(labels, steps, strict=True)
    ]
    axes[-1].set_xticks(-np.arange(len(steps)) * STRIP_PPM, names, size=8)
    return figure


def _position(root: Root) -> str:
    return f"{root.H:.3f}/{root.N:.2f}"
