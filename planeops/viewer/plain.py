"""The window on any spectra as their files have them, with no sequence and no fit."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

from PySide6.QtCore import Qt

import planeops
from planeops import Plane, PlaneopsError, Source
from planeops.figures.outlines import Style
from planeops.planes.levels import OVERLAID, VERMILION
from planeops.project.series_members import short_names
from planeops.project.simulated import is_simulated
from planeops.spectra.formats import spectra_in
from planeops.viewer.frame import Frame, column, split
from planeops.viewer.planes.shelf import Shelf
from planeops.viewer.planes.view import PlanesView

POSITIVES = [colour for colour in OVERLAID if colour != VERMILION]


class PlainWindow(Frame):
    """2D spectra lie over each other. With a 3D one, an overview stands beside its planes."""

    def __init__(self, paths: Sequence[Path]) -> None:
        files = {file: None for path in paths for file in _files(path)}
        opened, faults = _opened(list(files))
        if faults and (not opened or any(path in faults for path in paths)):
            raise PlaneopsError("\n".join(faults.values()))
        title = ", ".join(path.resolve().name for path in paths[:3])
        super().__init__(title, any(is_simulated(file.parent) for file in opened))
        names = short_names(opened)
        for (file, name), colour in zip(names.items(), cycle(POSITIVES)):
            self.styles.add(name, name, file, Style(colour))
        shelf = Shelf({names[file]: spectrum for file, spectrum in opened.items()})
        cubes = [name for name, each in shelf.spectra.items() if isinstance(each, Source)]
        flat = [name for name in shelf.spectra if name not in cubes]
        self.browsers = [PlanesView(self.styles) for _ in range(1 + bool(cubes))]
        self.browsers[0].set_shelf(shelf, [*flat, *cubes][0], projected=not flat)
        if cubes:
            self.browsers[1].set_shelf(shelf, cubes[0])
            for one, other in self.browsers, self.browsers[::-1]:
                one.canvas.clicked.connect(other.go_through)
            self.say("Click a peak on the left to go to its plane. Page Up and Page Down step on.")
        else:
            for name in flat[1 : len(POSITIVES)]:
                self.browsers[0].overlays[name].setChecked(True)
        for browser in self.browsers:
            self.link(browser.canvas)
            browser.failed.connect(self.complain)
        panes = split(Qt.Orientation.Horizontal, dict.fromkeys(self.browsers, 720))
        self.setCentralWidget(column({self.notice: 0, panes: 1}, 0))
        self.notify(*(f"Not shown: {fault}" for fault in faults.values()))
        self.browsers[-1].canvas.setFocus()


def _files(path: Path) -> list[Path]:
    if not (found := list(spectra_in(path)) if path.is_dir() else [path]):
        raise PlaneopsError(f"{path} holds no spectrum. Give a spectrum, or a folder with some.")
    return found


def _opened(files: list[Path]) -> tuple[dict[Path, Plane | Source], dict[Path, str]]:
    opened, faults = {}, {}
    for file in files:
        try:
            opened[file] = planeops.open(file)
        except PlaneopsError as error:
            faults[file] = str(error)
    return opened, faults
