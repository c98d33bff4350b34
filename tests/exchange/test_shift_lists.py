import random
import re
from dataclasses import replace

import pytest
from list_samples import SHIFTS as TWO
from planted_shifts import DEPOSITED, needs_deposited

from planeops.errors import PlaneopsError
from planeops.exchange.shift_lists import FORMATS, read_shifts, write_shifts
from planeops.notes import noting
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


def example(first=1):
    ppm = {(first + k, atom): x for k, row in enumerate(ROWS) for atom, x in row.items()}
    return ShiftList(Sequence("MGVS", first, phosphorylated=frozenset({3})), ppm)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "shifts.txt").write_bytes(text.encode(encoding))
        with noting(aside=True):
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
        "Res. No.,Type,\u03b4 \u00b9H\u1d3a (ppm),\u00b9\u00b3C\u2032\n235,alanine,8.25,177.5\n"
        "236,glycine,8.4,174",
        "Table S1\nResidue\tChemical shift (ppm)\t\n\tH\tC\nA235\t8.25\t177.5\nG236\t8.4\t174",
        "Rest;AS;HN;CO\n235;Ala;8,25;177,5\n236;Gly;8,4;174",
    ],
)
def test_lists_as_people_write_them_give_the_same_shifts(read, text):
    found = read(text)
    assert (found.ppm, found.sequence.letters, found.sequence.first) == (TWO, "AG", 235)


@pytest.mark.parametrize(
    "header",
    [
        "HN,NH,Calpha,Cbeta,C=O",
        "NH,N,C_alpha,C_beta,C_prime",
        "\u03b4H,\u03b4N,\u03b4C\u03b1,\u03b4C\u03b2,\u03b4C'",
        "1H (ppm),15N [ppm],13CA,13CB,13CO",
        "H1,N15,CA13,CB13,CO13",
        "amide H,amide N,alpha carbon,beta carbon,carbonyl carbon",
        "Hshift,Nshift,CAppm,CBppm,CO chemical shift",
        "?H,?N,C?,C?,C'",
    ],
)
def test_titles_are_understood_by_their_parts_and_values(read, header):
    found = read(f"residue,{header}\nA5,8.2,123.1,52.4,19.1,177.6")
    assert found.by_residue() == {5: {"H": 8.2, "N": 123.1, "CA": 52.4, "CB": 19.1, "C": 177.6}}
    assert bool(found.warnings) == ("C?" in header)


@pytest.mark.parametrize(
    ("title", "why"), [("Cstar", "does not understand"), ("CA", "values lie around 0.4")]
)
def test_a_column_of_shifts_is_never_dropped_without_a_warning(read, title, why):
    found = read(f"residue,H,N,{title}\nA5,8.2,123.1,0.4")
    [warning] = found.warnings
    assert len(found.ppm) == 2 and f"'{title}' is not used" in warning and why in warning


@pytest.mark.parametrize(
    "label",
    ["{A}-{n}", "{Aaa}-{n}", "{Aaa}\u2013{n}", "{Aaa}({n})", "{n}-{Aaa}", "{n}.{Aaa}", "{A}{n}N-H"],
)
def test_a_hyphen_or_other_mark_within_a_label_is_no_minus(read, label):
    rows = (label.format(A=name[0], Aaa=name, n=n) for n, name in ((11, "Ala"), (12, "Ser")))
    found = read("residue,H\n" + "".join(f"{row},8.2\n" for row in rows))
    assert (found.sequence.letters, found.sequence.first) == ("AS", 11)


def test_a_tag_before_the_first_residue_has_negative_numbers(read):
    found = read("residue,H\nG-1,8.2\nS0,8.3\nM1,8.4\nK2,8.5")
    assert (found.sequence.letters, found.sequence.first) == ("GSMK", -1)


@pytest.mark.parametrize("blank", ["0", "0.000", "-1", "999.9", "-9999", "n.d.", "#N/A", "--"])
def test_a_placeholder_is_no_shift(read, blank):
    assert read(f"residue,CA,CB\nG1,45.1,{blank}\nA2,52.4,19.1").get(1, "CB") is None


def test_a_methyl_may_truly_be_at_zero(read):
    assert read("residue,atom,shift\nL1,HD1%,0.00\nL1,CA,55.1").get(1, "HD11") == 0


def test_b_is_an_oxidised_cysteine(read):
    found = read("NUM,RES,ATOMNAME,SHIFT\n1,B,CB,41.0\n2,A,CB,19.0")
    assert found.sequence.letters == "CA" and "oxidised" in found.notes[0]


def test_the_atoms_of_ccpnmr_get_their_iupac_names(read):
    found = read("residue,atom,shift\nL1,H*,8.3\nL1,Hba,1.5\nL1,Hdb*,0.8\nL1,Cda,24.0")
    methyl = {f"HD2{k}": 0.8 for k in (1, 2, 3)}
    assert found.by_residue()[1] == {"H": 8.3, "HB2": 1.5, "CD1": 24.0} | methyl
    assert found.ambiguous == found.ppm.keys() - {(1, "H")}


@pytest.mark.parametrize("title", ["chain", "Entity_assembly_ID", "segid", "Chain code"])
def test_two_chains_of_a_table_are_never_merged(read, title):
    text = f"{title},residue,H\n1,A5,8.2\n2,A5,8.4"
    with pytest.raises(PlaneopsError, match="several chains"):
        read(text)
    found = read(text, chain="2")
    assert found.ppm == {(5, "H"): 8.4} and "--chain 1" in found.notes[0]


@pytest.mark.parametrize(
    ("codes", "first"), [("7 8 8A 9", 7), ("-1 1 2 3", 0), ("-2 -1 0 1", -2), ("1 2 3 50", 1)]
)
def test_neighbours_in_nef_stay_neighbours_however_they_are_numbered(tmp_path, read, codes, first):
    new = dict(zip("1234", codes.split(), strict=True))
    text = written(example(), tmp_path / "a.nef")
    found = read(re.sub(r"(?<= A   )\d", lambda number: new[number[0]], text))
    assert (found.sequence.letters, found.ppm) == ("MGVS", example(first).ppm)
    assert bool(found.warnings) == (first != -2)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("mean,,8.3,175", "line 4 is not used"),
        ("237,K,weak,", "line 4, H is not used"),
        ("236b,G,8.5,174.2", "only the first is used: G236 H"),
        ("\nresidue,aa,HA,CA\n237,K,4.3,56.2", "the second table, from line 5 on"),
    ],
)
def test_a_stray_row_costs_itself_and_a_warning(read, row, words):
    found = read(f"residue,aa,H,C\n235,A,8.25,177.5\n236,G,8.4,174\n{row}")
    assert found.ppm == TWO and words in found.warnings[0]


def test_the_commands_show_what_is_not_used(run, tmp_path):
    (path := tmp_path / "a.csv").write_text("residue,H,N,Cstar,remark\nA5,8.2,123.1,52.4,weak")
    for arguments in ("compare", path, path), ("validate", path, "-o", tmp_path):
        shown = run(*arguments)[2]
        assert re.search("Warning: .*'Cstar'", shown) and re.search("Note: .*'remark'", shown)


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
        ("Assignment w1 w2\n?-? 120.0 8.2", "no shift list that planeops knows"),
        ("Assignment w1 w2 w3\nA2N-CA-H 120.0 52.1 8.2", "peak list of a 3D spectrum"),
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
            with noting(aside=True):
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
