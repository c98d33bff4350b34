"""The window: it lays out the parts, turns their signals into the session's calls, and redraws."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QCloseEvent
from PySide6.QtWidgets import (
    QLabel,
    QMainWindow,
    QMessageBox,
    QSizePolicy,
    QSplitter,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from planeops import Anchor, Data, Plane, PlaneopsError, Sequence
from planeops.project.decisions import Place
from planeops.project.session_file import SessionFile
from planeops.viewer import look
from planeops.viewer.hsqc import HsqcView
from planeops.viewer.jobs import JobBar, Progress
from planeops.viewer.overlays import AnchorsPanel, TypesPanel
from planeops.viewer.sequence_bar import SequenceBar
from planeops.viewer.session import Session
from planeops.viewer.step_panel import StepPanel, named
from planeops.viewer.strips import StripsView
from planeops.viewer.traces import TracesView

SIZE = 1440, 900
Prepared = tuple[Session, tuple[Anchor, ...], str]


class Window(QMainWindow):
    """Shows the HSQC at once; `prepare` brings the rest to life."""

    prepared = Signal()

    def __init__(self, hsqc: Plane, sequence: Sequence) -> None:
        super().__init__()
        self._session: Session | None = None
        self.late: list[QAction] = []
        self.hsqc, self.strips, self.traces = HsqcView(hsqc), StripsView(), TracesView()
        self.bar, self.panel, self.jobs = SequenceBar(sequence), StepPanel(), JobBar()
        self.types, self.anchors, self.tabs = TypesPanel(), AnchorsPanel(), QTabWidget()
        self.notice = QLabel(wordWrap=True)
        self.message, self.readout, self.tally = QLabel(), QLabel(), QLabel()
        self.setWindowTitle(f"{sequence.name} - planeops")
        self.setStyleSheet(look.STYLE)
        self._lay_out()
        self._connect()
        self.resize(*SIZE)
        self.hsqc.setFocus()

    @property
    def session(self) -> Session:
        if not self._session:
            raise PlaneopsError("The spectra are not prepared yet.")
        return self._session

    def prepare(
        self, load: Callable[[Progress], Data], file: SessionFile, saving: bool = True
    ) -> None:
        """Do behind the window all that would make the first click slow."""

        def work(progress: Progress) -> Prepared:
            data = load(progress)
            first = data.roots[0]
            progress("Matching spin systems", 0)
            data.step(first, anywhere=True)
            session = Session(data, file, saving)
            data.hsqc  # noqa: B018
            progress("Finding anchors", 0)
            try:
                anchors = data.anchors()
            except PlaneopsError as error:
                return session, (), str(error)
            with suppress(PlaneopsError):  # the first selection does the work of all
                data.select(data.sequence.letters[-1], "both")
            return session, anchors, ""

        self.jobs.start("Reading the spectra", work, self._begin)

    def run(self, action: Callable[[], str | None]) -> None:
        """Act, redraw, and tell the user what came of it."""
        try:
            self.say(action() or "")
            if self._session and (lost := self._session.displaced):
                self._session.displaced = []
                self.complain(
                    f"No longer sure: {named(self._session, lost)}. {self.message.text()}"
                )
        except PlaneopsError as error:
            self.complain(str(error))
        if self._session:
            self._draw(self._session)

    def say(self, text: str, colour: str = look.INK) -> None:
        self.message.setText(text)
        self.message.setToolTip(text)
        self.message.setStyleSheet(f"color: {colour}; padding-left: 6px")

    def complain(self, text: str) -> None:
        self.say(text, "#B3261E")

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._session and self._session.unsaved:
            self._session.save()
            question = "The latest decisions could not be saved. Close and lose them?"
            answers = QMessageBox.StandardButton
            if self._session.unsaved and answers.Yes != QMessageBox.warning(
                self, "planeops", question, answers.Yes | answers.No, answers.No
            ):
                event.ignore()
                return
        self.jobs.cancel()

    def _begin(self, prepared: Prepared) -> None:
        self._session, anchors, absence = prepared
        data = self._session.data
        self._session.file.notices += data.warnings
        for part in self.strips, self.traces, self.panel, self.types:
            part.set_data(data)
        self.anchors.set_anchors(anchors, absence)
        for action in self.late:
            action.setEnabled(True)
        self.hsqc.set_data(self._session)
        self.run(lambda: None)
        self.prepared.emit()

    def _draw(self, session: Session) -> None:
        for part in self.hsqc, self.strips, self.traces, self.bar, self.panel:
            part.draw(session)
        self.tally.setText(_tally(session))
        self.tally.setToolTip(f"Decisions are saved in {session.file.path}")
        if session.file.notices:
            self._notify(*session.file.notices)
            session.file.notices.clear()

    def _notify(self, *texts: str) -> None:
        self.notice.setText("\n".join(dict.fromkeys(texts)) + "   (Esc closes this)")
        self.notice.show()

    def _fail(self, error: Exception) -> None:
        self._notify(str(error) or "Out of memory. Extract the amide region of the spectra.")
        if not self._session:
            self.panel.heading.setText("<h3>The spectra cannot be walked</h3>")
        if not isinstance(error, PlaneopsError | OSError | MemoryError):
            raise error

    def _lay_out(self) -> None:
        keys = self.keys = QTextBrowser()
        keys.setFrameShape(QTextBrowser.Shape.NoFrame)
        for title, page in {"Keys": keys, "Types": self.types, "Anchors": self.anchors}.items():
            self.tabs.addTab(page, title)
        for control in keys, self.tabs:
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        side = _column({self.panel: 9, self.tabs: 11}, 8)
        side.setObjectName("side")
        side.setMinimumWidth(315)
        middle = _split(Qt.Orientation.Vertical, {self.strips: 580, self.traces: 180})
        plots = _split(Qt.Orientation.Horizontal, {self.hsqc: 630, middle: 490, side: 320})
        plots.setStretchFactor(2, 0)
        self.setCentralWidget(_column({self.notice: 0, self.bar: 0, plots: 1}, 0))
        self.notice.setObjectName("notice")
        self.notice.hide()
        for label in self.notice, self.message:
            label.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.readout.setMinimumWidth(190)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setMinimumHeight(self.jobs.sizeHint().height() + 6)
        self.statusBar().addWidget(self.message, 1)
        for widget in self.jobs, self.readout, self.tally:
            self.statusBar().addPermanentWidget(widget)
        self.jobs.hide()

    def _connect(self) -> None:
        calls: list[tuple[Any, Callable[..., None]]] = [
            (self.hsqc.clicked, Session.visit),
            (self.hsqc.linked, Session.accept),
            (self.strips.dragged, Session.drag),
            (self.strips.dropped, Session.adjust),
            (self.panel.switched, Session.switch),
            (self.panel.chosen, Session.choose),
            (self.panel.offered, Session.visit),
            (self.anchors.offered, Session.visit),
            (self.anchors.started, lambda session, *anchor: session.decide(Place(*anchor))),
            (self.bar.placed, Session.place),
            (self.bar.jumped, Session.jump),
        ]
        for signal, method in calls:
            signal.connect(partial(self._call, method))
        for part in self.hsqc, self.strips, self.bar:
            part.hovered.connect(self.readout.setText)
        self.types.selected.connect(partial(self._overlay, self.hsqc.set_selection))
        self.anchors.shown.connect(partial(self._overlay, self.hsqc.set_anchors))
        self.types.failed.connect(self._notify)
        self.jobs.failed.connect(self._fail)

    def _call(self, method: Callable[..., None], *arguments: Any) -> None:
        self.run(lambda: method(self.session, *arguments))

    def _overlay(self, show: Callable[[Any], None], overlay: Any) -> None:
        self.run(partial(show, overlay))


def _tally(session: Session) -> str:
    """The legend of the colours, with how many residues have each."""
    ledger = session.ledger
    placed, doubtful = len(ledger.numbers), set(session.decided.doubtful)
    counts = {
        "placed": placed,
        "sure": len(session.decided.assigned.keys() - doubtful) - placed,
        "doubtful": len(doubtful & session.decided.assigned.keys()),
        "free": len(doubtful - session.decided.assigned.keys()),
    }
    parts = [
        f"<span style='color:{look.STATES[state]}'>■</span> {count} {state.replace('free', 'open')}"
        for state, count in counts.items()
    ]
    parts += ["<b>not saved</b>"] * session.unsaved + ["simulated spectra"] * session.data.simulated
    return " &nbsp; ".join(parts) + " &nbsp;"


def _column(stretches: dict[QWidget, int], margin: int) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(margin)
    for widget, stretch in stretches.items():
        layout.addWidget(widget, stretch)
    return column


def _split(orientation: Qt.Orientation, sizes: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=1)
    for k, (widget, size) in enumerate(sizes.items()):
        splitter.addWidget(widget)
        splitter.setStretchFactor(k, size // 100)
    splitter.setSizes(list(sizes.values()))
    return splitter
