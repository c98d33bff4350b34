"""A titration's window, and its commands."""

from functools import partial
from math import isnan

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent, QColor, QIcon, QPixmap
from PySide6.QtWidgets import (
    QAbstractItemView,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QTreeWidget,
    QTreeWidgetItem,
)

from planeops import PlaneopsError
from planeops.amides import Position
from planeops.api.series.work import SeriesWork
from planeops.certainty import CONFIDENT
from planeops.figures.outlines import Style
from planeops.palette import DOUBT, ramp
from planeops.series.known import label
from planeops.viewer import menus
from planeops.viewer.base import look
from planeops.viewer.frame import Frame, column, split
from planeops.viewer.menus import Command
from planeops.viewer.series.canvas import SeriesCanvas

CONTOURS, SWATCH = 3, 12  # of each spectrum; and pixels of its colour
COLUMNS = {"Residue": 62, "Move (ppm)": 78, "Probability": 74, "Remark": 100}
HOW = "Choose a track and a spectrum. Then Shift-click where that spectrum has its peak."
MOUSE = {
    "Click on a track": "choose it",
    "Shift-click": "put the chosen track there, in the chosen spectrum",
    "Drag, wheel": "pan, zoom",
    "Shift-drag": "zoom to a box",
}


class SeriesWindow(Frame):
    def __init__(self, work: SeriesWork) -> None:
        super().__init__(work.folder.resolve().name, work.given.simulated)
        self.work = work
        self.chosen: int | None = None
        members = {f"{k}  {member.name}": member for k, member in enumerate(work.given.members)}
        self._names, self._ready = list(members), False
        self.spectra, self.table = QListWidget(), QTreeWidget()
        for name, colour in zip(members, ramp(len(members)), strict=True):
            self.styles.add(name, name, None, Style(colour, count=CONTOURS))
            self.spectra.addItem(item := QListWidgetItem(_swatch(colour), name))
            item.setCheckState(Qt.CheckState.Checked)
        self.spectra.setCurrentRow(len(members) - 1)
        self.overlay = SeriesCanvas(members, self.styles)
        self.link(self.overlay)
        self._lay_out()
        menus.install(self, MENUS)
        self.jobs.start("Following the peaks", work.follow, self._begin)

    @property
    def index(self) -> int:
        """Of the chosen spectrum."""
        return self.spectra.currentRow()

    @property
    def residue(self) -> int:
        if self.chosen is None:
            raise PlaneopsError("Choose a track first: click it, or its row.")
        return self.chosen

    def choose(self, residue: int, zoom: bool = False) -> str:
        known, self.chosen = self.work.given.known, residue
        if zoom:
            self.overlay.show_track(residue, known.ppm[known.rows[residue]])
        return f"{label(known.sequence, residue)}: Shift-click its peak in {self._title}."

    def place(self, position: Position | None) -> str:
        self.work.pin(self.residue, self.index, position)
        what = "has no peak" if position is None else "is placed"
        return (
            f"Saved: {label(self.work.given.known.sequence, self.residue)} {what} in {self._title}."
        )

    def redraw(self) -> None:
        if not self._ready:
            return
        series, sequence = self.work.series, self.work.given.known.sequence
        labels = {n: label(sequence, n, track.probability) for n, track in series.tracks.items()}
        self.overlay.draw_tracks(series.tracks, labels, self.chosen, self.index)
        profile = series.perturbations()
        for row, n in enumerate(profile):
            item, each = self.table.topLevelItem(row) or QTreeWidgetItem(self.table), profile[n]
            move = "" if isnan(each.value) else f"{each.value:.3f}"
            cells = label(sequence, n), move, f"{each.probability:.2f}", each.remark
            for k, text in enumerate(cells):
                item.setText(k, text)
                item.setToolTip(k, each.remark)
                item.setForeground(k, QColor(look.INK if each.probability >= CONFIDENT else DOUBT))
            if n == self.chosen:
                self.table.setCurrentItem(item)
        self.tally.setText(f"{len(profile.sure())} of {len(profile.residues)} sure  ")

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.work.report_is_old:
            self.run(partial(_write_report, self))
        super().closeEvent(event)

    @property
    def _title(self) -> str:
        return self.work.given.names[self.index]

    def _begin(self, _: None) -> None:
        self._ready = True
        for action in self.late:
            action.setEnabled(True)
        self.redraw()
        self._draw_spectra()
        self.overlay.show_all()
        self.overlay.chosen.connect(lambda n: self.run(partial(self.choose, n)))
        self.overlay.placed.connect(lambda at: self.run(partial(self.place, at)))
        self.table.itemClicked.connect(self._choose_row)
        self.spectra.itemChanged.connect(self._draw_spectra)
        self.spectra.currentRowChanged.connect(self._raise_spectrum)
        self.styles.changed.connect(self._draw_spectra)
        self.notify(*self.work.series.warnings)
        self.say(HOW)

    def _choose_row(self, item: QTreeWidgetItem) -> None:
        residue = list(self.work.series.tracks)[self.table.indexOfTopLevelItem(item)]
        self.run(partial(self.choose, residue, zoom=True))

    def _draw_spectra(self, *_: object) -> None:
        states = (self.spectra.item(k).checkState() for k in range(len(self._names)))
        shown = [
            n for n, on in zip(self._names, states, strict=True) if on == Qt.CheckState.Checked
        ]
        self.overlay.draw_spectra(shown, self._names[self.index])

    def _raise_spectrum(self, _: int) -> None:
        self._draw_spectra()
        self.run(lambda: HOW if self.chosen is None else self.choose(self.chosen))

    def _lay_out(self) -> None:
        self.table.setHeaderLabels(list(COLUMNS))
        self.table.setRootIsDecorated(False)
        for k, width in enumerate(COLUMNS.values()):
            self.table.setColumnWidth(k, width)
        for view in self.spectra, self.table:
            view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            view.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        titles = QLabel("<b>Spectra</b>"), QLabel("<b>Tracks</b>")
        side = column({titles[0]: 0, self.spectra: 1, titles[1]: 0, self.table: 3}, 6)
        side.setObjectName("side")
        panes = split(Qt.Orientation.Horizontal, {self.overlay: 1020, side: 420})
        self.setCentralWidget(panes)


