"""Strips at a residue's amide and its neighbours', with the assigned shifts marked."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from planeops.figures.contours import BLUE, GREY, VERMILION, draw
from planeops.figures.look import INK
from planeops.planes.source import Source
from planeops.protein.shifts import ShiftList

WIDTH_PPM = 0.16  # of a strip
STRIP_INCHES, AXIS_INCHES, HEIGHT_INCHES = 0.62, 0.5, 2.9
MOST_SPECTRA = 3
LOWEST = 3.5  # contour, in standard deviations of the noise
LOWEST_SHARE = 0.08  # or of the strip's own top
MARGIN_PPM = 2.5  # beyond the marks on a carbonyl axis


def strips_figure(shifts: ShiftList, spectra: Mapping[str, Source], residue: int) -> Figure | None:
    """None if no carbon spectrum covers any of the three amides."""
    around = (residue - 1, residue, residue + 1)
    amides = [n for n in around if (n, "H") in shifts.ppm and (n, "N") in shifts.ppm]
    carbon = [each for each in spectra.values() if each.experiment.nucleus == "13C"]
    # Those that show most say most.
    sources = sorted(carbon, key=lambda each: -len(each.experiment.transfers))[:MOST_SPECTRA]
    if not amides or not sources:
        return None
    panel = AXIS_INCHES + STRIP_INCHES * len(amides)
    width = panel * len(sources) + 0.1
    figure = Figure(figsize=(width, HEIGHT_INCHES))
    for k, source in enumerate(sources):
        left = (k * panel + AXIS_INCHES) / width
        ax = figure.add_axes((left, 0.09, (panel - AXIS_INCHES) / width, 0.82))
        _panel(ax, shifts, source, amides, residue)
    return figure


def draw_strip(
    ax: Axes,
    source: Source,
    h: float,
    n: float,
    middle: float,
    width: float,
    colour: str | None = None,
) -> bool:
    """Contour `width` ppm around an amide, moved to `middle`. False if the spectrum misses it."""
    if not source.covers(h, n):
        return False
    plane = source.plane(N=n)
    reach = width / 2 - abs(plane.axes[1].step_ppm)
    strip = plane.region(H=(h - reach, h + reach)).shifted(H=middle - h)
    lowest = max(LOWEST * strip.noise, LOWEST_SHARE * float(np.abs(strip.values).max()))
    strip = replace(strip, sign=source.calibration.sign)
    draw(ax, strip, colour or BLUE, colour or VERMILION, lowest, linewidth=0.5)
    return True


def _panel(ax: Axes, shifts: ShiftList, source: Source, amides: list[int], chosen: int) -> None:
    """The strips share one axes, each moved to a slot of its own, since axes are slow to make."""
    marks = []
    for slot, residue in enumerate(amides):
        h, middle = shifts.ppm[residue, "H"], -slot * WIDTH_PPM
        if not draw_strip(ax, source, h, shifts.ppm[residue, "N"], middle, WIDTH_PPM):
            continue
        for transfer in source.experiment.transfers:
            if (shift := shifts.get(residue + transfer.offset, transfer.atom)) is not None:
                marks.append((middle, shift, residue + transfer.offset == chosen))
    low, high = source.axes[2].limits
    if marks:
        middles, ppm, own = (np.array(column) for column in zip(*marks, strict=True))
        ax.plot(middles, ppm, "+", color=INK, ms=5, mew=0.7)
        for shift in set(ppm[own]):
            ax.axhline(shift, color=INK, lw=0.5, ls=":")
        if source.experiment.shows("C"):
            low, high = ppm.min() - MARGIN_PPM, ppm.max() + MARGIN_PPM
    ax.vlines((0.5 - np.arange(1, len(amides))) * WIDTH_PPM, low, high, GREY, lw=0.6)
    ax.set(xlim=(WIDTH_PPM / 2, (0.5 - len(amides)) * WIDTH_PPM), ylim=(high, low))
    ax.set(xlabel="", ylabel="", xticks=[])
    for slot, residue in enumerate(amides):
        ax.text(
            (slot + 0.5) / len(amides),
            -0.07,
            shifts.sequence.label(residue),
            transform=ax.transAxes,
            ha="center",
            size=8,
            weight="bold" if residue == chosen else "normal",
        )
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.tick_params(labelsize=7)
    ax.set_title(source.experiment.title, size=8, y=1.0)
