"""Strips side by side, with the lines that link them, and the step's shifts as lines to drag."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPainter
from PySide6.QtWidgets import QApplication

from planeops import Data, PlaneopsError
from planeops.api.data import sample_of
from planeops.figures.strip_layout import WIDTH_PPM, Row, Slot, Tie, rows_of, strip_lines
from planeops.palette import ATOM_NAMES, DOUBT, HNN, PALE_DOUBT
from planeops.viewer.base import look
from planeops.viewer.base.plots import (
    AXIS_PIXELS,
    Canvas,
    Contours,
    Crosshair,
    Overlay,
    PpmView,
    legend,
    show_at,
)
from planeops.viewer.base.styles import Styles
from planeops.viewer.session import Session
from planeops.walk.steps import amide_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STRIP_PIXELS = 40  # at the least
CAPTION_PIXELS = 40
CARBONYL_PADDING = 0.1
CHOSEN = "#FDEDE3"


class Backdrop(Overlay):
    """Behind a row: each slot's shade, the rules between slots, and the ties."""

    def __init__(self) -> None:
        super().__init__()
        self.shades: Sequence[str] = ()
        self.ties: Sequence[Tie] = ()
        self.setZValue(-1)

    def paint(self, painter: QPainter, *_: Any) -> None:
        box = self.boundingRect()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(look.pen(look.RULE))
        for k, shade in enumerate(self.shades):
            painter.setBrush(QColor(shade))
            painter.drawRect(QRectF(k, box.top(), 1, box.height()))
        for tie in self.ties:
            dashed = look.pen(DOUBT, 1, Qt.PenStyle.DashLine)
            painter.setPen(look.pen(look.MUTED) if tie.sure else dashed)
            painter.drawLine(QLineF(tie.left, tie.ppm, tie.right, tie.ppm))


class Captions(Backdrop):
    """Below the rows: each slot's title, and its H and N."""

    slots: Sequence[Slot] = ()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_pixels, font = painter.transform(), QFont(painter.font())
        painter.resetTransform()
        for k, slot in enumerate(self.slots):
            box = to_pixels.mapRect(QRectF(k, 0, 1, 1))
            font.setPixelSize(12)
            font.setBold(True)
            painter.setFont(font)
            colour = DOUBT if "?" in slot.title else look.INK if slot.amide else look.GREY
            painter.setPen(QColor(colour))
            painter.drawText(box, Qt.AlignmentFlag.AlignHCenter, slot.title)
            font.setPixelSize(10)
            font.setBold(False)
            painter.setFont(font)
            painter.setPen(QColor(look.MUTED))
            place = f"{slot.amide[0]:.3f}\n{slot.amide[1]:.2f}" if slot.amide else ""
            painter.drawText(box.adjusted(0, 14, 0, 0), Qt.AlignmentFlag.AlignHCenter, place)


class RowView:
    def __init__(self, plot: Any, row: Row) -> None:
        self.row, self.view, self.backdrop = row, plot.vb, Backdrop()
        self.view.setMouseEnabled(x=False)
        self.view.setYRange(*row.limits)
        self.view.addItem(self.backdrop, ignoreBounds=True)
        self.contours = [Contours(self.view, look.INK) for _ in range(2 * len(row.sources))]
        self.lines = {atom: self._add(_movable(atom, row)) for atom in row.atoms}
        dashed = look.pen(HNN, 1, Qt.PenStyle.DashLine)
        count = 2 * row.sources[0].experiment.shows("N")
        self.nitrogens = [self._add(pg.InfiniteLine(angle=0, pen=dashed)) for _ in range(count)]

    def draw_lines(self, session: Session, span: tuple[float, float] | None) -> None:
        """`span` is the share of the width that they cross."""
        for atom, item in self.lines.items():
            line = session.line(atom) if session.step and span else None
            item.setVisible(bool(line and line.ppm is not None))
            if line and span and line.ppm is not None:
                style = Qt.PenStyle.SolidLine if line.used else Qt.PenStyle.DotLine
                item.setPen(look.pen(look.ATOM_COLOURS[atom], 1, style))
                item.setSpan(*span)
                if not item.moving:
                    item.setValue(line.ppm)
        show_at(self.nitrogens, session.step.nitrogens if session.step and span else ())
        for item in self.nitrogens:
            item.setSpan(*span or (0, 1))

    def _add(self, line: pg.InfiniteLine) -> pg.InfiniteLine:
        self.view.addItem(line, ignoreBounds=True)
        line.setZValue(-0.5)  # a weak peak must show over its line
        line.hide()
        return line


