"""What all windows have: notices, a status bar, jobs, contour styles, and linked canvases."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QLabel, QMainWindow, QSizePolicy, QSplitter, QVBoxLayout, QWidget

from planeops import PlaneopsError
from planeops.viewer.base import look
from planeops.viewer.base.jobs import Background, JobBar
from planeops.viewer.base.plots import Canvas
from planeops.viewer.base.styles import Styles
from planeops.viewer.planes.view import PlanesView

SIZE = 1440, 900
MOST_NOTICE = 700  # characters: about four lines


class Frame(QMainWindow):
    def __init__(self, title: str, simulated: bool) -> None:
        super().__init__()
        self.simulated = simulated
        self.late: list[QAction] = []  # that wait for the spectra to be prepared
        self.canvases: list[Canvas] = []
        self.browsers: list[PlanesView] = []
        self.notices: list[str] = []  # all so far
        self.styles, self.jobs, self.background = Styles(), JobBar(), Background()
        self.notice = QLabel(self, wordWrap=True)  # in no layout, so that it moves nothing
        self.notice.setObjectName("notice")
        self.message, self.readout, self.tally = QLabel(), QLabel(), QLabel()
        self._unread: list[str] = []
        self.setWindowTitle(f"{title} - planeops")
        self.setStyleSheet(look.STYLE)
        for label in self.notice, self.message:
            label.setTextFormat(Qt.TextFormat.PlainText)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.readout.setMinimumWidth(190)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setFixedHeight(self.jobs.sizeHint().height() + 6)
        self.statusBar().addWidget(self.message, 1)
        for widget in self.jobs, self.readout, self.tally:
            self.statusBar().addPermanentWidget(widget)
        self.notice.hide()
        self.jobs.hide()
        self.jobs.failed.connect(self.fail)
        self.background.failed.connect(self.fail)
        self.resize(*SIZE)

    @property
    def busy(self) -> bool:
        return self.jobs.busy or bool(self.background.pending)

    @property
    def canvas(self) -> Canvas:
        """That under the mouse; or else the one that was clicked last, or the first."""
        shown = [each for each in self.canvases if each.isVisible()]
        return max(shown, key=lambda each: (each.underMouse(), each is self.focusWidget()))

    def link(self, *canvases: Canvas) -> None:
        """The mouse in one shows as a crosshair in the others."""
        for canvas in canvases:
            if self.simulated:
                canvas.mark_simulated()
            canvas.pointed.connect(partial(self._point, canvas))
            self.canvases.append(canvas)

    def run(self, action: Callable[[], str | None]) -> None:
        """Act, tell the user what came of it, and redraw."""
        try:
            self.say(action() or "")
        except (PlaneopsError, OSError) as error:
            self.complain(str(error))
        self.redraw()

    def redraw(self) -> None:
        """After every command."""

    def say(self, text: str, colour: str = look.INK) -> None:
        self.message.setText(text)
        self.message.setToolTip(text)
        if self.message.styleSheet() != (style := f"color: {colour}; padding-left: 6px"):
            self.message.setStyleSheet(style)

    def complain(self, text: str) -> None:
        self.say(text, look.COMPLAINT)

    def notify(self, *texts: str) -> None:
        """They stay above the status bar, after any earlier ones, until they are closed."""
        earlier = self._unread if self.notice.isVisible() else []
        self._unread = list(dict.fromkeys([*earlier, *texts]))
        self.notices += [text for text in texts if text not in self.notices]
        text = "\n".join(self._unread)
        if len(text) > MOST_NOTICE:
            text = f"{text[:MOST_NOTICE]}… Help > Notices has all of it."
        self.notice.setText(f"{text}   (Esc closes this)")
        self.notice.setVisible(bool(self._unread))
        self._float_notice()

    def fail(self, error: Exception) -> None:
        self.notify(str(error) or "Out of memory. Extract the amide region of the spectra.")
        if not isinstance(error, PlaneopsError | OSError | MemoryError):
            raise error

    def closeEvent(self, event: QCloseEvent) -> None:
        self.jobs.cancel()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._float_notice()

    def _float_notice(self) -> None:
        height, foot = self.notice.heightForWidth(self.width()), self.statusBar().minimumHeight()
        self.notice.setGeometry(0, self.height() - foot - height, self.width(), height)
        self.notice.raise_()

    def _point(self, source: Canvas, position: Mapping[str, float]) -> None:
        for canvas in self.canvases:
            canvas.point_at({} if canvas is source else position)
        shifts = (f"{name} {ppm:.{2 + (name[0] == 'H')}f}" for name, ppm in position.items())
        self.readout.setText("   ".join(shifts) + " ppm" if position else "")


def column(stretches: dict[QWidget, int], margin: int) -> QWidget:
    widget = QWidget()
    layout = QVBoxLayout(widget)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(margin)
    for each, stretch in stretches.items():
        layout.addWidget(each, stretch)
    return widget


def split(orientation: Qt.Orientation, sizes: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=1)
    for k, (widget, size) in enumerate(sizes.items()):
        splitter.addWidget(widget)
        splitter.setStretchFactor(k, size // 100)
    splitter.setSizes(list(sizes.values()))
    return splitter
