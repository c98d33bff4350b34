import csv

import pytest
from planted_spectra import SHIFTS, amide, amides, is_at

import planeops
from planeops.amides import NOISE, SPECTRA
from planeops.api.data import sample_of
from planeops.api.manual import export
from planeops.api.result import protein_of
from planeops.assignment.manual import workspace
from planeops.assignment.manual.applying import proposal
from planeops.assignment.result import AUTOMATIC, MANUAL
from planeops.project.decisions import Accept, Guess, Place, Propose, Reject
from planeops.project.session_file import SessionFile


@pytest.fixture
def opened(tmp_path):
    def opened(data):
        return workspace.Workspace(sample_of(data), SessionFile(tmp_path / "none"), saving=False)

    return opened


def test_a_stored_assignment_gives_the_result_that_it_was_made_from(opened, data, result):
    work, automatic = opened(data), protein_of(result)
    work.decide(proposal(automatic))
    assert work.result.shifts(0.9).ppm == pytest.approx(result.shifts().ppm, abs=1e-4)
    for n, residue in automatic.residues.items():
        assert work.result.residues[n].amide == residue.amide
        assert len(work.result.residues[n].peaks) == len(residue.peaks)


def test_an_export_assigns_nothing(opened, data, tmp_path, monkeypatch):
    monkeypatch.setattr("planeops.assignment.automatic.loop.map_once", None)
    (work := opened(data)).decide(Place(amide(5), 5))
    folder = export(data, work.result, tmp_path, figures=False)
    assert {n for n, _ in planeops.read_shifts(folder / "shifts.nef").ppm} == {4, 5}


def test_what_an_export_says_was_placed_by_hand_is_only_a_guess_in_a_review(opened, data, tmp_path):
    work = opened(data)
    work.decide(Accept((amide(5), amide(6)), "c"))
    work.decide(Place(amide(5), 5))
    assert work.result.residues[5].source == MANUAL
    (review := opened(data)).review(export(data, work.result, tmp_path, figures=False))
    assert review.result.residues[5].remark == "placed by hand"
    review.decide(Reject(amide(5), amide(6), "c"))
    for residue in review.result.assigned.values():
        assert residue.probability < 0.5 and residue.source == AUTOMATIC
    assert list(review.result.assigned) == [5, 6]


def test_the_rest_is_assigned_around_an_added_peak_when_a_root_before_it_is_dropped(opened, data):
    """The places of the spin systems change between visits to the spectra, but their ids do not."""
    sample = sample_of(data)
    noisy = sample.with_amides(sample.systems().amides.adding([(6.31, 125.3)], SPECTRA))
    work = opened(planeops.Data(noisy))
    work.decide(Place((9.7, 110.2), 17))
    rest = work.assign_rest()
    assert rest.amides.find((6.31, 125.3)).kind == NOISE
    assert rest.residues[17].amide.position == (9.7, 110.2)
    assert all(is_at(rest.residues[n].amide, n) for n in amides() if n != 17)


def test_a_replaced_amide_takes_the_shifts_that_it_lent_with_it(opened, data, tmp_path):
    """L8's amide was guessed for A15, and so gave F14 the CA of D7."""
    work, lent = opened(data), SHIFTS.ppm[7, "CA"]
    sample = sample_of(data)
    shown = sample.linker.hypothesis(sample.linker.find(amide(14))).before["CA"].ppm
    for stored in lent, shown:  # the second is one of F14's own peaks, but of the residue before
        work.decide(Propose((Guess(14, amide(14), 0.95, {"CA": stored}), Guess(15, amide(8), 0.9))))
        assert work.result.backbone().ppm[14, "CA"] == stored
        work.decide(Place(amide(15), 15))
        exported = planeops.read_shifts(
            export(data, work.result, tmp_path, figures=False) / "shifts.nef"
        )
        assert exported.ppm[14, "CA"] == pytest.approx(SHIFTS.ppm[14, "CA"], abs=0.1)
        work.undo()


def test_a_shift_that_only_a_doubtful_amide_shows_is_not_exported_as_sure(opened, data, result):
    work = opened(data)
    work.decide(proposal(protein_of(result)))
    work.decide(Reject(amide(14), amide(15), "c"))
    assert (13, "CA") in work.result.shifts().ppm and (13, "CA") not in work.result.shifts(0.9).ppm


def test_peaks_that_are_placed_by_hand_are_explained_and_keep_their_heights(opened, data, tmp_path):
    """A4 and A15 are exchanged, which the automatic assignment would never do."""
    work, moved = opened(data), {4: 15, 15: 4}
    for n in amides():
        work.decide(Place(amide(moved.get(n, n)), n))
        if n == 10:
            assert any(is_at(peak, 11) for peak in work.result.unexplained)
    folder = export(data, work.result, tmp_path, figures=False)
    assert not list(csv.DictReader((folder / "unexplained.csv").open()))
    lines = (folder / "sparky" / "hnco.list").read_text().splitlines()[2:]
    assert len(lines) == len(amides()) and all(float(line.split()[4]) > 0 for line in lines)
