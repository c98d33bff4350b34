"""The controls of what can be laid over the HSQC: type-selective spectra, and anchors."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLabel,
    QPushButton,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from planeops import Anchor, Data, PlaneopsError
from planeops.protein.sequence import AMINO_ACIDS, THREE_LETTER
from planeops.viewer.base.controls import PpmBox, table

POSITIONS = {"the type (i)": "i", "after it (i+1)": "i+1", "both": "both"}


class TypesPanel(QWidget):
    selected = Signal(object)  # a Plane, or None
    failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._data: Data | None = None
        self._own_windows = False
        self.types, self.position = QComboBox(), QComboBox()
        self.position.addItems(list(POSITIONS))
        self.plain = QCheckBox("Plain sums of planes, as in the paper")
        self.reset = QPushButton("Usual windows")
        self.windows = {atom: (PpmBox(0, 100), PpmBox(0.1, 20)) for atom in ("CA", "CB")}
        layout = QGridLayout(self)
        layout.addWidget(QLabel("Show"), 0, 0)
        layout.addWidget(self.types, 0, 1)
        layout.addWidget(self.position, 0, 2)
        for row, (atom, boxes) in enumerate(self.windows.items(), 1):
            layout.addWidget(QLabel(atom), row, 0)
            boxes[1].setPrefix("± ")
            for column, box in enumerate(boxes, 1):
                layout.addWidget(box, row, column)
                box.valueChanged.connect(self._adjust)
        layout.addWidget(self.reset, 3, 1, 1, 2)
        layout.addWidget(self.plain, 4, 0, 1, 3)
        layout.setRowStretch(5, 1)
        for control in self.types, self.position, self.plain, self.reset:
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.types.currentIndexChanged.connect(self._usual_windows)
        self.reset.clicked.connect(self._usual_windows)
        self.position.currentIndexChanged.connect(self._select)
        self.plain.toggled.connect(self._select)

    def set_data(self, data: Data) -> None:
        self._data = data
        self.types.addItem("nothing", "")
        letters = data.sequence.letters
        for aa in sorted(set(letters) & set(AMINO_ACIDS), key=THREE_LETTER.__getitem__):
            self.types.addItem(f"{THREE_LETTER[aa].title()} ({letters.count(aa)})", aa)

    def _usual_windows(self) -> None:
        aa = self.types.currentData()
        usual = self._data.windows(aa) if self._data and aa else {}
        for atom, boxes in self.windows.items():
            for box, ppm in zip(boxes, usual.get(atom, (0, 0)), strict=True):
                box.setEnabled(atom in usual)
                box.blockSignals(True)
                box.setValue(ppm)
                box.blockSignals(False)
        self._own_windows = False
        self._select()

    def _adjust(self) -> None:
        self._own_windows = True
        self._select()

    def _select(self) -> None:
        own = {a: b for a, b in self.windows.items() if self._own_windows and b[0].isEnabled()}
        plane = None
        if self._data and (aa := self.types.currentData()):
            try:
                plane = self._data.select(
                    aa,
                    POSITIONS[self.position.currentText()],
                    centres={atom: boxes[0].value() for atom, boxes in own.items()},
                    widths={atom: boxes[1].value() for atom, boxes in own.items()},
                    plain=self.plain.isChecked(),
                )
            except PlaneopsError as error:
                self.failed.emit(str(error))
        self.selected.emit(plane)


class AnchorsPanel(QWidget):
    shown = Signal(object)  # the anchors to mark
    offered = Signal(tuple, int)  # an amide, for a residue
    started = Signal(tuple, int)

    def __init__(self) -> None:
        super().__init__()
        self.anchors: list[Anchor] = []
        self.marked = QCheckBox("Mark on the HSQC")
        self.start = QPushButton("Start a walk")
        self.start.setToolTip("Place the chosen anchor, and step from it")
        self.list = table({"Anchor": "A unique dipeptide", "Prob.": "", "Doubt": ""})
        self._absence = QLabel(wordWrap=True)
        self._absence.hide()
        layout = QVBoxLayout(self)
        for widget in self.marked, self._absence, self.list, self.start:
            widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            layout.addWidget(widget)
        self.marked.toggled.connect(self._mark)
        self.list.itemClicked.connect(self._offer)
        self.list.itemDoubleClicked.connect(self._start)
        self.start.clicked.connect(self._start)

    def set_anchors(self, anchors: Sequence[Anchor], absence: str) -> None:
        """`absence` says why there are none."""
        found = (anchor for anchor in anchors if anchor.root)
        self.anchors = sorted(found, key=lambda anchor: -round(anchor.probability, 2))
        self._absence.setText(absence)
        self._absence.setVisible(bool(absence))
        for anchor in self.anchors:
            row = QTreeWidgetItem([anchor.label, f"{anchor.probability:.2f}", anchor.reason])
            row.setToolTip(2, anchor.reason)
            self.list.addTopLevelItem(row)

    def _mark(self, on: bool) -> None:
        self.shown.emit(self.anchors if on else [])

    def _offer(self) -> None:
        if chosen := self._chosen():
            self.offered.emit(*chosen)

    def _start(self) -> None:
        if chosen := self._chosen():
            self.started.emit(*chosen)

    def _chosen(self) -> tuple[tuple[float, float], int] | None:
        """The row that is selected, or else the surest."""
        anchor = self.anchors[max(self.list.currentIndex().row(), 0)] if self.anchors else None
        return ((anchor.root.H, anchor.root.N), anchor.residue) if anchor and anchor.root else None
