import csv
import re

import numpy as np
import pytest
from planted_side_chains import BACKBONE, RELAYED, SHIFTS, judged, listed, reachable, recorded
from planted_spectra import amide
from planted_spectra import judged as judged_amides

import planeops
from planeops.api.result import protein_of
from planeops.assignment.side_chains.labels import labelled_peaks
from planeops.protein.side_chains import of_groups, with_groups


def assigned(folder):
    return planeops.assign(planeops.load(folder))


def of(found, residue):
    return {shift.atom: shift for shift in found if shift.residue == residue}


@pytest.fixture(scope="module")
def from_spectra(tmp_path_factory):
    """Under numbers for names, and with the CH2 of the HBHA(CO)NH inverted."""
    folder = recorded(tmp_path_factory.mktemp("spectra"), methylene_sign=-1)
    (folder / "planeops.toml").unlink()
    for number, name in enumerate(RELAYED):
        (folder / f"{name}.ft3").rename(folder / f"{number}.ft3")
    return assigned(folder)


@pytest.fixture(scope="module")
def from_lists(tmp_path_factory):
    return assigned(listed(tmp_path_factory.mktemp("lists")))


@pytest.mark.parametrize("source", ["from_spectra", "from_lists"])
def test_most_atoms_are_named_and_next_to_none_wrongly(source, request):
    result = request.getfixturevalue(source)
    right, wrong = judged(result.side_chains)
    assert len(right) > 0.8 * reachable() and len(wrong) < 0.03 * len(right)
    assert not judged_amides(result, SHIFTS)[1] and not result.warnings


def test_the_spectra_are_known_by_their_content(from_spectra):
    files = {name: source.spectrum.path.name for name, source in from_spectra.data.spectra.items()}
    assert [files[name] for name in RELAYED] == ["0.ft3", "1.ft3", "2.ft3"]


def test_hb_is_no_longer_unexplained(from_spectra):
    assert not [peak for peak in from_spectra.unexplained if peak.experiment in RELAYED]


def test_without_these_spectra_there_are_no_side_chains(result):
    assert result.side_chains == ()
    assert {atom for _, atom in result.shifts().ppm} == {"H", "N", "CA", "CB", "C"}


def test_only_a_tocsy_shows_the_residue_before_a_proline(from_lists, tmp_path):
    assert SHIFTS.sequence.aa(13) == "P" and not of(from_lists.side_chains, 12)
    found = of(assigned(listed(tmp_path, (*BACKBONE, "tocsy"))).side_chains, 12)
    assert found["HA"].ppm == pytest.approx(SHIFTS.ppm[12, "HA"], abs=0.02)


def test_an_hb_that_could_be_hg_is_doubted_until_an_hbhaconh_tells(from_lists, tmp_path):
    alone = assigned(listed(tmp_path, (*BACKBONE, "hcconh")))
    doubted, still = (
        [s for s in result.side_chains if s.atom.startswith("HB") and "may be HG" in s.remark]
        for result in (alone, from_lists)
    )
    assert len(doubted) > 2 * len(still) and max(s.probability for s in doubted) < 0.9


def test_a_list_without_ca_and_cb_is_not_moved_onto_them(tmp_path):
    seen = np.array(
        [
            (*amide(n + 1, SHIFTS), x)
            for (n, a), x in SHIFTS.ppm.items()
            if a in ("CA", "CB") and (n + 1, "H") in SHIFTS.ppm
        ]
    )

    def rid(name, rows):
        known = (np.abs(rows[:, None, :3] - seen) < (0.01, 0.1, 0.3)).all(axis=2).any(axis=1)
        return rows[~known] if name == "cconh" else rows

    right, wrong = judged(assigned(listed(tmp_path, (*BACKBONE, "cconh"), rid)).side_chains)
    assert len(right) > 0.7 * reachable("C") and not wrong


def test_lists_without_heights_will_do(tmp_path):
    folder = listed(tmp_path, edit=lambda name, rows: rows[:, :3] if name in RELAYED else rows)
    right, wrong = judged(assigned(folder).side_chains)
    assert len(right) > 0.7 * reachable() and len(wrong) < 0.03 * len(right)


