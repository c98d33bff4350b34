"""A sound folder is left alone, however odd its sample."""

from dataclasses import replace

import numpy as np
import pytest
from planted_lists import FIVE, MIRRORED, SHIFTS, assert_right, listed, peaks_of
from planted_shifts import changed, offset
from planted_spectra import amides, judged

import planeops
from planeops.calibration import axis_errors, identity
from planeops.protein.coil import ATOMS
from planeops.protein.expected import STATES, expect

CA_ONLY = "hsqc", "hnco", "hnca", "hncoca"


def helical():
    expected, rng, ppm = expect(SHIFTS.sequence), np.random.default_rng(0), {}
    for k, n in enumerate(SHIFTS.sequence.numbers):
        row = np.argmax((expected.residue == k) & (expected.state == STATES.index("helix")))
        drawn = rng.multivariate_normal(np.nan_to_num(expected.centre[row]), expected.scale[row])
        ppm |= {
            (n, atom): x for atom, x in zip(ATOMS, drawn, strict=True) if (n, atom) in SHIFTS.ppm
        }
    return replace(SHIFTS, ppm=ppm)


def carbon_errors(result, shifts, atom):
    return np.array(
        [x - shifts.ppm[key] for key, x in result.shifts().ppm.items() if key[1] == atom]
    )


@pytest.mark.parametrize("files", [CA_ONLY, FIVE])
def test_helices_are_no_error_of_reference(tmp_path, files):
    result = planeops.assign(listed(tmp_path, files, shifts=(shifts := helical())))
    assert not result.data.corrections and len(judged(result, shifts)[0]) > 45
    assert max(np.abs(carbon_errors(result, shifts, atom)).max() for atom in ("CA", "C")) < 0.3
    assert not any("referencing" in text for text in result.validation.warnings)
    said = dict(result.data.calibration)["carbon reference"]
    assert ("without CB" in said) == (files == CA_ONLY)


def test_cb_shows_a_wrong_reference_in_a_helical_protein(tmp_path):
    result = planeops.assign(listed(tmp_path, shifts=offset(helical(), C=-2.66)))
    assert result.data.corrections[0].startswith("The carbon reference")
    for atom in "CA", "CB", "C":
        assert carbon_errors(result, helical(), atom).mean() == pytest.approx(0, abs=0.3)


def test_carbonyls_with_a_wrong_reference_of_their_own_are_corrected_alone(tmp_path):
    high = 2, lambda ppm: ppm + 2.66
    result = assert_right(listed(tmp_path, hnco=high, hncaco=high))
    assert carbon_errors(result, SHIFTS, "C").mean() == pytest.approx(0, abs=0.4)
    assert carbon_errors(result, SHIFTS, "CA").mean() == pytest.approx(0, abs=0.05)


def test_carbonyls_are_not_corrected_alone_for_an_error_that_ca_and_cb_partly_share(tmp_path):
    high = 2, lambda ppm: ppm + 1.2
    data = listed(tmp_path, shifts=offset(SHIFTS, C=0.8), hnco=high, hncaco=high)
    assert not data.corrections
    assert any("C' shifts read" in text for text in planeops.assign(data).validation.warnings)


def test_a_correction_that_the_assignment_does_not_bear_out_is_named_and_not_made(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(axis_errors, "FLIP_COST", -500)  # calibration now suspects every axis
    data = listed(tmp_path, ("hsqc", "hnco", "hncacb"))
    assert not data.corrections
    assert "hnco.csv looks as if the 13C axis was" in f"{data!r}{data.warnings}"
    assert np.abs(carbon_errors(assert_right(data), SHIFTS, "C")).max() < 0.2


def test_a_name_is_kept_unless_the_assignment_is_better_with_another(tmp_path, monkeypatch):
    monkeypatch.setattr(identity, "NAMED", -500)  # calibration now distrusts every name
    data = listed(tmp_path, ("hsqc", "hnco", "hncacb"))
    assert not data.corrections
    assert "hncacb.csv looks as if it were" in f"{data!r}{data.warnings}"
    assert_right(data)


def test_a_correction_is_said_to_be_confirmed_and_no_odds_are_quoted(tmp_path):
    (said,) = listed(tmp_path, cbcaconh=(2, MIRRORED)).corrections
    assert "The assignment is clearly better" in said and "odds" not in said


def test_with_nothing_to_assign_only_another_spectrum_can_show_an_error(tmp_path):
    mirrored = 1, lambda ppm: 236 - ppm
    files = "hsqc", "hnco", "cbcaconh"
    data = listed(tmp_path, files, cbcaconh=(2, MIRRORED))
    assert not data.corrections and "no assignment can confirm that" in data.warnings[-1]
    (said,) = listed(tmp_path, files, hnco=mirrored).corrections
    assert said.startswith("hnco.csv: the 15N axis was reversed")


def test_a_list_that_was_picked_too_low_is_used_as_it_is(tmp_path):
    rng = np.random.default_rng(0)
    noise = rng.uniform([6.5, 102, 14, 0.03], [9.8, 134, 74, 0.05], (900, 4))
    noise[:, 3] *= rng.choice([-1, 1], len(noise))
    data = listed(tmp_path, hncacb=np.vstack([peaks_of("hncacb"), noise]))
    assert not data.corrections and not any("Few amides" in text for text in data.warnings)
    assert_right(data)


@pytest.mark.parametrize(("kelvin", "said"), [(8, "have moved"), (25, "No shift is taken")])
def test_carbonyls_of_a_warmer_sample_are_given_only_to_their_own_amides(tmp_path, kelvin, said):
    rng, moves = np.random.default_rng(0), {"H": (-0.0045, 0.0023), "N": (-0.01, 0.012)}
    atoms = [(n, atom) for n in amides(SHIFTS) for atom in "HN"]
    warm = changed(SHIFTS, {k: SHIFTS.ppm[k] + kelvin * rng.normal(*moves[k[1]]) for k in atoms})
    result = assert_right(listed(tmp_path, **{k: peaks_of(k, warm) for k in ("hnco", "hncaco")}))
    errors = carbon_errors(result, SHIFTS, "C")
    assert said in result.warnings[0] and (np.abs(errors) < 0.3).all()
    assert len(errors) > 45 if kelvin < 10 else not len(errors)


def test_carbonyls_are_given_only_on_a_scale_that_is_known(tmp_path):
    errors = dict.fromkeys(("hnco", "hncaco"), (2, lambda ppm: 2 * 174 - ppm))
    result = assert_right(listed(tmp_path, **errors))
    assert "their scale is only an estimate" in result.warnings[-1]
    assert not len(carbon_errors(result, SHIFTS, "C"))
    found = carbon_errors(assert_right(listed(tmp_path, hnco=errors["hnco"])), SHIFTS, "C")
    assert len(found) > 50 and np.abs(found).max() < 0.2
