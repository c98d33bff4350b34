"""The sequence, coloured by confidence, with bands where the current stretch could fit."""

from collections.abc import Collection
from math import ceil

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QWidget

from planeops import Fit, Sequence
from planeops.viewer.base import look
from planeops.viewer.session import Session

MARGIN, NUMBERS, LETTERS, BAND = 10, 12, 18, 8  # pixels
ROW = NUMBERS + LETTERS + BAND + 1
WIDEST, NARROWEST, ROWS = 22, 9, 3  # cells narrow until the sequence fits in so many rows


class SequenceBar(QWidget):
    placed = Signal(object)  # a Fit for the stretch, or a residue for the current root
    jumped = Signal(int)
    hovered = Signal(str)

    def __init__(self, sequence: Sequence) -> None:
        super().__init__()
        self.sequence = sequence
        self._session: Session | None = None
        self._painted: tuple[object, QPixmap] = None, QPixmap()
        self._flagged: Collection[int] = ()
        self._columns, self._cell = len(sequence), float(WIDEST)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def draw(self, session: Session) -> None:
        self._session = session
        self.update()

    def set_flagged(self, residues: Collection[int]) -> None:
        self._flagged = residues
        self.update()

    def cell(self, residue: int) -> QRectF:
        row, column = divmod(residue - self.sequence.first, self._columns)
        return QRectF(MARGIN + column * self._cell, 3 + row * ROW + NUMBERS, self._cell, LETTERS)

    def band(self, residue: int) -> QRectF:
        cell = self.cell(residue)
        return QRectF(cell.left(), cell.bottom(), cell.width(), BAND)

    def resizeEvent(self, event: QResizeEvent) -> None:
        room, count = max(self.width() - 2 * MARGIN, 10 * NARROWEST), len(self.sequence)
        rows = max(min(ceil(count * 13 / room), ROWS), ceil(count * NARROWEST / room))
        self._columns = ceil(count / rows)
        self._cell = min(WIDEST, room / self._columns)
        self.setFixedHeight(rows * ROW + 6)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._letters())
            for fit in self._fits():
                shade = look.tinted(look.PRODUCT, 0.25 + 0.75 * fit.probability)
                for n in range(fit.first, fit.last + 1):
                    painter.fillRect(self.band(n).adjusted(0, 2, -(n == fit.last), -1), shade)
            if session := self._session:
                framed = (session.reviewed, look.CANDIDATE), (session.residue, look.ROOT)
                for residue, colour in framed:
                    if residue is not None:
                        painter.setPen(look.pen(colour, 2))
                        painter.drawRect(self.cell(residue).adjusted(0, 0, -1, 0))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        residue, fit = self._under(event.position())
        if residue is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.placed.emit(residue)
        elif fit:
            self.placed.emit(fit)
        else:
            self.jumped.emit(residue)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        residue, fit = self._under(event.position())
        label = self.sequence.label
        if fit:
            span = f"{label(fit.first)} to {label(fit.last)}"
            self.hovered.emit(f"Click to place at {span} ({fit.probability:.2f})")
        elif residue is not None:
            held = self._session.result.assigned.get(residue) if self._session else None
            self.hovered.emit(label(residue) + (f" ({held.probability:.2f})" if held else ""))

    def _letters(self) -> QPixmap:
        """All that a mere step leaves as it is."""
        ratio = self.devicePixelRatio()
        state = self._session and self._session.result, self._flagged, self.size(), ratio
        if self._painted[0] == state:
            return self._painted[1]
        pixmap = QPixmap(self.size() * ratio)
        pixmap.setDevicePixelRatio(ratio)
        with QPainter(pixmap) as painter:
            painter.fillRect(self.rect(), QColor(look.PAPER))
            painter.fillRect(0, self.height() - 1, self.width(), 1, QColor(look.RULE))
            font = QFont(self.font())
            font.setPixelSize(9)
            painter.setFont(font)
            painter.setPen(QColor(look.MUTED))
            for n in self.sequence.numbers[-self.sequence.first % 10 :: 10]:
                box = self.cell(n).adjusted(-20, -NUMBERS, 20, -LETTERS)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, str(n))
            font.setPixelSize(12 if self._cell > 11 else 10)
            painter.setFont(font)
            for n in self.sequence.numbers:
                fill, ink = self._colours(n)
                painter.fillRect(self.cell(n).adjusted(0, 0, -1, 0), fill)
                painter.setPen(QColor(ink))
                painter.drawText(self.cell(n), Qt.AlignmentFlag.AlignCenter, self.sequence.aa(n))
                if n in self._flagged:
                    painter.fillRect(self.cell(n).adjusted(0, LETTERS - 2, -1, 1), look.COMPLAINT)
        self._painted = state, pixmap
        return pixmap

    def _under(self, point: QPointF) -> tuple[int | None, Fit | None]:
        """The residue there; and the fit, on a band, or above one if the root has no residue."""
        for n in self.sequence.numbers:
            if (on_band := self.band(n).contains(point)) or self.cell(n).contains(point):
                session = self._session
                empty = session and session.residue is None and n not in session.result.assigned
                fits = (fit for fit in self._fits() if fit.first <= n <= fit.last)
                return n, next(fits, None) if on_band or empty else None
        return None, None

    def _fits(self) -> tuple[Fit, ...]:
        return self._session.fits if self._session else ()

    def _colours(self, residue: int) -> tuple[QColor, str]:
        held = self._session.result.assigned.get(residue) if self._session else None
        if held:
            if (state := look.state_of(held)) == "placed":
                return QColor(look.STATES[state]), look.PAPER
            opacity = 0.45 if state == look.SURE else 1 - 0.6 * held.probability
            return look.tinted(look.STATES[state], opacity), look.INK
        if self.sequence.aa(residue) == "P" or residue == self.sequence.first:
            return QColor(look.PAPER), look.MUTED
        return QColor("#E9ECEF"), look.INK
