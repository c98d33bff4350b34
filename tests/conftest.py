import sys

import pytest
from planeops.cli.main import main
from planted_spectra import written

import planeops
from planeops.mapping.methods import sampler


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return written(tmp_path_factory.mktemp("protein"))


@pytest.fixture(scope="session")
def data(folder):
    return planeops.load(folder)


@pytest.fixture(scope="session")
def result(data):
    return planeops.assign(data)


@pytest.fixture
def briefly(monkeypatch):
    """For data so poor that the sampler would run its longest. Fewer samples are no easier."""
    monkeypatch.setattr(sampler, "SWEEPS", sampler.SWEEPS[:2])


@pytest.fixture
def run(monkeypatch, capsys):
    """The command line: gives its exit status, standard output and standard error."""

    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)  # pytest's, which it replaces

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["planeops", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run
