"""The marks and labels on the HSQC, which keep their size at any zoom."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from planeops.amides import Position
from planeops.palette import DOUBT
from planeops.viewer.base.look import INK, PAPER, pen, tinted
from planeops.viewer.base.plots import Overlay

CELL = 3  # pixels: the grain at which labels keep clear of each other
GAP = 7.0  # pixels from a mark to its label, which leaves room for a ring


@dataclass(frozen=True)
class Mark:
    amide: Position
    shape: str  # "dot", "ring", "diamond", "square" or "cross"
    colour: str
    radius: float
    label: str = ""


class Marks(Overlay):
    """Earlier marks have the first claim on room for a label. Zooming in shows the others."""

    def __init__(self, z: float, below: "Marks | None" = None) -> None:
        """Its labels keep clear of those of the marks `below`."""
        super().__init__()
        self.labels: list[QRectF] = []  # in ppm, as last painted
        self._below = below
        self.marks: Sequence[Mark] = ()
        self.chain: Sequence[Position] = ()
        self.setZValue(z)

    def draw(self, marks: Sequence[Mark], chain: Sequence[Position] = ()) -> None:
        if (marks, chain) != (self.marks, self.chain):
            self.marks, self.chain = marks, chain
            self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_pixels = painter.transform()
        frame = to_pixels.mapRect(self.boundingRect())
        painter.resetTransform()
        painter.setPen(pen("#A9BCCC"))
        painter.drawPolyline([to_pixels.map(QPointF(*amide)) for amide in self.chain])
        placed = ((mark, to_pixels.map(QPointF(*mark.amide))) for mark in self.marks)
        shown = [(mark, point) for mark, point in placed if frame.contains(point)]
        taken = np.zeros((int(frame.right()) // CELL + 2, int(frame.bottom()) // CELL + 2), bool)
        for mark, point in reversed(shown):
            _symbol(painter, mark, point)
            taken[_cells(QRectF(point, point))] = True
        for box in self._below.labels if self._below else ():
            taken[_cells(to_pixels.mapRect(box))] = True
        boxes = (_label(painter, mark, point, frame, taken) for mark, point in shown if mark.label)
        to_ppm = to_pixels.inverted()[0]
        self.labels = [to_ppm.mapRect(box) for box in boxes if box]


def _symbol(painter: QPainter, mark: Mark, point: QPointF) -> None:
    across, down = QPointF(mark.radius, 0), QPointF(0, mark.radius)
    painter.setPen(pen(mark.colour, 1.8 if mark.shape == "ring" else 1))
    painter.setBrush(QColor(mark.colour) if mark.shape == "dot" else Qt.BrushStyle.NoBrush)
    if mark.shape == "diamond":
        painter.drawPolygon([point - across, point - down, point + across, point + down])
    elif mark.shape == "square":
        painter.drawRect(QRectF(point - across - down, point + across + down))
    elif mark.shape == "cross":
        painter.drawLine(point - across - down, point + across + down)
        painter.drawLine(point - across + down, point + across - down)
    else:
        painter.drawEllipse(point, mark.radius, mark.radius)


def _label(
    painter: QPainter, mark: Mark, point: QPointF, frame: QRectF, taken: np.ndarray
) -> QRectF | None:
    """Beside the mark, on the first side that is free. A ring's is shown in any case."""
    font, ring = QFont(painter.font()), mark.shape == "ring"
    font.setPixelSize(12 if ring else 10)
    font.setBold(ring)
    width, height = QFontMetricsF(font).horizontalAdvance(mark.label), font.pixelSize() + 1.0
    gap = mark.radius + 2 if ring else GAP
    sides = (-gap - width, gap) if ring else (gap, -gap - width)
    corners = [(x, y) for y in (-height, 0.0) for x in sides]
    corners += [(-width / 2, -gap - height), (-width / 2, gap)]
    boxes = [QRectF(point.x() + x, point.y() + y, width, height) for x, y in corners]
    boxes = [box for box in boxes if frame.contains(box)]
    if free := [box for box in boxes if not taken[_cells(box)].any()] or (boxes if ring else []):
        taken[_cells(free[0])] = True
        if ring:
            painter.fillRect(free[0].adjusted(-1, -1, 1, 1), tinted(PAPER, 0.85))
        painter.setFont(font)
        colour = DOUBT if "?" in mark.label else INK
        painter.setPen(pen(colour if mark.shape == "dot" else mark.colour))
        painter.drawText(free[0].bottomLeft() - QPointF(0, 1.5), mark.label)
    return free[0] if free else None


def _cells(box: QRectF) -> tuple[slice, slice]:
    edges = box.left(), box.top(), box.right(), box.bottom()
    left, top, right, bottom = (max(0, int(x) // CELL) for x in edges)
    return slice(left, right + 1), slice(top, bottom + 1)
