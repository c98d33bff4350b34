"""Controls that several panels use."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QDoubleSpinBox, QHeaderView, QTreeWidget


class PpmBox(QDoubleSpinBox):
    """Holds the keyboard only while a number is typed, so that the keys walk again after it."""

    def __init__(self, least: float, most: float) -> None:
        super().__init__()
        self.setRange(least, most)
        self.setSingleStep(0.1)
        self.setSuffix(" ppm")
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.editingFinished.connect(self.clearFocus)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Of an arrow; clicks on the number do not come here."""
        super().mouseReleaseEvent(event)
        self.clearFocus()


def table(columns: dict[str, str]) -> QTreeWidget:
    """With these titles and their tips. It leaves the keys to the window."""
    tree = QTreeWidget()
    tree.setHeaderLabels(list(columns))
    for k, tip in enumerate(columns.values()):
        tree.headerItem().setToolTip(k, tip)
    tree.setRootIsDecorated(False)
    tree.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    tree.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    tree.header().setMinimumSectionSize(20)
    tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    return tree
