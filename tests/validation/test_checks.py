from dataclasses import replace

import numpy as np
import pytest
from planted_shifts import DEPOSITED, changed, moved, needs_deposited, offset, simulated

from planeops.errors import PlaneopsError
from planeops.exchange.shift_lists import read_shifts
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.validation import Thresholds, placement, validate
from planeops.validation.secondary import secondary_structure
from planeops.validation.similarity import degeneracy_lengths, similar_stretches
from planeops.validation.statistics import Statistic, protonated

CLEAN = simulated()
LYS = 6


def found(shifts, residue, check, **options):
    return [f for f in validate(shifts, **options).findings[residue] if f.check == check]


@pytest.mark.parametrize(
    ("ppm", "mean", "sd", "probability"),
    [
        (32.7, 24.91, 1.31, "2.7383e-09"),
        (0.82, 3.64, 0.36, "4.7510e-15"),
        (0.82, 3.63, 0.40, "2.1407e-12"),
        (29.1, 179.68, 1.17, "0.0000e+00"),
        (3.31, 2.32, 0.29, "6.4065e-04"),
        (41.1, 32.66, 1.91, "9.9228e-06"),
        (42.7, 28.78, 1.39, "1.3177e-23"),
    ],
)
def test_chi_square_probabilities_are_those_of_the_papers_figure_1(ppm, mean, sd, probability):
    assert f"{Statistic(mean, sd).probability(ppm):.4e}" == probability


@needs_deposited
def test_we_flag_what_the_bmrbs_own_report_flags():
    theirs = {53, 67, 68, 93, 114, 121, 136, 148}
    ours = set(validate(read_shifts(DEPOSITED / "avs/bmr28061_3.str")).flagged)
    assert len(ours & theirs) >= 6
    assert len(ours - theirs) <= 5


def test_a_right_list_is_consistent_and_complete():
    result = validate(CLEAN)
    assert {result.status(n) for n in CLEAN.sequence.numbers} == {"consistent"}
    assert result.warnings == []
    assert {each.kind: each.share for each in result.completeness} == dict.fromkeys(
        ["H", "N", "CA", "CB", "C", "HA"], 1
    )


def test_a_rare_shift_is_suspicious_and_one_out_of_range_misassigned():
    rare, wild = (changed(CLEAN, {(LYS, "CG"): ppm}) for ppm in (30.0, 45.0))
    assert [f.status for f in found(rare, LYS, "shift")] == ["suspicious"]
    assert [f.status for f in found(wild, LYS, "shift")] == ["misassigned"]
    assert not found(rare, LYS, "shift", thresholds=Thresholds(shift=1e-9))


def test_a_carbonyl_that_the_bmrbs_statistics_allow_is_judged_by_its_residue():
    true = simulated(disordered=True)
    result = validate(changed(true, {(4, "C"): true.ppm[4, "C"] - 3}))
    assert [finding.check for finding in result.findings[4]] == ["carbonyl"]
    assert float(result.reason(4).split()[-1][:-1]) == pytest.approx(true.ppm[4, "C"], abs=0.6)
    assert 4 not in validate(true).flagged


def test_a_methyl_is_reported_once():
    shifts = changed(CLEAN, {(4, f"HB{k}"): 0.0 for k in (1, 2, 3)})
    assert [f.reason[:8] for f in found(shifts, 4, "shift")] == ["HB* 0.00"]


def test_unknown_and_duplicate_atoms_are_named():
    shifts = replace(changed(CLEAN, {(9, "CB"): 30.0}), duplicates=(((4, "CA"), 50.0),))
    assert found(shifts, 9, "name")[0].reason == "Gly has no atom CB"
    assert "CA is listed twice" in found(shifts, 4, "name")[0].reason


def test_misnamed_carbons_are_suspicious_and_foreign_ones_mistyped():
    lysine = {(LYS, "CA"): 56.6, (LYS, "CB"): 32.7}
    misnamed = changed(CLEAN, lysine | {(LYS, "CG"): 29.0, (LYS, "CD"): 42.0})
    assert [f.status for f in found(misnamed, LYS, "type")] == ["suspicious"]
    threonine = changed(CLEAN, {(LYS, "CA"): 62.0, (LYS, "CB"): 70.0})
    assert [f.status for f in found(threonine, LYS, "type")] == ["misassigned"]
    assert validate(threonine).possible_types[LYS][0] == "T"


def test_a_broken_order_rule_is_given_with_its_consistency():
    shifts = changed(CLEAN, {(5, "CA"): 39.0, (5, "CB"): 58.0})
    assert "CA is below CB (rule of consistency" in found(shifts, 5, "order")[0].reason


@pytest.mark.parametrize("fraction", [0.5, 1.0])
def test_deuteration_is_corrected_in_proportion(fraction):
    lone = ShiftList(Sequence("K"), {(1, "CG"): 24.0, (1, "C"): 176.0})
    assert protonated(lone, fraction).ppm == {(1, "CG"): 24.0 + 1.225 * fraction, (1, "C"): 176.0}
    deuterated = protonated(CLEAN, -fraction)
    assert validate(deuterated, deuteration=fraction).corrected.ppm == pytest.approx(CLEAN.ppm)


