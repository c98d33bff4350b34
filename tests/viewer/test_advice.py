"""What the real window recommends, and that it keeps still under the pointer."""

import re

import pytest

pytest.importorskip("PySide6.QtWidgets")

from driving import CONTROL, LEFT, SHIFT, Key, click, hover
from PySide6.QtCore import QPoint
from PySide6.QtGui import QFontMetrics
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

import planeops
from planeops.amides import MINOR_FORM
from planeops.assignment.manual.remaining import Unclaimed
from planeops.project.decisions import Guess, Label, Propose
from planeops.viewer import app, commands


def propose(window, amide, without=(), labels=(), **guessed):
    """All residues as planted and sure, but for these; `r5=(6, 0.1)` gives 5 the amide of 6."""
    guesses = {n: Guess(n, at, 1.0) for n, at in amide.items() if n not in without}
    guesses |= {int(r[1:]): Guess(int(r[1:]), amide[n], p) for r, (n, p) in guessed.items()}
    window.run(lambda: commands.propose(window, Propose(tuple(guesses.values()), labels)))


def key_of(window):
    found = re.match("<b>(.*?)</b>", window.panel.move_label.text())
    return found and found[1]


def follow(window):
    """Returns the keys that were recommended, and pressed."""
    keys = []
    while (key := key_of(window)) and len(keys) < 30:
        pressed = {"Space": (" ",), "Shift+Space": (" ", SHIFT)}.get(key, (key.lower(),))
        QTest.keyClick(window, *pressed)
        app.wait(window)
        keys.append(key)
    return keys


def test_the_recommended_moves_fill_a_gap_and_then_end(window, amide, row):
    assert key_of(window) == "A"
    propose(window, amide, without=(15, 16))
    keys = follow(window)
    assert keys[:3] == ["N", "Space", "P"] and keys[-1] == "A"
    assert {n: held.amide for n, held in window.session.result.assigned.items()} == row


def test_p_takes_the_stretchs_fit_and_not_an_old_guess(window, amide, row):
    propose(window, amide, without=range(2, 10), r7=(5, 0.09), r6=(4, 0.09))
    QTest.mouseClick(window.bar, LEFT, pos=window.bar.cell(7).center().toPoint())
    assert "<b>P</b> would make this root Y5" in window.panel.details.text()
    QTest.keyClick(window, " ")
    assert "<b>P</b> places the stretch at A4 to Y5" in window.panel.move_label.text()
    QTest.keyClick(window, "p")
    assert window.session.decisions.numbers == {row[4]: 4, row[5]: 5}


def test_a_stretch_that_is_no_stronger_does_not_oust_a_likely_guess(window, amide):
    propose(window, amide, without=range(2, 22), r4=(20, 0.7), r5=(21, 0.7))
    click(window, amide[5])
    QTest.keyClick(window, " ")
    assert window.session.fits[0].first == 4 and window.session.fits[0].probability > 0.9
    assert key_of(window) != "P" and "times as strong" in window.panel.details.text()


def test_a_poor_candidate_or_a_minor_form_is_not_recommended(window, amide):
    minor = Label(amide[16], MINOR_FORM, 3, 0.2)
    propose(window, amide, without=(16,), labels=(minor,))
    QTest.mouseClick(window.bar, LEFT, pos=window.bar.cell(16).center().toPoint())
    assert window.panel.candidates.topLevelItem(0).text(2) == "T3 minor"
    assert key_of(window) is None and "Space" not in window.panel.details.text()
    propose(window, amide, without=(16,))
    assert key_of(window) == "Space"
    QTest.keyClick(window, "x")
    assert key_of(window) != "Space"


def test_what_the_assignment_left_in_doubt_is_not_decided_for_the_user(window, amide, row):
    propose(window, amide, r16=(16, 0.6))
    assert follow(window) == ["N"] and "If you agree, <b>P</b>" in window.panel.details.text()
    click(window, amide[18])
    assert key_of(window) is None
    QTest.keyClick(window, "w")
    assert window.session.here == row[17] and "does not bear out" in window.message.text()


def test_a_placed_root_shows_the_spectras_own_figure_beside_that_of_its_place(window, amide):
    click(window, amide[6])
    best, cells = window.session.candidate, window.panel.candidates.topLevelItem(0)
    assert window.session.step.residue == 6
    assert (cells.text(3), cells.text(4)) == tuple(
        f"{p:.2f}" for p in (best.probability, best.probability_alone)
    )


def test_next_doubt_passes_over_invisible_residues(open_window, planted, tmp_path):
    strengths = dict.fromkeys((5, 6, 7), 0.0)
    points = {"H": 192, "N": 48, "C": 96}
    data = planeops.load(
        planeops.simulate(planted, tmp_path / "gap", points=points, strengths=strengths)
    )
    window = open_window(data)
    amide = {n: (planted.ppm[n, "H"], planted.ppm[n, "N"]) for n in (*range(2, 5), *range(8, 12))}
    amide |= {n: (planted.ppm[n, "H"], planted.ppm[n, "N"]) for n in range(13, 25)}
    propose(window, amide, r20=(20, 0.6))
    assert (
        "in doubt: 1." in window.message.text() and "no peak fits them: 3" in window.message.text()
    )
    for _ in range(2):
        QTest.keyClick(window, "n")
        assert window.session.reviewed == 20


