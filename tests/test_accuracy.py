"""A net under the accuracy. Each floor is two residues below what was reached.

The real lists were tuned on, and the simulated set is drawn from the mapper's own statistics, so
these guard against a change for the worse, and say nothing of how well new data will do.
"""

import csv
import shutil

import numpy as np
import pytest
from planted_spectra import RECORDED, amides, judged, loaded

import planeops
from planeops.protein.expected import draw_shifts
from planeops.simulation.example import IMPERFECT, UBIQUITIN

LISTS = RECORDED.parent / "peaks"
TOLERANCE = 0.03, 0.3  # ppm of H and N


@pytest.mark.skipif(not LISTS.is_dir(), reason="the real peak lists in ../shared are not here")
@pytest.mark.parametrize(
    ("name", "least_right", "most_wrong"),
    [
        ("p3a", 74, 0),
        ("nafar1", 145, 0),
        ("gammac", 145, 0),
        ("dcl1", 66, 3),
        ("clamp", 205, 0),
        ("tm1112", 76, 2),
        ("caskin", 27, 3),
    ],
)
def test_real_lists_are_assigned_as_their_owners_did(tmp_path, name, least_right, most_wrong):
    others = shutil.ignore_patterns("reference.csv", "all_atoms.csv", "cconh.csv", "hcconh.csv")
    folder = shutil.copytree(LISTS / name, tmp_path / name, ignore=others)
    found = planeops.assign(planeops.load(folder)).shifts().array(("H", "N"))
    owners = np.full_like(found, np.nan)
    for row in csv.DictReader((LISTS / name / "reference.csv").read_text().splitlines()):
        owners[int(row["pos"]) - 1] = float(row["H"] or "nan"), float(row["N"] or "nan")
    gaps = np.abs(found - owners - np.nanmedian(found - owners, axis=0))
    right, wrong = (gaps <= TOLERANCE).all(axis=1).sum(), (gaps > TOLERANCE).any(axis=1).sum()
    assert right >= least_right and wrong <= most_wrong


def test_a_weak_uneven_simulated_set_is_mostly_assigned_and_never_wrongly(tmp_path):
    shifts = draw_shifts(planeops.Sequence(UBIQUITIN), np.random.default_rng(1), False)
    experiments = "hsqc", "hnco", "hncacb", "cbcaconh"
    data = loaded(tmp_path, shifts, experiments=experiments, noise=0.07, jitter=0.003, **IMPERFECT)
    right, wrong = judged(planeops.assign(data), shifts)
    assert len(amides(shifts)) == 72
    assert len(right) >= 63 and not wrong
