"""One small simulated protein, loaded once."""

from pathlib import Path

import numpy as np
import pytest

import planeops
from planeops.amides import SAME_ROOT
from planeops.api.data import sample_of
from planeops.project.session_file import SessionFile
from planeops.protein.expected import draw_shifts
from planeops.viewer.session import Session


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "home")
    return tmp_path / "home"


@pytest.fixture(scope="session")
def planted():
    sequence = planeops.Sequence("MSTAYKDLGEVPFAITSGLKDEAV")
    return draw_shifts(sequence, np.random.default_rng(3), False)


@pytest.fixture(scope="session")
def folder(planted, tmp_path_factory):
    experiments = "hsqc", "hnco", "hncaco", "hncacb", "cbcaconh", "hnn"
    points = {"H": 192, "N": 48, "C": 96}
    path = tmp_path_factory.mktemp("simulated")
    return planeops.simulate(planted, path, experiments=experiments, points=points)


@pytest.fixture(scope="session")
def data(folder):
    return planeops.load(folder)


@pytest.fixture(scope="session")
def row(data, planted):
    """By residue, the row of the amide table where its amide was planted."""
    table, ppm = sample_of(data).systems().amides.backbone, planted.ppm
    numbers = (n for n, atom in ppm if atom == "H" and n > 1)
    found = {n: table.find((ppm[n, "H"], ppm[n, "N"]), SAME_ROOT) for n in numbers}
    assert all(found.values())
    return found


@pytest.fixture(scope="session")
def amide(row):
    """And its position."""
    return {n: each.position for n, each in row.items()}


@pytest.fixture
def reopen(data, tmp_path):
    return lambda: Session(data, SessionFile(tmp_path / "session.json"))


@pytest.fixture
def session(reopen):
    return reopen()


@pytest.fixture
def windows(monkeypatch):
    """Those that a test opens. Qt only prints an error in a slot, so these are collected."""
    app = pytest.importorskip("planeops.viewer.app")
    opened, errors = [], []
    monkeypatch.setattr("sys.excepthook", lambda *error: errors.append(error))
    app.application(offscreen=True)
    yield opened
    for window in opened:
        window.close()
    assert not errors


@pytest.fixture
def open_window(windows, data, tmp_path, monkeypatch):
    from driving import ready

    from planeops.viewer import app

    def open_window(data=data, **options):
        monkeypatch.setattr(planeops, "load", lambda *_, **__: data)
        windows.append(app.open_window(data.folder, session=tmp_path / "session.json", **options))
        assert not windows[-1].hsqc.contours[0].path().isEmpty()
        return ready(windows[-1])

    return open_window


@pytest.fixture
def window(open_window):
    return open_window()
