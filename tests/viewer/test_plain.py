"""Any spectra, without a sequence."""

import shutil

import numpy as np
import pytest

pytest.importorskip("PySide6.QtWidgets")

from driving import CONTROL, LEFT, Key, choose, covers, hover, ready
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest

import planeops
from planeops import PlaneopsError
from planeops.viewer import app, menus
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


def test_peaks_are_picked_and_saved_and_a_3d_ones_show_on_their_planes(
    plain, amide, planted, tmp_path, monkeypatch
):
    left, right = plain.browsers
    hover(right.canvas, QPointF(200, 200))
    choose(plain, "Pick the peaks")
    right.shift.setValue(planted.ppm[5, "C"])
    marked = np.array(list(right.canvas.labels))
    assert len(marked) < 8 and np.abs(marked - amide[6]).max(axis=1).min() < 0.1
    monkeypatch.setattr(menus, "ask_path", lambda *_: tmp_path / "hnco.list")
    choose(plain, "Save the picked")
    choose(plain, "Hide all")
    assert not right.canvas.labels
    plain.show_list(tmp_path / "hnco.list")
    assert len(right.canvas.labels) == len(marked) and len(left.canvas.labels) >= len(amide)


def test_a_shift_list_labels_the_hsqc(windows, folder, planted, tmp_path):
    planeops.write_shifts(planted, tmp_path / "known.nef")
    windows.append(app.open_any([folder / "hsqc.ft2"], listed=tmp_path / "known.nef"))
    places = {text: at for at, text in windows[0].browsers[0].canvas.labels.items()}
    assert places["K6"] == pytest.approx((planted.ppm[6, "H"], planted.ppm[6, "N"]), abs=0.001)


@pytest.mark.parametrize(("count", "said"), [(1, "no 3D spectra"), (7, "cannot be assigned")])
def test_a_folder_that_cannot_be_assigned_still_opens(view, folder, tmp_path, count, said):
    shutil.copy(folder / "sequence.fasta", tmp_path)
    for k in range(count):
        shutil.copy(folder / "hsqc.ft2", tmp_path / f"point{k}.ft2")
    window = view(tmp_path)
    assert said in window.notice.text() and len(window.browsers[0].canvas.planes) == count
