"""Every command of the assignment's window: one table makes the menus, keys and tool bar."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import mkdtemp

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMenu

from planeops import PlaneopsError
from planeops.amides import MINOR_FORM, UNEXPLAINED
from planeops.api.manual import export, new_folder
from planeops.assignment.manual.applying import proposal
from planeops.figures.strip_layout import Slot
from planeops.project.decisions import Propose, described
from planeops.viewer import menus
from planeops.viewer.menus import LEVEL_STEP, Command
from planeops.viewer.session import Session
from planeops.viewer.strips import slots
from planeops.viewer.window import Window
from planeops.walk.steps import amide_of
from planeops.workers import Progress

MOUSE = menus.MOUSE | {
    "Click on the HSQC": "go to a peak, or to any position",
    "Shift-click on it": "link the root to that peak",
    "Right-click on it": "add a root, or label the peak",
    "Click on the sequence": "go to a residue; on green, place the stretch",
    "Shift-click on the sequence": "place the root at that residue",
    "Click on a strip": "choose that candidate, or go to that residue",
    "Drag a line": "set a shift. It snaps to a peak, unless Shift, Ctrl or Alt is held",
    "Double-click in the table": "type a shift",
}


def install(window: Window) -> None:
    made = menus.install(window, MENUS)
    window.peak_menu.addActions(made["Peak"].actions())
    spectra = made["View"].addMenu("Spectra in the strips")
    window.prepared.connect(partial(_list_spectra, window, spectra))
    window.prepared.connect(partial(window.run, partial(doubts, window)))


def review(window: Window, result: Path) -> str:
    window.session.review(result)
    return doubts(window)


def propose(window: Window, guesses: Propose) -> str:
    window.session.decide(guesses)
    return doubts(window)


def doubts(window: Window) -> str:
    """What is left to review, if there is an automatic assignment."""
    if not window.session.decisions.guesses:
        return "Click a peak to walk from it, or press A to assign all that can be."
    remaining = window.session.work.remaining
    said = [f"Residues in doubt: {len(remaining.doubts)}."]
    if remaining.doubts:
        said.append("Press N for the next.")
    if remaining.unseen:
        said.append(f"Passed over, as no peak fits them: {len(remaining.unseen)}.")
    return " ".join(said)


def _on_session(method: Callable[..., None], *arguments: object) -> Callable[[Window], None]:
    return lambda window: method(window.session, *arguments)


def _walk_on(window: Window) -> str:
    (session := window.session).walk_on()
    return f"Stopped in a stretch of {len(session.stretch)}: {session.stopped}."


def _next_doubt(window: Window) -> str | None:
    if window.session.decisions.guesses and not window.session.work.remaining.doubts:
        return doubts(window)
    window.session.next_doubtful()
    return None


def _next_unclaimed(window: Window) -> None:
    window.tabs.setCurrentWidget(window.unclaimed)
    window.session.next_unclaimed()


def _undo(window: Window) -> str:
    (session := window.session).undo()
    return f"Undone: {described(session.work.history.undone[0], session.data.sequence)}."


def _redo(window: Window) -> str:
    (session := window.session).redo()
    return f"Redone: {described(session.work.history.done[-1], session.data.sequence)}."


def _choose(by: int, window: Window) -> None:
    window.session.choose(window.session.chosen + by)


def _move(by: int, window: Window) -> None:
    session = window.session
    residue = session.in_hand
    if residue is None:
        if beside := session.here and session.decisions.neighbour(session.here, "nc"[by > 0]):
            session.visit(beside.position)
    elif residue + by in session.data.sequence.numbers:
        session.jump(residue + by)


def _label_with_residue(kind: str, window: Window) -> None:
    question = f"A {kind} of which residue? Leave it empty if you do not know."
    text, given = QInputDialog.getText(window, kind.capitalize(), question)
    if not (match := re.fullmatch(r"\s*(?:([A-Za-z])?(-?\d+))?\s*", text)):
        raise PlaneopsError(f"'{text}' is no residue. Give its number, as 42 or A42.")
    residue = int(match[2]) if match[2] else None
    aa = window.session.data.sequence.aa
    if residue is not None and match[1] and match[1].upper() != aa(residue):
        raise PlaneopsError(f"The sequence has no {text.strip()}.")
    if given:
        window.session.label(kind, residue)


def _add_root(window: Window) -> str:
    window.session.add_root()
    return "Added as a root. It is a candidate now, and A takes it into account."


def _show_view(index: int, window: Window) -> None:
    window.views.setCurrentIndex(index)


def _show_side_chains(window: Window) -> None:
    if window.views.indexOf(window.side_chains) < 0:
        raise PlaneopsError("No spectrum shows side chains. Add a C(CO)NH or an H(CCO)NH.")
    window.views.setCurrentWidget(window.side_chains)


def _toggle_hsqc(window: Window) -> None:
    window.hsqc.setVisible(not window.hsqc.isVisible())


def _toggle_planes(window: Window) -> None:
    window.hsqc.with_planes ^= True


def _scale_product(factor: float, window: Window) -> None:
    window.hsqc.product_level *= factor


def _zoom_in(window: Window) -> None:
    here, candidate = window.session.here, window.session.candidate
    if here:
        window.hsqc.zoom_to([here.position, (amide_of(candidate) if candidate else here).position])


def _list_spectra(window: Window, menu: QMenu) -> None:
    def show(_: bool) -> None:
        chosen = [action.data() for action in menu.actions() if action.isChecked()]
        window.run(partial(window.show_spectra, chosen))

    for name, source in window.session.data.spectra.items():
        if source.experiment.transfers:
            action = menu.addAction(source.experiment.title)
            action.setCheckable(True)
            action.setChecked(name in window.strips.contoured)
            action.setData(name)
            action.toggled.connect(show)


def _calibration(window: Window) -> None:
    if not window.data:
        raise PlaneopsError("The spectra are not calibrated yet.")
    menus.show_table("Calibration", window.data.calibration, window)


def _assign(window: Window) -> None:
    session, result = window.session, window.session.result

    def work(progress: Progress) -> tuple[Propose, tuple[str, ...]]:
        rest = session.work.assign_rest(progress=progress)
        return proposal(rest), rest.warnings[len(session.data.warnings) :]

    def then(found: tuple[Propose, tuple[str, ...]]) -> None:
        if session.result is not result:  # it would not know of the latest decisions
            window.run(partial(_assign, window))
            return
        session.work.file.notices += found[1]
        window.run(partial(propose, window, found[0]))

    window.jobs.start("Assigning the rest", work, then, cancellable=True)


def _open_result(window: Window) -> str | None:
    title, kinds = "Open a result of planeops assign", "Assignments (*.csv)"
    name, _ = QFileDialog.getOpenFileName(window, title, str(window.session.data.folder), kinds)
    return review(window, Path(name)) if name else None


def _export(window: Window) -> None:
    session = window.session
    options = QFileDialog.Option.ShowDirsOnly | QFileDialog.Option.DontConfirmOverwrite
    title, usual = "Export to a new folder", str(new_folder(Path.cwd()))
    if name := QFileDialog.getSaveFileName(window, title, usual, options=options)[0]:
        work = partial(export, session.data, session.result, Path(name))
        window.jobs.start("Exporting", work, lambda folder: window.say(f"Exported to {folder}"))


def _report(window: Window) -> None:
    def show(folder: Path) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(folder / "report.html"))
        window.say(f"The report is {folder / 'report.html'}. Export to keep it.")

    session, scratch = window.session, Path(mkdtemp(prefix="planeops-"))
    work = partial(export, session.data, session.result, scratch, figures=False)
    window.jobs.start("Writing the report", work, show)


def _protein(session: Session) -> list[Slot]:
    return slots.residues(session, session.data.sequence.numbers)


def _save_strips(choose: Callable[[Session], list[Slot]], window: Window) -> None:
    chosen, rows = choose(window.session), window.strips.styled_rows()
    if not (rows and any(slot.amide for slot in chosen)):
        raise PlaneopsError("There are no strips to save. Link or assign some amides first.")
    if not (path := menus.ask_path(window, "Save the strips", "strips.pdf", "PDF (*.pdf)")):
        return
    if path.suffix.lower() != ".pdf":
        raise PlaneopsError(f"{path}: pages of strips are a PDF. End the name in .pdf.")

    def work(_: Progress) -> None:
        from planeops.figures.strips import save_pages, strip_pages

        save_pages(list(strip_pages(chosen, rows).values()), path, window.simulated)

    window.jobs.start("Drawing the strips", work, lambda _: window.say(f"Saved {path}"))


MENUS: menus.Menus = {
    "File": (
        Command("Open a result for review…", "Ctrl+O", _open_result),
        Command("Export…", "Ctrl+E", _export, "Export…"),
        Command("Open the report", "Ctrl+R", _report, "Report"),
        None,
        menus.SAVE_VIEW,
        Command("Save the strips of this stretch…", "", partial(_save_strips, slots.stretch)),
        Command("Save the strips of the protein…", "", partial(_save_strips, _protein)),
        None,
        menus.QUIT,
    ),
    "Edit": (
        Command("Undo", "Ctrl+Z", _undo, "Undo"),
        Command("Redo", "Ctrl+Y; Ctrl+Shift+Z", _redo, "Redo"),
    ),
    "Walk": (
        Command("Accept the link, and step on", "Space", _on_session(Session.accept), "Accept"),
        Command(
            "Accept a second amide under it", "Shift+Space", _on_session(Session.accept_hidden)
        ),
        Command("Reject the link", "X", _on_session(Session.reject), "Reject"),
        Command("Reverse the direction", "R", _on_session(Session.reverse), "Reverse"),
        Command("Walk on until there is doubt", "W", _walk_on, "Walk on"),
        None,
        Command("Next candidate", "Down", partial(_choose, 1)),
        Command("Previous candidate", "Up", partial(_choose, -1)),
        None,
        Command("Switch CA off or on", "1", _on_session(Session.switch, "CA")),
        Command("Switch CB off or on", "2", _on_session(Session.switch, "CB")),
        Command("Switch C' off or on", "3", _on_session(Session.switch, "C")),
    ),
    "Assign": (
        Command("Place the stretch, or confirm", "P", _on_session(Session.place), "Place"),
        Command("Rule out this residue", "F", _on_session(Session.forbid), "Rule out"),
        Command("Assign the rest", "A", _assign, "Assign the rest"),
        None,
        Command("Next doubtful residue", "N", _next_doubt, "Next doubt"),
        Command("Next unclaimed peak", "U", _next_unclaimed, "Next unclaimed"),
        Command("Next residue", "Right", partial(_move, 1)),
        Command("Previous residue", "Left", partial(_move, -1)),
    ),
    "Peak": (
        Command("Add a backbone root here", "I", _add_root),
        Command("Label as a minor form…", "M", partial(_label_with_residue, MINOR_FORM)),
        Command("Label as a side chain…", "", partial(_label_with_residue, "side chain")),
        Command("Label as an artefact", "", _on_session(Session.label, "artefact")),
        Command("Label as unexplained", "", _on_session(Session.label, UNEXPLAINED)),
        None,
        Command("Clear its decisions", "Backspace; Del", _on_session(Session.clear)),
    ),
    "View": (
        Command("Candidates", "F2", partial(_show_view, 0), early=True),
        Command("Sequence", "F3", partial(_show_view, 1), early=True),
        Command("Planes", "F4", partial(_show_view, 2), early=True),
        Command("Side chains", "F5", _show_side_chains),
        Command("Hide or show the HSQC", "H", _toggle_hsqc),
        None,
        *menus.VIEW,
        Command("Zoom to root and candidate", "Z", _zoom_in),
        None,
        Command("Show the product's planes", "S", _toggle_planes),
        Command("Raise the product's contours", ".", partial(_scale_product, LEVEL_STEP)),
        Command("Lower the product's contours", ",", partial(_scale_product, 1 / LEVEL_STEP)),
    ),
    "Help": (
        Command(
            "The mouse", "F1", partial(menus.show_table, "The mouse", [*MOUSE.items()]), early=True
        ),
        Command("What calibration found", "", _calibration, early=True),
        *menus.HELP,
    ),
}
