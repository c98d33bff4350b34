import csv
from dataclasses import replace

import numpy as np
import pytest
from planted_planes import C, H, N, amides, saved
from planted_spectra import SHIFTS, is_at

import planeops
from planeops.exchange import star
from planeops.exchange.peak_lists import read_list


def test_a_plane_is_written_as_a_spectrum_or_a_picture(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(tmp_path / "hnco.ft3", (C, N, H), [(45, 110, 8, 50), (30, 120, 9, 50)])
    assert run("plane", "hnco.ft3@C=45", "-o", "a.ucsf")[0] == 0
    assert [round(peak.N) for peak in planeops.open("a.ucsf").peaks()] == [110]
    assert run("plane", "a.ucsf", "--over", "projection(hnco.ft3)", "-o", "a.svg")[0] == 0
    assert "hnco.ft3 projection" in (tmp_path / "a.svg").read_text()


def test_a_folders_planes_go_by_experiment_and_say_why_they_wait(run, folder, tmp_path):
    ca, cb = (SHIFTS.ppm[7, atom] for atom in ("CA", "CB"))
    text = f"hncacb@CA={ca} & hncacb@CB={cb} & ~cbcaconh@C={cb - 1}..{cb + 1}"
    status, _, errors = run("plane", text, "--in", folder, "-o", tmp_path / "a.ft2")
    assert status == 0 and "wait for the fit" in errors
    assert is_at(planeops.open(tmp_path / "a.ft2").peaks(fit=False)[0], 7)
    status, out, errors = run("plane", "hsqc.ft2", "--in", folder, "-o", tmp_path / "a.png")
    assert (status, errors) == (0, "") and "(simulated)" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["plane", "2 * a.ft2", "-o", "a.ft2"], "one of the input spectra"),
        (["plane", "a.ft2-a.ft2", "-o", "b.ft2"], "spaces around"),
        (["plane", "hnco@C=175", "-o", "b.ft2"], "--in FOLDER"),
        (["plane", "a.ft2 &", "-o", "b.ft2"], "\n         ^"),
        (["plane", "a.ft2", "-o", "b.csv"], "cannot write that"),
        (["peaks", "a.ft2", "-o", "a.ft2"], "cannot write that"),
        (["peaks", "b.ft2", "-o", "b.csv"], "does not exist"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    before = saved(tmp_path / "a.ft2", (N, H), amides(3)).read_bytes()
    status, _, errors = run(*arguments)
    assert status == 1 and message in errors
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def positions(path):
    text = path.read_text()
    if path.suffix == ".nef":
        rows = [row for frame in star.parse(text) for row in star.rows(frame, "nef_peak")]
        return [(row["position_1"], row["position_2"]) for row in rows]
    return [
        words[1:3] for line in text.splitlines()[1:] if (words := line.split()) and line[0] != "#"
    ]


@pytest.mark.parametrize("suffix", [".list", ".peaks", ".nef"])
@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_peak_lists_land_on_the_files_own_peaks(run, tmp_path, suffix, order):
    planted = amides(12)[:, [*order, 2]]
    file = saved(tmp_path / "a.ucsf", tuple((N, H)[k] for k in order), planted)
    assert run("peaks", file, "-o", file.with_suffix(suffix))[0] == 0
    listed = np.array(positions(file.with_suffix(suffix)), float)
    np.testing.assert_allclose(np.sort(listed, 0), np.sort(planted[:, :2], 0), atol=0.03)


def test_a_table_of_peaks_starts_with_h_n_the_third_shift_and_height(run, tmp_path):
    file = saved(tmp_path / "a.ft3", (N, C, H), [(110, 45, 8, 50), (120, 30, 9, -90)])
    assert run("peaks", file, "-o", tmp_path / "a.csv")[0] == 0
    titles, *rows = csv.reader((tmp_path / "a.csv").read_text().splitlines())
    assert " ".join(titles) == (
        "H N C height height_sd significance sd_H sd_N sd_C width_H width_N width_C volume"
    )
    np.testing.assert_allclose(
        np.array(rows, float)[:, :4], [(9, 120, 30, -90), (8, 110, 45, 50)], 0.05
    )


def test_a_table_of_large_negative_heights_holds_numbers_that_are_read_back(tmp_path):
    peaks = planeops.open(saved(tmp_path / "a.ft2", (N, H), amides(5))).peaks()
    peaks[:] = [replace(peak, height=-1e7 * k) for k, peak in enumerate(peaks, 1)]
    planeops.write_peaks(peaks, tmp_path / "hsqc.csv")
    rows = csv.DictReader((tmp_path / "hsqc.csv").read_text().splitlines())
    assert [float(row["height"]) for row in rows] == [-1e7, -2e7, -3e7, -4e7, -5e7]
    assert len(read_list(tmp_path / "hsqc.csv", "hsqc")[0].ppm) == 5
