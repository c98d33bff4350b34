"""All spectra of a series over each other, with labels and tracks."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal

from planeops import Plane, Track
from planeops.amides import Position, position_of
from planeops.arrays import Floats
from planeops.figures.outlines import MOVE, NO_LINES, Lines, joined
from planeops.palette import DOUBT
from planeops.planes.levels import level_for
from planeops.project.series_members import Member
from planeops.viewer.base import look
from planeops.viewer.base.plots import Canvas, Contours, Crosshair
from planeops.viewer.base.styles import Styles
from planeops.viewer.hsqc.marks import Mark, Marks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLES = "¹H (ppm)", "¹⁵N (ppm)"
MARGIN, AROUND = np.array([0.1, 0.8]), np.array([0.3, 2.0])  # ppm: of all tracks, and of one
REACH = 14.0  # pixels from a track, within which a click chooses it


class SeriesCanvas(Canvas):
    chosen = Signal(int)  # a residue
    placed = Signal(object)  # H and N, of a click with Shift

    def __init__(self, members: Mapping[str, Member], styles: Styles) -> None:
        """`members` are by their names in `styles`."""
        super().__init__()
        plot = self.add_plane_plot()
        plot.setLabel("bottom", TITLES[0])
        plot.setLabel("right", TITLES[1])
        self.view, self._members, self._styles = plot.vb, members, styles
        self.crosshairs = [Crosshair(self.view, ("H", "N"))]
        self.contours = {name: Contours(self.view, look.INK) for name in members}
        self.paths = [Contours(self.view, each, 5) for each in (look.INK, DOUBT, look.SELECTED)]
        self.listed, self.marks = Marks(4), Marks(10)
        for marks in self.listed, self.marks:
            self.view.addItem(marks, ignoreBounds=True)
        self._tracks: Mapping[int, Track] = {}
        self._labels: dict[int, str] = {}
        self._shown: list[str] = []
        self.scene().sigMouseClicked.connect(self._click)

    @property
    def contoured(self) -> list[str]:
        return self._shown

    def draw_spectra(self, shown: Collection[str], top: str) -> None:
        self._shown, listed = list(shown), []
        ppm = np.stack([track.ppm for track in self._tracks.values()], axis=1)
        for (name, member), amides in zip(self._members.items(), ppm, strict=True):
            style, plane = self._styles[name], member.plane if name in shown else None
            lowest = level_for(plane, amides) * style.level if isinstance(plane, Plane) else 0
            self.contours[name].setZValue(name == top)
            self.contours[name].draw(plane, lowest, 1, style.count, style.positive)
            if member.listed is not None and name in shown:
                places = map(position_of, member.listed.ppm)
                listed += [Mark(place, "square", style.positive, 3) for place in places]
        self.listed.draw(listed)

    def draw_tracks(
        self, tracks: Mapping[int, Track], labels: Mapping[int, str], chosen: int | None, k: int
    ) -> None:
        """The `chosen` residue gets a ring where spectrum k has it."""
        self._tracks = tracks
        self._labels = {n: labels[n] for n, track in tracks.items() if len(track.seen)}
        kinds = {n: 2 if n == chosen else int("?" in text) for n, text in self._labels.items()}
        for kind, paths in enumerate(self.paths):
            paths.set_lines(joined([_line(self._places(n)) for n in kinds if kinds[n] == kind]))
        marks = [
            Mark(position_of(self._places(n)[0]), "dot", look.INK, 1.5, text * (n != chosen))
            for n, text in self._labels.items()
        ]
        if chosen is not None and chosen in self._labels:
            track = tracks[chosen]
            nearest = position_of(track.ppm[track.seen[np.abs(track.seen - k).argmin()]])
            ring = Mark(nearest, "ring", look.SELECTED, 7, self._labels[chosen])
            dots = (Mark(position_of(x), "dot", look.SELECTED, 2.5) for x in self._places(chosen))
            marks = [ring, *dots, *marks]
        self.marks.draw(marks)

    def show_all(self) -> None:
        if self._labels:
            self._frame(np.vstack([self._places(n) for n in self._labels]), MARGIN)

    def show_track(self, residue: int, otherwise: Floats) -> None:
        self._frame(self._places(residue) if residue in self._labels else otherwise[None], AROUND)

    def pixel(self, position: Position | Floats) -> QPointF:
        return self.view.mapViewToScene(QPointF(*position_of(position)))

    def figure(self) -> "Figure":
        from planeops.figures.view import view_figure

        layers = [each.layer for each in (*self.contours.values(), *self.paths)]
        labels = {position_of(self._places(n)[0]): text for n, text in self._labels.items()}
        return view_figure(layers, TITLES, self.view.corners, labels)

    def _places(self, residue: int) -> Floats:
        return self._tracks[residue].ppm[self._tracks[residue].seen]

    def _frame(self, places: Floats, margin: Floats) -> None:
        low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
        self.view.setRange(xRange=(low[0], high[0]), yRange=(low[1], high[1]))

    def _click(self, event: Any) -> None:
        if not (position := self.position(event.scenePos())):
            return
        place = position["H"], position["N"]
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.placed.emit(place)
            return
        pixels = {n: (self._places(n) - place) / self.view.viewPixelSize() for n in self._labels}
        gaps = {n: np.linalg.norm(each, axis=1).min() for n, each in pixels.items()}
        if gaps and gaps[nearest := min(gaps, key=gaps.__getitem__)] < REACH:
            self.chosen.emit(nearest)


def _line(places: Floats) -> Lines:
    codes = np.full(len(places), MOVE + 1, np.uint8)
    codes[0] = MOVE
    return (places, codes) if len(places) > 1 else NO_LINES
