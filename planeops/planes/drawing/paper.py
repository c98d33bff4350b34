"""Figures, and how they are saved: text stays text, so that it can be searched and edited."""

import logging
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from planeops.arrays import Floats
from planeops.errors import PlaneopsError
from planeops.files import replacing
from planeops.planes.grid import PICTURES

Inches = tuple[float, float]  # width and height

INCHES = 7.0, 6.0  # two columns of a journal wide
SIZES = 1.5, 100.0  # inches: the axes need some room, and a PNG must fit in memory
SAVING: dict[Any, Any] = {"svg.fonttype": "none", "pdf.fonttype": 42}
# Without a handler, its remarks on a font's dates would be printed whenever a PDF is saved.
logging.getLogger("fontTools").addHandler(logging.NullHandler())


class PaperFigure(Figure):
    """Keeps its text as text, whoever saves it."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(SAVING):
            super().savefig(*arguments, **options)


def new_figure(inches: Inches = INCHES, shown: bool = False, arranged: bool = True) -> Figure:
    """One that is `shown` belongs to pyplot, so appears in a notebook or with `plt.show()`."""
    layout: Literal["constrained"] | None = "constrained" if arranged else None
    if shown:
        import matplotlib.pyplot as plt

        return plt.figure(figsize=inches, layout=layout, FigureClass=PaperFigure)
    return PaperFigure(inches, layout=layout)


def checked_size(size: Inches | None, usual: Inches = INCHES) -> Inches:
    if size is None:
        return usual
    if np.shape(size) != (2,) or not all(SIZES[0] <= inches <= SIZES[1] for inches in size):
        raise PlaneopsError(
            f"{size} is no size. Give a width and a height, of {SIZES[0]:g} to {SIZES[1]:g} inches."
        )
    return size


def save_figure(figure: Figure, path: Path, dpi: int = 300) -> None:
    if path.suffix.lower() not in PICTURES:
        raise PlaneopsError(f"{path}: not a picture's name. End it in {', '.join(PICTURES)}.")
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=dpi)


def save_pdf(pages: Iterable[Figure], path: Path) -> None:
    from matplotlib.backends.backend_pdf import PdfPages

    with replacing(path) as scratch, matplotlib.rc_context(SAVING), PdfPages(scratch) as pdf:
        for page in pages:
            pdf.savefig(page)


def points_of(ax: Axes) -> Floats:
    """Its width and height on paper."""
    return np.array(ax.bbox.size) * 72 / ax.figure.dpi


def literal(text: object) -> str:
    """So that matplotlib does not take it for mathematics."""
    return str(text).replace("$", r"\$")
