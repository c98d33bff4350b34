"""The current root's strip of each 3D spectrum, with the step's shifts as lines to drag."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal

from planeops import Data, Source
from planeops.project.decisions import Amide
from planeops.viewer import look
from planeops.viewer.plots import Canvas, Contours
from planeops.viewer.session import Session

HALF_WIDTH = {False: 0.14, True: 0.08}  # ppm of H, for a folded and a disordered protein
NOISES, SHARE = 4.0, 0.07  # the lowest contour: times the noise, or of the root's highest peak


class Strip:
    def __init__(self, plot: Any, source: Source) -> None:
        self.source, self.view = source, plot.vb
        self.view.setMouseEnabled(x=False)
        self.view.setYRange(*source.axes[2].limits)
        plot.getAxis("right").setWidth(36)
        self._axis = plot.getAxis("bottom")
        self.contours = Contours(self.view, look.POSITIVE), Contours(self.view, look.NEGATIVE)
        self._centre = self._add(pg.InfiniteLine(angle=90, pen=look.pen(look.RULE)), -1)
        self.lines = {
            atom: self._add(
                pg.InfiniteLine(
                    angle=0,
                    movable=True,
                    bounds=sorted(source.axes[2].ppm[[0, -1]]),
                    hoverPen=look.pen(colour, 3),
                    label=look.ATOM_NAMES[atom],
                    labelOpts={"color": colour, "position": 0.99, "anchors": [(0, 1), (0, 1)]},
                )
            )
            for atom, colour in look.ATOM_COLOURS.items()
            if source.experiment.shows(atom)
        }
        for line in self.lines.values():
            line.setCursor(Qt.CursorShape.SizeVerCursor)
        dashed = look.pen(look.HNN, 1, Qt.PenStyle.DashLine)
        count = 2 * source.experiment.shows("N")
        self.nitrogens = [self._add(pg.InfiniteLine(angle=0, pen=dashed)) for _ in range(count)]

    def draw_contours(self, amide: Amide, half_width: float, level: float) -> None:
        h, source = amide[0], self.source
        self.view.setXRange(h - half_width, h + half_width)
        self._axis.setTicks([[(h, f"{h:.3f}")]])
        self._centre.setValue(h)
        self._centre.show()
        plane, lowest = None, 0.0
        if source.covers(*amide):
            whole = replace(source.plane(N=amide[1]), sign=source.calibration.sign)
            columns = h + 1.3 * half_width * np.array([-1, 1])
            plane = whole.region(H=tuple(columns))
            lowest = source.noise * max(NOISES, SHARE * float(np.abs(source.trace(*amide)).max()))
        for sign, contours in zip((1, -1), self.contours, strict=True):
            contours.draw(plane, lowest * level, sign)

    def draw_lines(self, session: Session) -> None:
        for atom, item in self.lines.items():
            line = session.line(atom)
            item.setVisible(line.ppm is not None and line.ppm in self.source.axes[2])
            style = Qt.PenStyle.SolidLine if line.used else Qt.PenStyle.DotLine
            item.setPen(look.pen(look.ATOM_COLOURS[atom], 1, style))
            if line.ppm is not None and not item.moving:
                item.setValue(line.ppm)
        nitrogens = session.step.nitrogens if session.step else ()
        for k, item in enumerate(self.nitrogens):
            item.setVisible(k < len(nitrogens))
            if k < len(nitrogens):
                item.setValue(nitrogens[k])

    def _add(self, line: pg.InfiniteLine, z: float = 5) -> pg.InfiniteLine:
        self.view.addItem(line, ignoreBounds=True)
        line.setZValue(z)
        line.hide()
        return line


class StripsView(Canvas):
    dragged = Signal(str, float)  # atom and ppm, while a line is held
    dropped = Signal(str, float)
    hovered = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.strips: dict[str, Strip] = {}
        self.level = 1.0
        self._drawn: tuple[Amide, float] | None = None
        self.scene().sigMouseMoved.connect(self._hover)

    def set_data(self, data: Data) -> None:
        """Strips of the same atoms stand side by side, and share one axis."""
        families: dict[str, list[Source]] = {}
        for source in data.spectra.values():
            if transfers := source.experiment.transfers:
                families.setdefault(transfers[0].atom, []).append(source)
        for family in families.values():
            limits = [ppm for source in family for ppm in source.axes[2].limits]
            plots = [self.add_plot(each.experiment.title, ("bottom", "right")) for each in family]
            for plot, source in zip(plots, family, strict=True):
                strip = self.strips[source.experiment.name] = Strip(plot, source)
                plot.showAxis("right", plot is plots[-1])
                plot.getAxis("bottom").setTicks([[]])
                strip.view.setYRange(min(limits), max(limits))
                self.ci.layout.setColumnPreferredWidth(
                    len(self.strips) - 1, 136 if plot is plots[-1] else 100
                )
                for atom, line in strip.lines.items():
                    line.sigDragged.connect(partial(self._report, self.dragged, atom))
                    line.sigPositionChangeFinished.connect(
                        partial(self._report, self.dropped, atom)
                    )
            for plot in plots[1:]:
                plot.setYLink(plots[0])

    def show_all(self) -> None:
        for strip in self.strips.values():
            strip.view.setYRange(*strip.source.axes[2].limits)

    def draw(self, session: Session) -> None:
        if not session.here:
            return
        for strip in self.strips.values():
            if self._drawn != (session.here, self.level):
                strip.draw_contours(session.here, HALF_WIDTH[session.data.disordered], self.level)
            strip.draw_lines(session)
        self._drawn = session.here, self.level

    def _report(self, signal: Any, atom: str, line: pg.InfiniteLine) -> None:
        signal.emit(atom, line.value())

    def _hover(self, point: QPointF) -> None:
        for strip in self.strips.values():
            if self._drawn and strip.view.sceneBoundingRect().contains(point):
                at, nucleus = strip.view.mapSceneToView(point), strip.source.axes[2].nucleus
                name = nucleus.translate(str.maketrans("135", "¹³⁵"))
                self.hovered.emit(f"¹H {at.x():.3f}   {name} {at.y():.2f} ppm")
