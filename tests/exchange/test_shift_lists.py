import random
from dataclasses import replace

import pytest
from planted_shifts import DEPOSITED, needs_deposited

from planeops.errors import PlaneopsError
from planeops.exchange.shift_lists import FORMATS, read_shifts, write_shifts
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.validation import validate

ROWS = [
    {"CA": 55.1, "CB": 33.0, "C": 172.4},
    {"H": 8.4, "N": 109.1234, "CA": 45.2, "HA2": 3.8, "HA3": 4.1},
    {"H": 8.1, "N": 121.0, "CG1": 20.5, "CG2": 21.5}
    | {f"HG{branch}{k}": ppm for branch, ppm in ((1, -0.25), (2, 0.9)) for k in (1, 2, 3)},
    {"H": 8.9, "N": 117.0, "HB2": 3.9, "HB3": 4.0},
]
TWO = {(235, "H"): 8.25, (235, "C"): 177.5, (236, "H"): 8.4, (236, "C"): 174.0}


def example(first=1):
    ppm = {(first + k, atom): x for k, row in enumerate(ROWS) for atom, x in row.items()}
    return ShiftList(Sequence("MGVS", first, phosphorylated=frozenset({3})), ppm)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "shifts.txt").write_bytes(text.encode(encoding))
        return read_shifts(tmp_path / "shifts.txt", **options)

    return read


def written(shifts, path):
    write_shifts(shifts, path)
    return path.read_text()


@pytest.mark.parametrize("first", [1, 235, -2])
@pytest.mark.parametrize("suffix", FORMATS)
def test_each_format_round_trips(tmp_path, suffix, first):
    shifts, path = example(first), tmp_path / f"a b{suffix}"
    write_shifts(shifts, path)
    found = read_shifts(path)
    backbone = {key: x for key, x in shifts.ppm.items() if key[1][:2] not in ("HG", "CG", "HB")}
    assert found.ppm == (backbone if suffix == ".tab" else shifts.ppm)
    assert (found.sequence.letters, found.sequence.first) == ("MGVS", first)
    assert found.sequence.phosphorylated == (set() if suffix in (".tab", ".list") else {3})
    assert not found.duplicates


@pytest.mark.parametrize("suffix", [".nef", ".str"])
def test_star_formats_keep_what_is_not_stereospecific(tmp_path, suffix):
    open_ = frozenset(key for key in example().ppm if key[1][:2] in ("HG", "CG", "HB"))
    text = written(replace(example(), ambiguous=open_), tmp_path / f"a{suffix}")
    found = read_shifts(tmp_path / f"a{suffix}")
    assert (found.ppm, found.ambiguous) == (example().ppm, open_)
    assert ("HGy%" in text) == (suffix == ".nef")


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_single_glycine_ha_is_written_as_both(tmp_path, suffix):
    write_shifts(ShiftList(Sequence("G"), {(1, "HA"): 3.9}), tmp_path / f"a{suffix}")
    assert read_shifts(tmp_path / f"a{suffix}").ppm == {(1, "HA2"): 3.9, (1, "HA3"): 3.9}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("suffix", [".nef", ".str", ".list", ".tab", ".csv"])
def test_encodings_and_line_ends_change_nothing(tmp_path, read, suffix, encoding):
    text = written(example(), tmp_path / f"a{suffix}")
    windows = f"# from Zo\u00eb\n{text}\n\n".replace("\n", "\r\n")
    assert read(windows, encoding).ppm == read_shifts(tmp_path / f"a{suffix}").ppm


