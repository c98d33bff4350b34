"""The window on any spectra as their files have them, with no sequence."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

import planeops
from planeops import Peaks, Plane, PlaneopsError, Source
from planeops.figures.outlines import Style
from planeops.notes import noting
from planeops.palette import OVERLAID, VERMILION, ramp
from planeops.project.series_members import short_names
from planeops.project.simulated import is_simulated
from planeops.spectra.formats import is_spectrum, spectra_in
from planeops.viewer import menus
from planeops.viewer.frame import Frame, split
from planeops.viewer.planes.peaks import PeakMarks
from planeops.viewer.planes.shelf import Shelf
from planeops.viewer.planes.view import PlanesView
from planeops.workers import Progress, in_parallel

POSITIVES = [colour for colour in OVERLAID if colour != VERMILION]
PICKING = "Fitting the peaks"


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
        colours = POSITIVES if len(names) <= len(POSITIVES) else ramp(len(names))
        for (file, name), colour in zip(names.items(), colours, strict=False):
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
            for name in flat[1:]:
                self.browsers[0].overlays[name].setChecked(True)
        self.peaks = PeakMarks(self.browsers)
        for browser in self.browsers:
            self.link(browser.canvas)
            browser.failed.connect(self.complain)
        panes = split(Qt.Orientation.Horizontal, dict.fromkeys(self.browsers, 720))
        self.setCentralWidget(panes)
        self.notify(*(f"Not shown: {fault}" for fault in faults.values()))
        self.browsers[-1].canvas.setFocus()
        menus.install(self, MENUS)

    @property
    def browser(self) -> PlanesView:
        """That under the mouse, or else the one that was clicked last."""
        return next(each for each in self.browsers if each.canvas is self.canvas)

    def show_list(self, path: Path) -> str:
        with noting(aside=True) as said:
            self.peaks.read(path)
        if said.warnings:
            self.notify(*said.warnings)
        return f"{len(self.peaks.listed)} peaks of {path.name} are shown, as the list has them."


def _pick(window: PlainWindow) -> None:
    name, spectrum = window.browser.name, window.browser.shelf.spectra[window.browser.name]

    def work(progress: Progress) -> Peaks:
        return in_parallel(spectrum.peaks, [None], PICKING, progress)[0]

    def show(peaks: Peaks) -> None:
        window.peaks.picked[name] = peaks
        window.peaks.draw()
        window.say(f"{len(peaks)} peaks in {name}; {len(peaks.aside)} in doubt are not marked.")

    window.jobs.start(PICKING, work, show, cancellable=True)


def _save_peaks(window: PlainWindow) -> str | None:
    if (peaks := window.peaks.picked.get(window.browser.name)) is None:
        raise PlaneopsError(f"Pick the peaks of {window.browser.name} first, with P.")
    kinds = "Peak lists (*.csv *.list *.peaks *.nef)"
    if not (path := menus.ask_path(window, "Save the peaks", "peaks.list", kinds)):
        return None
    if is_spectrum(path):
        raise PlaneopsError(f"{path} is a spectrum. Choose another name.")
    planeops.write_peaks(peaks, path)
    return f"Saved {len(peaks)} peaks in {path}"


def _open_list(window: PlainWindow) -> str | None:
    chosen, _ = QFileDialog.getOpenFileName(window, "Show a peak list or a shift list")
    return window.show_list(Path(chosen)) if chosen else None


MENUS: menus.Menus = {
    "File": (menus.SAVE_VIEW, menus.QUIT),
    "Peaks": (
        menus.always("Pick the peaks of this spectrum", "P", _pick, "Pick peaks"),
        menus.always("Save the picked peaks…", "Ctrl+S", _save_peaks, "Save peaks"),
        menus.always("Show a peak list or a shift list…", "Ctrl+O", _open_list, "Show a list"),
        menus.always("Hide all peaks", "", lambda window: window.peaks.clear()),
    ),
    "View": menus.VIEW,
    "Help": (menus.mouse_help(menus.MOUSE), *menus.HELP),
}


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
