"""The table of residues: it sorts, filters and jumps, and a shift can be typed into it."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSortFilterProxyModel,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFont, QFontMetrics
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QTableView, QWidget

from planeops import Validation
from planeops.assignment.result import DOUBTFUL, MANUAL, SURE, UNASSIGNED, AssignedProtein
from planeops.certainty import CONFIDENT
from planeops.palette import DOUBT, PALE_DOUBT
from planeops.protein.shifts import BACKBONE
from planeops.tables.table import number
from planeops.validation.findings import FLAGGED
from planeops.viewer.base import look
from planeops.viewer.session import Session

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

# Each column's title, and its widest text.
COLUMNS = {"Residue": "W1000", "H": "10.000", "N": "100.00", "CA": "00.00", "CB": "00.00"}
COLUMNS |= {"C'": "100.00", "Prob.": "0.00", "Status": "misassigned"}
CELL_MARGIN = 8  # pixels
ROW_PIXELS = 18
# From the gravest.
STATUSES = "misassigned", "suspicious", DOUBTFUL, UNASSIGNED, SURE, ""
FILTERS = {
    "All residues": lambda row: True,
    "To look at": lambda row: row.status in STATUSES[:4],
    "Flagged by the checks": lambda row: row.status in FLAGGED,
    "Set by hand": lambda row: row.placed or bool(row.typed),
}


@dataclass(frozen=True)
class Row:
    number: int
    label: str
    shifts: dict[str, float]
    typed: set[str]  # the atoms that were set by hand
    probability: float | None
    placed: bool
    status: str
    reason: str

    @cached_property
    def texts(self) -> list[str]:
        ppm = (f"{self.shifts[a]:.{2 + (a == 'H')}f}" if a in self.shifts else "" for a in BACKBONE)
        chance = "" if self.probability is None else f"{self.probability:.2f}"
        return [self.label, *ppm, chance, self.status]

    @cached_property
    def cells(self) -> list[dict[int, Any]]:
        """What Qt asks of each column, by role. The user's role is the key to sort by."""
        chance = -1 if self.probability is None else self.probability
        ppm = (self.shifts.get(atom, inf) for atom in BACKBONE)
        keys = [self.number, *ppm, chance, STATUSES.index(self.status)]
        common: dict[int, Any] = {Role.ToolTipRole: self.reason}
        if 0 <= chance < CONFIDENT:
            common[Role.BackgroundRole] = QColor(PALE_DOUBT)
        cells = [
            common | {Role.DisplayRole: text, Role.EditRole: text, Role.UserRole: float(key)}
            for text, key in zip(self.texts, keys, strict=True)
        ]
        for cell in cells[1:-1]:
            cell[Role.TextAlignmentRole] = (
                Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            )
        for column in [1 + BACKBONE.index(a) for a in self.typed] + ([0] if self.placed else []):
            cells[column][Role.FontRole] = font = QFont()
            font.setBold(True)
        worst = look.COMPLAINT if self.status in FLAGGED else DOUBT
        colour = worst if self.status in STATUSES[:4] else look.MUTED
        cells[-1][Role.ForegroundRole] = QColor(colour)
        return cells


def rows_of(result: AssignedProtein, validation: Validation | None) -> list[Row]:
    """The status is the assignment's, unless the checks, which take a moment, flag the residue."""
    dataset, rows, doubtful = result.sample.dataset, [], set(result.doubtful)
    for n, shifts in dataset.chemical_shifts(result.backbone()).by_residue().items():
        residue, checked = result.residues[n], validation if shifts else None
        status = residue.status if residue.amide or n in doubtful else ""
        if checked and checked.status(n) in FLAGGED:
            status = checked.status(n)
        reason = "; ".join(filter(None, (residue.remark, checked.reason(n) if checked else "")))
        typed = {atom for atom in BACKBONE if (n, atom) in (result.by_hand or {})}
        chance, placed = residue.probability if residue.amide else None, residue.source == MANUAL
        label = dataset.sequence.label(n)
        rows.append(Row(n, label, shifts, typed, chance, placed, status, reason))
    return rows


class _Model(QAbstractTableModel):
    typed = Signal(int, str, str)  # residue, atom and text

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []

    def set_rows(self, rows: list[Row]) -> None:
        """In place, so that the scrolling and any open editor stay."""
        if not self.rows:
            self.beginResetModel()
            self.rows = rows
            self.endResetModel()
        changed = [k for k, row in enumerate(rows) if row != self.rows[k]]
        for k in changed:
            self.rows[k] = rows[k]
            self.dataChanged.emit(self.index(k, 0), self.index(k, len(COLUMNS) - 1))

    def rowCount(self, *_: Any) -> int:
        return len(self.rows)

    def columnCount(self, *_: Any) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        shown = role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return list(COLUMNS)[section] if shown else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return usual | Qt.ItemFlag.ItemIsEditable if _atom(index) else usual

    def data(self, index: Index, role: int = 0) -> Any:
        return self.rows[index.row()].cells[index.column()].get(role)

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        row = self.rows[index.row()]
        if value.strip() != row.texts[index.column()]:
            self.typed.emit(row.number, _atom(index), value.strip())
        return True