@pytest.mark.parametrize(
    "text",
    [
        "residue,aa,H,C\n235,A,8.25,177.5\n236,G,8.4,174",
        "My shifts\n\nCO;HN (ppm);AA;Residue\n177,5;8,25;Ala;235\n;;;\n174;8,4;gly;236",
        "Number\tResidue\t1HN\tC'\tCB\n235\tALA\t8.25\t177.5\t\n236\tGLY\t8.4\t174\tNA",
        "residue H C note\nA235 8.25 177.5 weak\n236Gly 8.4 174 -",
        "seq_id,comp_id,atom,ppm\n235,A,HN,8.25\n235,A,CO,177.5\n236,G,H,8.4\n236,G,C,174",
        "A235 HN 1H 8.25\nA235 CO 13C 177.5\nG236 H 1H 8.4\nG236 C 13C 174",
        "1 8.25 0.0 HN 235 ALA\n2 177.5 0.0 C 235\n3 8.4 0.0 H 236 GLY\n4 174.0 0.0 C 236\n"
        "5 999.000 0.0 N 236",
        "DATA FIRST_RESID 235\nDATA SEQUENCE AG\nVARS ATOMNAME RESID RESNAME SHIFT\n"
        "HN 235 A 8.25\nC 235 A 177.5\nHN 236 G 8.4\nC 236 G 174",
        "loop_\n_Residue_author_seq_code _Residue_seq_code _Residue_label _Atom_name\n"
        "_Chem_shift_value\n235 1 ALA H 8.25 235 1 ALA C 177.5 # a remark\n"
        "236 2 GLY H 8.4 236 2 'GLY' C 174\nstop_",
        "loop_\n_Atom_chem_shift.Seq_ID\n_Atom_chem_shift.Comp_ID\n_Atom_chem_shift.Atom_ID\n"
        "_Atom_chem_shift.Val\n235 ALA H 8.25\n235 ALA C 177.5\n236 GLY H 8.4\n"
        "236 GLY C 174\nstop_",
    ],
)
def test_lists_as_people_write_them_give_the_same_shifts(read, text):
    found = read(text)
    assert (found.ppm, found.sequence.letters, found.sequence.first) == (TWO, "AG", 235)


def test_an_atoms_own_shift_wins_over_a_wildcards(read):
    found = read("S5 HB* 1H 3.9\nS5 HB3 1H 4.1")
    assert (found.ppm, found.duplicates) == ({(5, "HB2"): 3.9, (5, "HB3"): 4.1}, ())


def test_duplicates_unknown_atoms_and_unplaced_systems_are_kept_for_validation(read):
    found = read("A5 CA 13C 52\nA5 CA 13C 53\nA5 CZ 13C 130\nss12 CA 13C 60\nG8 CA 13C 45")
    assert found.ppm == {(5, "CA"): 52, (5, "CZ"): 130, (8, "CA"): 45}
    assert (found.duplicates, found.skipped) == ((((5, "CA"), 53),), ("ss12",))
    assert found.sequence.letters == "AXXG"


def test_nef_spin_systems_without_a_place_are_left_out(tmp_path, read):
    text = written(example(), tmp_path / "a.nef")
    rows = "isotope_number\n@- @7 . H 8.0 . H 1\nA 3-1 . CA 50.0 . C 13\n"
    found = read(text.replace("isotope_number\n", rows))
    assert (found.ppm, len(found.skipped)) == (example().ppm, 2)


def test_several_chains_or_lists_need_a_choice(tmp_path, read):
    text = written(example(), tmp_path / "a.nef")
    frame = text[text.index("save_nef_chemical_shift_list") :]
    other = frame.replace("default", "bound").replace("55.1000", "56.0")
    text += other.replace("isotope_number\n", "isotope_number\nB 9 ALA CA 52.0 . C 13\n")
    options = "--list default --chain A.*--list bound --chain B.*--list bound --chain A"
    with pytest.raises(PlaneopsError, match=f"(?s)shifts.txt.*several.*{options}"):
        read(text)
    with pytest.raises(PlaneopsError, match=f"(?s)no such chain.*{options}"):
        read(text, chain="Z")
    assert read(text, chain="B").ppm == {(9, "CA"): 52.0}
    assert read(text, chain="A", shift_list="bound").ppm[1, "CA"] == 56.0


