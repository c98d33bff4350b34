"""The current step in words: the root, its lines, its place and its ranked candidates."""

from functools import partial
from html import escape
from math import inf

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QScrollArea,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from planeops import Data, Fit, Validation
from planeops.amides import at
from planeops.assignment.manual.places import is_open
from planeops.assignment.result import SURE
from planeops.certainty import EVEN
from planeops.mapping.model.assignment import SAME_SHIFT
from planeops.notes import some
from planeops.palette import ATOM_NAMES
from planeops.project.decisions import Accept, Place
from planeops.viewer.advice import Move, recommended
from planeops.viewer.base import look
from planeops.viewer.base.controls import table
from planeops.viewer.frame import column as stacked
from planeops.viewer.session import Session
from planeops.viewer.strips.traces import atoms_of
from planeops.walk.steps import amide_of

COLUMNS = {
    "": "Rank, as on the HSQC",
    "H/N": "Position in ppm",
    "Residue": "As placed, or as the automatic assignment has it",
    "Prob.": "Of being the neighbour, given the root's place in the sequence",
    "Alone": "The same by the spectra alone",
    "Height": "Of the product plane, against its top",
}
LINES = 1.6, 2.6, 6.2, 1.5, 8.6  # of text: the heading, the move, the words, the boxes, the table


class StepPanel(QWidget):
    switched = Signal(str)  # an atom
    chosen = Signal(int)
    offered = Signal(tuple, int)  # an amide, for a residue

    def __init__(self) -> None:
        super().__init__()
        self.heading = QLabel("<h3>Preparing the spectra</h3>")
        self.details = QLabel("The HSQC can be explored meanwhile.", wordWrap=True)
        self.details.setTextFormat(Qt.TextFormat.RichText)
        self.details.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.details.linkActivated.connect(self._offer)
        self.findings = QLabel(wordWrap=True)
        self.findings.setStyleSheet(f"color: {look.COMPLAINT}")
        self.findings.hide()
        self.move_label = QLabel(wordWrap=True)
        self.move_label.setObjectName("move")
        self.move_label.setTextFormat(Qt.TextFormat.RichText)
        self.boxes: dict[str, QCheckBox] = {}
        self.candidates = table(COLUMNS)
        self.candidates.itemClicked.connect(self._choose)
        self._row = QHBoxLayout()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        # Each part keeps its height whatever it says, so that nothing moves under the pointer.
        words = QScrollArea(widgetResizable=True)
        words.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        words.setFrameShape(QFrame.Shape.NoFrame)
        words.setWidget(stacked({self.details: 0, self.findings: 0, QWidget(): 1}, 0))
        boxes = QWidget()
        boxes.setLayout(self._row)
        self._row.setContentsMargins(0, 0, 0, 0)
        parts = self.heading, self.move_label, words, boxes, self.candidates
        for part, lines in zip(parts, LINES, strict=True):
            part.setFixedHeight(round(lines * self.fontMetrics().lineSpacing()))
            layout.addWidget(part)

    def set_data(self, data: Data) -> None:
        for atom in atoms_of(data):
            box = self.boxes[atom] = QCheckBox(ATOM_NAMES[atom])
            box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            box.setStyleSheet(f"color: {look.ATOM_COLOURS[atom]}; font-weight: bold")
            box.setToolTip("Use this plane in the product")
            box.clicked.connect(partial(self._switch, atom))
            self._row.addWidget(box)

    def draw(self, session: Session) -> None:
        label, decisions = session.data.sequence.label, session.decisions
        name = _name(session)
        heading = "Click a peak to start" if session.reviewed is None else label(session.reviewed)
        if session.here:
            heading = f"{name} &nbsp;{at(session.here)}"
        way = "← to N" if session.toward == "n" else "to C →"
        self.heading.setText(
            f"<table width='100%'><tr><td><big><b>{heading}</b></big></td>"
            f"<td align='right' valign='middle' style='color:{look.MUTED}'>{way}</td></tr></table>"
        )
        move = recommended(session)
        self.move_label.setText(_worded(session, move))
        lines = *_review(session), *_place(session, move), *_reading(session), *_warnings(session)
        self.details.setText("<br>".join(lines))
        for atom, box in self.boxes.items():
            line = session.line(atom) if session.step else None
            ppm = f" {line.ppm:.2f}" if line and line.ppm is not None else ""
            box.setText(ATOM_NAMES[atom] + ppm)
            box.setChecked(bool(line and line.used))
        self.candidates.clear()
        for k, each in enumerate(session.candidates):
            amide, rejected = amide_of(each), session.is_rejected(each)
            linked = session.here and decisions.neighbour(session.here, session.toward) == amide
            rank = "✕" if rejected else "✓" if linked else str(k + 1)
            cells = (rank, at(amide), session.name(amide))
            chances = f"{each.probability:.2f}", f"{each.probability_alone:.2f}"
            row = QTreeWidgetItem([*cells, *chances, f"{each.height:.0%}"])
            for column in range(len(COLUMNS) * rejected):
                row.setForeground(column, QColor(look.GREY))
            self.candidates.addTopLevelItem(row)
            if k == session.chosen:
                self.candidates.setCurrentItem(row)

    def set_findings(self, session: Session, validation: Validation | None) -> None:
        """Of the residue in hand, if the checks flag it."""
        n, text = session.in_hand, ""
        if validation and n is not None and n in validation.flagged:
            text = f"▲ {validation.findings[n][0].reason}"
        self.findings.setText(text)
        self.findings.setVisible(bool(text))

    def _switch(self, atom: str, _checked: bool = False) -> None:
        self.switched.emit(atom)

    def _choose(self, row: QTreeWidgetItem) -> None:
        self.chosen.emit(self.candidates.indexOfTopLevelItem(row))

    def _offer(self, link: str) -> None:
        h, n, residue = link.split()
        self.offered.emit((float(h), float(n)), int(residue))


