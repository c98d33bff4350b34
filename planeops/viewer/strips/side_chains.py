"""The side chains' strips with their labels. A click on a peak offers to name it otherwise."""

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QMenu

from planeops import PlaneopsError
from planeops.assignment.side_chains.shifts import TOLERANCE
from planeops.assignment.side_chains.stage import SideChains
from planeops.figures.side_chain_layout import LABELS, STRIPS, Panel, panels
from planeops.palette import DOUBT
from planeops.project.decisions import Enter
from planeops.protein.side_chains import atoms_of, groups
from planeops.viewer.base import look
from planeops.viewer.base.jobs import Background
from planeops.viewer.base.plots import AXIS_PIXELS, Canvas, Contours, PpmView, legend
from planeops.viewer.session import Session

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SLOT_PIXELS = 120  # at the least
SNAP = 3  # tolerances, within which a click means a peak


class SideChainsView(Canvas):
    """The side chains are named behind the window, whenever it shows them for a new backbone."""

    decided = Signal(object)  # an `Enter`

    def __init__(self, background: Background) -> None:
        super().__init__()
        self.menu, self._background = QMenu(self), background
        self.shown = SideChains()  # with the user's corrections
        self.residues: list[int] = []
        self.views: list[tuple[PpmView, Panel]] = []
        self._session: Session | None = None
        self._named: tuple[Hashable, SideChains | None] = None, None  # the backbone that it is of
        self._naming = False
        self._drawn: Hashable = None
        self.ci.layout.setVerticalSpacing(28)  # for the lower row's title
        self.scene().sigMouseClicked.connect(lambda event: self.ask(event.scenePos()))

    def draw(self, session: Session) -> None:
        if not self.isVisible():
            return
        self._session, result = session, session.result
        backbone = tuple((n, held.amide, held.probability) for n, held in result.assigned.items())
        if backbone and backbone != self._named[0] and not self._naming:
            self._naming = True
            self._background.submit(lambda: result.named_side_chains, partial(self._keep, backbone))
        if backbone != self._named[0] or not (found := self._named[1]):
            self._clear("Naming the side chains…" if backbone else "Assign the backbone first.")
            return
        numbers, by_hand = session.data.sequence.numbers, result.by_hand or {}
        count = max(1, (self.width() - AXIS_PIXELS) // SLOT_PIXELS)
        here = session.in_hand
        first = max(0, min((here or numbers[0]) - numbers[0] - count // 2, len(numbers) - count))
        residues = list(numbers[first : first + count])
        if self._drawn != (drawn := (backbone, tuple(residues), tuple(by_hand.items()))):
            self.shown, self.residues = found.corrected(by_hand), residues
            self._clear()
            for panel in panels(self.shown, residues, session.data.spectra):
                self._add(panel)
            self._drawn = drawn

    def ask(self, point: QPointF) -> None:
        """Offer the atoms that the peak at a point of the scene could be."""
        for view, panel in self.views:
            x, ppm = view.mapSceneToView(point).toTuple()
            if self._session and view.sceneBoundingRect().contains(point):
                slot = min(int(x), len(self.residues) - 1)
                meant = _meant(panel, x, ppm)
                self._offer(self._session, self.residues[slot], panel.element, meant)

    def figure(self) -> "Figure":
        from planeops.figures.side_chains import side_chain_strips  # matplotlib is slow to import

        if not self.views:
            raise PlaneopsError("There are no side chains to save yet.")
        return side_chain_strips([panel for _, panel in self.views], self._titles())

    def show_all(self) -> None:
        for view, panel in self.views:
            view.setRange(xRange=(0, len(self.residues)), yRange=panel.limits)

    def _keep(self, backbone: Hashable, found: SideChains) -> None:
        self._named, self._naming = (backbone, found), False
        if self._session:
            self.draw(self._session)

    def _clear(self, why: str = "") -> None:
        self.ci.clear()
        self.views, self._drawn = [], None
        if why:
            self.ci.addLabel(why, color=look.MUTED)

    def _titles(self) -> list[str]:
        return [*map(self._session.data.sequence.label, self.residues)] if self._session else []

    def _add(self, panel: Panel) -> None:
        view = PpmView(invert_x=False)
        plot = self.add_plot(legend(panel.keys), ("bottom", "right"), view)
        self.ci.nextRow()
        plot.getAxis("bottom").setTicks([[(k + 0.5, t) for k, t in enumerate(self._titles())]])
        view.setMouseEnabled(x=False)
        for lines, colour in panel.layers:
            Contours(view, colour).set_lines(lines)
        crosses = pg.ScatterPlotItem(pos=panel.peaks, symbol="+", size=6, pen=None, brush=look.INK)
        view.addItem(crosses)
        for k in range(1, len(self.residues)):
            view.addItem(pg.InfiniteLine(k, pen=look.pen(look.RULE)))
        for tag in panel.tags:
            colour, ends = look.INK if tag.sure else DOUBT, tag.slot + np.array([STRIPS, LABELS])
            view.addItem(pg.PlotCurveItem(ends, np.array([tag.ppm, tag.at]), pen=look.pen(colour)))
            view.addItem(text := pg.TextItem(tag.text, colour, anchor=(0.05, 0.5)))
            text.setPos(ends[1], tag.at)
        self.views.append((view, panel))
        self.show_all()

    def _offer(self, session: Session, residue: int, element: str, ppm: float) -> None:
        sequence, tolerance = session.data.sequence, TOLERANCE[element]
        own = {shift.atom: shift for shift in self.shown.shifts if shift.residue == residue}
        atoms = atoms_of(groups(sequence.aa(residue), element))

        def choice(text: str, decision: Enter) -> None:
            self.menu.addAction(text).triggered.connect(lambda: self.decided.emit(decision))

        self.menu.clear()
        self.menu.addAction(f"{sequence.label(residue)} at {ppm:.2f} ppm").setEnabled(False)
        for atom in atoms:
            now = f"\tnow {own[atom].ppm:.2f}, {own[atom].probability:.0%}" if atom in own else ""
            choice(f"is {atom}{now}", Enter(residue, atom, round(ppm, 4)))
        self.menu.addSeparator()
        for atom in (a for a in atoms if a in own and abs(own[a].ppm - ppm) < tolerance):
            choice(f"Leave {atom} out", Enter(residue, atom, None))
        self.menu.popup(QCursor.pos())


def _meant(panel: Panel, x: float, ppm: float) -> float:
    """The shift of the label or the peak that was clicked, or else that very position."""
    tags = [tag for tag in panel.tags if tag.slot == int(x)]
    if tags and x % 1 > LABELS:
        return min(tags, key=lambda tag: abs(tag.at - ppm)).ppm
    peaks = panel.peaks[panel.peaks[:, 0].astype(int) == int(x), 1]
    near = peaks[np.abs(peaks - ppm) < SNAP * TOLERANCE[panel.element]]
    return float(min(near, key=lambda each: abs(each - ppm), default=ppm))
