"""Every key: one table makes the shortcuts, the tool bar and the list in the window."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QFileDialog

from planeops.api.manual import export
from planeops.assignment.finished import assign_rest, proposal
from planeops.project.decisions import (
    Propose,
    described,
)
from planeops.viewer import look
from planeops.viewer.session import Session, amide_of
from planeops.viewer.window import Window
from planeops.workers import Progress

LEVEL_STEP = 1.3
ENDINGS = {
    "proline": "a proline is next",
    "terminus": "this is the end of the chain",
    "dead end": "no amide matches",
    "doubt": "no candidate is sure. Compare their traces",
    "overruled": "your own decisions differ from the program's next step",
}
MOUSE = {
    "Drag, wheel": "pan, zoom (Shift: to a box)",
    "Sequence": "click to jump; on green, to place",
    "Shift-click": "link to a peak; place at a residue",
}


@dataclass(frozen=True)
class Command:
    """`runs` has a function of the window for each key. What it returns is told to the user."""

    text: str
    runs: dict[str, Callable[[Window], str | None]]  # a key's synonyms follow it, after "; "
    button: str = ""  # in the tool bar
    early: bool = False  # works before the spectra are prepared


def _on_session(method: Callable[[Session], None]) -> Callable[[Window], None]:
    return lambda window: method(window.session)


def _walk_on(window: Window) -> str:
    ending = ENDINGS[window.session.walk_on()]
    return f"Stopped in a stretch of {len(window.session.stretch)}: {ending}."


def _undo(window: Window) -> str:
    window.session.undo()
    return f"Undone: {described(window.session.history.undone[0], window.session.data.sequence)}."


def _redo(window: Window) -> str:
    window.session.redo()
    return f"Redone: {described(window.session.history.done[-1], window.session.data.sequence)}."


def _choose(by: int, window: Window) -> None:
    window.session.choose(window.session.chosen + by)


def _switch(atom: str, window: Window) -> None:
    window.session.switch(atom)


def _toggle_planes(window: Window) -> None:
    window.hsqc.with_planes ^= True


def _scale_levels(factor: float, window: Window) -> None:
    if window.strips.underMouse():
        window.strips.level *= factor
    else:
        window.hsqc.scale_levels(factor)


def _scale_product(factor: float, window: Window) -> None:
    window.hsqc.product_level *= factor


def _zoom_in(window: Window) -> None:
    here, candidate = window.session.here, window.session.candidate
    if here:
        window.hsqc.zoom_to([here, amide_of(candidate) if candidate else here])


def _zoom_out(window: Window) -> None:
    window.hsqc.show_roots()
    window.strips.show_all()


def _assign(window: Window) -> None:
    session, decided = window.session, window.session.decided

    def work(progress: Progress) -> tuple[Propose, tuple[str, ...]]:
        outcome = assign_rest(decided, progress=progress)
        return proposal(outcome), outcome.warnings[len(session.data.warnings) :]

    def then(found: tuple[Propose, tuple[str, ...]]) -> None:
        if session.decided is not decided:  # it would not know of the latest decisions
            window.run(partial(_assign, window))
            return
        session.file.notices += found[1]
        window.run(partial(propose, window, found[0]))

    window.jobs.start("Assigning the rest", work, then, cancellable=True)


def _cancel(window: Window) -> str | None:
    if window.jobs.button.isVisible():
        window.jobs.cancel()
        return "Cancelled. Nothing has changed."
    window.notice.hide()
    return None


def review(window: Window, result: Path) -> str:
    window.session.review(result)
    return doubts(window)


def propose(window: Window, guesses: Propose) -> str:
    window.session.decide(guesses)
    return doubts(window)


def doubts(window: Window) -> str:
    """What is left to review, if there is an automatic assignment."""
    if not window.session.ledger.guesses:
        return ""
    count = len(window.session.decided.doubtful)
    return f"Residues in doubt: {count}." + " Press N for the next." * bool(count)


def _open_result(window: Window) -> str | None:
    data = window.session.data
    title, kinds = "Open a result of planeops assign", "Assignments (*.csv)"
    name, _ = QFileDialog.getOpenFileName(window, title, str(data.folder), kinds)
    return review(window, Path(name)) if name else None


def _export(window: Window) -> None:
    session = window.session
    if name := QFileDialog.getExistingDirectory(window, "Export to a new folder inside"):
        work = partial(export, session.data, session.decided, Path(name))
        window.jobs.start("Exporting", work, lambda folder: window.say(f"Exported to {folder}"))


def _either_way(
    scale: Callable[[float, Window], None], up: str, down: str
) -> dict[str, Callable[[Window], str | None]]:
    return {up: partial(scale, LEVEL_STEP), down: partial(scale, 1 / LEVEL_STEP)}


GROUPS = (
    (
        Command("accept the link, and step on", {"Space": _on_session(Session.accept)}, "Accept"),
        Command("reject the link", {"X": _on_session(Session.reject)}, "Reject"),
        Command("reverse the direction", {"R": _on_session(Session.reverse)}, "Reverse"),
        Command("walk on until there is doubt", {"W": _walk_on}, "Walk on"),
        Command("choose a candidate", {"Up": partial(_choose, -1), "Down": partial(_choose, 1)}),
        Command(
            "switch CA, CB or C' off and on",
            {str(k): partial(_switch, atom) for k, atom in enumerate(("CA", "CB", "C"), 1)},
        ),
    ),
    (
        Command("place the stretch, or confirm", {"P": _on_session(Session.place)}, "Place"),
        Command("rule out this residue", {"F": _on_session(Session.forbid)}, "Rule out"),
        Command(
            "clear this root's decisions", {"Backspace; Del": _on_session(Session.clear)}, "Clear"
        ),
    ),
    (
        Command("assign the rest", {"A": _assign}, "Assign the rest"),
        Command("cancel, or close a notice", {"Esc": _cancel}, early=True),
        Command(
            "next doubtful residue",
            {"N": _on_session(Session.next_doubtful)},
            "Next doubtful residue",
        ),
    ),
    (
        Command("undo", {"Ctrl+Z": _undo}, "Undo"),
        Command("redo", {"Ctrl+Y; Ctrl+Shift+Z": _redo}, "Redo"),
    ),
    (
        Command("show the product's planes", {"S": _toggle_planes}),
        Command("contours under the mouse", _either_way(_scale_levels, "+; =", "-"), early=True),
        Command("contours of the product", _either_way(_scale_product, ".", ",")),
        Command("zoom to root and candidate", {"Z": _zoom_in}),
        Command("zoom out", {"0; Home": _zoom_out}, early=True),
    ),
    (
        Command("open a result for review", {"Ctrl+O": _open_result}, "Open result…"),
        Command("export", {"Ctrl+E": _export}, "Export…"),
    ),
)


def install(window: Window) -> None:
    window.keys.setHtml(key_list())
    window.prepared.connect(partial(window.run, partial(doubts, window)))
    bar = window.addToolBar("Commands")
    bar.setMovable(False)
    bar.toggleViewAction().setVisible(False)
    for group in GROUPS:
        if bar.actions() and any(command.button for command in group):
            bar.addSeparator()
        for command in group:
            for keys, function in command.runs.items():
                action = QAction(command.button, window)
                action.setShortcuts(shortcuts(keys))
                action.setToolTip(f"{spelt(command)}: {command.text}")
                action.triggered.connect(partial(_trigger, window, function))
                action.setEnabled(command.early)
                window.late.append(action)
                (bar if command.button else window).addAction(action)


def _trigger(window: Window, function: Callable[[Window], str | None], _: bool = False) -> None:
    window.run(partial(function, window))


def shortcuts(keys: str) -> list[QKeySequence]:
    return [QKeySequence(key) for key in keys.split("; ")]


def spelt(command: Command) -> str:
    """Its keys, as this platform writes them."""
    native = QKeySequence.SequenceFormat.NativeText
    return " ".join(shortcuts(keys)[0].toString(native) for keys in command.runs)


def key_list() -> str:
    rows = {spelt(command): command.text for group in GROUPS for command in group} | MOUSE
    cells = (
        f"<tr><td style='white-space:nowrap; padding-right:8px'><b>{keys}</b></td>"
        f"<td style='color:{look.POSITIVE}'>{text}</td></tr>"
        for keys, text in rows.items()
    )
    return f"<table cellspacing='1'>{''.join(cells)}</table>"