def test_unstated_deuteration_is_suggested():
    assert "deuterated" in validate(protonated(CLEAN, -1)).warnings[0]


def test_offsets_give_warnings_and_no_flags():
    result = validate(offset(CLEAN, C=2.66, N=-4.0, H=0.5))
    expected = {"H": (0.5, 0.1), "N": (-4.0, 0.9), "CA/CB": (2.66, 0.25), "C'": (2.66, 0.4)}
    for each in result.offsets:
        assert each.ppm == pytest.approx(expected[each.nuclei][0], abs=expected[each.nuclei][1])
    assert (len(result.warnings), result.flagged) == (4, [])


def test_an_exchange_that_typing_allows_is_caught_with_its_partner():
    # Phe and Asn lie on each other's lists of types.
    shifts = moved(simulated(disordered=True), {13: 14, 14: 13})
    assert not found(shifts, 13, "type") + found(shifts, 14, "type")
    assert "exchanged with those of F14" in found(shifts, 13, "place")[0].reason
    assert validate(shifts).flagged == [13, 14]


@pytest.mark.parametrize("block", [1000, 30])
def test_a_stretch_out_of_register_is_sent_home(monkeypatch, block):
    monkeypatch.setattr(placement, "BLOCK", block)
    shifts = moved(CLEAN, {n: n + 1 for n in range(38, 45)})
    assert validate(shifts).flagged == list(range(39, 46))
    assert "best at K41" in found(shifts, 42, "place")[0].reason


def test_segments_end_at_weak_links():
    result = validate(changed(CLEAN, {(20, "H"): None, (40, "CB"): None}))
    assert [each.residues for each in result.segments] == [range(1, 20), range(20, 58)]
    assert all(each.status == "consistent" and each.ratio > 1000 for each in result.segments)
    assert (result.linkage[39], result.linkage[40], result.linkage.get(19)) == (4, 3, None)


def test_a_segment_in_a_repeat_is_uncertain_until_its_twin_is_taken():
    shifts = simulated("MGTSAGWPAGTSAGVLK")
    alone = validate(shifts.only([3, 4, 5]))
    assert (alone.segments[0].alternatives[0], alone.segments[0].ratio) == (11, 1)
    assert alone.status(4) == "uncertain"
    beside = validate(shifts.only([3, 4, 5, *range(8, 18)]))
    assert (beside.segments[0].status, beside.status(4)) == ("suspicious", "consistent")


def test_similar_stretches_set_the_degeneracy_length():
    stretches = similar_stretches(Sequence("GTSEATTTGTSQA", first=10), 0.5)
    assert {(s.residues, s.other) for s in stretches[:2]} == {
        (range(10, 15), 18),
        (range(18, 23), 10),
    }
    assert degeneracy_lengths(stretches)[12] == 5


def test_missing_shifts_and_overlaps_are_listed():
    twin = {(30, atom): CLEAN.ppm[10, atom] for atom in "HN"}
    result = validate(changed(CLEAN, {(7, "CB"): None} | twin))
    assert [each.missing for each in result.completeness if each.missing] == [((7, "CB"),)]
    assert 30 in result.overlaps[10]


def test_a_shift_is_doubted_only_if_no_amide_shows_it():
    signal = {(4, "CA"): 0.5, (5, "CA"): 0.5}
    result = validate(CLEAN, signal=signal, sequential={(5, "CA"): 9.0})
    assert (result.flagged, result.reason(4)) == ([4], "no signal at CA")


def test_the_index_finds_a_helix_and_a_strand():
    coil = simulated(disordered=True)
    effect = {"CA": 3.0, "C": 2.0, "HA": -0.4}
    signs = dict.fromkeys(range(11, 19), 1) | dict.fromkeys(range(31, 36), -1)
    ppm = {(n, a): x + signs.get(n, 0) * effect.get(a, 0) for (n, a), x in coil.ppm.items()}
    expected = "C" * 10 + "H" * 8 + "C" * 12 + "E" * 5 + "C" * 22
    assert secondary_structure(replace(coil, ppm=ppm)) == expected


@pytest.mark.parametrize("letters", ["A", "XP", "GAS"])
@pytest.mark.parametrize("ppm", [{}, {(1, "H"): 8.0}, {(1, "CA"): 800.0}])
def test_next_to_nothing_can_be_validated(letters, ppm):
    with np.errstate(divide="raise", invalid="raise"):
        result = validate(ShiftList(Sequence(letters), ppm))
    assert result.status(1) != "consistent"


def test_impossible_settings_are_refused():
    with pytest.raises(PlaneopsError, match="fraction from 0 to 1"):
        validate(CLEAN, deuteration=70)
    with pytest.raises(PlaneopsError, match="types is 99"):
        Thresholds(types=99)
