"""A titration in the window."""

import csv

import numpy as np
import pytest

pytest.importorskip("PySide6.QtWidgets")

from driving import CONTROL, LEFT, SHIFT, Key, covers, ready
from planted_series import DELAYS, FREE, decays, fast, known, row, saved, titration
from PySide6.QtTest import QTest

import planeops
from planeops.viewer import app


@pytest.fixture
def out(tmp_path):
    files = saved(titration()[::2], tmp_path)
    planeops.follow_series(files, known(tmp_path / "known.csv")).save_all(tmp_path / "out")
    return tmp_path / "out"


@pytest.fixture
def view(windows):
    def view(folder):
        windows.append(app.open_any([folder]))
        return ready(windows[-1])

    return view


def click(window, position, *modifier):
    at = window.overlay.pixel(position).toPoint()
    QTest.mouseClick(window.overlay.viewport(), LEFT, *modifier, pos=at)


def end_of(out, residue):
    rows = csv.DictReader((out / "series.csv").read_text().splitlines())
    found = [r for r in rows if (r["residue"], r["index"]) == (str(residue), "2")]
    return np.array([(float(r["H"]), float(r["N"])) for r in found]).ravel()


def test_a_track_is_corrected_saved_and_there_on_the_next_day(view, out):
    window = view(out)
    assert all(covers(each, FREE[row(10)]) for each in window.overlay.contours.values())
    assert "G20" in [mark.label for mark in window.overlay.marks.marks]
    click(window, FREE[row(20)])
    click(window, fast(4)[row(10)], SHIFT)
    assert window.chosen == 20 and end_of(out, 20) == pytest.approx(fast(4)[row(10)], abs=0.05)
    QTest.keyClick(window, Key.Key_Delete)
    assert not end_of(out, 20).size
    QTest.keyClick(window, Key.Key_Z, CONTROL)
    window.close()
    assert "corrected by hand" in (out / "report.html").read_text()

    window = view(out)
    assert window.work.series.tracks[20].ppm[2] == pytest.approx(fast(4)[row(10)], abs=0.05)
    click(window, FREE[row(20)])
    QTest.keyClick(window, Key.Key_R)
    assert end_of(out, 20) == pytest.approx(fast(4)[row(20)], abs=0.05)


def test_a_relaxation_series_opens_with_every_plane_and_its_labels(view, tmp_path):
    files = saved(decays() * 2, tmp_path)
    heights = planeops.fit_series(files, known(tmp_path / "known.csv"))
    heights.save_all(tmp_path / "out", delays=DELAYS * 2)
    canvas = view(tmp_path / "out").browsers[0].canvas
    assert len(canvas.planes) == len(files) and "G20" in canvas.labels.values()
