"""Any spectra, without a sequence."""

import shutil

import pytest

pytest.importorskip("PySide6.QtWidgets")

from driving import CONTROL, LEFT, Key, covers, hover, ready
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest

from planeops import PlaneopsError
from planeops.viewer import app
from planeops.viewer.plain import PlainWindow


@pytest.fixture
def view(windows):
    def view(*paths):
        windows.append(app.open_any(paths))
        return ready(windows[-1])

    return view


@pytest.fixture
def plain(view, folder):
    return view(*(folder / name for name in ("hsqc.ft2", "hnco.ft3", "hncacb.ft3")))


def test_a_click_goes_to_a_peaks_plane_and_key_and_wheel_step_on(plain, amide, planted):
    left, right = plain.browsers
    at = left.canvas.view.mapViewToScene(QPointF(*amide[6]))
    hover(left.canvas, at)
    assert right.canvas.crosshairs[0].lines[1].value() == pytest.approx(amide[6][1], abs=0.1)
    QTest.mouseClick(left.canvas.viewport(), LEFT, pos=at.toPoint())
    start, step = right.cut.ppm, abs(right.source.axes[2].step_ppm)
    assert start == pytest.approx(planted.ppm[5, "C"], abs=step)
    assert covers(right.canvas.contours["hnco.ft3"][0], amide[6])
    QTest.keyClick(plain, Key.Key_PageUp)
    none = Qt.MouseButton.NoButton, CONTROL, Qt.ScrollPhase.NoScrollPhase, False
    wheel = QWheelEvent(at, at, QPoint(), QPoint(0, 240), *none)
    app.application().sendEvent(right.canvas.viewport(), wheel)
    assert right.cut.ppm == pytest.approx(start + 3 * step, abs=0.002)


def test_other_axes_and_overlays_are_shown(plain, amide):
    right = plain.browsers[1]
    for name in "hsqc.ft2", "hncacb.ft3":
        right.overlays[name].setChecked(True)
    assert list(right.canvas.planes) == ["hnco.ft3", "hsqc.ft2"]  # the HNCACB has no carbonyls
    right.axis.setCurrentText("N planes")
    right.shift.setValue(amide[6][1])
    assert [plane.names for plane in right.canvas.planes.values()] == [("C", "H")] * 2


def test_the_bar_combines_the_planes_that_are_shown(plain, amide, planted):
    right = plain.browsers[1]
    right.spectrum.setCurrentText("hncacb.ft3")
    for atom, button in ("CA", "AND"), ("CB", "AND"):
        right.shift.setValue(round(planted.ppm[16, atom], 1))
        QTest.mouseClick(right.buttons[button], LEFT)
    assert right.expression.text().count("hncacb.ft3@C=") == 2
    assert covers(right.canvas.combined, amide[16]) and not covers(right.canvas.combined, amide[9])
    right.spectrum.setCurrentText("hsqc.ft2")
    right.combined.connect((made := []).append)
    QTest.mouseClick(right.buttons["NOT"], LEFT)
    assert made[0].value(H=amide[16][0], N=amide[16][1]) == 0
    right.expression.setText("hsqc & hnca@C=50")
    QTest.keyClick(right.expression, Key.Key_Return)
    assert right.expression.selectedText() == "hnca" and "No spectrum" in plain.message.text()


def test_a_folder_without_a_sequence_opens_and_a_damaged_file_is_named(view, folder, tmp_path):
    shutil.copy(folder / "hsqc.ft2", tmp_path)
    (tmp_path / "hnco.ft3").write_bytes((folder / "hnco.ft3").read_bytes()[:9000])
    window = view(tmp_path)
    assert isinstance(window, PlainWindow) and "hnco.ft3" in window.notice.text()
    with pytest.raises(PlaneopsError, match=r"hnco\.ft3"):
        view(tmp_path / "hsqc.ft2", tmp_path / "hnco.ft3")
    with pytest.raises(PlaneopsError, match="need one folder with a sequence"):
        app.open_any([tmp_path], result=tmp_path)