def test_misreferenced_protons_are_named_all_the_same_with_a_warning(tmp_path):
    def moved(name, rows):
        return rows + np.array([0, 0, 0.25 * (name == "hcconh"), 0])

    result = assigned(listed(tmp_path, (*BACKBONE, "hcconh"), moved))
    assert re.search(r"protons read \+0\.2\d ppm", result.warnings[0])
    true = {key: x + 0.25 * (key[1][0] == "H") for key, x in SHIFTS.ppm.items()}
    right, wrong = judged(result.side_chains, planeops.ShiftList(SHIFTS.sequence, true))
    assert len(right) > 0.6 * reachable("H") and len(wrong) < 0.03 * len(right)


def test_a_reversed_proton_axis_is_corrected(tmp_path):
    def mirrored(name, rows):
        return rows * (1, 1, -1, 1) + (0, 0, 6, 0) if name == "hcconh" else rows

    result = assigned(listed(tmp_path, edit=mirrored))
    right, wrong = judged(result.side_chains)
    assert "hcconh" in " ".join(result.data.corrections)
    assert len(right) > 0.8 * reachable() and len(wrong) < 0.03 * len(right)


def test_an_nh2_is_named_by_its_carbons(tmp_path):
    planted = {(18, "HE21"): 7.6, (18, "HE22"): 6.7, (18, "NE2"): 111.2}
    planted |= {(29, "HD21"): 7.4, (29, "HD22"): 6.9, (29, "ND2"): 113.4}
    planted |= {(18, "CD"): 180.1, (29, "CG"): 176.6}
    found = assigned(listed(tmp_path, shifts=with_groups(SHIFTS, planted))).shifts()
    for atom, ppm in list(planted.items())[:6]:
        assert found.ppm[atom] == pytest.approx(ppm, abs=0.03)
    assert (29, "HD21") in found.ambiguous and (29, "ND2") not in found.ambiguous


def test_a_shift_set_by_hand_renames_the_rest_of_its_residue(from_lists):
    side_chains, planted = protein_of(from_lists).side_chains, of_groups(SHIFTS, 16)
    found = of(side_chains.corrected({(16, "HD1"): planted["HG2"], (16, "HA"): None}).shifts, 16)
    assert (found["HD1"].ppm, found["HD1"].remark) == (planted["HG2"], "set by hand")
    assert found["HG2"].ppm == pytest.approx(planted["HD1"], abs=0.03) and "HA" not in found


def test_sure_shifts_reach_every_export_and_pairs_are_not_stereospecific(from_lists, tmp_path):
    from_lists.save_all(tmp_path)
    rows = list(csv.DictReader((tmp_path / "side_chains.csv").open()))
    assert list(rows[0])[:5] == ["residue", "aa", "atom", "ppm", "probability"]
    assert {row["atom"] for row in rows if row["residue"] == "4"} == {"CA", "CB", "HA", "HB"}
    sure = from_lists.shifts()
    for name in "shifts.nef", "shifts.str", "sparky/resonances.list", "xeasy/shifts.prot":
        assert planeops.read_shifts(tmp_path / name).ppm == pytest.approx(sure.ppm, abs=1e-3)
    for name in "shifts.nef", "shifts.str":
        assert planeops.read_shifts(tmp_path / name).ambiguous == sure.ambiguous
    # The methyls of V11 lie under one peak, and those of L22 do not.
    assert {(22, "HD11"), (22, "CD1")} <= sure.ambiguous and (11, "CG1") not in sure.ambiguous
    for name in "11 +VAL +HG%", "22 +LEU +HDx%", "22 +LEU +CDa":
        assert len(re.findall(f" {name}", (tmp_path / "shifts.nef").read_text())) == 2
    assert "V11QG1" in (tmp_path / "sparky/hcconh.list").read_text()
    talos = planeops.read_shifts(tmp_path / "talos.tab")
    assert talos.ppm[11, "HA"] == pytest.approx(SHIFTS.ppm[11, "HA"], abs=0.02)


def test_side_chains_go_through_validation(from_lists):
    assert "side-chain H" in [each.kind for each in from_lists.validation.completeness]


def test_two_atoms_under_one_peak_have_one_shift(from_spectra):
    protein = protein_of(from_spectra)
    peaks = labelled_peaks(protein.side_chains, SHIFTS.sequence.numbers)
    pairs = [p.shifts for p in peaks if [s.atom for s in p.shifts] == ["HB2", "HB3"]]
    assert pairs and all(first.ppm == second.ppm for first, second in pairs)
