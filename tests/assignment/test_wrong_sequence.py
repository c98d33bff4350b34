"""A sequence that repeats itself, or is not quite the sample's."""

import re

import numpy as np
import planted_systems
import pytest
from planted_lists import FIVE, LETTERS, SHIFTS, assert_right, listed
from planted_shifts import simulated
from planted_spectra import amides, judged

import planeops
from planeops.mapping.mapper import METHODS


def test_a_repeat_is_named_as_the_cause_of_doubt_and_the_labelled_copy_settles_it(tmp_path):
    result = planeops.assign(listed(tmp_path, letters=2 * LETTERS))
    assert not any(each.probability >= 0.9 for each in result.residues.values())
    (said,) = result.warnings
    assert "residues 1 to 60 repeats from 61 to 120" in said and '`labelled = ["1-60"]`' in said
    assert all("repeats" in each.remark for each in result.residues.values() if each.root)
    known = planeops.Knowledge(labelled=range(61, 121))
    second = planeops.assign(result.data, knowledge=known)
    assert [n - 60 for n, r in second.residues.items() if r.probability > 0.9] == amides(SHIFTS)
    first = assert_right(
        listed(tmp_path, FIVE, 'knowledge.labelled = ["1-60"]', letters=2 * LETTERS)
    )
    assert repr(first).startswith("58 of 58") and first.residues[70].remark == "it is not labelled"
    first.save_all(tmp_path / "out")
    assert "58 of 58" in re.sub("<[^>]*>", "", (tmp_path / "out" / "report.html").read_text())
    with pytest.raises(planeops.PlaneopsError, match="residue 200 is outside"):
        listed(tmp_path, FIVE, 'knowledge.labelled = ["1-200"]')


def test_a_labelled_stretch_given_as_text_in_python_is_refused():
    with pytest.raises(planeops.PlaneopsError, match="takes residue numbers"):
        planeops.Knowledge(labelled="1-60")


@pytest.mark.parametrize(
    ("letters", "said"),
    [
        (LETTERS[:22] + "T" + LETTERS[23:], "the type of T23"),
        (LETTERS[:24] + "S" + LETTERS[24:], "Between D24 and E26 the sequence has one residue"),
        (LETTERS[:24] + LETTERS[25:], "Check the sequence there"),
    ],
)
def test_an_error_in_the_sequence_is_placed(tmp_path, letters, said):
    result = planeops.assign(listed(tmp_path, letters=letters))
    assert sum(said in text for text in result.warnings) == 1
    assert sum(each.probability >= 0.9 for each in result.residues.values()) >= 54


def test_a_residue_of_another_type_may_be_a_proline(tmp_path):
    rng, shifts = np.random.default_rng(0), simulated("GPAM" + LETTERS[2:])
    rest = "".join(rng.choice(list("ADEKLNSTV")) if rng.random() < 0.3 else a for a in LETTERS[2:])
    result = planeops.assign(listed(tmp_path, shifts=shifts, letters="SASM" + rest))
    right, wrong = judged(result, shifts)
    assert len(right) > 50 and not wrong


def test_a_homologues_sequence_gives_no_wrong_claim(tmp_path):
    rng = np.random.default_rng(0)
    letters = "".join(rng.choice(list("ADEKLNSTV")) if rng.random() < 0.35 else a for a in LETTERS)
    right, wrong = judged(planeops.assign(listed(tmp_path, letters=letters)), SHIFTS)
    assert len(right) > 50 and not wrong


@pytest.mark.parametrize("method", METHODS)
def test_a_shuffled_sequence_gets_no_claim_from_any_method(tmp_path, method, briefly):
    shifts = planted_systems.shifts_of(planted_systems.LETTERS)
    shuffled = "".join(np.random.default_rng(0).permutation(list(planted_systems.LETTERS)))
    result = planeops.assign(listed(tmp_path, shifts=shifts, letters=shuffled), method=method)
    assert max(r.probability for r in result.residues.values()) < 0.9
    assert "does not fit" in result.warnings[0]
