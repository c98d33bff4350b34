"""The panel of the current step: the root, the next move, its lines and its ranked candidates."""

from functools import partial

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

from planeops import Data, Validation
from planeops.amides import at
from planeops.palette import ATOM_NAMES
from planeops.viewer.advice import recommended
from planeops.viewer.base import look
from planeops.viewer.base.controls import table
from planeops.viewer.frame import column
from planeops.viewer.panels.words import details_of, heading_of, move_in_words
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
        words.setWidget(column({self.details: 0, self.findings: 0, QWidget(): 1}, 0))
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
        name = heading_of(session)
        heading = "Click a peak to start" if session.reviewed is None else label(session.reviewed)
        if session.here:
            heading = f"{name} &nbsp;{at(session.here)}"
        way = "← to N" if session.toward == "n" else "to C →"
        self.heading.setText(
            f"<table width='100%'><tr><td><big><b>{heading}</b></big></td>"
            f"<td align='right' valign='middle' style='color:{look.MUTED}'>{way}</td></tr></table>"
        )
        move = recommended(session)
        self.move_label.setText(move_in_words(session, move))
        self.details.setText(details_of(session, move))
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
            for cell in range(len(COLUMNS) * rejected):
                row.setForeground(cell, QColor(look.GREY))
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
