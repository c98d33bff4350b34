"""Mouse and keys for the real window, offscreen."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest

from planeops.viewer import app

LEFT, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier
SHIFT, Key = Qt.KeyboardModifier.ShiftModifier, Qt.Key


def ready(window):
    app.wait(window)
    window.activateWindow()
    assert QTest.qWaitForWindowActive(window)
    return window


def click(window, amide, *modifier):
    at = window.hsqc.pixel(amide).toPoint()
    QTest.mouseClick(window.hsqc.viewport(), LEFT, *modifier, pos=at)


def hover(canvas, point):
    """pyqtgraph drops moves that come too soon after the last."""
    for each in point + QPointF(1, 0), point:
        QTest.qWait(15)
        QTest.mouseMove(canvas.viewport(), each.toPoint())


def drag(canvas, start, end, *modifier):
    """Returns the release."""
    hover(canvas, start)
    QTest.mousePress(canvas.viewport(), LEFT, *modifier, pos=start.toPoint())
    for point in (start + end) / 2, end:
        QTest.qWait(15)
        QTest.mouseMove(canvas.viewport(), point.toPoint())
    return lambda: QTest.mouseRelease(canvas.viewport(), LEFT, *modifier, pos=end.toPoint())


def choose(window, text):
    """From the menus."""
    (action,) = (each for each in window.findChildren(QAction) if each.text().startswith(text))
    action.trigger()
    app.wait(window)


def covers(contours, amide):
    return contours.path().boundingRect().contains(QPointF(*amide))
