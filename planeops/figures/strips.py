"""Strips in sequence order, with lines that join each residue's peaks to the next amide's."""

from collections.abc import Sequence
from pathlib import Path

from planeops.errors import PlaneopsError
from planeops.figures.sketch import INCH, WIDTH_INCHES, Sketch, ticks
from planeops.figures.strip_layout import Row, Slot
from planeops.palette import DOUBT, INK, PALE_DOUBT
from planeops.planes.levels import axis_title

PER_PAGE = 16  # slots; the last of a page is the first of the next
LEFT, RIGHT, TOP, FOOT, BETWEEN = 0.6, 0.05, 0.42, 0.55, 0.08  # inches
SLOT_INCHES = (WIDTH_INCHES - LEFT - RIGHT) / PER_PAGE
PAGE_INCHES = 6.6
MARGINS = 0.04, 0.1  # of any axis's width and of a carbonyl's, beyond the outermost shift
NO_STRIPS = "Strips need a 3D spectrum of the backbone, not a list. Add one."


def strips_figure(
    slots: Sequence[Slot], rows: Sequence[Row], height: float = PAGE_INCHES
) -> Sketch:
    sketch, top = Sketch(LEFT + RIGHT + SLOT_INCHES * max(len(slots), 4), height), TOP
    unit = (height - TOP - FOOT - BETWEEN * (len(rows) - 1)) / sum(row.height for row in rows)
    for row in rows:
        inches = LEFT, top, SLOT_INCHES * len(slots), row.height * unit
        _draw_row(sketch, [INCH * each for each in inches], row, slots)
        top += row.height * unit + BETWEEN
    for k, slot in enumerate(slots):
        x, y = INCH * (LEFT + SLOT_INCHES * (k + 0.5)), INCH * (height - FOOT)
        colour = DOUBT if not slot.sure else INK if slot.amide else "#777777"
        sketch.text(x, y + 9, slot.title, bold=True, colour=colour)
        if slot.amide:
            sketch.text(x, y + 18.5, f"{slot.amide[0]:.2f}", size=6.5)
            sketch.text(x, y + 26.5, f"{slot.amide[1]:.1f}", size=6.5)
    for k, row in enumerate(rows):
        x, y = LEFT + 0.95 * sum(len(r.sources) for r in rows[k % 2 : k : 2]), 0.16 + 0.15 * (k % 2)
        for j, (source, style) in enumerate(zip(row.sources, row.styles, strict=True)):
            look = {"size": 7.5, "colour": style.positive, "align": "left"}
            sketch.text(INCH * (x + 0.95 * j), INCH * y, source.experiment.title, **look)
    return sketch


def strip_pages(slots: Sequence[Slot], rows: Sequence[Row]) -> dict[str, Sketch]:
    """By their first and last titles. A page without an amide is left out."""
    starts = range(0, max(len(slots) - 1, 1), PER_PAGE - 1) if rows else ()
    return {
        f"{page[0].title}-{page[-1].title}": strips_figure(page, rows)
        for page in (slots[start : start + PER_PAGE] for start in starts)
        if any(slot.amide for slot in page)
    }


def save_pages(pages: Sequence[Sketch], path: Path, simulated: bool) -> None:
    from planeops.planes.drawing.paper import save_pdf  # matplotlib is slow to import

    if not pages:
        raise PlaneopsError("There are no strips to save: nothing is assigned, or linked.")
    save_pdf((page.stamped(simulated).figure() for page in pages), path)


def _draw_row(sketch: Sketch, bounds: list[float], row: Row, slots: Sequence[Slot]) -> None:
    ties, count = list(row.ties(slots)), len(slots)
    low, high = row.window or row.limits
    if not row.window and "CB" not in row.atoms and len(ties) > count / 2:
        ppm, margin = [tie.ppm for tie in ties], MARGINS["C" in row.atoms] * (high - low)
        low, high = min(ppm) - margin, max(ppm) + margin
    area = sketch.area(bounds, (0, count), (high, low))
    shaded = [k for k, slot in enumerate(slots) if not (slot.sure and slot.amide)]
    shades = [PALE_DOUBT if slots[k].amide else "#F3F3F3" for k in shaded]
    area.boxes([(k, k + 1, low, high) for k in shaded], shades)
    area.segments([((k, low), (k, high)) for k in range(1, count)], "#CCCCCC")
    for sure, colour in (True, INK), (False, DOUBT):
        these = [((tie.left, tie.ppm), (tie.right, tie.ppm)) for tie in ties if tie.sure == sure]
        area.segments(these, colour, dashed=not sure)
    for lines, colour in row.layers(slots):
        area.outline(lines, colour)
    area.frame()
    title = axis_title(row.sources[0].axes[2])
    area.axis(1, ticks(area.y, int(3 + 1.5 * row.height)), title, size=7)
