"""The last tenth of an assignment, in the real window."""

import re
import shutil
from dataclasses import replace

import pytest

pytest.importorskip("PySide6.QtWidgets")

from driving import CONTROL, LEFT, SHIFT, Key, choose, click, covers, hover
from PySide6.QtCore import QPointF
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QGraphicsItem, QInputDialog

import planeops
from planeops.project.decisions import Guess, Propose
from planeops.protein.shifts import BACKBONE
from planeops.spectra.formats import read_spectrum, write_spectrum
from planeops.tables.text import read_table
from planeops.viewer import app, commands
from planeops.viewer.base.styles import StylesDialog


@pytest.fixture
def assigned(window):
    QTest.keyClick(window, "a")
    app.wait(window)
    return window


@pytest.fixture
def saving_as(monkeypatch, tmp_path):
    def saving_as(name):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / name), ""))
        return tmp_path / name

    return saving_as


def shown(window):
    """The table, as it is sorted and filtered."""
    model = window.residues.shown
    rows = [[model.index(k, j).data() for j in range(8)] for k in range(model.rowCount())]
    return {row[0]: row[1:] for row in rows}


def type_into(window, residue, atom, text):
    table, cell = window.residues.table, window.residues.cell(residue, 1 + BACKBONE.index(atom))
    table.scrollTo(cell)
    for act in QTest.mouseClick, QTest.mouseDClick:
        act(table.viewport(), LEFT, pos=table.visualRect(cell).center())
    editor = table.indexWidget(cell)
    editor.clear()
    QTest.keyClicks(editor, text)
    QTest.keyClick(editor, Key.Key_Return)
    QTest.qWait(5)


def titles(view):
    return [slot.title for slot in view.slots if slot.title]


def test_a_protein_with_a_gap_is_finished_and_exported_as_shown(
    window, amide, planted, tmp_path, monkeypatch
):
    guesses = (Guess(n, at, 1.0) for n, at in amide.items() if n not in (15, 16))
    window.run(lambda: commands.propose(window, Propose(tuple(guesses))))
    for _ in range(2):
        QTest.keyClicks(window, "n p")
    assert not window.session.result.doubtful
    type_into(window, 16, "CB", "70,5")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(tmp_path), ""))
    QTest.keyClick(window, "e", CONTROL)
    app.wait(window)
    out = tmp_path / "planeops-export-1"
    for row in read_table(out / "assignments.csv", ("residue", "aa")).rows:
        cells = shown(window)[row.text("aa") + row.text("residue")][:5]
        written = [row.number(atom) or 0 for atom in BACKBONE]
        assert [float(cell or 0) for cell in cells] == pytest.approx(written, abs=0.0051)
    found = dict(planeops.read_shifts(out / "shifts.nef").ppm)
    assert found.pop((16, "CB")) == 70.5 and len(found) > 100
    assert found == pytest.approx({atom: planted.ppm[atom] for atom in found}, abs=0.2)
    assert (out / "figures" / "strips.pdf").exists()


def test_the_window_says_before_and_after_what_a_decision_displaces(window, amide):
    moved = {3: amide[16]}
    guesses = (Guess(n, moved.get(n, at), 1.0) for n, at in amide.items() if n != 16)
    window.run(lambda: commands.propose(window, Propose(tuple(guesses))))
    QTest.keyClick(window, "n")
    assert re.search(
        r"Space</b> \(a link of 1.00\) would put.*T3.* in doubt", window.panel.details.text()
    )
    QTest.keyClick(window, " ")
    assert re.match("No longer sure:.*T3", window.message.text())
    QTest.keyClick(window, "p")
    assert (
        shown(window)["T3"][-1] in ("unassigned", "suspicious")
        and shown(window)["T16"][5] == "1.00"
    )


def test_a_gap_is_filled_from_under_another_residues_amide_without_taking_it(window, amide, row):
    guesses = (Guess(n, amide[16] if n == 3 else at, 1.0) for n, at in amide.items() if n != 16)
    window.run(lambda: commands.propose(window, Propose(tuple(guesses))))
    QTest.keyClick(window, "n")
    assert "Shift+Space" in window.panel.details.text()
    QTest.keyClick(window, " ", SHIFT)
    QTest.keyClick(window, "p")
    assigned = window.session.result.assigned
    assert not window.session.result.doubtful and assigned[3].amide == row[16]
    assert assigned[16].amide.position == pytest.approx(amide[16], abs=0.03)


