"""The HSQC with a label at each assigned amide, and its crowded centre enlarged."""

from collections.abc import Collection

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from planeops.arrays import Floats
from planeops.figures.labels import place_labels
from planeops.figures.look import STATUS_COLOURS, STATUS_MARKERS, WIDTH_INCHES
from planeops.figures.palette import DOUBT, INK
from planeops.planes.contours import draw
from planeops.planes.levels import GREY, lowest_level
from planeops.planes.plane import DETECTABLE, Plane
from planeops.protein.shifts import ShiftList
from planeops.validation import Validation

HEIGHT_INCHES = 7.6
AXES = (0.07, 0.07, 0.92, 0.885)  # left, bottom, width and height, as shares of the figure
FRAME_POINTS = 72 * np.array([WIDTH_INCHES * AXES[2], HEIGHT_INCHES * AXES[3]])
FONT_POINTS = 7.0
LETTER_POINTS = 0.66 * FONT_POINTS  # the width of a digit or a capital, with a little air
LEAST_MARGIN_PPM = np.array([0.05, 0.5])
# A peak with this many others within that distance leaves no room for its label.
CROWD, CROWD_POINTS = 7, 28.0
LARGEST_CENTRE = 0.5  # share of each axis
UNFLAGGED = "consistent", "uncertain"  # that the checks pass a doubtful amide is no reassurance
CONTOUR_COLOUR = "#A9C4D6"


def hsqc_figures(
    shifts: ShiftList,
    validation: Validation,
    plane: Plane | None = None,
    doubtful: Collection[int] = (),
) -> dict[str, Figure]:
    """The figure "hsqc", and "hsqc-centre" if it is crowded. Without a plane they show dots."""
    amides = shifts.array(("H", "N"))
    known = np.isfinite(amides).all(axis=1)
    if not known.any():
        return {}
    residues, amides = np.array(shifts.sequence.numbers)[known], amides[known]
    whole = window_around(amides, 0.05)
    centre = crowded_centre(amides, whole)
    figures = {"hsqc": _figure(residues, amides, validation, doubtful, plane, whole, centre)}
    if centre is not None:
        inside = within(amides, centre)
        window = window_around(centre, 0.05)
        shown = residues[inside], amides[inside]
        figures["hsqc-centre"] = _figure(*shown, validation, doubtful, plane, window)
    return figures


def window_around(amides: Floats, margin: float) -> Floats:
    """The corners, high then low, as the axes run."""
    room = np.maximum(margin * np.ptp(amides, axis=0), LEAST_MARGIN_PPM * (margin > 0))
    return np.array([amides.max(axis=0) + room, amides.min(axis=0) - room])


def within(amides: Floats, window: Floats) -> NDArray[np.bool_]:
    return ((amides <= window[0]) & (amides >= window[1])).all(axis=1)


def crowded_centre(amides: Floats, whole: Floats) -> Floats | None:
    points = amides / (whole[0] - whole[1]) * FRAME_POINTS
    neighbours = (np.linalg.norm(points[:, None] - points, axis=2) < CROWD_POINTS).sum(axis=1) - 1
    crowd = amides[neighbours >= CROWD]
    if len(crowd) <= CROWD:
        return None
    reach = LARGEST_CENTRE / 2 * (whole[0] - whole[1])
    middle = np.median(crowd, axis=0)
    return np.clip(window_around(crowd, 0.1), middle - reach, middle + reach)


def _figure(
    residues: NDArray[np.int_],
    amides: Floats,
    validation: Validation,
    doubtful: Collection[int],
    plane: Plane | None,
    window: Floats,
    enlarged: Floats | None = None,
) -> Figure:
    figure = Figure(figsize=(WIDTH_INCHES, HEIGHT_INCHES))
    ax = figure.add_axes(AXES)
    if plane is not None:
        weak = np.quantile(np.abs(plane.sample(amides[:, 1], amides[:, 0])), 0.25)
        lowest = float(np.clip(0.3 * weak, DETECTABLE * plane.noise, lowest_level(plane)))
        if plane.axes[0].meets(*window[:, 1]) and plane.axes[1].meets(*window[:, 0]):
            plane = plane.region(H=tuple(window[:, 0]), N=tuple(window[:, 1]))
        draw(ax, plane, CONTOUR_COLOUR, None, lowest, 0.5)
    ax.set(xlim=window[:, 0], ylim=window[:, 1], xlabel="¹H (ppm)", ylabel="¹⁵N (ppm)")
    statuses = np.array([validation.status(residue) for residue in residues.tolist()])
    unsure = np.isin(residues, list(doubtful))
    if unsure.any():
        h, n = amides[unsure].T
        ax.scatter(h, n, 42, "none", edgecolors=DOUBT, lw=0.9, label="doubtful (?)", zorder=3)
    for status, colour in STATUS_COLOURS.items():
        if (chosen := (statuses == status) & ~(unsure & (status in UNFLAGGED))).any():
            size, marker = 7 if status == "consistent" else 26, STATUS_MARKERS[status]
            h, n = amides[chosen].T
            ax.scatter(h, n, size, colour, marker=marker, label=status, lw=0, zorder=3)
    ax.legend(loc=(0, 1.005), ncols=5, frameon=False, fontsize=8)

    labelled = np.ones(len(amides), bool)
    if enlarged is not None:
        labelled = ~within(amides, enlarged)
        size = enlarged[1] - enlarged[0]
        ax.add_patch(Rectangle(enlarged[0], *size, fill=False, ls="--", ec=GREY))
    label = validation.corrected.sequence.label
    texts = [label(n) + ("?" if n in doubtful else "") for n in residues[labelled].tolist()]
    draw_labels(ax, amides[labelled], texts, window, FRAME_POINTS, amides[~labelled])
    return figure


def draw_labels(
    ax: Axes,
    amides: Floats,
    texts: list[str],
    window: Floats,
    frame_points: Floats,
    others: Floats | None = None,
    body: Floats | float = 0.0,
) -> None:
    """Clear of each other, and by `body` ppm of the amides and `others`.

    One that ends in a question mark looks doubtful.
    """
    sizes = np.reshape([(LETTER_POINTS * len(text) + 1, FONT_POINTS) for text in texts], (-1, 2))
    ppm_per_point = (window[1] - window[0]) / frame_points
    points = (amides - window[0]) / ppm_per_point
    around = points[:0] if others is None else (others - window[0]) / ppm_per_point
    centres = place_labels(points, sizes, frame_points, around, np.abs(body / ppm_per_point))
    edges = np.clip(points, centres - sizes / 2, centres + sizes / 2)
    leaders = np.stack([amides, window[0] + edges * ppm_per_point], axis=1)
    ax.add_collection(LineCollection(list(leaders), colors=INK, linewidths=0.35), autolim=False)
    baselines = window[0] + (centres - (0, 0.36 * FONT_POINTS)) * ppm_per_point
    for text, (h, n) in zip(texts, baselines, strict=True):
        look = {"color": DOUBT, "style": "italic"} if text[-1] == "?" else {"color": INK}
        ax.text(h, n, text, look, size=FONT_POINTS, ha="center", zorder=5)
