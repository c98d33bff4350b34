"""The chosen candidate's traces over the root's, around each shift of the step."""

import numpy as np
import pyqtgraph as pg

from planeops import Data
from planeops.palette import ATOM_NAMES
from planeops.viewer.base import look
from planeops.viewer.base.plots import Canvas, PpmView, legend
from planeops.viewer.session import Session

TRACE_SPAN = {"CA": 2.5, "CB": 2.5, "C": 1.2, "HA": 0.3}  # ppm to either side
LEAST_TOP = 6.0  # times the noise, so that noise alone is not scaled up to look like a peak


def atoms_of(data: Data) -> list[str]:
    """Those whose planes the spectra can give."""
    return [a for a in TRACE_SPAN if any(s.experiment.shows(a) for s in data.spectra.values())]


class TracesView(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self.curves: dict[str, list[pg.PlotCurveItem]] = {}
        self._plots: dict[str, pg.PlotItem] = {}
        self._lines: dict[str, pg.InfiniteLine] = {}

    def set_data(self, data: Data) -> None:
        for atom in atoms_of(data):
            title = ATOM_NAMES[atom]
            plot = self._plots[atom] = self.add_plot(title, ("bottom",), PpmView(False))
            plot.vb.setYRange(-0.45, 1.12)
            plot.vb.setMouseEnabled(x=False, y=False)
            plot.getAxis("bottom").setTicks([[]])
            self._lines[atom] = pg.InfiniteLine(pen=look.pen(look.ATOM_COLOURS[atom]))
            self._lines[atom].hide()
            pens = (look.pen(colour, 1.5) for colour in (look.ROOT, look.CANDIDATE))
            self.curves[atom] = [pg.PlotCurveItem(pen=pen, antialias=True) for pen in pens]
            for item in self._lines[atom], *self.curves[atom]:
                plot.addItem(item)
        caption = legend([("root", look.ROOT), ("candidate", look.CANDIDATE)]) + " &nbsp; (ppm)"
        self.ci.addLabel(caption, 1, 0, colspan=max(len(self._plots), 1), color=look.MUTED)

    def draw(self, session: Session) -> None:
        step, candidate = session.step, session.candidate
        pairs = session.data.traces(step, candidate) if step and candidate else {}
        for atom, plot in self._plots.items():
            title = ATOM_NAMES[atom]
            for item in self._lines[atom], *self.curves[atom]:
                item.setVisible(atom in pairs)
            plot.getAxis("bottom").setTicks([[]])
            if step and candidate and atom in pairs:
                ppm, reach = step.shifts[atom], TRACE_SPAN[atom]
                plot.vb.setXRange(ppm - reach, ppm + reach)
                ticks = ppm + 0.6 * reach * np.array([-1, 0, 1])
                plot.getAxis("bottom").setTicks([[(x, f"{x:.1f}") for x in ticks]])
                self._lines[atom].setValue(ppm)
                for curve, trace in zip(self.curves[atom], pairs[atom], strict=True):
                    distance = np.abs(trace.ppm - ppm)
                    top = trace.heights[distance < reach / 3].max(initial=LEAST_TOP)
                    shown = distance < 1.5 * reach
                    curve.setData(trace.ppm[shown], trace.heights[shown] / top)
                if atom in candidate.shifts:
                    title += f" &nbsp; Δ {abs(candidate.shifts[atom] - ppm):.2f}"
            plot.vb.set_title(title)
