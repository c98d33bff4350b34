"""Any plane of any spectrum, with others laid over it, and a bar that combines planes."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QMenu,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from planeops import Axis, Plane, PlaneopsError, Source
from planeops.planes.expression import ExpressionError, parse
from planeops.planes.levels import PRODUCT_FLOOR, axis_title, lowest_level
from planeops.viewer.base import look
from planeops.viewer.base.controls import PpmBox
from planeops.viewer.base.plots import Canvas, Contours, Crosshair, legend
from planeops.viewer.base.styles import Styles
from planeops.viewer.planes.shelf import Cut, Shelf

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NOTCH = 120  # of a mouse's wheel, in Qt's units
MOST_KEYS = 10  # in the legend
OPERATORS = {"AND": "& ", "OR": "| ", "NOT": "& ~"}
STEPPING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


class PlaneCanvas(Canvas):
    stepped = Signal(int)
    clicked = Signal(object)  # a position

    def __init__(self) -> None:
        super().__init__()
        self.plot = self.add_plane_plot()
        self.view = self.plot.vb
        self.crosshairs = [Crosshair(self.view, ("", ""))]
        self.contours: dict[str, tuple[Contours, Contours]] = {}
        self.combined = Contours(self.view, look.SELECTED, 3)
        self.planes: dict[str, Plane] = {}
        self.labels: dict[tuple[float, float], str] = {}  # of any peaks that are marked
        self._axes: tuple[Axis, Axis] | None = None
        self._turned = 0
        self.scene().sigMouseClicked.connect(self._click)

    @property
    def contoured(self) -> list[str]:
        return list(self.planes)[:1]

    def frame(self, plane: Plane) -> None:
        """The zoom stays as long as it still shows the same axes."""
        names, self._axes = (plane.names[1], plane.names[0]), plane.axes
        ranges = zip(plane.axes[::-1], self.view.viewRange(), strict=True)
        if self.crosshairs[0].names != names or not all(a.meets(*ends) for a, ends in ranges):
            self.crosshairs[0].names = names
            self.plot.setLabel("bottom", axis_title(plane.axes[1]))
            self.plot.setLabel("right", axis_title(plane.axes[0]))
            self.show_all()

    def show_all(self) -> None:
        if self._axes:
            self.view.setRange(xRange=self._axes[1].limits, yRange=self._axes[0].limits)

    def figure(self) -> "Figure":
        from planeops.figures.view import view_figure

        assert self._axes
        drawn = [each for name in reversed(self.planes) for each in self.contours[name]]
        drawn.append(self.combined)
        titles = [axis_title(axis) for axis in self._axes[::-1]]
        return view_figure([each.layer for each in drawn], titles, self.view.corners, self.labels)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not event.modifiers() & STEPPING:
            super().wheelEvent(event)
            return
        self._turned += event.angleDelta().x() + event.angleDelta().y()
        if notches := int(self._turned / NOTCH):
            self._turned -= notches * NOTCH
            self.stepped.emit(notches)

    def _click(self, event: Any) -> None:
        if position := self.position(event.scenePos()):
            self.clicked.emit(position)


class PlanesView(QWidget):
    combined = Signal(object)  # the expression's plane, or None
    failed = Signal(str)
    drawn = Signal()

    def __init__(self, styles: Styles) -> None:
        super().__init__()
        self.shelf, self._styles = Shelf({}), styles
        self._made: Plane | None = None
        self._wanted: Mapping[str, float] = {}
        self.canvas, self.spectrum, self.axis = PlaneCanvas(), QComboBox(), QComboBox()
        self.shift, self.projected = PpmBox(0, 1), QCheckBox("Projection")
        self.overlays: dict[str, QAction] = {}
        self.expression = QLineEdit(clearButtonEnabled=True)
        self.expression.setPlaceholderText("Combine planes: the buttons add the one that is shown")
        self.expression.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.buttons = {name: _button(name) for name in OPERATORS}
        self._menu = QMenu(self)
        self._lay_out()
        for name, button in self.buttons.items():
            button.clicked.connect(partial(self._append, name))
        self.spectrum.currentIndexChanged.connect(self._choose_spectrum)
        self.axis.currentIndexChanged.connect(self._choose_axis)
        self.shift.valueChanged.connect(self.draw)
        self.projected.toggled.connect(self.draw)
        self.expression.returnPressed.connect(self.combine)
        self.expression.textChanged.connect(lambda text: None if text else self.combine())
        self.canvas.stepped.connect(self.step)
        styles.changed.connect(self.draw)

    @property
    def name(self) -> str:
        return self.spectrum.currentData()

    @property
    def source(self) -> Source | None:
        """None for a 2D spectrum."""
        spectrum = self.shelf.spectra.get(self.name)
        return spectrum if isinstance(spectrum, Source) else None

    @property
    def cut(self) -> Cut:
        flat = not self.source or self.projected.isChecked()
        return Cut(self.axis.currentData() or "", None if flat else self.shift.value())

    @property
    def across(self) -> Axis | None:
        return self.source.axes[self.source.names.index(self.cut.across)] if self.source else None

    def set_shelf(self, shelf: Shelf, first: str, projected: bool = False) -> None:
        self.shelf = shelf
        self.spectrum.blockSignals(True)
        for name in shelf.spectra:
            self.spectrum.addItem(self._styles.titles[name], name)
            self.overlays[name] = action = self._menu.addAction(self._styles.titles[name])
            action.setCheckable(True)
            action.toggled.connect(self.draw)
            view = self.canvas.view
            self.canvas.contours[name] = Contours(view, look.INK), Contours(view, look.INK)
        self.spectrum.setCurrentIndex(self.spectrum.findData(first))
        self.spectrum.blockSignals(False)
        self._choose_spectrum()
        self.projected.setChecked(projected)

    def step(self, points: int) -> None:
        """To higher shifts, if positive."""
        if axis := self.across:
            ppm = np.sort(axis.ppm)
            k = int(np.abs(ppm - self.shift.value()).argmin()) + points
            self._go(float(ppm[np.clip(k, 0, len(ppm) - 1)]))

    def go_through(self, position: Mapping[str, float]) -> None:
        """To the plane of a position; if that names the other two axes, of its highest point."""
        if not self.isVisible():
            self._wanted = position
        elif (source := self.source) and (axis := self.across) and not self.projected.isChecked():
            rest = {n: a for n, a in zip(source.names, source.axes, strict=True) if a is not axis}
            if (ppm := position.get(self.cut.across)) is not None:
                self._go(ppm)
            elif all(name in position and position[name] in a for name, a in rest.items()):
                (first, _), (second, along) = rest.items()
                plane = source.plane(**{first: position[first]})
                point = round(along.index(position[second]))
                trace = plane.values.take(point, plane.names.index(second))
                self._go(float(axis.ppm[np.abs(trace).argmax()]))

    def combine(self) -> None:
        try:
            text = self.expression.text()
            self._made = parse(text)(self.shelf.named) if text.strip() else None
        except ExpressionError as error:
            self._made = None
            self.expression.setSelection(error.span[0], error.span[1] - error.span[0])
            self.failed.emit(error.cause)
        else:
            self.canvas.setFocus()
            self.failed.emit("")
        self.combined.emit(self._made)
        self.draw()

    def draw(self, *_: object) -> None:
        if not (self.isVisible() and self.shelf.spectra):
            return
        try:
            planes = self._planes()
        except (PlaneopsError, OSError) as error:
            self.failed.emit(str(error))
            return
        canvas, made = self.canvas, self._made
        canvas.frame(planes[self.name])
        for name, both in canvas.contours.items():
            style, plane = self._styles[name], planes.get(name)
            lowest = 0 if plane is None else self.shelf.lowest(name) * style.level
            for sign, contours, colour in zip((1, -1), both, style.colours, strict=True):
                contours.setZValue(name == self.name)
                contours.draw(plane, lowest, sign, style.count, colour)
        canvas.planes = planes
        keys = [(plane.title, self._styles[name].positive) for name, plane in planes.items()]
        missing = (n for n, on in self.overlays.items() if on.isChecked() and n not in planes)
        keys += [(f"no such plane of {self._styles.titles[name]}", look.MUTED) for name in missing]
        if made is not None and made.names != planes[self.name].names:
            keys.append((f"the combination has axes {'/'.join(made.names)}", look.MUTED))
            made = None
        top = 0 if made is None else float((made.values * made.sign).max())
        floor = 0 if made is None else max(lowest_level(made), PRODUCT_FLOOR * top)
        canvas.combined.draw(made, floor)
        keys.append(("" if made is None else "combination", look.SELECTED))
        if len(keys) > MOST_KEYS:
            keys[MOST_KEYS // 2 : -MOST_KEYS // 2] = [("…", look.MUTED)]
        canvas.view.set_title(legend(keys))
        self.drawn.emit()

    def showEvent(self, event: Any) -> None:
        self.draw()
        wanted, self._wanted = self._wanted, {}
        self.go_through(wanted)

    def _go(self, ppm: float) -> None:
        self.projected.setChecked(False)
        self.shift.setValue(ppm)

    def _planes(self) -> dict[str, Plane]:
        cut = self.cut
        main = self.shelf.plane(self.name, cut)
        self.shift.setEnabled(cut.ppm is not None)
        others = (n for n, on in self.overlays.items() if on.isChecked() and n != self.name)
        found = {self.name: main} | {n: self.shelf.alike(n, cut, main.names) for n in others}
        return {name: plane for name, plane in found.items() if plane is not None}

    def _choose_spectrum(self) -> None:
        """The axis and the shift stay, if the new spectrum has them."""
        was, source = self.axis.currentData(), self.source
        self.axis.blockSignals(True)
        self.axis.clear()
        for name in source.names[::-1] if source else ():
            self.axis.addItem(f"{name} planes", name)
        self.axis.setCurrentIndex(max(0, self.axis.findData(was)))
        self.axis.blockSignals(False)
        for control in self.axis, self.shift, self.projected:
            control.setVisible(bool(source))
        self._choose_axis()

    def _choose_axis(self) -> None:
        if axis := self.across:
            was = self.shift.value()
            self.shift.blockSignals(True)
            self.shift.setDecimals(0 if axis.is_pseudo else 3)
            self.shift.setSuffix("" if axis.is_pseudo else " ppm")
            self.shift.setRange(*sorted((axis.first_ppm, axis.last_ppm)))
            self.shift.setSingleStep(abs(axis.step_ppm))
            self.shift.setValue(was if was in axis else axis.ppm[axis.size // 2])
            self.shift.blockSignals(False)
        self.draw()

    def _append(self, operator: str, _checked: bool = False) -> None:
        text, symbol = self.expression.text().strip(), OPERATORS[operator]
        if "|" in text and symbol[0] == "&":  # all so far, not only its last term
            text = f"({text})"
        start = f"{text} {symbol}" if text else symbol[2:]
        self.expression.setText(start + self.shelf.term(self.name, self.cut))
        self.combine()

    def _lay_out(self) -> None:
        more = _button("Overlay ")
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        more.setMenu(self._menu)
        self.shift.setToolTip("Page Up and Page Down, or the wheel with Ctrl, step through planes")
        self.spectrum.setMaximumWidth(190)
        top, bottom, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in self.spectrum, self.axis, self.shift, self.projected:
            top.addWidget(widget)
        top.addStretch()
        top.addWidget(more)
        for control in *self.buttons.values(), self.expression:
            bottom.addWidget(control)
        for each in self.spectrum, self.axis, self.projected, more, *self.buttons.values():
            each.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        for bar in top, bottom:
            bar.setContentsMargins(6, 4, 6, 4)
            bar.setSpacing(4)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
        layout.addWidget(self.canvas, 1)
        layout.addLayout(bottom)


def _button(text: str) -> QToolButton:
    (button := QToolButton()).setText(text)
    return button
