"""Slow work on another thread, with its progress and a button to cancel it."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from threading import Event, Thread
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QLabel, QProgressBar, QToolButton, QWidget

from planeops import PlaneopsError
from planeops.workers import Progress


class _Cancelled(Exception):
    pass


class Background(QObject):
    """Work that nobody waits for, in its order. Each outcome comes on the window's thread."""

    failed = Signal(object)  # the exception
    _ended = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.pending = 0
        self._pool = ThreadPoolExecutor(1)
        self._ended.connect(self._end, Qt.ConnectionType.QueuedConnection)

    def submit(self, work: Callable[[], Any], then: Callable[[Any], None]) -> None:
        def ended(future: Future[Any]) -> None:
            with suppress(RuntimeError):  # the window is gone
                self._ended.emit(future, then)

        self.pending += 1
        self._pool.submit(work).add_done_callback(ended)

    def _end(self, future: Future[Any], then: Callable[[Any], None]) -> None:
        self.pending -= 1
        if error := future.exception():
            self.failed.emit(error)
        else:
            then(future.result())


class JobBar(QWidget):
    """Runs one job at a time. Its outcome is handed over on the window's thread."""

    failed = Signal(object)  # the exception
    _progressed = Signal(object, str, float)
    _ended = Signal(object, object, object)

    def __init__(self) -> None:
        super().__init__()
        self._stop: Event | None = None  # stands for the job under way
        self._label, self._bar, self.button = QLabel(), QProgressBar(), QToolButton()
        self._bar.setFixedSize(140, 12)
        self._bar.setTextVisible(False)
        self.button.setText("Cancel")
        self.button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.button.clicked.connect(self.cancel)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 12, 0)
        for widget in self._label, self._bar, self.button:
            layout.addWidget(widget)
        self._progressed.connect(self._progress)
        self._ended.connect(self._end)

    @property
    def busy(self) -> bool:
        return self._stop is not None

    def start(
        self,
        title: str,
        work: Callable[[Progress], Any],
        then: Callable[[Any], None],
        cancellable: bool = False,
    ) -> None:
        if self.busy:
            raise PlaneopsError(f"Wait for this to end: {self._label.text()}.")
        stop = self._stop = Event()

        def progress(step: str, done: float) -> None:
            if stop.is_set():
                raise _Cancelled
            self._progressed.emit(stop, step, done)

        def run() -> None:
            try:
                outcome = then, work(progress)
            except Exception as error:
                outcome = self.failed.emit, error
            with suppress(RuntimeError):  # the window is gone
                self._ended.emit(stop, *outcome)

        self._progress(stop, title, 0)
        self.button.setVisible(cancellable)
        self.show()
        # Not a daemon: to kill it at exit, in the middle of a library's call, can crash.
        Thread(target=run).start()

    def cancel(self) -> None:
        """The work stops at its next report, and whatever it finds is dropped."""
        if self._stop:
            self._stop.set()
            self._idle()

    def _progress(self, job: Event, step: str, done: float) -> None:
        if job is self._stop:
            self._label.setText(step)
            self._bar.setRange(0, 100 if done else 0)
            self._bar.setValue(round(100 * done))

    def _end(self, job: Event, then: Callable[[Any], None], outcome: Any) -> None:
        if job is self._stop:
            self._idle()
            then(outcome)

    def _idle(self) -> None:
        self._stop = None
        self.hide()
