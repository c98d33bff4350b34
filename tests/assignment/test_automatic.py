import csv
from dataclasses import replace

import numpy as np
import pytest
from planted_shifts import changed, simulated
from planted_spectra import LETTERS, SHIFTS, amide, amides, is_at, judged, loaded, written

import planeops
from planeops import Knowledge, Placement, PlaneopsError, Sequence
from planeops.api.result import protein_of
from planeops.assignment.diagnosis.remarks import remarks
from planeops.mapping.placement import map_as_given

PPM = SHIFTS.ppm
ALL_RIGHT = amides(), []
EXPERIMENTS_3D = "hnco", "hncaco", "hncacb", "cbcaconh"


def table(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])


def test_a_clean_set_is_assigned_whole(result):
    assert judged(result) == ALL_RIGHT
    assert not (result.warnings or result.minor_forms or result.unexplained)


def test_carbons_are_right_and_prolines_get_theirs_from_the_next_residue(result):
    carbons = {(n, a): ppm for (n, a), ppm in PPM.items() if a in ("CA", "CB", "C")}
    found = {key: ppm for key, ppm in result.shifts().ppm.items() if key[1] not in "HN"}
    assert found == pytest.approx(carbons, abs=0.1)
    assert (13, "CB") in found and result.residues[13].remark == "proline has no amide"


def test_the_same_input_gives_the_same_output(folder, result):
    assert planeops.assign(planeops.load(folder)).residues == result.residues


@pytest.mark.parametrize(
    "experiments",
    [
        "hncacb",
        "hncacb hncocacb",
        "hsqc hnca hncoca hnco hncaco",
        "hsqc hnca cbcaconh noesy",
        "hsqc hnca hncoca hncaha haconh",
        "hsqc hnca hncoca hncaha hbhaconh",
        "hsqc cbcaconh hnn",
    ],
)
def test_any_set_that_links_residues_will_do(tmp_path, experiments):
    right, wrong = judged(planeops.assign(loaded(tmp_path, experiments=experiments.split())))
    assert len(right) >= 0.85 * len(amides()) and not wrong


@pytest.mark.parametrize(
    ("experiments", "message"),
    [
        (["hsqc", "cbcaconh"], "cannot link residues.*Add an HNCACB"),
        (["hnco", "hncaco"], "cannot tell residue types"),
    ],
)
def test_a_set_that_will_not_do_says_what_to_add(tmp_path, experiments, message):
    with pytest.raises(PlaneopsError, match=message):
        planeops.assign(loaded(tmp_path, experiments=experiments))


@pytest.mark.parametrize("method", ["mean-field", "constraints", "rhp", "consensus"])
def test_every_method_assigns_a_clean_set(data, method):
    assert judged(planeops.assign(data, method=method)) == ALL_RIGHT


@pytest.mark.parametrize("seed", [0, 13])
def test_a_shuffled_sequence_gives_a_warning_and_no_confident_claim(briefly, tmp_path, seed):
    written(tmp_path)
    shuffled = np.random.default_rng(seed).permutation(list(LETTERS))
    (tmp_path / "sequence.fasta").write_text("".join(shuffled))
    result = planeops.assign(planeops.load(tmp_path))
    assert judged(result) == ([], []) and "does not fit" in result.warnings[0]


@pytest.mark.parametrize(("recorded", "named"), [("hnco", "hncaco"), ("hncaco", "hnco")])
def test_carbonyls_that_the_settings_misname_are_left_out(tmp_path, recorded, named):
    written(tmp_path, experiments=["hsqc", "hncacb", "cbcaconh", recorded])
    (tmp_path / "planeops.toml").write_text(f"spectra.{named} = '{recorded}.ft3'")
    result = planeops.assign(planeops.load(tmp_path))
    assert "Is an HNCO named as an HN(CA)CO" in result.warnings[-1]
    assert {atom for _, atom in result.shifts().ppm} == {"H", "N", "CA", "CB"}


def test_exchanged_names_get_a_warning(tmp_path):
    written(tmp_path, experiments=["hsqc", "hncacb", "cbcaconh"])
    (tmp_path / "planeops.toml").write_text(
        'spectra = { hncacb = "cbcaconh.ft3", cbcaconh = "hncacb.ft3" }'
    )
    assert "names exchanged" in planeops.load(tmp_path).warnings[0]


def test_an_invisible_tag_stays_unassigned(tmp_path):
    tagged = replace(SHIFTS, sequence=Sequence("MGSSHHHHHHSSG" + LETTERS, first=-12))
    result = planeops.assign(loaded(tmp_path, tagged))
    assert judged(result) == ALL_RIGHT
    assert "no free amide" in result.residues[-5].remark


