import os
import shutil

import pytest

from planeops import PlaneopsError, Sequence
from planeops.files import replacing
from planeops.project.decisions import (
    Accept,
    Adjust,
    Clear,
    Enter,
    Forbid,
    Guess,
    Label,
    Place,
    Propose,
    Reject,
)
from planeops.project.inventory import find
from planeops.project.session_file import NAME, SessionFile
from planeops.project.session_format import History, Landmark, Work, parse, render

SEQUENCE = Sequence("MQIF")
A, B = (8.1, 120.5), (7.9, 118.25)
HISTORY = History(
    (
        Accept((A, B), "n"),
        Reject(B, A, "n"),
        Place(A, 3),
        Forbid(B, 4),
        Adjust(A, "n", "CB", None, False),
        Propose((Guess(2, B, 0.6, {"CA": 55.1}, ((A, 0.3),), "weak"), Guess(4, None, 0.0))),
    ),
    (Clear(A),),
)
VERSION_1 = """{
  "format": "planeops session",
  "version": 1,
  "sequence": "MQIF",
  "first": 1,
  "done": [
    {"do": "accept", "amides": [[8.1, 120.5], [7.9, 118.25]], "toward": "n"},
    {"do": "reject", "amide": [7.9, 118.25], "candidate": [8.1, 120.5], "toward": "n"},
    {"do": "place", "amide": [8.1, 120.5], "residue": 3},
    {"do": "forbid", "amide": [7.9, 118.25], "residue": 4},
    {"do": "adjust", "amide": [8.1, 120.5], "toward": "n", "atom": "CB", "ppm": null, \
"used": false},
    {"do": "propose", "guesses": [
      {"residue": 2, "amide": [7.9, 118.25], "probability": 0.6, "carbons": {"CA": 55.1}, \
"runners_up": [[[8.1, 120.5], 0.3]], "remark": "weak"},
      {"residue": 4, "amide": null, "probability": 0.0, "carbons": {}, "runners_up": [], \
"remark": ""}
    ]}
  ],
  "undone": [
    {"do": "clear", "amide": [8.1, 120.5]}
  ]
}
"""
VERSION_2 = """{
  "format": "planeops session",
  "version": 2,
  "sequence": "MQIF",
  "first": 1,
  "done": [
    {"do": "enter", "residue": 2, "atom": "CB", "ppm": 30.5},
    {"do": "label", "amide": [8.1, 120.5], "kind": "backbone", "residue": null, "share": 0.0},
    {"do": "propose", "guesses": [
      {"residue": 3, "amide": [8.1, 120.5], "probability": 1.0, "shifts": {"H": 8.1}, \
"runners_up": [], "remark": ""}
    ], "labels": [
      {"amide": [7.9, 118.25], "kind": "minor form", "residue": 3, "share": 0.1}
    ]}
  ],
  "undone": [],
  "landmarks": [
    {"amide": [8.1, 120.5], "shifts": {"CA": 55.1}}
  ]
}
"""
ONE, OTHER = (Work(History((each,)), SEQUENCE) for each in (Place(A, 3), Place(B, 2)))


@pytest.fixture
def copy(folder, tmp_path):
    return shutil.copytree(folder, tmp_path / "spectra")


def opened(folder):
    return SessionFile.of(find(folder))


def forbid_writing(monkeypatch, folder):
    """Permissions alone would not stop root."""

    def guarded(path):
        if folder in path.parents:
            raise PermissionError(13, "Permission denied")
        return replacing(path)

    monkeypatch.setattr("planeops.project.session_file.replacing", guarded)


def test_version_1_opens_whole_and_its_amides_serve_as_landmarks():
    work = parse(VERSION_1)
    assert (work.history, work.sequence) == (HISTORY, SEQUENCE)
    assert {landmark.amide for landmark in work.landmarks} == {A, B}
    assert parse(render(work)).history == HISTORY


def test_version_2_is_written_and_read_as_it_always_was():
    minor = Label(B, "minor form", 3, 0.1)
    done = (
        Enter(2, "CB", 30.5),
        Label(A, "backbone"),
        Propose((Guess(3, A, 1.0, {"H": 8.1}),), (minor,)),
    )
    work = Work(History(done), SEQUENCE, (Landmark(A, {"CA": 55.1}),))
    assert render(work) == VERSION_2
    assert parse(VERSION_2) == work


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "damaged"),
        ("[]", "damaged"),
        (VERSION_1[:200], "damaged"),
        (VERSION_1.replace('"place"', '"plaice"'), "damaged.*plaice"),
        (VERSION_1.replace('"residue": 3', '"residue": "3"'), "damaged"),
        (VERSION_1.replace("8.1", "NaN"), "damaged"),
        (VERSION_1.replace('"version": 1', '"version": 3'), "newer planeops"),
    ],
)
def test_a_file_that_cannot_be_understood_is_reported_and_left_alone(tmp_path, text, cause):
    (path := tmp_path / NAME).write_text(text)
    with pytest.raises(PlaneopsError, match=f"{NAME}.*{cause}"):
        SessionFile(path)
    assert path.read_text() == text


def test_an_interrupted_save_leaves_the_last_one_whole(tmp_path, monkeypatch):
    file = SessionFile(tmp_path / NAME)
    file.save(ONE)

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        file.save(OTHER)
    assert SessionFile(tmp_path / NAME).work == ONE


def test_the_work_moves_with_its_folder(copy, tmp_path):
    opened(copy).save(ONE)
    assert opened(copy.rename(tmp_path / "elsewhere")).work == ONE


def test_two_windows_each_keep_their_work(copy):
    first, second = opened(copy), opened(copy)
    first.save(ONE)
    second.save(OTHER)
    assert "Another window" in second.notices[0]
    first.save(more := Work(HISTORY, SEQUENCE))
    os.utime(second.path, (0, 0))
    assert SessionFile(second.path).work == OTHER
    later = opened(copy)
    assert later.work == more and str(second.path) in later.notices[0]


def test_a_read_only_folders_work_is_kept_at_home_and_found_after_a_move(copy, home, monkeypatch):
    forbid_writing(monkeypatch, copy)
    file = opened(copy)
    file.save(ONE)
    file.save(OTHER)
    assert home in file.path.parents and len(file.notices) == 1
    assert opened(copy.rename(copy.with_name("moved"))).work == OTHER


def test_work_that_cannot_be_saved_is_saved_with_the_next_decision(
    session, reopen, amide, tmp_path, monkeypatch
):
    session.visit(amide[8])
    with monkeypatch.context() as patch:
        forbid_writing(patch, tmp_path)
        session.accept()
    assert session.work.unsaved and "Not saved" in session.work.file.notices[0]
    session.accept()
    assert not session.work.unsaved and len(reopen().stretch) == 3
