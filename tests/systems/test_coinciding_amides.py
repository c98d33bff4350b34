"""Two amides at one place: a peak there may be either's."""

import numpy as np
import pytest
from planted_lists import SHIFTS, listed
from planted_shifts import changed

import planeops
from planeops.api.data import sample_of

TWINS = 7, 24


def coinciding(folder, files):
    shifts = changed(SHIFTS, {(TWINS[1], atom): SHIFTS.ppm[TWINS[0], atom] for atom in "HN"})
    return listed(folder, files, shifts=shifts)


@pytest.mark.parametrize("told", [(), ("hncaco",)])
def test_their_carbonyls_are_given_only_if_a_link_tells_whose_they_are(tmp_path, told):
    result = planeops.assign(coinciding(tmp_path, ("hsqc", "hnco", "hncacb", "cbcaconh", *told)))
    assert min(result.residues[n].probability for n in TWINS) > 0.9
    given = {n: ppm for (n, atom), ppm in result.shifts().ppm.items() if atom == "C"}
    assert all(ppm == pytest.approx(SHIFTS.ppm[n, "C"], abs=0.15) for n, ppm in given.items())
    assert len(given) > 50 and [n - 1 in given for n in TWINS] == [bool(told)] * 2


def test_reading_the_same_peak_does_not_link_them(tmp_path):
    evidence = sample_of(coinciding(tmp_path, ("hsqc", "hncacb", "cbcaconh"))).evidence
    gaps = np.abs(evidence.positions - [SHIFTS.ppm[TWINS[0], atom] for atom in "HN"])
    first, second, *_ = np.flatnonzero((gaps < (0.01, 0.1)).all(axis=1))
    assert evidence.links[first, second] < -3 and np.median(evidence.links) == pytest.approx(0)