class _Filter(QSortFilterProxyModel):
    def __init__(self, model: _Model, kind: QComboBox, search: QLineEdit) -> None:
        super().__init__()
        self._model, self._kind, self._search = model, kind, search
        self.setSourceModel(model)
        self.setSortRole(Role.UserRole)
        kind.currentIndexChanged.connect(self.invalidate)
        search.textChanged.connect(self.invalidate)

    def filterAcceptsRow(self, k: int, _: Index) -> bool:
        row, words = self._model.rows[k], self._search.text().lower().replace(",", " ").split()
        names = row.label.lower(), row.label[0].lower(), str(row.number)
        found = (w in names or (len(w) > 2 and w in f"{row.status} {row.reason}") for w in words)
        return FILTERS[self._kind.currentText()](row) and (not words or any(found))


class ResiduesPanel(QWidget):
    jumped = Signal(int)
    entered = Signal(int, str, object)  # residue, atom, and ppm or None
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.model, self.table = _Model(), QTableView()
        self.kind, self.search = QComboBox(), QLineEdit(clearButtonEnabled=True)
        self.kind.addItems(list(FILTERS))
        self.search.setPlaceholderText("K12, G, or a word")
        self.search.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.shown = _Filter(self.model, self.kind, self.search)
        self._residue: int | None = None
        table = self.table
        table.setModel(self.shown)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        table.setAutoScroll(False)
        table.setTextElideMode(Qt.TextElideMode.ElideNone)
        table.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        (bold := QFont(table.font())).setPixelSize(look.TABLE_PIXELS)
        bold.setBold(True)  # as a typed shift is
        widths = [QFontMetrics(bold).horizontalAdvance(text) for text in COLUMNS.values()]
        self._widths = [width + CELL_MARGIN for width in widths]
        self.least_width = sum(self._widths) + table.verticalScrollBar().sizeHint().width()
        table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        table.verticalHeader().hide()
        table.verticalHeader().setMinimumSectionSize(ROW_PIXELS)
        table.verticalHeader().setDefaultSectionSize(ROW_PIXELS)
        table.horizontalHeader().setStretchLastSection(True)
        table.horizontalHeader().setHighlightSections(False)
        table.setSortingEnabled(True)
        table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
        table.horizontalHeader().setSortIndicatorShown(False)
        table.horizontalHeader().setSectionsClickable(True)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 4, 0, 0)
        layout.addWidget(self.kind, 0, 0)
        layout.addWidget(self.search, 0, 1)
        layout.addWidget(table, 1, 0, 1, 2)
        for control in table, self.kind:
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        table.clicked.connect(self._jump)
        table.doubleClicked.connect(self._edit)
        self.search.returnPressed.connect(lambda: self._jump(self.shown.index(0, 0)))
        self.model.typed.connect(self._enter)

    def set_rows(self, rows: list[Row]) -> None:
        first = not self.model.rows
        self.model.set_rows(rows)
        for column, width in enumerate(self._widths if first else ()):
            self.table.setColumnWidth(column, width)

    def draw(self, session: Session) -> None:
        """Select the residue in hand."""
        residue = session.in_hand
        if residue != self._residue:
            self._residue = residue
            self.table.clearSelection()
            if (index := self.cell(residue)).isValid():
                flags = QItemSelectionModel.SelectionFlag
                self.table.selectionModel().select(index, flags.Select | flags.Rows)
                if not self.table.viewport().rect().intersects(self.table.visualRect(index)):
                    self.table.scrollTo(index, QTableView.ScrollHint.PositionAtCenter)

    def cell(self, residue: int | None, column: int = 0) -> QModelIndex:
        """An invalid one, if the residue is filtered out."""
        k = next((k for k, row in enumerate(self.model.rows) if row.number == residue), -1)
        return self.shown.mapFromSource(self.model.index(k, column))

    def _jump(self, index: QModelIndex) -> None:
        self.search.clearFocus()
        if index.isValid():
            self.jumped.emit(self.model.rows[self.shown.mapToSource(index).row()].number)

    def _edit(self, index: QModelIndex) -> None:
        """Beside the shifts, the row's CA. With no editor, the digits typed would act as keys."""
        self.table.edit(index if _atom(index) else index.siblingAtColumn(1 + BACKBONE.index("CA")))

    def _enter(self, residue: int, atom: str, text: str) -> None:
        if text and number(text) is None:
            self.failed.emit(f"'{text}' is no shift. Type one in ppm, or nothing to leave it out.")
        else:
            self.entered.emit(residue, atom, number(text))


def _atom(index: Index) -> str:
    return ("", *BACKBONE, "", "")[index.column()]
