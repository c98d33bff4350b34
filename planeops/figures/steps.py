"""A step's product plane with the feedback of its traces, and a walk's strip plot."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import scipy
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from planeops.amides import SAME_POSITION, USER, Amides, position_of
from planeops.errors import PlaneopsError
from planeops.figures.over_hsqc import Look
from planeops.figures.strip_layout import Slot, rows_of
from planeops.figures.strips import NO_STRIPS, strips_figure
from planeops.palette import (
    ATOM_NAMES,
    BELOW,
    BLUE,
    GREY,
    HNN,
    INK,
    PURPLE,
    VERMILION,
)
from planeops.planes.drawing.contours import key
from planeops.planes.drawing.labelled import draw_labelled, places_of
from planeops.planes.drawing.paper import literal
from planeops.planes.drawing.plot import Assigned
from planeops.planes.levels import share_of_top
from planeops.planes.source import Source
from planeops.walk.steps import Candidate, Step, Trace
from planeops.walk.walking import Walk

Traces = Mapping[str, tuple[Trace, Trace]]

RANK_COLOURS = (BLUE, VERMILION, PURPLE)
TRACE_PPM = {"CA": 2.5, "CB": 2.5, "C": 1.0, "HA": 0.3}  # to either side of the shift
STEP_INCHES, TRACE_INCHES = (7.0, 4.6), 1.05


def step_figure(step: Step, traces: Sequence[Traces], look: Look) -> Figure:
    """`traces` are those of the leading candidates."""
    figure, names = look.figure(STEP_INCHES), _names(step, look)
    atoms = list(dict.fromkeys(atom for each in traces for atom in each))
    if not atoms:
        _product(figure.subplots(), step, look, names)
        return figure
    widths = STEP_INCHES[0] - TRACE_INCHES * len(traces), TRACE_INCHES * len(traces)
    left, right = figure.subfigures(1, 2, squeeze=False, width_ratios=widths)[0]
    _product(left.subplots(), step, look, names)
    columns = right.subplots(len(atoms), len(traces), squeeze=False).T
    for column, pairs, candidate, name, colour in zip(
        columns, traces, step.candidates, names[1:], RANK_COLOURS, strict=False
    ):
        column[0].set_title(f"{literal(name)}\n{_verdict(candidate)}", size=7, color=colour)
        column[-1].set_xlabel("ppm", size=8)
        for ax, atom in zip(column, atoms, strict=True):
            _feedback(ax, atom, step.shifts[atom], pairs.get(atom, ()), colour)
    return figure


def _verdict(candidate: Candidate) -> str:
    chance, alone = f"{candidate.probability:.2f}", f"{candidate.probability_alone:.2f}"
    lines = [f"probability {chance}", f"score {candidate.score:+.1f}"]
    return "\n".join(lines if chance == alone else [*lines, f"spectra alone {alone}"])


def _names(step: Step, look: Look) -> list[str]:
    """Of the root and the leading candidates: their ranks, and their labels if they have any."""
    labels = look.labels.labels() if isinstance(look.labels, Assigned) else look.labels or {}
    table, texts = Amides().adding(places_of(labels), USER), list(labels)
    roots = step.root, *(each.root for each in step.candidates[: len(RANK_COLOURS)])
    found = (table.find(position_of(root), SAME_POSITION) for root in roots)
    own, *others = (texts[amide.id] if amide else "" for amide in found)
    return [
        own or "root",
        *(f"{k}: {name}" if name else str(k) for k, name in enumerate(others, 1)),
    ]


def _product(ax: Axes, step: Step, look: Look, names: Sequence[str]) -> None:
    places = [position_of(root) for root in (step.root, *(x.root for x in step.candidates))]
    overlay = replace(look.overlay(), colours=[BELOW])
    if step.product is not None:
        # Low enough for the likeliest candidate, beside which a strong amide may tower.
        share = np.clip(step.candidates[0].height / 3 if step.candidates else 1, 0.005, 0.06)
        levels = share_of_top(step.product, share) if look.levels is None else look.levels
        overlay = replace(look.overlay(step.product), levels=levels)
        overlay = replace(overlay, legend=["product", look.hsqc.title])

    def paint(ax: Axes) -> list[Artist]:
        keys = overlay.paint(ax)
        for place, shape, colour in zip(places, "sooo", (INK, *RANK_COLOURS), strict=False):
            ax.scatter(*place, 260, "none", marker=shape, edgecolors=colour, lw=0.9, zorder=3)
        for ppm in step.nitrogens:
            ax.axhline(ppm, c=HNN, lw=0.7, ls="--")
        return [*keys, key("HNN: i ± 1", HNN, "--")] if step.nitrogens else keys

    shifts = " & ".join(f"{ATOM_NAMES[atom]} {ppm:.2f}" for atom, ppm in step.shifts.items())
    title = f"Toward {step.toward.upper()}: {shifts}"
    labels = dict(zip(names, places, strict=False))
    draw_labelled(ax, paint, overlay.window({}, look.limits), labels, title=title)


def _feedback(ax: Axes, atom: str, shift: float, pair: Sequence[Trace], colour: str) -> None:
    for trace, shade, width in zip(pair, (INK, colour), (0.7, 1.1), strict=False):
        # Never scaled beyond five times the noise, or noise would look like a peak.
        ppm = np.linspace(shift - TRACE_PPM[atom], shift + TRACE_PPM[atom], 200)
        order = np.argsort(trace.ppm)
        spline = scipy.interpolate.CubicSpline(trace.ppm[order], trace.heights[order])
        heights = spline(ppm, extrapolate=False)
        ax.plot(ppm, heights / np.nanmax(np.r_[heights, 5]), color=shade, lw=width)
    ax.axvline(shift, color=GREY, lw=0.6, ls=":")
    ax.set(xlim=(shift + TRACE_PPM[atom], shift - TRACE_PPM[atom]), ylim=(-0.35, 1.15), yticks=[])
    ax.text(0.04, 0.82, ATOM_NAMES[atom], transform=ax.transAxes, size=7)
    ax.xaxis.set_major_locator(MaxNLocator(3, integer=atom != "HA"))
    ax.tick_params(labelsize=7, length=2, pad=1.5)


def walk_figure(walk: Walk, spectra: Mapping[str, Source], labels: Sequence[str]) -> Figure:
    """A slot a root, from the N end, with lines joining the shifts that link them."""
    if not (rows := rows_of(spectra)):
        raise PlaneopsError(NO_STRIPS)
    found = [step.proposed for step in walk.steps[:-1]]
    links = [*(found if walk.steps[0].toward == "c" else found[::-1]), {}]
    slots = zip(labels, walk.roots, links, strict=True)
    drawn = [Slot(label, (root.H, root.N), own) for label, root, own in slots]
    return strips_figure(drawn, rows).figure()
