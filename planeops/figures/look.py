"""What matplotlib's figures share, and how one is saved."""

import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from planeops.figures.outlines import Lines
from planeops.figures.sketch import WIDTH_INCHES, Box
from planeops.palette import FORMATS, SIMULATED
from planeops.planes.drawing.paper import new_figure, save_figure


def blank_figure(height: float, shown: bool = False, arranged: bool = False) -> Figure:
    """As wide as the report."""
    return new_figure((WIDTH_INCHES, height), shown, arranged)


def boxes(ax: Axes, corners: Sequence[Box], colours: list[str]) -> None:
    """Many rectangles as one path for each colour, since a path for each is slow."""
    outlines = np.reshape(corners, (-1, 4))[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
    for colour in dict.fromkeys(colours):
        path = Outline.make_compound_path_from_polys(outlines[np.array(colours) == colour])
        ax.add_artist(PathPatch(path, facecolor=colour, linewidth=0, snap=False))


def outline(ax: Axes, lines: Lines, colour: str) -> None:
    if len(lines[0]):
        patch = PathPatch(Outline(*lines), fill=False, ec=colour, lw=0.55, snap=False, zorder=3)
        ax.add_artist(patch)


def stamped(figure: Figure, simulated: bool) -> Figure:
    """One that is made from simulated spectra says so, once."""
    if simulated and all(text.get_text() != SIMULATED for text in figure.texts):
        # A layout leaves no margin, but for the corner between its axes' titles.
        x, ha, va = (
            (0.004, "left", "bottom") if figure.get_layout_engine() else (0.996, "right", "top")
        )
        figure.text(x, x, SIMULATED, ha=ha, va=va, size=6.5, color="#666666")
    return figure


def svg(figure: Figure) -> str:
    """The figure as an element of a page."""
    text = io.StringIO()
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Type", "Format"))
    )
    return "<svg" + text.getvalue().partition("<svg")[2]


def save_figures(
    figures: Mapping[str, Figure], folder: Path, formats: Iterable[str] = FORMATS
) -> None:
    """Write each figure under its name, once in each format."""
    for format in formats:
        for name, figure in figures.items():
            save_figure(figure, folder / f"{name}.{format}")
