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
from planeops.project.series_file import NAME as SERIES_FILE
from planeops.project.series_file import SeriesFile
from planeops.project.session_file import session_file
from planeops.spectra.formats import spectra_in
from planeops.viewer import commands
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
    listed: Path | None = None,
) -> Frame:
    """The assignment's window for a folder that can be assigned, the series' for the results of a
    titration, and otherwise the plain one. That is also the one to show a `listed` file in.
    """
    alone = sources[0] if len(sources) == 1 and not listed else None
    if alone and (alone / SERIES_FILE).is_file() and not (session or result):
        return _open_series(alone)
    found = _walkable(alone) if alone else None
    if alone and isinstance(found, Preview):
        return open_window(alone, deuterated, session, result, saving, found)
    fault = found if isinstance(found, str) else None
    if session or (result and not fault):
        raise PlaneopsError(
            fault or "--result and --session need one folder with a sequence and spectra."
        )
    listed = result / "assignments.csv" if result else listed
    return _open_plain(list(map(_folder, sources)), listed, fault)


def _walkable(source: Path) -> Preview | str | None:
    """The folder's preview, or why it cannot be walked; None if it has no sequence."""
    try:
        if not has_sequence(source):
            return None
        preview = Preview.of(source)
    except PlaneopsError as error:
        if not any(spectra_in(_folder(source))):
            raise
        return f"This folder cannot be assigned: {error}"
    inventory = preview.inventory
    flat = not inventory.spin_systems and not any(entry.nucleus for entry in inventory.entries)
    if flat and not all(entry.is_list for entry in inventory.entries):
        return (
            "This folder has no 3D spectra to walk. `planeops assign --related` can label an HSQC."
        )
    return preview


def _folder(source: Path) -> Path:
    return source.parent if source.suffix.lower() == ".toml" else source


def _open_plain(paths: Sequence[Path], listed: Path | None, fault: str | None = None) -> Frame:
    window = PlainWindow(paths)
    window.show()
    if listed:
        window.say(window.show_list(listed))
    if fault:
        window.notify(fault)
    return window


def _open_series(folder: Path) -> Frame:
    """Peaks that stay in place have no tracks, and are only labelled."""
    if (stored := SeriesFile.read(folder)).staying and stored.files:
        return _open_plain(stored.files, folder / "heights.csv")
    from planeops.api.series.work import SeriesWork  # matplotlib is slow to import
    from planeops.viewer.series.window import SeriesWindow

    window = SeriesWindow(SeriesWork(folder))
    window.show()
    return window


def open_window(
    source: Path,
    deuterated: bool = False,
    session: Path | None = None,
    result: Path | None = None,
    saving: bool = True,
    preview: Preview | None = None,
) -> Window:
    """With the HSQC on screen, and the rest under way. Bad files are reported before it opens."""
    preview = preview or Preview.of(source)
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
