"""Assigning by the shifts of the same protein in another sample."""

import csv
import shutil

import numpy as np
import pytest
from planted_spectra import (
    LETTERS,
    RECORDED,
    SHIFTS,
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
