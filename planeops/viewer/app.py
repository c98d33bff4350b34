"""Starting the viewer."""

import os
import signal
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEventLoop, QMessageLogContext, QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

import planeops
from planeops import PlaneopsError
from planeops.api.preview import Preview, has_sequence
from planeops.files import replacing
from planeops.project.result_file import read_result
from planeops.project.session_file import session_file
from planeops.viewer import commands, menus
from planeops.viewer.base import look
from planeops.viewer.frame import Frame
from planeops.viewer.plain import PlainWindow
from planeops.viewer.session import Session
from planeops.viewer.window import Window

NO_WINDOW = (
    "planeops: Qt cannot open a window. Check that the display works (over ssh, use -X), and on "
    "Debian or Ubuntu install libxcb-cursor0. `--screenshot FILE` needs no display."
)


def application(offscreen: bool = False) -> QApplication:
    if isinstance(running := QApplication.instance(), QApplication):
        return running
    qInstallMessageHandler(_explain_failure)
    app = QApplication(["planeops", "-platform", "offscreen"] if offscreen else ["planeops"])
    app.setStyle("Fusion")
    app.setPalette(QPalette(QColor(look.PANEL)))  # light, as the plots are, on any desktop
    return app


def open_any(
    sources: Sequence[Path],
    deuterated: bool = False,
    session: Path | None = None,
    result: Path | None = None,
    saving: bool = True,
) -> Frame:
    """The assignment's window for a folder with a sequence, and otherwise the plain one."""
    if len(sources) == 1 and has_sequence(sources[0]):
        return open_window(sources[0], deuterated, session, result, saving)
    if session or result:
        raise PlaneopsError("--result and --session need one folder with a sequence and spectra.")
    window = PlainWindow([s.parent if s.suffix.lower() == ".toml" else s for s in sources])
    menus.install(window, menus.PLAIN)
    window.show()
    return window


def open_window(
    source: Path,
    deuterated: bool = False,
    session: Path | None = None,
    result: Path | None = None,
    saving: bool = True,
) -> Window:
    """With the HSQC on screen, and the rest under way. Bad files are reported before it opens."""
    preview = Preview.of(source)
    file = session_file(preview.inventory, session)
    if result:
        read_result(result, preview.inventory.sequence)
    window = Window(preview)
    commands.install(window)
    if result:
        window.prepared.connect(partial(window.run, partial(commands.review, window, result)))
    window.show()
    QApplication.processEvents()
    load = partial(planeops.load, source, deuterated=deuterated)
    window.prepare(lambda progress: load(progress=progress), file, saving)
    return window


def run(window: Frame) -> None:
    """Until the window is closed. Ctrl-C ends it at once, since every decision is saved."""
    window.resize(window.size().boundedTo(window.screen().availableSize() * 0.97))
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    QApplication.exec()


def wait(window: Frame) -> None:
    """Until the window's jobs are done. Raises what they raise."""
    errors: list[Exception] = []
    window.jobs.failed.connect(collect := lambda error: errors.append(error))
    while window.busy:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    window.jobs.failed.disconnect(collect)
    if errors:
        raise errors[0]


def save_screenshot(window: Frame, path: Path) -> None:
    """Of an assignment, after one step from a clear root."""
    wait(window)
    if isinstance(window, Window):
        window.run(partial(_clear_step, window.session))
        wait(window)
    for _ in range(3):  # each round of layout asks for the next
        QApplication.processEvents()
    with replacing(path) as scratch:
        if not window.grab().save(str(scratch)):
            raise PlaneopsError(f"{path} cannot be written. Check the folder and its permissions.")
    window.close()


def _clear_step(session: Session) -> None:
    """From the root whose link, and the one after that, are the surest and most complete."""
    best = {root: found[0] for root, found in session.data.links().items() if found}
    twice = {root: p * best[then][1] for root, (then, p) in best.items() if then in best}
    if not twice:
        raise PlaneopsError("No root has a clear neighbour.")

    def clarity(root: planeops.Root) -> tuple[float, int, float]:
        step = session.data.step(best[root][0])
        return round(twice[root], 2), len(step.planes), -sum(c.height for c in step.candidates[1:])

    root = max(sorted(twice, key=twice.__getitem__)[-20:], key=clarity)
    session.toward = "n"
    session.visit((root.H, root.N))
    session.accept()


def _explain_failure(kind: QtMsgType, context: QMessageLogContext, message: str) -> None:
    """Qt aborts if it cannot reach the display, so this is the last chance to say what to do."""
    if kind == QtMsgType.QtFatalMsg:
        print(NO_WINDOW if "platform plugin" in message else message, file=sys.stderr, flush=True)
        os._exit(1)
    if "propagateSizeHints" not in message:  # all that Qt has to say of having no display
        print(message, file=sys.stderr)
