import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from planted_shifts import changed, simulated
from planted_spectra import LETTERS, POINTS, SHIFTS, amide, amides, is_at, judged, loaded, written

import planeops
from planeops import PlaneopsError
from planeops.simulation import simulate_spectra
from planeops.simulation.example import SHARP
from planeops.spectra.formats import read_spectrum, write_spectrum
from planeops.spectra.spectrum import Spectrum

THREE = "hsqc", "hncacb", "cbcaconh"


def calibration(data, name):
    return data.spectra[name].calibration


def replace_spectrum(folder, name, shifts=SHIFTS, **recipe):
    spectrum = simulate_spectra(shifts, experiments=[name], **{"points": POINTS, **recipe})[name]
    write_spectrum(spectrum, next(folder.glob(f"{name}.ft?")))


def all_right(data):
    return judged(planeops.assign(data)) == (amides(), [])


def test_a_clean_set_is_left_as_it_is(data):
    assert not data.disordered and not data.warnings
    assert dict(data.calibration)["carbon reference"] == "left as recorded"
    assert data.hnco.noise == pytest.approx(0.01, rel=0.15)


def test_offsets_between_spectra_are_found_to_a_fraction_of_a_point(tmp_path):
    offsets = {"hncacb": {"H": 0.021, "N": -0.33}, "cbcaconh": {"H": -0.05, "C": 0.37}}
    data = loaded(tmp_path, experiments=THREE, offsets=offsets)
    for name, wanted in ("hncacb", (-0.021, 0.33, 0)), ("cbcaconh", (0.05, 0, -0.37)):
        steps = [axis.step_ppm for axis in data.spectra[name].axes]
        assert np.abs(np.subtract(calibration(data, name).offset, wanted) / steps).max() < 0.1


def test_trosy_spectra_come_onto_a_plain_hsqcs_scale(tmp_path):
    trosy = {name: {"H": -0.077, "N": 0.76} for name in THREE[1:]}
    assert all_right(loaded(tmp_path, experiments=THREE, offsets=trosy))


def test_spectra_of_different_fields_and_grids_work_together(tmp_path):
    written(tmp_path, experiments=THREE)
    replace_spectrum(tmp_path, "hncacb", mhz=850.0, points={"H": 301, "N": 45, "C": 131})
    assert all_right(planeops.load(tmp_path))


def test_signs_are_found_and_told(tmp_path):
    data = loaded(tmp_path, experiments=THREE, signs={"hncacb": -1, "hsqc": -1}, glycine_sign=-1)
    assert "CA negative, CB positive, glycine positive" in dict(data.calibration)["HNCACB"]
    assert all_right(data)


@pytest.mark.parametrize("names", [("cbcaconh", "hncocacb"), ("hncocacb", "cbcaconh")])
def test_the_sign_of_cb_is_taken_from_the_peaks_and_not_from_the_name(tmp_path, names):
    written(tmp_path, experiments=["hsqc", "hncacb", names[0]])
    (tmp_path / "planeops.toml").unlink()
    (tmp_path / f"{names[0]}.ft3").rename(tmp_path / f"{names[1]}.ft3")
    data = planeops.load(tmp_path)
    assert set(data.step(amide(8)).proposed) == {"CA", "CB"}
    assert is_at(data.step(amide(7), "c").product.peaks()[0], 8) and all_right(data)


@pytest.mark.parametrize("sign", [1, -1])
def test_aliased_amides_are_put_where_the_hsqc_has_them(tmp_path, sign):
    written(tmp_path, experiments=THREE, nitrogen_window=(111.0, 127.0), aliased_sign=sign)
    replace_spectrum(tmp_path, "hsqc")
    assert sum(not 111 < amide(n)[1] < 127 for n in amides()) >= 3
    data = planeops.load(tmp_path)
    assert calibration(data, "hncacb").aliased_sign == sign
    assert all_right(data)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("first", ["hsqc", "hnco"])
def test_a_glycine_that_is_aliased_in_every_spectrum_is_put_back(tmp_path, sign, first):
    shifts = changed(SHIFTS, {(9, "N"): 105.0, (20, "N"): 106.1})
    window = {"nitrogen_window": (107.5, 131.0), "aliased_sign": sign}
    data = loaded(tmp_path, shifts, experiments=[first, *THREE[1:]], **window)
    result = planeops.assign(data)
    right, wrong = judged(result, shifts)
    assert {9, 20} <= set(right) and not wrong
    assert is_at(data.step(result.residues[9].root).candidates[0].root, 8)
    result.save_all(tmp_path / "out")
    assert re.search(r"G9N.*128\.[45]", (tmp_path / "out/sparky/hncacb.list").read_text())


def test_a_window_that_leaves_amides_out_loses_only_those(tmp_path):
    written(tmp_path)
    for name in "hncacb", "hncaco":
        whole = read_spectrum(tmp_path / f"{name}.ft3")
        third, n, h = whole.axes
        cut = int(np.argmax(h.ppm < 8.8))
        kept = replace(h, size=h.size - cut, first_ppm=h.ppm[cut])
        write_spectrum(Spectrum(whole.read()[..., cut:], (third, n, kept)), whole.path)
    inside = [n for n in amides() if amide(n)[0] < 8.75]
    right, wrong = judged(planeops.assign(planeops.load(tmp_path)))
    assert len(inside) < len(amides()) - 3
    assert set(inside) <= set(right) and not wrong