class StripsView(Canvas):
    """`choose` gives a session's slots, up to a number. With `whole`, lines cross all of them."""

    dragged = Signal(str, float)  # atom and ppm, while a line is held
    dropped = Signal(str, float, bool)  # and whether it is to snap
    clicked = Signal(object)  # a Slot

    def __init__(
        self, choose: Callable[[Session, int], list[Slot]], styles: Styles, whole: bool
    ) -> None:
        super().__init__()
        self.rows: list[RowView] = []
        self.slots: list[Slot] = []
        self._choose, self._styles, self._whole = choose, styles, whole
        self._captions, self._lines = Captions(), lru_cache(512)(strip_lines)
        self._drawn: object = None
        self.scene().sigMouseClicked.connect(self._click)

    @property
    def contoured(self) -> list[str]:
        return [source.experiment.name for each in self.rows for source in each.row.sources]

    def set_data(self, data: Data, chosen: Collection[str] | None = None) -> None:
        """With the spectra that are chosen, or the usual ones."""
        self.ci.clear()
        self.rows, self.crosshairs, self._drawn, self._captions = [], [], None, Captions()
        for k, row in enumerate(rows_of(data.spectra, chosen)):
            self.rows.append(each := RowView(self.add_plot("", ("right",)), row))
            if row.atoms == ["C"]:  # its window is often twice as wide as its peaks lie
                ppm = sample_of(data).dataset.picked_spectra[row.sources[0].experiment.name].clear
                each.view.setYRange(ppm[:, 2].min(), ppm[:, 2].max(), CARBONYL_PADDING)
            self.crosshairs.append(Crosshair(each.view, ("", row.sources[0].names[2])))
            self.ci.getItem(k, 0).hideAxis("bottom")
            self.ci.layout.setRowStretchFactor(k, round(10 * row.height))
            self.ci.layout.setRowPreferredHeight(k, 0)
            self.ci.nextRow()
            for atom, line in each.lines.items():
                line.sigDragged.connect(partial(self._drag, atom))
                line.sigPositionChangeFinished.connect(partial(self._drop, atom))
        foot = pg.ViewBox(enableMouse=False, enableMenu=False, invertY=True, defaultPadding=0)
        foot.addItem(self._captions, ignoreBounds=True)
        foot.setFixedHeight(CAPTION_PIXELS)
        self.ci.addItem(foot)
        self._foot = foot

    def add_plot(self, title: str, sides: Any, view: PpmView | None = None) -> Any:
        return super().add_plot(title, sides, PpmView(invert_x=False))

    def show_all(self) -> None:
        for each in self.rows:
            each.view.setYRange(*each.row.limits)

    def styled_rows(self) -> list[Row]:
        rows = (each.row for each in self.rows)
        return [
            replace(row, styles=tuple(self._styles[s.experiment.name] for s in row.sources))
            for row in rows
        ]

    def draw(self, session: Session) -> None:
        if not (self.rows and self.isVisible()):
            return
        columns = max(2, *(len(each.row.sources) for each in self.rows))
        most = max(2, (self.width() - AXIS_PIXELS - 14) // (columns * STRIP_PIXELS))
        slots, rows = self._choose(session, most), self.styled_rows()
        self.slots = slots = slots + [Slot("", None)] * (most - len(slots))
        if self._drawn != (drawn := (slots, [row.styles for row in rows])):
            self._draw_contours(rows)
            self._drawn = drawn
        chosen = amide_of(session.candidate).position if session.candidate and self._whole else None
        here = session.here.position if session.here else None
        shades = {chosen: CHOSEN, here: look.HIGHLIGHT, None: look.PANEL}
        for each in self.rows:
            usual = (look.PAPER if slot.sure else PALE_DOUBT for slot in slots)
            each.backdrop.shades = [
                shades.get(s.amide, u) for s, u in zip(slots, usual, strict=True)
            ]
            each.backdrop.update()
            each.draw_lines(session, self._span(session))

    def figure(self) -> "Figure":
        from planeops.figures.strips import strips_figure

        if not (slots := [slot for slot in self.slots if slot.title]):
            raise PlaneopsError("There are no strips to save. Click a peak of the HSQC first.")
        pairs = zip(self.styled_rows(), self.rows, strict=True)
        rows = [replace(row, window=tuple(each.view.viewRange()[1])) for row, each in pairs]
        return strips_figure(slots, rows).figure()

    def position(self, point: QPointF) -> dict[str, float]:
        """With the H and N of the strip there."""
        found = super().position(point)
        for each in (each for each in self.rows if each.view.sceneBoundingRect().contains(point)):
            x, row = each.view.mapSceneToView(point).x(), each.row
            if (slot := self._slot_at(point)) and slot.amide:
                gap = min((x - row.middle(int(x), k) for k in range(len(row.sources))), key=abs)
                h, n = slot.amide
                return {"H": h - gap / row.width * WIDTH_PPM, "N": n} | found
        return found

    def _draw_contours(self, rows: list[Row]) -> None:
        slots = self._captions.slots = self.slots
        for each, row in zip(self.rows, rows, strict=True):
            each.view.setXRange(0, len(slots))
            each.backdrop.ties = list(row.ties(slots))
            for contours, layer in zip(each.contours, row.layers(slots, self._lines), strict=True):
                contours.set_lines(*layer)
        pairs = (zip(row.sources, row.styles, strict=True) for row in rows)
        keys = [(s.experiment.title, style.positive) for each in pairs for s, style in each]
        self.rows[0].view.set_title(legend(keys))
        width = self.rows[0].view.width()
        self._foot.setRange(xRange=(0, len(slots) * self._foot.width() / width), yRange=(0, 1))
        self._captions.update()

    def _span(self, session: Session) -> tuple[float, float] | None:
        """Of the step's lines: across the root's slot and the next that it walks to, or all."""
        amides = [slot.amide for slot in self.slots]
        if not session.here or session.here.position not in amides:
            return None
        first = amides.index(session.here.position) - (session.toward == "n")
        return (0, 1) if self._whole else (first / len(amides), (first + 2) / len(amides))

    def _slot_at(self, point: QPointF) -> Slot | None:
        x = self.rows[0].view.mapSceneToView(point).x() if self.rows else -1
        return self.slots[int(x)] if 0 <= x < len(self.slots) else None

    def _click(self, event: Any) -> None:
        if (slot := self._slot_at(event.scenePos())) and slot.title:
            self.clicked.emit(slot)

    def _drag(self, atom: str, line: pg.InfiniteLine) -> None:
        self.dragged.emit(atom, line.value())

    def _drop(self, atom: str, line: pg.InfiniteLine) -> None:
        self.dropped.emit(atom, line.value(), not QApplication.keyboardModifiers())


def _movable(atom: str, row: Row) -> pg.InfiniteLine:
    colour = look.ATOM_COLOURS[atom]
    line = pg.InfiniteLine(
        angle=0,
        movable=True,
        bounds=row.limits,
        hoverPen=look.pen(colour, 3),
        label=ATOM_NAMES[atom],
        labelOpts={"color": colour, "position": 0.0, "anchors": [(0, 1), (0, 1)]},
    )
    line.setCursor(Qt.CursorShape.SizeVerCursor)
    return line
