"""The list of the spin systems and HSQC peaks that no residue claims."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTreeWidgetItem, QVBoxLayout, QWidget

from planeops.amides import at
from planeops.assignment.manual.remaining import Unclaimed
from planeops.viewer.base.controls import table
from planeops.viewer.session import Session

COLUMNS = {
    "H/N": "Position in ppm",
    "Height": "Against the usual amide's",
    "CA, CB": "Its own",
    "of i-1": "CA and CB of the residue before it",
}


class UnclaimedPanel(QWidget):
    visited = Signal(tuple)  # H and N

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Unclaimed] = []
        self.list = table(COLUMNS)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addWidget(self.list)
        self.list.itemClicked.connect(self._visit)

    def draw(self, session: Session) -> None:
        if not self.isVisible():
            return
        if self.rows != (rows := session.work.remaining.unclaimed):
            self.rows, scrolled = rows, self.list.verticalScrollBar().value()
            self.list.clear()
            self.list.addTopLevelItems([QTreeWidgetItem(_cells(session, each)) for each in rows])
            self.list.verticalScrollBar().setValue(scrolled)
        here = session.here.position if session.here else None
        k = next((k for k, each in enumerate(rows) if each.position == here), -1)
        self.list.setCurrentIndex(self.list.model().index(k, 0))

    def _visit(self, row: QTreeWidgetItem) -> None:
        self.visited.emit(self.rows[self.list.indexOfTopLevelItem(row)].position)


def _cells(session: Session, each: Unclaimed) -> list[str]:
    cells = [at(each.position), "" if each.height is None else f"{each.height:.0%}"]
    if not each.amide:
        return [*cells, "HSQC only", "an NH2?" if each.like_nh2 else ""]
    hypothesis = session.result.sample.linker.hypothesis(each.amide)
    for shifts in hypothesis.own, hypothesis.before:
        cells.append(
            ", ".join(f"{shifts[a].ppm:.1f}" if a in shifts else "-" for a in ("CA", "CB"))
        )
    return cells