def test_an_amide_that_has_moved_in_the_hsqc_is_marked_and_listed_there(window, amide, row):
    moved = amide[5][0] + 0.09, amide[5][1] - 0.3
    guess = Guess(5, amide[5], 1.0, dict(zip("HN", moved, strict=True)))
    window.run(lambda: commands.propose(window, Propose((guess,))))
    assert [mark.amide for mark in window.hsqc.marks.marks if mark.label == "Y5"] == [moved]
    click(window, moved)
    assert window.session.here == row[5] and shown(window)["Y5"][0] == f"{moved[0]:.3f}"


def test_a_rejected_link_leaves_both_its_residues_in_doubt(assigned, amide):
    click(assigned, amide[17])
    QTest.keyClick(assigned, "x")
    assert [shown(assigned)[label][-1] for label in ("T16", "S17")] == ["doubtful"] * 2
    assert {"T16?", "S17?"} <= {mark.label for mark in assigned.hsqc.marks.marks}


def test_the_root_stands_beside_its_candidates_and_never_the_root_before(assigned, amide, planted):
    click(assigned, amide[6])
    assert titles(assigned.strips)[-2:] == ["1: Y5", "K6"]
    own = assigned.strips.rows[1].contours[2].layer.lines[0]
    middle = assigned.strips.rows[1].row.middle(len(assigned.strips.slots) - 2, 1)
    assert (abs(own - (middle, planted.ppm[5, "CA"])) < (0.2, 0.5)).all(axis=1).any()
    QTest.keyClick(assigned, "r")
    assert titles(assigned.strips)[:2] == ["K6", "1: D7"]
    assigned.run(lambda: assigned.session.decide(Propose((Guess(5, amide[5], 1.0),))))
    QTest.mouseClick(assigned.bar, LEFT, pos=assigned.bar.cell(16).center().toPoint())
    assert not titles(assigned.strips) and assigned.session.here is None
    assert all(each.path().isEmpty() for row in assigned.strips.rows for each in row.contours)


def test_the_sequence_has_its_ties_and_is_walked_by_key_and_click(assigned, amide, row, planted):
    click(assigned, amide[11])
    QTest.keyClick(assigned, Key.Key_F3)
    view = assigned.sequence
    k = titles(view).index("V11")
    assert titles(view)[k - 1 : k + 3] == ["E10", "V11", "P12", "F13"]
    tie = next(t for t in view.rows[1].backdrop.ties if t.atom == "CB" and int(t.left) == k - 1)
    assert (int(tie.right), tie.ppm) == (k, pytest.approx(planted.ppm[10, "CB"], abs=0.1))
    at = view.rows[1].view.mapViewToScene(QPointF(k + 2.5, 25)).toPoint()
    QTest.mouseClick(view.viewport(), LEFT, pos=at)
    QTest.keyClick(assigned, Key.Key_Right)
    assert assigned.session.here == row[14]


def test_the_table_sorts_filters_jumps_and_follows_the_checks(assigned, row, planted):
    panel = assigned.residues
    header = panel.table.horizontalHeader()
    at = QPointF(header.sectionViewportPosition(3) + 15, 8).toPoint()
    QTest.mouseClick(header.viewport(), LEFT, pos=at)
    assert next(iter(shown(assigned)))[0] == "G"
    QTest.keyClicks(panel.search, "k")
    assert sorted(shown(assigned)) == ["K20", "K6"]
    at = panel.table.visualRect(panel.cell(20)).center()
    QTest.mouseClick(panel.table.viewport(), LEFT, pos=at)
    assert assigned.session.here == row[20]
    type_into(assigned, 20, "CA", "abc")
    assert "is no shift" in assigned.message.text()
    type_into(assigned, 20, "CA", "42")
    app.wait(assigned)
    panel.search.clear()
    panel.kind.setCurrentText("Flagged by the checks")
    assert shown(assigned)["K20"][2] == "42.00" and "Y5" not in shown(assigned)
    assert assigned.panel.findings.text()


