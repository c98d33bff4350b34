import openpyxl
import pytest
import spectrum_files as files
from list_samples import LETTERS, PEAK_LISTS, SEQUENCES
from spectrum_files import CA, CO, H, N, planted

from planeops.errors import PlaneopsError
from planeops.project.inventory import find, is_input

HSQC, CARBONYL, ALIPHATIC = planted(N, H), planted(CO, N, H), planted(N, CA, H)
LIST = "H,N,C\n8.31,121.4,56.3\n7.95,109.8,45.2\n"


@pytest.fixture
def folder(tmp_path):
    # The folder's own name must not be taken for an experiment's.
    folder = tmp_path / "hnca à 10%d"
    folder.mkdir()
    (folder / "tau.fasta").write_text(">tau\nMSIF\n")
    files.pipe(HSQC, folder / "hsqc.ft2")
    return folder


def paths(inventory):
    return {entry.named: entry.relative for entry in inventory.entries}


def test_spectra_are_found_by_file_folder_and_pulse_program(folder):
    files.ucsf(ALIPHATIC, folder / "HNcoCACB_600.ucsf")
    files.planes(ALIPHATIC, folder / "cbca(co)nh" / "ft")
    files.bruker(CARBONYL, folder / "12", program="b_trhncacogp3d")
    files.xeasy(CARBONYL, folder / "hnco.3D.param")
    found = find(folder)
    assert paths(found) == {
        "hsqc": "hsqc.ft2",
        "hnco": "hnco.3D.param",
        "hncaco": "12/pdata/1/3rrr",
        "cbcaconh": "cbca(co)nh/ft/test001.ft3",
        "hncocacb": "HNcoCACB_600.ucsf",
    }
    assert (found.sequence.letters, found.notes) == ("MSIF", ())


def test_what_processing_leaves_behind_is_passed_over(folder):
    files.planes(CARBONYL, folder / "hnco" / "ft")
    files.pipe(CARBONYL, folder / "hnco" / "test.fid", FDF2FTFLAG=0)
    files.pipe(HSQC, folder / "hnco" / "15N.1H.dat")
    files.pipe(planted(CA, H), folder / "13C_hsqc.ft2")
    files.pipe(HSQC, folder / "other.ft2")
    for name in ("hnco/ser", "hnco/title.txt", "._hnca.ft3"):
        (folder / name).write_bytes(b"x")
    found = find(folder)
    assert paths(found) == {"hsqc": "hsqc.ft2", "hnco": "hnco/ft/test001.ft3"}
    assert not any(entry.is_list for entry in found.entries)
    for name in ("15N.1H.dat", "13C_hsqc.ft2", "other.ft2", "test.fid", "hnco/ser", "title.txt"):
        assert sum(name in note for note in found.notes) == 1


def test_of_two_candidates_the_settings_choose(folder):
    files.ucsf(HSQC, folder / "trosy.ucsf")
    assert [entry.relative for entry in find(folder).entries] == ["hsqc.ft2", "trosy.ucsf"]
    (folder / "planeops.toml").write_text("spectra.hsqc = 'trosy.ucsf'")
    assert paths(find(folder)) == {"hsqc": "trosy.ucsf"}


def test_settings_rename_and_leave_out_spectra(folder):
    files.planes(CARBONYL, folder / "hnco")
    files.ucsf(ALIPHATIC, folder / "hnca.ucsf")
    (folder / "run.toml").write_text("[spectra]\nhncaco = 'hnco/test%03d.ft3'\nhnca = false")
    assert list(paths(find(folder / "run.toml"))) == ["hsqc", "hncaco"]


def test_a_series_named_by_a_later_plane_is_not_found_again(folder):
    files.planes(CARBONYL, folder / "hnco")
    (folder / "planeops.toml").write_text("spectra.hncaco = 'hnco/test003.ft3'")
    assert list(paths(find(folder))) == ["hsqc", "hncaco"]


def test_one_file_cannot_be_two_experiments(folder):
    files.ucsf(CARBONYL, folder / "x")
    (folder / "planeops.toml").write_text("[spectra]\nhnco = 'x'\nhncaco = 'x'")
    with pytest.raises(PlaneopsError, match="one file for two experiments"):
        find(folder)


