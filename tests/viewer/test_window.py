"""The real window, offscreen, driven by mouse and keys."""

import threading

import pytest

pytest.importorskip("PySide6.QtWidgets")

from driving import CONTROL, LEFT, SHIFT, click, covers, drag
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtTest import QTest

import planeops
from planeops.amides import HSQC, at
from planeops.api.data import sample_of
from planeops.project.decisions import Guess, Propose
from planeops.viewer import app, commands
from planeops.viewer.hsqc.marks import Mark


def test_a_walk_placed_finished_and_reopened_is_what_was_planted(open_window, amide, row, planted):
    window = open_window()
    click(window, amide[9])
    assert covers(window.hsqc.product, amide[8])
    QTest.keyClicks(window, " " * 5)
    assert window.session.stretch == [row[n] for n in range(4, 10)]
    QTest.keyClick(window, "z", CONTROL)
    assert window.session.here == row[5]
    QTest.mouseClick(window.bar, LEFT, pos=window.bar.band(7).center().toPoint())
    assert window.session.decisions.numbers == {row[n]: n for n in range(5, 10)}
    QTest.keyClick(window, "a")
    app.wait(window)
    window.close()

    window = open_window()
    assigned = window.session.result.assigned
    assert {n: held.amide for n, held in assigned.items()} == row
    assert not window.session.result.doubtful and len(window.session.decisions.numbers) == 5
    assert {mark.label for mark in window.hsqc.marks.marks} >= set(
        map(planted.sequence.label, amide)
    )
    QTest.mouseClick(window.bar, LEFT, pos=window.bar.cell(20).center().toPoint())
    assert window.session.here == row[20]


def line_to(window, atom, ppm, *modifier):
    """Drag a line on the candidates' strips."""
    row = next(each for each in window.strips.rows if atom in each.lines)
    ends = (QPointF(2.5, y) for y in (row.lines[atom].value(), ppm))
    return drag(window.strips, *map(row.view.mapViewToScene, ends), *modifier)


def test_the_product_follows_a_dragged_line_which_is_saved_on_release(window, amide, planted):
    click(window, amide[6])
    QTest.keyClicks(window, "23")
    release = line_to(window, "CA", glycine := planted.ppm[9, "CA"])
    assert window.session.step.shifts == {"CA": pytest.approx(glycine, abs=0.2)}
    assert covers(window.hsqc.product, amide[9]) and len(window.session.work.history.done) == 2
    release()
    assert window.session.work.file.work.history.done[-1].ppm == pytest.approx(glycine, abs=0.2)


@pytest.mark.parametrize(("modifier", "gap"), [((), 0), ((SHIFT,), 0.6)])
def test_a_dropped_line_snaps_to_a_peak_unless_a_key_is_held(window, amide, planted, modifier, gap):
    click(window, amide[5])
    line_to(window, "CA", planted.ppm[5, "CA"] + 0.6, *modifier)()
    found = window.session.step.shifts["CA"] - planted.ppm[5, "CA"]
    assert found == pytest.approx(gap, abs=0.25 if gap else 0.05)


def test_a_click_shows_strips_traces_planes_and_hnn_lines(window, amide):
    click(window, amide[6])
    assert all(not row.contours[0].path().isEmpty() for row in window.strips.rows)
    for curve in window.traces.curves["CA"]:
        near = abs(curve.xData - window.session.step.shifts["CA"]) < 0.6
        assert curve.yData[near].max() == pytest.approx(1)
    shown = sorted(line.value() for line in window.hsqc.nitrogens if line.isVisible())
    assert shown == pytest.approx(sorted([amide[5][1], amide[7][1]]), abs=0.3)
    QTest.keyClick(window, "s")
    assert covers(window.hsqc.planes["CB"], amide[5])


def test_keys_reverse_reject_and_walk_on(window, amide, row):
    click(window, amide[6])
    QTest.keyClicks(window, "xrw")
    assert window.session.decisions.rejected == {(row[5], row[6])}
    assert window.session.here == row[11] and "proline" in window.message.text()


def test_shift_click_links_to_any_peak_and_a_refusal_is_explained(window, amide, row):
    click(window, amide[6])
    click(window, amide[20], SHIFT)
    assert window.session.stretch == [row[20], row[6]]
    QTest.mouseClick(window.bar, LEFT, SHIFT, window.bar.cell(11).center().toPoint())
    assert "P12" in window.message.text() and not window.session.decisions.numbers


def test_axes_run_the_usual_way_and_dragging_pans(window, amide):
    view, (h, n) = window.hsqc, amide[6]
    start, lower = view.pixel((h, n)), view.pixel((h - 0.1, n - 1))
    assert lower.x() > start.x() and lower.y() < start.y()
    drag(view, start, start + QPointF(30, 20))()
    assert (view.pixel((h, n)) - start - QPointF(30, 20)).manhattanLength() < 3
    _, shown_h, _, shown_n, _ = window.readout.text().split()
    assert (float(shown_h), float(shown_n)) == pytest.approx((h, n), rel=0.03)
    assert window.session.here is None


def test_a_type_is_laid_over_the_hsqc_and_follows_its_windows(window, amide, planted):
    window.types.types.setCurrentIndex(window.types.types.findData("Y"))
    assert covers(window.hsqc.selection, amide[5])
    for atom, (centre, width) in window.types.windows.items():
        centre.setValue(planted.ppm[3, atom])
        width.setValue(0.3)
    assert covers(window.hsqc.selection, amide[3]) and not covers(window.hsqc.selection, amide[5])


