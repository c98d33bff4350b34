"""Assigning by the shifts of the same protein in another sample."""

import csv
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from planted_series import FREE, known, listed
from planted_shifts import changed, simulated
from planted_spectra import (
    LETTERS,
    RECORDED,
    SHIFTS,
    amide,
    amides,
    is_at,
    judged,
    needs_recorded,
    written,
)
from planted_systems import shifts_of

import planeops
from planeops import PlaneopsError, Root
from planeops.simulation.example import UBIQUITIN


@pytest.fixture(scope="module")
def hnco(tmp_path_factory):
    return written(tmp_path_factory.mktemp("hnco"), experiments=["hnco"])


def test_an_hnco_alone_is_assigned_by_a_related_list(run, hnco, tmp_path):
    planeops.write_shifts(SHIFTS, tmp_path / "known.nef")
    assert run("assign", hnco, "--related", tmp_path / "known.nef", "-o", tmp_path / "out")[0] == 0
    rows = csv.DictReader((tmp_path / "out" / "assignments.csv").read_text().splitlines())
    sure = [row for row in rows if float(row["probability"] or 0) >= 0.9]
    assert len(sure) >= len(amides()) - 2
    assert all(is_at(Root(float(r["H"]), float(r["N"])), int(r["residue"])) for r in sure)


def test_without_one_it_is_refused_with_both_ways_out(hnco):
    with pytest.raises(PlaneopsError, match=r"cannot link residues.*HNCACB.*--related"):
        planeops.assign(planeops.load(hnco))


def test_the_shifts_of_another_fold_make_nothing_sure(hnco, tmp_path):
    planeops.write_shifts(shifts_of(LETTERS, seed=7), tmp_path / "other.nef")
    result = planeops.assign(planeops.load(hnco, related=tmp_path / "other.nef"))
    assert judged(result) == ([], []) and "clearly match the related shifts" in result.warnings[0]


@needs_recorded
def test_a_recorded_hnco_of_ubiquitin_is_assigned_as_a_third_laboratory_did(tmp_path):
    deposits = RECORDED.parent / "shifts" / "star"
    shutil.copy(RECORDED / "ubiquitin_hnco" / "derived-hnco.ft3", tmp_path)
    (tmp_path / "sequence.fasta").write_text(UBIQUITIN)
    data = planeops.load(tmp_path, related=deposits / "bmr6466_refdb_21.str")
    found = planeops.assign(data).shifts().array(("H", "N"))
    gaps = found - planeops.read_shifts(deposits / "bmr15410_refdb_21.str").array(("H", "N"))[:76]
    gaps -= np.nanmedian(gaps, axis=0)  # the spectrum's N is referenced 0.5 ppm lower
    assert np.isfinite(found[:, 0]).sum() >= 58
    assert (np.abs(gaps) > (0.15, 1.0)).any(axis=1).sum() <= 1


def moved(shifts, scale, seed=0):
    """As in another sample, which is also referenced otherwise."""
    rng, sizes = np.random.default_rng(seed), {"H": (0.08, scale), "N": (-0.7, 6 * scale)}
    ppm = {k: x + rng.normal(*sizes.get(k[1], (0.3, 0.05))) for k, x in shifts.ppm.items()}
    return replace(shifts, ppm=ppm)


def assigned(folder, known, tmp_path):
    planeops.write_shifts(known, tmp_path / "known.nef")
    return planeops.assign(planeops.load(folder, related=tmp_path / "known.nef"))


def test_an_hsqc_alone_is_assigned_from_another_construct(tmp_path):
    folder = written(tmp_path / "input", experiments=["hsqc"])
    mutant = planeops.Sequence("GSH" + LETTERS.replace("Q", "A"), first=98)
    ppm = {(n + 100, atom): x for (n, atom), x in moved(SHIFTS, 0.015).ppm.items()}
    result = assigned(folder, planeops.ShiftList(mutant, ppm), tmp_path)
    right, wrong = judged(result)
    assert len(right) >= len(amides()) - 4 and not wrong
    assert (
        result.residues[LETTERS.index("Q") + 1].remark == "the related shifts have no amide for it"
    )
    assert "from the related shifts" in result.warnings[0]


def test_a_list_is_enough_and_the_known_shifts_supply_the_sequence(run, tmp_path):
    (folder := tmp_path / "input").mkdir()
    listed(FREE, folder / "hsqc.csv")
    related = known(folder / "earlier.csv", FREE + np.array([0.02, 0.1]))
    status, _, said = run("assign", folder, "--related", related, "-o", tmp_path / "out")
    rows = list(csv.DictReader((tmp_path / "out" / "assignments.csv").read_text().splitlines()))
    assert status == 0 and "holds no sequence, so that of" in said
    found = np.array([(float(r["H"]), float(r["N"])) for r in rows if r["H"]])
    assert found == pytest.approx(FREE, abs=0.001)


def test_a_3d_spectrum_makes_it_surer_as_the_advice_says(tmp_path):
    shifts = simulated()
    far = moved(shifts, 0.1)
    alone, more = (
        assigned(written(tmp_path / names[-1], shifts, experiments=names), far, tmp_path)
        for names in (["hsqc"], ["hsqc", "hnco"])
    )
    assert len(judged(more, shifts)[0]) > len(judged(alone, shifts)[0]) + 10
    # Of twenty claims from 0.9 up, one may well be wrong; but not one of the surest.
    assert all(alone.residues[n].probability < 0.99 for n in judged(alone, shifts)[1])
    assert not judged(more, shifts)[1]
    assert re.search("further experiment.*HNCO", alone.warnings[-1])


@pytest.mark.parametrize("names", [["hnco"], ["hncacb", "cbcaconh"]])
def test_an_amide_that_only_the_hsqc_shows_is_placed(tmp_path, names):
    folder = written(tmp_path / "input", experiments=names, strengths={9: 0})
    shutil.copy(written(tmp_path / "whole", experiments=["hsqc"]) / "hsqc.ft2", folder)
    result = assigned(folder, moved(SHIFTS, 0.01), tmp_path)
    assert judged(result) == (amides(), []) and "only the HSQC" in result.residues[9].remark
    result.save_all(tmp_path / "out")
    assert planeops.read_shifts(tmp_path / "out" / "shifts.nef").get(9, "H")


def test_what_the_user_has_fixed_holds(hnco, tmp_path):
    planeops.write_shifts(SHIFTS, tmp_path / "known.nef")
    fixed = planeops.Knowledge(fixed=(planeops.Placement(5, amide(9)),))
    result = planeops.assign(planeops.load(hnco, related=tmp_path / "known.nef"), knowledge=fixed)
    assert is_at(result.residues[5].root, 9) and not is_at(result.residues[9].root, 9)


def test_an_aliased_peak_of_an_hsqc_gets_its_true_shift(tmp_path):
    shifts = changed(SHIFTS, {(9, "N"): 106.0})
    folder = written(tmp_path / "input", shifts, experiments=["hsqc"], nitrogen_window=(108, 133))
    found = assigned(folder, moved(shifts, 0.01), tmp_path).shifts()
    assert amide(9, found) == pytest.approx(amide(9, shifts), abs=0.05)


def test_a_list_of_carbons_alone_makes_nothing_of_an_hsqc_sure(tmp_path):
    carbons = replace(SHIFTS, ppm={k: x for k, x in SHIFTS.ppm.items() if k[1][0] == "C"})
    result = assigned(written(tmp_path / "input", experiments=["hsqc"]), carbons, tmp_path)
    assert judged(result) == ([], []) and "clearly match" in result.warnings[0]
