"""Strips in sequence order, with lines that join each residue's peaks to the next amide's."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from planeops.errors import PlaneopsError
from planeops.figures.look import WIDTH_INCHES, boxes, outline, stamped
from planeops.figures.strip_layout import Row, Slot
from planeops.files import replacing
from planeops.palette import DOUBT, INK, PALE_DOUBT
from planeops.planes.drawing.paper import SAVING, new_figure
from planeops.planes.levels import axis_title

PER_PAGE = 16  # slots; the last of a page is the first of the next
LEFT, RIGHT, TOP, FOOT, BETWEEN = 0.6, 0.05, 0.42, 0.5, 0.08  # inches
SLOT_INCHES = (WIDTH_INCHES - LEFT - RIGHT) / PER_PAGE
PAGE_INCHES = 6.6
MARGINS = 0.04, 0.1  # of any axis's width and of a carbonyl's, beyond the outermost shift
NO_STRIPS = "Strips need a 3D spectrum of the backbone, not a list. Add one."


def strips_figure(
    slots: Sequence[Slot], rows: Sequence[Row], height: float = PAGE_INCHES
) -> Figure:
    width = LEFT + RIGHT + SLOT_INCHES * max(len(slots), 4)
    figure, top = new_figure((width, height), arranged=False), height - TOP
    unit = (top - FOOT - BETWEEN * (len(rows) - 1)) / sum(row.height for row in rows)
    for row in rows:
        top -= row.height * unit
        across = SLOT_INCHES * len(slots) / width
        ax = figure.add_axes((LEFT / width, top / height, across, row.height * unit / height))
        _draw_row(ax, row, slots)
        top -= BETWEEN
    for k, slot in enumerate(slots):
        x = (LEFT + SLOT_INCHES * (k + 0.5)) / width
        colour = DOUBT if not slot.sure else INK if slot.amide else "#777777"
        figure.text(x, 0.33 / height, slot.title, ha="center", size=8, weight="bold", c=colour)
        if slot.amide:
            place = f"{slot.amide[0]:.2f}\n{slot.amide[1]:.1f}"
            figure.text(x, 0.28 / height, place, ha="center", va="top", size=6.5, c=INK)
    for k, row in enumerate(rows):
        x = LEFT + 0.95 * sum(len(r.sources) for r in rows[k % 2 : k : 2])
        y = height - 0.2 - 0.15 * (k % 2)
        for j, (source, style) in enumerate(zip(row.sources, row.styles, strict=True)):
            colour, title = style.positive, source.experiment.title
            figure.text((x + 0.95 * j) / width, y / height, title, size=7.5, c=colour)
    return figure


def strip_pages(slots: Sequence[Slot], rows: Sequence[Row]) -> dict[str, Figure]:
    """By their first and last titles. A page without an amide is left out."""
    starts = range(0, max(len(slots) - 1, 1), PER_PAGE - 1) if rows else ()
    return {
        f"{page[0].title}-{page[-1].title}": strips_figure(page, rows)
        for page in (slots[start : start + PER_PAGE] for start in starts)
        if any(slot.amide for slot in page)
    }


def save_pages(pages: Sequence[Figure], path: Path, simulated: bool) -> None:
    if not pages:
        raise PlaneopsError("There are no strips to save: nothing is assigned, or linked.")
    with replacing(path) as scratch, matplotlib.rc_context(SAVING), PdfPages(scratch) as pdf:
        for page in pages:
            pdf.savefig(stamped(page, simulated))


def _draw_row(ax: Axes, row: Row, slots: Sequence[Slot]) -> None:
    """All strips share one axes, whose ticks are plain text, since axes and ticks are slow."""
    ties, count = list(row.ties(slots)), len(slots)
    low, high = row.window or row.limits
    if not row.window and "CB" not in row.atoms and len(ties) > count / 2:
        ppm, margin = [tie.ppm for tie in ties], MARGINS["C" in row.atoms] * (high - low)
        low, high = min(ppm) - margin, max(ppm) + margin
    shaded = [k for k, slot in enumerate(slots) if not (slot.sure and slot.amide)]
    shades = [PALE_DOUBT if slots[k].amide else "#F3F3F3" for k in shaded]
    boxes(ax, [(k, k + 1, low, high) for k in shaded], shades)
    ax.vlines(np.arange(1, count), low, high, "#CCCCCC", lw=0.5)
    for lines, colour in row.layers(slots):
        outline(ax, lines, colour)
    for sure, colour, style in (True, INK, "-"), (False, DOUBT, (0, (3, 2))):
        if these := [(tie.ppm, tie.left, tie.right) for tie in ties if tie.sure == sure]:
            shifts, lefts, rights = np.transpose(these)
            ax.hlines(shifts, lefts, rights, colors=colour, lw=0.5, ls=style, zorder=2)
    ticks = MaxNLocator(int(2 + 1.5 * row.height), steps=[1, 2, 5, 10]).tick_values(low, high)
    ticks = [tick for tick in ticks if low < tick < high]
    ax.hlines(ticks, -0.05, 0, colors=INK, lw=0.7, clip_on=False)
    for tick in ticks:
        ax.text(-0.09, tick, f"{tick:g}", ha="right", va="center", size=7)
    title = axis_title(row.sources[0].axes[2])
    ax.text(-0.8, (low + high) / 2, title, ha="center", va="center", size=8, rotation=90)
    frame = [0, count, count, 0, 0], [low, low, high, high, low]
    ax.plot(*frame, color=INK, lw=0.7, clip_on=False, zorder=4)
    ax.set(xlim=(0, count), ylim=(high, low))
    ax.set_axis_off()
