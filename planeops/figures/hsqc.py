"""The report's HSQC, with the verdict of the checks at each amide, and its centre enlarged."""

from collections.abc import Collection, Mapping

import numpy as np

from planeops.arrays import Floats
from planeops.figures.outlines import lines_at
from planeops.figures.sketch import INCH, WIDTH_INCHES, Area, Sketch, ticks
from planeops.palette import BELOW, DOUBT, INK, STATUS_COLOURS
from planeops.planes.drawing.framing import cropped_to, crowded_centre, window_around, within
from planeops.planes.drawing.placement import FONT_POINTS, Sheet, label_size, place_labels
from planeops.planes.drawing.spacing import FEW, THIN, spaced
from planeops.planes.levels import level_for
from planeops.planes.plane import Plane
from planeops.protein.shifts import ShiftList
from planeops.validation import Validation

HEIGHT_INCHES = 7.9
BOUNDS = INCH * np.array([0.65, 0.5, 9.25, 6.9])  # of the axes: left, top, width and height
UNFLAGGED = "consistent", "uncertain"  # that the checks pass a doubtful amide is no reassurance
DOUBTFUL = "doubtful (?)"
LETTER, WIDE_LETTER = 0.65, 0.95  # their widths, over the font's size; M and W are wide


def _polygon(corners: int, *radii: float) -> Floats:
    angles = np.pi / 2 + 2 * np.pi * np.arange(corners + 1) / corners
    return np.c_[np.cos(angles), np.sin(angles)] * np.resize(radii, corners + 1)[:, None]


# Their corners in points, colours and line widths. Those without a line are filled.
MARKS = {
    DOUBTFUL: (_polygon(20, 3.2), DOUBT, 0.9),
    "consistent": (_polygon(12, 1.35), STATUS_COLOURS["consistent"], 0),
    "uncertain": (_polygon(8, 2.4, 3.4), STATUS_COLOURS["uncertain"], 0),
    "suspicious": (_polygon(3, 3.5), STATUS_COLOURS["suspicious"], 0),
    "misassigned": (_polygon(12, 1.2, 3.4, 3.4), STATUS_COLOURS["misassigned"], 0),
}


def hsqc_figures(
    shifts: ShiftList,
    validation: Validation,
    plane: Plane | None = None,
    doubtful: Collection[int] = (),
) -> dict[str, Sketch]:
    """The figure "hsqc", and "hsqc-centre" if it is crowded. Without a plane they show dots."""
    amides = shifts.array(("H", "N"))
    known = np.isfinite(amides).all(axis=1)
    if not known.any():
        return {}
    residues, amides = np.array(shifts.sequence.numbers)[known].tolist(), amides[known]
    statuses, unsure = np.array([*map(validation.status, residues)]), np.isin(residues, [*doubtful])
    marked = {DOUBTFUL: amides[unsure]}
    marked |= {k: amides[(statuses == k) & ~(unsure & (k in UNFLAGGED))] for k in STATUS_COLOURS}
    names = np.array([shifts.sequence.label(n) + ("?" if n in doubtful else "") for n in residues])
    level = None if plane is None else level_for(plane, amides)

    def drawn(window: Floats, labelled: np.ndarray, boxed: Floats | None = None) -> Sketch:
        area = Sketch(WIDTH_INCHES, HEIGHT_INCHES).area(BOUNDS.tolist(), *window.T.tolist())
        if plane is not None:
            grid = spaced(cropped_to(plane, window), np.abs(area.scale), level, 1, THIN, FEW)
            if grid:
                area.outline(lines_at(*grid), BELOW, THIN)
        if boxed is not None:
            area.segments(_around(boxed), INK, 0.6, dashed=True)
        _mark(area, {name: places[within(places, window)] for name, places in marked.items()})
        _label(area, names[labelled].tolist(), amides[labelled])
        _legend(area, [name for name, places in marked.items() if len(places)])
        area.frame()
        area.axis(0, ticks(area.x, 9), "¹H (ppm)")
        area.axis(1, ticks(area.y, 9), "¹⁵N (ppm)")
        return area.sketch

    window = window_around(amides)
    if (centre := crowded_centre(amides, window, BOUNDS[2:])) is None:
        return {"hsqc": drawn(window, np.ones(len(amides), bool))}
    inside = within(amides, centre)
    return {
        "hsqc": drawn(window, ~inside, centre),
        "hsqc-centre": drawn(window_around(centre), inside),
    }


def _around(window: Floats) -> Floats:
    """Its sides, with points all along them for labels to keep off."""
    corners = np.c_[window[[0, 1, 1, 0], 0], window[[0, 0, 1, 1], 1]]
    return np.linspace(corners, np.roll(corners, -1, axis=0), 100, axis=1)


def _mark(area: Area, marked: Mapping[str, Floats]) -> None:
    for name, places in marked.items():
        corners, colour, width = MARKS[name]
        area.paper.segments(area.on_paper(places)[:, None] + corners, colour, width)


def _label(area: Area, names: list[str], places: Floats) -> None:
    """Off all that is drawn so far."""
    widths = (sum(WIDE_LETTER if x in "MW" else LETTER for x in name) for name in names)
    sizes = np.reshape([label_size(FONT_POINTS * width) for width in widths], (-1, 2))
    ink = np.vstack([shape.lines[0] for shape in area.sketch.shapes] or [area.corner])
    ink, points = (ink - area.corner) * (1, -1) + (0, area.size[1]), area.on_paper(places)
    centres, ends = place_labels(points, sizes, Sheet(area.size, ink, np.zeros((0, 2, 2))))
    placed = np.isfinite(centres[:, 0])
    area.paper.segments(np.stack([points, ends], axis=1)[placed], INK, 0.35)
    for k in np.flatnonzero(placed).tolist():
        look = {"colour": DOUBT, "italic": True} if names[k].endswith("?") else {}
        area.paper.text(centres[k, 0], centres[k, 1], names[k], size=FONT_POINTS, **look)
    if not placed.all():
        note, (right, top) = f"No room for {(~placed).sum()} labels", area.size
        area.paper.text(right, top + 9, note, size=FONT_POINTS, colour=DOUBT, align="right")


def _legend(area: Area, names: list[str]) -> None:
    """Above the axes, where it covers no peak."""
    left, top = area.corner
    row, x = area.sketch.area((left, top - 18, area.size[0], 18), (0, area.size[0]), (-9, 9)), 6.0
    for name in names:
        _mark(row, {name: np.array([[x, 0]])})
        row.text(x + 8, 0, name, align="left")
        x += 28 + 4.4 * len(name)