def named(session: Session, residues: list[int]) -> str:
    return some(map(session.data.sequence.label, residues))


def _name(session: Session) -> str:
    """Of what the user stands on: its residue, or else its kind."""
    if session.residue is not None:
        held = session.result.assigned[session.residue]
        if held.probability >= EVEN or session.reviewed == held.number:
            return session.data.sequence.label(held.number) + ("" if held.status == SURE else "?")
    if session.here and (label := session.result.labels.get(session.here)):
        whose = "" if label.residue is None else f" of {session.data.sequence.label(label.residue)}"
        return label.kind.capitalize() + whose
    if session.here and session.is_root(session.here):
        return "Root"
    if not session.here:
        return ""
    return session.here.kind if session.here in session.result.systems.side_chains else "Position"


def _worded(session: Session, move: Move | None) -> str:
    if move:
        return f"<b>{move.key}</b> {move.deed}."
    if not session.decisions.guesses:
        return "No move is clear here. Compare the strips, or start elsewhere."
    unclaimed = " <b>U</b> visits the unclaimed peaks." if session.work.remaining.unclaimed else ""
    return f"No move is clear.{unclaimed}"


def _place(session: Session, move: Move | None) -> list[str]:
    numbers, sequence = session.decisions.numbers, session.data.sequence
    if not session.here:
        if session.reviewed is not None:
            return ["No neighbour is assigned. Click a free root, then Shift-click this residue."]
        return ["Its strips, its product plane and the candidates for its neighbour appear here."]
    label, stretch = sequence.label, session.stretch
    what, lines = f"Stretch of {len(stretch)}" if stretch[1:] else "This root", []

    def fit(each: Fit) -> str:
        taken = "" if is_open(session.result, stretch, each.first) else ", taken"
        return f"<b>{sequence.span(each.first, each.last)}</b> ({each.probability:.2f}{taken})"

    if session.here in numbers:
        ends = numbers[stretch[0]], numbers[stretch[-1]]
        lines.append(f"{what} is placed at <b>{sequence.span(*ends)}</b>.")
    elif session.fits and (stretch[1:] or session.name(session.here) == ""):
        lines.append(f"{what} fits {' or '.join(map(fit, session.fits[:2]))}.")
    elif session.residue is None and session.here not in session.result.labels:
        rootless = not stretch[1:] and not session.is_root(session.here)
        no_root = "No backbone root lies here. <b>I</b> adds one."
        lines.append(no_root if rootless else f"{what} fits no place well.")
    if _is_offered(session) and not (move and move.key == "P"):
        assert session.target is not None
        deed = "confirm this root as" if session.target == session.residue else "make this root"
        lines.append(f"If you agree, <b>P</b> would {deed} {label(session.target)}.")
    if not session.candidates and session.is_root(session.here):
        lines.append("No root matches these shifts. Switch one off, or add a root with <b>I</b>.")
    beyond = session.beyond
    if beyond is not None and beyond != session.reviewed and sequence.aa(beyond) == "P":
        lines.append(f"Next is {label(beyond)}, which has no amide.")
    return lines


