import ctypes
import errno
import re
import subprocess
import sys
import time

import pytest
from planeops.cli.main import app, expanded

from planeops.errors import PlaneopsError


@pytest.mark.parametrize(
    ("error", "status", "message"),
    [
        (PlaneopsError("x is empty. Fill it."), 1, "x is empty. Fill it."),
        (OSError(errno.ENOSPC, "No space left", "out/a.csv"), 1, "out/a.csv: No space left."),
        (MemoryError(), 1, "Out of memory."),
        (KeyboardInterrupt(), 130, "Interrupted."),
    ],
)
def test_a_failure_is_one_message_on_standard_error(run, monkeypatch, error, status, message):
    def fail(path):
        raise error

    monkeypatch.setattr("planeops.spectra.formats.read_spectrum", fail)
    code, out, err = run("info", "x")
    assert (code, out, err.count("\n")) == (status, "", 1)
    assert err.startswith(f"planeops: {message}")


def test_the_version_is_shown(run):
    code, out, _ = run("--version")
    assert code == 0 and re.match(r"planeops \d+\.\d+", out)


def test_every_commands_help_has_an_example(run):
    for command in app.registered_commands:
        name = command.name or command.callback.__name__
        code, out, _ = run(name, "--help")
        assert code == 0 and re.search(rf"Example.*planeops {name}", out, re.DOTALL), name


def test_help_needs_no_scientific_library():
    script = "import sys, planeops.cli.main; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert not {"numpy", "scipy", "matplotlib", "nmrglue"} & set(loaded.stdout.split())


def test_on_windows_names_of_files_are_expanded_and_expressions_are_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", "home")
    monkeypatch.setenv("USERPROFILE", "home")
    for name in "2a.ft2", "1a.ft2":
        (tmp_path / name).touch()
    assert expanded(["series", "*a.ft2", "~/out"]) == ["series", "1a.ft2", "2a.ft2", "home/out"]
    expressions = ["plane", "~root", "~hncacb@C=40 & hsqc", "2*a.ft2"]
    assert expanded(expressions) == expressions


def test_an_interrupt_within_a_callback_is_not_lost(run, monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    def work(_):
        ctypes.CFUNCTYPE(None)(interrupted)()
        for _ in range(500):
            time.sleep(0.01)

    monkeypatch.setattr("planeops.cli.main.app", work)
    assert run("assign") == (130, "", "planeops: Interrupted.\n")