def test_a_residue_with_a_mere_guess_is_not_said_to_have_no_amide(result):
    mapped = protein_of(result).mapped
    guessed = map_as_given(mapped.evidence, mapped.scores, {7: (int(mapped.systems[7]), 0.08)})
    said = remarks(guessed, (), amides())
    assert "is a mere guess" in said[8] and "no free amide" in said[20]


def test_a_tag_that_the_sequence_lacks_is_unexplained_and_does_no_harm(tmp_path):
    tagged = simulated(LETTERS + "GSLEVLFQ")
    written(tmp_path, tagged)
    (tmp_path / "sequence.fasta").write_text(LETTERS)
    result = planeops.assign(planeops.load(tmp_path))
    assert judged(result, tagged) == ALL_RIGHT
    owners = {n for n in amides(tagged) for left in result.unexplained if is_at(left, n, tagged)}
    assert owners >= set(range(30, 38))


def test_minor_forms_are_reported_with_their_parents(tmp_path):
    result = planeops.assign(loaded(tmp_path, minor_forms={11: 0.15, 12: 0.15, 14: 0.15}))
    assert judged(result) == ALL_RIGHT
    assert [form.parent for form in result.minor_forms] == [11, 12, 14]
    assert [form.share for form in result.minor_forms] == pytest.approx([0.15] * 3, abs=0.05)


def test_two_residues_may_share_a_root(tmp_path):
    shifts = changed(SHIFTS, {(17, "H"): PPM[7, "H"], (17, "N"): PPM[7, "N"]})
    result = planeops.assign(loaded(tmp_path, shifts))
    assert judged(result, shifts) == ALL_RIGHT
    assert result.shifts().ppm[17, "CB"] == pytest.approx(PPM[17, "CB"], abs=0.1)


def test_an_amide_too_weak_to_be_a_root_is_found_from_its_neighbours(tmp_path):
    data = loaded(tmp_path, strengths={17: 0.08}, noise=0.02, experiments=EXPERIMENTS_3D)
    assert not any(is_at(root, 17) for root in data.roots)
    assert is_at(planeops.assign(data).residues[17].root, 17)


def test_an_invisible_amide_has_a_reason_and_keeps_its_carbons(tmp_path):
    result = planeops.assign(loaded(tmp_path, strengths={17: 0.0}))
    assert judged(result) == ([n for n in amides() if n != 17], [])
    assert "no amide matches its neighbours" in result.residues[17].remark
    assert result.shifts().ppm[17, "CB"] == pytest.approx(PPM[17, "CB"], abs=0.1)


@pytest.mark.parametrize(("residue", "owner"), [(24, 7), (7, 24), (6, 23), (9, 19)])
def test_what_the_user_knows_overrules_the_spectra(data, residue, owner):
    result = planeops.assign(data, knowledge=Knowledge(fixed=(Placement(residue, amide(owner)),)))
    assert is_at(result.residues[residue].root, owner)
    assert not is_at(result.residues[owner].root, owner)


def test_a_residue_can_be_asked_why(result):
    assert all(label in str(result.why(8)) for label in ("L8", "D7", "G9"))


def test_peak_lists_stand_in_for_spectra(tmp_path):
    (tmp_path / "sequence.fasta").write_text(LETTERS)
    rng = np.random.default_rng(0)

    def peaks(transfers, h_offset=0.0):
        for n in amides():
            for atom, k, height in transfers:
                if (n + k, atom) in PPM:
                    ppm = rng.normal([*amide(n), PPM[n + k, atom]], [0.002, 0.02, 0.04])
                    yield ppm[2], ppm[0] + h_offset, ppm[1], height * rng.lognormal(0, 0.2)

    header = "C", "H", "N", "height"
    hncacb = ("CA", 0, 1), ("CB", 0, -1), ("CA", -1, 0.3), ("CB", -1, -0.3)
    table(tmp_path / "hncacb.csv", header, peaks(hncacb))
    table(tmp_path / "cbcaconh.csv", header, peaks([("CA", -1, 1), ("CB", -1, 1)], 0.05))
    assert judged(planeops.assign(planeops.load(tmp_path))) == ALL_RIGHT


def test_a_table_of_spin_systems_stands_in_for_spectra(tmp_path):
    (tmp_path / "sequence.fasta").write_text(LETTERS)
    sites = [(k, atom) for k in (0, -1) for atom in ("CA", "CB")]
    rows = ([*amide(n), *(PPM.get((n + k, atom)) for k, atom in sites)] for n in amides()[::-1])
    table(tmp_path / "spin_systems.csv", ["H", "N", "CA", "CB", "CA-1", "CB-1"], rows)
    result = planeops.assign(planeops.load(tmp_path))
    assert judged(result) == ALL_RIGHT
    result.save_all(tmp_path / "out")
    assert planeops.read_shifts(tmp_path / "out" / "shifts.nef").ppm[8, "CA"] == pytest.approx(
        PPM[8, "CA"], abs=1e-3
    )
