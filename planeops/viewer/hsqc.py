"""The HSQC, with the roots, the product plane and the overlays on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtWidgets import QGraphicsItem

from planeops import Anchor, Plane
from planeops.figures.contours import lowest_level
from planeops.project.decisions import Amide
from planeops.systems.roots import MAIN_CHAIN
from planeops.viewer import look
from planeops.viewer.marks import Mark, Marks
from planeops.viewer.plots import Canvas, Contours
from planeops.viewer.session import Session, amide_of

REACH = 9  # pixels within which a click means a root
TRAIL = 3  # links drawn to either side of the current root
HSQC_FLOOR = 0.7  # of the figures' lowest level, so that peaks show around their marks
PRODUCT_FLOOR = 0.12  # of its top, at first
MARGIN = np.array([0.12, 1.2])  # ppm around the roots


class HsqcView(Canvas):
    clicked = Signal(tuple)  # H and N
    linked = Signal(tuple)  # likewise, with Shift
    hovered = Signal(str)

    def __init__(self, hsqc: Plane) -> None:
        super().__init__()
        self.plot = self.add_plot("", ("bottom", "right"))
        self.plot.setLabel("bottom", "¹H (ppm)")
        self.plot.setLabel("right", "¹⁵N (ppm)")
        self.plot.getAxis("bottom").setHeight(40)
        self.view = self.plot.vb
        self.view.setCursor(Qt.CursorShape.CrossCursor)
        self.level, self.product_level = 1.0, 1.0  # against the usual
        self.with_planes = False
        self.anchors: Sequence[Anchor] = ()
        self.contours = Contours(self.view, look.HSQC), Contours(self.view, "#F0CDBD")
        self.selection = Contours(self.view, look.SELECTED, 1)
        self.planes = {a: Contours(self.view, c, 2) for a, c in look.ATOM_COLOURS.items()}
        self.product = Contours(self.view, look.PRODUCT, 3)
        dashed = look.pen(look.HNN, 1, Qt.PenStyle.DashLine)
        self.nitrogens = [pg.InfiniteLine(angle=0, pen=dashed) for _ in range(2)]
        self.marks = Marks(20)
        self.rings = Marks(21, self.marks)
        for still in *self.contours, self.selection, self.marks:  # a step leaves these as they are
            still.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        for item in *self.nitrogens, self.marks, self.rings:
            self.view.addItem(item, ignoreBounds=True)
        self._roots: list[Amide] = []
        self._side_chains: list[Amide] = []
        self._selected = ""
        self._followed: tuple[Amide | None, int] = None, 0
        self._draw_nitrogens(())
        self.hsqc, self._lowest = hsqc, HSQC_FLOOR * lowest_level(hsqc)
        self.scale_levels(1)
        self._set_legend(None)
        self.show_roots()
        self._moved = False
        self.view.sigRangeChangedManually.connect(lambda _: setattr(self, "_moved", True))
        self.scene().sigMouseClicked.connect(self._click)
        self.scene().sigMouseMoved.connect(self._hover)

    def set_data(self, session: Session) -> None:
        """Zoom to the roots, unless the user has zoomed already."""
        self.hsqc = session.data.hsqc
        self.scale_levels(1)
        self.draw(session)
        if not self._moved:
            self.show_roots()

    def set_anchors(self, anchors: Sequence[Anchor]) -> None:
        self.anchors = anchors

    def scale_levels(self, factor: float) -> None:
        self.level *= factor
        for sign, contours in zip((1, -1), self.contours, strict=True):
            contours.draw(self.hsqc, self._lowest * self.level, sign)

    def set_selection(self, plane: Plane | None) -> None:
        self.selection.draw(plane, _floor(plane, PRODUCT_FLOOR))
        self._selected = "" if plane is None else plane.title

    def show_roots(self) -> None:
        """Or the whole spectrum, while they are not known."""
        rows, columns = self.hsqc.axes
        self.zoom_to(self._roots or list(zip(columns.limits, rows.limits, strict=True)))

    def zoom_to(self, amides: Sequence[Amide]) -> None:
        low, high = np.min(amides, 0) - MARGIN, np.max(amides, 0) + MARGIN
        self.view.setRange(xRange=(low[0], high[0]), yRange=(low[1], high[1]))

    def draw(self, session: Session) -> None:
        step = session.step
        product = step.product if step else None
        self.product.draw(product, _floor(product, PRODUCT_FLOOR * self.product_level))
        for atom, contours in self.planes.items():
            plane = step.planes.get(atom) if step and self.with_planes else None
            contours.draw(plane, 0 if plane is None else lowest_level(plane), count=2)
        self._draw_nitrogens(step.nitrogens if step else ())
        stretch = session.stretch
        k = stretch.index(session.here) if session.here else 0
        trail = stretch[max(0, k - TRAIL) : k + TRAIL + 1]
        self.rings.draw(self._rings(session), trail)
        self.marks.draw(self._dots(session))
        self._follow(session)
        self._set_legend(session)

    def pixel(self, amide: Amide) -> QPointF:
        return self.view.mapViewToScene(QPointF(*amide))

    def _follow(self, session: Session) -> None:
        """Pan to a new root, or to a newly chosen candidate, if it is out of sight."""
        (here, chosen), self._followed = self._followed, (session.here, session.chosen)
        amide = session.here if session.here != here else None
        if not amide and session.candidate and session.chosen != chosen:
            amide = amide_of(session.candidate)
        if amide and not self.view.viewRect().contains(QPointF(*amide)):
            self.view.translateBy(QPointF(*amide) - self.view.viewRect().center())

    def _rings(self, session: Session) -> list[Mark]:
        marks = [Mark(session.here, "ring", look.ROOT, 7)] if session.here else []
        for k, each in enumerate(session.candidates):
            if k == session.chosen:
                marks.append(Mark(amide_of(each), "ring", look.CANDIDATE, 7, str(k + 1)))
            elif not session.is_rejected(each):
                marks.append(Mark(amide_of(each), "ring", "#D98F60", 5, str(k + 1)))
        return marks

    def _dots(self, session: Session) -> list[Mark]:
        ledger, roots = session.ledger, session.data.roots
        backbone = ((root.H, root.N) for root in roots if root.kind == MAIN_CHAIN)
        known = [*session.decided.holders, *ledger.links, *ledger.links.values(), *backbone]
        self._roots = list(dict.fromkeys(known))
        named = {(a.root.H, a.root.N): a.label for a in self.anchors if a.root}
        marks = [Mark(amide, "diamond", look.ANCHOR, 6, name) for amide, name in named.items()]
        for amide in self._roots:
            state, held = look.state_of(session.decided, amide), session.decided.holders.get(amide)
            name = session.data.sequence.label(held.residue) if held and amide not in named else ""
            if state == "free":
                marks.append(Mark(amide, "dot", look.POSITIVE, 0.9))
            else:
                doubt = "?" * bool(name and state == "doubtful")
                marks.append(Mark(amide, "dot", look.STATES[state], 2.5, name + doubt))
        self._side_chains = [(root.H, root.N) for root in roots if root.kind != MAIN_CHAIN]
        return marks + [Mark(amide, "diamond", look.HSQC, 3) for amide in self._side_chains]

    def _draw_nitrogens(self, nitrogens: Sequence[float]) -> None:
        for k, line in enumerate(self.nitrogens):
            line.setVisible(k < len(nitrogens))
            if k < len(nitrogens):
                line.setValue(nitrogens[k])

    def _set_legend(self, session: Session | None) -> None:
        step = session.step if session else None
        entries = {self.hsqc.title: look.MUTED, self._selected: look.SELECTED}
        if step:
            entries["product" * bool(step.planes)] = look.PRODUCT
            entries["HNN" * bool(step.nitrogens)] = look.HNN
            for atom in step.planes if self.with_planes else ():
                entries[f"{look.ATOM_NAMES[atom]} plane"] = look.ATOM_COLOURS[atom]
        parts = (f"<span style='color:{c}'>━ {text}</span>" for text, c in entries.items() if text)
        self.view.set_title(" &nbsp; ".join(parts))

    def _click(self, event: Any) -> None:
        point = event.scenePos()
        inside = self.view.sceneBoundingRect().contains(point)
        if inside and event.button() == Qt.MouseButton.LeftButton:
            at = self.view.mapSceneToView(point)
            near = [mark.amide for mark in self.rings.marks] + self._roots + self._side_chains
            gaps = (np.reshape(near, (-1, 2)) - (at.x(), at.y())) / self.view.viewPixelSize()
            pixels = np.hypot(*gaps.T)
            hit = len(near) and pixels.min() < REACH
            shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            (self.linked if shifted else self.clicked).emit(
                near[pixels.argmin()] if hit else (at.x(), at.y())
            )

    def _hover(self, point: QPointF) -> None:
        if self.view.sceneBoundingRect().contains(point):
            at = self.view.mapSceneToView(point)
            self.hovered.emit(f"¹H {at.x():.3f}   ¹⁵N {at.y():.2f} ppm")


def _floor(plane: Plane | None, share: float) -> float:
    return 0.0 if plane is None else share * float((plane.values * plane.sign).max())
