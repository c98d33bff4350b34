import subprocess
import sys

import pytest

from planeops import Link, Placement, PlaneopsError, read_shifts
from planeops.api import manual
from planeops.assignment.manual.applying import knowledge_of
from planeops.project.decisions import Accept, Guess, Place, Propose
from planeops.project.result_file import read_result
from planeops.walk.steps import amide_of


def test_the_state_needs_no_qt():
    script = "import sys; from planeops.viewer import session; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_the_window_starts_without_matplotlib():
    pytest.importorskip("pyqtgraph")
    script = "import sys, planeops.viewer.app; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_walking_on_stops_at_a_proline_and_is_one_decision(session, amide, row):
    session.visit(amide[18])
    assert session.walk_on() == "proline"
    assert session.stretch == [row[n] for n in range(13, 19)]
    session.undo()
    assert (session.here, session.stretch) == (row[18], [row[18]])
    session.redo()
    assert (session.here, len(session.stretch)) == (row[13], 6)


def test_a_rejected_link_is_broken_and_not_walked_again(session, amide, row):
    session.visit(amide[16])
    session.accept()
    session.visit(amide[16])
    session.reject()
    assert session.is_rejected(session.candidates[-1]) and not session.decisions.links
    session.visit(amide[18])
    assert (session.walk_on(), session.here) == ("overruled", row[16])
    assert knowledge_of(session.decisions, session.result).forbidden_links == (
        Link(row[15], row[16]),
    )


def test_a_place_is_carried_along_later_links(session, amide, row):
    session.visit(amide[5])
    session.place(5)
    session.reverse()
    session.accept()
    assert set(knowledge_of(session.decisions, session.result).fixed) == {
        Placement(n, row[n]) for n in (5, 6)
    }


@pytest.mark.parametrize(
    ("residue", "cause"), [(11, "P12"), (24, "end of the sequence"), (19, "K20 already has")]
)
def test_an_impossible_place_is_refused_and_changes_nothing(session, amide, row, residue, cause):
    session.decide(Place(amide[20], 20))
    session.visit(amide[6])
    session.accept()
    before = session.work.history
    with pytest.raises(PlaneopsError, match=cause):
        session.place(residue)
    assert session.work.history == before and session.decisions.numbers == {row[20]: 20}


def test_a_stretch_cannot_close_into_a_ring(session, amide):
    session.decide(Accept((amide[6], amide[5], amide[4]), "n"))
    with pytest.raises(PlaneopsError, match="one stretch"):
        session.accept(amide[6])


def test_clearing_a_root_leaves_its_neighbours_placed(session, amide, row):
    session.decide(Accept((amide[4], amide[5], amide[6]), "c"))
    session.place(6)
    session.visit(amide[5])
    session.clear()
    assert session.decisions.numbers == {row[4]: 4, row[6]: 6} and not session.decisions.links


def test_lines_moved_to_another_residues_shifts_find_that_residue(session, amide, planted):
    session.visit(amide[6])
    for atom in "CA", "CB", "C":
        session.adjust(atom, planted.ppm[16, atom])
    assert amide[16][1] == max(session.candidates, key=lambda c: c.height).root.N
    session.switch("CB")
    assert set(session.step.planes) == {"CA", "C"}
    session.switch("CB")
    assert session.step.shifts["CB"] == pytest.approx(planted.ppm[16, "CB"], abs=1e-3)


def test_a_line_outside_the_spectrum_is_no_decision(session, amide):
    session.visit(amide[6])
    with pytest.raises(PlaneopsError, match="outside"):
        session.adjust("CA", 300.0)
    assert not session.work.history.done


def test_decisions_find_roots_that_have_moved_a_little(session, reopen, amide, row):
    moved = tuple((amide[n][0] + 0.004, amide[n][1] - 0.04) for n in (6, 5))
    session.decide(Accept(moved, "n"))
    assert reopen().stretch == [row[5], row[6]]


