"""Names and axes are judged by the peaks. Lists stand in where no plane is looked at."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from planted_lists import FIVE, MIRRORED, SHIFTS, assert_right, listed
from planted_spectra import amide, amides, is_at, judged, written

import planeops
from planeops.spectra.formats import read_spectrum, write_spectrum
from planeops.spectra.spectrum import Spectrum


def test_sound_lists_are_not_corrected(tmp_path):
    data = listed(tmp_path)
    assert data.corrections == data.warnings == ()


def test_numbered_lists_are_known_by_their_peaks(tmp_path):
    data = listed(tmp_path, {name: 11 + k for k, name in enumerate(FIVE)})
    assert "14.csv is the HNCACB, by its peaks." in data.corrections and len(data.corrections) == 5
    assert_right(data)


def test_exchanged_names_are_put_right_and_said(tmp_path):
    data = listed(
        tmp_path, dict(zip(FIVE, ["hsqc", "hncaco", "hnco", "cbcaconh", "hncacb"], strict=True))
    )
    assert sum("is named for the" in text for text in data.corrections) == 4
    assert assert_right(data).shifts().ppm[7, "C"] == pytest.approx(SHIFTS.ppm[7, "C"], abs=0.1)


def test_a_list_of_cb_alone_moves_no_ca(tmp_path):
    names = {"hsqc": "hsqc", "hnca": "hnca", "hncoca": "hncoca", "hncb": "hncacb"}
    data = listed(tmp_path, names)
    assert "HN(CA)CB" in data.corrections[0]
    assert assert_right(data).shifts().ppm[7, "CA"] == pytest.approx(SHIFTS.ppm[7, "CA"], abs=0.1)


@pytest.mark.parametrize(
    ("error", "said"),
    [
        ((2, MIRRORED), "13C axis was reversed about 43.0 ppm"),
        ((2, lambda ppm: ppm + 13), "13C axis was off by +13.0 ppm"),
        ((2, lambda ppm: 43 + 2 * (ppm - 43)), "13C axis needed its width times 0.5"),
        ((1, lambda ppm: 236 - ppm), "15N axis was reversed about 118.0 ppm"),
    ],
)
def test_one_lists_error_is_corrected_by_the_others(tmp_path, error, said):
    data = listed(tmp_path, cbcaconh=error)
    (corrected,) = data.corrections
    assert corrected.startswith("cbcaconh.csv") and said in corrected
    assert_right(data)


def test_an_error_that_all_share_is_found_by_what_proteins_look_like(tmp_path):
    data = listed(tmp_path, **dict.fromkeys(FIVE, (1, lambda ppm: 236 - ppm)))
    assert len(data.corrections) == 5 and all(
        "15N axis was reversed" in each for each in data.corrections
    )
    assert_right(data, within=(0.02, 1.5))  # a list does not tell where its mirror was


def test_a_setting_forbids_a_correction(tmp_path):
    data = listed(tmp_path, settings="spectra.cbcaconh.correct = false", cbcaconh=(2, MIRRORED))
    assert not any("axis" in text for text in data.corrections)


def test_magnitudes_are_not_taken_for_signs(tmp_path):
    assert_right(listed(tmp_path, hncacb=(3, np.abs)))


def test_nitrogen_that_the_3d_lists_alias_is_put_where_the_hsqc_has_it(tmp_path):
    assert sum(not 109 < amide(n, SHIFTS)[1] < 128 for n in amides(SHIFTS)) >= 3
    aliased = 1, lambda ppm: 109 + (ppm - 109) % 19
    assert_right(listed(tmp_path, **dict.fromkeys(FIVE[1:], aliased)))


def test_trosy_peaks_are_corrected_in_shifts_but_not_in_positions(tmp_path):
    result = assert_right(listed(tmp_path, settings="trosy = true\nfield_mhz = 600"))
    root, shifts = result.residues[7].root, result.shifts().ppm
    assert shifts[7, "H"] - root.H == pytest.approx(0.0775, abs=0.001)
    assert shifts[7, "N"] - root.N == pytest.approx(-0.765, abs=0.01)
    assert "TROSY" in dict(result.data.calibration)


@pytest.mark.parametrize(
    ("offset", "setting", "corrected"),
    [
        ((-0.0775, 0.765), "", False),
        ((-0.0775, 0.765), "trosy = true", False),
        ((-0.12, 0.5), "", False),  # and referenced otherwise
        ((0.1, 0.0), "", False),  # nothing tells
        ((0.0, 0.0), "", True),  # the HSQC lies on TROSY peaks, so is one
    ],
)
def test_trosy_is_corrected_only_if_the_hsqc_is_trosy(tmp_path, offset, setting, corrected):
    names = {"hsqc": "hsqc", "hncacb": "trosy_hncacb", "cbcaconh": "trosy_cbcaconh"}
    moved = dict.fromkeys(("hncacb", "cbcaconh"), (slice(2), lambda ppm: ppm + offset))
    result = assert_right(listed(tmp_path, names, f"field_mhz = 600\n{setting}", **moved))
    added = result.shifts().ppm[7, "N"] - SHIFTS.ppm[7, "N"]
    assert added == pytest.approx(-0.765 if corrected else 0, abs=0.05)
    assert "TROSY" in dict(result.data.calibration)


def test_a_list_that_ruins_the_fit_is_blamed_and_not_the_sequence(tmp_path, briefly):
    shuffled = 2, np.random.default_rng(0).permutation
    result = planeops.assign(
        listed(tmp_path, ("hsqc", "hncacb", "hnca", "cbcaconh"), hncacb=shuffled)
    )
    assert not judged(result, SHIFTS)[1]
    assert not any(text.startswith("The sequence") for text in result.warnings)


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        (lambda values: np.roll(values[::-1], 1, axis=0), "-neg"),
        (lambda values: np.roll(values, len(values) // 2, axis=0), "-alt"),
    ],
)
def test_a_spectrum_is_corrected_in_memory_and_its_list_lands_on_the_file(tmp_path, change, remedy):
    folder = written(tmp_path / "in", experiments=["hsqc", "hncacb", "cbcaconh"])
    sound = read_spectrum(folder / "cbcaconh.ft3")
    misprocessed = Spectrum(change(sound.read()).copy(), sound.axes)
    write_spectrum(misprocessed, sound.path)
    result = planeops.assign(data := planeops.load(folder))
    (corrected,) = data.corrections
    assert "cbcaconh.ft3" in corrected and remedy in corrected
    assert judged(result) == (amides(), [])
    plane = data.cbcaconh.plane(CB=result.shifts().ppm[3, "CB"])
    assert any(is_at(peak, 4) for peak in plane.peaks()[:2])
    result.save_all(tmp_path / "out")
    values = misprocessed.read()
    for line in (tmp_path / "out/sparky/cbcaconh.list").read_text().splitlines()[2:]:
        ppm = map(float, line.split()[1:4])
        point = tuple(
            round((x - a.first_ppm) / a.step_ppm) % a.size
            for a, x in zip(sound.axes, ppm, strict=True)
        )
        assert values[point] > 0.1


def test_an_experiment_that_cannot_be_used_is_passed_over_with_a_word(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    hsqc = read_spectrum(folder / "hsqc.ft2")
    shutil.copy(folder / "hnco.ft3", tmp_path / "hnco_hbond.ft3")
    carbon = replace(hsqc.axes[0], nucleus="13C", mhz=hsqc.axes[1].mhz * 0.25145)
    write_spectrum(Spectrum(hsqc.read(), (carbon, hsqc.axes[1])), tmp_path / "17.ft2")
    notes = [text for subject, text in planeops.load(tmp_path).calibration if subject == "note"]
    assert [sum(name in note for note in notes) for name in ("hnco_hbond", "17.ft2")] == [1, 1]
