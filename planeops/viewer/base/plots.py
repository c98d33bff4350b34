"""What the plots share: ppm axes, the mouse, the crosshair, and contours."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from html import escape
from itertools import chain, repeat
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainterPath
from PySide6.QtWidgets import QGraphicsPathItem, QGraphicsTextItem, QLabel

from planeops import Plane, PlaneopsError
from planeops.figures.outlines import MOVE, NO_LINES, Layer, Lines, contour_lines
from planeops.palette import SIMULATED
from planeops.planes.levels import LEVELS
from planeops.viewer.base.look import CROSSHAIR, INK, MUTED, PAPER, pen

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AXIS_PIXELS = 52  # across a vertical axis: enough for 121.25


class PpmView(pg.ViewBox):
    """Dragging pans, the wheel zooms, and dragging with Shift zooms to a box."""

    def __init__(self, invert_y: bool = True, invert_x: bool = True) -> None:
        super().__init__(invertX=invert_x, invertY=invert_y, enableMenu=False, defaultPadding=0)
        self._title = QGraphicsTextItem()
        self.disableAutoRange()
        self.setBorder(pen("#C3CAD2"))
        self.sigResized.connect(self._centre_title)

    def set_title(self, html: str) -> None:
        """Above the view. Unlike a plot's own title, it never widens the plot."""
        self._title.setParentItem(self.parentItem())
        self._title.setHtml(f"<span style='color:{INK}'>{html}</span>")
        self._centre_title()

    @property
    def corners(self) -> np.ndarray:
        """The high ends of x and y, then the low ones."""
        return np.array(self.viewRange()).T[::-1]

    def _centre_title(self) -> None:
        box = self._title.boundingRect()
        self._title.setPos(self.x() + max(self.width() - box.width(), 0) / 2, -box.height())

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if event.isStart():
            boxed = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self.setMouseMode(self.RectMode if boxed else self.PanMode)
        super().mouseDragEvent(event, axis)


class Canvas(pg.GraphicsLayoutWidget):
    """A position is in ppm, by the names of the axes: H, N, C and so on."""

    pointed = Signal(object)  # the mouse's position; empty when it has left
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.crosshairs: list[Crosshair] = []
        self.setBackground(PAPER)
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.ci.setContentsMargins(6, 26, 5, 2)
        self.ci.setSpacing(4)
        self.scene().sigMouseMoved.connect(lambda at: self.pointed.emit(self.position(at)))

    @property
    def contoured(self) -> list[str]:
        """The names of the spectra that it shows."""
        return []

    def add_plot(self, title: str, sides: Iterable[str], view: PpmView | None = None) -> Any:
        plot = self.ci.addPlot(viewBox=view or PpmView(), enableMenu=False)
        plot.hideButtons()
        plot.hideAxis("left")
        plot.vb.set_title(title)
        for side in sides:
            plot.showAxis(side)
            axis = plot.getAxis(side)
            axis.setPen(pen(MUTED))
            axis.setTextPen(pen(MUTED))
            if side == "bottom":
                axis.setHeight(20)
            else:
                axis.setWidth(AXIS_PIXELS)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(tickLength=3, maxTickLevel=1, maxTextLevel=1, hideOverlappingLabels=True)
        return plot

    def add_plane_plot(self) -> Any:
        """With room for its axes' titles."""
        plot = self.add_plot("", ("bottom", "right"))
        plot.getAxis("bottom").setHeight(40)
        plot.getAxis("right").setWidth(AXIS_PIXELS + 12)
        plot.vb.setCursor(Qt.CursorShape.CrossCursor)
        return plot

    def position(self, point: QPointF) -> dict[str, float]:
        found = (each.position(point) for each in self.crosshairs)
        return next(filter(None, found), {})

    def point_at(self, position: Mapping[str, float]) -> None:
        for crosshair in self.crosshairs:
            crosshair.point_at(position)

    def show_all(self) -> None:
        """Zoom out."""

    def figure(self) -> "Figure":
        """What it shows, for print. Only this imports matplotlib, which would slow the start."""
        raise PlaneopsError("Click into the spectrum or the strips that are to be saved.")

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if event:  # pyqtgraph's constructor calls this with none
            self.resized.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit({})
        super().leaveEvent(event)

    def mark_simulated(self) -> None:
        label = QLabel(SIMULATED, self)
        label.setStyleSheet(f"color: {MUTED}; font-size: 9px; background: transparent")
        label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        label.move(12, 28)


class Crosshair:
    """`names` are those of a view's x and y."""

    def __init__(self, view: pg.ViewBox, names: tuple[str, str]) -> None:
        self.view, self.names = view, names
        self.lines = [pg.InfiniteLine(angle=angle, pen=pen(CROSSHAIR)) for angle in (90, 0)]
        for line in self.lines:
            view.addItem(line, ignoreBounds=True)
            line.setZValue(30)
            line.hide()

    def position(self, point: QPointF) -> dict[str, float]:
        at, inside = self.view.mapSceneToView(point), self.view.sceneBoundingRect().contains(point)
        return {n: x for n, x in zip(self.names, (at.x(), at.y()), strict=True) if n and inside}

    def point_at(self, position: Mapping[str, float]) -> None:
        show_at(self.lines, map(position.get, self.names))


class Overlay(pg.GraphicsObject):
    """Painted over the whole of its view."""

    def boundingRect(self) -> QRectF:
        return self.viewRect() or QRectF()

    def viewRangeChanged(self) -> None:
        self.prepareGeometryChange()
        self.update()


class Contours(QGraphicsPathItem):
    def __init__(self, view: pg.ViewBox, colour: str, z: float = 0) -> None:
        super().__init__()
        self.layer = Layer(NO_LINES, colour)
        self.setZValue(z)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        view.addItem(self, ignoreBounds=True)

    def shape(self) -> QPainterPath:
        """Empty, or Qt would outline every contour to learn whether the mouse is on one."""
        return QPainterPath()

    def draw(
        self,
        plane: Plane | None,
        lowest: float = 0,
        sign: int = 1,
        count: int = LEVELS,
        colour: str = "",
    ) -> None:
        """Of the peaks with the plane's own sign, or with `sign` -1 of the others."""
        lines = NO_LINES if plane is None else contour_lines(plane, lowest, sign, count)
        self.set_lines(lines, colour, "" if plane is None or sign < 0 else plane.title)
        self.layer = replace(self.layer, plane=plane, lowest=lowest, sign=sign, count=count)

    def set_lines(self, lines: Lines, colour: str = "", title: str = "") -> None:
        self.layer, (points, codes) = Layer(lines, colour or self.layer.colour, title), lines
        self.setPen(pen(self.layer.colour, 0))  # a hairline, whose bounds are the path's alone
        joins = np.roll(codes != MOVE, -1)
        self.setPath(pg.arrayToQPath(points[:, 0], points[:, 1], joins, finiteCheck=False))
        # This drops a cached picture, which Qt would otherwise slide as the path's bounds change.
        self.setCacheMode(self.cacheMode())


def show_at(lines: Iterable[pg.InfiniteLine], shifts: Iterable[float | None]) -> None:
    """A line that has no shift is hidden."""
    for line, ppm in zip(lines, chain(shifts, repeat(None)), strict=False):
        line.setVisible(ppm is not None)
        line.setValue(ppm or 0)


def legend(entries: Iterable[tuple[str, str]]) -> str:
    """Of texts and their colours."""
    parts = (f"<span style='color:{c}'>━&nbsp;{escape(text)}</span>" for text, c in entries if text)
    return " &nbsp; ".join(parts)