def test_a_peak_is_marked_relabelled_and_made_a_root_again(assigned, amide, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getText", lambda *_: ("Y5", True))
    click(assigned, amide[16])
    QTest.keyClick(assigned, "m")
    assert "Minor form of Y5" in assigned.panel.heading.text()
    assert "Y5 minor" in {mark.label for mark in assigned.hsqc.marks.marks}
    QTest.keyClick(assigned, "i")
    assert assigned.session.residue == 16


def test_contours_are_remembered_and_do_not_slide_when_zoomed_in(open_window, amide):
    window = open_window()
    window.hsqc.zoom_to([amide[5]])
    hover(window.hsqc, QPointF(5, 5))
    before, points = window.hsqc.grab().toImage(), window.hsqc.contours[0].path().elementCount()
    for _ in range(4):
        QTest.keyClick(window, "+")
        QTest.qWait(5)
    assert window.hsqc.contours[0].path().elementCount() < points
    cached = window.hsqc.grab().toImage()
    window.hsqc.contours[0].setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
    assert before != cached == window.hsqc.grab().toImage()
    StylesDialog(window.styles, window).rows["hnco"][1].setValue(2)
    styles = open_window().styles
    assert (round(styles["hsqc"].level, 2), styles["hnco"].count) == (2.86, 2)


def test_nitrogen_labels_fit_their_axis_at_any_zoom(window):
    for axis in window.hsqc.plot.getAxis("right"), window.strips.ci.getItem(2, 0).getAxis("right"):
        room = axis.width() - axis.style["tickTextOffset"][0] - axis.style["tickLength"]
        assert window.fontMetrics().horizontalAdvance("121.25") <= room


def test_the_mouse_on_a_strip_is_a_crosshair_on_the_hsqc(assigned, amide):
    click(assigned, amide[6])
    row = assigned.strips.rows[1]
    hover(assigned.strips, row.view.mapViewToScene(QPointF(row.row.middle(5, 0), 25)))
    lines = assigned.hsqc.crosshairs[0].lines
    assert [e.value() for e in lines if e.isVisible()] == pytest.approx(amide[6], abs=0.005)


def test_views_strips_and_the_report_are_saved(assigned, amide, saving_as, monkeypatch):
    click(assigned, amide[6])
    hover(assigned.hsqc, assigned.hsqc.pixel(amide[6]))
    figure = saving_as("view.svg")
    choose(assigned, "Save the view")
    texts = re.findall(">([^<>]+)</text>", figure.read_text(encoding="utf-8"))
    assert {"K6", "HSQC", "simulated spectra"} <= set(texts)
    for which, count in ("this stretch", 1), ("the protein", 2):
        pdf = saving_as("strips.pdf")
        choose(assigned, f"Save the strips of {which}")
        assert len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == count
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    monkeypatch.setattr(commands, "mkdtemp", lambda prefix: figure.parent)
    choose(assigned, "Open the report")
    assert opened[0].toLocalFile() == str(next(figure.parent.glob("*/report.html")))


def test_a_reversed_hsqc_is_shown_corrected_and_that_is_said_first(
    open_window, folder, amide, tmp_path
):
    copy = shutil.copytree(folder, tmp_path / "reversed")
    hsqc = read_spectrum(folder / "hsqc.ft2")
    write_spectrum(replace(hsqc, points=hsqc.read()[::-1]), copy / "hsqc.ft2")
    with (copy / "planeops.toml").open("a") as file:
        file.write("hsqc.correct.N.reversed = true\n")
    window = open_window(planeops.load(copy))
    assert (
        re.match(".*axis was reversed", window.notice.text()) and "corrected" in window.tally.text()
    )
    points = window.hsqc.contours[0].layer.lines[0]
    assert all((abs(points - at) < (0.04, 0.9)).all(axis=1).any() for at in amide.values())


def test_planes_follow_the_root_and_their_combination_shows_on_the_hsqc(window, amide, planted):
    click(window, amide[6])
    QTest.keyClick(window, Key.Key_F4)
    assert window.planes.cut.ppm == pytest.approx(planted.ppm[5, "C"], abs=0.15)
    text = "hncacb@CA={:.1f} & hncacb@CB={:.1f}".format(*(planted.ppm[16, a] for a in ("CA", "CB")))
    QTest.keyClicks(window.planes.expression, text)
    QTest.keyClick(window.planes.expression, Key.Key_Return)
    assert covers(window.hsqc.selection, amide[16]) and not covers(window.hsqc.selection, amide[9])