def test_an_anchor_starts_a_placed_walk(window, row):
    window.tabs.setCurrentWidget(window.anchors)
    QTest.mouseClick(window.anchors.start, LEFT)
    residue = window.anchors.anchors[0].residue
    assert window.session.decisions.numbers == {row[residue]: residue}
    assert window.session.here == row[residue]


def test_the_window_works_during_an_assignment_and_cancels_it(window, amide, row, monkeypatch):
    go_on, ended, finished = threading.Event(), threading.Event(), []

    def assign(progress):
        go_on.wait(30)
        try:
            progress("Mapping", 0.5)
            finished.append(True)
        finally:
            ended.set()

    monkeypatch.setattr(window.session.work, "assign_rest", assign)
    QTest.keyClick(window, "a")
    click(window, amide[6])
    assert window.jobs.busy and window.session.here == row[6]
    QTest.keyClick(window, Qt.Key.Key_Escape)
    go_on.set()
    assert ended.wait(30) and not finished
    QTest.qWait(10)
    assert not (window.jobs.busy or window.session.work.history.done or window.notice.isVisible())


def test_export_writes_a_new_folder(window, amide, tmp_path, monkeypatch):
    dialog = "planeops.viewer.commands.QFileDialog.getSaveFileName"
    monkeypatch.setattr(dialog, lambda *_, **__: (str(tmp_path), ""))
    (tmp_path / "planeops-export-1").mkdir()
    click(window, amide[9])
    QTest.keyClicks(window, "wp")
    QTest.keyClick(window, "e", CONTROL)
    app.wait(window)
    shifts = planeops.read_shifts(tmp_path / "planeops-export-2" / "shifts.nef")
    assert shifts.ppm[7, "N"] == pytest.approx(amide[7][1], abs=0.01)


def propose(window, amide, without):
    guesses = (Guess(n, at, 1.0) for n, at in amide.items() if n != without)
    window.run(lambda: commands.propose(window, Propose(tuple(guesses))))


def test_the_review_speaks_first_of_the_residue_in_doubt(window, amide):
    propose(window, amide, without=16)
    QTest.keyClick(window, "n")
    assert window.panel.details.text() == "<b>T16</b> is unassigned."
    assert window.panel.move_label.text() == f"<b>Space</b> takes {at(amide[16])} for T16 (1.00)."
    QTest.mouseClick(window.bar, LEFT, pos=window.bar.cell(12).center().toPoint())
    assert window.panel.details.text().count("no amide") == 1


def test_a_click_on_an_open_residue_does_not_move_an_assigned_root_there(window, amide):
    window.session.decide(Propose((Guess(20, amide[5], 0.5),)))
    click(window, amide[5])
    assert window.session.fits[0].first == 5
    QTest.mouseClick(window.bar, LEFT, pos=window.bar.cell(5).center().toPoint())
    assert window.session.reviewed == 5 and not window.session.decisions.numbers


def test_reopening_returns_to_the_last_root_and_to_the_review(open_window, amide, row):
    window = open_window()
    click(window, amide[6])
    QTest.keyClick(window, " ")
    propose(window, amide, without=16)
    window = open_window()
    assert window.session.here == row[5] and "Press N" in window.message.text()
    QTest.keyClick(window, "z", CONTROL)
    assert window.message.text() == "Undone: the automatic assignment."


def test_a_side_chain_and_an_empty_place_are_not_called_roots(window, open_window, data):
    h, n = window.hsqc.view.viewRect().adjusted(0.05, 0.5, 0, 0).topLeft().toTuple()
    click(window, (h, n))
    assert "Position" in window.panel.heading.text()
    assert window.panel.details.text() == "No backbone root lies here. <b>I</b> adds one."
    systems = sample_of(data).systems()
    amides = systems.amides.adding([(h, n + 1)], HSQC, ["Trp NH"])
    window = open_window(planeops.Data(sample_of(data).with_amides(amides)))
    window.run(lambda: window.session.visit((h, n + 1)))
    assert "Trp NH" in window.panel.heading.text()


def test_the_keys_walk_again_after_a_click_on_a_windows_arrow(window):
    window.tabs.setCurrentWidget(window.types)
    window.types.types.setCurrentIndex(window.types.types.findData("Y"))
    box = window.types.windows["CA"][0]
    before = box.value()
    QTest.mouseClick(box, LEFT, pos=QPoint(box.width() - 6, 4))
    assert box.value() > before and not box.hasFocus()


def test_the_first_selection_is_prepared_behind_the_window(open_window, data, monkeypatch):
    threads = []
    monkeypatch.setattr(data, "select", lambda *_: threads.append(threading.current_thread()))
    open_window()
    assert threads and threading.main_thread() not in threads


def test_a_candidates_rank_keeps_clear_of_the_residues_labels(window, amide):
    view = window.hsqc
    beside = view.view.mapSceneToView(view.pixel(amide[5]) - QPointF(30, 0)).toTuple()
    view.marks.draw([Mark(beside, "dot", "black", 2.5, "G88")])
    view.rings.draw([Mark(amide[5], "ring", "red", 5, "4")])
    view.grab()
    assert not view.rings.labels[0].intersects(view.marks.labels[0])
