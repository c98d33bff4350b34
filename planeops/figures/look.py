"""What the figures share, and how one is saved."""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from planeops.arrays import Floats
from planeops.figures.outlines import Lines
from planeops.figures.palette import ORANGE, SIMULATED
from planeops.planes.contours import SAVING, new_figure, save_figure
from planeops.planes.levels import BLUE, GREY, VERMILION

STATUS_COLOURS = {
    "consistent": BLUE,
    "uncertain": GREY,
    "suspicious": ORANGE,
    "misassigned": VERMILION,
}
STATUS_MARKERS = {"consistent": "o", "uncertain": "s", "suspicious": "^", "misassigned": "X"}
FORMATS = ("pdf", "svg", "png")
WIDTH_INCHES = 10.0
MARGIN, LEAST_MARGIN_PPM = 0.06, (0.03, 0.3)  # around amides; by eye

Box = tuple[float, float, float, float]  # left, right, bottom, top


def blank_figure(height: float, shown: bool = False, arranged: bool = False) -> Figure:
    """As wide as the report."""
    return new_figure(shown, (WIDTH_INCHES, height), arranged)


def boxes(ax: Axes, corners: Sequence[Box], colours: list[str]) -> None:
    """Many rectangles as one path for each colour, since a path for each is slow."""
    outlines = np.reshape(corners, (-1, 4))[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
    for colour in dict.fromkeys(colours):
        path = Outline.make_compound_path_from_polys(outlines[np.array(colours) == colour])
        ax.add_artist(PathPatch(path, facecolor=colour, linewidth=0, snap=False))


def frame_on(ax: Axes, amides: Floats) -> None:
    """Zoom to rows of H and N, which leaves the side chains of a disordered protein out."""
    margin = MARGIN * np.ptp(amides, axis=0) + LEAST_MARGIN_PPM
    high, low = amides.max(axis=0) + margin, amides.min(axis=0) - margin
    ax.set(xlim=(high[0], low[0]), ylim=(high[1], low[1]))


def outline(ax: Axes, lines: Lines, colour: str) -> None:
    if len(lines[0]):
        patch = PathPatch(Outline(*lines), fill=False, ec=colour, lw=0.55, snap=False, zorder=3)
        ax.add_artist(patch)


def stamped(figure: Figure, simulated: bool) -> Figure:
    """One that is made from simulated spectra says so, once."""
    if simulated and all(text.get_text() != SIMULATED for text in figure.texts):
        figure.text(0.996, 0.996, SIMULATED, ha="right", va="top", size=7, color="#666666")
    return figure


def svg(figure: Figure) -> str:
    """The figure as an element of a page."""
    text = io.StringIO()
    with matplotlib.rc_context(SAVING):
        no_metadata = dict.fromkeys(("Date", "Creator", "Type", "Format"))
        figure.savefig(text, format="svg", metadata=no_metadata)
    return "<svg" + text.getvalue().partition("<svg")[2]


def save_figures(
    figures: Mapping[str, Figure], folder: Path, formats: Iterable[str] = FORMATS
) -> None:
    """Write each figure under its name, once in each format."""
    for format in formats:
        for name, figure in figures.items():
            save_figure(figure, folder / f"{name}.{format}")