def test_a_given_sequence_names_the_residues_and_must_agree(read):
    sequence = Sequence("MAG", first=234)
    assert read("residue,H\n235,8.25", sequence=sequence).sequence == sequence
    with pytest.raises(PlaneopsError, match="235 is both ALA and S"):
        read("residue,aa,H\n235,S,8.25", sequence=sequence)
    with pytest.raises(PlaneopsError, match="2 is outside the sequence"):
        read("residue,aa,H\n2,A,8.25", sequence=sequence)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no shift list that planeops knows"),
        ("Assignment w1 w2\nA2N-H 120.0 8.2", "no shift list that planeops knows"),
        ("data_x\nsave_a\n_A.b c\nsave_", "no assigned shifts"),
        ("residue,aa,H\n1,A,eight", "line 2.*not a number"),
        ("residue,aa,H\n1,A,8\n900000000,G,8", "limit is 5000"),
        ("1 8.25 0.0 H 3", "names no amino acids.*--sequence"),
        ("VARS RESID SHIFT\n1 8.0", "no RESNAME"),
        ("data_x\nsave_a\nloop_\n_nef_chemical_shift.value\n'8", "syntax is broken"),
        ("loop_\n_Atom_name\n_Chem_shift_value\nH 8.0", "cut short"),
    ],
)
def test_a_bad_list_gets_a_message_with_its_file_and_cause(read, text, cause):
    with pytest.raises(PlaneopsError, match=rf"shifts\.txt.*{cause}"):
        read(text)


def test_an_unknown_suffix_is_refused_with_the_options(tmp_path):
    with pytest.raises(PlaneopsError, match=r"a\.xyz.*nef \(\.nef\)"):
        write_shifts(example(), tmp_path / "a.xyz")
    write_shifts(example(), tmp_path / "a.xyz", "talos")
    assert "VARS" in (tmp_path / "a.xyz").read_text()


@pytest.mark.parametrize("suffix", [".nef", ".str", ".list", ".prot", ".tab", ".csv", ".21"])
def test_a_damaged_file_is_read_or_refused_but_never_crashes(tmp_path, suffix):
    path, rng = tmp_path / f"a{suffix}", random.Random(suffix)
    if suffix == ".21":
        rows = "".join(f"{n} {'MGVS'[n - 1]} {a} {x}\n" for (n, a), x in example().ppm.items())
        tags = "_Residue_seq_code\n_Residue_label\n_Atom_name\n_Chem_shift_value\n"
        path.write_text(f"data_a\nsave_b\nloop_\n{tags}{rows}stop_\nsave_\n")
    else:
        write_shifts(example(), path)
    text, outcomes = path.read_text(), set()
    junk = [
        "",
        " ",
        "\n",
        ".",
        "?",
        "-",
        "'",
        '"',
        ";",
        "#",
        "_x",
        "nan",
        "1e999",
        "\u00b2",
        "9" * 30,
    ]
    for attempt in range(150):
        start = rng.randrange(len(text))
        stop = start + rng.choice([0, 1, 3, 12, len(text)])
        path.write_text(text[:start] + rng.choice(junk) + text[stop:], encoding="utf-8")
        try:
            found = read_shifts(path)
        except PlaneopsError as error:
            outcomes.add("refused" if path.name in str(error) else str(error))
        else:
            outcomes.add("read")
            assert all(
                n in found.sequence.numbers and abs(x) < 900 for (n, _), x in found.ppm.items()
            )
            if attempt % 10 == 0:
                assert validate(found).findings.keys() == set(found.sequence.numbers)
    assert outcomes == {"read", "refused"}


@needs_deposited
def test_every_deposited_file_reads_and_both_star_versions_agree():
    lists = {path.name: read_shifts(path) for path in (DEPOSITED / "star").iterdir()}
    assert all(len(each.ppm) > 300 and "X" not in each.sequence.letters for each in lists.values())
    old, new = lists["bmr17769_21.str"], lists["bmr17769_3.str"]
    assert old.sequence.letters == new.sequence.letters
    assert old.ppm == new.ppm
    assert lists["2loy.nef"].ppm[2, "HD13"] == 0.691
