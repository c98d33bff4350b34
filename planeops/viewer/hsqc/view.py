"""The HSQC, with the roots, the product plane and the overlays on it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtWidgets import QGraphicsItem

from planeops import Anchor, Plane
from planeops.amides import Position, position_of
from planeops.assignment.result import SURE
from planeops.certainty import SHOWN
from planeops.figures.outlines import Style
from planeops.palette import ATOM_NAMES, HNN
from planeops.planes.levels import lowest_level
from planeops.viewer.base import look
from planeops.viewer.base.plots import Canvas, Contours, Crosshair, legend, show_at
from planeops.viewer.base.styles import Styles
from planeops.viewer.hsqc.marks import Mark, Marks
from planeops.viewer.session import Session
from planeops.walk.steps import amide_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CLICK_PIXELS = 9  # pixels within which a click means a root
RINGED = 5  # candidates, beside the chosen one
TRAIL = 3  # links drawn to either side of the current root
HSQC_FLOOR = 0.7  # of the figures' lowest level, so that peaks show around their marks
PRODUCT_FLOOR, PRODUCT_NOISES = 0.12, 4.0  # of its top, and times its noise, at first
NAME, TITLES = "hsqc", ("¹H (ppm)", "¹⁵N (ppm)")
STYLE = Style(look.HSQC, "#F0CDBD")
KINDS = {  # of peaks that are no residue's main amide: their shape and colour
    "minor form": ("square", look.SELECTED),
    "side chain": ("diamond", look.MUTED),
    "artefact": ("cross", look.MUTED),
    "unexplained": ("cross", look.COMPLAINT),
}
MARGIN = np.array([0.12, 1.2])  # ppm around the roots


class HsqcView(Canvas):
    clicked = Signal(tuple)  # H and N
    linked = Signal(tuple)  # likewise, with Shift
    asked = Signal(tuple)  # with the right button

    def __init__(self, hsqc: Plane, styles: Styles) -> None:
        super().__init__()
        self.plot = self.add_plane_plot()
        self.plot.setLabel("bottom", TITLES[0])
        self.plot.setLabel("right", TITLES[1])
        self.view, self._styles = self.plot.vb, styles
        self.crosshairs = [Crosshair(self.view, ("H", "N"))]
        self.product_level = 1.0  # against the usual
        self.with_planes = False
        self.anchors: Sequence[Anchor] = ()
        self.contours = Contours(self.view, look.HSQC), Contours(self.view, look.HSQC)
        self.selection = Contours(self.view, look.SELECTED, 1)
        self.planes = {a: Contours(self.view, c, 2) for a, c in look.ATOM_COLOURS.items()}
        self.product = Contours(self.view, look.PRODUCT, 3)
        dashed = look.pen(HNN, 1, Qt.PenStyle.DashLine)
        self.nitrogens = [pg.InfiniteLine(angle=0, pen=dashed) for _ in range(2)]
        self.marks = Marks(20)
        self.rings = Marks(21, self.marks)
        for still in *self.contours, self.selection, self.marks:  # a step leaves these as they are
            still.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        for item in *self.nitrogens, self.marks, self.rings:
            self.view.addItem(item, ignoreBounds=True)
        self._roots: list[Position] = []
        self._root_at: dict[Position, Position] = {}  # by its mark, which is where the HSQC has it
        self._marked: object = None
        self._selected = ""
        self._followed: tuple[Position | None, int] = None, 0
        show_at(self.nitrogens, ())
        self.set_plane(hsqc)
        self._set_legend(None)
        self.show_all()
        self._moved = False
        self.view.sigRangeChangedManually.connect(lambda _: setattr(self, "_moved", True))
        self.scene().sigMouseClicked.connect(self._click)
        styles.changed.connect(self._restyle)

    @property
    def contoured(self) -> list[str]:
        return [NAME]

    def set_plane(self, hsqc: Plane) -> None:
        self.hsqc, self._lowest = hsqc, HSQC_FLOOR * lowest_level(hsqc)
        self._restyle(NAME)

    def set_data(self, session: Session) -> None:
        """Zoom to the roots, unless the user has zoomed already and no axis was corrected."""
        self.set_plane(session.data.hsqc)
        self.draw(session)
        if session.data.corrections or not self._moved:
            self.show_all()

    def set_anchors(self, anchors: Sequence[Anchor]) -> None:
        self.anchors = anchors

    def figure(self) -> "Figure":
        from planeops.figures.view import view_figure

        drawn = *self.contours, self.selection, *self.planes.values(), self.product
        labels = {mark.amide: mark.label for mark in self.marks.marks if mark.label}
        return view_figure([each.layer for each in drawn], TITLES, self.view.corners, labels)

    def set_selection(self, plane: Plane | None, title: str = "") -> None:
        self.selection.draw(plane, _floor(plane))
        self._selected = "" if plane is None else title or plane.title

    def show_all(self) -> None:
        """The roots; or the whole spectrum, while they are not known."""
        rows, columns = self.hsqc.axes
        self.zoom_to(self._roots or list(zip(columns.limits, rows.limits, strict=True)))

    def zoom_to(self, amides: Sequence[Position]) -> None:
        low, high = np.min(amides, 0) - MARGIN, np.max(amides, 0) + MARGIN
        self.view.setRange(xRange=(low[0], high[0]), yRange=(low[1], high[1]))

    def draw(self, session: Session) -> None:
        step = session.step
        product = step.product if step else None
        self.product.draw(product, _floor(product) * self.product_level)
        for atom, contours in self.planes.items():
            plane = step.planes.get(atom) if step and self.with_planes else None
            contours.draw(plane, 0 if plane is None else lowest_level(plane), count=2)
        show_at(self.nitrogens, step.nitrogens if step else ())
        stretch = session.stretch
        k = stretch.index(session.here) if session.here else 0
        trail = stretch[max(0, k - TRAIL) : k + TRAIL + 1]
        self.rings.draw(self._rings(session), [amide.position for amide in trail])
        if self._marked != (marked := (session.result, self.anchors)):
            self.marks.draw(self._dots(session))
            self._marked = marked
        self._follow(session)
        self._set_legend(session)

    def pixel(self, amide: Position) -> QPointF:
        return self.view.mapViewToScene(QPointF(*amide))

    def _follow(self, session: Session) -> None:
        """Pan to a new root, or to a newly chosen candidate, if it is out of sight."""
        now = session.here.position if session.here else None
        (here, chosen), self._followed = self._followed, (now, session.chosen)
        amide = now if now != here else None
        if not amide and session.candidate and session.chosen != chosen:
            amide = amide_of(session.candidate).position
        if amide and not self.view.viewRect().contains(QPointF(*amide)):
            self.view.translateBy(QPointF(*amide) - self.view.viewRect().center())

    def _rings(self, session: Session) -> list[Mark]:
        marks = [Mark(session.here.position, "ring", look.ROOT, 7)] if session.here else []
        for k, each in enumerate(session.candidates):
            if k == session.chosen:
                marks.append(Mark(amide_of(each).position, "ring", look.CANDIDATE, 7, str(k + 1)))
            elif k < RINGED and not session.is_rejected(each):
                marks.append(Mark(amide_of(each).position, "ring", "#D98F60", 5, str(k + 1)))
        return marks

    def _dots(self, session: Session) -> list[Mark]:
        result, label = session.result, session.data.sequence.label
        known = dict.fromkeys([*result.holders, *session.decisions.named, *session.roots])
        roots = [amide for amide in known if amide not in result.labels]
        self._roots, self._root_at = [amide.position for amide in roots], {}
        anchors = {position_of(each.root): each.label for each in self.anchors if each.root}
        marks = [Mark(place, "diamond", look.ANCHOR, 6, name) for place, name in anchors.items()]
        anchored, names = set(map(session.decisions.find, anchors)), defaultdict(list)
        for n, held in result.assigned.items():
            if held.amide not in anchored and held.probability >= SHOWN:
                names[held.amide].append(label(n) + ("" if held.status == SURE else "?"))
        for amide in roots:
            if (holder := result.holders.get(amide)) and holder.probability >= SHOWN:
                place = result.amides.seen((holder.shifts["H"].ppm, holder.shifts["N"].ppm))
                colour, self._root_at[place] = look.STATES[look.state_of(holder)], amide.position
                marks.append(Mark(place, "dot", colour, 2, "/".join(names[amide])))
            elif len(session.decisions.stretch(amide)) > 1:
                marks.append(Mark(amide.position, "dot", look.ROOT, 2))
            else:
                marks.append(Mark(amide.position, "dot", look.POSITIVE, 1.2))
        for amide, each in result.labels.items():
            name = "" if each.residue is None else f"{label(each.residue)} {each.kind.split()[0]}"
            marks.append(Mark(amide.position, *KINDS[each.kind], 3.5, name))
        others = (a for a in result.systems.side_chains if a not in result.labels)
        return marks + [Mark(amide.position, *KINDS["side chain"], 3.5) for amide in others]

    def _restyle(self, name: str) -> None:
        style = self._styles[NAME]
        for sign, contours, colour in zip((1, -1), self.contours, style.colours, strict=True):
            if name == NAME:
                contours.draw(self.hsqc, self._lowest * style.level, sign, style.count, colour)

    def _set_legend(self, session: Session | None) -> None:
        step = session.step if session else None
        entries = {self.hsqc.title: look.MUTED, self._selected: look.SELECTED}
        if step:
            entries["product" if step.planes else ""] = look.PRODUCT
            entries["HNN" if step.nitrogens else ""] = HNN
            for atom in step.planes if self.with_planes else ():
                entries[f"{ATOM_NAMES[atom]} plane"] = look.ATOM_COLOURS[atom]
        self.view.set_title(legend(entries.items()))

    def _click(self, event: Any) -> None:
        if position := self.position(event.scenePos()):
            at = position["H"], position["N"]
            near = [mark.amide for mark in (*self.rings.marks, *self.marks.marks)]
            pixels = np.hypot(*((np.reshape(near, (-1, 2)) - at) / self.view.viewPixelSize()).T)
            shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            left = self.linked if shifted else self.clicked
            signal = left if event.button() == Qt.MouseButton.LeftButton else self.asked
            hit = near[pixels.argmin()] if len(near) and pixels.min() < CLICK_PIXELS else at
            signal.emit(self._root_at.get(hit, hit))


def _floor(plane: Plane | None) -> float:
    if plane is None:
        return 0.0
    top = float((plane.values * plane.sign).max())
    return max(PRODUCT_FLOOR * top, PRODUCT_NOISES * plane.noise)
