"""Whatever position an assignment gives out is understood when it comes back."""

import shutil
from dataclasses import replace

import pytest
from planted_shifts import changed
from planted_spectra import SHIFTS, amide, amides, is_at, judged, loaded, written

import planeops
from planeops import Knowledge, Placement, PlaneopsError


def fixing(data, *placements):
    return planeops.assign(
        data, knowledge=Knowledge(fixed=tuple(Placement(*p) for p in placements))
    )


@pytest.fixture(scope="module")
def weak(tmp_path_factory):
    """And the root that the gap search finds for T17."""
    experiments = "hnco", "hncaco", "hncacb", "cbcaconh"
    folder = tmp_path_factory.mktemp("weak")
    data = loaded(folder, strengths={17: 0.08}, noise=0.02, experiments=experiments)
    assert not any(is_at(root, 17) for root in data.roots)
    return data, planeops.assign(data).residues[17].root


def test_an_amide_is_fixed_by_its_place_in_the_hsqc(tmp_path):
    h, n = amide(9)
    later = replace(SHIFTS, ppm=SHIFTS.ppm | {(9, "H"): h - 0.07, (9, "N"): n + 0.6})
    folder = written(tmp_path / "input")
    shutil.copy(written(tmp_path / "later", later, experiments=["hsqc"]) / "hsqc.ft2", folder)
    data = planeops.load(folder)
    given = amide(9, planeops.assign(data).shifts())
    assert given == pytest.approx(amide(9, later), abs=0.03)
    result = fixing(data, (9, given))
    assert judged(result) == (amides(), []) and amide(9, result.shifts()) == pytest.approx(given)
    assert is_at(data.step(given).candidates[0].root, 8)


def test_an_aliased_amide_is_fixed_by_its_true_shift(tmp_path):
    shifts = changed(SHIFTS, {(9, "N"): 106.0})
    data = loaded(tmp_path, shifts, nitrogen_window=(108, 133))
    given = amide(9, planeops.assign(data).shifts())
    assert given[1] == pytest.approx(106, abs=0.1)
    assert "fixed" in fixing(data, (9, given)).why(9).remark


def test_an_amide_from_the_gap_search_is_fixed(weak):
    data, root = weak
    result = fixing(data, (17, (root.H, root.N)))
    assert result.residues[17].root == root and "fixed" in result.why(17).remark


def test_an_amide_from_the_gap_search_is_named_in_the_settings(weak, tmp_path):
    data, root = weak
    folder = shutil.copytree(data.folder, tmp_path / "input")
    with (folder / "planeops.toml").open("a") as file:
        file.write(f"[knowledge]\nfixed = [{{residue = 17, amide = [{root.H:.3f}, {root.N:.2f}]}}]")
    assert any(is_at(each, 17) for each in planeops.load(folder).roots)


def test_an_amide_from_the_gap_search_is_stepped_and_walked_from(weak):
    data, root = weak
    assert data.root(root.H, root.N) == root and is_at(data.step(root).candidates[0].root, 16)
    assert data.walk(root).roots[-1] == root
    assert data.fits([amide(15), amide(16), root, amide(18)])[0].first == 15


def test_a_position_that_no_assignment_gave_is_still_refused(weak):
    with pytest.raises(PlaneopsError, match="No spin system lies within"):
        fixing(weak[0], (17, (11.5, 120)))
    with pytest.raises(PlaneopsError, match="No backbone root"):
        weak[0].step((11.5, 120))