@pytest.mark.parametrize(("name", "spectrum"), [("hnco.ucsf", HSQC), ("hnn.ucsf", CARBONYL)])
def test_a_name_that_the_nuclei_contradict_is_not_believed(folder, name, spectrum):
    files.ucsf(spectrum, folder / name)
    assert [entry.relative for entry in find(folder).entries if entry.plausible] == ["hsqc.ft2"]
    (folder / "planeops.toml").write_text(f"spectra.{name[:-5]} = '{name}'")
    with pytest.raises(PlaneopsError, match=f"{name}.*its own are .*15N, 1H"):
        find(folder)


def test_the_pulse_program_outweighs_the_name_of_a_data_set(folder):
    files.bruker(CARBONYL, folder / "hnco", program="hncacogp3d")
    assert list(paths(find(folder))) == ["hsqc", "hncaco"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("hnco.ft3", "empty"), ("hnco/ser", "time-domain"), ("hnco.ft3.gz", "Unpack")],
)
def test_an_unreadable_experiment_is_never_left_out_silently(folder, name, message):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_bytes(b"" if message == "empty" else b"x")
    with pytest.raises(PlaneopsError, match=message):
        find(folder)


def test_a_dangling_link_is_never_left_out_silently(folder):
    try:
        (folder / "hnco.ft3").symlink_to(folder / "unmounted")
    except OSError:
        pytest.skip("this system allows no symbolic links")
    with pytest.raises(PlaneopsError, match=r"hnco\.ft3 does not exist"):
        find(folder)


def test_lists_are_located(folder):
    (folder / "hsqc.ft2").unlink()
    for name in ("HNCO.list", "hncacb.csv", "spin_systems.csv", "notes.txt"):
        (folder / name).write_text(LIST)
    found = find(folder)
    assert paths(found) == {"hnco": "HNCO.list", "hncacb": "hncacb.csv"}
    assert found.spin_systems == folder / "spin_systems.csv"
    (folder / "hnco.csv").write_text(LIST)
    with pytest.raises(PlaneopsError, match="2 candidates for the HNCO peak list"):
        find(folder)


def test_two_different_sequences_need_a_choice(folder):
    (folder / "tau.seq").write_text("MET SER ILE PHE")
    assert find(folder).sequence.letters == "MSIF"
    (folder / "tau.seq").write_text("MET SER ILE ALA")
    with pytest.raises(PlaneopsError, match=r"tau\.fasta, tau\.seq"):
        find(folder)
    (folder / "planeops.toml").write_text("sequence = 'tau.seq'")
    assert find(folder).sequence.letters == "MSIA"


def test_settings_number_and_phosphorylate_the_sequence(folder):
    (folder / "planeops.toml").write_text("[sequence]\nfirst = 235\nphosphorylated = [236]")
    sequence = find(folder).sequence
    assert (sequence.label(236), sequence.phosphorylated) == ("S236", {1})
    (folder / "planeops.toml").write_text("sequence.phosphorylated = [3]")
    with pytest.raises(PlaneopsError, match="no Ser, Thr or Tyr at 3"):
        find(folder)


def test_what_is_missing_is_named(folder):
    with pytest.raises(PlaneopsError, match="is a single file"):
        find(folder / "hsqc.ft2")
    with pytest.raises(PlaneopsError, match="does not exist"):
        find(folder / "absent")
    (folder / "hsqc.ft2").unlink()
    files.pipe(planted(CA, H), folder / "test.ft2")
    with pytest.raises(PlaneopsError, match=r"(?s)no spectrum or peak list.*test\.ft2"):
        find(folder)
    (folder / "tau.fasta").unlink()
    with pytest.raises(PlaneopsError, match="no sequence"):
        find(folder)


def test_every_file_is_used_or_named_once(folder):
    files.bruker(CARBONYL, folder / "12", program="hncogp3d")
    texts = {
        "hncacb.list": PEAK_LISTS["sparky"],
        "hncacb.save": PEAK_LISTS["sparky save"],
        "hncacb.com": "#!/bin/csh",
        "old/hncacb.csv": LIST,
        "carbonyls.list": LIST,
        "12/pdata/1/peaklist.xml": PEAK_LISTS["topspin xml"],
        "thesis.pdf": "%PDF",
        "out/assignments.csv": "",
        "out/sparky/hnca.list": LIST,
    } | {f"gels/{k}.png": "" for k in range(9)}
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    found = find(folder)
    assert paths(found) == {"hsqc": "hsqc.ft2", "hnco": "12/pdata/1/3rrr", "hncacb": "hncacb.list"}
    for name in [*list(texts)[1:9], "9 files in gels/"]:
        assert sum(name in note for note in found.notes) == 1, name
    assert "acqus" not in str(found.notes) and not found.warnings


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("hncacb.save", PEAK_LISTS["sparky save"]),
        ("hncacb/pdata/1/peaklist.xml", PEAK_LISTS["topspin xml"]),
        ("HNCACB.dat", "H N C\n" + "".join(f"8.{k} 120 5{k}.5\n" for k in range(10))),
    ],
)
def test_a_list_is_found_wherever_its_program_keeps_it(folder, name, text):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text)
    assert paths(find(folder))["hncacb"] == name


