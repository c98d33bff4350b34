"""Labels that find their places as the figure is drawn, so at any size and after any zoom."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from planeops.arrays import Floats
from planeops.palette import DOUBT, INK
from planeops.planes.drawing.inset import TICKS
from planeops.planes.drawing.paper import literal, points_of
from planeops.planes.drawing.placement import (
    DIRECTIONS,
    FONT_POINTS,
    WAYS,
    Sheet,
    label_size,
    place_labels,
)

MOST_CORNERS, ALONG_SIDE = 5, 100  # of a straight line or a box; and the points taken along a side
NO_ROOM = "No room for {} labels: zoom in, or enlarge"


class Labels(Artist):
    """Their texts are those of the axes. One that ends in a question mark looks doubtful."""

    def __init__(self, ax: Axes, texts: Sequence[str], places: Floats) -> None:
        super().__init__()
        self._ax, self._places = ax, places
        self._sizes = np.reshape([_size(text) for text in texts], (-1, 2))
        look: dict[str, Any] = {"size": FONT_POINTS, "zorder": 6, "in_layout": False}
        self._texts = [
            ax.annotate(literal(text), tuple(place), (0, 0), textcoords="offset points", **look)
            for text, place in zip(texts, places, strict=True)
        ]
        for each in self._texts:
            each.set(ha="center", va="center", color=INK)
            if each.get_text().endswith("?"):
                each.set(color=DOUBT, style="italic")
        self._leaders = LineCollection([], colors=INK, linewidths=0.35, transform=ax.transAxes)
        self._note = Text(0.01, 0.01, size=FONT_POINTS, color=DOUBT, transform=ax.transAxes)
        self._note.set(va="bottom", bbox={"fc": "white", "lw": 0, "pad": 0})
        for part in self._leaders, self._note:
            part.set_figure(ax.figure)
        self._placed_for: object = None
        self.set(zorder=5, in_layout=False)
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        view = *points_of(self._ax).round(1), *self._ax.viewLim.bounds
        if view != self._placed_for:
            self._placed_for, barred = view, _insets(self._ax, renderer)
            if left_out := self._place(barred):
                note = np.array([[(0, 0), 0.01 * points_of(self._ax) + _size(NO_ROOM.format(999))]])
                left_out = self._place(np.vstack([barred, note]))
            self._note.set_text(NO_ROOM.format(left_out) if left_out else "")
        self._leaders.draw(renderer)
        self._note.draw(renderer)

    def _place(self, barred: Floats) -> int:
        """Returns the number of labels in view for which there is no room."""
        ax, size = self._ax, points_of(self._ax)
        points = ax.transLimits.transform(self._places) * size
        inside = ((points >= 0) & (points <= size)).all(axis=1)
        centres, ends = np.full((2, *points.shape), np.nan)
        sheet = Sheet(size, ax.transAxes.inverted().transform(_ink(ax)) * size, barred)
        centres[inside], ends[inside] = place_labels(points[inside], self._sizes[inside], sheet)
        placed = np.isfinite(centres[:, 0])
        for text, offset, shown in zip(self._texts, centres - points, placed, strict=True):
            text.set(visible=shown, position=np.nan_to_num(offset))
        self._leaders.set_segments(list(np.stack([points, ends], axis=1)[placed] / size))
        return int((inside & ~placed).sum())


def _size(text: str) -> tuple[float, float]:
    font, lines = FontProperties(size=FONT_POINTS), text.split("\n")
    width = max(text_to_path.get_text_width_height_descent(x, font, False)[0] for x in lines)
    return label_size(width, len(lines))


def _ink(ax: Axes) -> Floats:
    """Points along all that is drawn, in pixels."""
    found = [np.zeros((0, 2))]
    lines: list[tuple[Artist, Path]] = [(each, each.get_path()) for each in ax.patches]
    lines += [(each, each.get_path()) for each in ax.lines]
    for each in ax.collections:
        if isinstance(each, PathCollection):  # marks, which are taken for rings
            middles = each.get_offset_transform().transform(each.get_offsets())
            radius = np.sqrt(each.get_sizes().max(initial=0)) / 2 * ax.figure.dpi / 72
            found.append((middles[:, None] + radius * WAYS[:DIRECTIONS]).reshape(-1, 2))
        else:
            lines += [(each, path) for path in each.get_paths()]
    for artist, path in lines:
        straight = 1 < len(path) <= MOST_CORNERS
        corners = Path(path.vertices).interpolated(ALONG_SIDE) if straight else path
        found.append(artist.get_transform().transform(corners.vertices))
    points = np.vstack(found)
    return points[np.isfinite(points).all(axis=1)]


def _insets(ax: Axes, renderer: Any) -> Floats:
    """Their centres and half sizes, in points."""
    boxes = [each.get_axes_locator()(each, renderer).get_points() for each in ax.child_axes]
    to_axes = ax.figure.transSubfigure + ax.transAxes.inverted()
    corners = to_axes.transform(np.reshape(boxes, (-1, 2))).reshape(-1, 2, 2) * points_of(ax)
    return np.stack([corners.mean(axis=1), np.ptp(corners, axis=1) / 2 + TICKS], axis=1)
