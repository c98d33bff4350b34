"""Each spectrum's contour level, count and colours, remembered by its file."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import (
    QColorDialog,
    QDialog,
    QDoubleSpinBox,
    QGridLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QWidget,
)

from planeops.figures.outlines import Style
from planeops.files import write_text

LEVEL_RANGE, COUNT_RANGE = (0.01, 1000.0), (1, 30)


class Styles(QObject):
    """By the spectrum's name. A store that is damaged or cannot be written costs only the looks."""

    changed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.titles: dict[str, str] = {}
        self._store = Path.home() / ".planeops" / "contours.json"
        self._styles: dict[str, Style] = {}
        self._usual: dict[str, Style] = {}
        self._files: dict[str, str] = {}

    def __getitem__(self, name: str) -> Style:
        return self._styles[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._styles)

    def add(self, name: str, title: str, path: Path | None, usual: Style) -> None:
        self.titles[name], self._usual[name], self._styles[name] = title, usual, usual
        self._files[name] = str(path.resolve()) if path else name
        with suppress(KeyError, TypeError, ValueError, RecursionError):
            self._styles[name] = _checked(Style(**self._stored()[self._files[name]]))

    def change(self, name: str, **changes: Any) -> None:
        self._styles[name] = style = _checked(replace(self[name], **changes))
        with suppress(OSError):
            write_text(self._store, json.dumps(self._stored() | {self._files[name]: asdict(style)}))
        self.changed.emit(name)

    def reset(self) -> None:
        for name, usual in self._usual.items():
            self.change(name, **asdict(usual))

    def _stored(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._store.read_bytes()))
        except (OSError, TypeError, ValueError):
            return {}


class StylesDialog(QDialog):
    """The window follows every change at once."""

    def __init__(self, styles: Styles, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Contours")
        self._styles = styles
        self.rows: dict[str, tuple[QDoubleSpinBox, QSpinBox, QPushButton, QPushButton]] = {}
        layout = QGridLayout(self)
        for column, title in enumerate(("Lowest level", "Count", "Peaks", "Opposite"), 1):
            layout.addWidget(QLabel(title), 0, column)
        for row, name in enumerate(styles, 1):
            level, count = QDoubleSpinBox(suffix=" of the usual", singleStep=0.1), QSpinBox()
            level.setRange(*LEVEL_RANGE)
            count.setRange(*COUNT_RANGE)
            self.rows[name] = level, count, QPushButton(), QPushButton()
            self._show(name)
            layout.addWidget(QLabel(styles.titles[name]), row, 0)
            for column, field in enumerate(("level", "count", "positive", "negative")):
                layout.addWidget(control := self.rows[name][column], row, column + 1)
                if isinstance(control, QPushButton):
                    control.setAutoDefault(False)
                    control.clicked.connect(partial(self._pick, name, field))
                else:
                    control.setKeyboardTracking(False)
                    control.valueChanged.connect(partial(self._set, name, field))
        reset = QPushButton("Usual contours", autoDefault=False)
        reset.clicked.connect(styles.reset)
        layout.addWidget(reset, len(self.rows) + 1, 3, 1, 2)
        styles.changed.connect(self._show)

    def _show(self, name: str) -> None:
        style, (level, count, *buttons) = self._styles[name], self.rows[name]
        for box, value in (level, style.level), (count, style.count):
            box.blockSignals(True)
            box.setValue(value)  # type: ignore[arg-type]
            box.blockSignals(False)
        for button, colour in zip(buttons, style.colours, strict=True):
            (patch := QPixmap(16, 16)).fill(QColor(colour))
            button.setIcon(QIcon(patch))

    def _set(self, name: str, field: str, value: float) -> None:
        self._styles.change(name, **{field: value})

    def _pick(self, name: str, field: str, _checked: bool = False) -> None:
        colour = QColorDialog.getColor(QColor(getattr(self._styles[name], field)), self)
        if colour.isValid():
            self._styles.change(name, **{field: colour.name()})


def _checked(style: Style) -> Style:
    level = max(LEVEL_RANGE[0], min(LEVEL_RANGE[1], float(style.level)))
    count = max(COUNT_RANGE[0], min(COUNT_RANGE[1], int(style.count)))
    positive, negative = (QColor(str(colour)).name() for colour in style.colours)
    return Style(positive, negative, round(level, 6), count)
