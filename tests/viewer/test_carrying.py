"""Saved work, when the spectra are referenced anew or the sequence is corrected."""

import json
import shutil
from dataclasses import replace

import pytest

import planeops
from planeops import PlaneopsError, Sequence
from planeops.api.data import sample_of
from planeops.assignment.manual.applying import proposal
from planeops.project.decisions import Accept, Place
from planeops.project.inventory import find
from planeops.project.session_file import NAME, SessionFile, session_file
from planeops.project.session_format import History, Work
from planeops.viewer.session import Session

H, N, C = 0.05, -0.7, 0.6


@pytest.fixture(scope="module")
def moved(folder, tmp_path_factory):
    copy = shutil.copytree(folder, tmp_path_factory.mktemp("moved") / "spectra")
    with (copy / "planeops.toml").open("a") as file:
        file.write(f"hsqc.offset = {{H = {H}, N = {N}}}\nhncacb.offset = {{C = {C}}}\n")
    return planeops.load(copy)


@pytest.fixture
def worked(session, amide, planted):
    session.decide(Accept(tuple(amide[n] for n in range(4, 10)), "c"))
    session.place(9)
    session.adjust("CA", round(planted.ppm[9, "CA"], 2))
    return session


def as_version_1(path):
    stored = json.loads(path.read_text())
    del stored["landmarks"]
    for proposed in (each for each in stored["done"] if each.pop("labels", None) is not None):
        for guess in proposed["guesses"]:
            guess["carbons"] = {a: x for a, x in guess.pop("shifts").items() if a[0] == "C"}
    path.write_text(json.dumps(stored | {"version": 1}))


def with_sequence(data, sequence):
    sample = sample_of(data)
    dataset, systems = replace(sample.dataset, sequence=sequence), sample.systems()
    renamed = replace(
        sample, dataset=dataset, find_systems=lambda *_: replace(systems, data=dataset)
    )
    return planeops.Data(renamed)


@pytest.mark.parametrize("version", [1, 2])
def test_decisions_follow_their_peaks_to_a_new_referencing(worked, moved, amide, version):
    worked.decide(proposal(worked.work.assign_rest()))
    if version == 1:
        as_version_1(worked.work.file.path)
    saved, before = worked.work.file.path.read_bytes(), worked.result.backbone().ppm
    again = Session(moved, SessionFile(worked.work.file.path))
    added = {"H": H, "N": N, "CA": C, "CB": C, "C": 0}
    wanted = {key: ppm + added[key[1]] for key, ppm in before.items()}
    assert again.result.backbone().ppm == pytest.approx(wanted, abs=0.012)
    assert len(again.decisions.numbers) == 6 and not any(
        map(again.decisions.is_added, again.decisions.numbers)
    )
    assert len(again.work.file.notices) == 1 and "H by +0.050 ppm" in again.work.file.notices[0]
    assert worked.work.file.path.read_bytes() == saved
    again.clear()
    assert worked.work.file.path.with_name("session.json.1.bak").read_bytes() == saved


def test_version_1_without_carbons_lists_the_line_that_cannot_follow(worked, moved):
    as_version_1(worked.work.file.path)
    again = Session(moved, SessionFile(worked.work.file.path))
    assert (
        not any(map(again.decisions.is_added, again.decisions.numbers))
        and len(again.decisions.numbers) == 6
    )
    assert "lies on no peak" in again.work.file.notices[-1]


def test_version_1_opens_whole_and_silently_on_the_same_spectra(worked, reopen):
    as_version_1(worked.work.file.path)
    again = reopen()
    assert again.decisions == worked.decisions  # which compares amides by their ids
    places = [{a.position: n for a, n in s.decisions.numbers.items()} for s in (again, worked)]
    assert places[0] == places[1] and len(places[0]) == 6
    assert again.result.backbone() == worked.result.backbone() and not again.work.file.notices


def test_a_lone_amide_that_cannot_be_followed_is_listed_and_takes_no_other(session, moved, amide):
    session.decide(Place(amide[5], 5))
    as_version_1(session.work.file.path)
    again = Session(moved, SessionFile(session.work.file.path))
    assert not again.decisions.numbers and "Not carried over: placing" in again.work.file.notices[0]


def test_work_is_carried_to_a_new_numbering_with_a_tag_and_a_mutation(worked, data, row):
    worked.decide(proposal(worked.work.assign_rest()))
    letters = "GH" + data.sequence.letters.replace("ITS", "VTS")
    again = Session(with_sequence(data, Sequence(letters, 99)), SessionFile(worked.work.file.path))
    assert again.decisions.numbers == {row[n]: n + 100 for n in range(4, 10)}
    assert again.result.assigned[120].amide == row[20]
    assert again.result.doubtful == [100, 101, 115, 116]
    assert (
        "1 to 24 are now 101 to 124; I15 is now V115; new: G99, H100" in again.work.file.notices[0]
    )


def test_a_placed_stretch_is_cut_where_a_residue_was_inserted(worked, data, row):
    letters = data.sequence.letters.replace("KDL", "KWDL")
    again = Session(with_sequence(data, Sequence(letters)), SessionFile(worked.work.file.path))
    assert again.decisions.numbers == {row[n]: n + (n > 6) for n in range(4, 10)}
    assert "Not carried over: the link from" in again.work.file.notices[1]


def test_another_proteins_work_is_refused_and_left_alone(folder, tmp_path):
    SessionFile(tmp_path / NAME).save(Work(History(), Sequence("WWHHCCMMWWHH")))
    with pytest.raises(PlaneopsError, match=f"{NAME}: it is of another protein"):
        session_file(find(folder), tmp_path / NAME)


def test_work_that_is_kept_at_home_is_found_after_the_sequence_is_corrected(folder, home):
    inventory = find(folder)
    work = Work(History((Place((8.0, 120.0), 3),)), Sequence(inventory.sequence.letters))
    SessionFile(SessionFile.of(inventory)._spare).save(work)
    corrected = replace(inventory, sequence=Sequence("G" + inventory.sequence.letters))
    assert SessionFile.of(corrected).work == work