def test_an_amide_without_a_root_becomes_one_and_binds_the_mapper(session, reopen):
    session.visit((9.87654, 104.321))
    session.place(7)
    again = reopen()
    [(added, residue)] = again.decisions.numbers.items()
    assert (added.position, residue) == ((9.8765, 104.321), 7) and added in again.roots
    assert again.work.assign_rest().residues[7].amide.H == 9.8765


def test_undo_and_redo_outlast_reopening(session, reopen, amide, row):
    session.visit(amide[8])
    session.accept()
    session.accept()
    session.undo()
    again = reopen()
    again.redo()
    assert again.stretch == [row[6], row[7], row[8]]
    again.undo()
    again.undo()
    assert not reopen().decisions.links


def test_the_review_leads_through_doubts_and_gaps(session, amide, row):
    guesses = (Guess(n, at, 0.5 if n == 5 else 1.0) for n, at in amide.items() if n != 16)
    session.decide(Propose(tuple(guesses)))
    session.next_doubtful()
    assert session.here == row[5]
    session.forbid()
    assert 5 not in session.result.assigned
    session.undo()
    session.place()
    session.next_doubtful()
    assert (session.reviewed, session.here) == (16, row[17])
    assert amide_of(session.candidate) == row[16]
    session.accept()
    session.place()
    with pytest.raises(PlaneopsError, match="No residue is in doubt"):
        session.next_doubtful()


def test_an_export_has_the_planted_shifts_and_the_dragged_one(session, amide, planted, tmp_path):
    session.decide(Accept((amide[4], amide[5], amide[6]), "c"))
    session.place(6)
    session.adjust("CA", dragged := round(planted.ppm[6, "CA"] + 0.5, 2))
    out = manual.export(session.data, session.result, tmp_path)
    found = dict(read_shifts(out / "shifts.nef").ppm)
    assert found.pop((6, "CA")) == dragged
    assert {n for n, _ in found} == {3, 4, 5, 6}
    assert found == pytest.approx({atom: planted.ppm[atom] for atom in found}, abs=0.15)
    assert f"{dragged:.2f}" in (out / "sparky" / "hncacb.list").read_text()
    assert (out / "figures" / "hsqc.pdf").exists()
    guesses = read_result(out, planted.sequence).history.done[0].guesses
    assert [guess.residue for guess in guesses if guess.amide] == [4, 5, 6]


def test_another_proteins_result_is_refused(planted, tmp_path):
    (tmp_path / "assignments.csv").write_text("residue,aa,H,N\n2,W,8.1,120\n")
    with pytest.raises(PlaneopsError, match="csv: it is of another protein"):
        read_result(tmp_path, planted.sequence)


def test_only_a_line_that_was_dragged_and_left_on_is_exported(session, reopen, amide):
    session.visit((9.87654, 104.321))
    session.place(7)
    session.switch("CB")
    assert set(reopen().step.shifts) == {"CB"}
    session.adjust("CA", 60.0)
    session.switch("CA")
    assert set(session.result.backbone().ppm) == {(7, "H"), (7, "N")}


def test_a_place_that_is_taken_or_ruled_out_is_no_fit(session, amide):
    session.visit(amide[5])
    assert (best := session.fits[0]).first == 5
    session.forbid()
    assert best not in session.fits
    session.undo()
    session.decide(Place(amide[20], 5))
    session.visit(amide[5])
    assert best not in session.fits and session.target != 5


def test_a_link_into_a_gap_is_placed_there_whatever_was_guessed(session, amide, row):
    session.decide(Propose((Guess(17, amide[17], 1.0), Guess(3, amide[16], 0.95))))
    session.jump(16)
    session.accept()
    session.place()
    assert session.decisions.numbers == {row[16]: 16, row[17]: 17}


def test_confirming_one_of_two_residues_on_a_root_keeps_the_other(session, amide):
    session.decide(Propose((Guess(4, amide[4], 1.0), Guess(14, amide[4], 1.0))))
    for residue in 4, 14:
        session.jump(residue)
        assert session.residue == residue
    session.visit(amide[4])
    session.decide(Place(amide[4], 4))
    assert set(session.result.assigned) == {4, 14} and session.residue == 4
    session.place(7)
    assert set(session.result.assigned) == {7}