def test_unclaimed_peaks_are_listed_and_visited_strongest_first(open_window, planted, tmp_path):
    points, strengths = {"H": 192, "N": 48, "C": 96}, {5: 1.0, 9: 3.0, 20: 0.5}
    folder = planeops.simulate(planted, tmp_path / "set", points=points, strengths=strengths)
    ghost = {**planted.ppm, (12, "H"): 9.6, (12, "N"): 112.0}
    planeops.simulate(
        planeops.ShiftList(planeops.Sequence(planted.sequence.letters.replace("P", "A")), ghost),
        tmp_path / "hsqc",
        points=points,
        strengths=strengths | {12: 1.8},
    )
    (tmp_path / "hsqc" / "hsqc.ft2").replace(folder / "hsqc.ft2")
    window = open_window(planeops.load(folder))
    amide = {n: (ghost[n, "H"], ghost[n, "N"]) for n in range(2, 25)}
    propose(window, amide, without=(5, 9, 12), r20=(20, 0.08))
    for n in 9, 12, 5, 20, 9:
        QTest.keyClick(window, "u")
        assert window.session.here.position == pytest.approx(amide[n], abs=0.05)
    rows = window.unclaimed.list
    assert window.unclaimed.isVisible() and rows.topLevelItem(1).text(2) == "HSQC only"
    QTest.mouseClick(rows.viewport(), LEFT, pos=rows.visualItemRect(rows.topLevelItem(2)).center())
    assert window.session.here.position == pytest.approx(amide[5], abs=0.05)


@pytest.mark.parametrize(("position", "key"), [((7.0, 112.5), None), ((8.3, 112.5), "U")])
def test_a_lone_peak_is_recommended_unless_it_looks_like_an_nh2(window, amide, position, key):
    propose(window, amide)
    vars(window.session.work.remaining)["unclaimed"] = [Unclaimed(position, 1.0, None)]
    window.redraw()
    assert key_of(window) == key


def test_a_mere_guess_labels_no_peak(window, amide):
    propose(window, amide, r5=(5, 0.08), r6=(6, 0.6))
    labels = {mark.label for mark in window.hsqc.marks.marks}
    assert "K6?" in labels and not {"Y5", "Y5?"} & labels


@pytest.mark.parametrize("column", [3, 7])
def test_a_double_click_on_a_flagged_row_edits_it_and_moves_nothing(window, amide, column):
    propose(window, amide)
    window.run(lambda: window.session.enter(5, "CA", 42.0))
    app.wait(window)
    assert 5 in window.validation.flagged
    table, done = window.residues.table, window.session.work.history.done

    def places():
        cell = table.viewport().mapTo(window, table.visualRect(window.residues.cell(5)).center())
        return cell, window.hsqc.geometry(), window.hsqc.mapTo(window, QPoint())

    before, at = places(), table.visualRect(window.residues.cell(5, column)).center()
    QTest.mouseClick(table.viewport(), LEFT, pos=at)
    window.notify("A notice. " * 60)
    QTest.qWait(20)
    assert window.panel.findings.isVisible() and places() == before
    QTest.mouseDClick(table.viewport(), LEFT, pos=at)
    QTest.keyClicks(window.focusWidget(), "53.21")
    assert window.session.work.history.done == done
    QTest.keyClick(window.focusWidget(), Key.Key_Return)
    QTest.qWait(5)
    assert window.session.result.residues[5].shifts["CA"].ppm == 53.21


def test_a_typed_shift_fits_its_cell(window, amide):
    propose(window, amide)
    window.run(lambda: window.session.enter(5, "C", 176.88))
    table, cell = window.residues.table, window.residues.cell(5, 5)
    (font := table.font()).setBold(True)
    assert cell.data() == "176.88" and table.sizeHintForIndex(cell).width() <= table.columnWidth(5)
    assert QFontMetrics(font).horizontalAdvance("176.88") < table.columnWidth(5) - 6


def test_export_makes_a_folder_that_is_not_there_yet(window, amide, tmp_path, monkeypatch):
    propose(window, amide)
    out = tmp_path / "new" / "results"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(out), ""))
    QTest.keyClick(window, "e", CONTROL)
    app.wait(window)
    assert (out / "shifts.nef").exists() and (out / "figures" / "hsqc-labelled.pdf").exists()


def test_no_two_spectra_share_a_colour(window):
    colours = [window.styles[name].positive for name in window.styles]
    assert len(set(colours)) == len(colours) == 6


def test_the_saved_view_is_dark_enough_to_print(window, amide):
    hover(window.hsqc, window.hsqc.pixel(amide[6]))
    contours = window.hsqc.figure().axes[0].collections[0]
    assert contours.get_edgecolor()[0, :3].mean() < 0.5