def _is_offered(session: Session) -> bool:
    """Whether P is worth a word: its place is new or in doubt, and is asked for or likely."""
    target = session.target
    if target is None or not session.here or session.here in session.decisions.numbers:
        return False
    held = session.result.assigned.get(target)
    if held and held.status == SURE and held.amide == session.here and not session.stretch[1:]:
        return False
    return target == session.offered or session.places.get(target, 0) >= EVEN


def _reading(session: Session) -> list[str]:
    """Where the place has chosen other peaks than the spectra alone would."""
    if not (step := session.step):
        return []
    gaps = {a: abs(step.proposed.get(a, inf) - ppm) for a, ppm in step.proposed_alone.items()}
    other = [
        f"{ATOM_NAMES[a]} {step.proposed_alone[a]:.2f}" for a in gaps if gaps[a] > SAME_SHIFT[a]
    ]
    return [f"The spectra alone read {', '.join(other)}."] if other else []


def _warnings(session: Session) -> list[str]:
    """What the next link or place would cost."""
    here, candidate, target, lines = session.here, session.candidate, session.target, []
    displace = session.work.would_displace
    if here and candidate and not session.is_rejected(candidate):
        there = amide_of(candidate)
        if lost := displace(Accept((here.position, there.position), session.toward)):
            link = f"<b>Space</b> (a link of {candidate.probability:.2f})"
            lines.append(f"{link} would put {named(session, lost)} in doubt.")
            if session.faces_gap and there in session.result.holders:
                lines[-1] += " If two amides overlap there, <b>Shift+Space</b> keeps both."
    if (
        here
        and target is not None
        and _is_offered(session)
        and (lost := displace(Place(here.position, target)))
    ):
        lines.append(f"<b>P</b> would displace {named(session, lost)}, now sure.")
    return [f"<span style='color:{look.COMPLAINT}'>{line}</span>" for line in lines]


def _review(session: Session) -> list[str]:
    """What the automatic assignment says of the residue in hand."""
    residue = session.in_hand
    if residue is None or residue in session.decisions.numbers.values():
        return []
    held, guess = session.result.assigned.get(residue), session.decisions.guesses.get(residue)
    name = f"<b>{session.data.sequence.label(residue)}</b>"
    if not held and residue not in session.result.doubtful:
        return [f"{name} has no amide to be seen."]
    verdict = f"has probability {held.probability:.2f}" if held else "is unassigned"
    remark = f": {escape(why)}" if (why := session.result.residues[residue].remark) else ""
    lines = [f"{name} {verdict}{remark}."]
    if guess and guess.runners_up:
        options = [] if guess.amide == session.here else [(guess.amide, guess.probability)]
        links = (
            f"<a href='{amide.H} {amide.N} {residue}'>{at(amide)}</a> ({chance:.2f})"
            for amide, chance in (*options, *guess.runners_up)
            if amide
        )
        lines.append(f"Compare {', '.join(links)}")
    return lines
