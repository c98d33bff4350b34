"""Peaks on the planes of the plain window: picked there, or read from a list."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from planeops import Peaks, Plane
from planeops.exchange.hsqc_lists import Listed, read_listed
from planeops.viewer.base import look
from planeops.viewer.hsqc.marks import Mark, Marks
from planeops.viewer.planes.view import PlanesView

DEPTH = 1.5  # points to either side of a plane, within which a 3D peak is marked on it


class PeakMarks:
    def __init__(self, browsers: Sequence[PlanesView]) -> None:
        self.listed: list[Listed] = []
        self.picked: dict[str, Peaks] = {}  # by spectrum
        self.marks = {browser: Marks(10) for browser in browsers}
        for browser, marks in self.marks.items():
            browser.canvas.view.addItem(marks, ignoreBounds=True)
            browser.drawn.connect(self.draw)

    def read(self, path: Path) -> None:
        self.listed = read_listed(path)
        self.draw()

    def clear(self) -> None:
        self.listed, self.picked = [], {}
        self.draw()

    def draw(self) -> None:
        for browser, marks in self.marks.items():
            picked = [Listed(peak.ppm, "") for peak in self.picked.get(browser.name, ())]
            found = [
                *_marks(browser, self.listed, "dot", look.INK, 2),
                *_marks(browser, picked, "cross", look.CANDIDATE, 3),
            ]
            marks.draw(found)
            browser.canvas.labels = {mark.amide: mark.label for mark in found}


def _marks(
    browser: PlanesView, peaks: Sequence[Listed], shape: str, colour: str, radius: float
) -> Iterator[Mark]:
    plane: Plane | None = browser.canvas.planes.get(browser.name)
    if plane is None:
        return
    (y, x), cut, axis = plane.names, browser.cut, browser.across
    depth = (0.5 if axis.is_pseudo else DEPTH) * abs(axis.step_ppm) if axis else 0
    for ppm, text in peaks:
        near = cut.ppm is None or abs(ppm.get(cut.across, cut.ppm) - cut.ppm) <= depth
        if near and x in ppm and y in ppm:
            yield Mark((ppm[x], ppm[y]), shape, colour, radius, text)
