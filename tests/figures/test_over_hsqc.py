import re
import shutil

import numpy as np
import pytest
from planted_spectra import SHIFTS, amide, amides

import planeops
from planeops.api.labels import read_labels

NAMES = {SHIFTS.sequence.label(n) for n in amides() if n > 1}


def texts(path):
    return re.findall(">([^<>]+)</text>", path.read_text(encoding="utf-8"))


def test_the_labelled_hsqc_has_every_amide_and_no_marks(data, result, tmp_path):
    figure = planeops.figure(data, result, size=(5, 4), H=(7, 10))
    figure.savefig(tmp_path / "hsqc.svg")
    (ax,) = figure.axes
    assert set(texts(tmp_path / "hsqc.svg")) > NAMES and not ax.get_legend()
    assert tuple(figure.get_size_inches()) == (5, 4) and ax.get_xlim() == (10, 7)
    assert np.allclose(result.labels()["G9"], amide(9), atol=0.02)


def test_a_pdf_has_its_text_in_a_real_font(data, tmp_path):
    for found in data.anchors(), data.step(amide(8)), data.walk(amide(16)):
        planeops.figure(data, found).savefig(tmp_path / "figure.pdf")
        written = (tmp_path / "figure.pdf").read_bytes()
        assert b"/CIDFontType2" in written and b"/Type3" not in written


def test_a_sheet_names_the_amides_of_each_plane_and_letters_their_product(data, result):
    after, own = data.select("A", "i+1"), data.select("Y")
    axes = planeops.figure(data, [after, own, after & own], labels=result).axes
    labels = [{text.get_text() for text in ax.texts} for ax in axes]
    assert labels == [{"Y5", "I16", "H27"}, {"Y5"}, {"Y5"}] and axes[2].get_title() == "a & b"


def test_a_steps_figure_names_the_root_and_its_candidates(data, result):
    ax = planeops.figure(data, data.step(amide(8)), labels=result).axes[0]
    assert {text.get_text() for text in ax.texts} >= {"L8", "1: D7"}


def test_the_shell_sets_labels_limits_size_and_levels(run, folder, result, tmp_path):
    result.save(shifts := tmp_path / "shifts.nef")
    style = "--labels", shifts, "--size", "5x4", "--levels", "10,30", "-o", tmp_path / "out.svg"
    assert run("select", folder, "--type", "T", *style)[0] == 0
    assert set(texts(tmp_path / "out.svg")) & NAMES == {"T3", "T17"}
    assert 'width="360pt" height="288pt"' in (tmp_path / "out.svg").read_text(encoding="utf-8")
    assert run("plane", folder / "hsqc.ft2", "--limits", "N=100..115", *style)[0] == 0
    low = {name for name in NAMES if amide(int(name[1:]))[1] < 115}
    assert set(texts(tmp_path / "out.svg")) & NAMES == low != set()


@pytest.mark.parametrize("style", ["--limits 7..9", "--size big", "--levels 0", "--limits C=1..2"])
def test_a_style_that_is_not_understood_is_refused(run, folder, tmp_path, style):
    status, _, err = run("plane", folder / "hsqc.ft2", *style.split(), "-o", tmp_path / "a.png")
    assert status == 1 and re.search("not understood|no C axis", err)


def test_labels_from_a_file_leave_out_guesses_and_find_trosy_peaks(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "trosy")
    toml = copy / "planeops.toml"
    toml.write_text(toml.read_text().replace("\n", "\ntrosy = true\n", 1))
    data = planeops.load(copy)
    planeops.assign(data).save_all(tmp_path / "out")
    table = tmp_path / "out" / "assignments.csv"
    table.write_text(re.sub(r"(?m)^(5,Y(?:,[^,]*){5}),[^,]*", r"\1,0.08", table.read_text()))
    assert abs(planeops.read_shifts(table).ppm[9, "N"] - amide(9)[1]) > 0.5
    labels = read_labels(table, data).labels()
    assert labels.keys() == NAMES - {"Y5"} and np.allclose(labels["G9"], amide(9), atol=0.03)