def test_a_workbook_may_have_a_sheet_for_each_experiment(folder):
    book = openpyxl.Workbook()
    book.active.append(["Picked in May"])
    for name in "HNCA", "HN(CO)CA":
        sheet = book.create_sheet(name)
        for line in LIST.split():
            sheet.append(line.split(","))
    book.save(folder / "peaks.xlsx")
    found = find(folder)
    assert [(e.named, e.list_name) for e in found.entries[1:]] == [
        ("hnca", "HNCA"),
        ("hncoca", "HN(CO)CA"),
    ]
    assert any("list Sheet is not used" in note for note in found.notes)


def test_what_may_change_the_result_is_a_warning_of_the_command(folder, run):
    rows = "".join(f"8.{k},11{k},5{k}.5\n" for k in range(9))
    (folder / "hsqc.ft2").unlink()
    (folder / "hnca.csv").write_text(f"H,N,C\n{rows}8.5,,50\n")
    (folder / "hnco.csv").write_text("H,C\n1.1,20\n1.2,21\n")
    shown = run("info", folder)[2]
    assert "Warning: hnca.csv: line 11 is not used" in shown
    assert "Warning: hnco.csv is not used" in shown


@pytest.mark.parametrize(
    ("name", "form"),
    [("P00001.txt", "uniprot"), ("tau.gp", "genpept"), ("a.txt", "fasta"), ("project.nef", "nef")],
)
def test_a_sequence_is_found_under_the_name_that_it_was_saved_by(folder, name, form):
    (folder / name).write_text(SEQUENCES[form])
    found = find(folder)
    assert found.sequence.letters == "MSIF" and name in found.notes[0]
    (folder / "tau.fasta").unlink()
    assert find(folder).sequence.letters == LETTERS


def test_a_folder_of_lists_without_a_sequence_is_still_meant_as_input(tmp_path):
    (tmp_path / "hnca.csv").write_text(LIST)
    assert is_input(tmp_path)


def test_another_proteins_file_never_gives_the_sequence_unremarked(folder):
    (folder / "tau.fasta").unlink()
    (folder / "homologue.nef").write_text(SEQUENCES["nef"])
    assert "homologue.nef: only its sequence is used" in find(folder).warnings[0]
    (folder / "planeops.toml").write_text("knowledge.related = 'homologue.nef'")
    with pytest.raises(PlaneopsError, match="no sequence"):
        find(folder)


UBIQUITIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEG"


@pytest.mark.parametrize("name", ["myseq.txt", "construct", "primary.dat", "sequence.csv"])
def test_a_sequence_is_found_by_its_content(folder, name):
    (folder / "tau.fasta").unlink()
    (folder / "notes.txt").write_text("sample dialysed twice and spectra ran well at high field")
    (folder / name).write_text(UBIQUITIN)
    found = find(folder)
    assert found.sequence.letters == UBIQUITIN
    assert f"{name} is taken for the sequence, by its content." in found.notes


def test_of_two_sequences_by_content_neither_is_chosen(folder):
    (folder / "tau.fasta").unlink()
    (folder / "wt.txt").write_text(UBIQUITIN)
    (folder / "mutant.txt").write_text(UBIQUITIN.replace("F", "W"))
    with pytest.raises(PlaneopsError, match=r"2 candidates for the sequence: mutant\.txt, wt\.txt"):
        find(folder)
    assert find(folder, sequence_needed=False).sequence.name == "average composition"


def test_one_plane_does_not_stand_for_a_3d_experiment(folder):
    files.pipe(ALIPHATIC, folder / "hnca/test001.ft3", values=ALIPHATIC.points[0], FDPIPEFLAG=0)
    with pytest.raises(PlaneopsError, match="one of 7 planes"):
        find(folder)