def _swatch(colour: str) -> QIcon:
    (picture := QPixmap(SWATCH, SWATCH)).fill(QColor(colour))
    return QIcon(picture)


def _step(points: int, window: SeriesWindow) -> str:
    window.spectra.setCurrentRow(min(max(window.index + points, 0), window.spectra.count() - 1))
    return window.message.text()


def _next(way: int, doubtful: bool, window: SeriesWindow) -> str:
    tracks, here = window.work.series.tracks, window.chosen
    numbers = [
        n for n, track in tracks.items() if not doubtful or 0 < track.probability < CONFIDENT
    ]
    if not numbers:
        raise PlaneopsError("No track is in doubt.")
    later = (n for n in numbers[::way] if here is None or way * (n - here) > 0)
    return window.choose(next(later, numbers[::way][0]), zoom=True)


def _release(window: SeriesWindow) -> str:
    window.work.release(window.residue)
    return "Saved: the track is as it was found."


def _undo(window: SeriesWindow) -> str:
    window.chosen = window.work.undo()
    return "Undone, and saved."


def _write_report(window: SeriesWindow) -> str:
    window.work.write_report()
    return f"Wrote {window.work.folder / 'report.html'}"


MENUS: menus.Menus = {
    "File": (Command("Write the report", "Ctrl+S", _write_report), menus.SAVE_VIEW, menus.QUIT),
    "Track": (
        Command("Next doubt", "D", partial(_next, 1, True), "Next doubt"),
        Command("Next residue", "Down", partial(_next, 1, False)),
        Command("Previous residue", "Up", partial(_next, -1, False)),
        None,
        Command("No peak in this spectrum", "Del", lambda w: w.place(None), "No peak here"),
        Command("Forget its corrections", "R", _release, "Forget corrections"),
        Command("Undo", "Ctrl+Z", _undo, "Undo"),
    ),
    "View": (
        *menus.CONTOURS,
        None,
        Command("Next spectrum", "PgDown", partial(_step, 1)),
        Command("Previous spectrum", "PgUp", partial(_step, -1)),
        menus.ZOOM_OUT,
    ),
    "Help": (menus.mouse_help(MOUSE), *menus.HELP),
}
