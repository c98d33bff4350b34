"""A figure of nothing but lines, fills and text, which is written as SVG without matplotlib.

Matplotlib takes longer to import than a whole report takes to draw like this. For print, the same
sketch becomes one of its figures. Lengths are in points, from the top left corner.

>>> sketch = Sketch(1, 1)
>>> sketch.area((0, 0, 72, 72), (0, 10), (0, 10)).segments([((0, 0), (5, 10))], "#000000")
>>> 'd="M0 1440l720-1440"' in sketch.svg()
True
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from math import floor, log10
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planeops.arrays import Floats
from planeops.figures.outlines import MOVE, Lines
from planeops.palette import INK, SIMULATED

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INCH = 72.0
WIDTH_INCHES = 10.0  # of the report
GRAIN = 20  # steps to a point, in which SVG has its paths: whole numbers are short
LINE = 2  # matplotlib's code for a line to the next point
DASHES = 3, 2  # in line widths
MIDDLE = 0.36  # of a font's size: from the baseline to the middle of a capital
TICK, TICK_GAP = 2.5, 2.0
ANCHORS = {"left": "start", "center": "middle", "right": "end"}

Box = tuple[float, float, float, float]  # left, right, bottom, top
Ends = tuple[float, float]


class Shape(NamedTuple):
    lines: Lines
    colour: str
    width: float  # zero if it is filled
    dashed: bool


class Text(NamedTuple):
    x: float
    y: float  # of the middle of a capital
    text: str
    size: float = 8.0
    colour: str = INK
    align: str = "center"
    bold: bool = False
    italic: bool = False
    upright: bool = False  # runs from the bottom up


@dataclass(frozen=True, eq=False)
class Sketch:
    """Shapes lie over each other in the order in which they are drawn, and text over them all."""

    width_inches: float
    height_inches: float
    shapes: list[Shape] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)

    @property
    def size(self) -> Ends:
        return self.width_inches * INCH, self.height_inches * INCH

    def area(self, bounds: Sequence[float], x: Ends, y: Ends) -> "Area":
        """`bounds` are left, top, width and height. `y` runs from the bottom to the top."""
        return Area(self, np.array(bounds[:2], float), np.array(bounds[2:], float), x, y)

    def text(self, x: float, y: float, text: str, **look: Any) -> None:
        self.texts.append(Text(x, y, text, **look))

    def stamped(self, simulated: bool) -> "Sketch":
        """One that is made from simulated spectra says so."""
        stamp = Text(self.size[0] - 2, self.size[1] - 4.5, SIMULATED, 6.5, "#666666", "right")
        texts = [*self.texts, stamp] if simulated else self.texts
        return Sketch(self.width_inches, self.height_inches, self.shapes, texts)

    def svg(self) -> str:
        """As an element of a page."""
        width, height = (f"{length:.1f}" for length in self.size)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" '
            f'viewBox="0 0 {width} {height}" font-family="DejaVu Sans, Verdana, sans-serif" '
            f'text-anchor="middle"><rect width="100%" height="100%" fill="#ffffff"/>'
            f'<g transform="scale({1 / GRAIN})" fill="none" stroke-linejoin="round">\n'
            + "\n".join([*map(_path, self.shapes), "</g>", *map(_text, self.texts), "</svg>"])
        )

    def figure(self) -> "Figure":
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        from planeops.planes.drawing.paper import literal, new_figure

        figure = new_figure((self.width_inches, self.height_inches), arranged=False)
        ax = figure.add_axes((0, 0, 1, 1), xlim=(0, self.size[0]), ylim=(self.size[1], 0))
        ax.set_axis_off()
        for lines, colour, width, dashed in self.shapes:
            patch = PathPatch(Path(*lines), fill=not width, color=colour, lw=width, snap=False)
            patch.set(linestyle=(0, DASHES) if dashed else "-", joinstyle="round")
            ax.add_artist(patch)
        for text in self.texts:
            drawn = ax.text(*_baseline(text), literal(text.text), size=text.size, c=text.colour)
            drawn.set(ha=text.align, rotation=90 * text.upright, rotation_mode="anchor")
            drawn.set(weight="bold" if text.bold else "normal")
            drawn.set(style="italic" if text.italic else "normal")
        return figure


@dataclass(frozen=True, eq=False)
class Area:
    """A part of a sketch, which is drawn on in the units of its axes."""

    sketch: Sketch
    corner: Floats  # the top left
    size: Floats
    x: Ends
    y: Ends

    @property
    def paper(self) -> "Area":
        """The same part, in points from its bottom left corner."""
        return Area(self.sketch, self.corner, self.size, (0, self.size[0]), (0, self.size[1]))

    @property
    def scale(self) -> Floats:
        """Points to a unit of x and of y."""
        return self.size / (self.x[1] - self.x[0], self.y[0] - self.y[1])

    def on_sketch(self, places: ArrayLike) -> Floats:
        return self.corner + (np.asarray(places, float) - (self.x[0], self.y[1])) * self.scale

    def on_paper(self, places: ArrayLike) -> Floats:
        """In the units of `paper`."""
        return (np.asarray(places, float) - (self.x[0], self.y[0])) * self.scale * (1, -1)

    def outline(self, lines: Lines, colour: str, width: float = 0.55, dashed: bool = False) -> None:
        """What lies beyond the area is left out. With no `width` it is filled."""
        points, codes = self.on_sketch(lines[0]), np.where(lines[1] == MOVE, MOVE, LINE)
        within = points.clip(self.corner, self.corner + self.size)
        if width and len(points):
            beyond = np.sign((points - within).round(3))
            codes[1:][(beyond[1:] * beyond[:-1] > 0).any(axis=1)] = MOVE
        drawn = (codes == LINE) | (np.roll(codes, -1) == LINE)
        if drawn.any():
            lines = within[drawn], codes[drawn].astype(np.uint8)
            self.sketch.shapes.append(Shape(lines, colour, width, dashed))

    def segments(
        self, corners: ArrayLike, colour: str, width: float = 0.5, dashed: bool = False
    ) -> None:
        """(line, corner, 2)"""
        if np.size(corners):
            self.outline(_joined(np.asarray(corners, float)), colour, width, dashed)

    def boxes(self, boxes: Sequence[Box], colours: Sequence[str]) -> None:
        corners = np.reshape(boxes, (-1, 4))[:, [[0, 2], [1, 2], [1, 3], [0, 3]]]
        for colour in dict.fromkeys(colours):
            self.segments(corners[np.array(colours) == colour], colour, width=0)

    def text(self, x: float, y: float, text: str, **look: Any) -> None:
        x, y = self.on_sketch((x, y)).tolist()
        self.sketch.text(x, y, text, **look)

    def frame(self) -> None:
        (left, right), (bottom, top) = self.x, self.y
        corners = (left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)
        self.segments([corners], INK, 0.7)

    def axis(self, k: int, ticks: dict[float, str], title: str = "", size: float = 8.0) -> None:
        """Below it for x, which `k` 0 is, or left of it. `ticks` have their labels."""
        places, out = np.tile((self.x[0], self.y[0]), (len(ticks) + 1, 1)), [(0, 1), (-1, 0)][k]
        places = places.astype(float)
        places[:, k] = *ticks, np.mean((self.x, self.y)[k])
        *feet, middle = self.on_sketch(places)
        if feet:
            marks = np.array([(foot, foot + np.multiply(out, TICK)) for foot in feet])
            self.sketch.shapes.append(Shape(_joined(marks), INK, 0.7, False))
        gap = TICK + TICK_GAP + (0 if k else size / 2)
        for foot, label in zip(feet, ticks.values(), strict=True):
            x, y = (foot + np.multiply(out, gap)).tolist()
            self.sketch.text(x, y, label, size=size, align="right" if k else "center")
        if title:
            x, y = (middle + np.multiply(out, gap + size * (4 if k else 1.7))).tolist()
            self.sketch.text(x, y, title, size=size + 1, upright=bool(k))


def ticks(ends: Ends, most: int, whole: bool = False) -> dict[float, str]:
    """At round numbers, with at most so many steps between the ends.

    >>> list(ticks((8.6, 7.9), 4).values())
    ['8.0', '8.2', '8.4']
    """
    low, high = sorted(ends)
    least = max((high - low) / most, 1 if whole else 1e-9)
    step = next(x for m in (1, 2, 5, 10) if (x := m * 10.0 ** floor(log10(least))) >= least)
    found = step * np.arange(floor(low / step), high / step)
    digits, inside = max(0, -floor(log10(step))), (found > low) & ~np.isclose(found, high)
    return {x: f"{x + 0:.{digits}f}".replace("-", "\u2212") for x in found[inside].tolist()}


def _joined(corners: Floats) -> Lines:
    codes = np.full(corners.shape[:2], LINE, np.uint8)
    codes[:, 0] = MOVE
    return corners.reshape(-1, 2), codes.ravel()


def _path(shape: Shape) -> str:
    paint, width = f'fill="{shape.colour.lower()}"', shape.width * GRAIN
    if width:
        paint = f'stroke="{shape.colour.lower()}" stroke-width="{width:g}"'
    if shape.dashed:
        paint += f' stroke-dasharray="{DASHES[0] * width:g} {DASHES[1] * width:g}"'
    return f'<path {paint} d="{"".join(_strokes(*shape.lines)).replace(" -", "-")}"/>'


def _strokes(points: Floats, codes: ArrayLike) -> Iterator[str]:
    """Each from its start, by steps."""
    places, starts = np.rint(points * GRAIN).astype(int), np.equal(codes, MOVE)
    steps = np.where(starts[:, None], places, np.diff(places, axis=0, prepend=places[:1]))
    moving = starts | steps.any(axis=1)
    numbers = [*map(str, steps[moving].ravel().tolist())]
    bounds = (2 * np.flatnonzero(starts[moving])).tolist()
    for first, last in zip(bounds, [*bounds[1:], len(numbers)], strict=True):
        if last > first + 2:
            yield f"M{numbers[first]} {numbers[first + 1]}l{' '.join(numbers[first + 2 : last])}"


def _baseline(text: Text) -> Ends:
    drop = MIDDLE * text.size
    return (text.x + drop, text.y) if text.upright else (text.x, text.y + drop)


def _text(text: Text) -> str:
    x, y = (f"{length:.1f}" for length in _baseline(text))
    options = {
        f' text-anchor="{ANCHORS[text.align]}"': text.align != "center",
        ' font-weight="bold"': text.bold,
        ' font-style="italic"': text.italic,
        f' transform="rotate(-90 {x} {y})"': text.upright,
    }
    look = f'font-size="{text.size:g}" fill="{text.colour.lower()}"'
    look += "".join(option for option, wanted in options.items() if wanted)
    return f'<text x="{x}" y="{y}" {look}>{escape(text.text)}</text>'