def test_a_wrong_carbon_reference_is_corrected(tmp_path):
    result = planeops.assign(loaded(tmp_path, experiments=THREE, carbon_error=-2.66))
    assert "corrected" in dict(result.data.calibration)["carbon reference"]
    assert result.data.corrections[0].startswith("The carbon reference is corrected")
    assert judged(result) == (amides(), [])
    assert result.shifts().ppm[7, "CA"] == pytest.approx(SHIFTS.ppm[7, "CA"], abs=0.5)


def test_settings_override_what_is_detected(tmp_path):
    written(tmp_path, settings="disordered = true\ncarbon_correction = 0.5", experiments=THREE)
    with (tmp_path / "planeops.toml").open("a") as toml:
        toml.write("hncacb.sign = -1\nhncacb.noise = 3.0\nhncacb.offset = { H = 0.25 }\n")
    data = planeops.load(tmp_path)
    found = calibration(data, "hncacb")
    assert (data.disordered, data.hncacb.noise, found.sign) == (True, 3.0, -1)
    assert (found.offset[0], found.offset[2]) == (0.25, 0.5)


def test_a_disordered_protein_is_recognised(tmp_path):
    shifts = simulated(LETTERS, disordered=True)
    assert loaded(tmp_path, shifts, experiments=THREE[:2], **SHARP).disordered


def test_a_spectrum_of_another_sample_gets_a_warning_and_is_not_moved(tmp_path):
    written(tmp_path, experiments=THREE)
    replace_spectrum(tmp_path, "cbcaconh", simulated(LETTERS[::-1]))
    data = planeops.load(tmp_path)
    (warning,) = data.warnings
    assert "CBCA(CO)NH" in warning and "different samples" in warning
    assert calibration(data, "cbcaconh").offset[:2] == (0, 0)


def test_an_hsqc_that_matches_no_other_spectrum_is_left_out(tmp_path):
    data = loaded(
        tmp_path, settings="correct = false", experiments=THREE, offsets={"hsqc": {"N": 5}}
    )
    assert "The HSQC is left out" in data.warnings[0] and all_right(data)


def test_a_short_peptides_own_shifts_are_no_error_of_reference(tmp_path):
    data = loaded(tmp_path, simulated("DRVYIHPF"), experiments=THREE, carbon_error=1.3)
    assert dict(data.calibration)["carbon reference"] == "left as recorded"


@pytest.mark.parametrize("sign", [1, -1])
def test_aliased_carbons_are_told_by_their_residues_type(tmp_path, sign):
    written(tmp_path, experiments=THREE)
    for name in THREE[1:]:
        whole = read_spectrum(tmp_path / f"{name}.ft3")
        (third, n, h), values = whole.axes, whole.read()
        size = int(np.argmax(third.ppm < 22))  # alanine's CB wraps around, to where threonine's is
        values[: third.size - size] += sign * values[size:]
        write_spectrum(Spectrum(values[:size], (replace(third, size=size), n, h)), whole.path)
    result = planeops.assign(planeops.load(tmp_path))
    assert not result.data.corrections
    found = result.shifts().ppm
    for residue in 3, 4, 15, 17, 25:
        assert "aliased" not in result.residues[residue].remark
        assert found[residue, "CB"] == pytest.approx(SHIFTS.ppm[residue, "CB"], abs=0.1)


@pytest.mark.parametrize("swapped", [False, True])
def test_the_amides_own_nitrogen_axis_of_an_hnn_is_found(tmp_path, swapped):
    written(tmp_path, experiments=["hsqc", "hnn"], points=POINTS | {"C": POINTS["N"]})
    hnn = read_spectrum(tmp_path / "hnn.ft3")
    if swapped:
        write_spectrum(Spectrum(hnn.read().transpose(1, 0, 2).copy(), hnn.axes), hnn.path)
    assert planeops.load(tmp_path).hnn.order == ((2, 0, 1) if swapped else (2, 1, 0))


def test_without_an_hsqc_a_projection_stands_in(folder, tmp_path):
    for name in "sequence.fasta", "hnco.ft3":
        shutil.copy(folder / name, tmp_path)
    peaks = planeops.load(tmp_path).hsqc.peaks(0.2)
    assert sum(any(is_at(peak, n) for peak in peaks) for n in amides()) >= len(amides()) - 2


@pytest.mark.parametrize(("level", "message"), [(0, "only zeros"), (1, "no peaks stand out")])
def test_an_empty_spectrum_is_refused_by_name(folder, tmp_path, level, message):
    shutil.copy(folder / "sequence.fasta", tmp_path)
    hnco = read_spectrum(folder / "hnco.ft3")
    values = np.random.default_rng(0).normal(0, level, hnco.shape).astype(np.float32)
    write_spectrum(Spectrum(values, hnco.axes), tmp_path / "hnco.ft3")
    with pytest.raises(PlaneopsError, match=f"hnco.ft3.*{message}"):
        planeops.load(tmp_path)
