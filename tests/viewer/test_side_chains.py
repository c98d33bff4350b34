import csv

import pytest

pytest.importorskip("PySide6.QtWidgets")

from driving import choose
from planted_side_chains import SHIFTS, recorded
from PySide6.QtCore import QPointF

import planeops
from planeops.api.manual import export
from planeops.project.session_file import SessionFile
from planeops.viewer.session import Session


@pytest.fixture(scope="module")
def relayed(tmp_path_factory):
    experiments = "hsqc", "hnco", "hncacb", "cbcaconh", "cconh", "hcconh"
    return planeops.load(recorded(tmp_path_factory.mktemp("relayed"), experiments))


def labels(view, residue):
    slot = view.residues.index(residue)
    return {
        tag.text.rstrip("?"): tag.ppm
        for _, panel in view.views
        for tag in panel.tags
        if tag.slot == slot
    }


def test_a_label_is_corrected_by_a_click_and_kept(open_window, relayed, tmp_path):
    window, methyl = open_window(relayed), SHIFTS.ppm[30, "CG2"]
    choose(window, "Assign the rest")
    window.run(lambda: window.session.jump(30))
    choose(window, "Side chains")
    view = window.side_chains
    assert labels(view, 30)["CG2"] == pytest.approx(methyl, abs=0.1)

    at = QPointF(view.residues.index(30) + 0.3, methyl + 0.4)
    view.ask(view.views[0][0].mapViewToScene(at))
    choose(window, "is CD1")
    assert labels(view, 30)["CD1"] == pytest.approx(methyl, abs=0.1)
    assert len(view.figure().axes) == 2

    reopened = Session(relayed, SessionFile(tmp_path / "session.json"))
    folder = export(relayed, reopened.result, tmp_path, figures=False)
    rows = csv.DictReader((folder / "side_chains.csv").open())
    assert [(r["residue"], r["atom"]) for r in rows if r["remark"] == "set by hand"] == [
        ("30", "CD1")
    ]
    assert planeops.read_shifts(folder / "shifts.nef").ppm[30, "CD1"] == pytest.approx(
        methyl, abs=0.1
    )
    assert 'id="side-chains"' in (folder / "report.html").read_text()

    choose(window, "Undo")
    assert labels(view, 30)["CD1"] == pytest.approx(SHIFTS.ppm[30, "CD1"], abs=0.1)


def test_without_such_spectra_the_window_says_what_to_add(window):
    choose(window, "Side chains")
    assert "Add a C(CO)NH" in window.message.text()
