import sys

import pytest
from planeops.cli.main import app
from planeops.cli.view import DISPLAYS
from typer.testing import CliRunner

import planeops
from planeops.project.decisions import Place


@pytest.fixture
def run(data, folder, monkeypatch):
    monkeypatch.setattr(planeops, "load", lambda *_, **__: data)

    def run(command, *options):
        arguments = [command, *map(str, (folder, *options))]
        return CliRunner().invoke(app, arguments, catch_exceptions=False)

    return run


def test_without_the_extra_the_command_says_how_to_install_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyqtgraph", None)
    with pytest.raises(planeops.PlaneopsError, match=r"viewer extra.*pip install"):
        run("view")


def test_without_a_display_the_command_says_what_to_do(run, monkeypatch):
    pytest.importorskip("pyqtgraph")
    monkeypatch.setattr(sys, "platform", "linux")
    for name in DISPLAYS:
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(planeops.PlaneopsError, match="ssh -X"):
        run("view")


def test_a_screenshot_is_of_the_whole_window_and_saves_no_decision(run, folder, tmp_path):
    gui = pytest.importorskip("PySide6.QtGui")
    before = set(folder.iterdir())
    run("view", "--screenshot", tmp_path / "window.png")
    assert gui.QImage(str(tmp_path / "window.png")).size().toTuple() == (1440, 900)
    assert set(folder.iterdir()) == before


def test_assign_honours_even_a_wrong_decision(run, session, amide, row, tmp_path):
    session.decide(Place(amide[4], 14))  # both are alanines
    run("assign", "--session", session.work.file.path, "-o", tmp_path / "out")
    session.review(tmp_path / "out")
    guesses = session.decisions.guesses
    assert (guesses[14].amide, guesses[21].amide) == (row[4], row[21])


def test_assign_says_when_there_are_no_decisions_to_honour(run, tmp_path):
    with pytest.raises(planeops.PlaneopsError, match="planeops view"):
        run("assign", "--decisions", "-o", tmp_path)
