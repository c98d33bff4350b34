from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from planted_spectra import RECORDED, SHIFTS, amides, is_at, judged, loaded, needs_recorded

import planeops


def test_each_amide_has_one_root_and_side_chains_are_set_aside(data):
    backbone = [root for root in data.roots if root.kind == "backbone"]
    assert [sum(is_at(root, n) for root in backbone) for n in amides()] == [1] * len(backbone)
    kinds = Counter(root.kind for root in data.roots)
    assert (kinds["Asn/Gln NH2"], kinds["Trp NH"], kinds["Arg NH"]) == (4, 1, 1)


def replaced(ppm, missing):
    return replace(SHIFTS, ppm={k: x for k, x in (SHIFTS.ppm | ppm).items() if k != missing})


@pytest.mark.parametrize("gap", [0.015, 0.03])
def test_clear_peaks_get_a_root_though_the_hnco_has_only_one_on_their_shoulder(tmp_path, gap):
    beside = {(16, "H"): SHIFTS.ppm[8, "H"] + gap, (16, "N"): SHIFTS.ppm[8, "N"] + 10 * gap}
    shifts = replaced(beside, missing=(7, "C"))
    data = loaded(tmp_path, shifts, strengths={8: 2.5, 16: 0.5})
    assert sum(is_at(root, 8, shifts, within=(0.005, 0.05)) for root in data.roots) == 1


@pytest.mark.parametrize("share", [0.08, 0.15])
def test_a_weak_amide_under_a_strong_one_keeps_a_root_of_its_own(tmp_path, share):
    under = {(25, "H"): SHIFTS.ppm[6, "H"] + 0.002, (25, "N"): SHIFTS.ppm[6, "N"] + 0.02}
    shifts = replaced(under, missing=(24, "C"))
    result = planeops.assign(loaded(tmp_path, shifts, strengths={6: 6, 25: 6 * share}))
    right, wrong = judged(result, shifts)
    assert {6, 25} <= set(right) and not wrong


def test_an_amide_that_looks_paired_with_an_nh2_is_backbone_by_its_third_carbon(tmp_path):
    ppm = SHIFTS.ppm
    nh2 = {(29, "ND2"): 113.0, (29, "HD21"): 7.4, (29, "HD22"): 6.8}
    alike = {(29, "CG"): ppm[7, "C"], (29, "CA"): ppm[7, "CA"], (8, "H"): 7.85, (8, "N"): 113.0}
    shifts = replaced(nh2 | alike | {(8, "CB"): 44.5}, missing=(8, "CA"))
    roots = loaded(tmp_path, shifts).roots
    assert [root.kind for root in roots if is_at(root, 8, shifts)] == ["backbone"]
    assert sum(root.kind == "Asn/Gln NH2" for root in roots) == 4


def test_two_amides_of_one_nitrogen_shift_are_no_nh2_if_their_carbonyls_differ(tmp_path):
    places = {(8, "H"): 7.83, (8, "N"): 109.2, (16, "H"): 7.2, (16, "N"): 109.2}
    shifts = replaced(places | {(15, "C"): SHIFTS.ppm[7, "C"] + 0.2}, missing=None)
    roots = loaded(tmp_path, shifts, experiments=["hnco"]).roots
    kinds = [root.kind for n in (8, 16) for root in roots if is_at(root, n, shifts)]
    assert kinds == ["backbone", "backbone"]


@needs_recorded
@pytest.mark.parametrize(
    ("name", "peaks"), [("isdc_hnco", 130), ("ubiquitin_hnco/derived-hnco.ft3", 72)]
)
def test_a_recorded_hnco_gives_about_its_number_of_peaks(tmp_path, name, peaks):
    (tmp_path / "sequence.fasta").write_text("MSTAYKDLGEVRNFAITQSGWLKDEAHV" * 3)
    (tmp_path / "planeops.toml").write_text(f"spectra.hnco = '{(RECORDED / name).as_posix()}'")
    data = planeops.load(tmp_path)
    roots = [root for root in data.roots if root.kind == "backbone"]
    assert len(roots) == pytest.approx(peaks, rel=0.15)
    tops = np.array([np.abs(data.hnco.trace(root.H, root.N)).max() for root in roots])
    assert (tops > 5).mean() > 0.97
