import shutil
import subprocess
from dataclasses import replace

import pynmrstar
import pytest
from planted_spectra import loaded

import planeops
from planeops.exchange.export import write_exports
from planeops.exchange.peak_lists import read_list
from planeops.exchange.peaks import AssignedPeak, PeakList
from planeops.notes import noting
from planeops.protein.sequence import Sequence
from planeops.protein.shifts import ShiftList
from planeops.protein.side_chains import with_groups

needs_nef_pipelines = pytest.mark.skipif(
    not shutil.which("nef"), reason="NEF-Pipelines is not installed; `make read-back` runs these"
)
PPM = {(235, "C"): 177.5, (236, "H"): 8.4, (236, "N"): 119.0, (236, "CB"): 41.0}
SHIFTS = ShiftList(Sequence("ACK", 235, "my <protein>"), PPM)
HNCO = PeakList(
    "hnco",
    ("13C", "15N", "1H"),
    (
        AssignedPeak((174.9, 119.1, 8.41), ((235, "C"), (236, "N"), (236, "H")), 2.5e6),
        AssignedPeak((172.0, 121.0, 8.0), ((236, "C"), (237, "N"), (237, "H")), -30.0),
    ),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    assert all(path.is_file() for path in write_exports(SHIFTS, [HNCO], folder))
    return folder


def words(path):
    return [line.split() for line in path.read_text().splitlines() if line]


def test_sparky_peaks_keep_their_own_scale_and_only_confident_assignments(folder):
    assert words(folder / "sparky/hnco.list") == [
        ["Assignment", "w1", "w2", "w3", "Data", "Height"],
        ["A235C-C236N-C236H", "174.9000", "119.1000", "8.4100", "2.5e+06"],
        ["?-?-?", "172.0000", "121.0000", "8.0000", "-30"],
    ]


def test_talos_gets_hn_the_first_number_and_oxidised_cysteine(folder):
    lines = words(folder / "talos.tab")
    assert ["DATA", "FIRST_RESID", "235"] in lines
    assert ["DATA", "SEQUENCE", "AcK"] in lines
    assert ["236", "c", "HN", "8.4000"] in lines


def test_nmr_star_passes_the_bmrb_schema_and_keeps_the_users_numbers(folder):
    entry = pynmrstar.Entry.from_file(str(folder / "shifts.str"))
    assert entry.validate() == []
    loop = entry.get_loops_by_category("Atom_chem_shift")[0]
    assert loop.get_tag(["Seq_ID", "Auth_seq_ID", "Atom_ID"])[0] == ["1", "235", "C"]


def test_nef_is_valid_star_and_holds_the_assigned_peaks(folder):
    entry = pynmrstar.Entry.from_file(str(folder / "shifts.nef"))
    assert entry.validate(validate_schema=False) == []
    frame = entry["nef_nmr_spectrum_hnco"]
    assert frame["chemical_shift_list"][0] in entry.frame_dict
    assert frame["_nef_spectrum_dimension_transfer"].data == [["2", "3", "onebond"]]
    columns = ["position_1", "sequence_code_1", "residue_name_1", "atom_name_1"]
    expected = [["174.9000", "235", "ALA", "C"], ["172.0000", ".", ".", "."]]
    assert frame["_nef_peak"].get_tag(columns) == expected


def test_nef_has_what_its_dictionary_makes_mandatory(folder):
    entry = pynmrstar.Entry.from_file(str(folder / "shifts.nef"))
    mandatory = {
        "nef_sequence": "index chain_code sequence_code residue_name",
        "nef_chemical_shift": "chain_code sequence_code residue_name atom_name value element "
        "isotope_number",
        "nef_spectrum_dimension": "dimension_id axis_unit axis_code",
        "nef_spectrum_dimension_transfer": "dimension_1 dimension_2 transfer_type",
        "nef_peak": "index peak_id",
    }
    for category, tags in mandatory.items():
        [loop] = entry.get_loops_by_category(category)
        assert all("." not in row for row in loop.get_tag(tags.split()))
    [loop] = entry.get_loops_by_category("nef_chemical_shift")
    nuclei = loop.get_tag(["atom_name", "element", "isotope_number"])
    assert nuclei == [["C", "C", "13"], ["H", "H", "1"], ["N", "N", "15"], ["CB", "C", "13"]]


def test_nef_does_not_call_a_position_absolute_that_may_be_aliased(folder):
    frame = pynmrstar.Entry.from_file(str(folder / "shifts.nef"))["nef_nmr_spectrum_hnco"]
    assert frame["_nef_spectrum_dimension"]["absolute_peak_positions"] == ["false"] * 3


def test_nef_peaks_lie_at_their_shifts_and_sparky_peaks_in_their_spectrum(tmp_path):
    errors = {"nitrogen_window": (112.0, 126.0), "carbon_error": -2.5}
    data = loaded(tmp_path / "in", settings="carbon_correction = 2.5", **errors)
    planeops.assign(data).save_all(tmp_path)
    shifts = planeops.read_shifts(tmp_path / "shifts.nef")
    assert min(ppm for (_, atom), ppm in shifts.ppm.items() if atom == "N") < 111
    frame = pynmrstar.Entry.from_file(str(tmp_path / "shifts.nef"))["nef_nmr_spectrum_hncacb"]
    tags = ["axis_code", "spectral_width", "folding", "absolute_peak_positions"]
    axes = frame["_nef_spectrum_dimension"].get_tag(tags)
    [nitrogen] = (k for k, axis in enumerate(axes) if axis[0] == "15N")
    assert axes[nitrogen] == ["15N", "14.0000", "circular", "true"]
    for k in 1, 2, 3:
        rows = frame["_nef_peak"].get_tag([f"sequence_code_{k}", f"atom_name_{k}", f"position_{k}"])
        gaps = [abs(float(ppm) - shifts.ppm[int(n), atom]) for n, atom, ppm in rows if n != "."]
        assert len(gaps) > 40 and max(gaps) < 0.5
    seen = [float(row[1 + nitrogen]) for row in words(tmp_path / "sparky/hncacb.list")[1:]]
    assert min(seen) > 111.5


@needs_nef_pipelines
def test_nef_pipelines_reads_our_nmr_star(folder):
    command = ["nef", "nmrstar", "import", "project", str(folder / "shifts.str")]
    text = subprocess.run(command, check=True, input="", text=True, capture_output=True).stdout
    [loop] = pynmrstar.Entry.from_string(text).get_loops_by_category("nef_chemical_shift")
    rows = loop.get_tag(["residue_name", "atom_name", "value"])
    assert {(name, atom): float(ppm) for name, atom, ppm in rows} == {
        ("ALA" if n == 235 else "CYS", atom): ppm for (n, atom), ppm in PPM.items()
    }


@needs_nef_pipelines
def test_nef_pipelines_reads_our_nef_and_sparky_files(folder):
    def nef(*arguments):
        text = (folder / "shifts.nef").read_text()
        options = {"input": text, "cwd": folder, "text": True, "capture_output": True}
        return subprocess.run(["nef", *arguments], check=True, **options).stdout

    nef("sparky", "export", "peaks", "--file-name-template", "%s.txt", "hnco")
    assert "A.A235C-A.C236N-A.C236H" in next(folder.glob("*hnco.txt")).read_text()
    entry = pynmrstar.Entry.from_string(nef("sparky", "import", "shifts", "sparky/resonances.list"))
    imported = entry.get_loops_by_category("nef_chemical_shift")[1]
    rows = imported.get_tag(["sequence_code", "atom_name", "value"])
    assert {(int(n), atom): float(ppm) for n, atom, ppm in rows} == PPM
    entry = pynmrstar.Entry.from_string(nef("sparky", "import", "peaks", "sparky/hnco.list"))
    imported = entry.get_loops_by_category("nef_peak")[1]
    assert imported.get_tag(["sequence_code_1", "position_1"])[0] == ["235", "174.9"]


METHYLS = {"CG1": 20.5, "CG2": 21.5, "HG1": 0.8, "HG2": 0.9}
SIDE_CHAINS = with_groups(
    ShiftList(Sequence("VSK"), {(3, "H"): 8.2, (3, "N"): 121.0}, errors={(3, "N"): 0.03}),
    {(1, atom): ppm for atom, ppm in METHYLS.items()}
    | {(2, "HA"): 3.91, (2, "HB2"): 3.9, (2, "HB3"): 3.9, (3, "HB2"): 1.7, (3, "HB3"): 1.8},
)
SHARED = PeakList(
    "hbhaconh",
    ("1H", "15N", "1H"),
    tuple(
        AssignedPeak((8.2, 121.0, ppm), ((3, "H"), (3, "N"), third), 50.0, id=peak)
        for peak, ppm, third in [
            (7, 3.9, None),
            (7, 3.9, (2, "HB2")),
            (7, 3.9, (2, "HB3")),
            (7, 3.9, (2, "HA")),
            (9, 2.0, None),
        ]
    ),
)


@pytest.fixture(scope="module")
def side_chains(tmp_path_factory):
    folder = tmp_path_factory.mktemp("side_chains")
    write_exports(SIDE_CHAINS, [SHARED], folder)
    return folder


def column(path, category, *tags):
    [loop] = pynmrstar.Entry.from_file(str(path)).get_loops_by_category(category)
    return loop.get_tag(list(tags))


def test_a_peak_with_several_assignments_is_one_peak(side_chains):
    rows = column(side_chains / "shifts.nef", "nef_peak", "index", "peak_id", "atom_name_3")
    assert rows == [["1", "1", "HB%"], ["2", "1", "HA"], ["3", "2", "."]]
    _, shared, other = words(side_chains / "sparky/hbhaconh.list")
    assert (shared[0], other[0]) == ("K3H-K3N-S2HB2", "K3H-K3N-?")
    assert shared[-1] == "also:K3H-K3N-S2HB3,K3H-K3N-S2HA"
    for name in "shifts.nef", "sparky/hbhaconh.list":
        with noting(aside=True) as said:
            table = read_list(side_chains / name, "hbhaconh", amide_axis=0)[0]
        assert table.ppm[:, 2].tolist() == [3.9, 2.0] and "repeat" not in str(said)


def test_two_protons_at_one_shift_are_not_ambiguous(side_chains):
    nef = column(side_chains / "shifts.nef", "nef_chemical_shift", "sequence_code", "atom_name")
    assert [row for row in nef if "HB" in row[1]] == [["2", "HB%"], ["3", "HBx"], ["3", "HBy"]]
    star = column(side_chains / "shifts.str", "Atom_chem_shift", "Atom_ID", "Ambiguity_code")
    assert [code for atom, code in star if "HB" in atom] == ["1", "1", "2", "2"]


def test_nef_does_not_say_which_methyl_carbon_carries_which_protons(side_chains, tmp_path):
    names = column(side_chains / "shifts.nef", "nef_chemical_shift", "atom_name")
    assert names[:4] == ["CGa", "CGb", "HGx%", "HGy%"]
    with noting(aside=True):
        back = planeops.read_shifts(side_chains / "shifts.nef")
    assert (back.ppm, back.unpaired) == (SIDE_CHAINS.ppm, {1})
    planeops.write_shifts(replace(back, unpaired=frozenset()), tmp_path / "known.nef")
    assert column(tmp_path / "known.nef", "nef_chemical_shift", "atom_name")[:2] == ["CGx", "CGy"]


def test_unlike_atoms_at_one_shift_keep_their_names(tmp_path):
    ppm = {(1, "CG1"): 20.0, (1, "CG2"): 20.0, (2, "HD1"): 7.0, (2, "HD2"): 7.0}
    planeops.write_shifts(ShiftList(Sequence("IH"), ppm), tmp_path / "a.nef")
    assert column(tmp_path / "a.nef", "nef_chemical_shift", "atom_name") == [a for _, a in ppm]


def test_nef_spectra_are_classified(folder):
    frame = pynmrstar.Entry.from_file(str(folder / "shifts.nef"))["nef_nmr_spectrum_hnco"]
    assert frame["experiment_classification"] == ["H[N[CO]]"]


@pytest.mark.parametrize("name", ["shifts.nef", "shifts.str"])
def test_our_own_lists_come_back_with_their_errors_and_no_remark(side_chains, name):
    with noting(aside=True) as said:
        assert planeops.read_shifts(side_chains / name).errors == {(3, "N"): 0.03}
    assert (said.warnings, said.notes) == ([], [])
