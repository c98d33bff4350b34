"""Commands and their menus, and those commands that all windows have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QFileDialog, QMenu, QTextBrowser, QToolBar, QVBoxLayout

from planeops import PlaneopsError
from planeops.viewer.base.styles import StylesDialog
from planeops.viewer.frame import Frame

LEVEL_STEP = 1.3
MOUSE = {
    "Drag, wheel": "pan, zoom",
    "Shift-drag": "zoom to a box",
    "Ctrl or Shift, and the wheel": "step through planes",
}


@dataclass(frozen=True)
class Command:
    """`run` is a function of the window. What it returns is told to the user."""

    text: str
    keys: str  # a key's synonyms follow it, after "; "
    run: Callable[[Any], str | None]
    button: str = ""  # in the tool bar
    early: bool = False  # works before the spectra are prepared


Menus = Mapping[str, Sequence[Command | None]]  # None is a separator


def install(window: Frame, menus: Menus) -> dict[str, QMenu]:
    made, bar = {}, QToolBar("Commands", movable=False)
    for title, commands in menus.items():
        made[title] = menu = window.menuBar().addMenu(f"&{title}")
        for command in commands:
            if not command:
                menu.addSeparator()
                continue
            action = QAction(command.text, window, iconText=command.button, enabled=command.early)
            action.setShortcuts([QKeySequence(key) for key in command.keys.split("; ") if key])
            key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            action.setToolTip(f"{command.text} ({key})")
            action.triggered.connect(partial(_trigger, window, command.run))
            window.late.append(action)
            window.addAction(action)
            menu.addAction(action)
            if command.button:
                bar.addAction(action)
        if bar.actions() and not bar.actions()[-1].isSeparator():
            bar.addSeparator()
    if bar.actions():
        bar.removeAction(bar.actions()[-1])
        bar.toggleViewAction().setVisible(False)
        window.addToolBar(bar)
    return made


def ask_path(window: Frame, title: str, name: str, kinds: str) -> Path | None:
    """A name without a suffix gets that of `name`."""
    chosen, _ = QFileDialog.getSaveFileName(window, title, name, kinds)
    path = Path(chosen)
    return (path if path.suffix else path.with_suffix(Path(name).suffix)) if chosen else None


def show_table(title: str, rows: Sequence[tuple[str, str]], window: Frame) -> None:
    cells = (f"<tr><td><b>{escape(a)}</b></td><td>{escape(b)}</td></tr>" for a, b in rows)
    dialog, page = QDialog(window), QTextBrowser()
    dialog.setWindowTitle(title)
    page.setHtml(f"<table cellspacing='6'>{''.join(cells) or 'None.'}</table>")
    QVBoxLayout(dialog).addWidget(page)
    dialog.resize(760, 440)
    dialog.show()


def _trigger(window: Frame, function: Callable[[Any], str | None], _: bool = False) -> None:
    window.run(partial(function, window))


def _scale_levels(factor: float, window: Frame) -> None:
    for name in window.canvas.contoured:
        window.styles.change(name, level=window.styles[name].level * factor)


def _step(points: int, window: Frame) -> None:
    if not (shown := [each for each in window.browsers if each.isVisible() and each.source]):
        raise PlaneopsError("To step through planes, show those of a 3D spectrum.")
    max(shown, key=lambda e: (e.cut.ppm is not None, e.canvas is window.canvas)).step(points)


def _zoom_out(window: Frame) -> None:
    for canvas in window.canvases:
        canvas.show_all()


def _save_view(window: Frame) -> str | None:
    from planeops.figures.look import stamped
    from planeops.planes.drawing.paper import save_figure

    figure = stamped(window.canvas.figure(), window.simulated)
    if not (path := ask_path(window, "Save the view", "view.pdf", "Figures (*.pdf *.svg *.png)")):
        return None
    save_figure(figure, path, dpi=300)
    return f"Saved {path}"


def _cancel(window: Frame) -> str | None:
    window.canvas.setFocus()
    if window.jobs.button.isVisible():
        window.jobs.cancel()
        return "Cancelled. Nothing has changed."
    window.notice.hide()
    return None


def _notices(window: Frame) -> None:
    show_table("Notices", [("•", text) for text in window.notices], window)


def _close(window: Frame) -> None:
    window.close()


def always(text: str, keys: str, run: Callable[[Any], str | None], button: str = "") -> Command:
    return Command(text, keys, run, button, early=True)


def mouse_help(rows: Mapping[str, str]) -> Command:
    return always("The mouse", "F1", partial(show_table, "The mouse", [*rows.items()]))


SAVE_VIEW = always("Save the view as a figure…", "Ctrl+P", _save_view)
QUIT = always("Quit", "Ctrl+Q", _close)
CONTOURS = (
    always("Raise the contours under the mouse", "+; =", partial(_scale_levels, LEVEL_STEP)),
    always("Lower them", "-", partial(_scale_levels, 1 / LEVEL_STEP)),
    always("Contours…", "C", lambda window: StylesDialog(window.styles, window).show()),
)
ZOOM_OUT = always("Zoom out", "0; Home", _zoom_out)
VIEW = (
    *CONTOURS,
    None,
    always("Next plane", "PgUp", partial(_step, 1)),
    always("Previous plane", "PgDown", partial(_step, -1)),
    ZOOM_OUT,
)
HELP = always("Notices", "", _notices), always("Cancel, or close a notice", "Esc", _cancel)
